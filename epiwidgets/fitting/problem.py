"""A model, data and a loss, joined into functions of many parameter sets at once."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any, Self

import numpy as np

from epiwidgets.errors import InputError
from epiwidgets.fitting.losses import Loss, Points
from epiwidgets.fitting.observations import Observations
from epiwidgets.fitting.space import SHIFT, Space
from epiwidgets.models.base import BaseModel

_MOST_STEPS = 2048


@dataclass(frozen=True, eq=False)
class Problem:
    """What the optimisers work on.

    Attributes:
        days: Each row's days since the first.
        steps: The batched solver's number of steps. With None, each parameter set goes to the
            adaptive solver in turn: slow, but right for stiff models.
        correction: The adaptive solver's points less the batched one's, near the optimum.
    """

    model: BaseModel
    data: Observations
    days: np.ndarray
    points: Points
    space: Space
    loss: Loss
    steps: int | None = None
    correction: Any = field(default=0.0)

    def model_at(self, values: Mapping[str, float]) -> BaseModel:
        """Return the model with these values. Its day 0 lies `shift` days before the first row."""
        return self.model.with_values(self._unshifted(values))

    def exact_curves(self, values: Mapping[str, float], days: np.ndarray) -> dict[str, np.ndarray]:
        """Return each series for one parameter set, from the adaptive solver."""
        model = self.model.batch(self._unshifted(values))
        return model.predict(days + values.get(SHIFT, 0.0))

    def curves(self, points: np.ndarray, days: np.ndarray) -> dict[str, np.ndarray]:
        """Return each series by day and parameter set. Days may run beyond the data."""
        if self.steps is None:
            each = [self._curves_or_nan(point, days) for point in points]
            return {name: np.column_stack([one[name] for one in each]) for name in each[0]}
        values = self.space.values(points)
        model = self.model.batch(self._unshifted(values))
        times = days + self.space.fixed.get(SHIFT, 0.0)
        if SHIFT in self.space.names:
            latest = self.space.axes[self.space.names.index(SHIFT)].limits[1]
            times = np.arange(np.ceil(days[-1] + latest) + 3)
        curves = model.predict(times, round(self.steps * max(times[-1] / self.days[-1], 1)))
        shape = (len(times), len(points))
        curves = {name: np.broadcast_to(curve, shape) for name, curve in curves.items()}
        if SHIFT in self.space.names:
            return _between_days(curves, days[:, None] + values[SHIFT])
        return curves

    def expected(self, points: np.ndarray) -> np.ndarray:
        """Return what each parameter set expects of every observed point."""
        with np.errstate(all="ignore"):
            return self.points.pick(self.curves(points, self.days)) + self.correction

    def exact(self, point: np.ndarray) -> np.ndarray:
        """Return what one parameter set expects, from the adaptive solver."""
        with np.errstate(all="ignore"):
            return self.points.pick(self._curves_or_nan(point, self.days))

    def residuals(self, points: np.ndarray, _members: np.ndarray | None = None) -> np.ndarray:
        """Return a row of residuals for each parameter set."""
        with np.errstate(all="ignore"):
            return self.loss.residuals(self.points.observed, self.expected(points))

    def cost(self, points: np.ndarray) -> np.ndarray:
        """Return what the fit minimises, for each parameter set."""
        return sum_of_squares(self.residuals(points))

    def cost_of(self, expected: np.ndarray) -> float:
        """Return what the fit minimises, given what a model expects."""
        with np.errstate(all="ignore"):
            return float(sum_of_squares(self.loss.residuals(self.points.observed, expected)))

    def finer(self) -> Self:
        """Return this problem with twice the steps, or with the adaptive solver if that is many."""
        steps = 2 * self.steps if self.steps and self.steps < _MOST_STEPS else None
        return replace(self, steps=steps, correction=0.0)

    def corrected(self, point: np.ndarray, exact: np.ndarray) -> Self:
        """Return this problem with enough steps at `point`, and no error left there."""
        problem, observed = replace(self, correction=0.0), self.points.observed
        with np.errstate(all="ignore"):
            target = self.loss.residuals(observed, exact)
            # The solver's error must be small beside the misfit, or else tiny beside the data.
            tiny = sum_of_squares(self.loss.residuals(observed, 1.001 * observed))
            allowed = max(0.02 * sum_of_squares(target), tiny)
            while problem.steps is not None:
                rough = problem.expected(point[None])[0]
                if sum_of_squares(self.loss.residuals(observed, rough) - target) <= allowed:
                    return replace(problem, correction=exact - rough)
                problem = problem.finer()
        return problem

    def _unshifted(self, values: Mapping[str, Any]) -> dict[str, Any]:
        shift, declared = values.get(SHIFT, 0.0), self.space.declared
        return {
            name: value + shift if declared[name].date else value
            for name, value in values.items()
            if name != SHIFT
        }

    def _curves_or_nan(self, point: np.ndarray, days: np.ndarray) -> dict[str, np.ndarray]:
        values = {name: float(value) for name, value in self.space.values(point).items()}
        try:
            return self.exact_curves(values, days)
        except InputError:
            # A search is bound to meet parameter sets that cannot be solved. They simply lose.
            return {name: np.full(len(days), np.nan) for name in self.model.observed}


def sum_of_squares(residuals: np.ndarray) -> np.ndarray:
    """Add up the squares along the last axis. A wild parameter set gets infinity, never NaN."""
    with np.errstate(all="ignore"):
        total = np.einsum("...i,...i->...", residuals, residuals)
    return np.where(total < 1e200, total, np.inf)


def _between_days(curves: dict[str, np.ndarray], times: np.ndarray) -> dict[str, np.ndarray]:
    """Read daily curves at each parameter set's own times, by a cubic through four days."""
    first = np.maximum(times.astype(int) - 1, 0)
    x, sets = times - first, np.arange(times.shape[1])
    weights = [
        np.prod([(x - other) / (node - other) for other in range(4) if other != node], axis=0)
        for node in range(4)
    ]
    return {
        name: np.sum([w * curve[first + node, sets] for node, w in enumerate(weights)], axis=0)
        for name, curve in curves.items()
    }
