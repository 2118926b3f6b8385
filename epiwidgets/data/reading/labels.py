"""The columns that say what each row is about: its place, its age group or its kind of count."""

import math
import re
from collections.abc import Collection, Iterable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from epiwidgets.data.names import plain
from epiwidgets.data.reading.dating import row_groups
from epiwidgets.data.reading.grid import BLANK, filled_down
from epiwidgets.data.reading.headers import is_total, meaning
from epiwidgets.data.reading.numbers import is_number, is_unknown
from epiwidgets.data.reading.options import Log, listed
from epiwidgets.data.reading.table import Table
from epiwidgets.data.reading.written_dates import take_apart

# Places and strata add up. It is not known whether OTHER labels do. An ALIAS tells no rows apart.
PLACE, STRATUM, MEASURE, OTHER, ALIAS = "place", "stratum", "measure", "other", "alias"

_SEX_LETTERS = {"m", "f", "w", "h", "v", "k"}
_BETWEEN = re.compile(r"\D{0,12}?(\d{1,3}) ?(?:[-–_]|to|a|à|bis) ?[A-Z]?(\d{1,3})\D{0,12}")
_UNDER = re.compile(r"\D{0,8}?(?:<=?|≤|under|unter|moins de) ?(\d{1,3})\D{0,12}", re.IGNORECASE)
_OVER = re.compile(
    r"\D{0,8}?(?:(?:>=?|≥|over|über) ?(\d{1,3})|(\d{1,3})\D{0,8}?(?:\+|plus|over|older|más|più))"
    r"\D{0,12}",
    re.IGNORECASE,
)


@dataclass(frozen=True, eq=False)
class Label:
    """A column of labels, with its cells tidied."""

    name: str
    kind: str
    cells: np.ndarray


def age_band(label: str) -> tuple[float, float] | None:
    """Return the ends of "20-29", "<5" or "80+"."""
    if match := _BETWEEN.fullmatch(label):
        return int(match[1]), int(match[2])
    if match := _UNDER.fullmatch(label):
        return 0, int(match[1]) - 1
    if match := _OVER.fullmatch(label):
        return int(match[1] or match[2]), math.inf
    return None


def is_stratum(label: str) -> bool:
    return bool(age_band(label)) or meaning(label).says("sex") or plain(label) in _SEX_LETTERS


def are_strata(labels: Iterable[str]) -> bool:
    parts = [each for each in labels if not is_total(each) and not meaning(each).says("unknown")]
    return len(parts) > 1 and sum(map(is_stratum, parts)) > max(1, len(parts) - 2)


def split_columns(table: Table, named: Collection[str], log: Log) -> tuple[list[Label], list[int]]:
    """Return the labels, and the columns of numbers. `named` are the counts that were asked for."""
    body, sample = table.body, table.body.spread(500)
    labels, optional, numeric = [], [], []
    headed = not table.across and any(meaning(header).role for header in table.headers)
    for column, header in enumerate(table.headers):
        if column in table.dating or (table.across and not np.isnat(table.times[column])):
            continue
        said = meaning(header)
        texts = [text for text in body.distinct(sample[:, column]) if not is_unknown(text)]
        if _are_numbers(texts, bool(said.role) or plain(header) in named):
            if said.says("code", "region", "stratum") and not said.role and texts:
                optional.append((column, _kind(header, [], (), headed) or PLACE))
            if not table.across:
                numeric.append(column)
        elif said.says("remark") and not said.says("region"):
            optional.append((column, OTHER))
        elif (kind := _kind(header, texts, named, headed)) and not said.says("code"):
            labels.append(Label(header, kind, _one_spelling(table, body.cells[:, column])))
        else:
            optional.append((column, kind or OTHER))
    labels = _with_needed(table, labels, optional, log)
    used = {label.name for label in labels if label.kind != ALIAS}
    return labels, [column for column in numeric if table.headers[column] not in used]


