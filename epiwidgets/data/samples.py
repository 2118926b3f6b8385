"""Untidy files to practise on, written out from bundled or invented figures."""

from collections.abc import Callable

import numpy as np
import pandas as pd

from epiwidgets.data.bundled import load


def bulletin() -> str:
    """Protezione Civile's figures, laid out as an Italian spreadsheet would export them."""
    italy, lombardy = (
        load(name, "protezione-civile").between(None, "2020-04-12").frame
        for name in ("Italy", "Lombardy")
    )
    areas = {"Lombardia": lombardy, "Altre regioni": italy - lombardy, "Totale": italy}
    lines = [
        "Bollettino COVID-19;;;;;",
        "Fonte: Protezione Civile (CC BY 4.0);;;;;",
        ";;;;;",
        "Data;Regione;Totale casi;Totale guariti;Totale deceduti;Terapia intensiva",
    ]
    for date in italy.index[::-1]:
        for name, frame in areas.items():
            counts = [f"{count:,.0f}".replace(",", ".") for count in frame.loc[date]]
            lines.append(";".join([f"{date:%d/%m/%Y}", name, *counts]))
    return "\n".join(lines) + "\n"


def winter_flu() -> str:
    """An invented town's weekly cases: a logistic wave with seeded noise, and one lost report."""
    weeks = pd.date_range("2023-10-30", periods=20, freq="7D")
    expected = np.diff(2400 / (1 + np.exp(-0.6 * (np.arange(21) - 11))))
    cases = np.random.default_rng(12).poisson(expected)
    lines = ["Influenza in an invented town (simulated)", "Week\tNew cases\tCases per 100,000"]
    for place, (week, count) in enumerate(zip(weeks, cases, strict=True)):
        figures = "n/a\tn/a" if place == 8 else f"{count}\t{count / 0.48:.1f}"
        lines.append(f"{week:%G-W%V}\t{figures}")
    return "\n".join(lines) + "\n"


def two_readings() -> str:
    """Twelve days of Italy's totals, with dates and counts that can each be read in two ways."""
    totals = load("Italy").between("2020-03-01", "2020-03-12").total
    return "Date,Cases\n" + "".join(f"{date:%d/%m/%y},{n:.0f}\n" for date, n in totals.items())


SAMPLES: dict[str, Callable[[], str]] = {
    "bulletin": bulletin,
    "winter-flu": winter_flu,
    "two-readings": two_readings,
}
