"""Tables whose dates run down a column."""

import numpy as np

from epiwidgets.data.reading.dating import Dating, find_dating
from epiwidgets.data.reading.grid import BLANK, Grid, filled_down
from epiwidgets.data.reading.headers import is_total, meaning, numbered
from epiwidgets.data.reading.numbers import is_number
from epiwidgets.data.reading.options import Log, NoTable, Options
from epiwidgets.data.reading.table import (
    HEAD_ROWS,
    Table,
    check_widths,
    filled_right,
    titles_above,
    with_sections,
)
from epiwidgets.data.reading.timeline import NotADate, moments
from epiwidgets.data.reading.written_dates import take_apart
from epiwidgets.errors import InputError


def find_headers(grid: Grid) -> tuple[int, int, list[str]]:
    """Return the first and last rows of the header, and its cells. With no header, -1 is last."""
    rows = [grid.row(index) for index in range(min(HEAD_ROWS, len(grid.cells)))]
    data = next((index for index, row in enumerate(rows) if _is_data(row)), None)
    if data is None:
        data = next((i for i, row in enumerate(rows) if i and any(map(take_apart, row))), None)
    if data is None:
        raise NoTable(
            "No table of dates and counts was found. Give a row of headers, such as "
            "date,cases,deaths, with a row under it for each date."
        )
    # A title may hold a number too, so a clear header further down wins.
    clear = next((i for i, row in enumerate(rows[:-1]) if _is_clear_header(row)), -1)
    above = [i for i in range(max(data, clear + 1)) if _score(rows[i])[0]]
    if not above:
        return data, data - 1, [""] * len(rows[0])
    last = max(reversed(above), key=lambda index: _score(rows[index]))
    first = last
    if last + 1 < data and _completes(rows[last], rows[last + 1]):
        last += 1
    elif last and _completes(rows[last - 1], rows[last]):
        first -= 1
    if first == last:
        return first, last, rows[last]
    upper = [
        spread if low else own
        for own, spread, low in zip(rows[first], filled_right(rows[first]), rows[last], strict=True)
    ]
    return first, last, [f"{high} {low}" for high, low in zip(upper, rows[last], strict=True)]


def table_down(grid: Grid, options: Options, log: Log) -> Table:
    """Return the table that has a row for each date."""
    first, last, cells = find_headers(grid)
    headers = numbered(cells)
    below = grid.keeping(slice(last + 1, None))
    dating = find_dating(below, headers, options, log)
    times = _times(below, dating, options, log)
    if np.isnat(times).all():
        raise NoTable(
            f"The column {headers[dating.columns[0]]!r} holds no dates. Name another with date=."
        )
    if last >= first:
        times[(below.cells == grid.cells[last]).all(axis=1)] = np.datetime64("NaT", "D")
    if _ends_with_dated_total(below, times):
        times[np.flatnonzero(~np.isnat(times))[-1]] = np.datetime64("NaT", "D")
    _check_undated(below, dating, times, grid.cells[first : last + 1], log)
    dated = np.flatnonzero(~np.isnat(times))
    body, added = with_sections(grid, last, last + 1 + dated)
    if last >= first:
        check_widths(grid, last, body, log)
    else:
        log.decide("The table has no header, so its columns are known by their numbers.")
    names = " and ".join(repr(headers[column]) for column in dating.columns)
    log.decide(f"Dates come from {names}.")
    titles = titles_above(grid, first, log)
    return Table(body, numbered([*cells, *added]), titles, times[dated], dating=dating.columns)


def _is_data(row: list[str]) -> bool:
    numbers = sum(is_number(cell) for cell in row if cell)
    if any(map(take_apart, row)):
        return numbers > 0
    return numbers > 1 and not any(meaning(cell).time for cell in row)


def _is_clear_header(row: list[str]) -> bool:
    said = [meaning(cell) for cell in row if len(cell) < 40 and not take_apart(cell)]
    return any(each.time and not each.rest for each in said) and any(each.role for each in said)


