"""`Grid`: the cells of a file or a sheet, before any of them has a meaning."""

from __future__ import annotations

import itertools
from array import array
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from epiwidgets.data.reading import limits

BLANK = 0
_INVISIBLE = " \t\r\n\xa0\u2007\u202f\u200b\u200e\u200f\u3000\ufeff\x00\x1a"


@dataclass(frozen=True, eq=False)
class Grid:
    """Cells as numbers into a list of distinct texts, so that each text is parsed only once.

    Attributes:
        cells: A row for each line that is not blank.
        texts: What each number stands for. `BLANK` is the empty text.
        lines: Each row's line number in the file.
        widths: How many cells each row was written with, blank ones included.
        name: The file's name.
        delimiter: What parts the cells, or None in a workbook.
        sheet: The sheet's name, in a workbook.
    """

    cells: np.ndarray
    texts: np.ndarray
    lines: np.ndarray
    widths: np.ndarray
    name: str
    delimiter: str | None
    sheet: str = ""

    def row(self, index: int | np.integer) -> list[str]:
        return self.texts[self.cells[index]].tolist()

    def distinct(self, cells: np.ndarray) -> list[str]:
        """Return the different texts among some cells, in order, without the blank."""
        return [text for text in self.texts[pd.unique(cells.ravel())] if text]

    def keeping(self, rows: np.ndarray | slice) -> Grid:
        return replace(
            self, cells=self.cells[rows], lines=self.lines[rows], widths=self.widths[rows]
        )

    def spread(self, rows: int) -> np.ndarray:
        """Return the cells of the first rows, and of as many more from all through the rest."""
        rest = self.cells[rows:]
        return np.concatenate([self.cells[:rows], rest[:: len(rest) // rows + 1]])

    def where(self, cells: np.ndarray, test: Callable[[str], object]) -> np.ndarray:
        """Say which of some cells pass a test, trying each distinct text once."""
        places, distinct = pd.factorize(cells.ravel())
        passed = np.array([bool(test(text)) for text in self.texts[distinct]], dtype=bool)
        return passed[places].reshape(cells.shape)


def make_grid(
    rows: Iterable[tuple[int, Sequence[str]]], name: str, delimiter: str | None, sheet: str = ""
) -> Grid:
    """Gather numbered rows of any lengths, trimming cells and leaving out blank rows."""
    numbers: dict[str, int] = defaultdict(itertools.count().__next__)
    numbers[""]
    flat, lengths, lines, widths = (array("i") for _ in range(4))
    width = 0
    for line, row in rows:
        if not any(row):
            continue
        widths.append(len(row))
        if len(row) > width:
            row = row[: max(index for index, cell in enumerate(row) if cell) + 1]
            width = max(width, len(row))
            limits.check(width, limits.COLUMNS, "columns")
        flat.extend(map(numbers.__getitem__, row))
        lengths.append(len(row))
        lines.append(line)
        if len(lines) * width > limits.CELLS:
            limits.check(len(lines) * width, limits.CELLS, "cells")
    merged, texts = pd.factorize(np.array([_trimmed(text) for text in numbers], dtype=object))
    cells = np.zeros((len(lines), width), dtype=np.int32)
    cells[np.arange(width) < np.asarray(lengths)[:, None]] = merged.astype(np.int32)[flat]
    filled = np.asarray(cells.any(axis=1))
    grid = Grid(cells, texts, np.asarray(lines), np.asarray(widths), name, delimiter, sheet)
    return grid if filled.all() else grid.keeping(filled)


def filled_down(cells: np.ndarray) -> np.ndarray:
    """Give each blank the value above it, as a merged cell shows it."""
    return cells[np.maximum.accumulate(np.where(cells != BLANK, np.arange(len(cells)), 0))]


def _trimmed(text: str) -> str:
    text = text.strip(_INVISIBLE)
    if text[:1] in ("=", "'", '"'):  # Spreadsheets' ways to keep a cell as text, and padded quotes.
        if text.startswith(('="', '"', "'")) and len(text) > 1 and text[-1] in "'\"":
            return text.removeprefix("=")[1:-1].strip(_INVISIBLE)
        if text[0] == "'" and text[1:2].isdigit():
            return text[1:]
    return text
