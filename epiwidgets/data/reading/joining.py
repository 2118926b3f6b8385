"""From the counts of one or more tables to the running totals that an `Outbreak` holds."""

import pandas as pd

from epiwidgets.data.reading.measures import WORDS
from epiwidgets.data.reading.options import NEW, ROLES, Log, listed
from epiwidgets.data.reading.sheet import Counts
from epiwidgets.errors import InputError


def joined(tables: list[dict[str, Counts]], log: Log) -> pd.DataFrame:
    """Return a column for each count, from the first date with a figure to the last."""
    columns = {}
    for role in ROLES:
        if parts := [table[role] for table in tables if role in table]:
            columns[role] = _total(role, _one_series(role, parts), log)
    frame = pd.DataFrame(columns).sort_index()
    known = frame.index[frame.notna().any(axis="columns")]
    if known.empty:
        return frame.iloc[:0]
    if (known[0], known[-1]) != (frame.index[0], frame.index[-1]):
        log.decide("Dates before the first figure and after the last are blank, and are left out.")
    frame = frame.loc[known[0] : known[-1]]
    steps = frame.index.to_series().diff().dt.days.dropna()
    if len(steps) > 5 and steps.max() > max(90, 20 * steps.median()):
        log.warn(
            f"No date lies in the {steps.max():,.0f} days before {steps.idxmax().date()}. "
            "Check that none is mistyped."
        )
    return frame


def _one_series(role: str, parts: list[Counts]) -> Counts:
    """Join tables that cover different periods."""
    if len(parts) == 1:
        return parts[0]
    values = pd.concat([part.values for part in parts]).groupby(level=0)
    if len({part.kind for part in parts}) > 1 or (values.nunique() > 1).any():
        raise InputError(
            f"Several of the files give {WORDS[role]}, and they disagree. Read one at a time, or "
            "put 'cases', 'deaths' or 'recovered' in each file's name to say what it holds."
        )
    return Counts(values.first(), parts[0].kind, parts[0].names)


def _total(role: str, counts: Counts, log: Log) -> pd.Series:
    values, source = counts.values, listed(counts.names)
    known = values.dropna()
    if (known % 1 != 0).any():
        log.warn(f"{source} has fractions. Check that it counts people, and is no average or rate.")
    if counts.kind == NEW and len(known):
        _warn_of_gaps(values.loc[: known.index[-1]], source, log)
        if (known < 0).any():
            log.warn(
                f"{source} is negative on {(known < 0).idxmax().date()}, taken as a correction."
            )
        values = values.cumsum()
    if (values < 0).any():
        date = (values < 0).idxmax()
        raise InputError(
            f"The {WORDS[role]} from {source} come to {values[date]:g} on {date.date()}, which is "
            "below zero. Correct that figure, or leave it blank if it stands for 'unknown'."
        )
    return values


def _warn_of_gaps(new: pd.Series, source: str, log: Log) -> None:
    if new.isna().any():
        log.warn(
            f"{source} is blank on {new.isna().sum()} of the dates, from "
            f"{new.isna().idxmax().date()}. Those are unknown, so later totals may be too low."
        )
    steps = new.index.to_series().diff().dt.days.dropna()
    if len(steps) and (gaps := steps > 1.5 * steps.median()).any():
        log.warn(
            f"Dates are missing before {gaps.idxmax().date()}. Any new counts on missing dates "
            "are not in the totals."
        )
