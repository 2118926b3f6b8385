"""`Sheet`: one file or one sheet of a workbook, from its cells to a region's counts."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from epiwidgets.data.names import plain
from epiwidgets.data.reading.across import find_date_row, table_across
from epiwidgets.data.reading.captions import Caption
from epiwidgets.data.reading.down import find_headers, table_down
from epiwidgets.data.reading.grid import BLANK, Grid, filled_down
from epiwidgets.data.reading.headers import meaning
from epiwidgets.data.reading.kinds import find_kinds
from epiwidgets.data.reading.measures import Measures, choose
from epiwidgets.data.reading.options import NEW, Ambiguous, Log, NoTable, Options, as_list, listed
from epiwidgets.data.reading.places import Place, Places
from epiwidgets.data.reading.publishers import JHU, mend_jhu, recognise
from epiwidgets.data.reading.repeats import by_date
from epiwidgets.data.reading.strands import HEADERS, Strands
from epiwidgets.data.reading.sums import add_up, disjoint
from epiwidgets.data.reading.table import Table, position
from epiwidgets.errors import InputError, suggest


@dataclass(frozen=True, eq=False)
class Counts:
    """One count by date, as the file has it: new, cumulative or (active cases) neither."""

    values: pd.Series
    kind: str | None
    names: list[str]


class Sheet:
    """A table, with what was decided about it before any region was chosen."""

    def __init__(self, grid: Grid, options: Options, log: Log) -> None:
        if grid.cells.shape[0] < 2 or grid.cells.shape[1] < 2:
            raise NoTable(
                "The file has no table of dates and counts. Give at least a header and a row, "
                "with a column of dates and a column of counts."
            )
        self.name, self.log, self._options = grid.sheet or grid.name, log, options
        across = find_date_row(grid, options)
        self.publisher = recognise(grid.row(across[0]) if across else find_headers(grid)[2])
        if self.publisher.name:
            log.decide(f"The headers are those of {self.publisher.name}.")
        try:
            table = self._table(grid, across, options)
        except Ambiguous as doubt:
            if doubt.option != "dayfirst" or self.publisher.dayfirst is None:
                raise
            table = self._table(grid, across, replace(options, dayfirst=self.publisher.dayfirst))
        if self.publisher is JHU and table.across:
            table = _without_unfinished_day(table, log)
        totals_known = self.publisher.columns and self.publisher.kind != NEW
        if totals_known and options.counts == NEW and options.confirmed is None:
            log.decide(f"{self.publisher.name} has running totals too, which are used instead.")
            self._options = replace(options, counts=None)
        self.table, self._filtered = _filtered(table, options, log)
        self.strands = Strands(self.table, options, log)
        self.places = Places(self.strands, self.publisher)

    @property
    def roles(self) -> set[str]:
        """Which counts the table seems to hold."""
        roles = {role for name in set(self.strands.measures) if (role := meaning(name).role)}
        return roles or set(Caption(self.table).roles) or {"confirmed"}

    def _table(self, grid: Grid, across: tuple[int, str | None] | None, options: Options) -> Table:
        if across:
            return table_across(grid, *across, options, self.log)
        return table_down(grid, options, self.log)

    def counts(self, place: Place, log: Log) -> dict[str, Counts]:
        """Return a region's cases, recoveries and deaths, as far as the table has them."""
        measures = Measures(self.strands, place.strands, self._options)
        chosen = choose(measures, self._options, self.publisher, log)
        points = {
            name: self.strands.points(measures.of(name), log)
            for choice in chosen.values()
            for name in choice.names
        }
        for each in points.values():  # Rows that clash would make any count look jagged.
            by_date(each, self._options.duplicates, None, Log())
        kinds = find_kinds(measures, chosen, self._options, self.publisher, log)
        counts = {}
        for role, choice in chosen.items():
            parts = [
                self._sum(points[name], role, kinds[role], place, log) for name in choice.names
            ]
            values = pd.concat(parts, axis="columns", sort=True).sum(axis="columns", skipna=False)
            counts[role] = Counts(values, kinds[role], choice.names)
        return counts

    def population(self, place: Place, log: Log) -> float | None:
        """Return the number in a column of populations, if the region has just one."""
        measures = Measures(self.strands, place.strands, self._options)
        for name in measures.names:
            said = meaning(name)
            if said.says("population") and said.senses <= {"population", "date", "total"}:
                known = measures.glance(name)
                one = known.shape[1] == 1 and known.iloc[:, 0].nunique() == 1
                if one and not any(map(str.isalpha, said.rest)) and known.max(axis=None) >= 1:
                    log.decide(f"The population comes from {name!r}.")
                    return float(known.max(axis=None))
        return None

    def _sum(
        self, points: pd.DataFrame, role: str, kind: str | None, place: Place, log: Log
    ) -> pd.Series:
        counts, present = by_date(points, self._options.duplicates, kind, log)
        vouched = {*self._filtered, *self.places.levels * (self.publisher is JHU)}
        if place.is_list:
            vouched |= {HEADERS, *self.places.levels[:1]}
        if self.publisher is JHU:
            province = next((n for n in self.strands.labels if plain(n) == "province state"), None)
            names = self.strands.labels[province][counts.columns] if province else np.array([])
            counts = mend_jhu(counts, names, role, log)
            if len(set(names)) > 1 and (own := {"", place.name, "UK"}.intersection(names)):
                log.warn(
                    "Overseas territories are included. For the mainland alone, give "
                    f"where={ {province: min(own)} }."
                )
        keep = disjoint(self.strands, counts, self.places.levels, vouched, log)
        return add_up(counts.loc[:, keep], present[:, keep], kind, log)


def _filtered(table: Table, options: Options, log: Log) -> tuple[Table, list[str]]:
    """Keep the rows that `where=` asks for, and name the columns that it speaks of."""
    names = []
    for name, values in (options.where or {}).items():
        column = position(name, table.headers)
        if column is None:
            raise InputError(
                f"where= names no column {name!r}. {suggest(name, table.headers[:50])}"
            )
        cells = table.body.cells[:, column]
        known = table.body.distinct(cells)
        if cells[0] != BLANK and (cells != BLANK).sum() == len(known) and not table.across:
            cells = filled_down(cells)  # Merged cells.
        wanted = []
        for value in as_list(values):
            place = position(value, [*known, ""])
            if place is None:
                raise InputError(f"{name!r} has no value {value!r}. Choose from {listed(known)}.")
            wanted.append([*known, ""][place])
        rows = table.body.where(cells, set(wanted).__contains__)
        if not rows.any():
            raise InputError(f"No row has {listed(wanted)} in {name!r}. Change where=.")
        table = table.keeping(rows)
        names.append(table.headers[column])
        log.decide(f"Only rows with {listed(wanted)} in {names[-1]!r} are used.")
    return table, names


def _without_unfinished_day(table: Table, log: Log) -> Table:
    """JHU gave up its first files in the middle of a day, leaving that day blank or copied."""
    last = np.flatnonzero(~np.isnat(table.times))[-1]
    blank = (table.body.cells[:, last - 1 : last + 1] == BLANK).mean(axis=0)
    if blank[1] - blank[0] < 0.25:
        return table
    log.warn(f"The last day, {table.headers[last]}, was never finished, and is left out.")
    times = table.times.copy()
    times[last] = np.datetime64("NaT", "D")
    return replace(table, times=times)
