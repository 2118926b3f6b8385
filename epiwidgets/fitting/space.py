"""Which parameters a fit adjusts, and the coordinates in which it searches for them.

A wide range is searched by its logarithm, and a product such as r·S₀ in place of its factor, so
that one unit means about as much in every direction.
"""

import math
from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from epiwidgets.errors import InputError, suggest
from epiwidgets.fitting.observations import Observations
from epiwidgets.models.base import BaseModel, Ranges
from epiwidgets.models.parameters import Parameter

SHIFT = "shift"
_SHIFT = Parameter(0, (0, 60), "Start before the first row", "τ", "days", fitted=False)

Fixed = Mapping[str, Any] | Collection[str]


@dataclass(frozen=True)
class Axis:
    """One free parameter. `limits` and `likely` describe its product with `times`, if given."""

    name: str
    limits: tuple[float, float]
    likely: tuple[float, float]
    log: bool
    # Added before taking the logarithm, so that a range can start at zero.
    offset: float = 0.0
    times: str | None = None
    # Whether the limits are the caller's own, and not merely the edge of the search.
    bounded: bool = False

    def coordinate(self, value: Any) -> Any:
        """Return the place of a value, brought within the limits."""
        return self.place(np.clip(value, *self.limits))

    def place(self, value: Any) -> Any:
        """Return the place of a value, even beyond the limits."""
        return np.log(value + self.offset) if self.log else value / self._unit

    def value(self, coordinate: Any) -> Any:
        """Return the value at a place."""
        return np.exp(coordinate) - self.offset if self.log else coordinate * self._unit

    @property
    def _unit(self) -> float:
        return (self.likely[1] - self.likely[0]) / 4


class Space:
    """The free parameters as points, a row each, beside the values that stay fixed."""

    def __init__(
        self, axes: list[Axis], fixed: dict[str, float], declared: dict[str, Parameter]
    ) -> None:
        self.axes, self.fixed, self.declared = axes, fixed, declared
        self.names = [axis.name for axis in axes]
        self.lower, self.upper = self._box("limits")
        self.likely = self._box("likely")

    def values(self, points: np.ndarray) -> dict[str, Any]:
        """Return every parameter's value: an array for each free one."""
        values = self.fixed | {a.name: a.value(x) for a, x in zip(self.axes, points.T, strict=True)}
        for axis in self.axes:
            if axis.times:
                values[axis.name] = values[axis.name] / values[axis.times]
        return values

    def numbers(self, point: np.ndarray) -> dict[str, float]:
        """Return every parameter's value at one point, free of rounding beyond the limits."""
        values = self.values(point)
        for axis, x, low, high in zip(self.axes, point, self.lower, self.upper, strict=True):
            if not axis.times and not low < x < high:
                values[axis.name] = axis.limits[int(x >= high)]
        return {name: float(values[name]) for name in self.declared}

    def point(self, values: Mapping[str, Any]) -> np.ndarray:
        """Return the nearest point to these values."""
        values = {SHIFT: 0.0, **values, **self.fixed}
        places = [
            axis.coordinate(values[axis.name] * (values[axis.times] if axis.times else 1))
            for axis in self.axes
        ]
        return np.array(places).T

    def sample(self, shape: tuple[int, ...], rng: np.random.Generator) -> np.ndarray:
        """Return Latin hypercubes of `shape[-1]` points in the likely ranges."""
        full = (*shape, len(self.axes))
        strata = rng.random(full).argsort(axis=-2)
        low, high = self.likely
        return low + (high - low) * (strata + rng.random(full)) / shape[-1]

    def _box(self, kind: str) -> np.ndarray:
        ends = [axis.coordinate(np.array(getattr(axis, kind), float)) for axis in self.axes]
        return np.reshape(ends, (-1, 2)).T


