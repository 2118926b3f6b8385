"""Reasons not to trust a fit, in plain words."""

from collections.abc import Iterator

import numpy as np

from epiwidgets import text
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


def _misfit(fit: Fit) -> Iterator[str]:
    problem, residuals = fit.solution.problem, fit.residuals.to_numpy()
    counts = np.column_stack(list(problem.data.counts.values()))
    variation = np.nansum((counts - np.nanmean(counts, axis=0)) ** 2)
    if not problem.loss.on_new_counts and np.nansum(residuals**2) > 0.1 * variation > 0:
        yield (
            "The curve misses much of the data. The model may lack something, such as a lockdown "
            "or a second wave. Try a shorter period or another model."
        )
    if falls := problem.points.falls:
        times = "once" if falls == 1 else f"{falls} times"
        yield f"A total falls {times}. A new count cannot be negative, so each fall is left out."
    if fit.solution.overdispersed:
        yield (
            "The counts scatter far more than Poisson noise allows, so intervals will be too "
            'narrow. Use loss="negative-binomial".'
        )
