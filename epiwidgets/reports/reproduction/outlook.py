"""What Fanelli and Piazza drew from their fits, drawn here from ours."""

from collections.abc import Iterator
from typing import cast

import pandas as pd

from epiwidgets import text
from epiwidgets.data.bundled import load
from epiwidgets.data.sources import PROTEZIONE_CIVILE
from epiwidgets.fitting import Fit
from epiwidgets.fitting.published import ITALY_LOCKDOWNS, ITALY_PLANNED_END
from epiwidgets.models import SIRD, Lockdown
from epiwidgets.models.derived import Outcome, outcome
from epiwidgets.reports.reproduction import sird_fits as ours
from epiwidgets.reports.reproduction.verdicts import Bound, Day, Figure, Number, Result, Rounded

_PEAK, _DEATHS = 15_000, 9_300
_PEAK_DAY = Day(pd.Timestamp("2020-03-21"))
_CONFIRMED_SHARES = (0.1, 0.2)


def peaks_and_lockdowns() -> Iterator[Result]:
    italy, update = _outcome(ours.italy()), _outcome(ours.italy("2020-03-15"))
    real = load("Italy", PROTEZIONE_CIVILE)
    yield Result(
        "Italy's peak and final deaths",
        [
            Figure("Peak of active cases", Number(_PEAK), italy.peak),
            Figure("Deaths in the end", Number(_DEATHS), italy.final_deaths),
        ],
        known=(
            f"In the event, active cases peaked at {text.count(real.active.max())} on "
            f"{text.day(real.active.idxmax())}, and {text.count(real.series('deaths').iloc[-1])} "
            f"people had died by {text.day(real.end)}."
        ),
    )
    yield Result(
        "Italy's peak date",
        [Figure("Data to 11 March", _PEAK_DAY, italy.peak_date)],
        known="The published parameters themselves put the peak where ours do.",
    )
    yield Result(
        "Italy's peak date in the update",
        [Figure("Data to 15 March", _PEAK_DAY, update.peak_date)],
        method="The update says that the date hardly moves, so the paper's date stands for it.",
    )
    yield Result(
        "China's fitted peak falls on the reported one",
        [
            Figure(
                f"Data to {text.day(fit.outbreak.end)}",
                Day(load("China").active.idxmax()),
                _outcome(fit).peak_date,
            )
            for fit in (ours.china(), ours.china("2020-02-19"))
        ],
        known="The whole fit finds the day. The early one, which the paper also praises, is late.",
    )
    yield from _lockdowns()


def _lockdowns() -> Iterator[Result]:
    runs = {
        f"α = {text.percent(each.remaining)}, Δt = {each.lag:g}": _outcome(ours.italy(), each)
        for each in ITALY_LOCKDOWNS
    }
    *milder, harshest = runs
    at_end = ", ".join(text.count(run.frame["I"][ITALY_PLANNED_END]) for run in runs.values())
    yield Result(
        "Each lockdown lowers the peak (figure 4)",
        [Figure(name, Bound(_PEAK, side="below"), run.peak) for name, run in runs.items()],
        method="The paper draws these scenarios without numbers, so its words are what is tested.",
        known=f"Active cases on {text.day(ITALY_PLANNED_END)}, in the same order: {at_end}.",
    )
    yield Result(
        "Only a quick and drastic lockdown changes the deaths",
        [
            *(Figure(name, Number(_DEATHS), runs[name].final_deaths) for name in milder),
            Figure(harshest, Bound(_DEATHS, side="below"), runs[harshest].final_deaths),
        ],
        known=(
            "In this model halving contact saves almost nobody, as the paper says. A slow cut of "
            "90 % does more than its words suggest, though less than half as much as a quick one."
        ),
    )


def mortality_and_care() -> Iterator[Result]:
    italy = _outcome(ours.italy())
    method = "Final deaths over final cases, if 10 to 20 % of infections are confirmed."
    yield Result(
        "Mortality in Italy",
        _mortality((3, 7), italy),
        method=method,
        known=(
            f"In the fitted model {text.percent(italy.mortality())} of confirmed cases die, so the "
            "paper's range is about one point too low at both ends. It shows no arithmetic."
        ),
    )
    yield Result(
        "Mortality in China",
        _mortality((1, 3), _outcome(ours.china()), _outcome(ours.china_early_bounded())),
        method=method,
        assumption="The range comes from the fit to 19 February, with its bound on I₀.",
    )
    care = load("Italy", PROTEZIONE_CIVILE).series("intensive_care")
    yield Result(
        "Ventilators, upper end and safe figure",
        [
            Figure("10 % of the peak", Number(1500), italy.ventilators(0.1)),
            Figure("Within the safe figure", Bound(2000, side="below"), italy.ventilators(0.1)),
        ],
        known=(
            f"In the event, {text.count(care.max())} people were in intensive care on "
            f"{text.day(care.idxmax())}."
        ),
    )
    yield Result(
        "Ventilators, lower end",
        [Figure("5 % of the peak", Number(1000), italy.ventilators(0.05))],
        known="The paper's own peak gives 750, which it seems to have rounded up.",
    )


def _mortality(
    published: tuple[int, int], run: Outcome, assumed: Outcome | None = None
) -> list[Figure]:
    return [
        Figure(
            f"{text.percent(share)} confirmed (in %)",
            Rounded(percent, 0.5),
            100 * run.mortality(share),
            assumed and 100 * assumed.mortality(share),
        )
        for share, percent in zip(_CONFIRMED_SHARES, published, strict=True)
    ]


def _outcome(fit: Fit, lockdown: Lockdown | None = None) -> Outcome:
    return outcome(cast(SIRD, fit.model).with_values(lockdown=lockdown), fit.start)
