"""Lockdown scenarios: the same epidemic under different measures."""

from collections.abc import Mapping
from dataclasses import replace
from functools import lru_cache

import numpy as np
import pandas as pd

from epiwidgets.models.derived import Outcome, outcome
from epiwidgets.models.lockdown import Lockdown
from epiwidgets.models.sird import SIRD

NO_LOCKDOWN = "No lockdown"


@lru_cache(maxsize=32)
def scenario(model: SIRD, lockdown: Lockdown | None, start: pd.Timestamp) -> Outcome:
    """Return how an epidemic that begins on `start` turns out under a lockdown, or none."""
    return outcome(replace(model, lockdown=lockdown), start)


def days_over(run: Outcome, limit: float) -> int:
    """Return the number of days with more than `limit` active cases."""
    return int(np.count_nonzero(run.frame["I"].to_numpy() > limit))


def compare_lockdowns(
    model: SIRD,
    lockdowns: Mapping[str, Lockdown],
    start: pd.Timestamp,
    *,
    limit: float,
    on: pd.Timestamp | None,
) -> dict[str, dict[str, object]]:
    """Sum up each named lockdown, after a first entry for none.

    Args:
        model: The epidemic without measures.
        lockdowns: The scenarios, by name.
        start: The date of day 0.
        limit: The most active cases that hospitals can cope with.
        on: The date for `active_at_end`, if any.
    """
    unchecked = scenario(model, None, start)
    day = -1 if on is None else (on - start).days
    rows: dict[str, dict[str, object]] = {}
    for name, lockdown in ({NO_LOCKDOWN: None} | dict(lockdowns)).items():
        run = scenario(model, lockdown, start)
        active = run.frame["I"].to_numpy()
        rows[name] = {
            "peak": run.peak,
            "peak_date": run.peak_date,
            "days_over_capacity": days_over(run, limit),
            "active_at_end": active[day] if 0 <= day < len(active) else np.nan,
            "deaths": run.final_deaths,
            "deaths_averted": unchecked.final_deaths - run.final_deaths,
        }
    return rows
