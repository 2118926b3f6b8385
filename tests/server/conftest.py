import pytest


@pytest.fixture
def folder(tmp_path, monkeypatch):
    """A course folder that does not exist yet, with its journal in the usual place."""
    monkeypatch.delenv("EPIWIDGETS_JOURNAL")
    return tmp_path / "root" / "course"
