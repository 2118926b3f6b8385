"""What a model would have foretold on each past day, from the figures known by then."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from epiwidgets import text
from epiwidgets.data.dates import DateLike, as_date
from epiwidgets.data.outbreak import Outbreak
from epiwidgets.data.quirks import CUMULATIVE
from epiwidgets.errors import InputError
from epiwidgets.fitting import bands
from epiwidgets.fitting.bootstrap import refits
from epiwidgets.fitting.diagnostics import diagnose
from epiwidgets.fitting.fitter import pose
from epiwidgets.fitting.landscape import Landscape, landscape
from epiwidgets.fitting.losses import Points, loss_named
from epiwidgets.fitting.observations import observe
from epiwidgets.fitting.profile import Profiler, threshold
from epiwidgets.fitting.result import Fit
from epiwidgets.fitting.space import Fixed
from epiwidgets.fitting.windows import Windows
from epiwidgets.models.base import BaseModel, check_model
from epiwidgets.models.sird import SIRD

_FEWEST_REPORTS, _FEWEST_CASES = 7, 30
_MOST_CUTOFFS, _AT_ONCE = 140, 24
_FAN_SAMPLES = 80
# How far beyond the data a peak is looked for, in days.
_OUTLOOK = 120


class Hindsight:
    """An outbreak refitted at every cut-off date.

    Cut-offs are fitted in fixed batches, so no result depends on the order of asking. The series to
    match are chosen once, from the whole period; beyond that, no fit sees a later row.

    Args:
        outbreak: The figures. Every fit starts on their first row.
        model: The default is `ew.SIRD()`.
        loss: As for `ew.fit`.
        fixed: As for `ew.fit`.

    Attributes:
        cutoffs: The report dates from when there is enough to fit; of very many, an even choice.
        series: The series whose peak is foretold.
        new: Whether that is the peak of its new counts, as it is for a running total.
        truth: What was reported of it, by date.
    """

    def __init__(
        self,
        outbreak: Outbreak,
        model: BaseModel | None = None,
        *,
        loss: str = "squares",
        fixed: Fixed = (),
    ) -> None:
        self.model, self._loss, self._fixed = (
            SIRD() if model is None else model,
            loss_named(loss),
            fixed,
        )
        check_model(self.model)
        self._data = observe(self.model, outbreak, None, totals_first=self._loss.on_new_counts)
        self.outbreak = self._data.outbreak
        self.series = next(
            name for name in ["active", "confirmed", *self._data.counts] if name in self._data.sound
        )
        self.new = self.series in CUMULATIVE
        reported = self.outbreak.series(self.series)
        self.truth: pd.Series = (reported.diff() if self.new else reported).dropna()
        self._rows = self._rows_worth_fitting()
        self.cutoffs: pd.DatetimeIndex = self.outbreak.dates[self._rows]
        self._batches: dict[int, list[Foresight]] = {}

    @property
    def label(self) -> str:
        """What `truth` counts, in words."""
        words = {"active": "active cases", "confirmed": "cases"}.get(self.series, self.series)
        return ("new " * self.new + words).capitalize()

    def at(self, today: DateLike) -> "Foresight":
        """Return the view from the last cut-off on or before this date."""
        date = as_date(today, "today")
        place = int(self.cutoffs.searchsorted(date, side="right")) - 1
        if place < 0:
            raise InputError(
                f"By {text.day(date, year=True)} there is too little to fit. "
                f"Choose {text.day(self.cutoffs[0], year=True)} or later."
            )
        return self._batch(place // _AT_ONCE)[place % _AT_ONCE]

    def peaks(self, progress: Callable[[int, int], object] | None = None) -> pd.DataFrame:
        """Refit at every cut-off, and return the foretold `peak`, its `date` and `in_sight`.

        Args:
            progress: Called with the cut-offs done and their number. It may raise to stop.
        """
        views: list[Foresight] = []
        while len(views) < len(self.cutoffs):
            views += self._batch(len(views) // _AT_ONCE)
            if progress:
                progress(len(views), len(self.cutoffs))
        rows = [(view.peak, view.peak_date, view.in_sight) for view in views]
        return pd.DataFrame(rows, self.cutoffs.rename("cutoff"), ["peak", "date", "in_sight"])

    def _rows_worth_fitting(self) -> np.ndarray:
        counts = np.nan_to_num(np.column_stack(list(self._data.counts.values())))
        points = Points(self._data.counts, new=self._loss.on_new_counts)
        rows = np.concatenate(list(points.rows.values()))
        enough = (
            (np.cumsum((counts > 0).any(axis=1)) >= _FEWEST_REPORTS)
            & (np.maximum.accumulate(counts.max(axis=1)) >= _FEWEST_CASES)
            & (np.arange(len(counts)) >= rows[points.observed > 0].min(initial=len(counts)))
        )
        if not enough.any():
            raise InputError(
                f"{self.outbreak.name} never has {_FEWEST_REPORTS} reports with cases and a count "
                f"of {_FEWEST_CASES} in this period. Choose a longer period or another region."
            )
        return np.flatnonzero(enough)[:: -(1 + (enough.sum() - 1) // _MOST_CUTOFFS)][::-1]

    def _batch(self, number: int) -> list["Foresight"]:
        if number not in self._batches:
            rows = self._rows[number * _AT_ONCE :][:_AT_ONCE]
            posed = [
                pose(self.model, self._data.up_to(row), self._fixed, (), {}, self._loss)
                for row in rows
            ]
            problems, guesses, notes = zip(*posed, strict=True)
            windows = Windows(problems)
            fits = [
                Fit(each, tuple(said))
                for each, said in zip(windows.solve(guesses), notes, strict=True)
            ]
            days = bands.report_days(windows.shared, self.outbreak.days[-1] + _OUTLOOK)
            views = [
                self._view(fit, days, curve)
                for fit, curve in zip(fits, windows.curves(days)[self.series].T, strict=True)
            ]
            self._batches.setdefault(number, views)
        return self._batches[number]

    def _view(self, fit: Fit, days: np.ndarray, curve: np.ndarray) -> "Foresight":
        if self.new:
            days, curve = days[1:], np.diff(curve)
        curve = np.where(np.abs(curve) < 1e30, curve, 0)
        top, solution = int(curve.argmax()), fit.solution
        # A peak that lies ahead rests on parameters which the data may not have fixed.
        passed = days[top] < solution.problem.days[-1]
        fixed = not _pool_is_open(fit) and top < len(curve) - 1
        date = fit.start + np.timedelta64(int(days[top]), "D")
        return Foresight(self, fit, float(curve[top]), date, bool(passed or fixed))


def _pool_is_open(fit: Fit) -> bool:
    solution, space = fit.solution, fit.solution.problem.space
    factors = {axis.times for axis in space.axes} & set(space.names)
    unsure = solution.loose | (solution.on_bound > 0)
    return any(unsure[space.names.index(str(name))] for name in factors or space.names)


def _pool_may_be_boundless(fit: Fit) -> bool:
    solution, space = fit.solution, fit.solution.problem.space
    pools = np.flatnonzero(np.isin(space.names, [str(axis.times) for axis in space.axes]))[:1]
    if not len(pools):
        return False
    [stop] = Profiler(solution).refit(pools, space.upper[pools], solution.best[None, None])
    return stop.height < threshold(solution, 0.95)


@dataclass(frozen=True, eq=False, repr=False)
class Foresight:
    """What the model foretold at one cut-off.

    Attributes:
        peak: The highest point of its curve.
        peak_date: When that comes.
        in_sight: Whether the data say anything about the peak. If not, the limits of the search
            set it, as when growth has not yet slowed.
    """

    hindsight: Hindsight
    _fit: Fit
    peak: float
    peak_date: pd.Timestamp
    in_sight: bool

    @cached_property
    def fit(self) -> Fit:
        """The fit to the figures up to the cut-off."""
        return replace(self._fit, warnings=tuple(diagnose(self._fit)))

    @cached_property
    def fan(self) -> pd.DataFrame:
        """The `fitted` curve to the end of the data, in bands that hold 50 and 95 % of refits."""
        (low95, high95), (low50, high50) = (self._spread.between(level) for level in (0.95, 0.5))
        columns = {"low95": low95, "low50": low50, "high50": high50, "high95": high95}
        return pd.DataFrame({"fitted": self._spread.fitted, **columns}, self._spread.dates)

    @cached_property
    def peak_interval(self) -> tuple[float, float]:
        """The range of 95 % of the refits' peaks.

        It is open if many still rise as the data end, or if a boundless pool fits well enough.
        """
        paths = self._spread.paths
        low, high = np.quantile(paths.max(axis=0), [0.025, 0.975], method="weibull")
        rising = np.mean(paths.argmax(axis=0) == len(paths) - 1) > 0.025
        # Only a wide interval is worth the cost of asking the profile.
        ahead = self.peak_date > self._fit.outbreak.end and high > 1.5 * low
        endless = rising or not self.in_sight or (ahead and _pool_may_be_boundless(self._fit))
        return float(low), np.inf if endless else float(high)

    @cached_property
    def landscape(self) -> Landscape:
        """The error over the two parameters that make the valley."""
        return landscape(self._fit)

    def curve_at(self, x: float, y: float) -> pd.Series:
        """Return the curve for a place in the `landscape`, on the dates of the `fan`."""
        problem, whole = self._fit.solution.problem, self.hindsight
        last = whole.outbreak.days[-1]
        days = bands.report_days(problem, last) if whole.new else np.arange(last + 1.0)
        curve = problem.exact_curves(self.landscape.values_at(x, y), days)[whole.series]
        curve = np.maximum(np.diff(curve), 0) if whole.new else curve
        return pd.Series(curve, self._spread.dates, name=whole.series)

    @cached_property
    def _spread(self) -> bands.Spread:
        solution, whole = self._fit.solution, self.hindsight
        points = refits(solution, _FAN_SAMPLES, 0, rough=True)
        return bands.spread(solution, points, whole.series, whole.outbreak.days[-1], new=whole.new)

    def __repr__(self) -> str:
        known = f"With the figures to {text.day(self._fit.outbreak.end, year=True)}"
        if not self.in_sight:
            return f"{known}, no peak is in sight."
        what = f"{text.count(self.peak)} {self.hindsight.label.lower()}"
        return f"{known}, the peak is {what} on {text.day(self.peak_date)}."
