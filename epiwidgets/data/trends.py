"""How fast a total is rising. Reports may be irregular, so windows are in days, not rows."""

import numpy as np


def per_day(days: np.ndarray, totals: np.ndarray, window: int = 1) -> np.ndarray:
    """Return a total's mean daily rise over the `window` days up to each report."""
    return (totals - _earlier(days, totals, window)) / window


def doubling_time(days: np.ndarray, totals: np.ndarray, window: int = 7) -> np.ndarray:
    """Return the days that a total would take to double at the pace of the last `window` days.

    It is NaN where the total did not grow, or grew from nothing.
    """
    earlier = _earlier(days, totals, window)
    with np.errstate(divide="ignore", invalid="ignore"):
        doublings = np.log2(totals / earlier)
        return np.where((earlier > 0) & (doublings > 0), window / doublings, np.nan)


def doubled(start: float, days: np.ndarray, doubling: float) -> np.ndarray:
    """Return what `start` grows to after some days, if it doubles every `doubling` days."""
    with np.errstate(over="ignore"):
        return start * np.exp2(days / doubling)


def _earlier(days: np.ndarray, totals: np.ndarray, window: int) -> np.ndarray:
    known = np.isfinite(totals)
    if not known.any():
        return totals
    return np.interp(days - window, days[known], totals[known], left=np.nan)
