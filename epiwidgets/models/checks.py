"""Mistakes in a model's declaration, named when its class is defined."""

from __future__ import annotations

import dataclasses
import inspect
import numbers
from collections.abc import Collection, Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from epiwidgets import text
from epiwidgets.errors import InputError, suggest
from epiwidgets.models.flows import Flow

if TYPE_CHECKING:
    from epiwidgets.models.compartments import Model

_EXAMPLE = 'Flow("I", "R", self.gamma * I)'


def check_class(cls: type[Model], reserved: Collection[str]) -> None:
    """Check a class as soon as its body has run, which is before @dataclass has seen it."""
    fields = getattr(cls, "__dataclass_fields__", {}) | {
        name: each for name, each in vars(cls).items() if isinstance(each, dataclasses.Field)
    }
    declared = {
        name: f.metadata["parameter"] for name, f in fields.items() if "parameter" in f.metadata
    }
    for name in declared.keys() & vars(cls).keys():
        if name in reserved:
            raise InputError(f"Every model already has a `{name}`. Rename this parameter.")
        if isinstance(vars(cls)[name], dataclasses.Field) and name not in inspect.get_annotations(
            cls
        ):
            raise InputError(f"{name} needs a type. Write `{name}: float = parameter(...)`.")
    if not (cls.compartments and hasattr(cls, "flows")):
        return  # A base for other models. `check_flows` refuses to make one of these.
    cls.compartments = _compartments(cls.compartments)
    _check_arguments(cls)
    _check_observed(cls)
    for name, each in declared.items():
        if each.initial and each.initial not in cls.compartments:
            raise InputError(
                f"{name} starts {each.initial!r}, which is not a compartment. "
                + suggest(each.initial, cls.compartments)
            )
    stand_in = object.__new__(cls)
    vars(stand_in).update({name: float(each.default) for name, each in declared.items()})
    starts = {name.removesuffix("0"): name for name in declared if name != "R0" and name[-1] == "0"}
    starts |= {each.initial: name for name, each in declared.items()}
    state = [vars(stand_in).get(starts.get(name, ""), 0.0) for name in cls.compartments]
    try:
        _check_flows(stand_in, state)
    except InputError:
        raise
    except Exception:
        return  # The code may need a finished model. It is tried again on the first one made.


def check_flows(model: Model) -> None:
    """Try a model's flows on a few populations."""
    if not (model.compartments and hasattr(model, "flows")):
        raise InputError(
            f'{type(model).__name__} needs `compartments = {{"S": "Susceptible", ...}}` and a '
            "method `flows(self, t, S, ...)` that returns a list of Flow."
        )
    state = model.initial_state()
    flows = _check_flows(model, state)
    if not any(state) and all(flow.source for flow in flows):
        first = next(iter(model.compartments))
        raise InputError(
            f"Every compartment of {type(model).__name__} starts empty. Declare a parameter named "
            f'{first}0 for the size of {first} on day 0, or give one `initial="{first}"`.'
        )


def negative_rate(flow: Flow, rate: float, when: str) -> InputError:
    """Return the error for a flow that runs backwards."""
    return InputError(
        f"The {flow} has a negative rate ({text.number(rate)}) {when}. A rate counts the people "
        "who move, and the flow's direction supplies the sign. Remove the minus sign, narrow the "
        "parameters' bounds, or add a second flow that runs the other way."
    )


def _compartments(given: Any) -> dict[str, str]:
    names = [] if isinstance(given, str) or not isinstance(given, Mapping | Sequence) else [*given]
    if not names or not all(isinstance(name, str) and name.isidentifier() for name in names):
        raise InputError(
            f"compartments is {given!r}. Give each a one-word symbol and a name, as in "
            '{"S": "Susceptible", "I": "Infectious"}.'
        )
    return {name: str(given[name]) if isinstance(given, Mapping) else name for name in names}


def _check_arguments(cls: type[Model]) -> None:
    """The compartments arrive by position, so another order would silently swap them."""
    arguments = list(inspect.signature(cls.flows).parameters.values())
    if any(each.kind is each.VAR_POSITIONAL for each in arguments):
        return
    given, wanted = [each.name for each in arguments[2:]], list(cls.compartments)
    if [name.lower() for name in given] != [name.lower() for name in wanted]:
        raise InputError(
            "`flows` takes the day and then each compartment, in the order declared. "
            f"Write `def flows(self, t, {', '.join(wanted)}):`."
        )


def _check_observed(cls: type[Model]) -> None:
    observed = cls.observed
    if not (isinstance(observed, Mapping) and all(isinstance(v, str) for v in observed.values())):
        raise InputError(
            f"observed is {observed!r}. Give each series its compartments, as in "
            '{"active": "I", "confirmed": "I + R"}.'
        )
    for series, total in observed.items():
        for term in map(str.strip, total.split("+")):
            if term not in cls.compartments:
                raise InputError(
                    f"observed matches {series!r} to {term!r}, which is not a compartment. Give "
                    f"one, or several joined by +. {suggest(term, cls.compartments)}"
                )


def _check_flows(model: Model, start: Sequence[float]) -> Sequence[Flow]:
    some = np.arange(1.0, len(start) + 1)
    trials = [(0.0, start + some), (37.5, start + some), (1000.0, some)]
    first, *others = results = [_flows_at(model, t, state) for t, state in trials]
    ends = [(flow.source, flow.target) for flow in first]
    if any([(flow.source, flow.target) for flow in flows] != ends for flows in others):
        raise InputError(
            "`flows` must list the same flows every time. To switch one off, give it a rate of 0."
        )
    for same in zip(*results, strict=True):
        if all(flow.rate < 0 for flow in same):
            raise negative_rate(same[0], same[0].rate, "from the start")
    for row, name in enumerate(model.compartments):
        emptied = np.where(np.arange(len(some)) == row, 0.0, start + some)
        for t in (0.0, 1000.0):
            for flow in _flows_at(model, t, emptied):
                if flow.source == name and flow.rate > 0:
                    raise InputError(
                        f"The {flow} takes people from {name} even when it is empty. Multiply the "
                        f"rate by {name}, or cap it with np.minimum(rate, {name})."
                    )
    return first


def _flows_at(model: Model, t: float, state: np.ndarray) -> Sequence[Flow]:
    try:
        with np.errstate(all="ignore"):
            flows = model.flows(t, *state)
    except ZeroDivisionError:
        raise InputError(
            f"The flows of {type(model).__name__} divide by a parameter that is 0. Give it a "
            "positive value, and start its bounds above 0."
        ) from None
    if not (isinstance(flows, list | tuple) and flows and all(isinstance(f, Flow) for f in flows)):
        raise InputError(
            f"`flows` returned {flows!r:.60}. Return a list of flows, such as [{_EXAMPLE}]."
        )
    for flow in flows:
        for end in (flow.source, flow.target):
            if end is not None and not isinstance(end, str):
                raise InputError(f"A flow names its compartments in quotes, as in {_EXAMPLE}.")
            if end is not None and end not in model.compartments:
                raise InputError(
                    f"The {flow} names {end!r}, which is not a compartment. "
                    + suggest(end, model.compartments)
                )
        if flow.source == flow.target:
            raise InputError(f"The {flow} goes nowhere. Give it two different ends.")
        if not isinstance(flow.name, str):
            raise InputError(f"The {flow} has no text for a name. Did you mean infects=True?")
        if not isinstance(np.asarray(flow.rate)[()], numbers.Real):
            raise InputError(
                f"The rate of the {flow} is {flow.rate!r:.60}. Give the number of people who "
                f"move each day, as in {_EXAMPLE}."
            )
    return flows
