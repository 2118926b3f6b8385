"""`read`: from files to an `Outbreak`."""

from dataclasses import fields
from pathlib import PurePath
from typing import Any

import pandas as pd

from epiwidgets.data.bundled import key_dates, population_of, region_name
from epiwidgets.data.outbreak import Outbreak
from epiwidgets.data.reading.files import Source
from epiwidgets.data.reading.joining import joined
from epiwidgets.data.reading.options import ROLES, Ambiguous, Log, Names, Options, as_list, listed
from epiwidgets.data.reading.places import NoSuchRegion, Place
from epiwidgets.data.reading.sheet import Counts, Sheet
from epiwidgets.data.reading.sheets import open_sheets, with_sisters
from epiwidgets.data.reading.table import position
from epiwidgets.errors import InputError, suggest


def read(
    source: Source, region: Names | None = None, *, name: str | None = None, **options: Any
) -> Outbreak:
    """Read an outbreak from a CSV, TSV or .xlsx file, as it is.

    Most files need no options. Where one could be read in several ways, the error names the
    option that settles it. The result's `decisions` say how the file was read, and its `notes`
    what to beware of.

    Args:
        source: A path, an open file, bytes or pasted text, or a list of them to be joined.
        region: Which region, if the file has several. A list adds them up; so does `"Total"`.
        name: What charts and reports call the outbreak.
        **options: Any of those below.

    Keyword Args:
        date: The column or row of dates.
        confirmed: The column or row of cases. A list adds them up; `[]` says there is none.
        recovered: The same, for recoveries.
        deaths: The same, for deaths.
        active: The same, for the number ill on each date.
        counts: `"new"` or `"cumulative"`, or one for each, as in `{"deaths": "new"}`.
        dayfirst: Whether 01/02/2020 is 1 February.
        where: Which rows to use, as in `{"age": "80+"}`. A list of values adds them up.
        duplicates: For rows of the same date: `"first"`, `"last"` or `"sum"`.
        start: The first date, if the file has day or week numbers or leaves out the year.
        shift: Days to add to each date. -1 moves a morning's report to the day it counts.
        decimal: The decimal mark, `"."` or `","`.
        sheet: The name of a workbook's sheet.
        encoding: Such as `"cp1250"`.
        population: The number of inhabitants.

    Raises:
        InputError: If the file cannot be read, or can be read in more than one way.
    """
    files = with_sisters(source)
    try:
        reading = Reading(files, **options)
    except Ambiguous as doubt:  # A workbook may have a sheet for each region.
        if doubt.option != "sheet" or position(region, list(map(str, doubt.candidates))) is None:
            raise
        reading = Reading(files, **options | {"sheet": region})
    return reading.outbreak(region, name)


def read_all(source: Source, **options: Any) -> list[Outbreak]:
    """Read every region of a file that has any figures."""
    reading = Reading(source, **options)
    outbreaks = []
    for region in reading.sheets[0].places.main:
        try:
            outbreaks.append(reading.outbreak(region))
        except _Blank:
            continue
    return outbreaks or [reading.outbreak()]


class _Blank(InputError):
    """A region is listed, but has no figures."""


class Reading:
    """Files that have been opened once, to give any of their regions."""

    def __init__(self, source: Source, **options: Any) -> None:
        known = [field.name for field in fields(Options)]
        for option in options.keys() - known:
            raise InputError(f"read has no option {option!r}. {suggest(option, known)}")
        self.options = Options(**options)
        self._files = with_sisters(source)
        sheets = open_sheets(self._files, self.options)
        self.sheets = sorted(sheets, key=lambda sheet: "confirmed" not in sheet.roles)
        for role in ROLES:
            for wanted in as_list(getattr(self.options, role)):
                if position(wanted, self.measures) is None:
                    raise InputError(
                        f"{role}= names {wanted!r}, but no column or row of numbers is called "
                        f"that. Choose from {listed(self.measures)}."
                    )

    @property
    def regions(self) -> list[str]:
        """Everything that `region` can be."""
        return self.sheets[0].places.names

    @property
    def measures(self) -> list[str]:
        """The names of the columns or rows of numbers."""
        names = (name for sheet in self.sheets for name in pd.unique(sheet.strands.measures))
        return list(dict.fromkeys(names))

    def outbreak(self, region: Names | None = None, name: str | None = None) -> Outbreak:
        log = Log()
        if len(self.sheets) > 1:
            log.decide(f"These are joined: {listed(sheet.name for sheet in self.sheets)}.")
        places = self._places(region, log)
        parts: list[dict[str, Counts]] = []
        for sheet, place in places.items():
            parts.append(sheet.counts(place, log))
        first, place = next(iter(places.items()))
        frame = joined(parts, log)
        if frame.empty:
            raise _Blank(
                f"The file has no figures for {place.name or 'any date'}. "
                "Choose another region, or name the counts with confirmed=."
            )
        if self.options.shift:
            frame.index += pd.DateOffset(days=int(self.options.shift))
            log.decide(f"Every date is moved by {self.options.shift:+} days.")
        elif first.publisher.reports_next_day:
            log.warn(
                f"{first.publisher.name} usually dates a count by the day it was reported, the "
                "day after it was made. Give shift=-1 for the day counted."
            )
        bundled = _bundled_name(place.name) if first.publisher.name else ""
        population = self.options.population
        if population is None:
            population = first.population(place, log)
        if population is None and not self.options.where and (population := population_of(bundled)):
            log.decide(f"The population is the bundled figure for {bundled}.")
        return Outbreak(
            frame,
            name or place.name or PurePath(self._files[0].name).stem or "Outbreak",
            population=population,
            credit=first.publisher.credit,
            notes=log.notes,
            events=key_dates(bundled),
            decisions=log.decisions,
        )

    def _places(self, region: Names | None, log: Log) -> dict[Sheet, Place]:
        """Find the region in each table that has it."""
        places, missing = {}, {}
        for sheet in self.sheets:
            log.decisions += [each for each in sheet.log.decisions if each not in log.decisions]
            log.notes += [each for each in sheet.log.notes if each not in log.notes]
            try:
                places[sheet] = sheet.places.choose(region, log)
            except NoSuchRegion as error:
                missing[sheet] = error
        if not places:
            raise next(iter(missing.values()))
        for sheet in missing:
            log.warn(f"{sheet.name!r} has no figures for this region.")
        names = sorted({place.name for place in places.values() if place.name})
        if region is None and len(names) > 1:
            raise InputError(f"The tables are of different places: {listed(names)}. Give region=.")
        return places


def _bundled_name(name: str) -> str:
    try:
        return region_name(name)
    except InputError:
        return ""
