"""Made-up reports from a known model: the way to see whether a fit finds the truth."""

import math
import numbers

import numpy as np
import pandas as pd

from epiwidgets.data.dates import DateLike
from epiwidgets.data.outbreak import Outbreak
from epiwidgets.data.quirks import CUMULATIVE
from epiwidgets.errors import InputError
from epiwidgets.fitting.losses import NegativeBinomial, Poisson
from epiwidgets.models.base import BaseModel, simulate


def noisy_outbreak(
    model: BaseModel,
    days: int = 60,
    *,
    dispersion: float | None = 10,
    seed: int = 0,
    start: DateLike = "2020-01-01",
) -> Outbreak:
    """Return the reports that an epidemic might give if it followed `model` exactly.

    Each day's new counts are drawn around the model's, and added up. Day 0 has no noise.
    Each series has noise of its own, so once the epidemic is over, recoveries plus deaths may
    exceed the cases.

    Args:
        model: The truth.
        days: The last day.
        dispersion: A count of mean μ has variance μ + μ²/dispersion. None gives Poisson counts.
        seed: The same seed gives the same reports.
        start: The date of day 0.
    """
    if dispersion is not None and not (
        isinstance(dispersion, numbers.Real) and 0 < dispersion < math.inf
    ):
        raise InputError(f"dispersion is {dispersion!r}. Give a positive number, or None.")
    noise = Poisson() if dispersion is None else NegativeBinomial(dispersion)
    frame, rng = simulate(model, days, start), np.random.default_rng(seed)
    quantities = {name: column.to_numpy() for name, column in frame.items()}
    reports = {}
    for name in model.observed:
        truth = model.total(name, quantities)
        if name in CUMULATIVE:
            reports[name] = np.cumsum([truth[0], *noise.draw(np.diff(truth), rng)])
        elif name != "active" or not set(CUMULATIVE) <= set(model.observed):
            reports[name] = np.array([truth[0], *noise.draw(truth[1:], rng)])
    return Outbreak(pd.DataFrame(reports, index=frame.index), f"Simulated {type(model).__name__}")
