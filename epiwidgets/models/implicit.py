"""Equal steps for many parameter sets of a stiff model.

Where people pass through a compartment in minutes, Runge-Kutta needs steps of minutes. The
Rosenbrock method RODAS3 (Sandu and others, 1997) is stable at any step, at the price of a
Jacobian and a small matrix inverse for each. As in `batched`, no arithmetic mixes two sets.
"""

from collections.abc import Callable

import numpy as np

# Given a step's number and sizes whose first axis is the compartment and last the parameter set.
Slopes = Callable[[int, np.ndarray], np.ndarray]


def solve(slopes: Slopes, state: np.ndarray, times: np.ndarray, steps: int) -> np.ndarray:
    """Return the sizes by compartment, time and parameter set. `slopes` is fixed within a step."""
    size, h = len(state), (times[-1] or 1.0) / steps
    knots = np.empty((steps + 1, *state.shape))
    knots[0] = state
    nudges = np.eye(size, size + 1)[:, :, None]
    diagonal = 2 / h * np.eye(size)[:, :, None]
    with np.errstate(all="ignore"):
        for n in range(steps):
            y = knots[n]
            # A generous nudge keeps rounding out of the fit's own finite differences.
            nudge = 1e-5 * (np.abs(y) + 1e-2 * np.abs(y).sum(axis=0)) + 1e-12
            trials = slopes(n, y[:, None] + nudges * nudge[:, None])
            slope = trials[:, -1]
            inverse = _inverse(diagonal - (trials[:, :-1] - slope[:, None]) / nudge)
            k1 = (inverse * slope).sum(axis=1)
            k2 = (inverse * (slope + 4 / h * k1)).sum(axis=1)
            y, bend = y + 2 * k1, (k1 - k2) / h
            k3 = (inverse * (slopes(n, y) + bend)).sum(axis=1)
            k4 = (inverse * (slopes(n, y + k3) + bend - 8 / (3 * h) * k3)).sum(axis=1)
            knots[n + 1] = y + k3 + k4
        return _between_knots(knots, times / h).swapaxes(0, 1)


def _inverse(matrices: np.ndarray) -> np.ndarray:
    """Invert by Gauss-Jordan along the last axis. A singular matrix spoils only its own set."""
    for k in range(len(matrices)):
        pivot, column = 1 / matrices[k, k], matrices[:, k].copy()
        matrices[:, k] = 0
        matrices[k, k] = 1
        row = matrices[k] * pivot
        matrices -= column[:, None] * row
        matrices[k] = row
    return matrices


def _between_knots(knots: np.ndarray, places: np.ndarray) -> np.ndarray:
    """Interpolate through four knots. Slopes are no help: stiffness magnifies their errors."""
    nodes = range(min(4, len(knots)))
    first = np.clip(places.astype(int) - 1, 0, len(knots) - len(nodes))
    result = np.zeros((len(places), *knots.shape[1:]))
    for node in nodes:
        factors = [(places - first - other) / (node - other) for other in nodes if other != node]
        result += np.prod(factors, axis=0)[:, None, None] * knots[first + node]
    return result
