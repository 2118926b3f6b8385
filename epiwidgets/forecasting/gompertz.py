"""The Gompertz method of Català and others' daily report (25 March 2020).

N(t) = K · exp(−ln(K / N₀) · exp(−a (t − t₀))), where t₀ is the first day above 100 cases and N₀
that day's count. K is the final total, and a is how fast the growth rate decays.
"""

import html
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from functools import partial

import numpy as np
import pandas as pd
from scipy.special import stdtrit

from epiwidgets import text
from epiwidgets.data.dates import DAY
from epiwidgets.data.outbreak import Outbreak
from epiwidgets.forecasting.gompertz_solver import Curves, fit_curves
from epiwidgets.forecasting.result import Forecast, checked_days
from epiwidgets.forecasting.totals import TooEarlyError, elapsed, known_totals

START_CASES = 100
QUALIFYING_CASES = 200
QUALIFYING_DAYS = 4
WINDOW = 15
PREDICTION_LEVEL = 0.99
# The report gives neither its weights nor the level of its error bars, so these two are ours.
LATEST_WEIGHTS = (10.0, 10.0, 10.0)
CONFIDENCE = 0.95

# The fewest days above 100 cases that earn each horizon. The report was still testing 4 and 5.
_DAYS_FOR_HORIZON = {1: 4, 2: 7, 3: 10, 4: 13, 5: 16}
_GROUPS = {1: "C", 2: "B", 3: "A"}
_MOST_A = 0.2
_MOST_K = 1e6
# Larger batches outgrow the processor's cache, and each fit then takes longer.
_BATCH = 3000


@dataclass(frozen=True, eq=False)
class GompertzFit:
    """The report's fit on one day.

    `a_low` to `a_high` and `K_low` to `K_high` are 95 % confidence intervals; `K_low` stops at the
    current count. `enough_data` is false where the report would discard a and K. `points` are the
    totals that were fitted, and `days_above` counts the reports since `t0`.
    """

    region: str
    t0: pd.Timestamp
    N0: float
    days_above: int
    weighted: bool
    a: float
    a_low: float
    a_high: float
    K: float
    K_low: float
    K_high: float
    r_squared: float
    enough_data: bool
    points: pd.Series = field(repr=False)
    _curves: Curves = field(repr=False)

    @property
    def experimental_horizon(self) -> int:
        """The days ahead that the report would forecast, counting its trials of 4 and 5."""
        return max(days for days, need in _DAYS_FOR_HORIZON.items() if self.days_above >= need)

    @property
    def horizon(self) -> int:
        """The days ahead that the report forecasts: 1, 2 or 3."""
        return min(self.experimental_horizon, max(_GROUPS))

    @property
    def group(self) -> str:
        """The report's class for the region: A, B or C."""
        return _GROUPS[self.horizon]

    @property
    def warnings(self) -> tuple[str, ...]:
        """Why a and K should not be trusted, if so."""
        if self.enough_data:
            return ()
        if self.a > _MOST_A:
            cause = f"a is above {_MOST_A} a day"
        elif self.K > _MOST_K:
            cause = "K is above a million"
        else:
            cause = "the error of K is above a million"
        return (f"Not enough data to fix a and K, by the report's rule: {cause}.",)

    def curve(self, dates: Iterable[pd.Timestamp]) -> pd.Series:
        """Return the fitted total on each date."""
        index = pd.DatetimeIndex(dates, name="date")
        days = (index.to_numpy() - self.t0.to_datetime64()) / DAY
        return pd.Series(self._curves.at(days)[0][0], index=index, name="fitted")

    def forecast(self, days: int | None = None) -> Forecast:
        """Forecast with Student's t prediction intervals, by default to the report's horizon."""
        days = self.horizon if days is None else checked_days(days)
        today, total = self.points.index[-1], float(self.points.iloc[-1])
        centre, variance = self._curves.at((today - self.t0).days + np.arange(1.0, days + 1))
        # A new observation is taken to be as precise as the latest one.
        noise = self._curves.noise_variance / (LATEST_WEIGHTS[-1] if self.weighted else 1)
        warnings = list(self.warnings)
        if days > self.experimental_horizon:
            warnings.append(
                f"With {self.days_above} reports above {START_CASES} cases, the report would not "
                f"forecast beyond day {self.experimental_horizon}."
            )
        if centre.min() < total - 0.5:
            warnings.append(
                f"The curve runs below the {text.count(total)} cases that are already known."
            )
        quantiles = partial(_student, centre[0], np.sqrt(variance + noise)[0], len(self.points) - 2)
        method = "gompertz-weighted" if self.weighted else "gompertz"
        return Forecast(
            self.region, method, today, total, days, quantiles, tuple(warnings), PREDICTION_LEVEL
        )

    def _repr_html_(self) -> str:
        rows = {
            "a (per day)": (self.a, self.a_low, self.a_high),
            "K (cases)": (self.K, self.K_low, self.K_high),
        }
        table = pd.DataFrame(rows, index=["fitted", "95 % from", "to"]).T.map(text.number)
        return (
            f"<p><b>{html.escape(self.region)}</b>: Gompertz fit to {len(self.points)} reports "
            f"ending {text.day(self.points.index[-1], year=True)}. Group {self.group}, "
            f"R² = {text.number(self.r_squared, 4)}.</p>{table.to_html()}"
            + "".join(f"<p>⚠ {html.escape(warning)}</p>" for warning in self.warnings)
        )


