"""What the report knows about one region on one day."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import pandas as pd

from epiwidgets import text
from epiwidgets.data.dates import DAY
from epiwidgets.data.outbreak import Outbreak
from epiwidgets.errors import InputError
from epiwidgets.forecasting import gompertz
from epiwidgets.forecasting.gompertz import GompertzFit, fit_gompertz, gompertz_histories
from epiwidgets.forecasting.indicators import rho
from epiwidgets.forecasting.result import Forecast
from epiwidgets.reports.daily.words import counted

_FEW_CASES = 50


@dataclass(frozen=True, eq=False)
class RegionReport:
    """One region's page. A figure that cannot be had is NaN, and `notes` or `problem` says why.

    Args:
        source: The region's figures. None after `date` is used.
        date: The last day of data.
        weighted: Whether the latest points weigh more in the fit.
        refits: Its table from `refits_of`. Each row rests on that day's past alone.
    """

    source: Outbreak
    date: pd.Timestamp
    weighted: bool
    refits: pd.DataFrame | None = field(repr=False)

    @property
    def name(self) -> str:
        return self.source.name

    @cached_property
    def outbreak(self) -> Outbreak | None:
        """The figures up to the date, if there are any."""
        return self.source.between(None, self.date) if self.source.start <= self.date else None

    @cached_property
    def case_totals(self) -> pd.Series:
        return self._known("confirmed")

    @cached_property
    def death_totals(self) -> pd.Series:
        return self._known("deaths")

    @cached_property
    def latest(self) -> pd.Timestamp | None:
        """The day of the last count of cases or, failing that, of deaths."""
        totals = self.case_totals if len(self.case_totals) else self.death_totals
        return totals.index[-1] if len(totals) else None

    @property
    def cases(self) -> float:
        return _last(self.case_totals)

    @property
    def deaths(self) -> float:
        return _last(self.death_totals)

    @property
    def new_cases(self) -> float:
        """The cases added on the last day. Unknown if the day before has no report."""
        totals = self.case_totals
        if len(totals) < 2 or totals.index[-1] - totals.index[-2] != DAY:
            return math.nan
        return float(totals.iloc[-1] - totals.iloc[-2])

    @property
    def incidence(self) -> float:
        """Confirmed cases per 100,000 people."""
        return self.cases * 100_000 / (self.source.population or math.nan)

    @property
    def fatality(self) -> float:
        """Deaths over confirmed cases on the last day, as a share of one."""
        if not self.cases > 0:
            return math.nan
        return float(self.death_totals.get(self.latest, math.nan)) / self.cases

    @cached_property
    def rho_by_date(self) -> pd.Series | None:
        """ρ for each day, or None without daily counts of cases."""
        try:
            return None if self.outbreak is None else rho(self.outbreak)
        except InputError:
            return None

    @cached_property
    def rho(self) -> float:
        """The newest ρ, which belongs to the day before the last."""
        if self.rho_by_date is None or self.latest is None:
            return math.nan
        return float(self.rho_by_date.get(self.latest - DAY, math.nan))

    @cached_property
    def rho_is_shaky(self) -> bool:
        """Whether the newest ρ rests on so few cases that it is mostly chance."""
        if self.latest is None or math.isnan(self.rho):
            return False
        now, three, five, eight = (self.case_totals[self.latest - n * DAY] for n in (0, 3, 5, 8))
        return bool(now - three + five - eight < _FEW_CASES)

    @cached_property
    def history(self) -> pd.DataFrame | None:
        """a and K as they were fitted on each day so far, or None if the region never qualified."""
        so_far = None if self.refits is None else self.refits.loc[: self.date]
        return so_far if so_far is not None and len(so_far) else None

    @cached_property
    def fit(self) -> GompertzFit | None:
        """The day's Gompertz fit, or None if the region does not qualify."""
        if self.outbreak is None or self.history is None or self.history.index[-1] != self.latest:
            return None
        return fit_gompertz(self.outbreak, weighted=self.weighted)

    @cached_property
    def forecast(self) -> Forecast | None:
        """The forecast, with the days that the report was still testing."""
        return None if self.fit is None else self.fit.forecast(self.fit.experimental_horizon)

    @cached_property
    def expected(self) -> pd.DataFrame | None:
        """The forecast's `median`, and the `low` and `high` ends of its 99 % interval."""
        return None if self.forecast is None else self.forecast.table()

    @property
    def problem(self) -> str:
        """Why the region does not qualify for a forecast, or an empty string."""
        if self.outbreak is None:
            return f"Its figures only start on {text.day(self.source.start, year=True)}."
        if not len(self.case_totals):
            return "It has no counts of confirmed cases."
        if self.fit is not None:
            return ""
        if self.cases <= gompertz.QUALIFYING_CASES:
            return (
                f"It has {counted(self.cases, 'confirmed case')}, and the method needs more than "
                f"{gompertz.QUALIFYING_CASES}."
            )
        above = self.case_totals.to_numpy()[::-1] > gompertz.START_CASES
        run = int(above.cumprod().sum())
        return (
            f"It has been above {gompertz.START_CASES} cases for {counted(run, 'report')} in a "
            f"row, and the method needs {gompertz.QUALIFYING_DAYS}."
        )

    @property
    def notes(self) -> list[str]:
        """What a reader should know before trusting the page."""
        notes = []
        if self.latest is not None and self.latest < self.date:
            notes.append(f"The latest figures are those of {text.day(self.latest, year=True)}.")
        if self.rho_is_shaky:
            notes.append(f"ρ rests on fewer than {_FEW_CASES} new cases, so chance moves it a lot.")
        if self.forecast is not None:
            notes += self.forecast.warnings
        return notes + self._oddities()

    def _oddities(self) -> list[str]:
        """Name the flaws in the reports that today's ρ and fit rest on."""
        recent = self.case_totals.iloc[-gompertz.WINDOW :]
        dates, change = recent.index[1:], np.diff(recent.to_numpy())
        notes = []
        if (np.diff(recent.index.to_numpy()) > DAY).any():
            notes.append("Some recent days have no report. The method was made for daily figures.")
        if (change < 0).any():
            worst = int(change.argmin())
            notes.append(
                f"The total fell by {text.count(-change[worst])} on {text.day(dates[worst])}. "
                "Such a correction distorts ρ and the fit."
            )
        # As in the data's quirks, a still total is suspect only between two busy days.
        still = (change[1:-1] == 0) & (change[:-2] >= 10) & (change[2:] >= 10)
        if still.any():
            days = ", ".join(map(text.day, dates[1:-1][still]))
            notes.append(f"No cases were added on {days}: they were probably reported late.")
        return notes

    def _known(self, column: str) -> pd.Series:
        if self.outbreak is None:
            return pd.Series(index=self.source.dates[:0], dtype=float)
        return self.outbreak.series(column).dropna()


def refits_of(outbreaks: Sequence[Outbreak], weighted: bool) -> list[pd.DataFrame | None]:
    """Fit every day of every outbreak in one batch. One with no counts of cases gives None."""
    with_cases = [outbreak for outbreak in outbreaks if outbreak.has("confirmed")]
    tables = iter(gompertz_histories(with_cases, weighted=weighted))
    return [next(tables) if outbreak.has("confirmed") else None for outbreak in outbreaks]


def _last(totals: pd.Series) -> float:
    return float(totals.iloc[-1]) if len(totals) else math.nan
