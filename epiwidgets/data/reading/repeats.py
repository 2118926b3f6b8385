"""From cells to one value a date, when a date may stand on several rows."""

import numpy as np
import pandas as pd

from epiwidgets.data.reading import limits
from epiwidgets.data.reading.options import NEW, Ambiguous, Log


def by_date(
    points: pd.DataFrame, duplicates: str | None, kind: str | None, log: Log
) -> tuple[pd.DataFrame, np.ndarray]:
    """Return a row a date and a column a strand, and which of those cells the file has at all."""
    row, days = pd.factorize(points["moment"].to_numpy().astype("datetime64[D]"), sort=True)
    column, strands = pd.factorize(points["strand"].to_numpy(), sort=True)
    limits.check(len(days) * len(strands), limits.CELLS, "cells")
    points = points.assign(cell=row * len(strands) + column)
    repeated = points["cell"].duplicated(keep=False)
    values = np.full(len(days) * len(strands), np.nan)
    present = np.zeros(len(values), dtype=bool)
    values[points["cell"]], present[points["cell"]] = points["value"], True
    if repeated.any():
        settled = _settle(points[repeated], len(points), duplicates, kind, log)
        values[settled.index] = settled
    shape = len(days), len(strands)
    dates = pd.DatetimeIndex(days.astype("datetime64[us]"))
    return pd.DataFrame(values.reshape(shape), dates, strands), present.reshape(shape)


def _settle(
    rows: pd.DataFrame, all_rows: int, duplicates: str | None, kind: str | None, log: Log
) -> pd.Series:
    groups = rows.sort_values("moment", kind="stable").groupby("cell")["value"]
    differing = rows[rows["cell"].map(groups.nunique() > 1)]
    example = differing if len(differing) else rows
    example = example[example["cell"] == example["cell"].iloc[0]]
    lines = sorted(set(example["line"]))
    where = f"lines {lines[0]} and {lines[1]}" if len(lines) > 1 else f"line {lines[0]}"
    fact = f"The date {example['moment'].iloc[0].date()} appears more than once ({where})"
    if duplicates == "sum":
        log.decide("Rows of the same date are added up.")
        return groups.sum(min_count=1)
    if duplicates is not None:
        log.decide(f"Of rows with the same date, the {duplicates} is used.")
        return groups.first() if duplicates == "first" else groups.last()
    if len(differing):
        if kind != NEW and not differing.duplicated(["cell", "moment"]).any():
            log.warn(f"{fact}. The latest report of each day is used.")
            return groups.last()
        cause = (
            f"{fact}, with different counts. A later row may correct an earlier one, or add to it."
        )
        raise Ambiguous(cause, "duplicates", ("last", "first", "sum"))
    if kind == NEW and (groups.count() - 1)[groups.max() > 0].sum() > max(2, all_rows / 10):
        cause = f"{fact}, as do many others. The rows may be copies, or separate cases."
        raise Ambiguous(cause, "duplicates", ("last", "sum"))
    log.warn(f"{fact}, with the same count. It is counted once.")
    return groups.last()
