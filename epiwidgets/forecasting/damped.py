"""The default forecaster: a damped trend in new cases.

1. Level: a weighted mean of the latest new cases. The jumpier they are, the longer it looks back.
2. Trend: the slope of their logarithm. It fades with each day ahead, and a steep one, which
   seldom lasts, is softened first.
3. Spread: the size of this method's past errors, which is larger for jumpy, fast-changing or small
   counts.

The new cases are added to the known total, so no forecast can fall below it.
"""

from dataclasses import dataclass
from functools import partial

import numpy as np
import pandas as pd
from scipy.special import stdtr, stdtrit

from epiwidgets.forecasting.reporting import (
    LONGEST_SILENCE,
    MEMORY,
    Recent,
    recent_reports,
    weekly_mean,
)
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

    level_memory: float = 0.468
    level_memory_per_noise: float = 0.515
    trend_memory: float = 0.786
    steep_trend: float = 0.492
    damping: float = 0.854
    base_error: float = 0.148
    counting_error: float = 2.49
    error_per_noise: float = 0.684
    error_per_trend: float = 0.659
    error_per_far_day: float = 0.0316
    degrees_of_freedom: float = 5.11


def project(recent: Recent, days: int, settings: Settings) -> tuple[np.ndarray, np.ndarray]:
    """Return the new cases expected by each day ahead, and their error.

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

    softened = trend / (1 + abs(trend) / settings.steep_trend)
    since = np.arange(1, days + LONGEST_SILENCE + 1)
    growth = np.exp(softened * (level_age + np.cumsum(settings.damping**since)))
    new = level * growth * weekday[..., -since % 7]

    # The cases of a silent day may still come: surely so, where silence is a habit.
    overdue, ahead = np.asarray(recent.overdue)[..., None], since[:days]
    still_to_come = np.minimum(1 / 3 + 3 * recent.silence[..., -since % 7], 1)
    so_far = np.cumsum(new * np.where(since <= overdue, still_to_come, 1), axis=-1)
    # A tenth of a case keeps a new outbreak possible after weeks of none.
    expected = np.take_along_axis(so_far, overdue + ahead - 1, axis=-1) + 0.1
    variance = (
        settings.base_error**2
        + settings.counting_error**2 / (expected + 1)
        + (settings.error_per_noise * noise) ** 2
        + (settings.error_per_trend * trend) ** 2
        + (settings.error_per_far_day * np.maximum(ahead - NEAR_DAYS, 0)) ** 2
    )
    return expected, np.sqrt(variance)


def surprise(outcome: np.ndarray, expected: np.ndarray, error: np.ndarray) -> np.ndarray:
    """How many errors an outcome lies above the median.

    Counts are skewed, but their cube roots are nearly symmetric (Wilson and Hilferty's rule).
    """
    return (np.cbrt(outcome / expected) - _median_root(error)) * 3 / error


def outcome_at(surprise: np.ndarray, expected: np.ndarray, error: np.ndarray) -> np.ndarray:
    """Undo `surprise`, stopping at zero."""
    return expected * np.maximum(_median_root(error) + surprise * error / 3, 0) ** 3


def _median_root(error: np.ndarray) -> np.ndarray:
    """Rare large counts hold up the mean, so the more uncertain a count, the lower its median."""
    return 1 / (1 + error**2 / 9)


def damped_trend(totals: pd.Series, days: int) -> tuple[partial, list[str]]:
    """Return the quantile function of the next `days` totals, and any warnings."""
    if len(totals) < 3:
        raise TooEarlyError(
            f"A trend needs at least 3 reports, and there are {len(totals)}. Choose a later date."
        )
    recent, settings = recent_reports(totals), Settings()
    expected, error = project(recent, days, settings)
    silence = recent.silence[-(recent.overdue + np.arange(1, days + 1)) % 7]
    quantiles = partial(
        _quantiles, totals.iloc[-1], expected, error, silence, settings.degrees_of_freedom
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
    new = outcome_at(stdtrit(freedom, levels), expected, error)
    if silence.any():
        # On a silent day the total stays where it was, so each day's distribution is a mixture.
        most = outcome_at(stdtrit(freedom, 0.9999), expected, error).max()
        grid = np.append(0, np.geomspace(0.1, most, 1000))
        if_reported = stdtr(freedom, surprise(grid, expected, error))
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
        "The total fell in the last four weeks. Such a day is taken as a correction.": (
            (np.diff(totals)[lately] < 0).any()
        ),
        "The latest report adds no cases. It is taken as late, with some cases still to come.": (
            recent.overdue > 0
        ),
        f"The intervals were sized on forecasts of up to {FAR_DAYS} days.": days > FAR_DAYS,
    }
    return [warning for warning, applies in checks.items() if applies]
