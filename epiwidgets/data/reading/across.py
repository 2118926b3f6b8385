"""Tables whose dates run from left to right."""

import re
from itertools import pairwise

import numpy as np

from epiwidgets.data.reading.grid import BLANK, Grid
from epiwidgets.data.reading.headers import meaning, numbered
from epiwidgets.data.reading.numbers import is_number, is_unknown
from epiwidgets.data.reading.options import Log, NoTable, Options
from epiwidgets.data.reading.table import (
    HEAD_ROWS,
    Table,
    check_widths,
    filled_right,
    position,
    titles_above,
    with_sections,
)
from epiwidgets.data.reading.timeline import NotADate, are_serials, moments
from epiwidgets.data.reading.written_dates import take_apart
from epiwidgets.errors import InputError


def find_date_row(grid: Grid, options: Options) -> tuple[int, str | None] | None:
    """Return the row of dates that has counts under it, and its unit of time, if there is one."""
    first_with_numbers = True
    for index in range(min(HEAD_ROWS, len(grid.cells) - 1)):
        row = grid.row(index)
        names = [cell for cell in row if cell and not is_number(cell) and not take_apart(cell)]
        unit = next(filter(None, (meaning(name).time for name in names[:3])), None)
        dated = [column for column, cell in enumerate(row) if take_apart(cell)]
        below = grid.cells[index + 1 : index + 30, dated[:50]]
        counts = grid.where(below, is_number).sum()
        if len(dated) > 1 and counts > grid.where(below, take_apart).sum():
            return index, unit
        numbers = [cell for cell in row if cell and is_number(cell)]
        if len(numbers) > 1 and not dated:
            named = options.date is not None and position(options.date, names[:3]) is not None
            if named or (first_with_numbers and (unit or are_serials(numbers))):
                return index, unit
            years = len(numbers) > 2 and all(re.fullmatch(r"(1[5-9]|20)\d\d", n) for n in numbers)
            if first_with_numbers and years and _count_up(numbers):
                return index, "year"
            under_titles = index and ((grid.cells[:index] != BLANK).sum(axis=1) == 1).all()
            if under_titles and len(numbers) > 2 and _count_up(numbers):
                title = meaning(" ".join(grid.distinct(grid.cells[:index])))
                if title.says("week", "day"):
                    return index, "week" if title.says("week") else "day"
        first_with_numbers &= len(numbers) < 2 and not (dated and numbers)
    return None


def table_across(grid: Grid, header: int, unit: str | None, options: Options, log: Log) -> Table:
    """Return the table under a row of dates."""
    cells, under = grid.row(header), grid.row(header + 1)
    written = any(map(take_apart, cells))
    is_date = take_apart if written else is_number
    start = next(column for column, cell in enumerate(cells) if cell and is_date(cell))
    has_subheaders = sum(bool(meaning(cell).senses) for cell in under[start:]) > 1 and not any(
        is_number(cell) for cell in under[start:] if cell
    )
    if has_subheaders:
        cells[start:] = filled_right(cells[start:])
        cells[:start] = [low or high for high, low in zip(cells[:start], under, strict=False)]
    times = _times(cells, start, unit, grid.lines[header], options, log)
    dated = np.flatnonzero(~np.isnat(times))
    if not len(dated):
        raise NoTable(f"Line {grid.lines[header]} holds no dates. Name the dates with date=.")
    rows = _rows_of_counts(grid, header, header + 1 + has_subheaders, dated)
    body, added = with_sections(grid, header, rows)
    check_widths(grid, header, body, log)
    log.decide(f"Dates run across line {grid.lines[header]}.")
    return Table(
        body,
        numbered([*cells, *added]),
        titles_above(grid, header, log),
        np.append(times, np.full(len(added), "NaT", times.dtype)),
        across=True,
        subheaders=under if has_subheaders else (),
    )


def _times(
    cells: list[str], start: int, unit: str | None, line: int, options: Options, log: Log
) -> np.ndarray:
    distinct = list(dict.fromkeys(cells[start:]))
    try:
        found = dict(zip(distinct, moments(distinct, unit, options, log), strict=True))
    except NotADate as error:
        raise InputError(f"{error.text!r} on line {line} is not a date. Correct it.") from None
    times = np.array([None] * start + [found[cell] for cell in cells[start:]], "datetime64[s]")
    last = max(np.flatnonzero(~np.isnat(times)), default=0)
    for column in np.flatnonzero(np.isnat(times))[start:]:
        cell = cells[column]
        if column < last and cell and not meaning(cell).senses:
            raise InputError(f"{cell!r}, among the dates on line {line}, is no date. Correct it.")
        if cell:
            log.decide(f"The column {cell!r} is not a date, and its numbers are left out.")
    return times


def _rows_of_counts(grid: Grid, header: int, first: int, dated: np.ndarray) -> np.ndarray:
    values = grid.cells[first:, dated]
    repeated = (values == grid.cells[header, dated]).all(axis=1)
    if is_number(grid.texts[grid.cells[header, dated[0]]]):  # Counts may equal day numbers.
        repeated &= grid.cells[first:, 0] == grid.cells[header, 0]
    edge = values[:, [0, -1]]
    for row in np.flatnonzero(grid.where(edge, take_apart).any(axis=1) & ~repeated):
        if (values[row] != BLANK).sum() > 1:
            raise InputError(
                f"A second table, with other dates, starts on line {grid.lines[first + row]}. "
                "Give each table a file or a sheet of its own."
            )
    counted = grid.where(values, lambda cell: cell and (is_number(cell) or is_unknown(cell)))
    rows = first + np.flatnonzero(counted.any(axis=1) & ~repeated)
    if not len(rows):
        raise NoTable(f"There are no counts under the dates on line {grid.lines[header]}.")
    return rows


def _count_up(numbers: list[str]) -> bool:
    return all(a.isdecimal() and b in (str(int(a) + 1), "1") for a, b in pairwise(numbers))
