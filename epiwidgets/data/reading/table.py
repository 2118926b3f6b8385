"""`Table`: a grid whose headers, body and dates have been found."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from epiwidgets.data.names import plain
from epiwidgets.data.reading.grid import BLANK, Grid
from epiwidgets.data.reading.numbers import is_number
from epiwidgets.data.reading.options import Log
from epiwidgets.errors import InputError

HEAD_ROWS = 60  # The header is looked for among these.


@dataclass(frozen=True, eq=False)
class Table:
    """Dated cells.

    Attributes:
        body: The rows of data.
        headers: A distinct name for each column.
        titles: The lines above the headers.
        times: A moment for each row or, if `across`, for each column. NaT where there is none.
        across: Whether time runs from left to right.
        dating: The columns that give the rows their dates.
        subheaders: If `across`, what stands under each date, such as "Cases" and "Deaths".
    """

    body: Grid
    headers: list[str]
    titles: list[str]
    times: np.ndarray
    across: bool = False
    dating: tuple[int, ...] = ()
    subheaders: Sequence[str] = ()

    def keeping(self, rows: np.ndarray) -> "Table":
        times = self.times if self.across else self.times[rows]
        return replace(self, body=self.body.keeping(rows), times=times)


def position(name: object, names: Sequence[str]) -> int | None:
    """Find a name as it is written or, failing that, whatever its case, accents and spacing."""
    if str(name) in names:
        return names.index(str(name))
    loose = [place for place, each in enumerate(names) if plain(each) == plain(str(name))]
    return loose[0] if len(loose) == 1 else None


def titles_above(grid: Grid, row: int, log: Log) -> list[str]:
    if row:
        log.decide(f"The table starts on line {grid.lines[row]}; what is above it is a title.")
    for index in range(row):
        if sum(map(is_number, grid.row(index))) > 1:
            log.warn(
                f"Line {grid.lines[index]} has numbers, but is above the table: it is left out."
            )
            break
    return [" ".join(filter(None, grid.row(each))) for each in range(row)]


def filled_right(cells: Sequence[str]) -> list[str]:
    """Give each blank the text to its left, as a merged cell shows it."""
    filled: list[str] = []
    for cell in cells:
        filled.append(cell or (filled[-1] if filled else ""))
    return filled


def with_sections(grid: Grid, header: int, rows: np.ndarray) -> tuple[Grid, list[str]]:
    """Keep some rows. If lone headings part them into blocks, add a column for the heading."""
    lone = np.flatnonzero((grid.cells != BLANK).sum(axis=1) == 1)
    lone = np.setdiff1d(lone[lone < rows[-1]], np.append(rows, header))
    body = grid.keeping(rows if len(rows) <= rows[-1] - rows[0] else slice(rows[0], rows[-1] + 1))
    if not (lone > rows[0]).any():
        return body, []
    headings = np.append(BLANK, grid.cells[lone].max(axis=1))[np.searchsorted(lone, rows)]
    cells = np.column_stack([body.cells, headings.astype(np.int32)])
    return replace(body, cells=cells), ["heading"]


def check_widths(grid: Grid, header: int, body: Grid, log: Log) -> None:
    """Refuse rows whose cells have slipped sideways, as an unquoted 1,234 makes them."""
    if grid.delimiter is None:
        return
    width = grid.widths[header]
    for row in np.flatnonzero(body.widths > width):
        cells = body.row(row)[: body.widths[row]]
        split_number = (
            grid.delimiter == ","
            and body.widths[row] > body.widths.min()
            and any(len(cell) == 3 and cell.isdecimal() for cell in cells[2:])
        )
        if split_number or any(is_number(cell) for cell in cells[width:] if cell):
            raise InputError(
                f"Line {body.lines[row]} has {body.widths[row]} cells, but the header has {width}. "
                'Give every column a header, and put quotes round numbers such as "1,234".'
            )
    short = body.lines[body.widths < width]
    if 0 < len(short) <= len(body.lines) / 2:
        log.warn(
            f"Line {short[0]} has fewer cells than the header, so its last columns are taken to "
            "be blank. Check that no cell is missing and that the file is not cut short."
        )
