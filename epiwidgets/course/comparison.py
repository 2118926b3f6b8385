"""How a student's value differs from the right one, in words."""

import datetime as dt
import numbers
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from epiwidgets.data.dates import as_date
from epiwidgets.errors import InputError

_SEQUENCES = (list, tuple, np.ndarray, pd.Series, pd.Index, range)
_ROUNDING_NEAR_ZERO = 1e-12


def difference(given: Any, expected: Any, tolerance: float) -> str | None:
    """Return None if two values agree, or else a clause that says how, but not what, to mend."""
    if isinstance(expected, np.ndarray) and expected.ndim == 0:
        expected = expected.item()
    if isinstance(given, np.ndarray) and given.ndim == 0:
        given = given.item()
    if isinstance(expected, pd.DataFrame | Mapping):
        return _by_name(given, expected, tolerance)
    if isinstance(expected, _SEQUENCES):
        return _by_position(given, expected, tolerance)
    if isinstance(expected, bool | np.bool_):
        if not isinstance(given, bool | np.bool_):
            return "it should be True or False"
    elif isinstance(expected, numbers.Real):
        return _numbers(given, float(expected), tolerance)
    elif isinstance(expected, dt.date | np.datetime64):
        return _dates(given, as_date(expected))
    elif isinstance(expected, str) and isinstance(given, str):
        given, expected = given.strip().casefold(), expected.strip().casefold()
    same = not isinstance(given, (*_SEQUENCES, pd.DataFrame)) and given == expected
    return None if same else "it is not the one expected"


def brief(value: Any) -> str:
    """Write a value in a few characters, as a student would type it."""
    if isinstance(value, np.generic | np.ndarray) and value.ndim == 0:
        value = value.item()
    if isinstance(value, float):
        return f"{value:.7g}"
    if isinstance(value, dt.date):
        return str(value)[:10]
    if isinstance(value, pd.DataFrame):
        return f"<table of {len(value)} rows>"
    if isinstance(value, _SEQUENCES):
        items = [brief(item) for item in list(value)[:8]] + ["…"] * (len(value) > 8)
        return ("({})" if isinstance(value, tuple) else "[{}]").format(", ".join(items))
    if isinstance(value, Mapping):
        return "{" + ", ".join(f"{key!r}: {brief(item)}" for key, item in value.items()) + "}"
    words = getattr(value, "__name__", None) or " ".join(repr(value).split())
    return (words if len(words) <= 80 else words[:79] + "…").replace("`", "'")


def _numbers(given: Any, expected: float, tolerance: float) -> str | None:
    if isinstance(given, str):
        return "it should be a number, without quotation marks"
    if not isinstance(given, numbers.Real):
        return "it should be a single number"
    value = float(given)
    if np.isclose(value, expected, rtol=tolerance, atol=_ROUNDING_NEAR_ZERO, equal_nan=True):
        return None
    if np.isnan(value) or np.isnan(expected):
        return "it is NaN (not a number)" if np.isnan(value) else "it should be NaN (unknown)"
    return "it is too high" if value > expected else "it is too low"


def _dates(given: Any, expected: pd.Timestamp) -> str | None:
    try:
        date = as_date(given)
    except InputError:
        return 'it should be a date, written year first, as in "2020-01-31"'
    if date == expected:
        return None
    return "it is too late" if date > expected else "it is too early"


def _by_name(given: Any, expected: Any, tolerance: float) -> str | None:
    if not isinstance(given, pd.DataFrame | pd.Series | Mapping) or (
        set(given.keys()) != set(expected.keys())
    ):
        return f"it should have exactly the entries {', '.join(map(repr, expected.keys()))}"
    for name in expected:
        if clause := difference(given[name], expected[name], tolerance):
            return f"at {name!r}, {clause}"
    return None


def _by_position(given: Any, expected: Any, tolerance: float) -> str | None:
    if not isinstance(given, _SEQUENCES):
        return f"it should hold {len(expected)} values"
    if len(given) != len(expected):
        return f"it should hold {len(expected)} values, not {len(given)}"
    for position, pair in enumerate(zip(given, expected, strict=True)):
        if clause := difference(pair[0], pair[1], tolerance):
            return f"at position {position} (counting from 0), {clause}"
    return None
