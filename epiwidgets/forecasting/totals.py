"""The running totals that every indicator and forecaster starts from."""

import numpy as np
import pandas as pd

from epiwidgets.data.dates import DAY
from epiwidgets.data.outbreak import Outbreak
from epiwidgets.errors import InputError


class TooEarlyError(InputError):
    """A forecaster needs more data than there is so far. A backtest skips such a day."""


def known_totals(outbreak: Outbreak, column: str = "confirmed") -> pd.Series:
    """Return the reported values of a cumulative column, without its blanks."""
    if not isinstance(outbreak, Outbreak):
        raise InputError(
            f"An Outbreak is needed, not a {type(outbreak).__name__}. "
            'Get one from ew.load("Italy"), ew.read(path) or ew.Outbreak(frame).'
        )
    if not outbreak.has(column):
        raise InputError(
            f"{outbreak.name} has no {column!r} totals up to {outbreak.end.date()}, and this "
            "needs them. Choose another outbreak, or add that column."
        )
    totals = outbreak.series(column)
    return totals.dropna() if np.isnan(totals.to_numpy()).any() else totals


def elapsed(totals: pd.Series) -> np.ndarray:
    """Return each report's time in days since the first."""
    dates = totals.index.to_numpy()
    return (dates - dates[0]) / DAY


def every_day(totals: pd.Series) -> np.ndarray:
    """Return a total for each day, joining the reports with straight lines."""
    days = elapsed(totals)
    return np.interp(np.arange(days[-1] + 1), days, totals.to_numpy())


def calendar(first: pd.Timestamp, days: int) -> pd.DatetimeIndex:
    """Return this many consecutive dates."""
    steps = np.arange(days).astype("timedelta64[D]")
    return pd.DatetimeIndex(first.to_datetime64() + steps, name="date")
