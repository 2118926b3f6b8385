"""The figures that sum up a run of any compartment model."""

from dataclasses import dataclass

import numpy as np

from epiwidgets.models.compartments import Model
from epiwidgets.models.next_generation import basic_reproduction_number
from epiwidgets.models.solving import solve_one
from epiwidgets.models.structure import structure_of


@dataclass(frozen=True, eq=False)
class Overview:
    """A run, day by day.

    Attributes:
        sizes: Each compartment's.
        cases: The sum of the `case_compartments`.
        infections: All new infections by the last day, if the model marks them.
        R0: The basic reproduction number, if it has one.
    """

    sizes: dict[str, np.ndarray]
    cases: np.ndarray
    infections: float | None
    R0: float | None


def case_compartments(model: Model) -> list[str]:
    """Return the compartments worth watching: the active cases, the infected, or else the last."""
    if "active" in model.observed:
        return model.terms("active")
    return structure_of(model).infected or [*model.compartments][-1:]


def overview(model: Model, days: int) -> Overview:
    """Run a model whose measures start on day numbers."""
    times, structure = np.arange(days + 1.0), structure_of(model)
    infections = None
    if structure.infects.any() and type(model).trajectory is Model.trajectory:
        *rows, counted = solve_one(model, times, count_infections=True)
        sizes, infections = dict(zip(model.compartments, rows, strict=True)), float(counted[-1])
    else:
        sizes = model.trajectory(times)
    cases = np.sum([sizes[name] for name in case_compartments(model)], axis=0)
    has_R0 = structure.infected and structure.susceptible
    return Overview(sizes, cases, infections, basic_reproduction_number(model) if has_R0 else None)
