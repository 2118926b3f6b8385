"""The ways of searching for the best parameters, and the check that ends each of them."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from epiwidgets.errors import InputError
from epiwidgets.fitting.descent import Descent, Watcher, descend
from epiwidgets.fitting.evolution import evolve
from epiwidgets.fitting.losses import NegativeBinomial
from epiwidgets.fitting.problem import Problem

_ROUGH_STEPS = (16, 48)
_DAYS_A_ROUGH_STEP = 2.5
_SHORT_PERIOD, _STEPS_FOR_DATES = 28, 56


@dataclass(frozen=True, eq=False)
class Solution:
    """The end of a search: each run's point and cost, and the problem as it was last solved."""

    problem: Problem
    points: np.ndarray
    costs: np.ndarray
    converged: bool
    curvature: np.ndarray

    @property
    def best(self) -> np.ndarray:
        """The point of least cost."""
        return self.points[self.costs.argmin()]

    @property
    def on_bound(self) -> np.ndarray:
        """For each free parameter: -1 on its lower bound, 1 on its upper, and otherwise 0."""
        space = self.problem.space
        return 1 * (self.best >= space.upper - 1e-3) - (self.best <= space.lower + 1e-3)

    @property
    def loose(self) -> np.ndarray:
        """For each free parameter: whether the cost barely changes along it, short of a bound."""
        inside = self.on_bound == 0
        bends, directions = np.linalg.eigh(self.curvature[np.ix_(inside, inside)])
        variance = self.problem.loss.variance
        errors = np.zeros(len(inside))
        errors[inside] = np.sqrt(directions**2 @ (variance / np.maximum(bends, 1e-6 * variance)))
        # One unit is a factor of e, or a quarter of a range that is not logarithmic.
        return errors > 0.7

    @property
    def overdispersed(self) -> bool:
        """Whether a Poisson fit's counts scatter far more than it assumes."""
        count = len(self.problem.points.observed)
        return self.problem.loss.name == "poisson" and self.costs.min() > 2 * count + 10


@dataclass(frozen=True)
class Search:
    """One search's settings. Each method is one of the functions in `METHODS`."""

    guesses: np.ndarray
    runs: int
    rng: np.random.Generator
    watch: Watcher | None


def rough_steps(problem: Problem) -> int:
    """Return a number of steps that is enough to tell good fits from bad in most epidemics."""
    steps = int(np.clip(problem.days[-1] / _DAYS_A_ROUGH_STEP, *_ROUGH_STEPS))
    return max(steps, int(problem.days[-1] / 8))


def with_rough_steps(problem: Problem) -> Problem:
    """Return the problem with the fewest steps that can follow a fair share of likely models."""
    problem = replace(problem, steps=rough_steps(problem))
    sample = problem.space.sample((24,), np.random.default_rng(0))
    while problem.steps is not None:
        expected = problem.expected(sample)
        # Too long a step shows as overflow, or as a swing far below zero.
        sane = expected.min(axis=1) >= -0.01 * expected.max(axis=1)
        if np.mean(sane & np.isfinite(expected).all(axis=1)) >= 0.25:
            break
        problem = problem.finer()
    return problem


def multistart(problem: Problem, search: Search) -> Solution:
    """Scatter points over the likely ranges, and descend from the best of them together."""
    solutions = [_one_multistart(problem, search) for _ in range(search.runs)]
    if search.runs == 1:
        return solutions[0]
    return confirm(problem, np.array([each.best for each in solutions]))


def _one_multistart(problem: Problem, search: Search) -> Solution:
    space, size = problem.space, len(problem.space.axes)
    groups = 2 if problem.steps is None else 16 * max(size - 4, 1)
    # Each group sends its own best: the best few of all would crowd into one valley.
    sample = space.sample((groups, 32), search.rng)
    starts = evolve(
        problem.cost, sample, space.lower, space.upper, search.rng,
        generations=0 if problem.steps is None else 2, tolerance=0, watch=search.watch,
    )  # fmt: skip
    ends = _descend(
        problem, np.vstack([starts, search.guesses]),
        tolerance=1e-5, rounds=15 * size, race=True, watch=search.watch,
    )  # fmt: skip
    order = ends.costs.argsort()
    close = order[ends.costs[order] <= 1.2 * ends.costs.min()]
    solution = confirm(problem, ends.points[close[:size]], race=True)
    return replace(solution, points=solution.best[None], costs=solution.costs.min(keepdims=True))