def _are_numbers(texts: list[str], expected: bool) -> bool:
    """Under a header that promises counts, anything like a number is one, or is a mistake."""
    if expected and any(t[0].isdigit() and not (age_band(t) or take_apart(t)) for t in texts):
        return True
    return sum(map(is_number, texts)) >= len(texts) / 2


def _kind(header: str, texts: list[str], named: Collection[str], headed: bool) -> str | None:
    """Tell a label's kind. If the counts are `headed` as such, it cannot turn them into tests."""
    said, values = meaning(header), [meaning(text) for text in texts[:200]]
    if any(plain(text) in named for text in texts):
        return MEASURE
    if said.says("stratum") or are_strata(texts):
        return STRATUM
    others = ("rate",) if headed else ("rate", "service")
    counts = [each for each in values if each.role or each.kind or each.says(*others)]
    if said.says("region") and sum(bool(each.role) for each in values) <= len(values) / 2:
        return PLACE
    plainly = any(each.role and not each.rest for each in values) and len(counts) > len(values) / 5
    return MEASURE if plainly or (counts and len(counts) >= len(values) / 2) else None


def _one_spelling(table: Table, cells: np.ndarray) -> np.ndarray:
    """Give "Emilia Romagna" and "EMILIA-ROMAGNA" the spelling that comes first."""
    places, distinct = pd.factorize(cells)
    first: dict[str, int] = {}
    keys = [text if re.search(r"[\d+<>]", text) else plain(text) or text
            for text in table.body.texts[distinct]]  # fmt: skip
    merged = [first.setdefault(key, cell) for key, cell in zip(keys, distinct, strict=True)]
    return np.array(merged, dtype=np.int32)[places]


def _with_needed(
    table: Table, labels: list[Label], optional: list[tuple[int, str]], log: Log
) -> list[Label]:
    """Add the doubtful columns that tell apart rows of the same date, and keep codes as aliases."""
    rows = len(table.body.cells)
    dates = np.zeros(rows, int) if table.across else pd.factorize(table.times)[0]

    def repeats(chosen: list[Label]) -> int:
        keys = np.column_stack([dates, *(label.cells for label in chosen)])
        return rows - 1 - int(row_groups(keys).max())

    def unmerged(label: Label, others: list[Label]) -> Label:
        blank = label.cells == BLANK
        if blank[0] or blank.mean() < 0.4:
            return label
        filled = Label(label.name, label.kind, filled_down(label.cells))
        if repeats([*others, filled]) >= repeats([*others, label]) and not blank[1:].all():
            return label
        log.decide(f"A blank in {label.name!r} stands for the name above it, as in merged cells.")
        return filled

    for place, label in enumerate(labels):
        labels[place] = unmerged(label, labels[:place] + labels[place + 1 :])
    left, spare = repeats(labels), []
    # Names before codes, so that messages and charts use the names.
    optional.sort(key=lambda each: meaning(table.headers[each[0]]).says("code", "remark"))
    for column, kind in optional:
        label = Label(table.headers[column], kind, table.body.cells[:, column])
        if left:
            label = Label(label.name, kind, _one_spelling(table, label.cells))
            label = unmerged(label, labels)
            after = repeats([*labels, label])
            recurs = table.across or len(pd.unique(label.cells)) <= rows / 2
            if recurs and left - after >= (1 if table.across else max(2, rows / 10)):
                labels, left = [*labels, label], after
                continue
        spare.append(label)
    groups = row_groups(np.column_stack([np.zeros(rows, int), *(each.cells for each in labels)]))
    firsts = np.unique(groups, return_index=True)[1]
    steady = [label for label in spare if (label.cells == label.cells[firsts][groups]).all()]
    if ignored := [label.name for label in spare if label not in steady]:
        log.decide(f"Rows are not told apart by {listed(ignored)}.")
    return labels + [Label(label.name, ALIAS, label.cells) for label in steady]
