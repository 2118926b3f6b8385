"""Reasons not to trust a fit, in plain words."""

from collections.abc import Iterator

import numpy as np

from epiwidgets import text
from epiwidgets.data.quirks import CUMULATIVE
from epiwidgets.fitting.result import Fit

_FEW_CASES = 30


def diagnose(fit: Fit) -> Iterator[str]:
    """Yield each warning that a fit deserves."""
    if not fit.converged:
        yield (
            "The search did not converge, so better values may exist. "
            "Hold a parameter with fixed=, or narrow the bounds."
        )
    yield from _too_little_data(fit)
    yield from _bounds_and_valleys(fit)
    yield from _hard_to_believe(fit)
    yield from _misfit(fit)
    costs = fit.solution.costs
    if stragglers := int((costs > 1.01 * costs.min() + 1e-6).sum()):
        yield f"{stragglers} of {len(costs)} runs stopped in a worse dip, and blur the mean."


def _too_little_data(fit: Fit) -> Iterator[str]:
    counts = np.array(list(fit.solution.problem.data.counts.values()))
    rows, needed = int((counts > 0).any(axis=0).sum()), len(fit.free) + 3
    if fit.free and rows < needed:
        yield (
            f"Too little data: {rows} reports with cases cannot fix {len(fit.free)} parameters. "
            f"Use at least {needed}, or hold some parameters with fixed=."
        )
    elif fit.free and np.nanmax(counts) < _FEW_CASES:
        yield (
            f"Too little data: no count is above {text.count(np.nanmax(counts))}, "
            "so chance matters more than the model. Fit a later or longer period."
        )


def _bounds_and_valleys(fit: Fit) -> Iterator[str]:
    solution, space = fit.solution, fit.solution.problem.space
    for axis, side in zip(space.axes, solution.on_bound, strict=True):
        if side:
            name = f"{axis.name}·{axis.times}" if axis.times else axis.name
            end, limit = ("upper", axis.limits[1]) if side > 0 else ("lower", axis.limits[0])
            meaning = (
                "the bound sets its value, not the data" if limit else "these data fit best at zero"
            )
            yield f"{name} sits on its {end} bound, {text.number(limit)}: {meaning}."
    if loose := [name for name, flat in zip(space.names, solution.loose, strict=True) if flat]:
        yield (
            f"These data barely fix {', '.join(loose)}: very different values fit about as well. "
            "See fit.intervals()."
        )


def _hard_to_believe(fit: Fit) -> Iterator[str]:
    space, values = fit.solution.problem.space, fit.params
    for axis, side in zip(space.axes, fit.solution.on_bound, strict=True):
        each, value = space.declared[axis.name], values[axis.name]
        if (
            each.unit == "per day"
            and value > 1.05 * each.bounds[1]
            and not (axis.bounded or axis.times or side)
        ):
            yield (
                f"{axis.name} is {text.number(value)} per day, above its usual range, which ends "
                f"at {text.number(each.bounds[1])}. The curve may fit, but the value is hard to "
                "believe. If you know it roughly, hold it with fixed=."
            )


def _misses_the_shape(fit: Fit) -> bool:
    """Say whether the curve is far from the data, once their noise is averaged out.

    Almost any rising curve passes near a running total, so its rises are compared.
    """
    missed, whole, residuals = 0.0, 0.0, fit.residuals
    for name, counts in fit.solution.problem.data.counts.items():
        known = ~np.isnan(counts)
        pair = np.array([counts[known], residuals[name].to_numpy()[known]])
        pair = np.diff(pair) if name in CUMULATIVE else pair
        spells = np.array_split(pair, np.clip(pair.shape[1] // 4, 1, 24), axis=1)
        reported, gaps = np.transpose([spell.sum(axis=1) for spell in spells])
        missed, whole = missed + gaps @ gaps, whole + reported @ reported
    return missed > 0.12 * whole > 0.12 * _FEW_CASES**2


def _misfit(fit: Fit) -> Iterator[str]:
    problem = fit.solution.problem
    if _misses_the_shape(fit):
        yield (
            "The curve misses much of the data. The model may lack something, such as a lockdown "
            "or a second wave, or the first row may be too early. Try another period or model."
        )
    if falls := problem.points.falls:
        times = "once" if falls == 1 else f"{falls} times"
        yield f"A total falls {times}. A new count cannot be negative, so each fall is left out."
    if fit.solution.overdispersed:
        yield (
            "The counts scatter far more than Poisson noise allows, so intervals will be too "
            'narrow. Use loss="negative-binomial".'
        )
