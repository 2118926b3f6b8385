"""R₀ for any compartment model, by the method of van den Driessche and Watmough (2002)."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

import numpy as np

from epiwidgets.errors import InputError
from epiwidgets.models.flows import rates_in_turn
from epiwidgets.models.structure import structure_of

if TYPE_CHECKING:
    from epiwidgets.models.compartments import Model


def basic_reproduction_number(model: Model) -> float:
    """Return the largest eigenvalue of the next-generation matrix F·V⁻¹.

    For each infected person in a population free of the disease, F holds the new infections a day
    and V the rates of moving on, so that V⁻¹ is the time spent in each infected compartment.
    """
    structure = structure_of(model)
    if not structure.infected:
        raise InputError(
            f"{type(model).__name__} has no R₀, because no flow is marked as passing on the "
            "disease. Add `infects=True` to the flow of new infections."
        )
    rows = [structure.names.index(name) for name in structure.infected]
    clean = np.array(model.disease_free_state(), dtype=float)
    few = 1e-10 * (clean.sum() or 1.0)
    trials = np.tile(clean[:, None], len(rows) + 1)
    trials[rows, range(len(rows))] += few
    rates = np.nan_to_num(rates_in_turn(model.flows, 0.0, trials))
    each = (rates[:, :-1] - rates[:, -1:]) / few
    changes, infects = structure.changes[rows], structure.infects
    F, V = changes[:, infects] @ each[infects], -changes[:, ~infects] @ each[~infects]
    # A vanishing way out keeps V invertible when people never move on, and then R₀ is endless.
    R0 = np.abs(np.linalg.eigvals(F @ np.linalg.inv(V + 1e-15 * np.eye(len(rows))))).max()
    return math.inf if R0 > 1e9 else float(f"{R0:.8g}")
