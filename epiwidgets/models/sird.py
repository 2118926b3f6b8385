"""The SIRD model of Fanelli and Piazza (2020)."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np

from epiwidgets.models.base import Hints
from epiwidgets.models.compartments import Flow, Model
from epiwidgets.models.parameters import parameter


@dataclass(frozen=True)
class SIRD(Model):
    """Susceptible people are infected, and then recover or die.

    The defaults are the values published for Italy, with 10 February 2020 as day 0.

    Args:
        r: The infection rate, for each pair of a susceptible and an infected person.
        a: The share of the infected who recover each day.
        d: The share of the infected who die each day.
        S0: The pool of people that the epidemic can reach. It is not the country's population.
        I0: The number infected on day 0.
        recovered0: The number who have recovered by day 0.
        deaths0: The number who have died by day 0.
        lockdown: A `Lockdown`, or None.
    """

    compartments: ClassVar = {"S": "Susceptible", "I": "Active", "R": "Recovered", "D": "Deaths"}
    observed: ClassVar = {"active": "I", "recovered": "R", "deaths": "D", "confirmed": "I + R + D"}

    r: float = parameter(
        1.46e-5, (1e-8, 1e-3), label="Infection rate", unit="per person per day", log=True
    )
    a: float = parameter(0.0213, (1e-3, 1), label="Recovery rate", unit="per day", log=True)
    d: float = parameter(0.0145, (1e-4, 1), label="Death rate", unit="per day", log=True)
    S0: float = parameter(
        23_030, (100, 1e7), label="Susceptible pool", symbol="S₀", unit="people", log=True
    )
    I0: float = parameter(
        3, (1, 1e4), label="Infected on day 0", symbol="I₀", unit="people", log=True
    )
    recovered0: float = parameter(
        0, (0, 1e4), label="Recovered on day 0", symbol="R(0)", unit="people",
        initial="R", fitted=False,
    )  # fmt: skip
    deaths0: float = parameter(
        0, (0, 1e4), label="Deaths on day 0", symbol="D(0)", unit="people",
        initial="D", fitted=False,
    )  # fmt: skip

    def flows(self, t: float, S: float, I: float, R: float, D: float) -> list[Flow]:
        """Return the people who move each day."""
        return [
            Flow("S", "I", self.r * S * I, "infection", infects=True),
            Flow("I", "R", self.a * I, "recovery"),
            Flow("I", "D", self.d * I, "death"),
        ]

    @property
    def R0(self) -> float:
        """The basic reproduction number: the people one case infects, with no measures."""
        leaving = self.a + self.d
        if leaving == 0:
            return math.inf if self.r * self.S0 else 0.0
        return self.r * self.S0 / leaving

    def infection_rate(self, t: Any) -> Any:
        """Return r(t), the infection rate on day `t` under the lockdown."""
        return self.r * self.contact(t) * np.ones_like(t)

    def hints(self, days: np.ndarray, counts: Mapping[str, np.ndarray]) -> Hints:
        """Advise the fitter: search r·S₀, which early growth fixes, and scale S₀ to the data."""
        most = max(float(np.nanmax(values)) for values in counts.values())
        held, notes = {}, []
        if "deaths" not in counts:
            held["d"] = 0.0
            notes.append("Deaths are not fitted, so d is 0 and a covers recovery and death alike.")
        elif len(counts) == 1:
            held["a"] = 0.0
            notes.append(
                "Only deaths are fitted, so a is 0 and S₀ counts only those who would die."
            )
        pace = 1 / days[-1]
        return Hints(
            limits={
                "r": (1e-4, 10), "a": (0, 5), "d": (0, 5), "S0": (most / 1e3, most * 1e4),
                "I0": (1e-12, 10 * most), "recovered0": (0, most), "deaths0": (0, most),
            },
            likely={
                "r": (min(pace, 0.1), min(max(30 * pace, 0.5), 3)),
                "a": (0.003, min(max(10 * pace, 0.1), 1)), "d": (5e-4, 0.1),
                "S0": (most / 2, most * (100 if self.lockdown else 10)),
                "I0": (most / 1e6, most / 3),
                "recovered0": (0, most / 50), "deaths0": (0, most / 50),
            },
            times={"r": "S0"},
            held=held,
            notes=tuple(notes),
        )  # fmt: skip
