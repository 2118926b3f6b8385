"""Saif's upper and lower scenarios: two growth curves, carried on from the last report."""

import numbers
from dataclasses import dataclass

import numpy as np
import pandas as pd

from epiwidgets import text
from epiwidgets.errors import InputError
from epiwidgets.fitting.descent import descend
from epiwidgets.fitting.display import paragraphs
from epiwidgets.fitting.growth_points import GrowthPoints
from epiwidgets.models.base import day_index
from epiwidgets.models.growth import GeneralisedRichards, GrowthCurve

_WORLD = 7.8e9
_MOST_DAYS = 365
# The logarithms of K over the highest total, and of α, that a fit may try.
_LOWER, _UPPER = np.log([1.001, 0.1]), np.log([100, 5])


@dataclass(frozen=True, eq=False, repr=False)
class Scenarios:
    """Two futures. They are what-ifs, not an interval: the truth may lie outside them.

    Attributes:
        frame: The `upper` and `lower` totals by date, from the last report on. A total that
            would pass the whole population is NaN.
        upper: The daily map behind the first column.
        lower: The one behind the second.
        warnings: Where a map exploded, overshot K or fell below the other, in plain words.
    """

    frame: pd.DataFrame
    upper: GrowthCurve
    lower: GrowthCurve
    warnings: tuple[str, ...]

    def _sentence(self) -> str:
        upper, lower = (
            "more than everyone" if np.isnan(total) else f"{text.count(total)} cases"
            for total in self.frame.iloc[-1]
        )
        day = text.day(self.frame.index[-1], year=True)
        return f"By {day}, the upper scenario has {upper} and the lower {lower}."

    def __repr__(self) -> str:
        return "\n".join([self._sentence(), *(f"Warning: {each}" for each in self.warnings)])

    def _repr_html_(self) -> str:
        return paragraphs([self._sentence()], self.warnings)


def levelling_curve(points: GrowthPoints) -> GeneralisedRichards:
    """Fit the generalised Richards map to the dots, by least squares on log-log axes."""
    highest = float(points.reported.max())
    x, y = np.log(points.total / highest), np.log(points.new)

    def lines(trials: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Given K and α, dividing out the brake leaves a line: its slope, height and gaps."""
        unbraked = y - np.log(-np.expm1(np.exp(trials[:, 1:]) * (x - trials[:, :1])))
        centred = x - x.mean()
        p = np.clip(unbraked @ centred / (centred @ centred), 0, 3)
        rest = unbraked - p[:, None] * x
        return p, rest.mean(axis=1), rest - rest.mean(axis=1, keepdims=True)

    starts = np.log([[size, alpha] for size in (1.05, 1.5, 10) for alpha in (0.3, 3)])
    ends = descend(lambda trials, _: lines(trials)[2], starts, _LOWER, _UPPER, tolerance=1e-8)
    best = ends.points[ends.costs.argmin()]
    (p,), (height,), _ = lines(best[None])
    size, alpha = np.exp(best)
    return GeneralisedRichards(np.exp(height) / highest**p, p, alpha, size * highest, discrete=True)


def run_scenarios(
    points: GrowthPoints,
    days: int,
    upper: GrowthCurve,
    lower: GrowthCurve,
    from_start: bool = False,
) -> Scenarios:
    """Run both curves as daily maps to `days` after the last report, from it or the first dot."""
    if not (isinstance(days, numbers.Integral) and 1 <= int(days) <= _MOST_DAYS):
        raise InputError(f"days is {days!r}. Give a whole number from 1 to {_MOST_DAYS}.")
    today, total = points.reported.index[-1], float(points.reported.iloc[-1])
    if from_start:
        days += (today - points.dates[0]).days
        today, total = points.dates[0], float(points.total[0])
    dates, everyone = day_index(days + 1, today), points.outbreak.population or _WORLD
    maps, totals, warnings = [], {}, []
    for name, curve in {"upper": upper, "lower": lower}.items():
        if not isinstance(curve, GrowthCurve):
            raise InputError(
                f"{name} is a {type(curve).__name__}. Give a growth curve, such as ew.Richards()."
            )
        maps.append(curve.dated(today).with_values(C0=total, discrete=True))
        run = maps[-1].daily_totals(days)
        possible = run <= max(everyone, total)
        totals[name] = np.where(possible, run, np.nan)
        if not possible.all():
            warnings.append(
                f"The {name} scenario explodes: on {text.day(dates[possible.argmin()])} it passes "
                f"the whole population, {text.count(everyone)}, so it ends there."
            )
        elif remark := _about_K(maps[-1], run, points.total.max()):
            warnings.append(f"The {name} scenario {remark}.")
    if totals["lower"][-1] > totals["upper"][-1] + 0.5:
        warnings.append("The lower scenario ends above the upper one, so they bound nothing.")
    return Scenarios(pd.DataFrame(totals, index=dates), maps[0], maps[1], tuple(warnings))


def _about_K(curve: GrowthCurve, run: np.ndarray, highest: float) -> str:
    K = getattr(curve, "K", np.inf)
    if run[0] >= K:
        return f"stands still: its final size K, {text.count(K)}, has been passed already"
    if (run + curve.new_cases(run) > K + 0.5).any():
        return f"would overshoot its final size K in one day's step, so it stops at {text.count(K)}"
    if 50 * highest < K < np.inf:
        return "hardly levels off: its final size K lies far beyond the data"
    return ""
