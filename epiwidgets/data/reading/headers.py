"""What a header, a row's name or a title says about the numbers under it."""

import re
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from functools import lru_cache

from epiwidgets.data.names import plain
from epiwidgets.data.reading.options import CUMULATIVE, NEW
from epiwidgets.data.reading.vocabulary import PHRASES, WORDS

TIMES = ("date", "day", "week", "month", "year")

_SENSE = {plain(word): sense for sense, words in WORDS.items() for word in words.split()}
_WORD_BREAK = re.compile(r"(?<=[a-z])(?=[A-Z])|(?<=[^\W\d_])(?=\d)|(?<=\d)(?=[^\W\d_])")
_REPEAT_MARK = re.compile(r" #\d+$")
_LONGEST_HEADER = 300


@dataclass(frozen=True)
class Meaning:
    """The senses of the words that were understood, and the words that were not."""

    senses: frozenset[str]
    rest: str

    def says(self, *senses: str) -> bool:
        return not self.senses.isdisjoint(senses)

    @property
    def is_other(self) -> bool:
        """Whether this is a rate, an average, a count of tests or the like."""
        return self.says("rate", "service", "other", "population", "code", "remark")

    @property
    def role(self) -> str | None:
        """Which count this is. "Confirmed deaths" are deaths, and "active cases" are active."""
        if self.is_other:
            return None
        roles = [role for role in ("deaths", "recovered", "active") if self.says(role)]
        if roles:
            return roles[0] if len(roles) == 1 else None
        return "confirmed" if self.says("confirmed", "positive") else None

    @property
    def kind(self) -> str | None:
        """Whether the words leave no doubt that the counts are new, or cumulative."""
        return CUMULATIVE if self.says(CUMULATIVE) else NEW if self.says(NEW, "periodic") else None

    @property
    def time(self) -> str | None:
        """The unit of time that a column of this name would hold."""
        if self.role or self.is_other or self.says("stratum"):
            return None
        return next((unit for unit in ("week", *TIMES) if self.says(unit)), None)


@lru_cache(maxsize=20_000)
def meaning(header: str) -> Meaning:
    header = _REPEAT_MARK.sub("", header[:_LONGEST_HEADER])
    text = plain(_WORD_BREAK.sub(" ", header.replace("%", " percent ").replace("‰", " rate ")))
    for phrase, replacement in PHRASES.items():
        text = re.sub(phrase, replacement, text)
    senses: set[str] = set()
    rest = []
    for word in text.split():
        parts = _compound(word) if len(word) < 40 else ()
        senses.update(_SENSE[part] for part in parts)
        if not parts or _SENSE[parts[0]] == "sex":
            rest.append(word)
    return Meaning(frozenset(senses - {"filler"}), " ".join(rest))


def numbered(headers: Iterable[str]) -> list[str]:
    """Make headers distinct without changing what they mean: "Cases", "Cases #2"."""
    seen: Counter[str] = Counter()
    names = []
    for place, header in enumerate(headers, start=1):
        name = " ".join(header.split()) or f"column {place}"
        seen[name] += 1
        names.append(name if seen[name] == 1 else f"{name} #{seen[name]}")
    return names


def is_total(label: str) -> bool:
    """Say whether a region's or a group's name means all of them: "Total", "All ages"."""
    said = meaning(label)
    return said.says("total", "all") and not said.role and (said.says("total") or not said.rest)


@lru_cache(maxsize=20_000)
def _compound(word: str) -> tuple[str, ...]:
    """Split "neuinfektionen" or "totalcases" into known words, or return none."""
    if word in _SENSE:
        return (word,)
    for cut in range(len(word) - 3, 2, -1):
        if word[:cut] in _SENSE and (tail := _compound(word[cut:])):
            return (word[:cut], *tail)
    return ()
