"""Compartment models: people in boxes, and the flows between the boxes."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, ClassVar

import numpy as np

from epiwidgets.errors import InputError, suggest
from epiwidgets.models import adaptive, batched
from epiwidgets.models.base import BaseModel
from epiwidgets.models.lockdown import Lockdown


@dataclass(slots=True)
class Flow:
    """People moving from one compartment to another.

    Args:
        source: The compartment that they leave, or None for births and arrivals.
        target: The compartment that they enter, or None if they leave the population.
        rate: How many move each day.
        name: What the flow is called, such as `"recovery"`.
        infects: Whether these are new infections. A lockdown scales such flows down.
    """

    source: str | None
    target: str | None
    rate: Any
    name: str = ""
    infects: bool = False


@dataclass(frozen=True)
class Model(BaseModel):
    """The base of compartment models. A subclass is a frozen dataclass that declares:

    - `compartments`: each one's symbol and its name in plain words;
    - `observed`: the compartments that each reported series matches;
    - its parameters, with `parameter`;
    - `flows(self, t, ...)`, which takes the day and each compartment's size and returns a list
      of `Flow`. It should be plain arithmetic, so that it also runs on arrays.
    """

    compartments: ClassVar[Mapping[str, str]] = {}
    flows: ClassVar[Callable[..., Sequence[Flow]]]

    lockdown: Lockdown | None = field(default=None, kw_only=True)

    def __post_init__(self) -> None:
        super().__post_init__()
        if not isinstance(self.lockdown, Lockdown | None):
            raise InputError(
                f"lockdown is {self.lockdown!r}. Give ew.Lockdown(start=27), or None for none."
            )

    @property
    def initial_names(self) -> dict[str, str]:
        """The parameter that holds each compartment's size on day 0. The others start empty."""
        names = self.parameters.keys() - {"R0"}
        by_name = {each: f"{each}0" for each in self.compartments if f"{each}0" in names}
        return by_name | super().initial_names

    def initial_state(self) -> list[Any]:
        """Return each compartment's size on day 0."""
        names = self.initial_names
        return [getattr(self, names[each]) if each in names else 0.0 for each in self.compartments]

    def contact(self, t: Any) -> Any:
        """Return the share of infections that the measures in force on day `t` still allow."""
        return 1.0 if self.lockdown is None else self.lockdown.factor(t)

    def mean_contact(self, edges: np.ndarray) -> np.ndarray | None:
        """Return the mean of `contact` between each day in a column and the next, if it varies.

        With means, a fixed-step solution changes smoothly as a sudden measure moves in time.
        """
        return None if self.lockdown is None else self.lockdown.mean_factor(edges)

    def breaks(self) -> list[float]:
        """Return the days on which a measure starts or ends. A solver must not step over them."""
        return [] if self.lockdown is None else [self.lockdown.start]

    def stoichiometry(self, flows: Sequence[Flow]) -> np.ndarray:
        """Return what one person in each flow (a column) does to each compartment (a row)."""
        names = list(self.compartments)
        changes = np.zeros((len(names), len(flows)))
        for column, flow in enumerate(flows):
            for end, change in ((flow.source, -1), (flow.target, 1)):
                if end in names:
                    changes[names.index(end), column] += change
                elif end is not None:
                    raise InputError(f"A flow names no compartment: {end!r}. {suggest(end, names)}")
        return changes

    def trajectory(self, times: np.ndarray, steps: int | None = None) -> dict[str, np.ndarray]:
        """Solve the equations. `BaseModel.trajectory` describes the arguments."""
        if steps is None:
            sizes = adaptive.solve(self._slopes(), self.initial_state(), times, self.breaks())
            sizes = np.maximum(sizes, 0)
        else:
            sizes = self._solve_batch(times, steps)
        return dict(zip(self.compartments, sizes, strict=True))

    def _slopes(self) -> adaptive.Slopes:
        """Return the right-hand side of the equations, on plain numbers for speed."""
        flows, contact, size = self.flows, self.contact, len(self.compartments)
        self.stoichiometry(flows(0.0, *self.initial_state()))
        # The outside world gets a place of its own, which is then dropped.
        place = {name: row for row, name in enumerate([*self.compartments, None])}

        def slopes(t: float, state: Sequence[float]) -> list[float]:
            change = [0.0] * (size + 1)
            for flow in flows(t, *state):
                rate = flow.rate * float(contact(t)) if flow.infects else flow.rate
                change[place[flow.source]] -= rate
                change[place[flow.target]] += rate
            del change[size]
            return change

        return slopes

    def _solve_batch(self, times: np.ndarray, steps: int) -> np.ndarray:
        sets = max(np.size(value) for value in self.values.values())
        state = np.empty((len(self.compartments), sets))
        for row, size in enumerate(self.initial_state()):
            state[row] = size
        contact = self.mean_contact(batched.stage_edges(times, steps)[:, None])
        flows, days = self.flows, batched.stage_times(times, steps).tolist()

        def rates(stage: int, sizes: np.ndarray, out: np.ndarray) -> None:
            for row, flow in enumerate(flows(days[stage], *sizes)):
                if flow.infects and contact is not None:
                    np.multiply(flow.rate, contact[stage], out=out[row])
                else:
                    out[row] = flow.rate

        return batched.solve(rates, self.stoichiometry(flows(0.0, *state)), state, times, steps)
