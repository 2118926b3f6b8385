"""The report's fixed text, and how it writes figures."""

import math
from collections.abc import Sequence

import pandas as pd

from epiwidgets import text

NOTICE = "For teaching, not for public-health decisions."
ORIGIN = (
    "The method is that of M. Català, P.-J. Cardona, C. Prats, S. Alonso, E. Álvarez and D. López, "
    "Analysis and prediction of COVID-19 for different regions and countries, situation report 9, "
    "25 March 2020. This report is made by epiwidgets, and is not theirs."
)
HOW_TO_READ = (
    "Incidence is all confirmed cases so far per 100,000 people: how far the outbreak has come. "
    "ρ (rho) is three days' new cases over those of five days before: at 2 they have doubled, and "
    "below 1 they have fallen."
)
OVERVIEW_KEY = (
    "Fatality is deaths over confirmed cases. Groups A, B and C get forecasts of 3, 2 and 1 days. "
    "A dash marks a figure that cannot be had."
)
TRIAL = "Days marked * are experimental."


def methods(weighted: bool) -> dict[str, str]:
    """Return the closing explanations, by heading."""
    weights = "the last three count ten times as much" if weighted else "all count equally"
    return {
        "The curve": (
            "Total cases follow a Gompertz curve, N(t) = K · exp(−ln(K/N₀) · exp(−a(t − t₀))), "
            "where t₀ is the first day above 100 cases and N₀ that day's total. K is the total "
            "at which the curve levels off, and a is how fast growth is slowing. Both are fitted "
            f"by least squares to the last 15 reports, of which {weights}. The curve describes "
            "the trend; it knows nothing of causes or of measures to come."
        ),
        "Who gets a forecast": (
            "A region needs four reports in a row above 100 cases, and one above 200. With 4 to 6 "
            "such reports it gets one day (group C), with 7 to 9 two days (B), and with 10 or "
            "more three (A). A fourth day from 13 reports and a fifth from 16 are experimental."
        ),
        "How far to trust it": (
            "Forecasts carry 99 % prediction intervals. They assume that the curve is right and "
            "that errors in the totals are independent. Neither holds, so outcomes fall outside "
            "them far more often than once in a hundred, and an interval can start below the "
            "total that is already known."
        ),
        "The history of a and K": (
            "The fit is repeated for each past day with the figures up to that day. Bars are 95 % "
            "confidence intervals, and K's stops at the count of the day. A fit has not enough "
            "data if a is above 0.2 a day, or K or its error is above a million. That rule sets "
            "aside every fit to a very large outbreak."
        ),
        "ρ": (
            "With n the new cases, ρ(t − 1) = (n(t) + n(t − 1) + n(t − 2)) / (n(t − 5) + n(t − 6) "
            "+ n(t − 7)). It resembles today's reproduction number, but a change in testing or "
            "reporting moves it too. A zero denominator, a falling total or a missing report "
            "leaves a gap."
        ),
        "Estimated cases": (
            "From the 50th confirmed case on, deaths are averaged over five days, divided by a "
            "lethality of 1 % and moved back, half by 18 days and half by 19. The estimate "
            "therefore ends 19 days before the data, and doubles if the lethality is halved."
        ),
        "Highlights": (
            "They are computed from the figures, and compare only regions that are up to date. "
            "A region with 200 cases or fewer is named for its ρ only if its incidence is high. "
            "In the chart of ρ against incidence, the dotted lines mark ρ = 1 and the incidence "
            "that the highlights watch, and a very high ρ is drawn at the top, with its value."
        ),
        "Fatality ratio": (
            "Deaths over confirmed cases is not the risk of dying. Undiagnosed cases make it too "
            "high, and deaths still to come make it too low."
        ),
    }


def decimals(value: float, places: int = 2) -> str:
    """Write a number with a fixed number of decimals, so that a column lines up."""
    return f"{value:,.{places}f}" if math.isfinite(value) else text.GAP


def counted(value: float, noun: str) -> str:
    """Write 1 death, or 6,820 deaths."""
    return f"{text.count(value)} {noun}{'s' * (value != 1)}"


def long_date(date: pd.Timestamp) -> str:
    """Write a date as 24 March 2020."""
    return f"{date.day} {date.month_name()} {date.year}"


def listed(items: Sequence[str]) -> str:
    """Write a list as a, b and c."""
    return " and ".join(filter(None, [", ".join(items[:-1]), *items[-1:]]))
