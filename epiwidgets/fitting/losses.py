"""How far a model is from the data: least squares on totals, or a likelihood on new counts.

Each loss gives residuals whose squares add up to what the fit minimises, so one optimiser serves
all three. Arrays of points have a row for each parameter set.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any, ClassVar, Self

import numpy as np

from epiwidgets.data.quirks import CUMULATIVE
from epiwidgets.errors import InputError, suggest

# A case on a day when the model expects none is a great surprise, but not an infinite one.
_LEAST_MEAN = 1e-6


class Points:
    """The numbers that a fit compares: the known totals, or the rises between them.

    Attributes:
        rows: For each series, the row of the outbreak that each point belongs to.
        observed: All the points, one series after another.
        falls: How many negative counts were left out.
    """

    def __init__(self, counts: Mapping[str, np.ndarray], *, new: bool) -> None:
        self.rows: dict[str, np.ndarray] = {}
        self._since: dict[str, np.ndarray] = {}
        self.falls = 0
        for series, values in counts.items():
            rows = np.flatnonzero(~np.isnan(values))
            if new and series in CUMULATIVE:
                kept = np.diff(values[rows]) >= 0
                self._since[series], rows = rows[:-1][kept], rows[1:][kept]
                self.falls += int((~kept).sum())
            elif new:
                rows = rows[values[rows] >= 0]
            self.rows[series] = rows
        self.observed = self.pick(counts)

    def pick(self, curves: Mapping[str, np.ndarray]) -> np.ndarray:
        """Return the same points of a model's curves."""
        parts = [
            curves[series][rows] - curves[series][self._since[series]]
            if series in self._since
            else curves[series][rows]
            for series, rows in self.rows.items()
        ]
        return np.concatenate(parts).T

    def split(self, points: np.ndarray) -> dict[str, np.ndarray]:
        """Return each series' share of a flat array of points."""
        ends = np.cumsum([len(rows) for rows in self.rows.values()])
        return dict(zip(self.rows, np.split(points, ends[:-1]), strict=True))


@dataclass(frozen=True)
class Squares:
    """The papers' least squares. As a likelihood: independent normal errors of one size."""

    name: ClassVar = "squares"
    description: ClassVar = "least squares on totals"
    on_new_counts: ClassVar = False
    noise_parameters: ClassVar = 1

    variance: float = 1.0

    def residuals(self, observed: np.ndarray, expected: np.ndarray) -> np.ndarray:
        """Return the signed misfit of each point."""
        return observed - expected

    def tuned(self, observed: np.ndarray, expected: np.ndarray) -> Self:
        """Return this loss with the size of the noise that best explains the misfit."""
        return replace(self, variance=max(float(np.mean((observed - expected) ** 2)), 1e-300))

    def log_likelihood(self, observed: np.ndarray, expected: np.ndarray) -> float:
        """Return the logarithm of the chance of these observations."""
        misfit = float(np.sum((observed - expected) ** 2)) / self.variance
        return -(misfit + len(observed) * math.log(2 * math.pi * self.variance)) / 2

    def draw(self, expected: np.ndarray, rng: np.random.Generator) -> np.ndarray:
        """Return observations that might have been made."""
        return rng.normal(expected, math.sqrt(self.variance))


@dataclass(frozen=True)
class Poisson:
    """New counts whose variance equals their mean."""

    name: ClassVar = "poisson"
    description: ClassVar = "a Poisson likelihood on new counts"
    on_new_counts: ClassVar = True
    noise_parameters: ClassVar = 0
    variance: ClassVar = 1.0

    def residuals(self, observed: np.ndarray, expected: np.ndarray) -> np.ndarray:
        """Return the deviance residuals."""
        mean = _mean(expected)
        return _signed_root(observed - mean, _y_log_ratio(observed, mean) - observed + mean)

    def tuned(self, observed: np.ndarray, expected: np.ndarray) -> Self:
        """Return this loss, which has nothing to tune."""
        return self

    def log_likelihood(self, observed: np.ndarray, expected: np.ndarray) -> float:
        """Return the logarithm of the chance of these observations."""
        mean = _mean(expected)
        return float(np.sum(observed * np.log(mean) - mean - _log_gamma(observed + 1)))

    def draw(self, expected: np.ndarray, rng: np.random.Generator) -> np.ndarray:
        """Return observations that might have been made."""
        return rng.poisson(np.clip(expected, 0, 1e15)).astype(float)

    def chance_up_to(self, counts: np.ndarray, expected: np.ndarray) -> np.ndarray:
        """Return the chance of a count no larger than each of these."""
        from scipy.special import gammaincc

        return gammaincc(counts + 1, _mean(expected))


