"""Deciding whether an answer to an exercise is right, and explaining it when it is not."""

import ast
import inspect
import numbers
import textwrap
import traceback
from collections.abc import Callable, Mapping, Sequence
from copy import deepcopy
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Literal

from epiwidgets.course.comparison import brief, difference

_ROUNDING = 1e-6
_TYPED_BY_HAND = 0.01
_ADVICE = {
    NameError: "Check the spelling, and run the cells above if the name comes from one of them.",
    ZeroDivisionError: "What should happen when the divisor is zero?",
    IndexError: "Positions count from 0, so the last of n values is at n - 1.",
}


@dataclass(frozen=True)
class Verdict:
    """The outcome of a check. `mistake` says that the message is one the author foresaw."""

    state: Literal["blank", "wrong", "right"]
    message: str = ""
    mistake: str = ""


@dataclass(frozen=True)
class Marker:
    """An exercise's rules. The arguments are those of `exercise`."""

    solution: Callable[..., Any]
    cases: Sequence[Mapping[str, Any]]
    mistakes: Mapping[str, Any]
    goal: Callable[[Any], str | None] | None
    tolerance: float | None

    def verdict(self, answer: Any) -> Verdict:
        """Judge an answer. An error in the student's code is a wrong answer, and is explained."""
        blank = Verdict("blank", "Replace each `...` with your own code, then run the cell again.")
        if _has_blank(answer) and not callable(answer):
            return blank
        verdict = self._function(answer) if self.cases else self._value(answer)
        # Working code may hold a `...` too, as in array[...].
        return blank if verdict.state == "wrong" and _has_blank(answer) else verdict

    @cached_property
    def expected(self) -> list[Any]:
        """The solution's result for each case, or its one value."""
        return [self._call(self.solution, case) for case in self.cases or [{}]]

    def mistaken_answer(self, message: str) -> Any:
        """Return the answer of a student who makes one of the known mistakes."""
        mistake = self.mistakes[message]
        return mistake() if not self.cases and inspect.isfunction(mistake) else mistake

    def _value(self, answer: Any) -> Verdict:
        if self.goal is None:
            clause = self._difference(answer, self.expected[0])
            complaint = clause and f"You gave `{brief(answer)}`: {clause}."
        else:
            try:
                complaint = self.goal(answer)
            except Exception as error:
                complaint = f"Trying `{brief(answer)}` {_explain(error, answer)}"
        if not complaint:
            return Verdict("right")
        for message in self.mistakes:
            if not self._difference(answer, self.mistaken_answer(message)):
                return Verdict("wrong", message, message)
        return Verdict("wrong", complaint)

    def _function(self, answer: Any) -> Verdict:
        if not callable(answer):
            return Verdict("wrong", "Give `check` the function itself: its name, with no brackets.")
        name = getattr(answer, "__name__", "f").replace("<lambda>", "f")
        results, complaint = [], ""
        for case, expected in zip(self.cases, self.expected, strict=True):
            inputs = ", ".join(f"{key}={brief(value)}" for key, value in case.items())
            call = f"`{name}({inputs})`"
            try:
                result = self._call(answer, case)
            except Exception as error:
                result = error
                complaint = complaint or f"{call} {_explain(error, answer)}"
            results.append(result)
            if not complaint and (clause := self._difference(result, expected)):
                complaint = f"{call} gave `{brief(result)}`, not `{brief(expected)}`: {clause}."
                if result is None:
                    complaint = f"{call} gave nothing back. Does it end with `return`?"
        if not complaint:
            return Verdict("right")
        for message, mistake in self.mistakes.items():
            if all(map(self._also_gives, [mistake] * len(results), self.cases, results)):
                return Verdict("wrong", f"{message} {complaint}", message)
        return Verdict("wrong", complaint)

    def _also_gives(
        self, mistake: Callable[..., Any], case: Mapping[str, Any], result: Any
    ) -> bool:
        try:
            return not self._difference(result, self._call(mistake, case))
        except Exception as error:
            return type(error) is type(result)

    def _call(self, function: Callable[..., Any], case: Mapping[str, Any]) -> Any:
        # By position, so that students may rename arguments; copied, so that they may alter them.
        arguments = inspect.signature(self.solution).bind(**deepcopy(dict(case)))
        return function(*arguments.args, **arguments.kwargs)

    def _difference(self, given: Any, expected: Any) -> str | None:
        tolerance = self.tolerance
        if tolerance is None:
            exact = self.cases or isinstance(expected, numbers.Integral)
            tolerance = _ROUNDING if exact else _TYPED_BY_HAND
        return difference(given, expected, tolerance)


def _explain(error: Exception, answer: Any) -> str:
    """Say what went wrong, and on which of the student's own lines."""
    own_file = getattr(getattr(answer, "__code__", None), "co_filename", None)
    frames = traceback.extract_tb(error.__traceback__)
    lines = [frame.line for frame in frames if frame.filename == own_file and frame.line]
    place = f" at `{lines[-1]}`" if lines else ""
    advice = _ADVICE.get(type(error), "")
    if "for ^:" in str(error) or "bitwise_xor" in str(error):
        advice = "Python writes a power as `**`, not `^`."
    return f"stopped{place} with {type(error).__name__}: {str(error).rstrip('.')}. {advice}".strip()


def _has_blank(answer: Any) -> bool:
    """Say whether a `...` still stands in a value, a function or a class."""
    if isinstance(answer, Mapping):
        return any(map(_has_blank, answer.values()))
    if isinstance(answer, list | tuple | set):
        return any(map(_has_blank, answer))
    if inspect.isclass(answer):
        own = [value for name, value in vars(answer).items() if not name.startswith("_")]
        return any(_has_blank(value) for value in own if not inspect.isclass(value))
    if inspect.isfunction(answer):
        return _has_blank(answer.__code__) or _blank_in_source(answer)
    if inspect.iscode(answer):
        return _has_blank(answer.co_consts)
    return answer is ...


def _blank_in_source(function: Callable[..., Any]) -> bool:
    """Find a blank that Python compiles away, as in `if ...:` or on a line of its own."""
    try:
        tree = ast.parse(textwrap.dedent(inspect.getsource(function)))
    except (OSError, SyntaxError):
        return False
    is_def = isinstance(tree.body[0], ast.FunctionDef)  # A lambda's source is the line around it.
    return is_def and any(getattr(node, "value", None) is ... for node in ast.walk(tree))
