"""Turn what a student's forecaster returns into a quantile function."""

from functools import partial

import numpy as np
import pandas as pd
from scipy.special import ndtri

from epiwidgets.errors import InputError

_REMEDY = (
    "Return one total for each day ahead, or a table or dict of them with quantile levels as "
    "its columns, such as {0.025: low, 0.5: middle, 0.975: high}."
)


def quantile_function(answer: object, days: int, name: str) -> partial:
    """Check an answer, and fill in the levels that it leaves out.

    Plain totals claim certainty: every quantile is the same. Between and beyond given levels,
    quantiles follow a normal curve.
    """
    columns = dict(answer.items()) if isinstance(answer, dict | pd.DataFrame) else {0.5: answer}
    try:
        levels = np.array(list(columns), dtype=float)
        totals = np.column_stack([np.asarray(each, dtype=float) for each in columns.values()])
    except (TypeError, ValueError):
        raise InputError(f"{name} did not return a table of numbers. {_REMEDY}") from None
    if not np.isfinite(totals).all():
        raise InputError(f"{name} returned nothing, or a NaN or infinity. {_REMEDY}")
    if totals.shape != (days, len(levels)):
        raise InputError(
            f"{name} was asked for {days} day(s) and returned {totals.shape[0]} row(s) of "
            f"{totals.shape[1]}. {_REMEDY}"
        )
    if not ((levels > 0) & (levels < 1)).all():
        raise InputError(f"{name} returned levels that are not between 0 and 1. {_REMEDY}")
    levels, order = np.unique(levels, return_index=True)
    totals = totals[:, order]
    if (np.diff(totals, axis=1) < 0).any():
        raise InputError(
            f"The quantiles of {name} cross. A higher level must never have a lower total."
        )
    return partial(_interpolate, ndtri(levels), totals)


def _interpolate(given: np.ndarray, totals: np.ndarray, levels: np.ndarray) -> np.ndarray:
    if len(given) == 1:
        return np.repeat(totals, len(levels), axis=1)
    wanted = ndtri(levels)
    left = np.clip(np.searchsorted(given, wanted, side="right") - 1, 0, len(given) - 2)
    share = (wanted - given[left]) / (given[left + 1] - given[left])
    step = totals[:, left + 1] - totals[:, left]
    return np.where(share == 1, totals[:, left + 1], totals[:, left] + share * step)