@dataclass(frozen=True)
class NegativeBinomial:
    """New counts with variance μ + μ²/k. The smaller the dispersion k, the noisier they are."""

    name: ClassVar = "negative-binomial"
    description: ClassVar = "a negative-binomial likelihood on new counts"
    on_new_counts: ClassVar = True
    noise_parameters: ClassVar = 1
    variance: ClassVar = 1.0

    dispersion: Any = 3.0

    def residuals(self, observed: np.ndarray, expected: np.ndarray) -> np.ndarray:
        """Return the deviance residuals."""
        mean, k = _mean(expected), self.dispersion
        rest = (observed + k) * np.log1p((observed - mean) / (mean + k))
        return _signed_root(observed - mean, _y_log_ratio(observed, mean) - rest)

    def tuned(self, observed: np.ndarray, expected: np.ndarray) -> Self:
        """Return this loss with the most likely dispersion."""
        low, high = -5.0, 12.0
        for _ in range(6):
            grid = np.linspace(low, high, 13)
            chances = _negative_binomial(observed, expected, np.exp(grid)[:, None])
            best = int(chances.argmax())
            low, high = grid[max(best - 1, 0)], grid[min(best + 1, 12)]
        return replace(self, dispersion=math.exp(grid[best]))

    def log_likelihood(self, observed: np.ndarray, expected: np.ndarray) -> float:
        """Return the logarithm of the chance of these observations."""
        return float(_negative_binomial(observed, expected, self.dispersion))

    def draw(self, expected: np.ndarray, rng: np.random.Generator) -> np.ndarray:
        """Return observations that might have been made."""
        scale = np.maximum(expected, 0) / self.dispersion
        return Poisson().draw(rng.gamma(self.dispersion, scale), rng)

    def chance_up_to(self, counts: np.ndarray, expected: np.ndarray) -> np.ndarray:
        """Return the chance of a count no larger than each of these."""
        from scipy.special import betainc

        k = self.dispersion
        return betainc(k, counts + 1, k / (k + _mean(expected)))


Loss = Squares | Poisson | NegativeBinomial
LOSSES: dict[str, Loss] = {loss.name: loss for loss in (Squares(), Poisson(), NegativeBinomial())}


def loss_named(name: str) -> Loss:
    """Return the loss that `fit(loss=name)` asks for."""
    if not isinstance(name, str) or name not in LOSSES:
        raise InputError(f"There is no loss called {name!r}. {suggest(name, LOSSES)}")
    return LOSSES[name]


def _mean(expected: np.ndarray) -> np.ndarray:
    return np.maximum(expected, 0) + _LEAST_MEAN


def _log_gamma(x: Any) -> Any:
    from scipy.special import gammaln

    return gammaln(x)


def _negative_binomial(observed: np.ndarray, expected: np.ndarray, k: Any) -> np.ndarray:
    mean = _mean(expected)
    ways = _log_gamma(observed + k) - _log_gamma(k) - _log_gamma(observed + 1)
    return np.sum(ways - k * np.log1p(mean / k) - observed * np.log1p(k / mean), axis=-1)


def _y_log_ratio(observed: np.ndarray, mean: np.ndarray) -> np.ndarray:
    return observed * np.log(np.where(observed > 0, observed, 1) / mean)


def _signed_root(sign: np.ndarray, half_deviance: np.ndarray) -> np.ndarray:
    return np.copysign(np.sqrt(2 * np.abs(half_deviance)), sign)
