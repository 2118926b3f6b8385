"""The accurate solver for one parameter set.

Dormand and Prince's Runge-Kutta pair runs here on plain floats: it is several times as fast as
`solve_ivp` on a few compartments, and spares a slider the import of `scipy.integrate`. Stiff
equations are handed on to SciPy's LSODA. No step depends on the days asked for, so a longer run
repeats a shorter one exactly.
"""

import math
import threading
import warnings
from collections.abc import Callable, Sequence

import numpy as np

from epiwidgets.errors import InputError

Slopes = Callable[[float, Sequence[float]], list[float]]

_TOLERANCE = 1e-6
_STEPS_BEFORE_STIFF = 250
# The weights of each stage in the quartic that fills a step (Hairer, Nørsett and Wanner, II.6).
_DENSE = np.array([
    -12715105075 / 11282082432, 87487479700 / 32700410799, -10690763975 / 1880347072,
    701980252875 / 199316789632, -1453857185 / 822651844, 69997945 / 29380423,
])  # fmt: skip
# Before SciPy 1.17, LSODA keeps its state in one place for all threads.
_LSODA = threading.Lock()


def solve(
    slopes: Slopes,
    state: Sequence[float],
    times: np.ndarray,
    breaks: Sequence[float] = (),
    longest: float = math.inf,
) -> np.ndarray:
    """Return the sizes by compartment and time.

    No step straddles a day in `breaks`, or is longer than `longest`.
    """
    # An epidemic can grow back from very few, so even tiny compartments are followed closely.
    floor = 1e-3 * min([1.0, *(size for size in state if size > 0)])
    stops = [*sorted({day for day in breaks if day > 0}), math.inf]
    t, step, last = 0.0, 0.1, float(times[-1])
    slope = slopes(t, state)
    starts, lengths = [], []
    records: list[float] = []  # Flat, because NumPy reads nested lists slowly.
    for _ in range(_STEPS_BEFORE_STIFF):
        end = min(t + step, t + longest, stops[0])
        try:
            new, stages, error = _step(slopes, t, end - t, state, slope, floor)
        except (ArithmeticError, TypeError, ValueError):
            # Too long a step can go below zero, where roots and logarithms fail. An error that
            # has another cause comes back from `_stiff`, which stays at zero or above.
            error = math.inf
        step = (end - t) * (min(6.0, max(0.2, 0.9 * error**-0.2)) if error > 0 else 6.0)
        if error <= 1:
            starts.append(t)
            lengths.append(end - t)
            records += state
            records += new
            for stage in stages:
                records += stage
            t, state, slope = end, new, stages[-1]
            if t > last:
                break
            if t == stops[0]:
                del stops[0]
                step, slope = 0.1, slopes(t + 1e-9, state)
    done = int(np.searchsorted(times, t))
    sizes = np.empty((len(times), len(state)))
    if done:
        steps = np.array(records, dtype=float).reshape(len(starts), -1, len(state))
        sizes[:done] = _fill(np.array(starts), np.array(lengths), steps, times[:done])
    if done < len(times):
        sizes[done:] = _stiff(slopes, t, state, times[done:], stops, floor, longest)
    return sizes.T


def _step(
    f: Slopes, t: float, h: float, y: Sequence[float], k1: list[float], floor: float
) -> tuple[list[float], list[list[float]], float]:
    """Return the next state, the stages that `_fill` needs, and the error over that allowed."""
    n = range(len(y))
    k2 = f(t + h / 5, [y[i] + h / 5 * k1[i] for i in n])
    k3 = f(t + 0.3 * h, [y[i] + h * (3 / 40 * k1[i] + 9 / 40 * k2[i]) for i in n])
    k4 = f(t + 0.8 * h, [
        y[i] + h * (44 / 45 * k1[i] - 56 / 15 * k2[i] + 32 / 9 * k3[i]) for i in n
    ])  # fmt: skip
    k5 = f(t + 8 / 9 * h, [
        y[i] + h * (19372 / 6561 * k1[i] - 25360 / 2187 * k2[i] + 64448 / 6561 * k3[i]
                    - 212 / 729 * k4[i]) for i in n
    ])  # fmt: skip
    # The last stages stay just inside the step, in case the rates jump at its end.
    end = t + h * (1 - 1e-10)
    k6 = f(end, [
        y[i] + h * (9017 / 3168 * k1[i] - 355 / 33 * k2[i] + 46732 / 5247 * k3[i]
                    + 49 / 176 * k4[i] - 5103 / 18656 * k5[i]) for i in n
    ])  # fmt: skip
    new = [
        y[i] + h * (35 / 384 * k1[i] + 500 / 1113 * k3[i] + 125 / 192 * k4[i]
                    - 2187 / 6784 * k5[i] + 11 / 84 * k6[i]) for i in n
    ]  # fmt: skip
    k7 = f(end, new)
    error = sum([
        abs(71 / 57600 * k1[i] - 71 / 16695 * k3[i] + 71 / 1920 * k4[i] - 17253 / 339200 * k5[i]
            + 22 / 525 * k6[i] - k7[i] / 40) / (floor + abs(y[i]) + abs(new[i])) for i in n
    ]) * h / _TOLERANCE  # fmt: skip
    return new, [k1, k3, k4, k5, k6, k7], error if math.isfinite(error) else math.inf


def _fill(
    starts: np.ndarray, lengths: np.ndarray, records: np.ndarray, times: np.ndarray
) -> np.ndarray:
    """Return the state at `times`, which lie within the recorded steps."""
    which = np.searchsorted(starts, times, side="right") - 1
    h = lengths[which, None]
    x = (times - starts[which])[:, None] / h
    old, new, first, last = (records[which, row] for row in (0, 1, 2, -1))
    rise = new - old
    bend = h * first - rise
    quartic = h * (records[:, 2:] * _DENSE[:, None]).sum(axis=1)[which]
    return old + x * (rise + (1 - x) * (bend + x * (rise - h * last - bend + (1 - x) * quartic)))


def _stiff(
    slopes: Slopes,
    t: float,
    state: Sequence[float],
    times: np.ndarray,
    stops: Sequence[float],
    floor: float,
    longest: float,
) -> np.ndarray:
    from scipy.integrate import ODEintWarning, odeint

    def never_negative(y: np.ndarray, t: float) -> list[float]:
        return slopes(t, [size if size > 0 else 0.0 for size in y.tolist()])

    pieces = []
    for stop in stops:
        wanted = times[(t <= times) & (times < stop)]
        final = stop > times[-1]
        with _LSODA, warnings.catch_warnings():
            warnings.simplefilter("error", ODEintWarning)
            try:
                sizes = odeint(
                    never_negative, state, [t, *wanted] if final else [t, *wanted, stop],
                    rtol=_TOLERANCE / 100, atol=floor * _TOLERANCE, h0=1e-9, mxstep=20_000,
                    hmax=longest if longest < math.inf else 0,
                )  # fmt: skip
            except (ODEintWarning, OverflowError):
                sizes = np.array(math.nan)
        if not np.isfinite(sizes).all():
            raise InputError(
                "The equations cannot be solved with these values: a compartment grows without "
                "limit or changes too abruptly. Try smaller rates or fewer days."
            )
        pieces.append(sizes[1 : len(wanted) + 1])
        if final:
            break
        t, state = stop, sizes[-1].tolist()
    return np.vstack(pieces)
