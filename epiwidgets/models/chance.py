"""`simulate_runs`: the same model, with whole people and chance."""

import numbers
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from epiwidgets import text
from epiwidgets.data.dates import DateLike
from epiwidgets.errors import InputError, suggest
from epiwidgets.models.base import check_days, check_model, day_index
from epiwidgets.models.compartments import Model
from epiwidgets.models.jumps import Jumps
from epiwidgets.models.structure import ARRAY_ADVICE, structure_of

_METHODS = ("exact", "approximate")
_EXACT_UP_TO, _EXACT_AT_MOST = 2_000, 100_000
_MOST_NUMBERS = 50_000_000
_INFECTIONS = "infections"


@dataclass(frozen=True, eq=False, repr=False)
class Runs:
    """The result of `simulate_runs`. `runs["I"]` has a row for each day and a column for each run.

    Any compartment will do there, or a sum such as `"E + I"`, or `"infections"` for all new
    infections since day 0.

    Attributes:
        model: The model that was run.
        method: `"exact"` or `"approximate"`.
        seed: The seed that repeats these runs.
        index: The days or dates.
    """

    model: Model
    method: str
    seed: int
    index: pd.Index
    _counts: dict[str, np.ndarray]

    def __len__(self) -> int:
        return self._counts[_INFECTIONS].shape[1]

    def __getitem__(self, name: str) -> pd.DataFrame:
        terms = [term.strip() for term in str(name).split("+")]
        for term in terms:
            if term not in self._counts:
                raise InputError(f"The runs have no {term!r}. {suggest(term, self._counts)}")
        total = np.sum([self._counts[term] for term in terms], axis=0)
        return pd.DataFrame(total, self.index, pd.RangeIndex(len(self), name="run"))

    def quantiles(self, name: str, levels: Sequence[float] = (0.05, 0.5, 0.95)) -> pd.DataFrame:
        """Return the fan of runs: a row for each day and a column for each level."""
        levels = list(np.atleast_1d(levels))
        if not all(isinstance(level, numbers.Real) and 0 <= level <= 1 for level in levels):
            raise InputError("Give levels from 0 to 1, so 0.95 for 95 %.")
        return pd.DataFrame(np.quantile(self[name], levels, axis=1).T, self.index, levels)

    @property
    def final_sizes(self) -> pd.Series:
        """Each run's new infections by the last day. The first cases are not counted."""
        return self[_INFECTIONS].iloc[-1].rename(_INFECTIONS)

    @property
    def take_off(self) -> int:
        """The new infections that make an outbreak large: N^⅔ for N people, to one digit.

        Outbreaks that die out stay far below it, and epidemics go far above.
        """
        people = sum(self._counts[name][0, 0] for name in self.model.compartments)
        susceptible = structure_of(self.model).susceptible
        return max(int(float(f"{people ** (2 / 3):.0e}")), 2) if susceptible else 100

    def died_out(self, before: float | None = None) -> pd.Series:
        """Say which runs lost their last case before this many new infections, or `take_off`."""
        if before is not None and not (isinstance(before, numbers.Real) and float(before) > 0):
            raise InputError(f"before is {before!r}. Give a number of infections, such as 100.")
        if not structure_of(self.model).infected:
            raise InputError(
                f"Nothing in {type(self.model).__name__} is marked as passing on the disease. "
                "Add `infects=True` to the flow of new infections."
            )
        return (self._over & (self.final_sizes < (before or self.take_off))).rename("died out")

    @property
    def chance_of_dying_out(self) -> float:
        """The share of runs that `died_out`."""
        return float(self.died_out().mean())

    @property
    def warnings(self) -> tuple[str, ...]:
        """What a reader should know about these runs, in plain words."""
        structure, found = structure_of(self.model), []
        if going := int((~self._over).sum()):
            undecided = int((~self._over & (self.final_sizes < self.take_off)).sum())
            found.append(
                f"{going:,} of the runs still had cases on the last day"
                + (f", and {undecided:,} of those may yet die out early." if undecided else ".")
            )
        start = np.array(self.model.initial_state())
        if (abs(np.rint(start) - start) > 0.01 * start).any():
            found.append("People come whole, so the sizes on day 0 were rounded.")
        if not structure.takes_many_states:
            found.append(
                f"The model's code does not run on arrays, so this was slow. {ARRAY_ADVICE}"
            )
        return tuple(found)

    @property
    def _over(self) -> np.ndarray:
        cases = [self._counts[name][-1] for name in structure_of(self.model).infected]
        return sum(cases, start=np.zeros(len(self))) == 0

    def __repr__(self) -> str:
        lines = [
            f"{len(self):,} {self.method} runs of {type(self.model).__name__} "
            f"over {len(self.index) - 1:,} days (seed {self.seed})."
        ]
        if structure_of(self.model).infected:
            share, others = self.chance_of_dying_out, self.final_sizes[~self.died_out()]
            lines.append(f"{text.percent(share)} died out before {self.take_off:,} new infections.")
            if len(others):
                low, middle, high = map(text.count, others.quantile([0.05, 0.5, 0.95]))
                lines.append(f"The others typically had {middle} (90 % had {low} to {high}).")
        return "\n".join([*lines, *self.warnings])


