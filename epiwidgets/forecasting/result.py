"""`Forecast`: what every forecaster returns."""

import html
import numbers
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
import pandas as pd

from epiwidgets import text
from epiwidgets.data.dates import DAY
from epiwidgets.errors import InputError
from epiwidgets.forecasting.hubverse import quantile_table
from epiwidgets.forecasting.totals import calendar

# The 23 levels that the COVID-19 forecast hubs collected: the median and 11 central intervals.
LEVELS = (0.01, 0.025, *(step / 20 for step in range(1, 20)), 0.975, 0.99)
MOST_DAYS = 365
DISCLAIMER = "For teaching, not for public-health decisions."


@dataclass(frozen=True, eq=False)
class Forecast:
    """A forecast of total confirmed cases for each of the days after `origin`.

    Attributes:
        region: The outbreak's name.
        method: The forecaster's name.
        origin: The date of the last total that it saw.
        known_total: That total.
        days: How many days ahead it runs.
        warnings: Reasons not to trust it, in plain words.
        level: The share of outcomes that the intervals of `table()` are meant to hold.
    """

    region: str
    method: str
    origin: pd.Timestamp
    known_total: float
    days: int
    _quantiles: Callable[[np.ndarray], np.ndarray] = field(repr=False)
    warnings: tuple[str, ...] = ()
    level: float = 0.95

    @property
    def dates(self) -> pd.DatetimeIndex:
        """The days forecast."""
        return calendar(self.origin + DAY, self.days)

    @property
    def median(self) -> pd.Series:
        """The total that is as likely to be too high as too low, by date."""
        return self.quantiles([0.5])[0.5].rename("median")

    def quantiles(self, levels: Sequence[float] = LEVELS) -> pd.DataFrame:
        """Return total confirmed cases with a row for each day and a column for each level."""
        shares = _checked_shares(levels, "quantile levels", "[0.025, 0.5, 0.975]")
        return pd.DataFrame(self._quantiles(shares), index=self.dates, columns=shares)

    def table(self, level: float | None = None) -> pd.DataFrame:
        """Return the `median`, and the `low` and `high` ends of a central interval, by date."""
        share = _checked_shares(self.level if level is None else level, "level", "0.95")[0]
        ends = self.quantiles([0.5, (1 - share) / 2, (1 + share) / 2])
        return ends.set_axis(["median", "low", "high"], axis="columns")

    def to_hubverse(self, path: str | Path | None = None) -> pd.DataFrame:
        """Return the forecast hubs' table of quantiles, and write it as CSV if given a path."""
        rows = pd.DataFrame({"horizon": np.arange(1, self.days + 1), "date": self.dates})
        rows = rows.assign(method=self.method, region=self.region, origin=self.origin)
        return quantile_table(rows, LEVELS, self.quantiles().to_numpy(), path)

    def _repr_html_(self) -> str:
        table = self.table().map(text.count)
        table.index = pd.Index([text.day(date) for date in self.dates])
        table.columns = pd.Index(["total cases", f"{text.percent(self.level)} from", "to"])
        return (
            f"<p><b>{html.escape(self.region)}</b>: {html.escape(self.method)} forecast from "
            f"{text.count(self.known_total)} cases on {text.day(self.origin, year=True)}</p>"
            + table.to_html(max_rows=14)
            + "".join(f"<p>⚠ {html.escape(warning)}</p>" for warning in self.warnings)
            + f"<p><small>{DISCLAIMER}</small></p>"
        )


def checked_days(days: object, what: str = "days") -> int:
    """Return a number of days, such as a forecast's length, or say what is wrong with it."""
    if isinstance(days, bool) or not isinstance(days, numbers.Integral):
        raise InputError(f"{what} is {days!r}. Give a whole number of days, such as 5.")
    if not 1 <= int(days) <= MOST_DAYS:
        raise InputError(f"{what} is {days}. Give a number from 1 to {MOST_DAYS}.")
    return int(days)


def _checked_shares(values: object, what: str, example: str) -> np.ndarray:
    try:
        shares = np.atleast_1d(np.asarray(values, dtype=float))
    except (TypeError, ValueError):
        shares = np.array([])
    if shares.ndim != 1 or not len(shares) or not ((shares > 0) & (shares < 1)).all():
        raise InputError(f"The {what} must lie between 0 and 1, as in {example}, not {values!r}.")
    return shares
