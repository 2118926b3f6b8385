import os
from pathlib import Path

import pytest
from hypothesis import settings

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=40, database=None)
settings.load_profile("seeded")

ROOT = Path(__file__).parents[1]


def skip_outside_ci(reason):
    """Skip for want of something optional, except in CI, where everything must run."""
    if os.environ.get("CI"):
        pytest.fail(reason)
    pytest.skip(reason)


@pytest.fixture(scope="session")
def unavailable():
    return skip_outside_ci


@pytest.fixture(scope="session")
def publishers_files():
    """The folder of publishers' own files, which are read in place and never committed."""
    folder = ROOT.parent / "shared" / "data"
    if not folder.is_dir():
        skip_outside_ci("the publishers' files are not in ../shared/data")
    return folder


@pytest.fixture(autouse=True)
def private_journal(tmp_path, monkeypatch):
    monkeypatch.setenv("EPIWIDGETS_JOURNAL", str(tmp_path / "journal.json"))
