"""Whether each count is new or cumulative: from the caller, the header, or the numbers."""

import pandas as pd

from epiwidgets.data.reading.captions import Caption
from epiwidgets.data.reading.headers import meaning
from epiwidgets.data.reading.measures import WORDS, Choice, Measures, asked_kind
from epiwidgets.data.reading.options import CUMULATIVE, NEW, Ambiguous, Log, Options, listed
from epiwidgets.data.reading.publishers import Publisher
from epiwidgets.data.reading.shapes import rises_and_falls, steady_rises

_LONG_RISE = 10  # New counts seldom rise this many times without falling.


def find_kinds(
    measures: Measures, chosen: dict[str, Choice], options: Options, publisher: Publisher, log: Log
) -> dict[str, str | None]:
    """Return each count's kind. Active cases have none."""
    counts = {role: choice for role, choice in chosen.items() if role != "active"}
    found = {
        role: _alone(role, each, measures, options, publisher) for role, each in counts.items()
    }
    settled = {role: each[0] for role, each in found.items() if each}
    kinds: dict[str, str | None] = {}
    for role, choice in counts.items():
        verdict = found[role] or _like_the_others(choice, counts, settled, measures, log)
        if verdict is None:
            raise _ask(role, choice, settled, measures)
        kinds[role], reason = verdict
        log.decide(
            f"{WORDS[role].capitalize()} come from {listed(choice.names)}, and are "
            f"{kinds[role]} counts: {reason}."
        )
        rises = steady_rises(measures.rough(choice.names[0]))
        if kinds[role] == NEW and rises > 3 * _LONG_RISE:
            log.warn(f"{listed(choice.names)} is read as new counts, but rises like a total.")
    if "active" in chosen:
        kinds["active"] = None
        log.decide(f"Active cases come from {listed(chosen['active'].names)}.")
    return kinds


def _alone(
    role: str, choice: Choice, measures: Measures, options: Options, publisher: Publisher
) -> tuple[str, str] | None:
    name, asked = choice.names[0], asked_kind(options, role)
    said, caption = meaning(name), Caption(measures.strands.table)
    stated = {meaning(each).kind for each in choice.names}
    if {NEW, CUMULATIVE} <= stated:
        cause = f"{listed(choice.names)} mix new and cumulative counts, and cannot be added up."
        raise Ambiguous(cause, role, choice.names)
    # counts="new" answers for the columns in doubt. It does not overrule another's clear header.
    others_in_doubt = any(meaning(each).role and not meaning(each).kind for each in measures.names)
    if asked and not (isinstance(options.counts, str) and said.kind and others_in_doubt):
        return asked, "you said so"
    if choice.kind:
        return choice.kind, "the file has new counts and their running total side by side"
    jagged = _jagged(measures.glance(name))
    claims = {
        "the header says so": said.kind,
        f"{publisher.name} publishes them so": publisher.kind,
        "the title or the file's name says so": None if said.says("total") else caption.kind,
    }
    for reason, kind in claims.items():
        if kind == CUMULATIVE and jagged and _jagged(measures.glance_elsewhere(name)):
            cause = f"{name!r} should be a running total, but it rises and falls like new counts."
            raise Ambiguous(cause, "counts", ({role: NEW}, {role: CUMULATIVE}))
        if kind:
            return kind, reason
    if jagged:
        return NEW, "they rise and fall"
    rough = measures.rough(name).dropna()
    if not rough.iloc[:-1].any():
        return CUMULATIVE, "either reading gives the same"
    if _jagged(measures.glance_elsewhere(name)):
        return NEW, "they rise and fall in other regions"
    # "Total" may also be a day's sum over the columns beside it.
    beside = {meaning(each).senses for each in set(measures.strands.measures)}
    of_parts = said.senses - {"total"} in beside or (not said.role and len(beside) > 1)
    steps = rough.diff()
    rising = (steps > 0).sum() >= 2 * (steps < 0).sum()
    if rising and (caption.total or (said.says("total") and not of_parts)):
        return CUMULATIVE, "they are called totals, and they rise"
    return None


def _jagged(counts: pd.DataFrame) -> bool:
    """Say whether most of the people in some series are in those that rise and fall."""
    sizes = counts.max().fillna(0)
    return sum(sizes[name] for name in counts if rises_and_falls(counts[name])) > sizes.sum() / 2


def _like_the_others(
    choice: Choice, counts: dict[str, Choice], settled: dict[str, str], measures: Measures, log: Log
) -> tuple[str, str] | None:
    """A plain "Deaths" beside cases of a known kind is of that kind, unless it looks otherwise."""
    if len(set(settled.values())) != 1 or "confirmed" not in settled:
        return None
    kind, cases = settled["confirmed"], counts["confirmed"].names[0]
    rough = measures.rough(choice.names[0]).dropna()
    if not measures.rough(cases).iloc[:-1].any():
        return None
    if kind == NEW:
        fits = steady_rises(rough) < _LONG_RISE / 2 and meaning(cases).kind is None
        fits |= not rough.is_monotonic_increasing and not steady_rises(rough)
    else:
        has_new = any(meaning(name).kind == NEW for name in measures.names)
        fits = steady_rises(rough) >= _LONG_RISE or (rough.is_monotonic_increasing and not has_new)
    if not fits:
        return None
    log.warn(f"{listed(choice.names)} is taken to be {kind}, like the cases. If not, give counts=.")
    return kind, "so are the cases"


def _ask(role: str, choice: Choice, settled: dict[str, str], measures: Measures) -> Ambiguous:
    rising = measures.rough(choice.names[0]).dropna().is_monotonic_increasing
    cause = (
        f"The counts in {listed(choice.names)} {'only rise' if rising else 'seldom fall'}, and no "
        "header says whether they are running totals (cumulative) or each date's new counts."
    )
    if settled:
        return Ambiguous(cause, "counts", ({role: CUMULATIVE}, {role: NEW}))
    return Ambiguous(cause, "counts", (CUMULATIVE, NEW))