def plan(
    model: BaseModel, data: Observations, fixed: Fixed, free: Collection[str], bounds: Ranges
) -> tuple[Space, np.ndarray, list[str]]:
    """Return the space to search, the points to try first, and notes on what was decided."""
    declared = {SHIFT: _SHIFT} | model.parameters
    free = _names(free, "free")
    for name in [*_names(fixed, "fixed"), *free, *_names(bounds, "bounds")]:
        if name not in declared:
            raise InputError(
                f"{type(model).__name__} has no parameter {name!r}. {suggest(name, declared)}"
            )
    if not isinstance(bounds, Mapping):
        raise InputError('Give bounds by name, as in bounds={"S0": (1e3, 1e6)}.')
    start, days = data.outbreak.start, data.outbreak.days
    given = {SHIFT: 0.0} | model.dated(start).values
    held = _held(model, given, fixed, start)
    asked = {*free, *bounds}
    if both := sorted(asked & held.keys()):
        raise InputError(f"{both[0]} is both fixed and free or bounded. Choose one.")
    hints = model.hints(days, data.counts)
    notes = list(hints.notes) if hints.held.keys() - asked - held.keys() else []
    first = data.initial_values(model)
    unseeded = [name for name, size in first.items() if size == 0 < declared[name].default]
    for name in unseeded:
        del first[name]
        if name not in held.keys() | asked:
            notes.append(f"The first row has no cases to start from, so {name} is fitted too.")
    unfitted = {name: given[name] for name, each in declared.items() if not each.fitted}
    usual = unfitted | dict(hints.held) | first
    held = {name: v for name, v in usual.items() if name not in asked | set(unseeded)} | held
    if SHIFT not in [*asked, *_names(fixed, "fixed")]:
        del declared[SHIFT], held[SHIFT]

    axes = []
    for name, each in declared.items():
        if name in held:
            continue
        if name in unseeded and name not in hints.limits:
            each = replace(each, bounds=(1e-9, each.bounds[1]), log=True)
        limits = hints.limits.get(name, (0, days[-1]) if each.date else each.bounds)
        likely, times = hints.likely.get(name, limits), hints.times.get(name)
        if held.get(times or "") == 0:
            raise InputError(
                f"With {times} fixed at 0, the data say nothing about {name}. "
                f"Give {times} a positive value, or fix {name} too."
            )
        if name in bounds:
            limits = _checked_range(name, bounds[name], each, start)
            likely, times = limits if times else likely, None
        low, high = max(likely[0], limits[0]), min(likely[1], limits[1])
        log = each.log and limits[0] >= 0
        offset = min(each.bounds[0], limits[1] / 100) if log and limits[0] == 0 else 0.0
        likely = (low, high) if low < high else limits
        axes.append(Axis(name, limits, likely, log, offset, times, bounded=name in bounds))
    space = Space(axes, held, {name: declared[name] for name in [*model.parameters, *declared]})
    own = space.point(given | first)
    hinted = [
        axis.coordinate(hints.guess[axis.name]) if axis.name in hints.guess else place
        for axis, place in zip(axes, own, strict=True)
    ]
    return space, np.array([own, hinted]), notes


def _names(names: Any, option: str) -> list[str]:
    if isinstance(names, str):
        return [names]
    if not isinstance(names, Collection) or not all(isinstance(name, str) for name in names):
        raise InputError(f'{option} is {names!r}. Give parameter names, as in ["a", "d"].')
    return list(names)


def _held(model: BaseModel, given: dict[str, float], fixed: Fixed, start: Any) -> dict[str, float]:
    if not isinstance(fixed, Mapping):
        return {name: given[name] for name in _names(fixed, "fixed")}
    own = {name: value for name, value in fixed.items() if name != SHIFT}
    values = model.with_values(own).dated(start).values
    values[SHIFT] = _SHIFT.checked(SHIFT, fixed.get(SHIFT, 0))
    return {name: values[name] for name in fixed}


def _checked_range(name: str, ends: Any, each: Parameter, start: Any) -> tuple[float, float]:
    remedy = f"Give two finite numbers, the lower first, or hold it with fixed={{{name!r}: value}}."
    if not isinstance(ends, Collection) or len(ends) != 2:
        raise InputError(f"The bounds of {name} are {ends!r}. {remedy}")
    checked = [each.checked(f"A bound of {name}", end) for end in ends]
    low, high = (v if isinstance(v, float) else (v - start).days for v in checked)
    if not -math.inf < low < high:
        raise InputError(f"The bounds of {name} are {ends!r}. {remedy}")
    return float(low), float(high)
