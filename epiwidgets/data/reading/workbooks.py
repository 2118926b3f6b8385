"""Excel workbooks: each visible sheet as a grid."""

import datetime as dt
import io
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import islice
from typing import Any

from epiwidgets.data.reading import limits
from epiwidgets.data.reading.files import File
from epiwidgets.data.reading.grid import Grid, make_grid
from epiwidgets.errors import InputError

_EXCEL_ROWS = 1_048_576


class Workbook:
    """An .xlsx file, whose sheets are read only when they are asked for."""

    def __init__(self, file: File) -> None:
        import openpyxl

        with zipfile.ZipFile(io.BytesIO(file.content)) as archive:
            unpacked = sum(member.file_size for member in archive.infolist())
        limits.check(unpacked, limits.WORKBOOK_BYTES, "bytes in a workbook once unpacked")
        with _plain_errors():
            book = openpyxl.load_workbook(
                io.BytesIO(file.content), read_only=True, data_only=True, keep_links=False
            )
        self._file = file.name
        self._sheets = {each.title: each for each in book.worksheets}
        self.names = [name for name, each in self._sheets.items() if each.sheet_state == "visible"]

    def grid(self, name: str, rows: int | None = None) -> Grid:
        with _plain_errors():
            return make_grid(islice(_rows(self._sheets[name]), rows), self._file, None, name)


@contextmanager
def _plain_errors() -> Iterator[None]:
    try:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", module="openpyxl")  # About styles, not values.
            yield
    except InputError:
        raise
    except Exception as error:  # openpyxl passes on whatever its zip and XML parsers raise.
        raise InputError(
            "The workbook is damaged, or is not an Excel workbook. "
            "Open it in a spreadsheet and save it again as .xlsx or CSV."
        ) from error


def _rows(sheet: Any) -> Iterator[tuple[int, list[str]]]:
    sheet.reset_dimensions()  # The size that a sheet declares is often wrong.
    cells = 0
    for line, row in enumerate(sheet.iter_rows(values_only=True), start=1):
        cells += len(row)
        limits.check(cells, limits.CELLS, "cells")
        limits.check(line, _EXCEL_ROWS, "rows in a sheet")
        if row.count(None) < len(row):
            yield line, [_text(value) for value in row]


def _text(value: object) -> str:
    if isinstance(value, dt.datetime):
        return value.isoformat(" ", "seconds").removesuffix(" 00:00:00")
    if isinstance(value, float):
        # With a fourth decimal, 1.234 cannot be taken for a thousand and more.
        text = str(int(value)) if value.is_integer() else repr(value)
        return text + "0" * (text[-4:-3] == ".")
    return "" if value is None else str(value)
