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
    at_lower, at_upper = solution.best <= space.lower + 1e-3, solution.best >= space.upper - 1e-3
    for axis, low, high in zip(space.axes, at_lower, at_upper, strict=True):
        if low or high:
            name = f"{axis.name}·{axis.times}" if axis.times else axis.name
            limit = axis.limits[int(high)]
            yield (
                f"{name} sits on its {'upper' if high else 'lower'} bound, {text.number(limit)}"
                + (
                    ": these data fit best without it."
                    if limit == 0
                    else ": the bound sets its value, not the data."
                )
            )
    inside = ~(at_lower | at_upper)
    curvature = solution.curvature[np.ix_(inside, inside)] / solution.problem.loss.variance
    bends, directions = np.linalg.eigh(curvature)
    errors = np.sqrt(directions**2 @ (1 / np.maximum(bends, 1e-6)))
    # One unit is a factor of e, or a quarter of a range that is not logarithmic.
    if loose := np.array(space.names)[inside][errors > 0.7].tolist():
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
    if problem.points.falls:
        yield f"A total falls {problem.points.falls} time(s). Those negative counts are left out."
    if fit.loss == "poisson" and fit.solution.costs.min() > 2 * len(problem.points.observed):
        yield (
            "The counts scatter far more than Poisson noise allows, so intervals will be too "
            'narrow. Use loss="negative-binomial".'
        )
