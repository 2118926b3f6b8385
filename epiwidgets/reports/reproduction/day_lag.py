"""Fanelli and Piazza's power law, P(n+1) = α·P(n)^β."""

from collections.abc import Iterator

from epiwidgets.data.bundled import load
from epiwidgets.data.outbreak import Outbreak
from epiwidgets.fitting import fit_day_lag
from epiwidgets.models import DayLagMap
from epiwidgets.reports.reproduction.verdicts import Figure, Number, Result


def results() -> Iterator[Result]:
    published = DayLagMap()
    stated = fit_day_lag(_countries("2020-03-11"))
    earlier = fit_day_lag(_countries("2020-03-08"), series=["active", "recovered", "deaths"])
    in_logs = fit_day_lag(_countries("2020-03-11"), residuals="log")
    yield Result(
        "Day-lag law for China, Italy and France (equation 1)",
        [
            Figure("α", Number(published.alpha), stated.alpha, earlier.alpha),
            Figure("β", Number(published.beta), stated.beta, earlier.beta),
            # Any β near 1 would pass. Its distance from 1 is what sets the plateau.
            Figure("1 − β", Number(1 - published.beta), 1 - stated.beta, 1 - earlier.beta),
        ],
        method="Least squares on the pooled pairs of C, R and D to 11 March.",
        assumption="The values date from an earlier draft: active cases in place of C, to 8 March.",
        known=(
            "The paper thanks a reader for correcting its definition of cases. A straight line on "
            f"log-log axes gives α = {in_logs.alpha:.3f} and β = {in_logs.beta:.4f}."
        ),
    )


def _countries(end: str) -> list[Outbreak]:
    return [load(name).between(None, end) for name in ("China", "Italy", "France")]
