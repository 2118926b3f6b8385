"""Which of a region's measures are its cases, recoveries and deaths, and whether they add up."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from epiwidgets.data.names import plain
from epiwidgets.data.reading.captions import UNNAMED, Caption
from epiwidgets.data.reading.header_labels import may_be_counts
from epiwidgets.data.reading.headers import meaning
from epiwidgets.data.reading.options import (
    CUMULATIVE,
    NEW,
    ROLES,
    Ambiguous,
    Log,
    Options,
    as_list,
    listed,
)
from epiwidgets.data.reading.publishers import Publisher
from epiwidgets.data.reading.repeats import by_date
from epiwidgets.data.reading.shapes import accumulates
from epiwidgets.data.reading.strands import Strands
from epiwidgets.data.reading.table import position
from epiwidgets.errors import InputError

WORDS = {
    "confirmed": "cases", "recovered": "recoveries", "deaths": "deaths", "active": "active cases",
}  # fmt: skip


class Measures:
    """The measures that a table has for one region."""

    def __init__(self, strands: Strands, chosen: np.ndarray, options: Options) -> None:
        self.strands, self._chosen, self._options = strands, chosen, options
        self.names: list[str] = list(pd.unique(strands.measures[chosen]))
        self._seen: dict[str, pd.DataFrame] = {}

    def of(self, name: str) -> np.ndarray:
        """Return the region's strands of a measure."""
        return self._chosen[self.strands.measures[self._chosen] == name]

    def glance(self, name: str) -> pd.DataFrame:
        """Return a measure's numbers well enough to judge their shape: a column a strand."""
        if name not in self._seen:
            self._seen[name] = self._glance(self.of(name))
        return self._seen[name]

    def glance_elsewhere(self, name: str) -> pd.DataFrame:
        """The same, for other regions too."""
        return self._glance(np.flatnonzero(self.strands.measures == name))

    def rough(self, name: str) -> pd.Series:
        return self.glance(name).sum(axis="columns", min_count=1)

    def _glance(self, strands: np.ndarray) -> pd.DataFrame:
        try:
            points = self.strands.points(strands[:: len(strands) // 30 + 1], Log())
        except InputError:  # It is raised again if this measure is used.
            return pd.DataFrame(index=pd.DatetimeIndex([]))
        return by_date(points, self._options.duplicates or "last", None, Log())[0]


@dataclass(frozen=True)
class Choice:
    """The measures that add up to a count, and their kind if choosing them showed it."""

    names: list[str]
    kind: str | None = None


def choose(measures: Measures, options: Options, publisher: Publisher, log: Log) -> dict:
    """Return a `Choice` for each count that the table has."""
    names, chosen = measures.names, {}
    for role in ROLES:
        given = getattr(options, role)
        wanted = as_list(publisher.columns.get(role) if given is None else given)
        places = [position(name, names) for name in wanted]
        if found := [names[place] for place in places if place is not None]:
            chosen[role] = Choice(found)
    taken = [name for choice in chosen.values() for name in choice.names]
    if len(set(taken)) < len(taken):
        raise InputError(f"One of {listed(taken)} is given for two counts. Give it only once.")
    free = [name for name in names if name not in taken]
    unnamed = [name for name in free if may_be_counts(name)]
    for role in ROLES:
        implied = role == "active" and {"confirmed", "recovered", "deaths"} <= chosen.keys()
        candidates = [name for name in free if _role(name, names) == role]
        if role in chosen or getattr(options, role) is not None or implied:
            continue
        if choice := _best(role, candidates, unnamed, measures, options, log):
            chosen[role] = choice
    if not any(getattr(options, role) for role in ROLES) and not any(
        meaning(name).role for name in names
    ):
        role = _from_caption(Caption(measures.strands.table), unnamed, names, log)
        chosen[role] = _best(role, unnamed, [], measures, options, log) or Choice(unnamed[:1])
    used = {name for choice in chosen.values() for name in choice.names}
    if not ({"confirmed", "active"} & chosen.keys() or taken or options.confirmed is not None):
        _check_no_cases([name for name in unnamed if name not in used], used, measures)
    unused = [name for name in names if name not in used]
    if unused:
        log.decide(f"Not used: {listed(unused)}.")
    for role in ("recovered", "deaths"):
        near = [name for name in unused if meaning(name).says(role) and meaning(name).is_other]
        if near and role not in chosen and getattr(options, role) is None:
            log.warn(f"{near[0]!r} seems no count of all {WORDS[role]}. If it is, give {role}=.")
    return chosen


def _role(name: str, names: list[str]) -> str | None:
    """Beside the susceptible, as in a model's table, the infected are those who are ill today."""
    if plain(name) == "infected" and any(plain(each).startswith("suscept") for each in names):
        return "active"
    return meaning(name).role


def _check_no_cases(spare: list[str], used: set[str], measures: Measures) -> None:
    doubtful = [
        name
        for name in spare
        if not name.startswith("column ")
        and not any(accumulates(measures.rough(each), measures.rough(name)) for each in used)
    ]
    if doubtful:
        cause = "No header is known to mean cases. An empty list says that there are none."
        raise Ambiguous(cause, "confirmed", [*doubtful, []])


def asked_kind(options: Options, role: str) -> str | None:
    return options.counts.get(role) if isinstance(options.counts, Mapping) else options.counts


def _from_caption(caption: Caption, unnamed: list[str], names: list[str], log: Log) -> str:
    """Say what numbers with no telling header count."""
    if not unnamed:
        raise Ambiguous("No header is known to mean cases or deaths.", "confirmed", names)
    if not caption.roles:
        log.warn(
            f"Nothing says what {listed(unnamed)} counts, so it is taken for cases. "
            f"If it is deaths, give deaths={unnamed[0]!r}."
        )
        return "confirmed"
    if len(caption.roles) > 1 or caption.roles == ["other"]:
        cause = (
            f"Judging by {caption.source!r}, these numbers may not be counts of cases. "
            "If they are deaths or recoveries, use deaths= or recovered= instead."
        )
        raise Ambiguous(cause, "confirmed", unnamed)
    log.decide(f"The numbers are {WORDS[caption.roles[0]]}, as {caption.source!r} says.")
    return caption.roles[0]


def _best(
    role: str, names: list[str], unnamed: list[str], measures: Measures, options: Options, log: Log
) -> Choice | None:
    """Choose among the measures whose names fit a count."""
    names = [name for name in names if not _is_blank(measures.glance(name))]
    for preferred in (_is_understood, lambda name: meaning(name).says(role)):
        names = _keeping_totals(list(filter(preferred, names)), names, measures)
    if not names:
        return None
    distinct: list[str] = []
    for name in sorted(names, key=lambda name: meaning(name).kind is None):
        same = (measures.glance(name).to_numpy(), meaning(name).kind)
        if not any(
            np.array_equal(measures.glance(other), same[0], equal_nan=True)
            and same[1] in (None, meaning(other).kind)
            for other in distinct
        ):
            distinct.append(name)
    choice = _new_or_total(distinct, unnamed, measures, asked_kind(options, role))
    if choice is None:
        cause = f"Several columns or rows could be the {WORDS[role]}. A list of them adds them up."
        raise Ambiguous(cause, role, names)
    name = choice.names[0]
    if meaning(name).role and not _is_understood(name):
        log.warn(f"{name!r} is taken for all {WORDS[role]}. If it is not, say so with {role}=.")
    return choice


def _new_or_total(
    names: list[str], unnamed: list[str], measures: Measures, asked: str | None
) -> Choice | None:
    """Of new and cumulative counts side by side take the total, which includes earlier cases."""
    kinds = {name: meaning(name).kind for name in names}
    if asked is not None:
        fitting = [name for name in names if kinds[name] == asked]
        fitting = fitting or [name for name in names if kinds[name] is None]
        if len(fitting) == 1 or len(names) == 1:
            return Choice(fitting or names)
    if len(names) == 1 and kinds[names[0]] == CUMULATIVE:
        return Choice(names)
    pool = names + [name for name in unnamed if name != UNNAMED and not meaning(name).rest][:10]
    for total in pool if len(names) <= 2 else []:
        for new in pool:
            covers = total != new and set(names) <= {total, new}
            if covers and accumulates(measures.rough(total), measures.rough(new)):
                return Choice([new], NEW) if asked == NEW else Choice([total], CUMULATIVE)
    totals = [name for name in names if kinds[name] != NEW]
    if len(names) == 1:
        return Choice(names)
    if len(totals) == 1 and (kinds[totals[0]] or meaning(totals[0]).says("total")):
        return Choice(totals)
    stated = [name for name in names if kinds[name] == CUMULATIVE]
    return Choice(stated) if len(stated) == 1 and len(names) == 2 else None


def _keeping_totals(preferred: list[str], names: list[str], measures: Measures) -> list[str]:
    """Narrow a list to the preferred names, and any that are their running totals."""
    if not preferred:
        return names
    return preferred + [
        name
        for name in names
        if name not in preferred
        and len(preferred) == 1
        and accumulates(measures.rough(name), measures.rough(preferred[0]))
    ]


def _is_understood(name: str) -> bool:
    return not meaning(name).rest


def _is_blank(counts: pd.DataFrame) -> bool:
    return not counts.empty and counts.shape[1] < 15 and bool(counts.isna().all(axis=None))
