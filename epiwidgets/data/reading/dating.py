"""Which column gives the rows their dates."""

import datetime as dt
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from epiwidgets.data.reading.grid import BLANK, Grid
from epiwidgets.data.reading.headers import meaning
from epiwidgets.data.reading.numbers import is_number
from epiwidgets.data.reading.options import Ambiguous, Log, NoTable, Options, listed
from epiwidgets.data.reading.table import position
from epiwidgets.data.reading.timeline import are_serials, as_written, moments
from epiwidgets.data.reading.written_dates import month_number, take_apart
from epiwidgets.errors import InputError, suggest

_SAMPLE = 500


@dataclass(frozen=True)
class Dating:
    """The columns that hold time: one, or the parts of a date with the largest unit first."""

    columns: tuple[int, ...]
    unit: str | None

    def texts(self, grid: Grid, cells: np.ndarray) -> tuple[np.ndarray, list[str]]:
        """Return each row's place in a list of the distinct dates, given these columns' cells."""
        places = row_groups(cells)
        firsts = np.unique(places, return_index=True)[1]
        return places, [self._joined(parts) for parts in grid.texts[cells[firsts]].tolist()]

    def _joined(self, parts: list[str]) -> str:
        if len(parts) == 1 or not all(parts):
            return " ".join(filter(None, parts))
        if self.unit == "week":
            return f"{parts[0]}-W{parts[1].lstrip('KWSkws eE')}"
        numbers = [str(month_number(part) or part) for part in parts]
        if self.unit == "day" and len(parts) == 2 and numbers[0] in map(str, range(1, 13)):
            return f"{numbers[1]} {dt.date(2000, int(numbers[0]), 1):%b}"
        return "-".join([*numbers, "1"][:3])


def row_groups(cells: np.ndarray) -> np.ndarray:
    """Number the distinct rows of a few columns, in order of first appearance."""
    groups = np.zeros(len(cells), dtype=np.int64)
    for column in cells.T:
        groups = pd.factorize(groups << 32 | column)[0]
    return groups


def find_dating(body: Grid, headers: list[str], options: Options, log: Log) -> Dating:
    """Choose the column of dates, or ask which it is."""
    sample = body.spread(_SAMPLE)
    counted = body.where(sample, lambda cell: cell and is_number(cell)).any(axis=1)
    sample = sample[counted] if counted.any() else sample
    units = [meaning(header).time for header in headers]
    if options.date is not None:
        column = position(options.date, headers)
        if column is None:
            raise InputError(
                f"There is no column {options.date!r}. {suggest(options.date, headers)}"
            )
        return Dating((column,), units[column])
    written = [c for c in range(len(headers)) if _mostly(body, sample[:, c], take_apart)]
    bare = [
        column
        for column, unit in enumerate(units)
        if unit
        and column not in written
        and _mostly(body, sample[:, column], lambda cell: is_number(cell) or month_number(cell))
    ]
    # Serial numbers are as good as written dates.
    written += [
        c for c in bare if _is_calendar(body, sample[:, c], units[c]) and units[c] != "year"
    ]
    if not written and not bare:
        written = [
            c for c in range(min(3, len(headers))) if are_serials(body.distinct(sample[:, c]))
        ]
    by_unit = {units[column]: column for column in sorted({*bare, *written}, reverse=True)}
    varying = [column for column in written if len(body.distinct(sample[:, column])) > 1]
    calendar = [c for c in varying if _is_calendar(body, sample[:, c], units[c])]
    if not calendar:
        for parts in (
            ("year", "month", "day"),
            ("year", "week"),
            ("year", "month"),
            ("month", "day"),
        ):
            if all(part in by_unit for part in parts):
                return Dating(tuple(by_unit[part] for part in parts), parts[-1])
    days = [column for column in bare if units[column] in ("day", "date")]
    candidates = calendar or sorted({*varying, *days}) or bare or written
    if not candidates:
        raise NoTable(
            f"No dates were found in the columns {listed(headers)}. Name their column or row with "
            "date=, or head it 'date', 'day' or 'week'."
        )
    column = _finest(body, candidates, headers, units, options)
    if len(candidates) > 1:
        log.decide(f"Of {listed(headers[each] for each in candidates)}, one is enough for dates.")
    return Dating((column,), units[column])


def _mostly(grid: Grid, cells: np.ndarray, test: Callable[[str], object]) -> bool:
    filled = cells[cells != BLANK]
    return len(filled) > 0 and grid.where(filled, test).mean() >= 0.5


def _is_calendar(grid: Grid, cells: np.ndarray, unit: str | None) -> bool:
    def is_dated(cell: str) -> bool:
        written = as_written(cell, unit)
        return written is not None and written.form not in ("n", "w")

    return _mostly(grid, cells, is_dated)


def _finest(
    body: Grid, columns: list[int], headers: list[str], units: list[str | None], options: Options
) -> int:
    """Return the one column that the others only repeat: as weeks, months or a week's end."""
    if len(columns) == 1:
        return columns[0]
    sample = body.cells[:_SAMPLE]
    days = {}
    for column in columns:
        places, texts = Dating((column,), units[column]).texts(body, sample[:, [column]])
        try:
            found = moments(texts, units[column], options, Log())[places]
        except InputError:
            found = np.full(len(sample), "NaT", "datetime64[s]")
        days[column] = pd.Series(found.astype("datetime64[D]"))
    best = max(columns, key=lambda column: days[column].nunique())
    weekly = days[best].drop_duplicates().diff().abs().median() == pd.Timedelta(days=7)

    def repeats(column: int) -> bool:
        offsets = (days[column] - days[best]).dt.days.dropna().abs()
        pairs = len(np.unique(sample[:, [best, column]], axis=0))
        coarser = pairs == len(np.unique(sample[:, best])) >= 3 * len(np.unique(sample[:, column]))
        return coarser or (len(offsets) > 0 and offsets.max() <= (7 if weekly else 0))

    if all(repeats(column) for column in columns if column != best):
        return best
    raise Ambiguous("Several columns hold dates.", "date", [headers[each] for each in columns])
