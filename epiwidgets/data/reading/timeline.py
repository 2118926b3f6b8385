"""Turning a whole column of dates, serials, or day or week numbers into moments in time."""

import datetime as dt
import re
from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from epiwidgets.data.dates import as_date
from epiwidgets.data.reading.options import Ambiguous, Log, Options
from epiwidgets.data.reading.written_dates import Written, take_apart
from epiwidgets.errors import InputError

_STAND_IN_START = dt.datetime(2000, 1, 1)
_SERIAL_ZERO = dt.datetime(1899, 12, 30)
_BARE_NUMBER = re.compile(r"-?\d{1,13}([.,]\d+)?")


class NotADate(InputError):
    """A cell looks like a date, but there is no such day."""

    def __init__(self, text: str) -> None:
        super().__init__(text)
        self.text = text


def as_written(text: str, unit: str | None) -> Written | None:
    """Take apart a cell of a column that holds time, where a bare number is a date too."""
    if not _BARE_NUMBER.fullmatch(text):
        written = take_apart(text)
        if written and written.form == "md" and unit == "month":  # Jan-20
            return Written("ymd", (written.numbers[1], written.numbers[0], 1))
        if written and written.form == "y?":
            year, part = written.numbers
            return (
                Written("yw", (year, part)) if unit == "week" else Written("ymd", (year, part, 1))
            )
        return written
    whole = int(re.split("[.,]", text)[0])
    if 1500_01_01 <= whole <= 2200_12_31:
        return Written("ymd", (whole // 10_000, whole // 100 % 100, whole % 100))
    if unit == "week" and 1500_01 <= whole <= 2200_53:
        return Written("yw", divmod(whole, 100))
    if unit == "year":
        return Written("ymd", (whole, 1, 1))
    if 3000 <= whole <= 80_000:
        return Written("serial", (whole,), round(float(text.replace(",", ".")) % 1 * 86_399))
    if whole >= 10**8:  # Seconds or milliseconds since 1970.
        days, seconds = divmod(whole // 1000 if whole >= 10**11 else whole, 86_400)
        return Written("serial", (days + 25_569,), seconds)
    if abs(whole) >= 3000 or unit == "month" or re.search("[.,].*[1-9]", text):
        return None
    return Written("w" if unit == "week" else "n", (whole,))


def moments(texts: Sequence[str], unit: str | None, options: Options, log: Log) -> np.ndarray:
    """Return the moment of each distinct text, given in the file's order. NaT if it is no date."""
    written = {text: parts for text in texts if (parts := as_written(text, unit))}
    numbered = {text: parts for text, parts in written.items() if parts.form in ("n", "w")}
    if len(numbered) > len(written) / 2:
        days = _from_numbers(numbered, options, log)
    else:
        dated = {text: parts for text, parts in written.items() if text not in numbered}
        days = _from_dates(dated, options, log)
    timed = {text: day + dt.timedelta(seconds=written[text].seconds) for text, day in days.items()}
    return np.array([timed.get(text) for text in texts], dtype="datetime64[s]")


def _from_numbers(written: dict[str, Written], options: Options, log: Log) -> dict:
    numbers = [parts.numbers[0] for parts in written.values()]
    weekly = next(iter(written.values())).form == "w"
    if weekly and max(numbers) <= 53:  # A winter's weeks start again at New Year.
        steps = [later - earlier for earlier, later in pairwise(numbers)]
        if any(abs(step) >= 45 for step in steps):
            rising = sum(step > 0 for step in steps) >= len(steps) / 2
            first, year = numbers[0 if rising else -1], max(52, *numbers)
            numbers = [number + year * (number < first) for number in numbers]
    elif max(numbers) <= 31 and any(abs(b - a) >= 27 for a, b in pairwise(numbers)):
        raise InputError(
            "The day numbers start again, like days of the month. Write each date in full."
        )
    unit = "week" if weekly else "day"
    if options.start is None:
        start = _STAND_IN_START
        log.warn(
            f"The file has {unit} numbers but no dates, so its first {unit} is dated "
            "1 January 2000. Give the real date with start=."
        )
    else:
        start = as_date(options.start, "start").to_pydatetime()
    log.decide(f"Time is in {unit} numbers, and the first is dated {start.date()}.")
    step, lowest = dt.timedelta(days=7 if weekly else 1), min(numbers)
    return {text: start + step * (n - lowest) for text, n in zip(written, numbers, strict=True)}


def _from_dates(written: dict[str, Written], options: Options, log: Log) -> dict:
    forms = {parts.form for parts in written.values()}
    if "yw" in forms:
        log.decide("Weeks are ISO weeks, each dated by its Monday.")
    if "serial" in forms:
        log.decide("Dates are serial numbers, as spreadsheets store them.")
    order = _order(written, options.dayfirst, log) if forms & {"??y", "??"} else "dmy"
    years = _missing_years(written, order, options, log)
    days = {text: _day(parts, order, years.get(text)) for text, parts in written.items()}
    for text, day in days.items():
        if day is None:
            raise NotADate(text)
    found = [day for day in days.values() if day]
    if years and sorted(found) not in (found, found[::-1]):
        log.warn("The dates have no year, and are out of order. If they span years, add the years.")
    if {"??y"} < forms:
        _check_not_half_converted(written, days)
    return days


def _check_not_half_converted(written: dict[str, Written], days: dict) -> None:
    """A spreadsheet set to another country turns 02/03 into 3 February, and leaves 13/03 alone."""
    converted = [text for text, parts in written.items() if parts.form in ("ymd", "serial")]
    if not converted or any(days[text].day > 12 for text in converted):
        return
    swapped = days | {t: days[t].replace(month=days[t].day, day=days[t].month) for t in converted}

    def travel(reading: dict) -> int:
        return sum(abs((later - earlier).days) for earlier, later in pairwise(reading.values()))

    if 2 * travel(swapped) < travel(days):
        text = next(text for text in converted if swapped[text] != days[text])
        raise InputError(
            f"A spreadsheet seems to have swapped day and month in some dates: {text} is probably "
            f"{swapped[text].date()}. Use the file as it was published, or correct those dates."
        )


def _order(written: dict[str, Written], dayfirst: bool | None, log: Log) -> str:
    """Decide between 31/01/20, 01/31/20 and 20/01/31."""
    open_ones = {text: parts for text, parts in written.items() if parts.form in ("??y", "??")}
    readings = {
        order: [_day(parts, order, 2000) for parts in open_ones.values()]
        for order in ("dmy", "mdy", "ymd")
    }
    failures = {order: days.count(None) for order, days in readings.items()}
    spans = {
        order: max(valid) - min(valid)
        for order, days in readings.items()
        if (valid := [day for day in days if day]) and not failures[order]
    }
    if dayfirst is not None:
        order = "dmy" if dayfirst else "mdy"
    elif "ymd" in spans and all(5 * spans["ymd"] < spans[o] for o in spans if o != "ymd"):
        order = "ymd"  # Any other reading would put the rows years apart.
    elif not failures["dmy"] and not failures["mdy"] and readings["dmy"] != readings["mdy"]:
        text, one, other = next(
            (text, one, other)
            for text, one, other in zip(open_ones, readings["dmy"], readings["mdy"], strict=True)
            if one and other and one != other
        )
        raise Ambiguous(
            f"Every date reads both day-first and month-first: {text} may be "
            f"{one.day} {one:%B} or {other.day} {other:%B}. Does the day come first?",
            "dayfirst",
            (True, False),
        )
    else:
        order = min(("dmy", "mdy"), key=failures.__getitem__)
    if any(parts.form == "??y" and max(parts.numbers) < 100 for parts in open_ones.values()):
        log.decide("Years of two digits lie between 1969 and 2068.")
    first = {"d": "day", "m": "month", "y": "year"}[order[0]]
    log.decide(f"Dates such as {next(iter(open_ones))} have the {first} first.")
    return order


def _missing_years(written: dict[str, Written], order: str, options: Options, log: Log) -> dict:
    """Give a year to dates such as "3 Mar", moving on at each New Year."""
    months = {
        text: parts.numbers[parts.form == "??" and order == "dmy"]
        for text, parts in written.items()
        if parts.form in ("md", "??")
    }
    if not months:
        return {}
    if options.start is None:
        raise InputError(
            f"Dates such as {next(iter(months))!r} have no year. "
            'Give the first date in full with start=, as in start="2020-03-01".'
        )
    start = as_date(options.start, "start")
    log.decide(f"The dates have no year, and are taken to lie in the year from {start:%B %Y}.")
    return {text: start.year + (month < start.month) for text, month in months.items()}


def _day(written: Written, order: str, missing_year: int | None) -> dt.datetime | None:
    form, numbers = written.form, written.numbers
    if form == "serial":
        return _SERIAL_ZERO + dt.timedelta(days=numbers[0])
    letters = {"??y": order, "??": order[:2]}.get(form, form)
    parts = {"y": missing_year or 0} | dict(zip(letters, numbers, strict=True))
    year = parts["y"]
    if year < 100:
        year += 1900 if year >= 69 else 2000
    try:
        if form == "yw":
            return dt.datetime.fromisocalendar(year, parts["w"], 1)
        return dt.datetime(year, parts["m"], parts["d"]) if 1000 <= year <= 2200 else None
    except (ValueError, KeyError):
        return None


def are_serials(texts: Sequence[str]) -> bool:
    """Say whether numbers with no telling header can only be a spreadsheet's dates."""
    if len(texts) < 3 or not all(re.fullmatch(r"[2-5]\d{4}|(19|20)\d{6}", text) for text in texts):
        return False
    steps = [abs(int(later) - int(earlier)) for earlier, later in pairwise(texts)]
    return max(steps.count(1), steps.count(7)) > len(steps) / 2
