"""What follows from a run: the peak, the deaths, the reproduction number, the ventilators."""

import math
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from epiwidgets import text
from epiwidgets.data.dates import DateLike
from epiwidgets.errors import InputError
from epiwidgets.models.base import simulate
from epiwidgets.models.sird import SIRD


@dataclass(frozen=True, repr=False)
class Outcome:
    """How a simulated epidemic turns out, read from its daily values.

    Attributes:
        peak: The most active cases on any day.
        peak_day: That day's number.
        peak_date: Its date, if day 0 has one.
        final_deaths: All deaths by the last day.
        final_cases: All cases by the last day.
        finished: Whether the epidemic is over by then. If not, the figures may still rise.
        frame: The run itself, as `simulate` returns it.
    """

    peak: float
    peak_day: int
    peak_date: pd.Timestamp | None
    final_deaths: float
    final_cases: float
    finished: bool
    frame: pd.DataFrame = field(compare=False)

    def mortality(self, confirmed_share: float = 1.0) -> float:
        """Return deaths over infections, if this share of infections is ever confirmed."""
        _check_share(confirmed_share, "confirmed share")
        if not self.final_cases:
            return math.nan
        return confirmed_share * self.final_deaths / self.final_cases

    def ventilators(self, share: float) -> float:
        """Return the ventilators needed at the peak, if this share of active cases needs one."""
        _check_share(share, "share that needs ventilation")
        return share * self.peak

    def __repr__(self) -> str:
        when = f"day {self.peak_day}" if self.peak_date is None else text.day(self.peak_date)
        end = "in the end" if self.finished else f"by day {len(self.frame) - 1:,}, and not yet over"
        return (
            f"Peak of {text.count(self.peak)} active cases on {when}; "
            f"{text.count(self.final_cases)} cases and {text.count(self.final_deaths)} deaths {end}"
        )


def outcome(model: SIRD, start: DateLike | None = None, days: int = 1000) -> Outcome:
    """Run a model for `days` from the date `start`, and sum up how it turns out."""
    frame = simulate(model, days, start)
    _, I, R, D = frame.to_numpy().T
    peak_day = int(I.argmax())
    return Outcome(
        peak=float(I[peak_day]),
        peak_day=peak_day,
        peak_date=None if start is None else frame.index[peak_day],
        final_deaths=float(D[-1]),
        final_cases=float(I[-1] + R[-1] + D[-1]),
        finished=bool(I[-1] < 0.5 and I[-1] <= I[-2:][0] + 1e-6),
        frame=frame,
    )


def reproduction_number(model: SIRD, frame: pd.DataFrame) -> pd.Series:
    """Return Rₜ = r(t)·S / (a + d) for each row of a frame that `simulate` made from `model`."""
    start = frame.index[0] if isinstance(frame.index, pd.DatetimeIndex) else None
    rate = model.dated(start).infection_rate(np.arange(len(frame), dtype=float))
    with np.errstate(divide="ignore", invalid="ignore"):
        return pd.Series(rate * frame["S"].to_numpy() / (model.a + model.d), frame.index, name="Rt")


def herd_threshold(R0: float) -> float:
    """Return the immune share at which an outbreak stops growing."""
    return 1 - 1 / R0 if R0 > 1 else 0.0


def _check_share(share: Any, what: str) -> None:
    if not 0 <= share <= 1:
        raise InputError(f"The {what} is {share!r}. Give it from 0 to 1, so 0.1 for 10 %.")
