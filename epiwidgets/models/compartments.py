"""Compartment models: people in boxes, and the flows between the boxes."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np

from epiwidgets.errors import InputError
from epiwidgets.models.base import BaseModel
from epiwidgets.models.checks import check_class
from epiwidgets.models.flows import Flow
from epiwidgets.models.interventions import Intervention
from epiwidgets.models.lockdown import Lockdown
from epiwidgets.models.next_generation import basic_reproduction_number
from epiwidgets.models.solving import solve_many, solve_one
from epiwidgets.models.structure import Structure, structure_of

if TYPE_CHECKING:
    from epiwidgets.models.diagram import Diagram
    from epiwidgets.models.equations import Equations

__all__ = ["Flow", "Model"]


@dataclass(frozen=True)
class Model(BaseModel):
    """The base of compartment models. A subclass is a frozen dataclass that declares:

    - `compartments`: each one's symbol and its name in plain words;
    - `observed`: the compartments that each reported series matches;
    - its parameters, with `parameter`;
    - `flows(self, t, ...)`, which takes the day and each compartment's size and returns a list
      of `Flow`. It should be plain arithmetic, so that it also runs on arrays.

    Args:
        lockdown: A `Lockdown`, or None.
        interventions: Any number of `Intervention`.
    """

    compartments: ClassVar[Mapping[str, str]] = {}
    flows: ClassVar[Callable[..., Sequence[Flow]]]
    _structures: ClassVar[dict[str, Structure]] = {}

    lockdown: Lockdown | None = field(default=None, kw_only=True)
    interventions: Sequence[Intervention] = field(default=(), kw_only=True)

    def __init_subclass__(cls) -> None:
        super().__init_subclass__()
        cls._structures = {}
        check_class(cls, reserved={*dir(Model), "flows"} - {"R0"})

    def __post_init__(self) -> None:
        super().__post_init__()
        if not isinstance(self.lockdown, Lockdown | None):
            raise InputError(
                f"lockdown is {self.lockdown!r}. Give ew.Lockdown(start=27), or None for none."
            )
        given = self.interventions
        listed = tuple(given) if isinstance(given, list | tuple) else (given,)
        if not all(isinstance(each, Intervention) for each in listed):
            raise InputError(
                f"interventions is {given!r}. Give a list, as in [ew.Intervention(20, 60, 0.4)]."
            )
        object.__setattr__(self, "interventions", listed)
        structure = structure_of(self)
        if self._measures and not structure.infects.any():
            raise InputError(
                f"No flow of {type(self).__name__} infects, so measures would change nothing. "
                "Add `infects=True` to the flow of new infections."
            )

    @property
    def R0(self) -> float:
        """The basic reproduction number, from the next-generation matrix, with no measures."""
        return basic_reproduction_number(self)

    def diagram(self) -> "Diagram":
        """Return the flow diagram. It shows in a notebook, and `.save(path)` writes an SVG file."""
        from epiwidgets.models.diagram import diagram_of

        return diagram_of(self)

    def equations(self) -> "Equations":
        """Return the equations. They are typeset in a notebook, and `.latex` is their source."""
        from epiwidgets.models.equations import equations_of

        return equations_of(self)

    @property
    def initial_names(self) -> dict[str, str]:
        """Internal: the parameter that holds each compartment's size on day 0, if one does."""
        own = self._own
        by_name = {c: f"{c}0" for c in self.compartments if f"{c}0" in own and c != "R"}
        return by_name | {each.initial: name for name, each in own.items() if each.initial}

    def initial_state(self) -> list[Any]:
        """Return each compartment's size on day 0."""
        names = self.initial_names
        return [getattr(self, names[each]) if each in names else 0.0 for each in self.compartments]

    def disease_free_state(self) -> list[float]:
        """Return the population that R₀ refers to: day 0, with only the susceptible present."""
        susceptible = structure_of(self).susceptible
        sizes = zip(self.compartments, self.initial_state(), strict=True)
        return [size if name in susceptible else 0.0 for name, size in sizes]

    @property
    def _measures(self) -> Sequence[Lockdown | Intervention]:
        return (self.lockdown, *self.interventions) if self.lockdown else self.interventions

    def contact(self, t: Any) -> Any:
        """Return the share of infections that the measures in force on day `t` still allow."""
        share = 1.0 if self.lockdown is None else self.lockdown.factor(t)
        for each in self.interventions:
            share = share * each.factor(t)
        return share

    def mean_contact(self, edges: np.ndarray) -> np.ndarray | None:
        """Internal: the mean of `contact` between each day in a column and the next, if it varies.

        With means, a fixed-step solution changes smoothly as a sudden measure moves in time.
        """
        means: list[Any] = [each.mean_factor(edges) for each in self._measures]
        return math.prod(means[1:], start=means[0]) if means else None

    def breaks(self) -> list[float]:
        """Internal: the days on which a measure starts or ends. No step may straddle them."""
        return [day for each in self._measures for day in each.breaks]

    def trajectory(self, times: np.ndarray, steps: int | None = None) -> dict[str, np.ndarray]:
        """Internal: solve the equations. `BaseModel.trajectory` describes the arguments."""
        sizes = solve_one(self, times) if steps is None else solve_many(self, times, steps)
        return dict(zip(self.compartments, sizes, strict=True))
