"""A student's work as one JSON document, and its restoring. docs/extension.md has the format."""

import datetime as dt
import json
import os
import re
import time
from pathlib import Path, PureWindowsPath
from typing import Any, NamedTuple

from epiwidgets.errors import InputError
from epiwidgets.journal import FILE_NAME, Entries, Journal, dumps, loads, merged
from epiwidgets.journal.store import unused_path
from epiwidgets.server import notebooks

FORMAT = "epiwidgets-work"
VERSION = 1
_DEVICE = re.compile(r"(con|prn|aux|nul|com\d|lpt\d) *\.", re.IGNORECASE)


class _Notebook(NamedTuple):
    name: str
    modified: float
    content: Any


def journal_in(folder: Path) -> Journal:
    """Return the journal that kernels started in a folder write to."""
    return Journal(folder / Path(os.environ.get("EPIWIDGETS_JOURNAL") or FILE_NAME).expanduser())


def pack(folder: Path) -> dict[str, Any]:
    """Gather the journal and the edited notebooks of a course folder."""
    entries = journal_in(folder).entries()
    return {
        "format": FORMAT,
        "version": VERSION,
        "saved": _iso(time.time()),
        "journal": json.loads(dumps(entries)) if entries else None,
        "notebooks": {
            name: {
                "modified": _iso(path.stat().st_mtime),
                "content": json.loads(path.read_bytes()),
            }
            for name, path in notebooks.edited(folder).items()
        },
    }


def restore(folder: Path, content: bytes) -> list[str]:
    """Bring packed work into a course folder, losing nothing, and say what was done."""
    entries, incoming = _unpack(content)
    folder.mkdir(parents=True, exist_ok=True)
    report = _restore_journal(journal_in(folder), entries)
    report += filter(None, (_restore_notebook(folder, notebook) for notebook in incoming))
    return report or ["Everything in it is here already, so nothing was changed."]


def _unpack(content: bytes) -> tuple[Entries, list[_Notebook]]:
    """Check all of the document, so that a bad one changes nothing."""
    try:
        document = json.loads(content)
    except (ValueError, RecursionError):
        document = None
    if not isinstance(document, dict) or document.get("format") != FORMAT:
        raise InputError(
            "This file is damaged, or was not made by “Download my work”. "
            "Choose a file whose name starts with epiwidgets-work."
        )
    version = document.get("version")
    if isinstance(version, int) and version > VERSION:
        raise InputError("This file was made by a newer epiwidgets. Upgrade, then restore it.")
    if version != VERSION or not isinstance(document.get("notebooks"), dict):
        raise InputError("This file is damaged. Download your work again.")
    try:
        entries = loads(json.dumps(document["journal"])) if document.get("journal") else {}
    except InputError as error:
        raise InputError(f"The journal in this file cannot be read. {error}") from None
    return entries, [_notebook(*item) for item in document["notebooks"].items()]


def _notebook(name: str, record: Any) -> _Notebook:
    plain = (
        PureWindowsPath(name).name == name  # Windows knows both separators, and drives.
        and re.fullmatch(r"[^.\x00-\x1f\ud800-\udfff][^\x00-\x1f\ud800-\udfff]*\.ipynb", name)
        and len(name.encode()) < 230
    )
    if not plain or (os.name == "nt" and (_DEVICE.match(name) or re.search('[<>:"|?*]', name))):
        raise InputError(
            f"This file holds {name!a}, which cannot be the name of a notebook in the course "
            "folder. Rename it where it came from, and download your work again."
        )
    try:
        modified = dt.datetime.fromisoformat(record["modified"]).timestamp()
        if notebooks.fingerprint(record["content"]) and modified >= 0:
            return _Notebook(name, min(modified, time.time()), record["content"])
    except (KeyError, TypeError, ValueError, OverflowError, OSError):
        pass
    raise InputError(f"{name} is damaged in this file. Download your work again.")


def _restore_journal(journal: Journal, entries: Entries) -> list[str]:
    here = journal.entries()
    both = merged(here, entries)
    gained = later = 0
    for kind, by_key in entries.items():
        for key, entry in by_key.items():
            gained += both[kind][key] != here.get(kind, {}).get(key)
            later += both[kind][key]["value"] != entry["value"]
    report = []
    if gained:
        journal.merge(entries)
        report.append(f"Answers and settings restored: {gained}.")
    if later:
        report.append(f"Answers and settings that are newer here, and were kept: {later}.")
    return report + journal.take_messages()


def _restore_notebook(folder: Path, notebook: _Notebook) -> str | None:
    name, modified, content = notebook
    path = folder / name
    typed = notebooks.fingerprint(content)
    if notebooks.file_fingerprint(path) == typed:
        return None
    for other, file in notebooks.edited(folder).items():
        if other.startswith(f"{path.stem}-") and notebooks.file_fingerprint(file) == typed:
            return f"Your {name} is here already, as {other}."
    if not path.exists() or notebooks.is_untouched(path):
        outcome = f"{name} is restored."
    elif path.stat().st_mtime < modified:
        kept = notebooks.set_aside(path, "older")
        outcome = f"{name} is restored. The older one that was here is kept as {kept.name}."
    else:
        path = unused_path(path.with_stem(f"{path.stem}-restored"))
        outcome = f"{name} is newer here and was kept. The restored one is {path.name}."
    notebooks.write(path, content, modified)
    return outcome


def _iso(timestamp: float) -> str:
    return dt.datetime.fromtimestamp(timestamp, dt.UTC).isoformat(timespec="milliseconds")
