"""The day-lag map of Fanelli and Piazza (2020): today's count predicts a later one."""

import math
import numbers
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np

from epiwidgets.errors import InputError
from epiwidgets.models.base import BaseModel, Hints
from epiwidgets.models.parameters import parameter


@dataclass(frozen=True)
class DayLagMap(BaseModel):
    """The power law P(n + lag) = α·P(n)^β. The defaults are the published values.

    Args:
        alpha: α, the factor by which a single case multiplies.
        beta: β, the exponent. Below 1, growth slows to a plateau.
        P0: The count on day 0.
        lag: The days that one step of the map spans.
    """

    observed: ClassVar = {"confirmed": "P"}

    alpha: float = parameter(2.173, (0.5, 50), label="Growth factor", symbol="α", log=True)
    beta: float = parameter(0.928, (0.5, 1.1), label="Exponent", symbol="β")
    P0: float = parameter(
        1, (1, 1e5), label="Count on day 0", symbol="P(0)", unit="people", log=True, initial="P"
    )
    lag: int = 1

    def __post_init__(self) -> None:
        super().__post_init__()
        check_lag(self.lag)

    def step(self, P: Any) -> Any:
        """Return the count one lag after a count of `P`."""
        with np.errstate(over="ignore"):
            return self.alpha * np.power(P, self.beta)

    def after(self, n: Any) -> Any:
        """Return the count after `n` steps: α^((1−βⁿ)/(1−β)) · P(0)^(βⁿ), or αⁿ·P(0) at β = 1."""
        with np.errstate(all="ignore"):
            # In logarithms, each step is β times as long as the one before.
            first = np.log(self.alpha) + (self.beta - 1) * np.log(self.P0)
            series = np.expm1(n * np.log(self.beta)) / np.subtract(self.beta, 1)
            steps = np.where((self.beta == 1) | (n == 0), n, series)
            count = self.P0 * np.exp(np.where((first == 0) | (n == 0), 0, first * steps))
        return np.where(self.P0 == 0, 0.0, count)[()]

    @property
    def plateau(self) -> float:
        """The count at which growth stops, α^(1/(1−β)). It is infinite if there is none."""
        return math.inf if self.beta >= 1 else float(fixed_point(self.alpha, self.beta))

    def cobweb(self, steps: int) -> tuple[np.ndarray, np.ndarray]:
        """Return the x and y of the staircase between the map and the diagonal."""
        corners = np.repeat(self.after(np.arange(steps + 1)), 2)
        return corners[:-1], corners[1:]

    def trajectory(self, times: np.ndarray, steps: int | None = None) -> dict[str, np.ndarray]:
        """Return the closed form. `BaseModel.trajectory` describes the arguments."""
        return {"P": self.after((times if steps is None else times[:, None]) / self.lag)}

    def hints(self, days: np.ndarray, counts: Mapping[str, np.ndarray]) -> Hints:
        """Advise the fitter to allow any start up to the largest count."""
        return Hints(limits={"P0": (1e-6, float(np.nanmax(counts["confirmed"])))})


def fixed_point(alpha: Any, beta: Any) -> Any:
    """Return the count that the map leaves as it is, for one β below 1 or for many."""
    with np.errstate(over="ignore"):
        return np.power(alpha, 1 / (1 - beta))


def check_lag(lag: object) -> None:
    """Refuse a lag that is not a whole number of days."""
    if not isinstance(lag, numbers.Integral) or int(lag) < 1:
        raise InputError(f"The lag is {lag!r}. Give a whole number of days, 1 or more.")
