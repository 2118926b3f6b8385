"""Growth curves, as in Saif (2020): today's total C sets today's new cases.

All five are one equation, C' = r·C^p·(1 − (C/K)^α), with parts left out. With `discrete=True`
the same term is added once a day. The r and α here are not those of SIRD and the lockdown.
"""

from collections.abc import Mapping
from dataclasses import KW_ONLY, dataclass, replace
from typing import Any, ClassVar

import numpy as np

from epiwidgets.errors import InputError
from epiwidgets.models.base import Hints
from epiwidgets.models.compartments import Flow, Model
from epiwidgets.models.equations import Equations
from epiwidgets.models.parameters import parameter
from epiwidgets.models.terms import Term


def _rate(default: float, unit: str = "") -> Any:
    return parameter(default, (0.001, 100), label="Growth rate", unit=unit, log=True)


def _exponent() -> Any:
    return parameter(0.8, (0, 1.5), label="Growth exponent")


def _sharpness() -> Any:
    return parameter(1, (0.05, 5), label="Sharpness of the turn", symbol="α")


def _final_size() -> Any:
    return parameter(100_000, (100, 1e7), label="Final size", unit="cases", log=True)


@dataclass(frozen=True)
class GrowthCurve(Model):
    """What the growth curves share. A subclass supplies `_growth`, the right-hand side."""

    compartments: ClassVar = {"C": "Total cases"}
    observed: ClassVar = {"confirmed": "C"}

    _: KW_ONLY
    C0: float = parameter(10, (1, 1e6), label="Cases on day 0", symbol="C₀", unit="cases", log=True)
    discrete: bool = False

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.discrete not in (True, False):
            raise InputError(f"discrete is {self.discrete!r}. Give True or False.")
        for name in ("K", "alpha"):
            if getattr(self, name, None) == 0:
                raise InputError(f"{name} is 0, which allows no growth. Give a number above 0.")

    def new_cases(self, C: Any) -> Any:
        """Return the new cases a day when the total is `C`. Beyond K there are none."""
        if isinstance(C, Term):  # The equation is being written out.
            return self._growth(C)
        # A solver's trial step may dip below zero, where a fractional power has no value.
        return np.maximum(self._growth(np.maximum(C, 0)), 0)

    def _growth(self, C: Any) -> Any:
        raise NotImplementedError

    def flows(self, t: float, C: float) -> list[Flow]:
        """Return the one flow: new cases join the total."""
        return [Flow(None, "C", self.new_cases(C), "new cases", infects=True)]

    def equations(self) -> Equations:
        """Return the equation. A daily map's gives the day's rise, ΔC."""
        written = super().equations()
        latex = written.latex.replace(r"\frac{dC}{dt}", r"\Delta C")
        daily = replace(written, latex=latex, text=written.text.replace("dC/dt", "ΔC"))
        return daily if self.discrete else written

    def step(self, C: Any, day: float = 0) -> Any:
        """Return tomorrow's total under the daily map.

        A whole day's growth can overshoot K, and the bare map would then take cases away. A total
        cannot fall, so the step stops at K.
        """
        room = np.maximum(getattr(self, "K", np.inf), C)
        return np.minimum(C + self.contact(day) * self.new_cases(C), room)

    def daily_totals(self, days: int) -> np.ndarray:
        """Internal: the daily map's totals from day 0 to `days`. An explosion ends in infinity."""
        sets = np.broadcast_shapes(*map(np.shape, self.values.values()))
        totals = np.empty((days + 1, *sets))
        totals[0] = self.C0
        with np.errstate(all="ignore"):
            for day in range(days):
                totals[day + 1] = self.step(totals[day], day)
        return totals

    def trajectory(self, times: np.ndarray, steps: int | None = None) -> dict[str, np.ndarray]:
        """Run the curve. `BaseModel.trajectory` describes the arguments."""
        with np.errstate(all="ignore"):
            C = self._mapped(times, steps) if self.discrete else self._continuous(times, steps)
        if steps is None and not np.isfinite(C).all():
            day = int(times[np.isfinite(C).argmin()])
            raise InputError(
                f"This curve explodes: by day {day} its total is beyond any number. Ask for fewer "
                "days, lower r or p, or use a curve with a final size, such as ew.Richards()."
            )
        return {"C": C}

    def _continuous(self, times: np.ndarray, steps: int | None) -> np.ndarray:
        return super().trajectory(times, steps)["C"]

    def _mapped(self, times: np.ndarray, steps: int | None) -> np.ndarray:
        """Read the map at `times`, joining whole days with straight lines."""
        before, after = np.floor(times).astype(int), np.ceil(times).astype(int)
        totals = self.daily_totals(after[-1]).reshape(after[-1] + 1, -1)
        C = totals[before] + (times - before)[:, None] * (totals[after] - totals[before])
        return C[:, 0] if steps is None else C

    def hints(self, days: np.ndarray, counts: Mapping[str, np.ndarray]) -> Hints:
        """Advise the fitter: scale K to the data, and r to the time that they span."""
        most, pace = float(np.nanmax(counts["confirmed"])), 1 / days[-1]
        fastest = 30 * pace * (most**0.5 if "p" in self.parameters else 1)
        return Hints(
            limits={
                "r": (1e-6, 1e7), "p": (0, 2), "alpha": (0.01, 20),
                "K": (most / 2, most * 1e3), "C0": (1e-9, most),
            },
            likely={
                "r": (pace, fastest), "p": (0.3, 1.1), "alpha": (0.2, 3),
                "K": (most, most * 5), "C0": (most / 1e6, most / 3),
            },
            # As α falls, r must rise to keep the same curve, so it is r·α that the data fix.
            times={"r": "alpha"} if "alpha" in self.parameters else {},
        )  # fmt: skip


