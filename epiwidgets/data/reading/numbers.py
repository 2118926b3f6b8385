"""Numbers as people write them: 1,234.5, 1.234,5, 1 234, (12), 56*."""

import math
import re
from collections.abc import Iterable

from epiwidgets.data.reading.options import Ambiguous, Log

_UNKNOWN = re.compile(
    r"[-–—−.…:?*_x/\s]*|#?n[./]? ?[adcv]\.?|nan|null|none|nil\.|missing|unknown|pending|k\.? ?a\.?"
    r"|s[./]?d\.?|no data|not (available|reported)|<na>|\\n|[<≤] ?\d+|#(value!|ref!|div/0!)",
    re.IGNORECASE,
)
_FOOTNOTE = re.compile(r"\s*([*†‡¹²³]+|\[\w{1,3}\]|\([a-z]\)|\s\([-+=][\d.,]*%?\))$")
_SPACED = re.compile(r"(?<=\d)[\s'’](?=\d{3}(?!\d))")
_EITHER_WAY = re.compile(r"-?[1-9]\d{0,2}[.,]\d{3}")
_BY_DECIMAL_MARK = {
    decimal: re.compile(
        rf"-?((\d+|[1-9]\d{{0,2}}([{group}]\d{{3}})+|[1-9]\d?([{group}]\d\d)+[{group}]\d{{3}})"
        rf"([{decimal}]\d*)?|[{decimal}]\d+)([eE][-+]?\d{{1,2}})?"
    )
    for decimal, group in (".,", ",.")
}


def is_unknown(text: str) -> bool:
    """Say whether a cell is blank, or one of the usual ways to write "no figure"."""
    return bool(_UNKNOWN.fullmatch(text))


def is_number(text: str) -> bool:
    return text.isdecimal() or bool(_possible_marks(_bare(text)))


def to_number(text: str, decimal: str) -> float | None:
    """Return a cell's value: NaN if it is unknown, and None if it is not a number."""
    if text.isdecimal():
        return float(text)
    bare = _bare(text)
    if _BY_DECIMAL_MARK[decimal].fullmatch(bare):
        return float(bare.replace(_other(decimal), "").replace(decimal, "."))
    return math.nan if is_unknown(text) else None


def decimal_mark(name: str, column: Iterable[str], elsewhere: Iterable[str], log: Log) -> str:
    """Decide whether a column's 1.234 or 1,234 is a fraction, from it and the rest of the file."""
    numbers = [text if text.isdecimal() else _bare(text) for text in column]
    marked = [text for text in numbers if not text.isdecimal()]
    doubtful = [text for text in marked if _EITHER_WAY.fullmatch(text)]
    shown = _marks_shown(marked)
    if not doubtful:
        return max(".,", key=shown.count)
    mark = doubtful[0][-4]
    around = set(_marks_shown(_bare(text) for text in elsewhere if not text.isdecimal()))
    one_mark = all(text[-4] == mark for text in doubtful)
    # People are counted whole, so the mark groups thousands unless something says otherwise.
    contradicted = (
        around == {mark}
        or (_other(mark) not in around and all(text.endswith("000") for text in numbers))
        or (mark == "." and any(text.isdecimal() and len(text) > 3 for text in numbers))
    )
    if len(set(shown)) == 1:
        decimal = shown[0]
    elif one_mark and not shown and not contradicted:
        decimal = _other(mark)
    else:
        raise Ambiguous(
            f"In {name!r}, the {mark!r} of {doubtful[0]} may be a decimal mark or a thousands "
            "mark. Which is the file's decimal mark?",
            "decimal",
            ".,",
        )
    log.decide(f"In {name!r}, {doubtful[0]} is read as {to_number(doubtful[0], decimal):g}.")
    return decimal


def _other(mark: str) -> str:
    return "," if mark == "." else "."


def _possible_marks(bare: str) -> list[str]:
    return [mark for mark, pattern in _BY_DECIMAL_MARK.items() if pattern.fullmatch(bare)]


def _marks_shown(numbers: Iterable[str]) -> list[str]:
    """List the decimal mark of each number that can be read in only one way."""
    return [marks[0] for marks in map(_possible_marks, numbers) if len(marks) == 1]


def _bare(text: str) -> str:
    """Remove footnote signs and spaces, and bring the minus to the front."""
    text = _SPACED.sub("", _FOOTNOTE.sub("", text)).replace("−", "-").replace("–", "-")
    if text.startswith("(") and text.endswith(")"):
        return "-" + text[1:-1]
    return "-" + text[:-1] if text.endswith("-") else text.removeprefix("+")
