"""A lockdown, as Fanelli and Piazza (2020) model it."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from epiwidgets.models.parameters import Parametrised, parameter


@dataclass(frozen=True)
class Lockdown(Parametrised):
    """From day `start`, the infection rate fades to a share `remaining` of what it was.

    Args:
        start: t*, a day number or a date.
        remaining: α, the share of the infection rate that is left in the end.
        lag: Δt, the days it takes for 63 % of the fall to happen. With 0 it happens at once.
    """

    start: Any = parameter(  # noqa: RUF009
        27, (0, 200), label="Lockdown starts", symbol="t*", unit="day", date=True
    )
    remaining: float = parameter(0.1, (0, 1), label="Share of contact left", symbol="α", at_most=1)
    lag: float = parameter(2, (0, 30), label="Time to take effect", symbol="Δt", unit="days")

    @property
    def breaks(self) -> list[Any]:
        """Internal: the days on which the infection rate turns a corner."""
        return [self.start]

    def factor(self, t: Any) -> Any:
        """Return the share of the infection rate that is left on day `t`."""
        elapsed = (t - self.start) * (t > self.start)
        fading = math.e ** (-elapsed / (self.lag + 1e-12))
        return self.remaining + (1 - self.remaining) * fading

    def mean_factor(self, edges: np.ndarray) -> np.ndarray:
        """Internal: the mean of `factor` between each day in the column `edges` and the next."""
        elapsed, lag = np.maximum(edges - self.start, 0), self.lag + 1e-12
        lost = (1 - self.remaining) * (elapsed + lag * np.expm1(-elapsed / lag))
        return 1 - np.diff(lost, axis=0) / np.diff(edges, axis=0)
