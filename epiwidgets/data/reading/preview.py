"""The top of a file as it stands, to show beside what was made of it."""

import pandas as pd

from epiwidgets.data.reading.delimited import read_text
from epiwidgets.data.reading.files import File
from epiwidgets.data.reading.options import Log
from epiwidgets.data.reading.workbooks import Workbook
from epiwidgets.errors import InputError

_ROWS, _COLUMNS, _LETTERS = 40, 30, 60


def first_rows(file: File, sheet: str | None) -> tuple[pd.DataFrame | None, list[str]]:
    """Return the first cells with their line numbers, if there are any, and a workbook's sheets."""
    sheets: list[str] = []
    try:
        if file.is_workbook:
            book = Workbook(file)
            sheets = book.names
            grid = book.grid(sheet if sheet in sheets else next(iter(sheets), ""), _ROWS)
        else:
            grid = read_text(file, None, Log(), _ROWS)
    except InputError:  # The read itself says what is wrong.
        return None, sheets
    cells = [
        [text[:_LETTERS] for text in grid.row(row)[:_COLUMNS]] for row in range(len(grid.lines))
    ]
    rows = pd.DataFrame(cells).rename(columns=lambda column: f"Column {column + 1}")
    rows.insert(0, "Line", grid.lines)
    return rows, sheets
