"""`Flow`: people on the move, and the rates of all a model's flows as an array."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np


@dataclass(slots=True)
class Flow:
    """People moving from one compartment to another.

    Args:
        source: The compartment that they leave, or None for births and arrivals.
        target: The compartment that they enter, or None if they leave the population.
        rate: How many move each day.
        name: What the flow is called, such as `"recovery"`.
        infects: Whether these are new infections. R₀ counts such flows, and a lockdown or an
            intervention scales them down.
    """

    source: str | None
    target: str | None
    rate: Any
    name: str = ""
    infects: bool = False

    def __str__(self) -> str:
        name = f" {self.name!r}" if self.name else ""
        return f"flow{name} from {self.source or 'outside'} to {self.target or 'outside'}"


Flows = Callable[..., Sequence[Flow]]


def rates_together(flows: Flows, t: Any, sizes: np.ndarray) -> np.ndarray:
    """Return a row for each flow, given a row for each compartment, from one call on arrays."""
    listed = flows(t, *sizes)
    rates = np.empty((len(listed), *sizes.shape[1:]))
    for row, flow in enumerate(listed):
        rates[row] = flow.rate
    return rates


def rates_in_turn(flows: Flows, t: Any, sizes: np.ndarray) -> np.ndarray:
    """Return the same from a call for each column, which suits any code. 0/0 gives NaN."""
    columns = np.vstack([np.broadcast_to(t, sizes.shape[1]), sizes]).T
    try:
        rates = [[flow.rate for flow in flows(*column)] for column in columns.tolist()]
    except ArithmeticError:  # NumPy's numbers are slower, but carry on.
        with np.errstate(all="ignore"):
            rates = [[flow.rate for flow in flows(*column)] for column in columns]
    return np.array(rates, dtype=float).T