def _score(row: list[str]) -> tuple[int, int]:
    """Rank a row as a header: by its words, and by how many of them are understood."""
    if any(map(take_apart, row)):
        return 0, 0
    words = [cell for cell in row if cell]
    understood = sum(bool(meaning(cell).senses) for cell in words if not cell.startswith("#"))
    timed = any(meaning(cell).time for cell in words)
    is_header = len(words) > 1 or not row[0]
    return is_header * (len(words) + understood + 2 * timed), understood


def _completes(upper: list[str], lower: list[str]) -> bool:
    """Say whether two rows make one header, the upper one having cells that span columns."""
    names = [cell for cell in lower if cell]
    if any(map(take_apart, [*upper, *lower])) or len(names) < 2 or not any(upper[1:]):
        return False
    return len(set(names)) < len(names) or not lower[0] or not upper[0]


def _times(below: Grid, dating: Dating, options: Options, log: Log) -> np.ndarray:
    cells = below.cells[:, dating.columns]
    blank = cells == BLANK
    # Merged cells leave most of a column blank. A few blanks are mistakes or totals.
    for part in np.flatnonzero((blank.mean(axis=0) >= 0.4) & ~blank.all(axis=0)):
        counted = np.flatnonzero(_holds_counts(below, below.cells, dating))
        if len(counted) > 3 and blank[counted, part].mean() >= 0.5:
            cells[counted, part] = filled_down(cells[counted, part])
            log.decide("A blank date stands for the one above it, as in merged cells.")
    places, texts = dating.texts(below, cells)
    try:
        return moments(texts, dating.unit, options, log)[places]
    except NotADate as error:
        line = below.lines[np.argmax(places == texts.index(error.text))]
        order = " or the others are not in the same order" * bool(options.dayfirst is None)
        raise InputError(
            f"There is no such date as {error.text!r} on line {line}{order}. "
            "Correct it, or check dayfirst=."
        ) from None


def _ends_with_dated_total(below: Grid, times: np.ndarray) -> bool:
    """A grand total may carry the last date. It differs from a region in standing only once."""
    dated = np.flatnonzero(~np.isnat(times))
    return bool(times[dated[0]] != times[dated[-1]]) and any(
        is_total(cell)
        and not meaning(cell).rest
        and (below.cells[:, column] == below.cells[dated[-1], column]).sum() == 1
        for column, cell in enumerate(below.row(dated[-1]))
    )


def _holds_counts(grid: Grid, cells: np.ndarray, dating: Dating) -> np.ndarray:
    others = np.delete(cells, dating.columns, axis=1)
    return np.asarray(grid.where(others, lambda cell: cell and is_number(cell)).any(axis=1))


def _check_undated(
    below: Grid, dating: Dating, times: np.ndarray, header: np.ndarray, log: Log
) -> None:
    """Leave out totals and footers, but never a row of counts whose date is mistyped."""
    undated = np.flatnonzero(np.isnat(times))
    dated = np.flatnonzero(~np.isnat(times))
    counted = _holds_counts(below, below.cells[undated], dating)
    for index, has_counts in zip(undated, counted, strict=True):
        row, line = below.row(index), below.lines[index]
        if (below.cells[index] == header).all(axis=1).any():
            continue
        date = " ".join(row[column] for column in dating.columns).strip()
        if not has_counts:
            if dated[0] < index < dated[-1] and _is_clear_header(row):
                raise InputError(
                    f"A second table, with other headers, starts on line {line}. "
                    "Give each table a file or a sheet of its own."
                )
            continue
        words = [cell for cell in row if cell and not is_number(cell)]
        summary = meaning(date).is_other or any(map(is_total, [date, *words[:2]]))
        mistyped = sum(map(str.isdigit, date)) > len(date) / 3
        if not summary and (mistyped or (dated[0] < index < dated[-1])):
            raise InputError(
                f"Line {line} has counts, but {date!r} is not a date. "
                "Correct the date, or delete the line."
            )
        if not summary:
            log.warn(f"Line {line} has numbers but no date, and is left out.")
    if len(undated):
        lines = ", ".join(map(str, below.lines[undated[:5]])) + "…" * (len(undated) > 5)
        log.decide(f"Lines without a date, such as totals and notes, are left out: {lines}.")
