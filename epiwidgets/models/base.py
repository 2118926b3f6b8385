"""What every model offers to `simulate` and to the fitter, whether it has compartments or not."""

import numbers
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, ClassVar

import numpy as np
import pandas as pd

from epiwidgets.data.dates import DAY, DateLike, as_date
from epiwidgets.errors import InputError
from epiwidgets.models.parameters import Parametrised

_MOST_DAYS = 100_000

Ranges = Mapping[str, tuple[float, float]]


@dataclass(frozen=True)
class Hints:
    """What a model can tell the fitter after a look at the data. All of it is optional.

    Attributes:
        limits: Ranges that the fit may not leave, in place of the declared bounds.
        likely: Narrower ranges in which the search begins.
        guess: A good starting point.
        times: `{"r": "S0"}` searches the product r·S₀ in place of r. The entries for r in
            `limits`, `likely` and `guess` then describe the product.
        held: Values for parameters that these series cannot tell apart from the others.
        notes: Sentences that explain `held` to the reader.
    """

    limits: Ranges = field(default_factory=dict)
    likely: Ranges = field(default_factory=dict)
    guess: Mapping[str, float] = field(default_factory=dict)
    times: Mapping[str, str] = field(default_factory=dict)
    held: Mapping[str, float] = field(default_factory=dict)
    notes: tuple[str, ...] = ()


@dataclass(frozen=True)
class BaseModel(Parametrised):
    """Anything that turns parameters into curves. A subclass supplies `trajectory`.

    Attributes:
        observed: The quantity, or sum of quantities, that each reported series matches, as in
            `{"active": "I", "confirmed": "I + R"}`. A fit prefers the earlier entries.
    """

    observed: ClassVar[Mapping[str, str]] = {}

    def trajectory(self, times: np.ndarray, steps: int | None = None) -> dict[str, np.ndarray]:
        """Internal: each quantity at `times`, which are days from 0 upwards, in order.

        Without `steps`, the values are numbers and the answer is accurate. With it, this is a
        `batch`: values may be arrays of one length, each result has a row for each time and a
        column for each parameter set, and a solver should take that many equal steps. A wild
        parameter set may give NaN or infinity, in its own column only.
        """
        raise NotImplementedError

    def predict(self, times: np.ndarray, steps: int | None = None) -> dict[str, np.ndarray]:
        """Internal: the model's value for each reported series, with `trajectory`'s arguments."""
        quantities = self.trajectory(times, steps)
        return {series: self.total(series, quantities) for series in self.observed}

    def terms(self, series: str) -> list[str]:
        """Internal: the quantities that add up to a reported series."""
        return [term.strip() for term in self.observed[series].split("+")]

    def total(self, series: str, quantities: Mapping[str, np.ndarray]) -> np.ndarray:
        """Internal: add up a reported series from a trajectory."""
        first, *others = (quantities[term] for term in self.terms(series))
        return sum(others, start=first)

    @property
    def initial_names(self) -> dict[str, str]:
        """Internal: the parameter that holds each quantity's value on day 0."""
        return {each.initial: name for name, each in self.parameters.items() if each.initial}

    def hints(self, days: np.ndarray, counts: Mapping[str, np.ndarray]) -> Hints:
        """Internal: advise the fitter, given the series to fit. NaN is an unknown count."""
        return Hints()


def simulate(model: BaseModel, days: int = 200, start: DateLike | None = None) -> pd.DataFrame:
    """Run a model forwards.

    Args:
        model: For instance `ew.SIRD()`.
        days: The last day. Asking for more days never changes the earlier ones.
        start: The date of day 0. It is needed if a lockdown starts on a date.

    Returns:
        A column for each compartment and a row for each day from 0 to `days`, indexed by date if
        `start` is given and by day number if not.
    """
    check_model(model)
    check_days(days)
    times = np.arange(days + 1.0)
    quantities = model.dated(start).trajectory(times)
    return pd.DataFrame(quantities, index=day_index(len(times), start))


def day_index(length: int, start: DateLike | None) -> pd.Index:
    """Return consecutive days: dates from `start`, or numbers from 0."""
    if start is None:
        return pd.RangeIndex(length, name="day")
    first = as_date(start, "start").to_datetime64()
    return pd.DatetimeIndex(first + np.arange(length) * DAY, name="date")


def check_model(model: object) -> None:
    """Refuse what is not a model."""
    if isinstance(model, type) and issubclass(model, BaseModel):
        raise InputError(f"{model.__name__} needs brackets to make a model: {model.__name__}().")
    if not isinstance(model, BaseModel):
        raise InputError(f"Expected a model, such as ew.SIRD(), not a {type(model).__name__}.")


def check_days(days: Any) -> None:
    """Refuse a last day that is not a sensible whole number."""
    number = float(days) if isinstance(days, numbers.Real) else -1.0
    if not (0 <= number <= _MOST_DAYS and number.is_integer()):
        raise InputError(f"days is {days!r}. Give a whole number from 0 to {_MOST_DAYS:,}.")
