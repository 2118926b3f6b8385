"""Writing a model's rates, as LaTeX or as plain text."""

from __future__ import annotations

import math
import re
import unicodedata
from typing import TYPE_CHECKING, Any

from epiwidgets.models.parameters import GREEK, symbol_for
from epiwidgets.models.terms import addends, factors, operation_of, symbol

if TYPE_CHECKING:
    from epiwidgets.models.compartments import Model

_SUMS = ("add", "subtract", "negative")
_PRODUCTS = ("multiply", "divide")
_BETWEEN = {
    "less": ("<", "<"), "less_equal": ("≤", r"\le"), "greater": (">", ">"),
    "greater_equal": ("≥", r"\ge"), "equal": ("=", "="), "not_equal": ("≠", r"\ne"),
    "bitwise_and": ("and", r"\text{ and }"), "bitwise_or": ("or", r"\text{ or }"),
    "remainder": ("mod", r"\bmod"),
}  # fmt: skip
_SHORT = {"minimum": "min", "maximum": "max", "log": "ln", "absolute": "abs"}
_COMMANDS = {letter: f"\\{name} " for name, letter in GREEK.items()} | {
    "Δ": r"\Delta ", "ε": r"\varepsilon ", "π": r"\pi ",
}  # fmt: skip


class Notation:
    """Writes one model's rates.

    Attributes:
        rates: Each flow's rate as a term, or None if the code is more than arithmetic.
        totals: The letters that stand for sums of compartments, filled in as rates are written.
    """

    def __init__(self, model: Model, *, latex: bool) -> None:
        self._latex = latex
        self._sizes = {name: symbol(symbol_for(name)) for name in model.compartments}
        symbols = {name: symbol(each.symbol) for name, each in model._own.items()}
        self._taken = {term.parts[0] for term in [*symbols.values(), *self._sizes.values()]}
        self.totals: dict[tuple[str, ...], str] = {}
        self.rates: list[Any] | None
        try:
            flows = model.batch(symbols).flows(symbol("t"), *self._sizes.values())
            self.rates = [flow.rate for flow in flows]
            for rate in self.rates:
                self.write(rate)
        except Exception:  # `if`, `min` and math.exp need real numbers.
            self.rates, self.totals = None, {}

    def name(self, name: str) -> str:
        """Write a symbol."""
        if not self._latex:
            return name
        name = re.sub("[₀-₉]+", lambda found: "_" + unicodedata.normalize("NFKC", found[0]), name)
        stem, _, below = name.partition("_")
        stem, below = (_letters(part.replace("_", "")) for part in (stem, below))
        return f"{stem}_{{{below}}}" if below else stem

    def write(self, term: Any) -> str:
        """Write a term."""
        operation = operation_of(term)
        if operation == "number":
            return self._number(float(term))
        if operation == "symbol":
            return self.name(term.parts[0])
        if operation in _SUMS:
            return self._total(term) or self.sum(addends(term))
        if operation in _PRODUCTS:
            return self._product(*factors(term))
        if operation in _BETWEEN:
            sign = f" {_BETWEEN[operation][self._latex]} "
            written = sign.join(map(self.write, term.parts))
            return self._bracket(written) if operation == "remainder" else f"[{written}]"
        if operation == "power":
            base, exponent = self._factor(term.parts[0], tight=True), term.parts[1]
            if self._latex:
                return f"{{{base}}}^{{{self.write(exponent)}}}"
            return f"{base}^{self._factor(exponent, tight=True)}"
        parts = [self.write(part) for part in term.parts]
        if self._latex and operation == "sqrt":
            return rf"\sqrt{{{parts[0]}}}"
        if self._latex and operation == "where":
            when = parts[0][1:-1] if parts[0].startswith("[") else parts[0]
            cases = rf"{parts[1]} & \text{{if }} {when} \\ {parts[2]} & \text{{otherwise}}"
            return rf"\left\{{\begin{{array}}{{ll}} {cases} \end{{array}}\right\}}"
        function = _SHORT.get(operation, operation).replace("_", "")
        function = rf"\operatorname{{{function}}}" if self._latex else function
        return function + self._bracket(", ".join(parts))

    def sum(self, signed: list[tuple[int, Any]]) -> str:
        """Write terms with their signs."""
        minus = "-" if self._latex else "−"
        written = "".join(
            f" + {self.write(term)}" if sign > 0 else f" {minus} {self._factor(term)}"
            for sign, term in signed
        )
        return re.sub(r"^ (\+|([-−])) ", r"\2", written) or "0"

    def _total(self, term: Any) -> str:
        """Return the letter for a sum of the whole population, or of three or more compartments."""
        signed = addends(term)
        names = tuple(
            n for n, size in self._sizes.items() for s, t in signed if t is size and s > 0
        )
        whole = names == tuple(self._sizes)
        if len(names) < len(signed) or len(names) < (2 if whole else 3):
            return ""
        groups = sum(letter != "N" for letter in self.totals.values())
        letter = self.totals.get(names) or ("N" if whole else symbol_for(f"N{groups + 1}"))
        if letter in self._taken:
            return ""
        self.totals[names] = letter
        return self.name(letter)

    def _product(self, above: list[Any], below: list[Any]) -> str:
        if not below:
            written = [self._factor(term) for term in above]
            gap, dot = (r"\,", r" \cdot ") if self._latex else (" ", "·")
            return written[0] + "".join((dot if w[0].isdigit() else gap) + w for w in written[1:])
        if self._latex:
            top, bottom = (
                self.write(side[0]) if len(side) == 1 else self._product(side, [])
                for side in (above, below)
            )
            return rf"\frac{{{top}}}{{{bottom}}}"
        bottom = self._product(below, [])
        return f"{self._product(above, [])} / {self._bracket(bottom) if below[1:] else bottom}"

    def _factor(self, term: Any, *, tight: bool = False) -> str:
        operation, written = operation_of(term), self.write(term)
        loose = (operation in _SUMS and not self._total(term)) or written[0] in "-−"
        compound = tight and operation in (*_PRODUCTS, "power")
        return self._bracket(written) if loose or compound else written

    def _bracket(self, written: str) -> str:
        return rf"\left({written}\right)" if self._latex else f"({written})"

    def _number(self, value: float) -> str:
        for multiple, prefix in ((1, ""), (2, "2")):
            if value == multiple * math.pi:
                return prefix + self.name("π")
        digits, _, exponent = f"{value:.6g}".partition("e")
        if exponent and self._latex:
            return rf"{digits} \times 10^{{{int(exponent)}}}"
        return f"{digits}e{int(exponent)}" if exponent else digits


def latex_words(words: str) -> str:
    """Write a user's words in LaTeX, without the characters that it would obey."""
    return r"\text{" + re.sub(r"[\\{}$%&#^_~]", " ", words) + "}"


def _letters(letters: str) -> str:
    safe = re.sub(r"[\\{}$%&#^~]", "", letters)
    written = "".join(_COMMANDS.get(letter, letter) for letter in safe).strip()
    return rf"\mathrm{{{written}}}" if re.search("[A-Za-z]{2}", safe) else written