def fit_gompertz(outbreak: Outbreak, *, weighted: bool = False) -> GompertzFit:
    """Fit the last 15 reports above 100 cases, or say why the region does not qualify.

    With `weighted`, the last three reports count ten times as much as the others.
    """
    totals = known_totals(outbreak)
    counts = totals.to_numpy()
    starts, qualifies = _runs(counts)
    start = int(starts[-1])
    if not qualifies[-1]:
        raise TooEarlyError(
            f"{outbreak.name} does not qualify on {text.day(totals.index[-1], year=True)}: the "
            f"Gompertz method needs {QUALIFYING_DAYS} reports in a row above {START_CASES} cases "
            f"and one above {QUALIFYING_CASES}. It has {len(counts) - start} above {START_CASES}, "
            f"and {text.count(counts[-1])} cases. Choose a later date."
        )
    last = np.array([len(counts) - 1])
    curves = fit_curves(*_windows(totals, starts[last], last, weighted))
    return GompertzFit(
        outbreak.name,
        totals.index[start],
        float(counts[start]),
        len(counts) - start,
        weighted,
        **{name: column.item() for name, column in _estimates(curves, counts[last]).items()},
        points=totals.iloc[start:].iloc[-WINDOW:],
        _curves=curves,
    )


def gompertz_histories(
    outbreaks: Sequence[Outbreak], *, weighted: bool = False
) -> list[pd.DataFrame]:
    """Refit every outbreak on every day that it qualified, in large batches.

    Each table has a row for each such day (perhaps none), and the columns `a`, `a_low`, `a_high`,
    `K`, `K_low`, `K_high`, `r_squared` and `enough_data` of `GompertzFit`.
    """
    windows, dates = [], []
    for outbreak in outbreaks:
        totals = known_totals(outbreak)
        starts, qualifies = _runs(totals.to_numpy())
        last = np.flatnonzero(qualifies)
        windows.append(_windows(totals, starts[last], last, weighted))
        dates.append(totals.index[last])
    if not windows:
        return []
    arrays = [np.concatenate(each) for each in zip(*windows, strict=True)]
    pieces = [np.array_split(each, len(each) // _BATCH + 1) for each in arrays]
    table = pd.concat(
        pd.DataFrame(_estimates(fit_curves(days, counts, weights, N0), counts[:, -1]))
        for days, counts, weights, N0 in zip(*pieces, strict=True)
    )
    ends = np.cumsum([len(index) for index in dates])
    return [
        table.iloc[end - len(index) : end].set_axis(index)
        for index, end in zip(dates, ends, strict=True)
    ]


def _runs(counts: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """For each row: where its unbroken run above 100 began, and whether the run qualifies."""
    rows = np.arange(len(counts))
    starts = np.maximum.accumulate(np.where(counts > START_CASES, 0, rows + 1))
    latest_high = np.maximum.accumulate(np.where(counts > QUALIFYING_CASES, rows, -1))
    return starts, (rows - starts + 1 >= QUALIFYING_DAYS) & (latest_high >= starts)


def _windows(
    totals: pd.Series, starts: np.ndarray, last: np.ndarray, weighted: bool
) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]:
    """Lay out the points of the fits that end on the rows `last`, as `fit_curves` takes them."""
    days, counts = elapsed(totals), totals.to_numpy()
    rows = last[:, None] + np.arange(1 - WINDOW, 1)
    weights = (rows >= starts[:, None]).astype(float)
    if weighted:
        weights[:, -len(LATEST_WEIGHTS) :] *= LATEST_WEIGHTS
    rows = np.maximum(rows, starts[:, None])
    return days[rows] - days[starts, None], counts[rows], weights, counts[starts]


def _estimates(curves: Curves, current: np.ndarray) -> dict[str, np.ndarray]:
    t = stdtrit(curves.degrees_of_freedom[:, 0], (1 + CONFIDENCE) / 2)
    a, a_error, K, K_error = (column[:, 0] for column in (*curves.a(), *curves.K()))
    with np.errstate(over="ignore", invalid="ignore"):
        K_error = t * K_error
        return {
            "a": a,
            "a_low": a - t * a_error,
            "a_high": a + t * a_error,
            "K": K,
            # The bar stops at the current count, or at K itself where the fit has fallen behind.
            "K_low": np.fmax(K - K_error, np.minimum(current, K)),
            "K_high": K + K_error,
            "r_squared": curves.r_squared[:, 0],
            "enough_data": (a <= _MOST_A) & (K <= _MOST_K) & (K_error <= _MOST_K),
        }


def _student(centre: np.ndarray, scale: np.ndarray, freedom: int, levels: np.ndarray) -> np.ndarray:
    return centre[:, None] + scale[:, None] * stdtrit(freedom, levels)
