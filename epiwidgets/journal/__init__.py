"""A student's answers and settings, kept in one JSON file beside the lessons."""

from epiwidgets.journal.format import KINDS, Entries, dumps, loads, merged
from epiwidgets.journal.store import FILE_NAME, Journal

__all__ = ["FILE_NAME", "KINDS", "Entries", "Journal", "dumps", "loads", "merged"]