@dataclass(frozen=True)
class GeneralisedGrowth(GrowthCurve):
    """Growth without end: C' = r·C^p. As a daily map, it is Saif's DG²M.

    Args:
        r: The growth rate.
        p: The growth exponent: linear at 0, exponential at 1. Above 1, the total explodes.
        C0: The total on day 0.
        discrete: Whether cases are added once a day.
    """

    r: float = _rate(1)
    p: float = _exponent()

    def _growth(self, C: Any) -> Any:
        return self.r * C**self.p

    def _continuous(self, times: np.ndarray, steps: int | None) -> np.ndarray:
        """Use the closed form, (C₀^q + q·r·t)^(1/q) with q = 1 − p, which shows any explosion."""
        if self.breaks() or np.any(self.C0 == 0):
            return super()._continuous(times, steps)
        q = 1 - self.p
        growth = self.r * np.power(self.C0, -q) * (times if steps is None else times[:, None])
        return self.C0 * np.exp(np.where(q == 0, growth, np.log1p(q * growth) / q))


@dataclass(frozen=True)
class Logistic(GrowthCurve):
    """An S whose halves mirror each other: C' = r·C·(1 − C/K).

    Args:
        r: The growth rate while cases are few.
        K: The final size.
        C0: The total on day 0.
        discrete: Whether cases are added once a day.
    """

    r: float = _rate(0.25, "per day")
    K: float = _final_size()

    def _growth(self, C: Any) -> Any:
        return self.r * C * (1 - C / self.K)


@dataclass(frozen=True)
class GeneralisedLogistic(GrowthCurve):
    """A logistic curve with any start: C' = r·C^p·(1 − C/K). As a daily map, it is Saif's DGLM.

    Args:
        r: The growth rate.
        p: The growth exponent: linear at 0, exponential at 1.
        K: The final size.
        C0: The total on day 0.
        discrete: Whether cases are added once a day.
    """

    r: float = _rate(1)
    p: float = _exponent()
    K: float = _final_size()

    def _growth(self, C: Any) -> Any:
        return self.r * C**self.p * (1 - C / self.K)


@dataclass(frozen=True)
class Richards(GrowthCurve):
    """A lopsided S: C' = r·C·(1 − (C/K)^α).

    Args:
        r: The growth rate while cases are few.
        alpha: α, the sharpness of the turn. Below 1, growth slows early and trails off slowly.
        K: The final size.
        C0: The total on day 0.
        discrete: Whether cases are added once a day.
    """

    r: float = _rate(0.25, "per day")
    alpha: float = _sharpness()
    K: float = _final_size()

    def _growth(self, C: Any) -> Any:
        return self.r * C * (1 - (C / self.K) ** self.alpha)


@dataclass(frozen=True)
class GeneralisedRichards(GrowthCurve):
    """The whole family: C' = r·C^p·(1 − (C/K)^α). As a daily map, it is Saif's DGRM.

    Args:
        r: The growth rate.
        p: The growth exponent: linear at 0, exponential at 1.
        alpha: α, the sharpness of the turn. Below 1, growth slows early and trails off slowly.
        K: The final size.
        C0: The total on day 0.
        discrete: Whether cases are added once a day.
    """

    r: float = _rate(1)
    p: float = _exponent()
    alpha: float = _sharpness()
    K: float = _final_size()

    def _growth(self, C: Any) -> Any:
        return self.r * C**self.p * (1 - (C / self.K) ** self.alpha)
