"""Fits to several windows of one outbreak that all begin on its first row, searched together.

The windows share each call to the solver and nothing else. Every one has its own starting points,
limits and noise, and is blind to the rows after its end.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from epiwidgets.fitting.descent import Descent, descend
from epiwidgets.fitting.losses import Loss, NegativeBinomial
from epiwidgets.fitting.problem import Problem, sum_of_squares
from epiwidgets.fitting.search import Solution, rough_steps
from epiwidgets.fitting.space import Space

_SCOUTS = 24


class Windows:
    """Problems that differ only in their last row, the longest last."""

    def __init__(self, problems: Sequence[Problem]) -> None:
        self.problems, longest = problems, problems[-1]
        axes = [
            replace(axis, limits=(min(low), max(high)))
            for index, axis in enumerate(longest.space.axes)
            for low, high in [zip(*(p.space.axes[index].limits for p in problems), strict=True)]
        ]
        space = Space(axes, longest.space.fixed, longest.space.declared)
        self.shared = replace(longest, space=space, steps=rough_steps(longest))
        rows = np.concatenate(list(longest.points.rows.values()))
        self.known = np.array([rows < len(each.days) for each in problems])
        self.lower = np.array([self._shared(p, p.space.lower) for p in problems])
        self.upper = np.array([self._shared(p, p.space.upper) for p in problems])
        self.losses: list[Loss] = [each.loss for each in problems]
        self._best = self.lower

    def solve(self, guesses: Sequence[np.ndarray]) -> list[Solution]:
        """Return the best fit to each window, given the points that each would try first."""
        count, size = self.lower.shape
        groups = 4 * max(size - 3, 1)
        scouts = np.array([
            self._shared(each, each.space.sample((groups, _SCOUTS), np.random.default_rng(0)))
            for each in self.problems
        ])  # fmt: skip
        costs = [
            sum_of_squares(
                self._residuals(own.reshape(-1, size), np.full(groups * _SCOUTS, window))
            )
            for window, own in enumerate(scouts)
        ]
        chosen = np.reshape(costs, (count, groups, _SCOUTS)).argmin(axis=2)
        starts = np.take_along_axis(scouts, chosen[..., None, None], axis=2)[:, :, 0]
        hinted = [self._shared(p, own[-1:]) for p, own in zip(self.problems, guesses, strict=True)]
        ends = self._descend(np.hstack([starts, hinted]), tolerance=1e-4, rounds=10 * size)
        rough = self.shared.steps or 0
        self.shared = replace(self.shared, steps=3 * rough)
        for _ in range(2 if isinstance(self.shared.loss, NegativeBinomial) else 1):
            self._tune(ends.points)
            ends = self._descend(ends.points[:, None], tolerance=1e-6, rounds=30)
        self._best, expected = ends.points, self._tune(ends.points)
        return [self._solution(window, ends, expected[window], rough) for window in range(count)]

    def curves(self, days: np.ndarray) -> dict[str, np.ndarray]:
        """Return each series by day and window, once they are solved."""
        with np.errstate(all="ignore"):
            return self.shared.curves(self._best, days)

    def _solution(self, window: int, ends: Descent, expected: np.ndarray, steps: int) -> Solution:
        """Return one window's fit in its own terms, with few steps and their error taken out."""
        problem, shared = self.problems[window], self.shared.space
        point = _moved(ends.points[window], shared, problem.space)
        steps = max(round(steps * problem.days[-1] / self.shared.days[-1]), 8)
        problem = replace(problem, loss=self.losses[window], steps=steps)
        problem = problem.corrected(point, expected[self.known[window]])
        stretch = [
            1 if own.log else own.value(1) / other.value(1)
            for own, other in zip(problem.space.axes, shared.axes, strict=True)
        ]
        curvature = ends.curvature[window] * np.outer(stretch, stretch)
        cost = ends.costs[window : window + 1]
        return Solution(problem, point[None], cost, bool(ends.converged[window]), curvature)

    def _descend(self, starts: np.ndarray, tolerance: float, rounds: int) -> Descent:
        """Return each window's winner, from starts by window, member and coordinate."""
        count, members, size = starts.shape
        team = np.repeat(np.arange(count), members)
        ends = descend(
            lambda points, who: self._residuals(points, team[who]), starts.reshape(-1, size),
            self.lower[team], self.upper[team],
            tolerance=tolerance, rounds=rounds, race=members > 1, teams=team,
        )  # fmt: skip
        return ends.winners(members)

    def _residuals(self, points: np.ndarray, windows: np.ndarray) -> np.ndarray:
        loss = self.shared.loss
        if isinstance(loss, NegativeBinomial):
            each = np.array([getattr(own, "dispersion", 0) for own in self.losses])
            loss = NegativeBinomial(each[windows, None])
        return np.where(self.known[windows], replace(self.shared, loss=loss).residuals(points), 0)

    def _tune(self, points: np.ndarray) -> np.ndarray:
        expected = self.shared.expected(points)
        self.losses = [
            each.loss.tuned(each.points.observed, row[known])
            for each, row, known in zip(self.problems, expected, self.known, strict=True)
        ]
        return expected

    def _shared(self, problem: Problem, points: np.ndarray) -> np.ndarray:
        return _moved(points, problem.space, self.shared.space)


def _moved(points: np.ndarray, source: Space, target: Space) -> np.ndarray:
    """Return the same parameter values in another space's coordinates."""
    pairs = enumerate(zip(source.axes, target.axes, strict=True))
    return np.stack([new.coordinate(old.value(points[..., i])) for i, (old, new) in pairs], axis=-1)
