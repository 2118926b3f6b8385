"""Which regions a report covers, in which sections."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import pandas as pd

from epiwidgets import text
from epiwidgets.data import sources
from epiwidgets.data.bundled import catalogue, load
from epiwidgets.data.dates import DateLike, as_date
from epiwidgets.data.outbreak import Outbreak
from epiwidgets.errors import InputError
from epiwidgets.reports.daily.highlights import highlights, ranked_by_rho, up_to_date
from epiwidgets.reports.daily.region import RegionReport, refits_of

# The report of 25 March 2020 held the figures of the day before.
ORIGINAL_DATE = "2020-03-24"

_EU = "European Union"
_NOT_COUNTRIES = (_EU, "Hubei", "China outside Hubei")
_SPANISH_DATES = (
    "Spain's figures are dated by the day the ministry published them, which is the day after "
    "they were counted."
)


@dataclass(frozen=True, eq=False)
class Section:
    """Regions that are compared with each other.

    Attributes:
        title: Its heading.
        regions: Its members.
        total: Their sum, where that means something.
        watch_level: The incidence, per 100,000 people, above which the highlights look at ρ.
        remark: What to know about its figures.
    """

    title: str
    regions: tuple[RegionReport, ...]
    total: RegionReport | None = None
    watch_level: float = 20
    remark: str = ""

    @property
    def pages(self) -> tuple[RegionReport, ...]:
        """The total, then the members."""
        return self.regions if self.total is None else (self.total, *self.regions)

    @cached_property
    def highlights(self) -> tuple[str, ...]:
        """What stands out, in sentences."""
        return tuple(highlights(self.regions, self.total, self.watch_level))

    def ranked_by_rho(self, incidence: float, rho: float = 0) -> list[RegionReport]:
        """Return the members above both an incidence and a ρ, the highest ρ first."""
        return ranked_by_rho(up_to_date(self.regions), incidence, rho)


@dataclass(frozen=True, eq=False)
class Report:
    """A daily report. `page.to_html` and `pdf.to_pdf` set it out."""

    date: pd.Timestamp
    sections: tuple[Section, ...]
    weighted: bool

    @property
    def regions(self) -> list[RegionReport]:
        """Every region with a page, in order."""
        return [region for section in self.sections for region in section.pages]

    @property
    def title(self) -> str:
        regions = self.regions
        return "Daily report" + (f": {regions[0].name}" if len(regions) == 1 else "")

    @property
    def credits(self) -> list[str]:
        """Who published the figures."""
        return list(dict.fromkeys(filter(None, (each.source.credit for each in self.regions))))


def daily_report(
    outbreaks: Sequence[Outbreak] = (), date: DateLike | None = None, *, weighted: bool = False
) -> Report:
    """Work out the report, using no figure dated after `date`.

    Args:
        outbreaks: The regions. By default the EU and its members, the other bundled countries,
            and Spain and its communities.
        date: The last day of data. By default the last that any of `outbreaks` has or, without
            them, 24 March 2020.
        weighted: Whether the latest points weigh more in each fit.
    """
    if date is None:
        date = max((outbreak.end for outbreak in outbreaks), default=ORIGINAL_DATE)
    day = as_date(date)
    groups = [list(outbreaks)] if outbreaks else _bundled_groups()
    first = min(outbreak.start for group in groups for outbreak in group)
    if day < first:
        raise InputError(
            f"There are no figures up to {text.day(day, year=True)}. "
            f"Choose a date from {first.date()} on."
        )
    pages = [_pages(group, day, weighted) for group in groups]
    if outbreaks:
        return Report(day, (Section("Highlights", pages[0]),), weighted)
    eu, others, spain = pages
    sections = (
        Section("The European Union and its members", eu[1:], eu[0]),
        Section("Other countries", others),
        Section("Spain and its communities", spain[1:], spain[0], 60, _SPANISH_DATES),
    )
    return Report(day, sections, weighted)


def _pages(
    outbreaks: list[Outbreak], day: pd.Timestamp, weighted: bool
) -> tuple[RegionReport, ...]:
    # One that starts later keeps its first row, so that its page can say when that is.
    cut = [outbreak.between(None, max(day, outbreak.start)) for outbreak in outbreaks]
    return tuple(
        RegionReport(outbreak, day, weighted, refits)
        for outbreak, refits in zip(cut, refits_of(cut, weighted), strict=True)
    )


def _bundled_groups() -> list[list[Outbreak]]:
    vintages = catalogue()
    countries = [name for name in vintages if sources.SUMMER in vintages[name]]
    others = [name for name in countries if name not in (*sources.EU_MEMBERS, *_NOT_COUNTRIES)]
    communities = [load(name) for name in vintages if sources.DATADISTA in vintages[name]]
    frames = [community.frame for community in communities]
    spain = Outbreak(
        sum(frames[1:], start=frames[0]),
        "Spain, all communities",
        population=sum(community.population or 0 for community in communities),
        credit=communities[0].credit,
    )
    return [
        [load(name) for name in (_EU, *sources.EU_MEMBERS)],
        [load(name) for name in others],
        [spain, *communities],
    ]
