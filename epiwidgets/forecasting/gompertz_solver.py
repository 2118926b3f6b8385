"""Least squares for many Gompertz curves at once: each array has a row for each fit.

K and a trade off along a long valley, and K is infinite while growth is exponential. So the search
uses two better-behaved numbers for the same curve. With s the time since t₀ as a share of the time
T to the last point,

    ln(N / N₀) = rise · (1 − exp(−bend · s)) / (1 − exp(−bend)),

where bend = a·T, and rise is ln(N / N₀) at the last point.
"""

from dataclasses import dataclass

import numpy as np

# The model is one of slowing growth. Faster than exponential data get the exponential limit.
_LEAST_BEND = 1e-4
# Once bend · s passes this, the curve is flat to within rounding.
_FLAT = 25.0
_STARTS = 16
_MOST_STEPS = 200
_TOLERANCE = 1e-9


@dataclass(frozen=True)
class Curves:
    """Fitted curves. Each field is a column, so that it broadcasts against a row of times."""

    N0: np.ndarray
    span: np.ndarray
    bend: np.ndarray
    rise: np.ndarray
    # The weighted sums of products of the curve's two slopes: bend², bend·rise, rise².
    information: tuple[np.ndarray, np.ndarray, np.ndarray]
    noise_variance: np.ndarray
    degrees_of_freedom: np.ndarray
    r_squared: np.ndarray

    def a(self) -> tuple[np.ndarray, np.ndarray]:
        """Return a and its standard error."""
        return self.bend / self.span, np.sqrt(self._variance(1 / self.span, 0 * self.span))

    def K(self) -> tuple[np.ndarray, np.ndarray]:
        """Return K and its standard error. Both are infinite in the exponential limit."""
        done = -np.expm1(-self.bend)
        relative = np.sqrt(self._variance(-self.rise * np.exp(-self.bend) / done**2, 1 / done))
        with np.errstate(over="ignore", invalid="ignore"):
            K = self.N0 * np.exp(self.rise / done)
            return K, np.where(np.isinf(K), np.inf, K * relative)

    def at(self, days: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Return the curve and its variance, this many days after t₀."""
        curve, by_bend, by_rise = _curve(days / self.span, self.bend, self.rise)
        return self.N0 * curve, self.N0**2 * self._variance(by_bend, by_rise)

    def _variance(self, by_bend: np.ndarray, by_rise: np.ndarray) -> np.ndarray:
        """The delta method, for a quantity with these slopes."""
        bb, br, rr = self.information
        # Totals that never move say nothing about the bend.
        left_for_bend = np.maximum(bb - br**2 / rr, 1e-100)
        spread = by_rise**2 / rr + (by_bend - by_rise * br / rr) ** 2 / left_for_bend
        return self.noise_variance / self.N0**2 * spread


def fit_curves(days: np.ndarray, counts: np.ndarray, weights: np.ndarray, N0: np.ndarray) -> Curves:
    """Fit each row of `counts`, seen `days` after t₀. A weight of zero pads a short row."""
    N0, span = N0[:, None], days[:, -1:]
    s, y = days / span, counts / N0
    most_bend = _FLAT / np.where((s > 0) & (weights > 0), s, 1).min(axis=1, keepdims=True)
    bend, rise = _best_start(s, y, weights, most_bend)
    _descend(s, y, weights, bend, rise, most_bend)

    curve, by_bend, by_rise = _curve(s, bend, rise)
    error = _sum(weights * (y - curve) ** 2)
    scatter = _sum(weights * (y - _sum(weights * y) / _sum(weights)) ** 2)
    varies = np.ptp(counts, axis=1, keepdims=True) > 0
    freedom = _sum(weights > 0) - 2
    return Curves(
        N0,
        span,
        bend,
        rise,
        information=_information(weights, by_bend, by_rise),
        noise_variance=N0**2 * error / freedom,
        degrees_of_freedom=freedom,
        r_squared=1 - error / np.where(varies, scatter, np.nan),
    )


def _sum(values: np.ndarray) -> np.ndarray:
    return values.sum(axis=1, keepdims=True)


def _shape(s: np.ndarray, bend: np.ndarray) -> np.ndarray:
    return np.expm1(-bend * s) / np.expm1(-bend)


def _curve(s: np.ndarray, bend: np.ndarray, rise: np.ndarray) -> tuple[np.ndarray, ...]:
    """Return N / N₀, and its slopes by bend and by rise."""
    shape = _shape(s, bend)
    # The cap keeps a wild trial step, or a far horizon, finite even when squared.
    curve = np.exp(np.minimum(rise * shape, 60))
    shape_by_bend = (shape * np.exp(-bend) - s * np.exp(-bend * s)) / np.expm1(-bend)
    return curve, curve * rise * shape_by_bend, curve * shape


def _information(
    weights: np.ndarray, by_bend: np.ndarray, by_rise: np.ndarray
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    return _sum(weights * by_bend**2), _sum(weights * by_bend * by_rise), _sum(weights * by_rise**2)


def _best_start(
    s: np.ndarray, y: np.ndarray, weights: np.ndarray, most_bend: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Try bends across the whole range. Given the bend, the rise is a line's slope in logs."""
    log_weights = weights * y**2
    weighted_logs = log_weights * np.log(y)
    trials = []
    for bend in np.geomspace(0.1, most_bend, _STARTS):
        shape = _shape(s, bend)
        rise = _sum(weighted_logs * shape) / _sum(log_weights * shape**2)
        trials.append((_sum(weights * (y - np.exp(rise * shape)) ** 2), bend, rise))
    errors, bends, rises = np.concatenate(trials, axis=2)
    best = errors.argmin(axis=1, keepdims=True)
    return np.take_along_axis(bends, best, axis=1), np.take_along_axis(rises, best, axis=1)


def _descend(
    s: np.ndarray,
    y: np.ndarray,
    weights: np.ndarray,
    bend: np.ndarray,
    rise: np.ndarray,
    most_bend: np.ndarray,
) -> None:
    """Improve `bend` and `rise` in place by Gauss-Newton steps, shortening any that fails."""
    stride = np.ones_like(bend)
    rows = np.arange(len(bend))
    for _ in range(_MOST_STEPS):
        w, old_bend, old_rise = weights[rows], bend[rows], rise[rows]
        curve, by_bend, by_rise = _curve(s[rows], old_bend, old_rise)
        residual = y[rows] - curve
        bb, br, rr = _information(w, by_bend, by_rise)
        bend_pull, rise_pull = _sum(w * residual * by_bend), _sum(w * residual * by_rise)

        step = (bend_pull - rise_pull * br / rr) / np.maximum(bb - br**2 / rr, 1e-100)
        step = np.clip(old_bend + step, _LEAST_BEND, most_bend[rows]) - old_bend
        new_bend = old_bend + stride[rows] * step
        new_rise = old_rise + stride[rows] * (rise_pull - br * step) / rr

        new_curve = np.exp(np.minimum(new_rise * _shape(s[rows], new_bend), 60))
        better = _sum(w * (y[rows] - new_curve) ** 2) < _sum(w * residual**2)
        bend[rows] = np.where(better, new_bend, old_bend)
        rise[rows] = np.where(better, new_rise, old_rise)
        stride[rows] = np.where(better, np.minimum(2 * stride[rows], 1), stride[rows] / 8)

        moved = abs(new_bend - old_bend) / (1 + old_bend) + abs(new_rise - old_rise)
        rows = rows[moved[:, 0] > _TOLERANCE]
        if not len(rows):
            break
