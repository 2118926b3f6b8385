"""A model's differential equations, written from its flows."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from epiwidgets.models.notation import Notation, latex_words
from epiwidgets.models.parameters import symbol_for
from epiwidgets.models.structure import structure_of
from epiwidgets.models.terms import Term, symbol

if TYPE_CHECKING:
    from epiwidgets.models.compartments import Model

_CONTACT = "the share of contact that the measures leave"
_NAMED = "Rates are named, not written out, because `flows` uses more than arithmetic and NumPy."


@dataclass(frozen=True, repr=False)
class Equations:
    """Equations that a notebook typesets.

    Attributes:
        latex: Their source, without dollar signs.
        text: The same in plain text.
        note: Why the rates are only named, if they are.
    """

    latex: str
    text: str
    note: str = ""

    def __repr__(self) -> str:
        return f"{self.text}\n{self.note}".strip()

    def _repr_markdown_(self) -> str:
        return f"$${self.latex}$$\n\n{self.note}".strip()


def equations_of(model: Model) -> Equations:
    """Return a line for each compartment: what flows in, less what flows out."""
    typeset, plain = Notation(model, latex=True), Notation(model, latex=False)
    lines = [rf"\frac{{d{name}}}{{dt}} &= {change}" for name, change in _changes(model, typeset)]
    lines += [f"{name} &= {total}" for name, total in _totals(typeset)]
    words = [f"d{name}/dt = {change}" for name, change in _changes(model, plain)]
    words += [f"{name} = {total}" for name, total in _totals(plain)]
    if model._measures:
        lines.append(f"c(t) &= {latex_words(_CONTACT)}")
        words.append(f"c(t) = {_CONTACT}")
    latex = "\\begin{aligned}\n" + " \\\\[3pt]\n".join(lines) + "\n\\end{aligned}"
    return Equations(latex, "\n".join(words), _NAMED if typeset.rates is None else "")


def _changes(model: Model, notation: Notation) -> list[tuple[str, str]]:
    structure = structure_of(model)
    rates: list[Any] = notation.rates or [
        symbol(flow.name.replace("_", "-").replace(" ", "-") or symbol_for(f"f{number}"))
        for number, flow in enumerate(structure.flows, start=1)
    ]
    if model._measures:
        rates = [
            Term("multiply", (symbol("c(t)"), rate)) if flow.infects else rate
            for flow, rate in zip(structure.flows, rates, strict=True)
        ]
    rows = []
    for name, signs in zip(structure.names, structure.changes, strict=True):
        signed = [(int(sign), rate) for sign, rate in zip(signs, rates, strict=True) if sign]
        signed.sort(key=lambda each: -each[0])
        rows.append((notation.name(symbol_for(name)), notation.sum(signed)))
    return rows


def _totals(notation: Notation) -> list[tuple[str, str]]:
    return [
        (notation.name(letter), " + ".join(notation.name(symbol_for(name)) for name in names))
        for names, letter in notation.totals.items()
    ]
