"""Levenberg-Marquardt descent within bounds, for many starting points at once.

A call to the solver costs much the same for one parameter set as for a hundred. So each round
makes a single call, which holds every member's trial points and the neighbours that give their
slopes.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from epiwidgets.fitting.problem import sum_of_squares

# Takes points, and the member that each belongs to. Returns a row of residuals for each point.
Residuals = Callable[[np.ndarray, np.ndarray], np.ndarray]
# Sees every member's point and cost after a round.
Watcher = Callable[[np.ndarray, np.ndarray], None]

_NUDGE = 1e-6
_LONGEST_STEP = 2.0
_SPARE_COLUMNS = 120
_PATIENCE = 12


@dataclass(frozen=True, eq=False)
class Descent:
    """Where each member ended, its cost, whether it had settled, and JᵀJ there."""

    points: np.ndarray
    costs: np.ndarray
    converged: np.ndarray
    curvature: np.ndarray

    def winners(self, members: int) -> "Descent":
        """Return the best of each team, if teams are runs of this many members."""
        best = self.costs.reshape(-1, members).argmin(axis=1)
        best += members * np.arange(len(best))
        return Descent(*(each[best] for each in vars(self).values()))


@np.errstate(all="ignore")
def descend(
    residuals: Residuals,
    starts: np.ndarray,
    lower: np.ndarray,
    upper: np.ndarray,
    *,
    tolerance: float = 1e-8,
    rounds: int = 200,
    caution: float = 0.1,
    race: bool = False,
    teams: np.ndarray | None = None,
    watch: Watcher | None = None,
) -> Descent:
    """Move each start downhill until it can gain less than `tolerance` of its cost.

    The first step is damped by `caution` times the cost, so starts near the bottom need little.
    In a `race` only the winner matters, so members stop once they trail hopelessly or have
    joined a better one. Members of different `teams` solve different problems, and have no effect
    on each other. The bounds may have a row for each member.
    """
    points = np.clip(starts, lower, upper)
    count, size = points.shape
    lower, upper = np.broadcast_to(lower, points.shape), np.broadcast_to(upper, points.shape)
    costs, slopes, curvature = _probe(residuals, points, np.arange(count))
    scale = np.trace(curvature, axis1=1, axis2=2) + 1e-300
    damping = np.minimum(1e-3 * scale, np.where(np.isfinite(costs), costs, 0) * caution) + 1e-300
    converged = np.zeros(count, dtype=bool)
    moving = np.isfinite(costs)
    for done in range(rounds):
        live = np.flatnonzero(moving)
        box = (lower[live], upper[live])
        bends, axes, along = _terrain(
            points[live], slopes[live], curvature[live], damping[live], *box
        )
        hope = (along**2 / (bends + 1e-4 * costs[live, None])).sum(axis=1)
        # Heavy damping means that even the shortest steps have stopped gaining anything.
        stuck = damping[live] > 1e3 * (bends[:, -1] + costs[live])
        converged[live] = (hope <= tolerance * costs[live]) | stuck
        keep = ~converged[live]
        if race and done >= 3:
            keep &= _in_the_race(points, costs, live, hope, teams)
        moving[live] = keep
        live, bends, axes, along = (each[keep] for each in (live, bends, axes, along))
        if not len(live):
            break
        roomy = teams is None and len(live) * (size + 1) <= _SPARE_COLUMNS
        tried = damping[live, None] * ([0.05, 1, 20] if roomy else [1])
        members = np.repeat(live, tried.shape[1])
        box = (lower[members], upper[members])
        moves = _moves(bends, axes, along, tried)
        trials = np.clip(points[members] + moves, *box)
        found = _probe(residuals, trials, members)
        if done >= _PATIENCE:
            # So slow a descent is following a bent valley, which any long step leaves. A second,
            # heavily damped step drops back to its floor.
            heavy = 100 * tried.ravel()
            moves = _moves(*_terrain(trials, *found[1:], heavy, *box), heavy[:, None])
            dropped = np.clip(trials + moves, *box)
            again = _probe(residuals, dropped, members)
            gained = again[0] < found[0]
            for old, new in zip([trials, *found], [dropped, *again], strict=True):
                old[gained] = new[gained]
        best = found[0].reshape(tried.shape).argmin(axis=1) + np.arange(len(live)) * tried.shape[1]
        better = found[0][best] < costs[live]
        damping[live] = np.where(better, tried.ravel()[best] / 3, tried[:, -1] * 8) + 1e-300
        winners, chosen = live[better], best[better]
        points[winners] = trials[chosen]
        costs[winners], slopes[winners], curvature[winners] = (each[chosen] for each in found)
        if watch:
            watch(points, costs)
    return Descent(points, costs, converged, curvature)


def _terrain(
    points: np.ndarray,
    slopes: np.ndarray,
    curvature: np.ndarray,
    damping: np.ndarray,
    lower: np.ndarray,
    upper: np.ndarray,
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Return the principal curvatures, their axes and the slope along each, within the bounds."""

    def without(pinned: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        bends, axes = np.linalg.eigh(curvature * ~(pinned[:, None] | pinned[:, :, None]))
        bends = np.maximum(bends, 1e-15 * bends[:, -1:] + 1e-300)
        return bends, axes, np.einsum("mij,mi->mj", axes, np.where(pinned, 0, slopes))

    outwards = 1 * (points >= upper) - (points <= lower)
    pinned = outwards * slopes < 0
    terrain = without(pinned)
    if outwards[~pinned].any():
        # In a valley the slope may point inwards while the step would cross the bound, and a step
        # cut short there would leave the valley.
        blocked = outwards * _moves(*terrain, damping[:, None]) > 0
        terrain = without(pinned | blocked)
    return terrain


def _moves(
    bends: np.ndarray, axes: np.ndarray, along: np.ndarray, dampings: np.ndarray
) -> np.ndarray:
    """Return a step for each of each member's dampings, a row each."""
    lengths = along[:, None] / (bends[:, None] + dampings[..., None])
    moves = -np.einsum("mij,mtj->mti", axes, lengths).reshape(-1, bends.shape[1])
    return moves / np.maximum(np.abs(moves).max(axis=1, keepdims=True) / _LONGEST_STEP, 1)


def _probe(
    residuals: Residuals, points: np.ndarray, members: np.ndarray
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Return each point's cost, Jᵀr and JᵀJ, with the Jacobian J by forward differences."""
    count, size = points.shape
    around = points[:, None] + _NUDGE * np.eye(size + 1, size, k=-1)
    rows = residuals(around.reshape(-1, size), np.repeat(members, size + 1))
    rows = np.ascontiguousarray(rows).reshape(count, size + 1, -1)
    rows[:, 1:] -= rows[:, :1]
    products = rows @ rows.swapaxes(1, 2)
    sound = np.isfinite(sum_of_squares(np.sqrt(np.abs(products.reshape(count, -1)))))
    products[~sound] = 0
    costs = np.where(sound, products[:, 0, 0], np.inf)
    return costs, products[:, 0, 1:] / _NUDGE, products[:, 1:, 1:] / _NUDGE**2


def _in_the_race(
    points: np.ndarray,
    costs: np.ndarray,
    live: np.ndarray,
    hope: np.ndarray,
    teams: np.ndarray | None,
) -> np.ndarray:
    rivals = np.where(True if teams is None else teams[live, None] == teams, costs, np.inf)
    distance = np.abs(points[live, None] - points).max(axis=2)
    joined = ((distance < 0.1) & (rivals < costs[live, None])).any(axis=1)
    return ~joined & (costs[live] - 20 * hope <= rivals.min(axis=-1))
