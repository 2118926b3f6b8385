"""Forecasters too simple to be proud of. A model that cannot beat them has learnt nothing.

Each one's intervals come from its own errors on the same outbreak over the last four weeks.
"""

from collections.abc import Callable
from functools import partial

import numpy as np
import pandas as pd
from numpy.lib.stride_tricks import sliding_window_view

from epiwidgets.forecasting.totals import TooEarlyError, every_day

_PAST_ORIGINS = 28
_TREND_DAYS = 7

# From the latest new cases (a row for each origin, oldest first) to those of the days ahead.
_Rule = Callable[[np.ndarray, np.ndarray], np.ndarray]


def last_value(totals: pd.Series, days: int) -> tuple[partial, list[str]]:
    """Every day will add as many cases as the last one did."""
    return _baseline(totals, days, 1, lambda new, ahead: new * np.ones_like(ahead))


def linear_trend(totals: pd.Series, days: int) -> tuple[partial, list[str]]:
    """New cases will follow the straight line through the last seven days'."""

    def line(new: np.ndarray, ahead: np.ndarray) -> np.ndarray:
        slope, today = np.polyfit(np.arange(1 - _TREND_DAYS, 1), new.T, deg=1)
        return today[:, None] + slope[:, None] * ahead

    return _baseline(totals, days, _TREND_DAYS, line)


def _baseline(
    totals: pd.Series, days: int, looks_back: int, rule: _Rule
) -> tuple[partial, list[str]]:
    daily = every_day(totals)[-(looks_back + days + _PAST_ORIGINS) :]
    if len(daily) < looks_back + 2:
        raise TooEarlyError(
            f"This baseline needs {looks_back + 2} days of data, and there are {len(daily)}. "
            "Choose a later date."
        )
    ahead = np.arange(1, days + 1)
    origins = daily[looks_back:]
    new = rule(sliding_window_view(np.diff(daily), looks_back), ahead)
    forecasts = origins[:, None] + np.maximum(new, 0).cumsum(axis=1)
    errors = []
    for day in range(1, days + 1):
        # A horizon longer than the data borrows the errors of the longest one, in proportion.
        tried = min(day, len(origins) - 1)
        missed = (origins[tried:] - forecasts[:-tried, tried - 1])[-_PAST_ORIGINS:] * day / tried
        errors.append(np.concatenate([missed, -missed]))
    return partial(_quantiles, daily[-1], forecasts[-1], errors), []


def _quantiles(
    known: float, centre: np.ndarray, errors: list[np.ndarray], levels: np.ndarray
) -> np.ndarray:
    spread = np.array([np.quantile(each, levels) for each in errors])
    return np.maximum(centre[:, None] + spread, known)
