"""The curves of a fit's bootstrap refits, and the reports that those might give."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from epiwidgets.data.quirks import CUMULATIVE
from epiwidgets.errors import InputError, suggest
from epiwidgets.fitting.problem import Problem
from epiwidgets.fitting.search import Solution

_REPORTS = 4000


@dataclass(frozen=True, eq=False)
class Spread:
    """A fitted curve, and a column of `paths` for each way in which it might have come out."""

    dates: pd.DatetimeIndex
    fitted: np.ndarray
    paths: np.ndarray

    def between(self, level: float) -> np.ndarray:
        """Return the two curves that hold this share of the paths on each day."""
        tails = [(1 - level) / 2, (1 + level) / 2]
        return np.quantile(self.paths, tails, axis=1, method="weibull")


def spread(
    solution: Solution,
    points: np.ndarray,
    series: str,
    last: float,
    *,
    observations: bool = False,
    new: bool = False,
    seed: int = 0,
) -> Spread:
    """Return a series for each of `points` up to day `last`. `Fit.band` describes the options."""
    problem = solution.problem
    if not isinstance(series, str) or series not in problem.model.observed:
        raise InputError(
            f"{type(problem.model).__name__} predicts no series {series!r}. "
            + suggest(series, problem.model.observed)
        )
    if new and series not in CUMULATIVE:
        raise InputError(f"{series!r} is not a running total, so it has no new counts. Drop new=.")
    days = report_days(problem, last) if observations or new else np.arange(last + 1.0)
    if len(days) <= new:
        raise InputError("New counts need at least two reports. Ask for more days.")
    exact = problem.exact_curves(problem.space.numbers(solution.best), days)
    wanted = list(exact) if observations else [series]
    paths = _paths(problem, np.vstack([solution.best, points]), days, exact, wanted)
    fitted, drawn = exact[series], paths[series]
    if observations:
        weights, rng = _weights(problem, series), np.random.default_rng(seed)
        repeats = max(_REPORTS // len(points), 1)
        fitted, drawn = np.zeros(len(days)), np.zeros(1)
        for name, weight in weights.items():
            reports = _reports(problem, name, np.tile(paths[name], repeats), rng)
            curve = exact[name]
            if problem.loss.on_new_counts and name in CUMULATIVE and not new:
                curve, reports = (_carried_on(problem, name, each) for each in (curve, reports))
            fitted, drawn = fitted + weight * curve, drawn + weight * reports
    if new:
        days, fitted, drawn = days[1:], np.diff(fitted), np.diff(drawn, axis=0)
    dates = problem.data.outbreak.start.to_datetime64() + days.astype("timedelta64[D]")
    return Spread(pd.DatetimeIndex(dates, name="date"), np.maximum(fitted, 0), np.maximum(drawn, 0))


def report_days(problem: Problem, last: float) -> np.ndarray:
    """Return the days of the reports up to `last`, continued at their usual spacing."""
    gap = np.round(np.median(np.diff(problem.days)))
    later = np.arange(problem.days[-1] + gap, last + 1, gap)
    return np.concatenate([problem.days[problem.days <= last], later])


def _paths(
    problem: Problem,
    points: np.ndarray,
    days: np.ndarray,
    exact: dict[str, np.ndarray],
    wanted: list[str],
) -> dict[str, np.ndarray]:
    """Return the curves of all but the first point, whose `exact` curves correct the solver."""
    with np.errstate(all="ignore"):
        while True:
            curves = problem.curves(points, days)
            sound = np.all([np.abs(curves[name]) < 1e30 for name in wanted], axis=(0, 1))
            error = max(
                np.abs(curves[n][:, 0] - exact[n]).max() / (exact[n].max() + 1) for n in wanted
            )
            if problem.steps is None or (error < 0.03 and sound.mean() > 0.98):
                break
            problem = problem.finer()
    if not sound[0] or sound.mean() < 0.9:
        raise InputError("The fitted model grows without limit in that time. Ask for fewer days.")
    return {
        name: np.maximum(
            curves[name][:, sound][:, 1:] + (exact[name] - curves[name][:, 0])[:, None], 0
        )
        for name in wanted
    }


def _weights(problem: Problem, series: str) -> dict[str, float]:
    """Write a series in terms of those that were fitted, as in active = cases − R − D."""
    model, fitted = problem.model, list(problem.data.counts)
    if series in fitted:
        return {series: 1.0}
    terms = sorted({term for name in model.observed for term in model.terms(name)})
    table = np.array([[term in model.terms(name) for name in [*fitted, series]] for term in terms])
    weights = np.linalg.lstsq(1.0 * table[:, :-1], 1.0 * table[:, -1])[0].round(9)
    if not np.allclose(table[:, :-1] @ weights, table[:, -1]):
        raise InputError(
            f"The fit saw no reports of {series!r}, so it cannot tell how noisy they are. "
            f"Choose from: {', '.join(fitted)}; or drop observations=."
        )
    return {name: weight for name, weight in zip(fitted, weights, strict=True) if weight}


def _reports(
    problem: Problem, name: str, paths: np.ndarray, rng: np.random.Generator
) -> np.ndarray:
    if problem.loss.on_new_counts and name in CUMULATIVE:
        rises = problem.loss.draw(np.diff(paths, axis=0), rng)
        return np.cumsum(np.vstack([paths[:1], rises]), axis=0)
    return problem.loss.draw(paths, rng)


def _carried_on(problem: Problem, name: str, totals: np.ndarray) -> np.ndarray:
    """Return totals whose rises after the last report are added to that report."""
    counts = problem.data.counts[name]
    last = np.flatnonzero(~np.isnan(counts))[-1]
    if last + 1 >= len(totals):
        return totals
    return np.concatenate([totals[: last + 1], totals[last + 1 :] - totals[last] + counts[last]])
