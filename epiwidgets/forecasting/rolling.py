"""`backtest`: go back to each past day, forecast from what was known then, and score it."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from concurrent.futures import BrokenExecutor, Executor, as_completed
from contextlib import closing
from functools import partial
from pickle import PicklingError
from typing import Any

import numpy as np
import pandas as pd

from epiwidgets.data.bundled import load
from epiwidgets.data.dates import DateLike, as_date
from epiwidgets.data.outbreak import Outbreak
from epiwidgets.errors import InputError
from epiwidgets.forecasting.methods import DEFAULT, Method, forecast, method_name
from epiwidgets.forecasting.progress import ProgressBar
from epiwidgets.forecasting.result import checked_days
from epiwidgets.forecasting.scorecard import Backtest, Trial, scored
from epiwidgets.forecasting.scores import score_scale
from epiwidgets.forecasting.totals import TooEarlyError, calendar, every_day, known_totals

METHODS = ("gompertz", DEFAULT, "last-value", "linear-trend")
_FIRST_CASES = 100
_ORIGINS_IN_A_TASK = 10


def backtest(
    regions: Outbreak | str | Iterable[Outbreak | str],
    methods: Method | Iterable[Method] | Mapping[str, Method] = METHODS,
    *,
    days: int = 5,
    start: DateLike | None = None,
    end: DateLike | None = None,
    every: int = 1,
    executor: Executor | None = None,
    progress: bool | Callable[[int, int], object] = True,
) -> Backtest:
    """Score forecasters on the past. Each forecast sees only the data up to its origin.

    Args:
        regions: One or more outbreaks, or names of bundled regions.
        methods: One or more of what `forecast` takes as its `method`: names, or your own
            functions of `(outbreak, days)`. A dict gives them names of your choice.
        days: How many days ahead each forecast runs.
        start: The first origin. By default the day of the 100th case, or of the first case in
            an outbreak that stays smaller.
        end: The last origin. Its forecasts are scored on the days after it.
        every: The least number of days from one origin to the next.
        executor: Any `concurrent.futures` executor. The result is the same with or without.
        progress: Whether a slow run shows its progress, or a function that is called with the
            number of origins done and the number in all.

    Returns:
        The result, with `summary()`, `scores`, `skipped`, `warnings` and `to_hubverse()`.
    """
    outbreaks, named = _outbreaks(regions), _named(methods)
    days, every = checked_days(days), checked_days(every, "every")
    if executor is not None and not isinstance(executor, Executor):
        raise InputError(
            f"executor is {executor!r}. Give one from concurrent.futures, such as "
            "ProcessPoolExecutor(), or leave it out."
        )
    origins = {each: _origins(known_totals(each), start, end, every, days) for each in outbreaks}
    unused = [each.name for each in outbreaks if not origins[each]]
    if len(unused) == len(outbreaks):
        raise InputError(
            f"There is nothing to score: no report of {', '.join(unused)} in that period is "
            f"followed by another within {days} day(s). Widen start and end, or raise days."
        )
    tasks = [
        partial(_try_origins, outbreak, dates[first : first + _ORIGINS_IN_A_TASK], named, days)
        for outbreak, dates in origins.items()
        for first in range(0, len(dates), _ORIGINS_IN_A_TASK)
    ]
    report = ProgressBar("origins") if progress is True else progress
    trials: dict[int, list[Trial]] = {}
    done, total = 0, sum(map(len, origins.values()))
    with closing(_run(tasks, executor)) as results:  # type: ignore[type-var]
        for place, result in results:
            trials[place] = result
            done += len(result) // len(named)
            if callable(report):
                report(done, total)
    return scored([trial for place in sorted(trials) for trial in trials[place]], unused)


def _listed(values: Any, what: str) -> list[Any]:
    many = isinstance(values, Iterable) and not isinstance(values, str | pd.DataFrame)
    listed = list(values) if many else [values]
    if not listed:
        raise InputError(f"There are no {what} to test. Give at least one.")
    return listed


def _outbreaks(regions: Any) -> list[Outbreak]:
    given = _listed(regions, "regions")
    outbreaks = [load(each) if isinstance(each, str) else each for each in given]
    for outbreak in outbreaks:
        known_totals(outbreak)
    _refuse_twins(
        [outbreak.name for outbreak in outbreaks],
        "regions",
        "Give each its own name, with ew.Outbreak(outbreak.frame, name=...).",
    )
    return outbreaks


def _named(methods: Any) -> dict[str, Method]:
    listed = _listed(methods.values() if isinstance(methods, Mapping) else methods, "forecasters")
    names = [method_name(method) for method in listed]
    if isinstance(methods, Mapping):
        names = [str(name) for name in methods]
    _refuse_twins(names, "forecasters", 'Name them in a dict: {"first": f, "second": g}.')
    return dict(zip(names, listed, strict=True))


def _refuse_twins(names: Sequence[str], what: str, remedy: str) -> None:
    for name in names:
        if names.count(name) > 1:
            raise InputError(f"Two {what} are called {name!r}. {remedy}")


def _origins(
    totals: pd.Series, start: DateLike | None, end: DateLike | None, every: int, days: int
) -> list[pd.Timestamp]:
    """Return the dates with a report, and another soon enough to score a forecast on."""
    if start is None:
        first = (totals >= (_FIRST_CASES if totals.max() >= _FIRST_CASES else 1)).idxmax()
    else:
        first = as_date(start, "start")
    last = totals.index[-1] if end is None else as_date(end, "end")
    if start is not None and end is not None and first > last:
        raise InputError(f"The start {first.date()} is after the end {last.date()}. Swap them.")
    origins: list[pd.Timestamp] = []
    for date, following in zip(totals.index, totals.index[1:], strict=False):
        spaced = not origins or (date - origins[-1]).days >= every
        if first <= date <= last and spaced and (following - date).days <= days:
            origins.append(date)
    return origins


def _run(
    tasks: Sequence[Callable[[], list[Trial]]], executor: Executor | None
) -> Iterator[tuple[int, list[Trial]]]:
    """Yield each task's place and result, as it finishes."""
    if executor is None:
        yield from enumerate(task() for task in tasks)
        return
    places = {}
    try:
        for place, task in enumerate(tasks):
            places[executor.submit(task)] = place
        for future in as_completed(places):
            yield places[future], future.result()
    # A forecaster's own errors arrive as InputError, so these come from sending it to a process.
    except (PicklingError, AttributeError, TypeError, BrokenExecutor) as error:
        raise InputError(
            f"The executor could not run the forecasters ({error}). Another process needs your "
            "function to be defined with def at the top of a .py file. For a lambda or a "
            "function in a notebook, use a ThreadPoolExecutor or no executor."
        ) from error
    finally:
        for future in places:
            future.cancel()


def _try_origins(
    outbreak: Outbreak, origins: Sequence[pd.Timestamp], methods: Mapping[str, Method], days: int
) -> list[Trial]:
    totals = known_totals(outbreak)
    trials = []
    for origin in origins:
        known, so_far = outbreak.between(end=origin), every_day(totals.loc[:origin])
        outcomes = totals.reindex(calendar(origin, days + 1)[1:]).to_numpy()
        trial = partial(Trial, outbreak.name, origin, so_far[-1], score_scale(so_far), outcomes)
        for name, method in methods.items():
            try:
                trials.append(trial(name, forecast(known, days, method).quantiles().to_numpy(), ""))
            except TooEarlyError as refusal:
                trials.append(trial(name, np.empty(0), str(refusal)))
            except Exception as error:
                cause = error if isinstance(error, InputError) else repr(error)
                raise InputError(
                    f"{name} failed on {outbreak.name} up to {origin.date()}: {cause} To see it "
                    f'alone, give it outbreak.between(end="{origin.date()}") and {days}.'
                ) from error
    return trials
