"""From values to places on an axis, with its limits and ticks.

Every renderer draws on plain linear scales: dates become days since 1970, and a log axis shows
log10 of its values. That keeps bqplot's traps with zeros, time zones and swapped scales away.
"""

import datetime as dt
import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Literal

import numpy as np
import pandas as pd

from epiwidgets import text
from epiwidgets.charts.chart import Axis
from epiwidgets.data.dates import DAY

Kind = Literal["linear", "percent", "log", "date"]

_EPOCH = dt.date(1970, 1, 1)
_MOST_TICKS = 6
_MOST_DECADES = 9
_LARGEST = 1e100


@dataclass(frozen=True)
class Scale:
    """An axis with its limits settled. `low` and `high` are places, not values.

    `room` is its length in letters or, if it is `upright`, in lines of text.
    """

    label: str
    kind: Kind
    low: float
    high: float
    room: float = math.inf
    upright: bool = False

    @property
    def span(self) -> float:
        return self.high - self.low

    def value(self, place: float) -> Any:
        """Return the value at a place: for dates, the nearest day."""
        place = min(max(place, self.low), self.high)
        if self.kind == "date":
            return pd.Timestamp(_day(round(place)))
        return 10**place if self.kind == "log" else place

    @cached_property
    def ticks(self) -> dict[float, str]:
        """Round places and their labels, thinned out where the labels would touch."""
        ticks = self._round_places()
        if len(ticks) < 3:
            return ticks
        needed = 1.1 if self.upright else max(map(len, ticks.values())) + 0.5
        gap = np.diff(list(ticks)).mean() / self.span * self.room
        return dict(list(ticks.items())[:: max(math.ceil(needed / gap), 1)])

    def _round_places(self) -> dict[float, str]:
        if self.kind == "date":
            ticks = _date_ticks(_day(math.ceil(self.low)), _day(math.floor(self.high)))
            return {float((date - _EPOCH).days): label for date, label in ticks.items()}
        if self.kind == "log":
            values = _log_ticks(self.low, self.high)
            return {round(math.log10(value), 9): text.compact(value) for value in values}
        write = text.percent if self.kind == "percent" else text.compact
        return {value: write(value) for value in _linear_ticks(self.low, self.high)}


def holds_dates(values: Any) -> bool:
    array = np.atleast_1d(values)
    return array.dtype.kind == "M" or (array.size > 0 and isinstance(array.flat[0], dt.date))


def kind_of(axis: Axis, dates: bool) -> Kind:
    return "date" if dates else "log" if axis.log else "percent" if axis.percent else "linear"


def places(values: Any, kind: Kind) -> np.ndarray:
    """Return where values lie on an axis. What it cannot show becomes NaN."""
    array = np.atleast_1d(values)
    if kind == "date":
        since = array.astype("datetime64[s]") - np.datetime64(_EPOCH, "s")
        return since / DAY
    array = array.astype(float)
    if kind == "log":
        array = np.log10(np.where(array > 0, array, np.nan))
    return np.where(np.abs(array) < _LARGEST, array, np.nan)


def fit_scale(axis: Axis, kind: Kind, shown: list[np.ndarray], *, vertical: bool) -> Scale:
    """Choose limits that take in the places `shown`, where the axis leaves them open."""
    known = np.concatenate([np.empty(0), *(each.ravel() for each in shown)])
    known = known[np.isfinite(known)]
    low, high = (float(known.min()), float(known.max())) if known.size else (0.0, 1.0)
    fixed_low, fixed_high = (
        math.nan if limit is None else float(places(limit, kind)[0])
        for limit in (axis.low, axis.high)
    )
    from_zero = vertical and axis.from_zero and kind != "log"
    if from_zero:
        low, high = min(low, 0), max(high, 0)
    if kind == "log":
        # A curve that decays for ever must not squash everything else.
        low = max(low, high - _MOST_DECADES)
        if high <= fixed_low:  # A floor that hides everything gives way.
            fixed_low = math.nan
    low = low if math.isnan(fixed_low) else fixed_low
    high = high if math.isnan(fixed_high) else fixed_high
    if high - low <= 1e-9 * abs(high):
        room = 1.0 if kind in ("date", "log") or low == 0 else abs(low) / 10
        low, high = (low if from_zero or low == fixed_low else low - room), low + room
    margin = (high - low) * (0.08 if vertical else 0.015)
    if math.isnan(fixed_low) and low != 0:
        low -= margin
    if math.isnan(fixed_high):
        high += margin
    return Scale(_label(axis, kind, low, high), kind, low, high)


def _label(axis: Axis, kind: Kind, low: float, high: float) -> str:
    if kind == "date" and not axis.label:
        first, last = _day(math.ceil(low)).year, _day(math.floor(high)).year
        return f"Date ({first})" if first == last else f"Date ({first} to {last})"
    return f"{axis.label} (log scale)" if kind == "log" and axis.label.strip() else axis.label


def _day(place: int) -> dt.date:
    return _EPOCH + dt.timedelta(days=place)


def _linear_ticks(low: float, high: float) -> list[float]:
    unit = 10.0 ** math.floor(math.log10((high - low) / _MOST_TICKS))
    step = next(unit * n for n in (1, 2, 5, 10, 20) if (high - low) / (unit * n) <= _MOST_TICKS)
    counts = range(math.ceil(low / step - 1e-9), math.floor(high / step + 1e-9) + 1)
    return [float(f"{count * step:.12g}") for count in counts]


def _log_ticks(low: float, high: float) -> list[float]:
    if high - low < 0.9:
        return _linear_ticks(10**low, 10**high)
    leading = (1, 2, 5) if high - low < 2 else (1, 3) if high - low < 3 else (1,)
    stride = math.ceil((high - low) / (_MOST_TICKS + 1))
    powers = [p for p in range(math.floor(low), math.ceil(high) + 1) if p % stride == 0]
    values = [float(f"{digit}e{power}") for power in powers for digit in leading]
    return [value for value in values if low - 1e-9 <= math.log10(value) <= high + 1e-9]


def _date_ticks(first: dt.date, last: dt.date) -> dict[dt.date, str]:
    length = (last - first).days
    for days in (1, 2, 4, 7, 14):
        if length < days * _MOST_TICKS:
            dates = (first + dt.timedelta(days=n) for n in range(length + 1))
            # Ordinal 1 is a Monday, so weekly ticks fall on Mondays.
            return {date: text.day(date) for date in dates if (date.toordinal() - 1) % days == 0}
    months = next(
        (n for n in (1, 2, 3, 6) if length < 30.5 * n * _MOST_TICKS),
        12 * math.ceil(length / 365 / _MOST_TICKS),
    )
    counts = range(first.year * 12, (last.year + 1) * 12)
    starts = [dt.date(n // 12, n % 12 + 1, 1) for n in counts if n % months == 0]
    return {
        date: text.day(date) if months <= 2 else f"{date:%b} {date.year}"
        for date in starts
        if first <= date <= last
    }
