"""Many random histories of one model, advanced side by side as arrays.

Every run keeps its own clock, and no step passes the next whole day or the next change in the
measures. Waiting times have no memory, so stopping there changes nothing. Step k of run j always
uses the same random numbers, so asking for more days repeats the earlier ones.
"""

from collections.abc import Callable

import numpy as np

from epiwidgets.errors import InputError
from epiwidgets.models.checks import negative_rate
from epiwidgets.models.compartments import Model
from epiwidgets.models.flows import rates_in_turn, rates_together
from epiwidgets.models.structure import structure_of

# A leap treats a compartment as a crowd from this size, and turns over at most this share of it.
_CROWD, _TURNOVER = 20, 0.2
# Rates that change with the day are looked at this often, and may rise this far in between.
_LOOKS_A_DAY, _HEADROOM = 4, 1.5
_MOST_STEPS = 300_000


class Jumps:
    """Runs of one model. A state has a row for each compartment and one for infections so far."""

    def __init__(self, model: Model, runs: int, seed: int) -> None:
        self._model, self._runs, self._rng = model, runs, np.random.default_rng(seed)
        self._structure = structure = structure_of(model)
        self._changes = np.vstack([structure.changes, structure.infects])
        # A last column of zeros stands for "nothing happens".
        self._events = np.pad(self._changes, [(0, 0), (0, 1)])
        self._touches = np.abs(structure.changes)
        self._own_rates = rates_together if structure.takes_many_states else rates_in_turn
        self._live = np.arange(runs)

    def run(self, days: int, *, exact: bool, progress: Callable[[float], object]) -> np.ndarray:
        """Return the state by row, day and run."""
        model, uses_time = self._model, self._structure.uses_time
        start = np.rint([*model.initial_state(), 0.0])
        record = np.empty((len(start), days + 1, self._runs))
        record[:, 0] = start[:, None]
        looks = _LOOKS_A_DAY if uses_time or (model.lockdown and not exact) else 1
        breaks = [day for day in model.breaks() if 0 < day < days]
        stops = np.union1d(np.arange(looks * days + 1) / looks, breaks)
        state, t = record[:, 0].copy(), np.zeros(self._runs)
        ahead = np.ones(self._runs, dtype=int)
        step = self._exact_step if exact else self._leap
        for count in range(_MOST_STEPS):
            if count % 32 == 0:
                progress(1 - (days - t).sum() / (max(days, 1) * self._runs))
            if not (days and len(t)):
                return record
            stop = stops[ahead]
            with np.errstate(all="ignore"):
                t, state, still = step(t, state, stop)
            arrived = np.flatnonzero(t >= stop)
            if not len(arrived):
                continue
            ahead[arrived] += 1
            # A stop within a day is written to the day's end, and overwritten when that comes.
            day = np.ceil(t[arrived]).astype(int)
            record[:, day, self._live[arrived]] = state[:, arrived]
            ended = (ahead[arrived] == len(stops)) | (still[arrived] & (not uses_time))
            if ended.any():
                for run, since in zip(arrived[ended], day[ended], strict=True):
                    record[:, since:, self._live[run]] = state[:, run, None]
                going = np.delete(np.arange(len(t)), arrived[ended])
                t, state, ahead = t[going], state[:, going], ahead[going]
                self._live = self._live[going]
        raise InputError(
            f"These runs need more than {_MOST_STEPS:,} steps. Ask for fewer days, "
            + ('or use method="approximate".' if exact else "or slow the fastest rate.")
        )

    def _exact_step(
        self, t: np.ndarray, state: np.ndarray, stop: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Gillespie's direct method. Where rates vary, events come too often and are thinned."""
        wait, choice = self._draw(2)
        rates = self._rates(t, state)
        ceiling = rates.sum(axis=0)
        if self._structure.uses_time:
            later = (self._rates(when, state).sum(axis=0) for when in ((t + stop) / 2, stop - 1e-9))
            ceiling = _HEADROOM * np.max([ceiling, *later], axis=0)
        t = np.fmin(t - np.log(wait) / ceiling, stop)
        if self._structure.uses_time:
            rates = self._rates(t, state)
        state += self._event(self._measured(t, rates), choice * ceiling, t < stop)
        return t, state, ceiling == 0

    def _leap(
        self, t: np.ndarray, state: np.ndarray, stop: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Tau-leaping at midpoint rates, after Cao, Gillespie and Petzold (2006).

        Flows between crowds move many people at once. A flow that touches a small compartment
        still moves one at a time, which keeps the chance of dying out right.
        """
        draws = self._draw(2 + len(self._structure.flows))
        first = self._rates(t, state)
        still, sizes = first.sum(axis=0) == 0, state[:-1]
        first = self._measured(t, first)
        single = self._touches.T @ (sizes < _CROWD) > 0
        bulk = first * ~single
        turnover = ((self._touches @ bulk) / np.maximum(sizes, 1)).max(axis=0)
        longest = np.minimum(_TURNOVER / turnover, stop - t)
        middle = t + longest / 2
        rates = self._measured(
            middle, self._rates(middle, state + self._changes @ bulk * longest / 2)
        )
        total = (rates * single).sum(axis=0)
        length = np.fmin(-np.log(draws[0]) / total, longest)
        change = self._event(rates * single, draws[1] * total, length < longest)
        if bulk.any():
            means = (
                bulk + (rates * ~single - bulk) * length / np.maximum(longest, 1e-300)
            ) * length
            change += self._changes @ poisson(means, draws[2:])
        # Overdrawing a crowd is vanishingly rare. Such a run waits, and tries again.
        sound = (state + change >= 0).all(axis=0)
        t = np.where(sound, np.where(length < stop - t, t + length, stop), t)
        return t, state + change * sound, still

    def _draw(self, rows: int) -> np.ndarray:
        return self._rng.random((rows, self._runs)).take(self._live, axis=1)

    def _rates(self, t: np.ndarray, state: np.ndarray) -> np.ndarray:
        rates = self._own_rates(self._model.flows, t, state[:-1])
        if not 0 <= rates.min() <= rates.max() < 1e15:
            rates[np.isnan(rates)] = 0  # In an empty population, 0/0 moves nobody.
            row, run = np.unravel_index(rates.argmin(), rates.shape)
            if rates[row, run] < -1e-9:
                flow = self._structure.flows[row]
                raise negative_rate(flow, rates[row, run], f"on day {t[run]:.0f} of one run")
            if rates.max() >= 1e15:
                raise InputError("A run grows without limit. Try smaller rates or fewer days.")
            np.maximum(rates, 0, out=rates)
        return rates

    def _measured(self, t: np.ndarray, rates: np.ndarray) -> np.ndarray:
        if self._model._measures:
            rates[self._structure.infects] *= self._model.contact(t)
        return rates

    def _event(self, rates: np.ndarray, mark: np.ndarray, happens: np.ndarray) -> np.ndarray:
        """Return the change made by the flow in whose share of the total rate `mark` falls."""
        mark = np.where(happens, mark, np.inf)
        chosen = np.zeros(len(mark), dtype=np.intp)
        for rate in rates:
            mark -= rate
            chosen += mark >= 0
        return self._events.take(chosen, axis=1)


def poisson(means: np.ndarray, uniforms: np.ndarray) -> np.ndarray:
    """Turn one uniform number each into Poisson counts. NumPy's sampler uses a varying number.

    Small means are inverted exactly, and larger ones by Giles's (2016) expansion about the normal.
    """
    from scipy.special import ndtri

    counts = np.zeros(means.shape)
    large = means >= 6
    mean, z = means[large], ndtri(np.maximum(uniforms[large], 1e-16))
    root, square = np.sqrt(mean), z * z
    quantile = mean + root * z + (2 + square) / 6 - z * (2 + square) / (72 * root)
    counts[large] = np.maximum(np.floor(quantile), 0)
    small = (means > 0) & ~large
    mean = means[small]
    chance = np.exp(-mean)
    left, found = uniforms[small] - chance, np.zeros(len(mean))
    for count in range(1, 40):
        if not (more := left > 0).any():
            break
        found += more
        chance *= mean / count
        left -= chance
    counts[small] = found
    return counts
