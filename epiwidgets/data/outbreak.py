"""`Outbreak`: one region's reported counts, by date."""

from __future__ import annotations

import html
import numbers
from collections.abc import Iterable
from copy import copy

import numpy as np
import pandas as pd

from epiwidgets import text
from epiwidgets.data.dates import DAY, DateLike, as_date
from epiwidgets.data.quirks import CUMULATIVE, Event, find_quirks
from epiwidgets.data.tidy import tidy
from epiwidgets.errors import InputError, suggest

_DERIVED = ("active", "new", "new_recovered", "new_deaths")
_TOTAL_OF = {"new": "confirmed", "new_recovered": "recovered", "new_deaths": "deaths"}


class Outbreak:
    """Reported counts for one region. It never changes: methods return new outbreaks.

    Args:
        frame: A table indexed by date (or with a `date` column). `confirmed`, `recovered` and
            `deaths` are cumulative; leave out what is unknown. `active` and any other numeric
            columns are kept as they are.
        name: What charts and reports call the region.
        population: The number of inhabitants, for `per_100k`.
        credit: Who published the figures, and under what terms.
        vintage: Which published copy they come from.
        notes: What a reader should know about these figures.
        events: Key dates, such as a lockdown.
        decisions: How a file was read to give these figures.
    """

    def __init__(
        self,
        frame: pd.DataFrame,
        name: str = "Outbreak",
        *,
        population: float | None = None,
        credit: str = "",
        vintage: str | None = None,
        notes: Iterable[str] = (),
        events: Iterable[Event] = (),
        decisions: Iterable[str] = (),
    ) -> None:
        if population is not None and not (
            isinstance(population, numbers.Real) and 0 < float(population) < np.inf
        ):
            raise InputError(f"The population is {population!r}. Give a positive number, or None.")
        self._frame = tidy(frame)
        self._name = str(name)
        self._population = population
        self._credit = credit
        self._vintage = vintage
        self._notes = tuple(notes)
        self._events = tuple(sorted(events))
        self._decisions = tuple(decisions)

    @property
    def frame(self) -> pd.DataFrame:
        """A copy of the counts, by date. A series that is wholly unknown has no column."""
        return self._frame.copy()

    @property
    def name(self) -> str:
        """What charts and reports call the region."""
        return self._name

    @property
    def population(self) -> float | None:
        """The number of inhabitants, if known."""
        return self._population

    @property
    def credit(self) -> str:
        """Who published the figures, and under what terms."""
        return self._credit

    @property
    def vintage(self) -> str | None:
        """Which published copy the figures come from, if they are bundled."""
        return self._vintage

    @property
    def notes(self) -> tuple[str, ...]:
        """What a reader should know about these figures."""
        return self._notes

    @property
    def decisions(self) -> tuple[str, ...]:
        """What `read` decided about the file that these figures come from."""
        return self._decisions

    @property
    def events(self) -> tuple[Event, ...]:
        """Key dates up to the last day of data: measures, and changes in the counting."""
        return tuple(event for event in self._events if event.date <= self.end)

    @property
    def quirks(self) -> tuple[Event, ...]:
        """Falling totals, repeated days, frozen recoveries and impossible sums in the counts."""
        return tuple(find_quirks(self._frame))

    @property
    def dates(self) -> pd.DatetimeIndex:
        """The dates with a report."""
        return self._frame.index

    @property
    def start(self) -> pd.Timestamp:
        """The first date."""
        return self._frame.index[0]

    @property
    def end(self) -> pd.Timestamp:
        """The last date."""
        return self._frame.index[-1]

    @property
    def days(self) -> np.ndarray:
        """Each row's time in days since the first."""
        dates = self._frame.index.to_numpy()
        return (dates - dates[0]) / DAY

    @property
    def total(self) -> pd.Series:
        """All confirmed cases so far."""
        return self.series("confirmed")

    @property
    def new(self) -> pd.Series:
        """Cases confirmed since the report before. Unknown on the first row."""
        return self.series("new")

    @property
    def active(self) -> pd.Series:
        """Confirmed cases less recoveries and deaths. Unknown if any of the three is."""
        return self.series("active")

    def series(self, name: str) -> pd.Series:
        """Return a column, or `active`, `new`, `new_recovered` or `new_deaths`. NaN is unknown."""
        frame = self._frame
        if name in frame:
            return frame[name].copy()
        if name in CUMULATIVE:
            return pd.Series(np.nan, index=frame.index, name=name)
        if name == "active":
            confirmed, recovered, deaths = (self.series(column) for column in CUMULATIVE)
            return (confirmed - recovered - deaths).rename(name)
        if name in _TOTAL_OF:
            return self.series(_TOTAL_OF[name]).diff().rename(name)
        known = [*frame.columns, *CUMULATIVE, *_DERIVED]
        raise InputError(f"{self.name} has no series {name!r}. {suggest(name, known)}")

    def has(self, name: str) -> bool:
        """Say whether any value of the named series is known."""
        if name in self._frame:
            return True
        return name in _DERIVED and bool(self.series(name).notna().any())

    def per_100k(self, name: str = "confirmed") -> pd.Series:
        """Return a series per 100,000 inhabitants."""
        if self.population is None:
            raise InputError(
                f"The population of {self.name} is unknown. "
                "Give it with Outbreak(frame, name, population=...)."
            )
        return self.series(name) * (100_000 / self.population)

    def between(self, start: DateLike | None = None, end: DateLike | None = None) -> Outbreak:
        """Return the rows from `start` to `end`, both included. None leaves that end open."""
        first = self.start if start is None else as_date(start, "start")
        last = self.end if end is None else as_date(end, "end")
        if start is not None and end is not None and first > last:
            raise InputError(f"The start {first.date()} is after the end {last.date()}. Swap them.")
        dates = self.dates
        rows = self._frame.iloc[dates.searchsorted(first) : dates.searchsorted(last, "right")]
        if rows.empty:
            raise InputError(
                f"{self.name} has no figures in that period. "
                f"Choose dates from {self.start.date()} to {self.end.date()}."
            )
        window = copy(self)
        known = ~np.isnan(rows.to_numpy()).all(axis=0)
        window._frame = rows if known.all() else rows.loc[:, known]
        return window

    def reached(self, cases: float) -> pd.Timestamp | None:
        """Return the first date with at least this many confirmed cases, or None."""
        enough = self.total.to_numpy() >= cases
        return self.dates[enough.argmax()] if enough.any() else None

    def __len__(self) -> int:
        return len(self._frame)

    def __repr__(self) -> str:
        period = f"{self.start.date()} to {self.end.date()}"
        return f"<Outbreak {self.name}, {period}: {', '.join(self._frame.columns)}>"

    def _repr_html_(self) -> str:
        formatters = dict.fromkeys(self._frame.columns, lambda value: text.number(value, 4))
        # What a file's reader had to assume should be seen without a click.
        unfolded = bool(self.decisions and self.notes)
        return (
            f'<p class="tex2jax_ignore"><b>{html.escape(self.name)}</b>, '
            f"{text.day(self.start, year=True)} to {text.day(self.end, year=True)}</p>"
            + self._frame.to_html(max_rows=6, na_rep=text.GAP, formatters=formatters)
            + _folded("Notes and quirks", [*self.notes, *map(repr, self.quirks)], unfolded)
            + _folded("How the file was read", self.decisions, False)
            + f"<p><small>{html.escape(self.credit)}</small></p>"
        )


def _folded(heading: str, sentences: Iterable[str], unfolded: bool) -> str:
    items = "".join(f"<li>{html.escape(sentence)}</li>" for sentence in sentences)
    opening = '<details class="tex2jax_ignore"' + " open" * unfolded
    return f"{opening}><summary>{heading}</summary><ul>{items}</ul></details>" if items else ""
