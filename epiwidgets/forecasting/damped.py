"""The default forecaster: a damped trend in new cases.

1. Level: a weighted mean of the latest new cases. The jumpier they are, the longer it looks back.
2. Trend: the slope of their logarithm. It fades with each day ahead.
3. Spread: the size of this method's past errors, which is larger for jumpy, fast-changing or small
   counts.

The new cases are added to the known total, so no forecast can fall below it.
"""

from dataclasses import dataclass
from functools import partial

import numpy as np
import pandas as pd
from scipy.special import stdtr, stdtrit

from epiwidgets.forecasting.reporting import MEMORY, Recent, recent_reports, weekly_mean
from epiwidgets.forecasting.totals import TooEarlyError, elapsed

NEAR_DAYS = 5
FAR_DAYS = 14

_AGE = np.arange(MEMORY)
_NOISE_MEMORY = 0.8


@dataclass(frozen=True)
class Settings:
    """The constants that `benchmarks/forecast_calibration.py` finds from the bundled regions.

    A memory is the weight of a day relative to the day after it. The errors are relative ones,
    and add in squares.
    """

    level_memory: float = 0.37
    level_memory_per_noise: float = 0.6
    trend_memory: float = 0.83
    damping: float = 0.45
    base_error: float = 0.16
    counting_error: float = 2.4
    error_per_noise: float = 0.55
    error_per_trend: float = 0.8
    error_per_far_day: float = 0.03
    degrees_of_freedom: float = 5.0


def project(recent: Recent, days: int, settings: Settings) -> tuple[np.ndarray, np.ndarray]:
    """Return the new cases expected by each day after the last real report, and their error.

    The arrays of `recent` may have a row for each of many outbreaks.
    """
    cases, seen, weekday = recent.cases, recent.seen, recent.weekday
    # Leaning a little on the week's mean keeps a nearly empty weekday from being blown up.
    even = (cases + 0.2 * weekly_mean(cases)) / (weekday + 0.2)

    weights = seen * _NOISE_MEMORY**_AGE
    jump_weights = (weights * recent.fresh)[..., :-1] * seen[..., 1:]
    noise = _mean(abs(np.diff(even)), jump_weights) / (_mean(even, weights) + 1)

    memory = settings.level_memory + settings.level_memory_per_noise * noise
    weights = seen * weekday * np.minimum(memory, 0.95) ** _AGE
    level, level_age = _mean(cases / weekday, weights), _mean(_AGE, weights)

    weights = seen * settings.trend_memory**_AGE
    time = _mean(_AGE, weights) - _AGE
    trend = _mean(time * np.log(even + 2), weights) / np.maximum(_mean(time**2, weights), 1)

    ahead = np.arange(1, days + 1)
    growth = np.exp(trend * (level_age + np.cumsum(settings.damping**ahead)))
    # A tenth of a case keeps a new outbreak possible after weeks of none.
    expected = np.cumsum(level * growth * weekday[..., -ahead % 7], axis=-1) + 0.1
    variance = (
        settings.base_error**2
        + settings.counting_error**2 / (expected + 1)
        + (settings.error_per_noise * noise) ** 2
        + (settings.error_per_trend * trend) ** 2
        + (settings.error_per_far_day * np.maximum(ahead - NEAR_DAYS, 0)) ** 2
    )
    return expected, np.sqrt(variance)


def relative_error(outcome: np.ndarray, expected: np.ndarray) -> np.ndarray:
    """About outcome / expected − 1. Taking cube roots makes errors of counts nearly symmetric."""
    return 3 * (np.cbrt(outcome / expected) - 1)


def outcome_at(error: np.ndarray, expected: np.ndarray) -> np.ndarray:
    """Undo `relative_error`, stopping at zero."""
    return expected * np.maximum(1 + error / 3, 0) ** 3


def damped_trend(totals: pd.Series, days: int) -> tuple[partial, list[str]]:
    """Return the quantile function of the next `days` totals, and any warnings."""
    if len(totals) < 3:
        raise TooEarlyError(
            f"A trend needs at least 3 reports, and there are {len(totals)}. Choose a later date."
        )
    recent, settings = recent_reports(totals), Settings()
    expected, error = project(recent, recent.overdue + days, settings)
    ahead = np.arange(recent.overdue, recent.overdue + days)
    quantiles = partial(
        _quantiles,
        totals.iloc[-1],
        expected[ahead],
        error[ahead],
        recent.silence[-(ahead + 1) % 7],
        settings.degrees_of_freedom,
    )
    return quantiles, _warnings(totals, recent, days)


def _mean(values: np.ndarray, weights: np.ndarray) -> np.ndarray:
    total = np.maximum(weights.sum(axis=-1, keepdims=True), 1e-12)
    return (values * weights).sum(axis=-1, keepdims=True) / total


def _quantiles(
    known: float,
    expected: np.ndarray,
    error: np.ndarray,
    silence: np.ndarray,
    freedom: float,
    levels: np.ndarray,
) -> np.ndarray:
    expected, error = expected[:, None], error[:, None]
    new = outcome_at(error * stdtrit(freedom, levels), expected)
    if silence.any():
        # On a silent day the total stays where it was, so each day's distribution is a mixture.
        most = outcome_at(error * stdtrit(freedom, 0.9999), expected).max()
        grid = np.append(0, np.geomspace(0.1, most, 1000))
        if_reported = stdtr(freedom, relative_error(grid, expected) / error)
        below = np.ones_like(grid)
        for day, chance in enumerate(silence):
            below = chance * below + (1 - chance) * if_reported[day]
            new[day] = np.interp(levels, below, grid)
    return known + np.maximum.accumulate(new.round(), axis=0)


def _warnings(totals: pd.Series, recent: Recent, days: int) -> list[str]:
    time = elapsed(totals)
    lately = time[1:] > time[-1] - MEMORY
    checks = {
        "There is under a week of data, so the trend is little more than a guess.": time[-1] < 7,
        "The reports are not daily, and the intervals were sized on daily ones.": (
            np.diff(time)[lately].mean() > 1.5
        ),
        "The total fell in the last four weeks. Such a day counts as no new cases.": (
            (np.diff(totals)[lately] < 0).any()
        ),
        "The latest report adds no cases. It is taken as late, with its cases still to come.": (
            recent.overdue > 0
        ),
        f"The intervals were sized on forecasts of up to {FAR_DAYS} days.": days > FAR_DAYS,
    }
    return [warning for warning, applies in checks.items() if applies]
