"""Checking the table that an `Outbreak` is made from."""

import numpy as np
import pandas as pd

from epiwidgets.data.dates import as_date
from epiwidgets.data.quirks import CUMULATIVE
from epiwidgets.errors import InputError


def tidy(frame: pd.DataFrame) -> pd.DataFrame:
    """Return a sorted copy of float counts with one row a date, or say what is wrong."""
    if not isinstance(frame, pd.DataFrame):
        raise InputError(
            f"An Outbreak is made from a pandas DataFrame, not a {type(frame).__name__}. "
            "For a file use ew.read(path); for a bundled region use ew.load(name)."
        )
    if frame.columns.has_duplicates:
        raise InputError("Two columns have the same name. Rename or drop one of them.")
    if "date" in frame.columns:
        frame = frame.set_index("date")
    if frame.empty:
        raise InputError("The table is empty. Give at least one dated row of counts.")
    if not frame.columns.isin([*CUMULATIVE, "active"]).any():
        raise InputError(
            f"None of the columns {list(frame.columns)} is a known count. Name the cumulative "
            "cases 'confirmed', and add 'recovered' and 'deaths' if you have them."
        )
    if isinstance(frame.index, pd.DatetimeIndex) and not frame.index.hasnans:
        dates = frame.index.tz_localize(None).normalize()
    else:
        dates = pd.DatetimeIndex([as_date(label, "row label") for label in frame.index])
    index = pd.DatetimeIndex(dates.as_unit("us").to_numpy(), name="date")
    if index.has_duplicates:
        raise InputError(
            f"The date {index[index.duplicated()][0].date()} appears more than once. "
            "Keep one row for each date, adding up the rows if they are parts of a whole."
        )
    columns = {str(name): _counts(frame[name], index) for name in frame.columns}
    table = pd.DataFrame(columns, index=index).sort_index().dropna(axis="columns", how="all")
    if table.columns.empty:
        raise InputError("Every count in the table is blank. Give at least one number.")
    return table


def _counts(column: pd.Series, dates: pd.DatetimeIndex) -> np.ndarray:
    values = pd.to_numeric(column, errors="coerce").to_numpy(
        dtype=float, na_value=np.nan, copy=True
    )
    wrong = column.notna().to_numpy() & ~np.isfinite(values)
    if column.name in CUMULATIVE:
        wrong |= values < 0
    if wrong.any():
        row = int(wrong.argmax())
        raise InputError(
            f"Column {column.name!r} holds '{column.iloc[row]}' on {dates[row].date()}, which is "
            "not a count. Correct it, leave it blank if unknown, or drop the column."
        )
    return values
