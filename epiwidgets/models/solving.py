"""From a model's flows to its curves: one parameter set accurately, or many at once."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from epiwidgets.errors import InputError
from epiwidgets.models import adaptive, batched, implicit
from epiwidgets.models.checks import negative_rate
from epiwidgets.models.flows import Flows, rates_in_turn, rates_together
from epiwidgets.models.structure import ARRAY_ADVICE, STIFF_RATE, structure_of

if TYPE_CHECKING:
    from epiwidgets.models.compartments import Model


def solve_one(model: Model, times: np.ndarray, *, count_infections: bool = False) -> np.ndarray:
    """Return the sizes by compartment and time, and if asked a last row of infections so far."""
    size = len(model.compartments)
    kept = size + count_infections
    # After the compartments come the count of infections and the outside world.
    place = {name: row for row, name in enumerate(model.compartments)} | {None: size + 1}
    own = model.flows
    flows: Flows = (lambda t, *state: own(t, *state[:size])) if count_infections else own
    contact = model.contact if model._measures else None
    ran_backwards = False

    def slopes(t: float, state: Sequence[float]) -> list[float]:
        nonlocal ran_backwards
        change = [0.0] * (size + 2)
        for flow in flows(t, *state):
            rate = flow.rate
            if rate < 0.0:
                ran_backwards = ran_backwards or min(state) >= 0
            if flow.infects:
                if contact:
                    rate = rate * float(contact(t))
                change[size] += rate
            change[place[flow.source]] -= rate
            change[place[flow.target]] += rate
        del change[kept:]
        return change

    state = model.initial_state() + [0.0] * count_infections
    # A long step could miss a short pulse in rates that read the day.
    longest = 0.5 if structure_of(model).uses_time else math.inf
    try:
        sizes = np.maximum(adaptive.solve(slopes, state, times, model.breaks(), longest), 0)
    except ZeroDivisionError:
        raise InputError(
            f"The flows of {type(model).__name__} divide by zero with these values. "
            "Start with some people in each group, and keep durations above 0."
        ) from None
    if ran_backwards:
        _refuse_negative_rates(model, times, sizes[:size])
    return sizes


def _refuse_negative_rates(model: Model, times: np.ndarray, sizes: np.ndarray) -> None:
    """Look along the solution itself: the solver's trial steps and rounding do not count."""
    rates = rates_in_turn(model.flows, times, sizes)
    for flow, row in zip(structure_of(model).flows, rates, strict=True):
        wrong = row < -1e-4 * np.abs(row).max() - 1e-6 * sizes.sum(axis=0)
        if wrong.any():
            raise negative_rate(flow, row[wrong][0], f"on day {times[wrong][0]:g}")


def solve_many(model: Model, times: np.ndarray, steps: int) -> np.ndarray:
    """Return the sizes by compartment, time and parameter set, after `steps` equal steps."""
    structure = structure_of(model)
    if not structure.takes_many_values:
        raise InputError(
            f"The flows of {type(model).__name__} do not run on arrays. {ARRAY_ADVICE}"
        )
    sets = max(getattr(value, "size", 1) for value in model.values.values())
    state = np.empty((len(structure.names), sets))
    for row, size in enumerate(model.initial_state()):
        state[row] = size
    if structure.may_be_stiff or structure.fastest(model, (sets,)) > STIFF_RATE:
        return _solve_stiff(model, state, times, steps)
    contact = None
    if model._measures:
        contact = model.mean_contact(batched.stage_edges(times, steps)[:, None])
    flows, days = model.flows, batched.stage_times(times, steps).tolist()

    def rates(stage: int, sizes: np.ndarray, out: np.ndarray) -> None:
        for row, flow in enumerate(flows(days[stage], *sizes)):
            if flow.infects and contact is not None:
                np.multiply(flow.rate, contact[stage], out=out[row])
            else:
                out[row] = flow.rate

    return batched.solve(rates, structure.changes, state, times, steps)


def _solve_stiff(model: Model, state: np.ndarray, times: np.ndarray, steps: int) -> np.ndarray:
    structure = structure_of(model)
    edges = np.linspace(0, times[-1] or 1.0, steps + 1)
    middles, contact = (edges[:-1] + edges[1:]) / 2, model.mean_contact(edges[:, None])

    def slopes(step: int, sizes: np.ndarray) -> np.ndarray:
        rates = rates_together(model.flows, middles[step], sizes)
        if contact is not None:
            rates[structure.infects] *= contact[step]
        return (structure.changes @ rates.reshape(len(rates), -1)).reshape(sizes.shape)

    return implicit.solve(slopes, state, times, steps)
