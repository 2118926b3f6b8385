"""`fit_regimes`: two joined lines through new cases against total cases, on log-log axes."""

import html
import math
import numbers
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Self

import numpy as np
import pandas as pd
from scipy.special import stdtrit

from epiwidgets import text
from epiwidgets.data.outbreak import Outbreak
from epiwidgets.errors import InputError
from epiwidgets.fitting.display import paragraphs
from epiwidgets.fitting.growth_points import GrowthPoints, growth_points
from epiwidgets.fitting.scenarios import Scenarios, levelling_curve, run_scenarios
from epiwidgets.models.growth import GeneralisedGrowth, GrowthCurve

_LEVEL = 0.95
_RESAMPLES = 999


@dataclass(frozen=True, eq=False, repr=False)
class Regimes:
    """The result of `ew.fit_regimes`.

    Attributes:
        points: The dots that were fitted: their `dates`, `total` and `new`.
        break_cases: The total at which the two lines meet.
        interval: The 95 % interval of the best break, in cases.
        p_value: How often one line plus noise would seem to bend as much.
    """

    points: GrowthPoints
    break_cases: float
    interval: tuple[float, float]
    p_value: float

    @property
    def break_date(self) -> pd.Timestamp:
        """The day on which the total reached the break."""
        return self.points.date_of(self.break_cases)

    @property
    def date_interval(self) -> tuple[pd.Timestamp, pd.Timestamp]:
        """The days on which the total reached the ends of `interval`."""
        return self.points.date_of(self.interval[0]), self.points.date_of(self.interval[1])

    @property
    def slopes(self) -> tuple[float, float]:
        """The exponent p before the break, and after it. Below 0, new cases are falling."""
        return float(self._lines[1]), float(self._lines[2])

    @property
    def rates(self) -> tuple[float, float]:
        """The rate r of each line, new cases = r·C^p."""
        with np.errstate(over="ignore"):
            before, after = np.exp(self._lines[0] - self._lines[1:] * math.log(self.break_cases))
        return float(before), float(after)

    @property
    def squared_error(self) -> float:
        """The sum of the squared gaps between dots and lines, in natural logarithms."""
        return float(np.sum(np.log(self.points.new / self.new_cases(self.points.total)) ** 2))

    @property
    def warnings(self) -> tuple[str, ...]:
        """Reasons not to trust the break, in plain words."""
        found = []
        first, last = _allowed(self.points.total)
        if self.p_value > 1 - _LEVEL:
            found.append("One line fits about as well as two: these data show no clear break.")
        elif self.interval[0] <= first * 1.001 or self.interval[1] >= last / 1.001:
            found.append("The interval reaches the edge of the data, so the break may lie beyond.")
        if self.slopes[0] > 1.5:
            found.append(
                "The first line is far steeper than exponential growth. That suggests testing "
                "catching up, not spread. Start from more cases."
            )
        return tuple(found)

    def new_cases(self, total: Any) -> Any:
        """Return the new cases a day that the two lines give at a total."""
        return np.exp(_design(total, self.break_cases) @ self._lines)

    def with_break(self, cases: float) -> Self:
        """Return the best two lines that meet at this total instead."""
        low, high = self.points.total.min(), self.points.total.max()
        if not (isinstance(cases, numbers.Real) and low < float(cases) < high):
            raise InputError(
                f"A break at {cases!r} cases leaves a line with no dots. "
                f"Put it between {text.count(low)} and {text.count(high)}."
            )
        return replace(self, break_cases=float(cases))

    def scenarios(
        self, days: int = 15, *, upper: GrowthCurve | None = None, lower: GrowthCurve | None = None
    ) -> Scenarios:
        """Carry two growth curves on from the last reported total.

        Args:
            days: How far ahead.
            upper: By default the steeper of the two lines, which never levels off.
            lower: By default the generalised Richards map that best fits the dots.
        """
        upper = self._unchecked if upper is None else upper
        lower = levelling_curve(self.points) if lower is None else lower
        return run_scenarios(self.points, days, upper, lower)

    @property
    def _unchecked(self) -> GeneralisedGrowth:
        """The steeper line as a daily map, levelled if it falls: growth as if nothing slowed it."""
        p = max(*self.slopes, 0)
        r = math.exp(self._lines[0] - p * math.log(self.break_cases))
        return GeneralisedGrowth(r, p, discrete=True)

    @cached_property
    def _lines(self) -> np.ndarray:
        """The logarithm of new cases at the break, and the two slopes."""
        design = _design(self.points.total, self.break_cases)
        return np.linalg.lstsq(design, np.log(self.points.new), rcond=None)[0]

    def _sentences(self) -> list[str]:
        cases = " to ".join(map(text.count, self.interval))
        dates = " to ".join(map(text.day, self.date_interval))
        return [
            f"{self.points.outbreak.name}: the slope p goes from {self.slopes[0]:.2f} to "
            f"{self.slopes[1]:.2f} at {text.count(self.break_cases)} cases, reached on "
            f"{text.day(self.break_date, year=True)}.",
            f"95 % interval of the best break: {cases} cases, {dates}.",
            *self.points.notes,
        ]

    def __repr__(self) -> str:
        return "\n".join([*self._sentences(), *(f"Warning: {each}" for each in self.warnings)])

    def _repr_html_(self) -> str:
        headline, *notes = self._sentences()
        return f"<p><b>{html.escape(headline)}</b></p>{paragraphs(notes, self.warnings)}"


