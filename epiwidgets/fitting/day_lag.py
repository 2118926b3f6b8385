"""Day-lag plots, and the power law through them."""

import html
import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from epiwidgets import text
from epiwidgets.data.outbreak import Outbreak
from epiwidgets.data.quirks import CUMULATIVE
from epiwidgets.errors import InputError
from epiwidgets.fitting.descent import descend
from epiwidgets.fitting.display import paragraphs
from epiwidgets.models.day_lag import DayLagMap, check_lag


@dataclass(frozen=True, eq=False, repr=False)
class DayLagFit:
    """The power law P(n + lag) = α·P(n)^β that best fits some day-lag pairs.

    Attributes:
        model: The fitted map.
        pairs: The pairs, as `day_lag_pairs` returns them.
        warnings: Reasons not to trust it, in plain words.
    """

    model: DayLagMap
    pairs: pd.DataFrame
    warnings: tuple[str, ...]

    @property
    def alpha(self) -> float:
        """The factor α."""
        return self.model.alpha

    @property
    def beta(self) -> float:
        """The exponent β."""
        return self.model.beta

    @property
    def plateau(self) -> float:
        """The count at which growth stops. It is infinite if there is none."""
        return self.model.plateau

    def __repr__(self) -> str:
        return "\n".join([self._sentence(), *(f"Warning: {each}" for each in self.warnings)])

    def _repr_html_(self) -> str:
        return f"<p><b>{html.escape(self._sentence())}</b></p>{paragraphs((), self.warnings)}"

    def _sentence(self) -> str:
        end = (
            f"a plateau of {text.count(self.plateau)}" if self.plateau < math.inf else "no plateau"
        )
        return (
            f"α = {self.alpha:.4g} and β = {self.beta:.4f} from {len(self.pairs)} pairs "
            f"at lag {self.model.lag}, which gives {end}."
        )


def day_lag_pairs(
    outbreaks: Outbreak | Iterable[Outbreak], lag: int = 1, series: Sequence[str] = CUMULATIVE
) -> pd.DataFrame:
    """Return each count (`now`) beside the count `lag` days later (`later`), if both are positive.

    The columns `region`, `series` and `date` say where each pair comes from.
    """
    check_lag(lag)
    several = list(outbreaks) if isinstance(outbreaks, Iterable) else [outbreaks]
    names = [series] if isinstance(series, str) else list(series)
    if not (several and names and all(isinstance(each, Outbreak) for each in several)):
        raise InputError('Give one or more outbreaks, such as ew.load("Italy"), and a series.')
    tables = []
    for outbreak in several:
        for name in names:
            now = outbreak.series(name)
            later = now.reindex(now.index + np.timedelta64(lag, "D")).to_numpy()
            kept = (now.to_numpy() > 0) & (later > 0)
            columns = {"date": now.index[kept], "now": now.to_numpy()[kept], "later": later[kept]}
            tables.append(pd.DataFrame({"region": outbreak.name, "series": name, **columns}))
    return pd.concat(tables, ignore_index=True)


def fit_day_lag(
    outbreaks: Outbreak | Iterable[Outbreak],
    lag: int = 1,
    *,
    series: Sequence[str] = CUMULATIVE,
    residuals: str = "linear",
) -> DayLagFit:
    """Fit one power law, P(n + lag) = α·P(n)^β, to the pooled pairs of some outbreaks.

    Args:
        outbreaks: One outbreak, or several.
        lag: The days between the two counts of a pair.
        series: The series to pool.
        residuals: `"linear"` minimises the gaps in people, so the largest counts decide.
            `"log"` fits a straight line on log-log axes, so all counts weigh the same.
    """
    if residuals not in ("linear", "log"):
        raise InputError(f'residuals is {residuals!r}. Give "linear" or "log".')
    pairs = day_lag_pairs(outbreaks, lag, series)
    if pairs["now"].nunique() < 2:
        raise InputError(
            f"A power law needs two different positive counts with a report {lag} day(s) later. "
            "Choose a longer period, or a lag that matches the reports (7 if they are weekly)."
        )
    centre = np.log(pairs["now"].max())
    x, later = np.log(pairs["now"].to_numpy()) - centre, pairs["later"].to_numpy()
    line = np.polyfit(x, np.log(later), 1)
    if residuals == "linear":
        starts = np.array([line, [1, np.log(later.max())]])
        ends = descend(
            lambda lines, _: later - np.exp(lines[:, :1] * x + lines[:, 1:]),
            starts, np.array([0, -50]), np.array([10, 50]), tolerance=1e-12,
        )  # fmt: skip
        line = ends.points[ends.costs.argmin()]
    beta, height = line
    if beta < 0:
        raise InputError("Larger counts are followed by smaller ones here. Choose a shorter lag.")
    model = DayLagMap(math.exp(height - beta * centre), round(beta, 12), lag=lag)
    warnings = []
    if len(pairs) < 8:
        warnings.append(f"Too little data: only {len(pairs)} pairs. Choose a longer period.")
    if 10 * later.max() < model.plateau < math.inf:
        warnings.append("The plateau lies far beyond the data: a tiny change in β moves it a lot.")
    return DayLagFit(model, pairs, tuple(warnings))
