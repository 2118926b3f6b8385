"""Differential evolution (Storn and Price 1997), with all runs advancing as one array."""

from collections.abc import Callable

import numpy as np

from epiwidgets.fitting.descent import Watcher

_CROSSOVER = 0.9


def evolve(
    cost: Callable[[np.ndarray], np.ndarray],
    populations: np.ndarray,
    lower: np.ndarray,
    upper: np.ndarray,
    rng: np.random.Generator,
    *,
    generations: int,
    tolerance: float,
    watch: Watcher | None = None,
) -> np.ndarray:
    """Return the best member of each run. Runs share nothing but the calls to `cost`.

    Args:
        cost: Gives the cost of each row of points.
        populations: The first generation, by run, member and coordinate. It evolves in place.
        lower: The least of each coordinate.
        upper: The most of each coordinate.
        rng: The source of chance.
        generations: The most to breed.
        tolerance: A run ends when its median cost is within this share of its best.
        watch: Sees each generation.
    """
    runs, members, size = populations.shape
    costs = cost(populations.reshape(-1, size)).reshape(runs, members)
    for _ in range(generations):
        if watch:
            watch(populations.reshape(-1, size), costs.ravel())
        ranked = np.sort(costs, axis=1)
        live = np.flatnonzero(ranked[:, members // 2] >= (1 + tolerance) * ranked[:, 0])
        if not len(live):
            break
        parents, old = populations[live], costs[live]
        children = _breed(parents, old, rng)
        # A child that leaves the box lands halfway between its parent and the wall.
        inside = np.clip(children, lower, upper)
        children = np.where(inside == children, children, (inside + parents) / 2)
        new = cost(children.reshape(-1, size)).reshape(old.shape)
        populations[live] = np.where((new <= old)[..., None], children, parents)
        costs[live] = np.minimum(new, old)
    return populations[np.arange(runs), costs.argmin(axis=1)]


def _breed(parents: np.ndarray, costs: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """Move each member towards one of its run's best, plus the difference between two others."""
    runs, members, size = parents.shape
    shape, run = (runs, members), np.arange(runs)[:, None]
    leaders = costs.argsort(axis=1)[run, rng.integers(max(members // 6, 1), size=shape)]
    first = rng.integers(members, size=shape)
    second = (first + rng.integers(1, members, size=shape)) % members
    pull = parents[run, leaders] - parents + parents[run, first] - parents[run, second]
    crossed = rng.random(parents.shape) < _CROSSOVER
    crossed |= np.arange(size) == rng.integers(size, size=(*shape, 1))
    return parents + rng.uniform(0.5, 1, (*shape, 1)) * pull * crossed