def fit_regimes(outbreak: Outbreak, *, least: float = 30, seed: int = 0) -> Regimes:
    """Find where growth changes from one power law, new cases = r·C^p, to another.

    Each total is paired with the new cases that follow it, and two joined lines are fitted to
    their logarithms by least squares. Days with no new cases or a falling total are left out.

    Args:
        outbreak: Its confirmed cases. Choose the period with `outbreak.between(start, end)`.
        least: The smallest total to use. Below it, chance and imported cases hide the pattern.
        seed: For the resampling behind `p_value`.
    """
    if not (isinstance(seed, numbers.Integral) and int(seed) >= 0):
        raise InputError(f"seed is {seed!r}. Give a whole number, 0 or more.")
    points = growth_points(outbreak, least)
    x, y = np.log(points.total), np.log(points.new)
    first, last = np.log(_allowed(points.total))
    # The error has a corner at every dot, so the dots are tried as well as an even grid.
    breaks = np.union1d(np.linspace(first, last, 600), x[(first <= x) & (x <= last)])

    # What one line leaves unexplained, and the unit shape that each break would add to that line.
    line = np.linalg.qr(np.column_stack([np.ones_like(x), x]))[0]
    gaps = y - line @ (line.T @ y)
    bends = np.maximum(x[:, None] - breaks, 0)
    bends -= line @ (line.T @ bends)
    bends /= np.linalg.norm(bends, axis=0)
    gains = (gaps @ bends) ** 2
    best = gains.argmax()
    if gaps @ gaps < 1e-18:
        return Regimes(points, math.exp(breaks[best]), _allowed(points.total), 1.0)

    # Flipping the gaps' signs at random keeps their sizes and destroys any real bend.
    noise = gaps[:, None] * np.random.default_rng(seed).choice([-1, 1], (len(x), _RESAMPLES))
    noise -= line @ (line.T @ noise)
    by_chance = ((bends.T @ noise) ** 2).max(axis=0) * (gaps @ gaps)
    as_large = np.sum(by_chance >= gains[best] * (noise**2).sum(axis=0))

    allowance = _allowance(gaps - bends[:, best] * (gaps @ bends[:, best]))
    low, high = np.exp(breaks[gains >= gains[best] - allowance][[0, -1]]).tolist()
    p_value = float(1 + as_large) / (1 + _RESAMPLES)
    return Regimes(points, float(np.exp(breaks[best])), (low, high), p_value)


def _allowed(total: np.ndarray) -> tuple[float, float]:
    """Return the first and last break that leave each line three dots."""
    first, last = np.unique(total)[[2, -3]].tolist()
    return first, last


def _allowance(residuals: np.ndarray) -> float:
    """Return how much worse than the best a break may fit and still be in the interval."""
    error, freedom = max(residuals @ residuals, 1e-300), len(residuals) - 4
    # Neighbouring days that err together count as fewer independent days.
    together = np.clip(residuals[1:] @ residuals[:-1] / error, 0, 0.95)
    t = stdtrit(freedom, (1 + _LEVEL) / 2)
    return float(t**2 * error / freedom * (1 + together) / (1 - together))


def _design(total: Any, break_cases: float) -> np.ndarray:
    beyond = np.log(np.divide(total, break_cases))
    return np.stack([np.ones_like(beyond), np.minimum(beyond, 0), np.maximum(beyond, 0)], axis=-1)
