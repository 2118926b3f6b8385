"""Adding up provinces, ages and sexes, without counting anyone twice."""

import re
from collections.abc import Collection
from itertools import pairwise

import numpy as np
import pandas as pd

from epiwidgets.data.names import country_name
from epiwidgets.data.reading.headers import is_total, meaning
from epiwidgets.data.reading.labels import OTHER, PLACE, STRATUM, age_band, is_stratum
from epiwidgets.data.reading.options import NEW, Ambiguous, Log, listed
from epiwidgets.data.reading.strands import HEADERS, Strands

_OF_WHICH = re.compile(r"\W*(of which|di cui|davon|darunter|dont|de los cuales|waarvan)\b", re.I)
_ROUNDING = 0.02  # A published total may differ this much from the sum of its parts.


def disjoint(
    strands: Strands, counts: pd.DataFrame, levels: list[str], vouched: Collection[str], log: Log
) -> np.ndarray:
    """Say which columns of `counts` to add up: a total where there is one, or else its parts.

    Args:
        strands: Whose numbers are the columns of `counts`.
        counts: A row for each date.
        levels: The labels of places, largest first.
        vouched: Labels whose values are known to add up.
        log: Where the choices are recorded.
    """
    ids, known = counts.columns.to_numpy(), counts.notna().any().to_numpy()
    keep = np.ones(len(ids), dtype=bool)
    area = np.zeros(len(ids), dtype=np.int64)
    for name in [*levels, *strands.varying(OTHER, ids), *strands.varying(STRATUM, ids)]:
        labels, kind = strands.labels[name][ids], strands.kinds[name]
        values = list(pd.unique(labels[keep]))
        if len(values) < 2:
            continue
        if asides := [value for value in values if _is_aside(value)][: len(values) - 1]:
            keep &= ~pd.Index(labels).isin(asides)
            log.decide(f"{listed(asides)} in {_quoted(name)} is no part of the sum.")
        totals = [value for value in values if is_total(value)]
        if name not in vouched or totals:
            sizes = counts.loc[:, keep].T.groupby(labels[keep]).sum(min_count=1).T
            total = _total(name, kind, sizes, totals)
            is_whole = keep & known & (labels == total)
            keep &= is_whole | ~(np.isin(area, area[is_whole]) | pd.Index(labels).isin(totals))
            if is_whole.any():
                log.decide(
                    f"In {_quoted(name)}, {total!r} is the total, so no parts are added to it."
                )
        values = list(pd.unique(labels[keep]))
        within = pd.Series(labels[keep]).groupby(area[keep]).nunique()
        if len(within) and within.max() > 1:
            if name not in vouched:
                _check_they_add_up(name, kind, values)
            log.decide(f"{len(values)} parts in {_quoted(name)} are added up: {listed(values)}.")
        if kind == PLACE:
            area = pd.factorize(area * len(ids) + pd.factorize(labels)[0])[0]
    return keep


def add_up(counts: pd.DataFrame, present: np.ndarray, kind: str | None, log: Log) -> pd.Series:
    """Add the columns. A blank part makes the sum unknown; a part not yet listed adds nothing."""
    absent = ~present if kind == NEW else ~np.maximum.accumulate(present)
    total = counts.mask(absent, 0).sum(axis="columns", skipna=False)[present.any(axis=1)]
    partly = total.isna() & counts.notna().any(axis="columns")[total.index]
    if partly.any():
        log.warn(
            f"On {partly.sum()} of the dates, from {partly.idxmax().date()}, a part has no figure, "
            "so the sum is unknown."
        )
    return total


def _is_aside(label: str) -> bool:
    """Say whether a row among the parts is an average of them, or a part of one of them."""
    return (meaning(label).says("rate") and not meaning(label).rest) or bool(_OF_WHICH.match(label))


def _total(name: str, kind: str, sizes: pd.DataFrame, named: list[str]) -> str | None:
    """Find the label that stands for all the others, by its name or by its numbers."""
    if plainly := [label for label in named if not meaning(label).rest]:
        return max(plainly, key=lambda label: sizes[label].sum())
    largest = sizes.sum().idxmax()
    others = sizes.drop(columns=list({largest, *named}))
    own, rest = sizes[largest], others.sum(axis="columns", min_count=1)
    both = own.notna() & rest.notna()
    own, rest, slack = own[both], rest[both], _ROUNDING * own[both].abs().sum()
    if not rest.any() or (rest - own).clip(lower=0).sum() > slack:
        return None
    parts = [label for label in others if not meaning(label).says("unknown")]
    if largest in named or largest == "":
        return largest
    if kind == STRATUM and (is_stratum(largest) or meaning(largest).says("unknown")):
        return None
    if kind == STRATUM and len(parts) > 1 and all(map(is_stratum, parts)):
        return largest
    if country_name(largest) and sum(map(bool, map(country_name, parts))) <= len(parts) / 4:
        return largest
    if (own - rest).abs().sum() <= slack and others.any().sum() > 1:
        raise _which(f"{largest!r} equals the sum of the others.", name, [largest, list(others)])
    return None


def _check_they_add_up(name: str, kind: str, values: list[str]) -> None:
    if kind == OTHER:
        cause = f"Each date has rows for several values of {name!r}, which may not add up."
        raise _which(cause, name, [*values, values])
    bands = sorted((band, value) for value in values if (band := age_band(value)))
    for ((_, end), first), ((start, _), second) in pairwise(bands):
        if kind == STRATUM and start < end:
            # Taking the band that ends first each time gives the finest set without overlaps.
            apart: list[str] = []
            reached = -1.0
            for (low, high), value in sorted(bands, key=lambda each: each[0][::-1]):
                if low >= reached:
                    apart, reached = [*apart, value], high
            apart += [value for value in values if not age_band(value)]
            raise _which(
                f"The age groups {first!r} and {second!r} overlap.", name, [apart, *values]
            )


def _which(cause: str, name: str, choices: list) -> Ambiguous:
    cause += " A list of values adds them up."
    if name == HEADERS:
        return Ambiguous(cause, "region", choices)
    return Ambiguous(cause, "where", [{name: choice} for choice in choices])


def _quoted(name: str) -> str:
    return name if name == HEADERS else repr(name)
