"""New cases against total cases: the dots of Saif's log-log plot."""

import numbers
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from epiwidgets import text
from epiwidgets.data.outbreak import Outbreak
from epiwidgets.errors import InputError

FEWEST = 8


@dataclass(frozen=True, eq=False)
class GrowthPoints:
    """Each report's `total`, beside the `new` cases a day from then to the next report.

    Attributes:
        outbreak: Where they come from.
        dates: The date of each total.
        notes: Which reports were left out, and why.
    """

    outbreak: Outbreak
    dates: pd.DatetimeIndex
    total: np.ndarray
    new: np.ndarray
    notes: tuple[str, ...]

    @cached_property
    def reported(self) -> pd.Series:
        """Every known total, by date."""
        return self.outbreak.total.dropna()

    def date_of(self, cases: float) -> pd.Timestamp:
        """Return the day on which the total reached `cases`, or the last day if it never did."""
        highest = np.maximum.accumulate(self.reported.to_numpy())
        row = np.searchsorted(highest, cases * (1 - 1e-12))
        return self.reported.index[min(row, len(highest) - 1)]

    def total_on(self, date: pd.Timestamp) -> float:
        """Return the latest total known on a day, or the lowest dot's if that is more."""
        return float(np.fmax(self.reported.asof(date), self.total.min()))


def growth_points(outbreak: Outbreak, least: float) -> GrowthPoints:
    """Return the dots from a total of `least` onwards, or say why there are too few."""
    if not isinstance(outbreak, Outbreak):
        raise InputError(
            f'Expected an Outbreak, such as ew.load("Italy"), not a {type(outbreak).__name__}.'
        )
    if not (isinstance(least, numbers.Real) and float(least) >= 1):
        raise InputError(f"least is {least!r}. Give a number of cases, 1 or more.")
    if not outbreak.has("confirmed"):
        raise InputError(f"{outbreak.name} has no confirmed cases. Choose an outbreak that does.")
    reported = outbreak.total.to_numpy()
    known = ~np.isnan(reported)
    total = reported[known][:-1]
    new = np.diff(reported[known]) / np.diff(outbreak.days[known])
    large = total >= least
    kept = large & (new > 0)
    if (count := len(np.unique(total[kept]))) < FEWEST:
        raise InputError(
            f"{outbreak.name} has {count} rise(s) from a total of {text.count(least)} or more, "
            f"and two lines need {FEWEST}. Choose a longer period, or start from fewer cases."
        )
    left_out = {
        "with no new cases": int((large & (new == 0)).sum()),
        "with a falling total": int((large & (new < 0)).sum()),
    }
    notes = tuple(
        f"{days} day{'s' * (days > 1)} {why} cannot stand on a log axis and "
        f"{'are' if days > 1 else 'is'} left out."
        for why, days in left_out.items()
        if days
    )
    return GrowthPoints(outbreak, outbreak.dates[known][:-1][kept], total[kept], new[kept], notes)
