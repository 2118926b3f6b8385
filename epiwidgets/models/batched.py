"""Fixed-step Runge-Kutta for many parameter sets at once, which is what makes fitting fast.

Equal steps keep the result a smooth function of the parameters. No arithmetic mixes two
parameter sets, so one that blows up spoils only its own column.
"""

from collections.abc import Callable

import numpy as np

# Writes each flow's rate into its last argument, given a place in `stage_times` and the state.
Rates = Callable[[int, np.ndarray, np.ndarray], None]


def stage_times(times: np.ndarray, steps: int) -> np.ndarray:
    """Return the days on which `solve` asks for rates: the ends and the middle of each step."""
    return np.linspace(0, times[-1] or 1.0, 2 * steps + 1)


def stage_edges(times: np.ndarray, steps: int) -> np.ndarray:
    """Return the days that enclose each of `stage_times`, as far apart as its weight in a step."""
    places = np.add.outer(np.arange(steps + 1), [-1 / 6, 1 / 6]).ravel()
    return places * (times[-1] or 1.0) / steps


def solve(
    rates: Rates, changes: np.ndarray, state: np.ndarray, times: np.ndarray, steps: int
) -> np.ndarray:
    """Return the sizes by compartment, time and parameter set.

    Args:
        rates: The flows.
        changes: What one person in each flow (a column) does to each compartment (a row).
        state: The sizes on day 0, by compartment and parameter set.
        times: The days wanted, in order.
        steps: The number of equal steps to the last of them.
    """
    step = (times[-1] or 1.0) / steps
    whole, half = step * changes, step / 2 * changes
    weighted = np.hstack([whole, 2 * whole, 2 * whole, whole]) / 6
    stacked = np.empty((4 * changes.shape[1], state.shape[1]))
    k1, k2, k3, k4 = np.split(stacked, 4)
    # For each end of a step: the state, and its slope times half a step.
    knots = np.empty((steps + 1, 2, *state.shape))
    knots[0, 0] = state
    with np.errstate(all="ignore"):
        for n in range(steps):
            state = knots[n, 0]
            rates(2 * n, state, k1)
            rates(2 * n + 1, state + half.dot(k1, out=knots[n, 1]), k2)
            rates(2 * n + 1, state + half.dot(k2), k3)
            rates(2 * n + 2, state + whole.dot(k3), k4)
            np.add(state, weighted.dot(stacked), out=knots[n + 1, 0])
        rates(2 * steps, knots[steps, 0], k1)
        half.dot(k1, out=knots[steps, 1])
        return _between_knots(knots, times / step).swapaxes(0, 1)


def _between_knots(knots: np.ndarray, places: np.ndarray) -> np.ndarray:
    """Interpolate with the cubic that matches the state and the slope at both ends of a step."""
    before = np.minimum(places.astype(int), len(knots) - 2)
    x = places - before
    rise = x * x * (3 - 2 * x)
    weights = np.stack([1 - rise, 2 * x * (1 - x) ** 2, rise, 2 * x * x * (x - 1)], axis=1)
    flat = knots.reshape(2 * len(knots), -1)
    result = np.empty((len(places), flat.shape[1]))
    for weight, n, row in zip(weights, (2 * before).tolist(), result, strict=True):
        weight.dot(flat[n : n + 4], out=row)
    return result.reshape(len(places), *knots.shape[2:])
