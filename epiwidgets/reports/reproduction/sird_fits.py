"""Our own SIRD fits to the papers' data. No search starts from a published value."""

from functools import cache
from typing import Any

from epiwidgets.data.bundled import load
from epiwidgets.data.outbreak import Outbreak
from epiwidgets.data.sources import MARCH, PROTEZIONE_CIVILE
from epiwidgets.fitting import Fit, fit
from epiwidgets.fitting.sketch import sketch
from epiwidgets.models import Lockdown

RUNS = 30
_INITIAL = ("I0", "recovered0", "deaths0")


@cache
def italy(end: str = "2020-03-11", *, start: str = "2020-02-10") -> Fit:
    return _evolve(load("Italy", MARCH).between(start, end))


@cache
def italy_mended() -> Fit:
    """To 15 March, with Protezione Civile's 12 March in place of a repeat of the day before."""
    frame = load("Italy", MARCH).between("2020-02-10").frame
    frame.loc["2020-03-12"] = load("Italy", PROTEZIONE_CIVILE).frame.loc["2020-03-12"]
    return _evolve(Outbreak(frame, "Italy"))


@cache
def china(end: str = "2020-03-11") -> Fit:
    return _evolve(load("China").between(None, end), free=_INITIAL)


@cache
def china_early_bounded() -> Fit:
    return _evolve(load("China").between(None, "2020-02-19"), bounds={"I0": (1, 1000)})


@cache
def china_shifted() -> Fit:
    return _evolve(load("China").between(None, "2020-03-11"), free=["shift"])


@cache
def korea(*, lockdown: bool = False, S0: float | None = None) -> Fit:
    data = load("South Korea", MARCH).between(None, "2020-03-14")
    return _evolve(data, Lockdown() if lockdown else None, fixed={"S0": S0} if S0 else ())


@cache
def lombardy(*, subtract_twice: bool = False) -> Fit:
    frame = load("Lombardy").between(None, "2020-03-14").frame
    if subtract_twice:
        frame["confirmed"] -= frame["recovered"] + frame["deaths"]
    data = Outbreak(frame, "Lombardy")
    return fit(sketch(data), data, method="nelder-mead")


def _evolve(data: Outbreak, lockdown: Lockdown | None = None, **options: Any) -> Fit:
    return fit(sketch(data).with_values(lockdown=lockdown), data, runs=RUNS, **options)
