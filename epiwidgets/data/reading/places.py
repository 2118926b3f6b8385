"""Which strands belong to the region that was asked for."""

import re
from dataclasses import dataclass

import numpy as np
import pandas as pd

from epiwidgets.data.names import country_name, identity, plain
from epiwidgets.data.reading.headers import is_total, meaning
from epiwidgets.data.reading.labels import ALIAS, PLACE
from epiwidgets.data.reading.options import Ambiguous, Log, Names, as_list, listed
from epiwidgets.data.reading.publishers import Publisher
from epiwidgets.data.reading.strands import HEADERS, Strands
from epiwidgets.errors import InputError, suggest

WHOLE = "Total"


class NoSuchRegion(InputError):
    """A table does not have the region, though another table of the same read may."""


@dataclass(frozen=True, eq=False)
class Place:
    """A region's name, which is empty if the file gives none, and its strands."""

    name: str
    strands: np.ndarray
    is_list: bool = False


class Places:
    """The regions of one table."""

    def __init__(self, strands: Strands, publisher: Publisher) -> None:
        self._strands, self._publisher = strands, publisher
        places = [name for name, kind in strands.kinds.items() if kind == PLACE]
        for name in places:
            spelt = [publisher.spellings.get(label, label) for label in strands.labels[name]]
            strands.labels[name] = np.array(spelt, dtype=object)
        self._values = {name: pd.unique(labels) for name, labels in strands.labels.items()}
        varying = strands.varying(PLACE)
        # Largest areas first.
        self.levels = sorted(varying, key=lambda a: sum(self._lies_in(a, b) for b in varying))
        own = [name for name in self.levels if plain(name) in publisher.region]
        self._main = next(iter(own or self.levels), None)
        self._searched = list(dict.fromkeys([*own, *self.levels, *places, *strands.kinds]))
        self._all = np.arange(len(strands.measures))

    @property
    def main(self) -> list[str]:
        """The regions that the file is divided into."""
        return [label for label in self._values[self._main] if label] if self._main else []

    @property
    def names(self) -> list[str]:
        """Everything that `region=` can choose."""
        levels = [level for level in self._searched if level in self.levels]
        names = [label for level in levels for label in self._values[level] if label]
        if names and not any(map(is_total, names)):
            names.append(self._publisher.whole or WHOLE)
        return list(dict.fromkeys(names))

    def choose(self, region: Names | None, log: Log) -> Place:
        """Return the named region, or several together. With no name, the only one or the total."""
        if region is None:
            return self._default(log)
        places = [self._find(name, log) for name in as_list(region)]
        if not places:
            raise InputError("The list of regions is empty. Name at least one.")
        strands = np.concatenate([place.strands for place in places])
        names = [place.name for place in places]
        if len(np.unique(strands)) < len(strands) or (len(names) > 1 and any(map(is_total, names))):
            raise InputError(f"{listed(names)} overlap, and cannot be added up. Leave one out.")
        return Place(" + ".join(names), np.sort(strands), len(names) > 1)

    def _default(self, log: Log) -> Place:
        totals = [name for name in self.main if is_total(name) and plain(name) != "world"]
        if self._main is None:
            return Place(self._whole_name(), self._all)
        if len(totals) == 1 and not meaning(totals[0]).rest:
            log.decide(f"No region was named, so the file's {totals[0]!r} is used.")
            return Place(self._whole_name() or totals[0], self._with(self._main, totals[0]))
        cause = "The file has several regions."
        if self._main == HEADERS:
            cause = (
                "Several columns could be the counts. If they are not regions, name one or a "
                "list of them with confirmed=."
            )
        raise Ambiguous(cause, "region", self.names)

    def _whole_name(self) -> str:
        """Name what the whole table covers: the smallest place that all its rows share."""
        shared = [
            values[0]
            for name, values in self._values.items()
            if self._strands.kinds[name] in (PLACE, ALIAS)
            and len(values) == 1
            and re.search(r"[^\W\d]", values[0])
            and not meaning(name).says("code", "remark")
            and (self._strands.kinds[name] == PLACE or country_name(values[0]))
        ]
        return _shown(shared[-1]) if shared else self._publisher.whole

    def _find(self, region: str, log: Log) -> Place:
        spelt = self._publisher.spellings.get(region, region)
        for key in (str, plain, identity):
            matches = [
                (name, label)
                for name in self._searched
                for label in self._values[name]
                if label and key(label) == key(spelt)
            ]
            if matches:
                return self._among(matches, log)
        whole = self._publisher.whole
        if (is_total(region) and not meaning(region).rest) or identity(region) == identity(whole):
            return Place(self._whole_name() or WHOLE, self._all)
        table = self._strands.table
        words = [*table.titles, table.body.name, table.body.sheet, *self._strands.measures[:50]]
        if not self.levels and f" {plain(region)} " in f" {plain(' '.join(words))} ":
            return Place(region, self._all)
        if known := self.names or list(filter(None, [self._whole_name()])):
            advice = suggest(region, known)
            advice = advice if len(advice) < 500 else f"Choose from {listed(known)}."
            raise NoSuchRegion(f"The file has no region {region!r}. {advice}")
        raise NoSuchRegion(
            f"The file is not divided into regions, so {region!r} cannot be picked out. "
            "Leave out region=; to name the outbreak, use name=."
        )

    def _among(self, matches: list[tuple[str, str]], log: Log) -> Place:
        """Settle a name that stands in several columns, or under several larger areas."""
        name, label = matches[0]
        strands = self._with(name, label)
        rivals = [
            (other, text)
            for other, text in matches[1:]
            if other in self.levels and not np.isin(self._with(other, text), strands).all()
        ]
        if rivals and plain(name) not in self._publisher.region:
            choices = [{other: text} for other, text in [matches[0], *rivals]]
            raise Ambiguous(f"Several places are called {label!r}.", "where", choices)
        if len(matches) > 1 and matches[1][0] in self.levels:
            log.decide(f"{label!r} is taken from {name!r}, not from {matches[1][0]!r}.")
        for larger in self._strands.varying(PLACE, strands):
            if name in self.levels and self._lies_in(name, larger):
                areas = pd.unique(self._strands.labels[larger][strands])
                choices = [{larger: area} for area in areas]
                raise Ambiguous(f"Several places are called {label!r}.", "where", choices)
        log.decide(f"The region is {label!r}, from {name if name == HEADERS else repr(name)}.")
        if self._strands.kinds[name] == ALIAS and self._main:
            named = pd.unique(self._strands.labels[self._main][strands])
            label = named[0] if len(named) == 1 else label
        return Place((is_total(label) and self._whole_name()) or _shown(label), strands)

    def _with(self, name: str, label: str) -> np.ndarray:
        return np.flatnonzero(self._strands.labels[name] == label)

    def _lies_in(self, small: str, large: str) -> bool:
        """Say whether one label's places are mostly parts of another's."""
        labels = self._strands.labels
        pairs = pd.DataFrame({0: labels[small], 1: labels[large]}).drop_duplicates()
        pairs = pairs[(pairs != "").all(axis="columns")]
        once = [(pairs[side].value_counts() == 1).mean() for side in (0, 1)]
        return bool(once[0] > once[1])


def _shown(label: str) -> str:
    is_code = len(label) == 3 and label.isupper()
    return (is_code and country_name(label)) or label.replace("_", " ")
