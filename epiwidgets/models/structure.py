"""What a declaration implies, found once for each class by trying its flows."""

from __future__ import annotations

import dataclasses
from collections.abc import Iterable
from functools import cached_property, lru_cache
from typing import TYPE_CHECKING, Any

import numpy as np

from epiwidgets.models.checks import check_flows
from epiwidgets.models.flows import rates_in_turn, rates_together

if TYPE_CHECKING:
    from epiwidgets.models.compartments import Model

ARRAY_ADVICE = "Use np.where for `if`, np.minimum for `min`, np.exp for math.exp and + for np.sum."
# People who leave a compartment faster than this, per day, make the equations stiff.
STIFF_RATE = 12.0


class Structure:
    """A model's boxes and arrows, and what its code can do.

    Attributes:
        names: The compartments, in order.
        flows: The flows, in order. Their rates mean nothing.
        changes: What one person in each flow (a column) does to each compartment (a row).
        infects: Whether each flow is of new infections.
    """

    def __init__(self, model: Model) -> None:
        defaults = {name: float(each.default) for name, each in model._own.items()}
        self._model = model.batch(defaults)
        check_flows(self._model)
        self.names = list(model.compartments)
        self._some = np.arange(2.0, len(self.names) + 2)
        self.flows = list(self._model.flows(0.0, *self._some))
        self.changes = np.array([
            [float(flow.target == name) - float(flow.source == name) for flow in self.flows]
            for name in self.names
        ])  # fmt: skip
        self.infects = np.array([bool(flow.infects) for flow in self.flows])

    @cached_property
    def uses_time(self) -> bool:
        """Whether the flows read `t`."""
        try:
            self._model.flows(_Untouchable(), *self._some)
        except Exception:
            return True
        return False

    @cached_property
    def takes_many_values(self) -> bool:
        """Whether the code gives the right rates for arrays of parameter sets, as in a fit."""
        sets = [self._inside(share) for share in (0.3, 0.5, 0.6)]
        sizes = np.outer(self._some, [1, 30, 700])
        together = self._model.batch({name: np.array([s[name] for s in sets]) for name in sets[0]})

        def singly(t: float) -> np.ndarray:
            flows = [self._model.batch(values).flows for values in sets]
            return np.hstack([rates_in_turn(f, t, sizes[:, [n]]) for n, f in enumerate(flows)])

        return all(_agrees(together, t, sizes, singly(t)) for t in (0.0, 37.5, 1000.0))

    @cached_property
    def takes_many_states(self) -> bool:
        """Whether it does so for arrays of days and populations, as in runs with chance."""
        model = self._model.batch(self._inside(0.5))
        days, sizes = np.array([0, 37.5, 1000]), np.outer(self._some, [1, 30, 700])
        return _agrees(model, days, sizes, rates_in_turn(model.flows, days, sizes))

    @cached_property
    def may_be_stiff(self) -> bool:
        """Whether people can move on within about two hours, at either end of the bounds."""
        corners = (self._model.batch(self._inside(share)) for share in (1e-9, 1))
        return any(self.fastest(model, ()) > STIFF_RATE for model in corners)

    def fastest(self, model: Model, shape: tuple[int, ...]) -> float:
        """Return the highest rate for each person at which a flow, infections apart, empties."""
        with np.errstate(all="ignore"):
            rates = rates_together(model.flows, 0.0, np.ones((len(self.names), *shape)))
        return float(rates[self._emptying].max(initial=0))

    @cached_property
    def _emptying(self) -> np.ndarray:
        return ~self.infects & (self.changes < 0).any(axis=0)

    @cached_property
    def susceptible(self) -> list[str]:
        """The compartments from which people are infected."""
        sources = {flow.source for flow in self.flows if flow.infects}
        return [name for name in self.names if name in sources]

    @cached_property
    def infected(self) -> list[str]:
        """The compartments on the way from being infected to infecting others."""
        clean = np.array([100.0 * (name in self.susceptible) for name in self.names])
        trials = clean[:, None] + np.eye(len(clean), len(clean) + 1)
        flows = self._model.batch(self._inside(0.5)).flows
        days = [0.0, 37.5, 1000.0] if self.uses_time else [0.0]
        rates = np.nan_to_num(np.sum([rates_in_turn(flows, t, trials) for t in days], axis=0))
        # A compartment drives the flows that grow when it gains one person.
        drives = [
            (name, flow)
            for flow, row in zip(self.flows, rates, strict=True)
            for name, rate in zip(self.names, row, strict=False)
            if rate > row[-1] and name not in self.susceptible
        ]
        feeds = [(name, flow.target) for name, flow in drives if not flow.infects]
        after = _reach((flow.target for flow in self.flows if flow.infects), feeds)
        before = _reach((name for name, flow in drives if flow.infects), [(b, a) for a, b in feeds])
        return [name for name in self.names if name in after & before]

    def _inside(self, share: float) -> dict[str, float]:
        """Return values a share of the way up the bounds. A default of 0 could hide a flow."""
        bounds = {name: each.bounds for name, each in self._model._own.items()}
        return {name: low + share * (high - low) for name, (low, high) in bounds.items()}


def structure_of(model: Model) -> Structure:
    """Return a model's structure. The first call for a class checks its flows."""
    known, key = type(model)._structures, repr(plain_fields(model))
    if key not in known:
        known[key] = Structure(model)
    return known[key]


def plain_fields(model: Model) -> dict[str, Any]:
    """Return the fields that are neither parameters nor measures, such as a switch."""
    cls: type = type(model)
    return {name: getattr(model, name) for name in _plain_names(cls)}


@lru_cache
def _plain_names(cls: type) -> list[str]:
    fields = [f for f in dataclasses.fields(cls) if f.init and "parameter" not in f.metadata]
    return [f.name for f in fields if f.name not in ("lockdown", "interventions")]


class _Untouchable:
    """Stands in for the day. Any use of it raises, even a comparison."""

    __hash__ = None  # type: ignore[assignment]

    def __eq__(self, other: object) -> bool:
        raise TypeError


def _agrees(model: Model, t: Any, sizes: np.ndarray, expected: np.ndarray) -> bool:
    # Code such as `N = S; N += I` would change the solver's own arrays.
    sizes = sizes.copy()
    sizes.flags.writeable = False
    try:
        with np.errstate(all="ignore"):
            rates = rates_together(model.flows, t, sizes)
        return bool(np.allclose(rates, expected, rtol=1e-9, atol=0, equal_nan=True))
    except Exception:
        return False


def _reach(starts: Iterable[Any], links: list[tuple[Any, Any]]) -> set[Any]:
    found = set(starts)
    while more := {end for start, end in links if start in found} - found:
        found |= more
    return found
