"""Terms that remember their arithmetic, so that a model's own code can write its equations."""

from dataclasses import dataclass
from typing import Any

import numpy as np

_SAME = {"true_divide": "divide", "float_power": "power", "fmin": "minimum", "fmax": "maximum"}


@dataclass(frozen=True, eq=False)
class Term:
    """A symbol, or an operation on other terms and numbers. Operations have NumPy's names."""

    operation: str
    parts: tuple[Any, ...]

    def __array_ufunc__(self, function: np.ufunc, _method: str, *parts: Any) -> "Term":
        return Term(_SAME.get(function.__name__, function.__name__), parts)

    def __array_function__(self, function: Any, _types: Any, parts: Any, _options: Any) -> Any:
        return Term(function.__name__, parts) if function in (np.where, np.clip) else NotImplemented

    def __bool__(self) -> bool:
        raise TypeError("A symbol is neither true nor false.")

    def __neg__(self) -> "Term":
        return Term("negative", (self,))

    def __abs__(self) -> "Term":
        return Term("abs", (self,))


def symbol(name: str) -> Term:
    """Return the term that is written as `name`."""
    return Term("symbol", (name,))


def operation_of(term: Any) -> str:
    """Return a term's operation, or "number"."""
    return term.operation if isinstance(term, Term) else "number"


def addends(term: Any, sign: int = 1) -> list[tuple[int, Any]]:
    """Return what a sum adds up, each with its sign."""
    match operation_of(term):
        case "add":
            return addends(term.parts[0], sign) + addends(term.parts[1], sign)
        case "subtract":
            return [*addends(term.parts[0], sign), (-sign, term.parts[1])]
        case "negative":
            return [(-sign, term.parts[0])]
        case "number" if term == 0:  # Python's `sum` starts from 0.
            return []
    return [(sign, term)]


def factors(term: Any) -> tuple[list[Any], list[Any]]:
    """Return what stands above the line of a product, and what below."""
    if operation_of(term) not in ("multiply", "divide"):
        return [term], []
    (above, below), (up, down) = map(factors, term.parts)
    return (
        (above + up, below + down) if term.operation == "multiply" else (above + down, below + up)
    )


def _teach(method: str, operation: str) -> None:
    setattr(Term, f"__{method}__", lambda self, other: Term(operation, (self, other)))
    setattr(Term, f"__r{method}__", lambda self, other: Term(operation, (other, self)))


for _method, _operation in {
    "add": "add", "sub": "subtract", "mul": "multiply", "truediv": "divide", "pow": "power",
    "mod": "remainder", "lt": "less", "le": "less_equal", "gt": "greater", "ge": "greater_equal",
    "eq": "equal", "ne": "not_equal", "and": "bitwise_and", "or": "bitwise_or",
}.items():  # fmt: skip
    _teach(_method, _operation)
