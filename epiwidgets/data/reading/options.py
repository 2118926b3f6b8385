"""What a caller can tell the reader, and the error that asks for it."""

import numbers
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field

from epiwidgets.data.dates import DateLike
from epiwidgets.errors import InputError

ROLES = ("confirmed", "recovered", "deaths", "active")
NEW, CUMULATIVE = "new", "cumulative"

Names = str | Sequence[str]

_LISTED = 25
_ALLOWED = {
    "dayfirst": (True, False),
    "decimal": (".", ","),
    "duplicates": ("first", "last", "sum"),
}


class Ambiguous(InputError):
    """A file can be read in several ways. Passing one of `candidates` as `option` settles it."""

    def __init__(self, cause: str, option: str, candidates: Iterable[object]) -> None:
        self.cause, self.option, self.candidates = cause, option, tuple(candidates)
        if len(self.candidates) <= 2:
            remedy = " or ".join(f"{option}={candidate!r}" for candidate in self.candidates)
        else:
            remedy = f"{option}= one of {listed(self.candidates)}"
        super().__init__(f"{cause} Settle it with {remedy}.")

    def __reduce__(self) -> tuple:
        return type(self), (self.cause, self.option, self.candidates)


class NoTable(InputError):
    """A file or a sheet holds nothing that looks like dated counts."""


@dataclass(frozen=True)
class Options:
    """The keyword arguments of `read`, which describes them."""

    date: str | None = None
    confirmed: Names | None = None
    recovered: Names | None = None
    deaths: Names | None = None
    active: Names | None = None
    counts: str | Mapping[str, str] | None = None
    dayfirst: bool | None = None
    where: Mapping[str, Names] | None = None
    duplicates: str | None = None
    start: DateLike | None = None
    shift: int = 0
    decimal: str | None = None
    sheet: str | None = None
    encoding: str | None = None
    population: float | None = None

    def __post_init__(self) -> None:
        for option, allowed in _ALLOWED.items():
            _check(option, getattr(self, option), allowed)
        by_role = self.counts if isinstance(self.counts, Mapping) else {ROLES[0]: self.counts}
        for role, kind in by_role.items():
            _check("A key of counts", role, ROLES[:3])
            _check("counts", kind, (NEW, CUMULATIVE))
        if not isinstance(self.shift, numbers.Integral) or abs(self.shift) > 366:
            raise InputError(f"shift is {self.shift!r}. Give whole days, at most 366, such as -1.")
        if not isinstance(self.where, Mapping | None):
            raise InputError(f"where is {self.where!r}. Write it as {{'column': 'value'}}.")


@dataclass
class Log:
    """What a read decided, and what the user of its result should beware of."""

    decisions: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)

    def decide(self, sentence: str) -> None:
        if sentence not in self.decisions:
            self.decisions.append(sentence)

    def warn(self, sentence: str) -> None:
        if sentence not in self.notes:
            self.notes.append(sentence)


def as_list(names: object) -> list[str]:
    """Return an option that takes one name or several as a list."""
    if isinstance(names, Iterable) and not isinstance(names, str):
        return list(dict.fromkeys(str(name) for name in names))
    return [] if names is None else [str(names)]


def listed(items: Iterable[object]) -> str:
    """Quote some names for a message, keeping it short."""
    quoted = [each if len(each) < 200 else each[:200] + "…" for each in map(repr, items)]
    more = len(quoted) - _LISTED
    return ", ".join(quoted[:_LISTED]) + (f" and {more:,} more" if more > 0 else "")


def _check(option: str, value: object, allowed: tuple) -> None:
    if value is not None and value not in allowed:
        raise InputError(f"{option} is {value!r}. Choose from {listed(allowed)}.")
