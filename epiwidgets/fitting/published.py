"""The fits that Fanelli and Piazza, and Saif, published in spring 2020, as labelled presets."""

from dataclasses import dataclass

import pandas as pd

from epiwidgets.data.bundled import load
from epiwidgets.data.outbreak import Outbreak
from epiwidgets.models import SIRD, Lockdown
from epiwidgets.models.growth import GeneralisedGrowth, GeneralisedRichards


@dataclass(frozen=True)
class Window:
    """The data that a paper fitted."""

    region: str
    start: str
    end: str

    @property
    def selection(self) -> dict[str, str | None]:
        """The window, as an explorer's `data` setting takes it without loading anything."""
        return {"region": self.region, "vintage": None, "start": self.start, "end": self.end}

    @property
    def data(self) -> Outbreak:
        return load(self.region).between(self.start, self.end)


@dataclass(frozen=True)
class Published(Window):
    """A paper's SIRD parameters. Day 0 is the window's start."""

    model: SIRD


@dataclass(frozen=True)
class PublishedGrowth(Window):
    """Saif's two daily maps for one region: the DG²M (`upper`) and the DGRM (`lower`).

    `least` is ours: the total from which the region's figures are steady enough to fit.
    """

    upper: GeneralisedGrowth
    lower: GeneralisedRichards
    least: int = 30


ITALY = Published(
    "Italy", "2020-02-10", "2020-03-11", SIRD(r=1.46e-5, a=0.0213, d=0.0145, S0=23_030, I0=3)
)

ITALY_LOCKDOWNS = tuple(
    Lockdown(pd.Timestamp("2020-03-08"), remaining, lag)
    for remaining, lag in ((0.5, 7), (0.1, 7), (0.5, 2), (0.1, 2))
)
ITALY_PLANNED_END = pd.Timestamp("2020-04-03")

SIRD_FITS = {
    "Italy to 11 March": ITALY,
    "Italy to 15 March": Published(
        "Italy", "2020-02-10", "2020-03-15", SIRD(r=7.9e-6, a=0.0213, d=0.0163, S0=41_300, I0=3)
    ),
    "China to 9 March": Published(
        "China", "2020-01-22", "2020-03-09",
        SIRD(r=3.95e-6, a=0.0353, d=0.0031, S0=83_300, I0=430, recovered0=10, deaths0=15),
    ),
    "China to 19 February": Published(
        "China", "2020-01-22", "2020-02-19",
        SIRD(r=3.33e-6, a=0.018, d=0.003, S0=79_200, I0=999, recovered0=10, deaths0=17),
    ),
    "South Korea to 14 March": Published(
        "South Korea", "2020-01-22", "2020-03-14",
        SIRD(r=2.458e-5, a=0.0041, d=0.0012, S0=9_310, I0=1),
    ),
    "Lombardy to 14 March": Published(
        "Lombardy", "2020-02-24", "2020-03-14",
        SIRD(r=1.1029e-5, a=0.0434, d=0.0262, S0=26_244, I0=166, deaths0=6),
    ),
}  # fmt: skip

GROWTH_FITS = {
    each.region: each
    for each in (
        PublishedGrowth(
            "China outside Hubei", "2020-01-16", "2020-02-05",
            GeneralisedGrowth(r=1.105, p=0.845, discrete=True),
            GeneralisedRichards(r=2.117, p=0.75, alpha=1.3, K=60_000, discrete=True),
            least=100,  # Smaller totals come from another publisher.
        ),
        PublishedGrowth(
            "Italy", "2020-02-01", "2020-04-06",
            GeneralisedGrowth(r=2.46, p=0.72, discrete=True),
            GeneralisedRichards(r=0.33, p=0.95, alpha=1, K=155_000, discrete=True),
        ),
        PublishedGrowth(
            "United States", "2020-02-01", "2020-04-06",
            GeneralisedGrowth(r=0.202, p=1.115, discrete=True),
            GeneralisedRichards(r=2.718, p=0.775, alpha=1.4, K=950_000, discrete=True),
            least=100,  # Smaller totals are mostly travellers and a cruise ship.
        ),
    )
}  # fmt: skip