def simulate_runs(
    model: Model,
    days: int = 200,
    runs: int = 200,
    *,
    seed: int = 0,
    method: str | None = None,
    start: DateLike | None = None,
    progress: Callable[[float], object] | None = None,
) -> Runs:
    """Run a compartment model many times, with each rate as the chance of one person moving.

    Args:
        model: For instance `ew.SIR(S0=999, I0=1)`. Its sizes on day 0 are rounded.
        days: The last day. Asking for more days never changes the earlier ones.
        runs: How many histories to make.
        seed: The same seed gives the same runs.
        method: `"exact"` takes every event in turn, and is the default for up to 2,000 people.
            `"approximate"` moves crowds in leaps, but small groups still one by one.
        start: The date of day 0.
        progress: Called with the share done, from 0 to 1. Raising an error in it ends the work.
    """
    check_model(model)
    if not isinstance(model, Model):
        raise InputError(
            f"{type(model).__name__} has no compartments. Use a model such as ew.SIR()."
        )
    check_days(days)
    for name, value, least in (("runs", runs, 1), ("seed", seed, 0)):
        if not isinstance(value, numbers.Integral) or int(value) < least:
            raise InputError(f"{name} is {value!r}. Give a whole number, {least} or more.")
    if runs * (days + 1) * (len(model.compartments) + 1) > _MOST_NUMBERS:
        raise InputError(
            f"{runs:,} runs of {days:,} days would fill the memory. Ask for fewer runs or days."
        )
    method = _method(model, method)
    index = day_index(int(days) + 1, start)
    record = Jumps(model.dated(start), runs, seed).run(
        int(days), exact=method == "exact", progress=progress or (lambda _: None)
    )
    counts = dict(zip([*model.compartments, _INFECTIONS], record, strict=True))
    return Runs(model, method, seed, index, counts)


def _method(model: Model, asked: str | None) -> str:
    people = sum(model.initial_state())
    if asked is None:
        # Without births the population cannot outgrow the exact method.
        closed = all(flow.source for flow in structure_of(model).flows)
        return "exact" if closed and people <= _EXACT_UP_TO else "approximate"
    if asked not in _METHODS:
        raise InputError(f"There is no method called {asked!r}. {suggest(asked, _METHODS)}")
    if asked == "exact" and people > _EXACT_AT_MOST:
        raise InputError(
            f"Taking {text.count(people)} people one at a time would be too slow. "
            f'Use method="approximate", or at most {_EXACT_AT_MOST:,} people.'
        )
    return asked
