"""Taking one written date apart, without yet deciding which part is the day."""

import re
from functools import cache, lru_cache
from typing import NamedTuple

from epiwidgets.data.names import LANGUAGES, plain
from epiwidgets.data.reading.headers import meaning

_CLOCK = re.compile(
    r"(?:t|[\s,:_]+)(\d{1,2})[:h](\d\d)(?::(\d\d)(?:[.,]\d+)?)?\s*([ap]\.?m\.?|uhr|h)?"
    r"\s*(z|utc|gmt|[a-z]{1,3}t)?\s*([-+]\d\d?(:?\d\d)?)?$"
)
_ISO_WEEK = re.compile(r"(\d{4})[-/ ]?(?:k?w|s|week) ?(\d\d?)")
_WEEK_THEN_YEAR = re.compile(r"(?:k?w|s|week) ?(\d\d?)[-/, ]+(\d{4})")
_RANGE = re.compile(r" (?:-|to|al?|au|bis) | ?– ?")
_SMALL_WORDS = {"st", "nd", "rd", "th", "er", "o", "of", "de", "del", "r", "г", "den", "t", "z"}


class Written(NamedTuple):
    """A date's numbers, and a letter for each: y, m, d, w (week), n (day number) or ? (d or m)."""

    form: str
    numbers: tuple[int, ...]
    seconds: int = 0


@lru_cache(maxsize=50_000)
def take_apart(text: str) -> Written | None:
    """Return the parts of anything that looks like a date. Bare numbers do not."""
    if not 2 <= len(text) <= 60 or text.isdecimal():
        return None
    text, seconds = text.casefold().rstrip("*† "), 0
    if re.fullmatch(r"(7|14|28)([- ]days|-day)", text):  # The header of an average.
        return None
    text = re.sub(r"^\d\d?\.? ?[-–] ?(?=\d\d?\.? [^\W\d])", "", text)  # 2-8 March
    ends = _RANGE.split(text)
    if len(ends) == 2 and all(map(take_apart, ends)):  # A period is dated by its last day.
        return take_apart(ends[1])
    if clock := _CLOCK.search(text):
        hour = int(clock[1])
        if clock[4] and clock[4][0] in "ap":
            hour = hour % 12 + 12 * (clock[4][0] == "p")
        seconds = min(3600 * hour + 60 * int(clock[2]) + int(clock[3] or 0), 86_399)
        text = text[: clock.start()]
    if week := _ISO_WEEK.fullmatch(text):
        return Written("yw", (int(week[1]), int(week[2])))
    if week := _WEEK_THEN_YEAR.fullmatch(text):
        return Written("yw", (int(week[2]), int(week[1])))
    digits = re.findall(r"\d+", text)
    if not 1 <= len(digits) <= 3 or max(map(len, digits)) > 4:
        return None
    words = [word for word in re.findall(r"[^\W\d]+", plain(text)) if word not in _SMALL_WORDS]
    if len(digits) == 3 and words == ["x"]:  # R puts an X before a header that starts with a digit.
        text, words = text[1:], []
    found = _with_words(words, digits) if words else _numeric(text, digits)
    return found._replace(seconds=seconds) if found else None


def month_number(word: str) -> int | None:
    return _calendar_words()[0].get(plain(word))


def _numeric(text: str, digits: list[str]) -> Written | None:
    numbers, lengths = tuple(map(int, digits)), [len(each) for each in digits]
    if 3 in lengths:
        return None
    if len(digits) == 3 and re.fullmatch(r"\d+([-/._ ]) ?\d+\1 ?\d+\.?( ?[rг]\.?)?", text):
        return Written("ymd" if lengths[0] == 4 else "??y", numbers)
    is_season = "/" in text and numbers[-1] > 12 and (numbers[0] + 1) % 100 == numbers[-1]
    if re.fullmatch(r"\d{4}[-/]\d\d?", text) and not is_season:
        return Written("y?", numbers)
    if re.fullmatch(r"\d\d?[-/]\d{4}", text):
        return Written("y?", numbers[::-1])
    if re.fullmatch(r"\d\d?/\d\d?|\d\d?\.\d\d?\.", text):
        return Written("??", numbers)
    return None


def _with_words(words: list[str], digits: list[str]) -> Written | None:
    numbers = [int(each) for each in digits]
    if len(words) == 1 and (unit := "week" if words == ["w"] else meaning(words[0]).time):
        if len(digits) == 1 and unit in ("day", "week"):
            return Written("n" if unit == "day" else "w", (numbers[0],))
        if len(digits) == 2 and unit == "week" and max(numbers) > 999:
            return Written("yw", (max(numbers), min(numbers)))
    months, weekdays = _calendar_words()
    if any(word not in months and word not in weekdays for word in words):
        return None
    if len(digits) == 3:
        return _numeric("-".join(digits), digits) if set(words) <= weekdays else None
    # The last, because "mar" may first stand for Tuesday.
    month = next((months[word] for word in reversed(words) if word in months), None)
    if month is None or any(len(each) == 3 for each in digits):
        return None
    if len(digits) == 1:
        first = numbers[0]
        return Written("ymd", (first, month, 1)) if first > 999 else Written("md", (month, first))
    day, year = numbers[::-1] if numbers[0] > 999 else numbers
    return Written("ymd", (year, month, day))


@cache
def _calendar_words() -> tuple[dict[str, int], set[str]]:
    from babel import Locale

    months, weekdays = {"sept": 9, "mrz": 3, "maerz": 3, "janner": 1}, {"tues", "thur", "thurs"}
    for language in LANGUAGES:
        locale = Locale(language)
        for context in ("format", "stand-alone"):
            for width in ("wide", "abbreviated"):
                for number, name in locale.months[context][width].items():
                    months.setdefault(plain(name).split()[-1], number)
                weekdays.update(plain(" ".join(locale.days[context][width].values())).split())
    return months, weekdays
