"""A region's figures as text: its headline, its forecast table and its row of the overview."""

import math
from typing import NamedTuple

import pandas as pd

from epiwidgets import text
from epiwidgets.reports.daily.region import RegionReport
from epiwidgets.reports.daily.words import TRIAL, decimals

OVERVIEW_COLUMNS = (
    "Cases", "New", "Per 100,000", "ρ", "Deaths", "Fatality", "Group", "Next day",
)  # fmt: skip


class Cell(NamedTuple):
    """What a cell shows, and the number it sorts by (NaN if unknown)."""

    words: str
    value: float


def headline(region: RegionReport) -> dict[str, str]:
    """Return the figures at the top of a region's page, by name."""
    return {
        "Confirmed cases": text.count(region.cases),
        "New that day": text.count(region.new_cases),
        "Per 100,000": _incidence(region),
        "Growth ρ": decimals(region.rho),
        "Deaths": text.count(region.deaths),
        "Fatality ratio": _percent(region.fatality),
    }


def forecast_table(region: RegionReport) -> pd.DataFrame | None:
    """Return a row for each day forecast, or None if the region does not qualify."""
    if region.fit is None or region.expected is None:
        return None
    days = zip(region.expected.index, region.expected.to_numpy(), strict=True)
    rows = [
        (
            text.day(date) + " *" * (ahead > region.fit.horizon),
            text.count(median),
            f"{text.count(max(low, 0))} to {text.count(high)}",
        )
        for ahead, (date, (median, low, high)) in enumerate(days, start=1)
    ]
    return pd.DataFrame(rows, columns=["Forecast for", "Total cases", "99 % interval"])


def about_the_fit(region: RegionReport) -> str:
    """Describe the day's fit, or say why there is none."""
    fit = region.fit
    if fit is None:
        return f"{region.name} does not qualify for a forecast. {region.problem}"
    words = f"Group {fit.group}, fitted to {len(fit.points)} reports"
    words += f" (R² = {decimals(fit.r_squared, 4)})." if math.isfinite(fit.r_squared) else "."
    if fit.enough_data:
        words += (
            f" a = {text.number(fit.a)} a day ({text.number(fit.a_low)} to "
            f"{text.number(fit.a_high)}) and K = {text.count(fit.K)} cases "
            f"({text.count(fit.K_low)} to {text.count(fit.K_high)})."
        )
    return words + f" {TRIAL}" * (fit.experimental_horizon > fit.horizon)


def overview_row(region: RegionReport) -> list[Cell]:
    """Return a cell for each of `OVERVIEW_COLUMNS`."""
    next_day = math.nan if region.expected is None else float(region.expected["median"].iloc[0])
    fit = region.fit
    return [
        Cell(text.count(region.cases), region.cases),
        Cell(text.count(region.new_cases), region.new_cases),
        Cell(_incidence(region), region.incidence),
        Cell(decimals(region.rho), region.rho),
        Cell(text.count(region.deaths), region.deaths),
        Cell(_percent(region.fatality), region.fatality),
        Cell(fit.group, fit.horizon) if fit else Cell(text.GAP, math.nan),
        Cell(text.count(next_day), next_day),
    ]


def as_of(region: RegionReport) -> str:
    """Return the day of a region's figures if that is before the report's, or an empty string."""
    if region.latest is None or region.latest == region.date:
        return ""
    return f"to {text.day(region.latest, year=region.latest.year != region.date.year)}"


def _incidence(region: RegionReport) -> str:
    return decimals(region.incidence, 2 if region.incidence < 1 else 1)


def _percent(share: float) -> str:
    return f"{decimals(100 * share, 1)} %" if math.isfinite(share) else text.GAP
