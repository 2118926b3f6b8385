"""The papers' numbers, recomputed from the bundled figures and set beside the published ones.

Each topic yields `Result`s. `verdicts` holds the rule that judges them, and `table` sets them out.
"""

from collections.abc import Callable, Iterator

from epiwidgets.reports.reproduction import day_lag, growth, highlights, outlook, sird
from epiwidgets.reports.reproduction.verdicts import Result

TOPICS: dict[str, tuple[str, Callable[[], Iterator[Result]]]] = {
    "day-lag": ("The day-lag law (Fanelli and Piazza)", day_lag.results),
    "sird": ("The seven SIRD fits (Fanelli and Piazza, and their update)", sird.results),
    "lockdown": ("Peaks and lockdown scenarios (Fanelli and Piazza)", outlook.peaks_and_lockdowns),
    "mortality": ("Mortality and ventilators (Fanelli and Piazza)", outlook.mortality_and_care),
    "growth": ("Growth curves (Saif)", growth.results),
    "report": ("The daily report's highlights (Català and others)", highlights.results),
}
