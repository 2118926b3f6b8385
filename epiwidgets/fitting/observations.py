"""Which of an outbreak's series a model is fitted to, and what its first row says."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
import pandas as pd

from epiwidgets.data.outbreak import Outbreak
from epiwidgets.data.quirks import CUMULATIVE
from epiwidgets.errors import InputError, suggest
from epiwidgets.models.base import BaseModel

_NEED_RECOVERIES = ("recovered", "active")


@dataclass(frozen=True, eq=False)
class Observations:
    """The reported series that a fit uses.

    Attributes:
        outbreak: Where they come from. Its first row is day 0.
        counts: Each series, with NaN where it is unknown.
        first: Every trustworthy series that the model can match, on day 0.
        sound: Those series' names, and any that are unknown on day 0.
        notes: What was left out, and why.
    """

    outbreak: Outbreak
    counts: dict[str, np.ndarray]
    first: dict[str, float]
    sound: tuple[str, ...]
    notes: tuple[str, ...]

    def up_to(self, row: int) -> Self:
        """Return what was known by a row. A series with no count yet stays, as all NaN."""
        counts = {name: values[: row + 1] for name, values in self.counts.items()}
        return replace(
            self, outbreak=self.outbreak.between(None, self.outbreak.dates[row]), counts=counts
        )

    def initial_values(self, model: BaseModel) -> dict[str, float]:
        """Return the initial values that day 0 settles. In a sum, the first unknown takes all."""
        names = model.initial_names
        sizes: dict[str, float] = {}
        for series in sorted(self.first, key=lambda series: len(model.terms(series))):
            terms = model.terms(series)
            rest = max(self.first[series] - sum(sizes.get(term, 0) for term in terms), 0.0)
            for term in terms:
                if term in names and term not in sizes:
                    sizes[term], rest = rest, 0.0
        return {names[term]: size for term, size in sizes.items()}


def check_outbreak(outbreak: object) -> None:
    """Refuse what is not an outbreak."""
    if not isinstance(outbreak, Outbreak):
        raise InputError(
            f"Expected an Outbreak, not a {type(outbreak).__name__}. "
            "Get one from ew.load(region), ew.read(file) or ew.Outbreak(frame)."
        )


def observe(
    model: BaseModel, outbreak: Outbreak, series: Sequence[str] | None, *, totals_first: bool
) -> Observations:
    """Choose the series to fit: those named, or else all that add something new."""
    check_outbreak(outbreak)
    known = [name for name in model.observed if _has(outbreak, name)]
    if not known:
        raise InputError(
            f"{type(model).__name__} predicts {_listed(list(model.observed)) or 'no series'}, but "
            f"{outbreak.name} has only {_listed(list(outbreak.frame))}. Choose a model that "
            "predicts one of these, as ew.SIRD() may, or add it to this model's `observed`."
        )
    doubt = _doubt_about_recoveries(outbreak) if set(known) & set(_NEED_RECOVERIES) else ""
    reported = outbreak.frame.columns.difference(["recovered"])
    sound = [
        name for name in known if not doubt or name not in _NEED_RECOVERIES or name in reported
    ]
    notes = []
    if series is None:
        order = sorted(sound or known, key=lambda name: totals_first and name not in CUMULATIVE)
        chosen = _independent(model, order)
        if "recovered" in model.observed and "recovered" not in chosen:
            reason = doubt or "Recoveries are not reported"
            notes.append(f"{reason}, so the fit uses {_listed(chosen)}.")
    else:
        several = isinstance(series, Iterable) and not isinstance(series, str)
        chosen = list(dict.fromkeys(map(str, series if several else [series])))
        for name in chosen or [""]:
            if name not in known:
                raise InputError(
                    f"The series {name!r} is not in both the model and {outbreak.name}. "
                    + suggest(name, known)
                )
    table = pd.DataFrame({name: outbreak.series(name) for name in dict.fromkeys(chosen + sound)})
    filled = table.index[table[chosen].notna().any(axis="columns")]
    table = table.loc[filled[0] : filled[-1]]
    return Observations(
        outbreak.between(filled[0], filled[-1]),
        {name: table[name].to_numpy() for name in chosen},
        table.iloc[0].dropna().to_dict(),
        tuple(table.columns),
        tuple(notes),
    )


def _has(outbreak: Outbreak, series: str) -> bool:
    return outbreak.has(series) and bool(outbreak.series(series).notna().any())


def _doubt_about_recoveries(outbreak: Outbreak) -> str:
    """Return the reason not to trust the recoveries, if there is one and the cases can stand in."""
    if not (outbreak.has("recovered") and outbreak.has("confirmed")):
        return ""
    if outbreak.series("recovered").count() < outbreak.total.count() / 2:
        return "Recoveries are missing on most days"
    kinds = {quirk.kind for quirk in outbreak.quirks}
    if "frozen" in kinds:
        return "Recoveries stand still for weeks"
    return "Recoveries plus deaths exceed the cases" if "excess" in kinds else ""


def _independent(model: BaseModel, candidates: list[str]) -> list[str]:
    """Drop each series that follows from earlier ones, as cases do from I, R and D."""
    terms = sorted({term for name in candidates for term in model.terms(name)})
    rows = {name: [float(term in model.terms(name)) for term in terms] for name in candidates}
    chosen: list[str] = []
    for name in candidates:
        if np.linalg.matrix_rank([rows[each] for each in [*chosen, name]]) > len(chosen):
            chosen.append(name)
    return chosen


def _listed(names: Sequence[str]) -> str:
    words = [f"{name} cases" if name in ("confirmed", "active") else name for name in names]
    return " and ".join(filter(None, [", ".join(words[:-1]), *words[-1:]]))
