"""`Intervention`: a measure that starts, and may be lifted again."""

import datetime as dt
import math
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from epiwidgets.errors import InputError
from epiwidgets.models.parameters import Parameter, Parametrised, parameter

_END = Parameter(60, (0, 200), "Intervention ends", "end", "day", fitted=False, date=True)


@dataclass(frozen=True)
class Intervention(Parametrised):
    """From day `start` until day `end`, only a share `remaining` of infections happen.

    Give any number to a model, as in `ew.SIR(interventions=[masks, closures])`. Those in force
    together multiply: cuts of 40 % and 60 % leave 0.6 × 0.4 = 24 %. A fit adjusts `remaining`,
    under the name `"interventions.0.remaining"` for the first, and holds the days.

    Args:
        start: A day number or a date.
        end: The day on which it is lifted, or None for never.
        remaining: α, the share of the infection rate that is left meanwhile.
    """

    start: Any = parameter(  # noqa: RUF009
        0, (0, 200), label="Intervention starts", unit="day", fitted=False, date=True
    )
    end: Any = field(default=None, metadata={"parameter": _END})
    remaining: float = parameter(0.5, (0, 1), label="Share of contact left", symbol="α", at_most=1)

    def __post_init__(self) -> None:
        super().__post_init__()
        alike = isinstance(self.start, dt.date) == isinstance(self.end, dt.date)
        if self.end is not None and alike and self.end < self.start:
            raise InputError(
                f"{self!r} ends before it starts. Give a later end, or end=None for never."
            )

    @property
    def _own(self) -> dict[str, Parameter]:
        return {k: v for k, v in super()._own.items() if k != "end" or self.end is not None}

    @property
    def breaks(self) -> list[Any]:
        """Internal: the days on which the infection rate jumps."""
        return [self.start] if self.end is None else [self.start, self.end]

    def factor(self, t: Any) -> Any:
        """Return the share of the infection rate that is left on day `t`."""
        in_force = (t >= self.start) & (t < (math.inf if self.end is None else self.end))
        return 1 - (1 - self.remaining) * in_force

    def mean_factor(self, edges: np.ndarray) -> np.ndarray:
        """Internal: the mean of `factor` between each day in the column `edges` and the next."""
        edges = np.maximum(edges, 0)
        days_in_force = np.diff(np.clip(edges, self.start, self.end), axis=0)
        return 1 - (1 - self.remaining) * days_in_force / np.diff(edges, axis=0)
