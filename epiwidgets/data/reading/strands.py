"""`Strands`: any table as a list of series in time, each with its labels and its measure.

Long, wide and sideways tables all come down to this, so the later steps never see a layout.
"""

from collections import defaultdict
from collections.abc import Collection, Iterator
from itertools import chain, islice

import numpy as np
import pandas as pd

from epiwidgets.data.names import plain
from epiwidgets.data.reading import limits
from epiwidgets.data.reading.captions import UNNAMED
from epiwidgets.data.reading.dating import row_groups
from epiwidgets.data.reading.header_labels import split_headers
from epiwidgets.data.reading.headers import is_total, meaning
from epiwidgets.data.reading.labels import (
    ALIAS,
    MEASURE,
    OTHER,
    PLACE,
    STRATUM,
    are_strata,
    split_columns,
)
from epiwidgets.data.reading.numbers import decimal_mark, to_number
from epiwidgets.data.reading.options import ROLES, Log, NoTable, Options, as_list
from epiwidgets.data.reading.table import Table
from epiwidgets.errors import InputError

HEADERS = "the headers"  # The label whose values are names of columns.
_EVIDENCE = 5000


class Strands:
    """The series in a table, numbered from 0.

    Attributes:
        labels: For each label's name, every strand's value.
        kinds: For each label's name, what kind it is.
        measures: What each strand counts, in the file's words.
    """

    def __init__(self, table: Table, options: Options, log: Log) -> None:
        self.table, self._decimal = table, options.decimal
        named = {plain(name) for role in ROLES for name in as_list(getattr(options, role))}
        labels, numeric = split_columns(table, named, log)
        keys = [label.cells for label in labels if label.kind != ALIAS]
        self._group_of_row = row_groups(np.column_stack([0 * table.body.lines, *keys]))
        firsts = np.unique(self._group_of_row, return_index=True)[1]
        columns = _value_columns(table, numeric)
        self._columns = list(columns.values())
        limits.check(len(firsts) * len(columns), limits.SERIES, "separate series")
        self._group, self._column = np.divmod(np.arange(len(firsts) * len(columns)), len(columns))

        texts = {label.name: table.body.texts[label.cells[firsts]] for label in labels}
        self.kinds = {label.name: label.kind for label in labels if label.kind != MEASURE}
        self.labels = {name: texts[name][self._group] for name in self.kinds}
        in_rows = [texts[label.name] for label in labels if label.kind == MEASURE]
        has_places = any(
            kind in (PLACE, OTHER) and len(set(texts[name])) > 1
            for name, kind in self.kinds.items()
        )
        names = list(columns)
        if not named.intersection(map(plain, names)):
            names = self._take_labels_from(names, has_places, bool(in_rows))
        self.measures = np.array(names, dtype=object)[self._column]
        if in_rows:
            prefixes = [" ".join(filter(None, parts)) for parts in zip(*in_rows, strict=True)]
            self.measures = np.array([
                prefix if len(set(names)) == 1 and (plain(prefix) in named or _says_nothing(name))
                else f"{prefix} {name}"
                for prefix in prefixes for name in names
            ], dtype=object)  # fmt: skip
        if not self.varying(PLACE) and (unknown := self.varying(OTHER)):
            self.kinds[unknown[0]] = PLACE

    def varying(self, kind: str, among: np.ndarray | slice = slice(None)) -> list[str]:
        """Name the labels of a kind that have several values among some strands."""
        return [
            name
            for name, own in self.kinds.items()
            if own == kind and len(pd.unique(self.labels[name][among])) > 1
        ]

    def points(self, strands: np.ndarray, log: Log) -> pd.DataFrame:
        """Return the strand, moment, value and line of each cell of some strands of one measure."""
        table, body, pieces = self.table, self.table.body, []
        for place in np.unique(self._column[strands]):
            wanted = np.zeros(self._group[-1] + 1, dtype=bool)
            wanted[self._group[strands[self._column[strands] == place]]] = True
            rows, columns = np.flatnonzero(wanted[self._group_of_row]), self._columns[place]
            row, column = np.repeat(rows, len(columns)), np.tile(columns, len(rows))
            pieces.append((row, column, self._group_of_row[row] * len(self._columns) + place))
        row, column, strand = map(np.concatenate, zip(*pieces, strict=True))
        places, cells = pd.factorize(body.cells[row, column])
        texts, name = body.texts[cells], self.measures[strands[0]]
        decimal = self._decimal or self._decimal_mark(name, texts, np.unique(column), log)
        values = [to_number(text, decimal) for text in texts]
        if None in values:
            at = np.argmax(places == values.index(None))
            raise InputError(
                f"{texts[places[at]][:80]!r} on line {body.lines[row[at]]}, under "
                f"{table.headers[column[at]]!r}, is not a number. Correct it, or leave it blank."
            )
        return pd.DataFrame({
            "strand": strand,
            "moment": table.times[column if table.across else row],
            "value": np.array(values, dtype=float)[places],
            "line": body.lines[row],
        })  # fmt: skip

    def _decimal_mark(self, name: str, texts: np.ndarray, columns: np.ndarray, log: Log) -> str:
        body = self.table.body
        if all(text.isdecimal() or not text for text in texts):
            return "."
        sample = body.spread(200)
        # Where one column holds several measures, a rate in it says nothing about a count.
        mixed = len(set(self.measures)) > len(self._columns)
        alike = sample[: 0 if mixed else None, columns]

        def elsewhere() -> Iterator[str]:
            yield from islice(body.distinct(np.delete(sample, self.table.dating, 1)), _EVIDENCE)

        own = chain(filter(None, texts), body.distinct(alike)[:_EVIDENCE])
        return decimal_mark(name, own, elsewhere(), log)

    def _take_labels_from(self, names: list[str], has_places: bool, in_rows: bool) -> list[str]:
        """If headers name regions or ages, make a label of that. Return what is left of them."""
        split = split_headers(names, in_rows)
        labels = {label for label, _ in split.values()}
        kind = STRATUM if are_strata(labels) else PLACE
        if len(labels) < 2 or (has_places and kind == PLACE):
            return names
        self.kinds[HEADERS] = kind
        total = next(filter(is_total, labels), "")
        pairs = [split.get(name, (total, name)) for name in names]
        self.labels[HEADERS] = np.array([label for label, _ in pairs], dtype=object)[self._column]
        return [measure for _, measure in pairs]


def _value_columns(table: Table, numeric: Collection[int]) -> dict[str, np.ndarray]:
    columns = defaultdict(list)
    if table.across:
        for column in np.flatnonzero(~np.isnat(table.times)).tolist():
            columns[table.subheaders[column] if table.subheaders else UNNAMED].append(column)
    for column in numeric:
        if table.body.cells[:, column].any():
            columns[table.headers[column]].append(column)
    if not columns:
        raise NoTable(
            "The table has dates, but no column of counts. If each row is one case, count the "
            "rows of each date first, with a pivot table. If the cells are formulas, save the "
            "workbook again from a spreadsheet."
        )
    return {name: np.array(places) for name, places in columns.items()}


def _says_nothing(name: str) -> bool:
    said = meaning(name)
    return not (said.role or said.kind or said.is_other or said.says("total"))
