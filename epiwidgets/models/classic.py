"""The classic models, each one mechanism away from SIR."""

from dataclasses import dataclass

from epiwidgets.models.compartments import Flow, Model
from epiwidgets.models.parameters import parameter


@dataclass(frozen=True)
class WellMixed(Model):
    """The parameters that these models share: everyone is equally likely to meet everyone."""

    beta: float = parameter(0.5, (0.01, 5), label="Transmission rate", unit="per day", log=True)
    gamma: float = parameter(0.2, (0.01, 2), label="Recovery rate", unit="per day", log=True)
    S0: float = parameter(10_000, (10, 1e8), label="Susceptible on day 0", unit="people", log=True)
    I0: float = parameter(10, (1, 1e4), label="Infectious on day 0", unit="people", log=True)
    recovered0: float = parameter(
        0, (0, 1e4), label="Recovered on day 0", symbol="R(0)", unit="people",
        initial="R", fitted=False,
    )  # fmt: skip


@dataclass(frozen=True)
class SIR(WellMixed):
    """Susceptible people are infected, recover, and stay immune. R₀ = β/γ.

    R holds all who are no longer infectious, so it includes any who died.

    Args:
        beta: β, the people whom one case infects each day while everyone is susceptible.
        gamma: γ, the share of the infectious who recover each day.
        S0: The number susceptible on day 0.
        I0: The number infectious on day 0.
        recovered0: The number immune on day 0.
    """

    compartments = {"S": "Susceptible", "I": "Infectious", "R": "Recovered"}
    observed = {"active": "I", "confirmed": "I + R"}

    def flows(self, t: float, S: float, I: float, R: float) -> list[Flow]:
        """Return the people who move each day."""
        N = S + I + R
        return [
            Flow("S", "I", self.beta * S * I / N, "infection", infects=True),
            Flow("I", "R", self.gamma * I, "recovery"),
        ]


@dataclass(frozen=True)
class SEIR(WellMixed):
    """`SIR` with a latent period: the exposed are infected, but not yet infectious. R₀ = β/γ.

    Args:
        sigma: σ, the share of the exposed who become infectious each day.
        E0: The number exposed on day 0. A fit holds it unless given `free=["E0"]`.
    """

    compartments = {
        "S": "Susceptible", "E": "Exposed", "I": "Infectious", "R": "Recovered",
    }  # fmt: skip
    observed = {"active": "I", "confirmed": "I + R"}

    sigma: float = parameter(0.25, (0.02, 10), label="Onset rate", unit="per day", log=True)
    E0: float = parameter(0, (0, 1e3), label="Exposed on day 0", unit="people", fitted=False)

    def flows(self, t: float, S: float, E: float, I: float, R: float) -> list[Flow]:
        """Return the people who move each day."""
        N = S + E + I + R
        return [
            Flow("S", "E", self.beta * S * I / N, "infection", infects=True),
            Flow("E", "I", self.sigma * E, "onset"),
            Flow("I", "R", self.gamma * I, "recovery"),
        ]


@dataclass(frozen=True)
class SIRS(WellMixed):
    """`SIR` with immunity that wanes, so that the disease comes back and then stays.

    Args:
        omega: ω, the share of the recovered who become susceptible again each day.
    """

    compartments = {"S": "Susceptible", "I": "Infectious", "R": "Recovered"}
    observed = {"active": "I"}

    omega: float = parameter(0.01, (1e-4, 1), label="Waning rate", unit="per day", log=True)

    def flows(self, t: float, S: float, I: float, R: float) -> list[Flow]:
        """Return the people who move each day."""
        N = S + I + R
        return [
            Flow("S", "I", self.beta * S * I / N, "infection", infects=True),
            Flow("I", "R", self.gamma * I, "recovery"),
            Flow("R", "S", self.omega * R, "waning"),
        ]


@dataclass(frozen=True)
class Vaccination(WellMixed):
    """`SIR` with a vaccine that lowers each vaccinated person's risk. R₀ = β/γ, as without it.

    A fit holds the three parameters below unless they are named in `free=`.

    Args:
        coverage: The share of `S0` who were vaccinated before day 0.
        nu: ν, the share of the susceptible who are vaccinated each day.
        efficacy: ε, the share of the risk of infection that the vaccine removes.
    """

    compartments = {
        "S": "Susceptible", "V": "Vaccinated", "I": "Infectious", "R": "Recovered",
    }  # fmt: skip
    observed = {"active": "I", "confirmed": "I + R"}

    coverage: float = parameter(
        0, (0, 1), label="Share vaccinated beforehand", symbol="p", at_most=1, fitted=False
    )
    nu: float = parameter(0.01, (0, 0.1), label="Vaccination rate", unit="per day", fitted=False)
    efficacy: float = parameter(
        0.9, (0, 1), label="Vaccine efficacy", symbol="ε", at_most=1, fitted=False
    )

    def flows(self, t: float, S: float, V: float, I: float, R: float) -> list[Flow]:
        """Return the people who move each day."""
        N = S + V + I + R
        risk = self.beta * I / N
        return [
            Flow("S", "I", risk * S, "infection", infects=True),
            Flow("S", "V", self.nu * S, "vaccination"),
            Flow("V", "I", (1 - self.efficacy) * risk * V, "breakthrough", infects=True),
            Flow("I", "R", self.gamma * I, "recovery"),
        ]

    def initial_state(self) -> list[float]:
        """Return each compartment's size on day 0."""
        return [(1 - self.coverage) * self.S0, self.coverage * self.S0, self.I0, self.recovered0]

    def disease_free_state(self) -> list[float]:
        """Return the population that R₀ refers to, in which nobody is vaccinated."""
        return [self.S0, 0, 0, 0]
