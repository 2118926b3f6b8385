"""Numbers, dates and names, written the same way everywhere."""

import datetime as dt
import math

GAP = "–"


def count(value: float) -> str:
    """Write a number of people in full: 15,074."""
    if not math.isfinite(value):
        return GAP
    return f"{round(value):,}" if abs(value) < 1e13 else number(value)


def number(value: float, digits: int = 3) -> str:
    """Write any quantity to a few significant digits: 0.0213, 1.46e-5, 23,030."""
    if not math.isfinite(value):
        return GAP
    if 10**digits - 0.5 <= abs(value) < 1e13:
        return f"{round(value):,}"
    return f"{value:.{digits}g}".replace("e-0", "e-").replace("e+0", "e").replace("e+", "e")


def compact(value: float) -> str:
    """Write a number for an axis: 15k, 2.5M, 1e12."""
    for size, suffix in ((1e9, "bn"), (1e6, "M"), (1e3, "k")):
        if size <= abs(value) < 1e12:
            return f"{value / size:.5g}{suffix}"
    if 0 < abs(value) < 1e-3 or 1e12 <= abs(value) < math.inf:
        digits, _, power = f"{value:.3e}".partition("e")
        return f"{float(digits):g}e{int(power)}"
    return number(value, 4)


def percent(share: float, digits: int = 3) -> str:
    """Write a share of one as a percentage: 0.125 gives 12.5 %."""
    return f"{number(100 * share, digits)} %" if math.isfinite(share) else GAP


def day(date: dt.date, *, year: bool = False) -> str:
    """Write a date as 8 Mar, or 8 Mar 2020."""
    return f"{date.day} {date:%b}" + (f" {date.year}" if year else "")


def spreadsheet_text(value: object) -> object:
    """Keep text from being run as a formula when a CSV file is opened in a spreadsheet."""
    if isinstance(value, str) and value.lstrip().startswith(("=", "+", "-", "@")):
        return "'" + value
    return value
