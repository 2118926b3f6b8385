"""Headers that name a region or an age group, alone or beside what they count."""

import re
from collections import defaultdict

from epiwidgets.data.names import plain
from epiwidgets.data.reading.captions import UNNAMED
from epiwidgets.data.reading.headers import is_total, meaning


def may_be_counts(name: str) -> bool:
    """Say whether a header with no known role could still stand over counts."""
    said = meaning(name)
    bare_label = not said.rest and said.says("region", "stratum") and not re.search(r"\d", name)
    timed = said.time is not None and not said.says("total", "new", "cumulative")
    return not (said.role or said.is_other or timed or bare_label)


def split_headers(names: list[str], measures_in_rows: bool) -> dict[str, tuple[str, str]]:
    """Part headers such as "Veneto" or "Veneto deaths" into a label and a measure."""
    counts = [name for name in names if meaning(name).role]
    bare = [name for name in names if may_be_counts(name) and not name.startswith("column ")]
    places = [name for name in bare if meaning(name).rest or re.search(r"\d", name)]
    if not counts:
        if len(places) < 2 and not (places and any(map(is_total, bare))):
            return {}
        if any(meaning(name).kind for name in places) and not measures_in_rows:
            return {name: _parted(name) for name in bare}
        return {name: (name, UNNAMED) for name in bare if name in places or is_total(name)}
    if len(counts) == 1 and meaning(counts[0]).says("total") and len(places) > 1:
        measure = " ".join(word for word in plain(counts[0]).split() if not is_total(word))
        return {name: (name, measure) for name in places} | {counts[0]: ("Total", measure)}
    parted = {name: _parted(name) for name in counts}
    labels = defaultdict(set)
    for name, (label, _) in parted.items():
        labels[meaning(name).role].add(label)
    with_total = ["Total" in each for each in labels.values()]
    rests = {(meaning(name).role, meaning(name).rest) for name in counts if meaning(name).rest}
    several = len(rests) > len({role for role, _ in rests})
    return parted if several and all(with_total) == any(with_total) else {}


def _parted(header: str) -> tuple[str, str]:
    said = meaning(header)
    if not said.rest:
        return "Total", header
    measure = []

    def take(match: re.Match) -> str:
        word = meaning(match[0])
        counting = word.role or word.says("total") or (word.kind and word.kind == said.kind)
        pair = re.match(r"\w+ \w+", header[match.start() :])
        in_a_name = word.kind and pair and not meaning(pair[0]).kind  # As in New York.
        if word.rest or in_a_name or not counting:
            return match[0]
        measure.append(match[0])
        return ""

    label = re.sub(r"[^\W\d_]+", take, header).replace("_", " ")
    label = " ".join(label.split()).strip(" :,-–/()")
    return (re.sub(r"^(in|of) ", "", label), " ".join(measure)) if measure else (header, header)
