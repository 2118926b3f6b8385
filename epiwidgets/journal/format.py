"""The journal as text, and how two journals merge. docs/journal.md describes the format."""

import datetime as dt
import json
import math
from typing import Any, TypedDict

from epiwidgets.errors import InputError

FORMAT = "epiwidgets-journal"
VERSION = 1
KINDS = ("predictions", "quizzes", "exercises", "scenarios", "explorers")


class Entry(TypedDict):
    """A value, and when it was written."""

    time: str
    value: Any


Entries = dict[str, dict[str, Entry]]  # By kind, then by key.


class NewerJournalError(InputError):
    """The journal is in a format that this version does not know."""


def dumps(entries: Entries) -> str:
    """Write entries as the text of a journal."""
    return json.dumps({"format": FORMAT, "version": VERSION, "entries": entries}, indent=1) + "\n"


def loads(content: str | bytes) -> Entries:
    """Read the text of a journal, or raise an InputError that says what is wrong with it."""
    try:
        if isinstance(content, str):
            content = content.removeprefix("\ufeff")
        document = json.loads(content, parse_constant=_finite, parse_float=_finite)
    except (ValueError, RecursionError):
        raise InputError("It is damaged: its text is not valid JSON.") from None
    if not isinstance(document, dict) or document.get("format") != FORMAT:
        raise InputError("It is not an epiwidgets journal.")
    version = document.get("version")
    if isinstance(version, int) and version > VERSION:
        raise NewerJournalError(
            f"It was written by a newer epiwidgets (format {version}). Upgrade to read it."
        )
    entries: Any = document.get("entries")
    if version != VERSION or not _well_formed(entries):
        raise InputError("It is damaged: its entries are not laid out as a journal's are.")
    return entries


def merged(*journals: Entries) -> Entries:
    """Return every entry of all the journals. Where they share a key, the latest wins."""
    result: Entries = {}
    for journal in journals:
        for kind, entries in journal.items():
            for key, entry in entries.items():
                kept = result.setdefault(kind, {}).get(key)
                if kept is None or written(entry) > written(kept):
                    result[kind][key] = entry
    return result


def written(entry: Entry) -> dt.datetime:
    """Return when an entry was written."""
    return dt.datetime.fromisoformat(entry["time"])


def _finite(digits: str) -> float:
    if not math.isfinite(value := float(digits)):
        raise ValueError(digits)
    return value


def _well_formed(entries: Any) -> bool:
    try:
        return all(
            "value" in entry and written(entry).tzinfo is not None
            for by_key in entries.values()
            for entry in by_key.values()
        )
    except (AttributeError, KeyError, TypeError, ValueError):
        return False