def evolution(problem: Problem, search: Search) -> Solution:
    """Run differential evolution, then let each run's best member descend to the very bottom."""
    space, size = problem.space, len(problem.space.axes)
    members = max(5 * size, 12, 60 // search.runs) * (2 if size > 5 else 1)
    best = evolve(
        problem.cost, space.sample((search.runs, members), search.rng), space.lower, space.upper,
        search.rng, generations=15 * size, tolerance=0.1, watch=search.watch,
    )  # fmt: skip
    return confirm(problem, _descend(problem, best, tolerance=1e-4).points)


def scipy_evolution(problem: Problem, search: Search) -> Solution:
    """Run SciPy's differential evolution, and polish as `evolution` does."""
    from scipy.optimize import differential_evolution

    def report(intermediate_result: Any) -> None:
        if search.watch:
            search.watch(intermediate_result.population, intermediate_result.population_energies)

    space = problem.space
    with np.errstate(all="ignore"):
        results = [
            differential_evolution(
                lambda columns: problem.cost(columns.T), np.c_[space.lower, space.upper],
                init=space.sample((15 * len(space.axes),), search.rng), rng=search.rng,
                vectorized=True, updating="deferred", polish=False, callback=report,
            )
            for _ in range(search.runs)
        ]  # fmt: skip
    return confirm(problem, np.array([result.x for result in results]))


def nelder_mead(problem: Problem, search: Search) -> Solution:
    """Run SciPy's simplex from the model's own values. It is local, and may stop in any dip."""
    from scipy.optimize import minimize

    def cost(point: np.ndarray) -> float:
        return float(np.log(problem.cost_of(problem.exact(point)) + 1e-300))

    def report(intermediate_result: Any) -> None:
        if search.watch:
            search.watch(intermediate_result.x[None], np.exp([intermediate_result.fun]))

    def simplex(start: np.ndarray) -> Any:
        inwards = np.where(start > (space.lower + space.upper) / 2, -0.3, 0.3)
        corners = start + inwards * np.eye(len(start) + 1, len(start), k=-1)
        with np.errstate(all="ignore"):
            return minimize(
                cost, start, method="Nelder-Mead", bounds=np.c_[space.lower, space.upper],
                callback=report, options={"initial_simplex": corners, "fatol": 1e-6},
            )  # fmt: skip

    space = problem.space
    starts = [search.guesses[0], *space.sample((search.runs,), search.rng)[1:]]
    results = [simplex(start) for start in starts]
    if isinstance(problem.loss, NegativeBinomial):
        # The dispersion is only known once there is a curve, so a second pass follows.
        problem = _tuned(problem, _solvable(problem, min(results, key=lambda r: r.fun).x))
        results = [simplex(result.x) for result in results]
    best = min(results, key=lambda result: result.fun)
    exact = _solvable(problem, best.x)
    problem = _tuned(problem, exact).corrected(best.x, exact)
    curvature = _descend(problem, best.x[None], rounds=0).curvature[0]
    points, costs = np.array([r.x for r in results]), np.exp([r.fun for r in results])
    return Solution(problem, points, costs, bool(best.success), curvature)


def confirm(problem: Problem, points: np.ndarray, *, race: bool = False) -> Solution:
    """Descend until the adaptive solver agrees that the best point is as good as it seems."""
    dated = any(problem.space.declared[name].date for name in problem.space.names)
    if dated and problem.steps and problem.days[-1] < _SHORT_PERIOD:
        # A sudden measure leaves a ripple at each step of the solver. With few reports, a descent
        # can come to rest in one.
        problem = replace(problem, steps=max(problem.steps, _STEPS_FOR_DATES))
    best = points[problem.cost(points).argmin() if len(points) > 1 and not race else 0]
    exact = _solvable(problem, best)
    for attempt in range(8):
        problem = _tuned(problem, exact).corrected(best, exact)
        ends = _descend(problem, points, race=race, rounds=100)
        winner = ends.costs.argmin()
        points, best = ends.points, ends.points[winner]
        exact = _solvable(problem, best)
        slack = 1e-4 * ends.costs[winner] + problem.cost_of(problem.points.observed * (1 + 1e-6))
        agreed = abs(_tuned(problem, exact).cost_of(exact) - ends.costs[winner]) <= slack
        # A long, narrow valley can outlast one descent.
        if agreed and (ends.converged[winner] or attempt >= 2):
            break
    converged = bool(agreed and ends.converged[winner])
    return Solution(_tuned(problem, exact), points, ends.costs, converged, ends.curvature[winner])


def _descend(problem: Problem, starts: np.ndarray, **options: Any) -> Descent:
    return descend(problem.residuals, starts, problem.space.lower, problem.space.upper, **options)


def _tuned(problem: Problem, exact: np.ndarray) -> Problem:
    return replace(problem, loss=problem.loss.tuned(problem.points.observed, exact))


def _solvable(problem: Problem, point: np.ndarray) -> np.ndarray:
    exact = problem.exact(point)
    if not np.isfinite(problem.cost_of(exact)):
        raise InputError(
            f"{type(problem.model).__name__} grows without limit for the values tried. "
            "Narrow the bounds, change the fixed values, or fit a shorter period."
        )
    return exact


METHODS: dict[str, Callable[[Problem, Search], Solution]] = {
    "multistart": multistart,
    "evolution": evolution,
    "scipy-evolution": scipy_evolution,
    "nelder-mead": nelder_mead,
}
