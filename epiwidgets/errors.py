"""The one kind of error that bad input raises."""

from collections.abc import Iterable
from difflib import get_close_matches


class InputError(ValueError):
    """Bad input. The message names the cause and the remedy, so a widget can show it as it is."""


def suggest(word: object, known: Iterable[str]) -> str:
    """Return a sentence that offers the near matches of `word`, or else all known words."""
    by_lower = {name.lower(): name for name in known}
    typed = str(word).lower()
    near = get_close_matches(typed, by_lower, n=3, cutoff=0.6)
    near += [name for name in by_lower if len(typed) > 2 and typed in name and name not in near]
    if near:
        return f"Did you mean {' or '.join(repr(by_lower[name]) for name in near)}?"
    return f"Choose from: {', '.join(by_lower.values())}."
