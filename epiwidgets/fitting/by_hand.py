"""How far a model is from the data just as it stands, quickly enough to follow a slider."""

from collections.abc import Sequence
from dataclasses import dataclass
from weakref import WeakKeyDictionary

import numpy as np
import pandas as pd

from epiwidgets import text
from epiwidgets.data.outbreak import Outbreak
from epiwidgets.fitting.observations import Observations, check_outbreak, observe
from epiwidgets.models.base import BaseModel, check_model

_OBSERVED: WeakKeyDictionary[Outbreak, dict[str, Observations]] = WeakKeyDictionary()


@dataclass(frozen=True, eq=False, repr=False)
class Misfit:
    """The gaps between a model and the reports.

    Attributes:
        dates: The dates of the reports. The first is the model's day 0.
        reported: Each series that `ew.fit` would match, with NaN where it is unknown.
        modelled: The model's value for each of those numbers.
    """

    dates: pd.DatetimeIndex
    reported: dict[str, np.ndarray]
    modelled: dict[str, np.ndarray]

    @property
    def gaps(self) -> dict[str, np.ndarray]:
        """The `residuals`, as plain arrays."""
        return {name: counts - self.modelled[name] for name, counts in self.reported.items()}

    @property
    def residuals(self) -> pd.DataFrame:
        """Reported less modelled, by date, for each series."""
        return pd.DataFrame(self.gaps, index=self.dates)

    @property
    def squared_error(self) -> float:
        """The sum of the squared residuals."""
        with np.errstate(over="ignore"):
            return float(sum(np.nansum(gaps**2) for gaps in self.gaps.values()))

    def __repr__(self) -> str:
        error = text.number(self.squared_error, 4)
        return f"Squared error {error} on {', '.join(self.reported)} over {len(self.dates)} reports"


def misfit(model: BaseModel, outbreak: Outbreak, series: Sequence[str] | None = None) -> Misfit:
    """Measure a model against an outbreak as `ew.fit` does, but adjust nothing.

    Args:
        model: Any model. Its own initial values are used, not those of the first row.
        outbreak: The figures. The first row is day 0.
        series: The series to match. The default is those that `ew.fit` would choose.
    """
    check_model(model)
    check_outbreak(outbreak)
    seen, key = _OBSERVED.setdefault(outbreak, {}), repr((model.observed, series))
    if key not in seen:
        seen[key] = observe(model, outbreak, series, totals_first=False)
    data = seen[key]
    curves = model.dated(data.outbreak.start).predict(data.outbreak.days)
    reported = {name: counts.copy() for name, counts in data.counts.items()}
    return Misfit(data.outbreak.dates, reported, {name: curves[name] for name in reported})
