"""The one rule by which every published number is judged."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Literal

import pandas as pd

from epiwidgets import text

TOLERANCE = 0.05
DAYS_OF_GRACE = 1
RULE = (
    f"A number agrees if ours is within {text.percent(TOLERANCE)} of it, or within the paper's "
    f"own ± or rounding where that is wider. A day agrees to within {DAYS_OF_GRACE} day. A result "
    "is reproduced if all its numbers agree by the paper's method, and reproduced under an "
    "assumption if they all agree once a stated change is made."
)

REPRODUCED = "reproduced"
ASSUMED = "reproduced under an assumption"
NOT_REPRODUCED = "not reproduced"


@dataclass(frozen=True)
class Number:
    """A published number, with its ± if it has one."""

    value: float
    margin: float = 0

    def accepts(self, ours: float) -> bool:
        return bool(abs(ours - self.value) <= max(TOLERANCE * abs(self.value), self.margin))

    def difference(self, ours: float) -> str:
        return "" if pd.isna(ours) else f"{100 * (ours / self.value - 1):+z.1f} %"

    def __str__(self) -> str:
        return written(self.value) + (f" ± {written(self.margin)}" if self.margin else "")


class Rounded(Number):
    """A number published to one digit. The margin is its rounding."""

    def __str__(self) -> str:
        return written(self.value)


@dataclass(frozen=True)
class Bound(Number):
    """A claim that a number lies on one side of a value. It gets no tolerance."""

    side: Literal["above", "below"] = "above"

    def accepts(self, ours: float) -> bool:
        return bool(ours > self.value if self.side == "above" else ours < self.value)

    def __str__(self) -> str:
        return f"{self.side} {written(self.value)}"


@dataclass(frozen=True)
class Day:
    """A published date, or a day's number."""

    value: Any

    def accepts(self, ours: Any) -> bool:
        return abs(self._days_to(ours)) <= DAYS_OF_GRACE

    def difference(self, ours: Any) -> str:
        return f"{self._days_to(ours):+.2g} d"

    def _days_to(self, ours: Any) -> float:
        gap = ours - self.value
        return gap.days if isinstance(gap, pd.Timedelta) else float(gap)

    def __str__(self) -> str:
        return written(self.value)


@dataclass(frozen=True)
class Figure:
    """One published value, `ours` by the paper's method, and ours under the `assumed` change."""

    name: str
    published: Number | Day
    ours: Any
    assumed: Any = None


@dataclass(frozen=True)
class Result:
    """Published numbers that stand or fall together.

    Attributes:
        title: What they are.
        figures: The numbers.
        method: How ours were found.
        assumption: The change behind the figures' `assumed` values, if any.
        known: What else we know, above all where they do not agree.
    """

    title: str
    figures: Sequence[Figure]
    method: str = ""
    assumption: str = ""
    known: str = ""

    @property
    def verdict(self) -> str:
        """What `RULE` makes of the figures."""
        if all(each.published.accepts(each.ours) for each in self.figures):
            return REPRODUCED
        if self.assumption and all(each.published.accepts(each.assumed) for each in self.figures):
            return ASSUMED
        return NOT_REPRODUCED


def written(value: Any) -> str:
    """Write a number or a date."""
    if isinstance(value, pd.Timestamp):
        return text.day(value)
    return text.count(value) if value >= 1000 else text.number(value, 4)
