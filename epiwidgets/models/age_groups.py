"""SIR for two age groups, who meet according to a contact matrix."""

from dataclasses import dataclass
from typing import Any

import pandas as pd

from epiwidgets.models.compartments import Flow, Model
from epiwidgets.models.parameters import parameter


def _contacts(default: float, who: str, whom: str) -> Any:
    return parameter(default, (0, 30), label=f"{who} meet {whom}", unit="per day", fitted=False)


@dataclass(frozen=True)
class TwoAgeGroups(Model):
    """The young (group 1) and the old (group 2) mix unequally. The defaults are illustrative.

    Every meeting has two sides, so in a real population `young * c12` equals `old * c21`. A fit
    holds the contacts, because counts of cases cannot tell them from `p`.

    Args:
        p: The chance that a contact with an infectious person infects.
        gamma: γ, the share of the infectious who recover each day.
        c11: The young people whom a young person meets each day.
        c12: The old people whom a young person meets each day.
        c21: The young people whom an old person meets each day.
        c22: The old people whom an old person meets each day.
        young: The susceptible young on day 0.
        old: The susceptible old on day 0.
        I0: The infectious on day 0, who are all young.
    """

    compartments = {
        "S1": "Susceptible young", "I1": "Infectious young", "R1": "Recovered young",
        "S2": "Susceptible old", "I2": "Infectious old", "R2": "Recovered old",
    }  # fmt: skip
    observed = {"active": "I1 + I2", "confirmed": "I1 + I2 + R1 + R2"}

    p: float = parameter(
        0.04, (1e-3, 1), label="Chance that a contact infects", log=True, at_most=1
    )
    gamma: float = parameter(0.2, (0.01, 2), label="Recovery rate", unit="per day", log=True)
    c11: float = _contacts(12, "Young", "young")
    c12: float = _contacts(1, "Young", "old")
    c21: float = _contacts(3, "Old", "young")
    c22: float = _contacts(3, "Old", "old")
    young: float = parameter(
        7500, (10, 1e8), label="Young on day 0", symbol="S₁(0)", unit="people", log=True,
        initial="S1",
    )  # fmt: skip
    old: float = parameter(
        2500, (10, 1e8), label="Old on day 0", symbol="S₂(0)", unit="people", log=True,
        initial="S2",
    )  # fmt: skip
    I0: float = parameter(
        10, (1, 1e4), label="Infectious on day 0", unit="people", log=True, initial="I1"
    )

    def flows(
        self, t: float, S1: float, I1: float, R1: float, S2: float, I2: float, R2: float
    ) -> list[Flow]:
        """Return the people who move each day."""
        N1, N2 = S1 + I1 + R1, S2 + I2 + R2
        risk1 = self.p * (self.c11 * I1 / N1 + self.c12 * I2 / N2)
        risk2 = self.p * (self.c21 * I1 / N1 + self.c22 * I2 / N2)
        return [
            Flow("S1", "I1", risk1 * S1, "infection", infects=True),
            Flow("I1", "R1", self.gamma * I1, "recovery"),
            Flow("S2", "I2", risk2 * S2, "infection", infects=True),
            Flow("I2", "R2", self.gamma * I2, "recovery"),
        ]

    @property
    def contact_matrix(self) -> pd.DataFrame:
        """The people of each column's group whom one person of each row's group meets in a day."""
        groups = ["young", "old"]
        return pd.DataFrame([[self.c11, self.c12], [self.c21, self.c22]], groups, groups)
