"""`exercise`: a task whose one solution supplies both the expected answers and the worked code."""

import ast
import inspect
import textwrap
from collections.abc import Callable, Mapping, Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Any

from epiwidgets.course.faces import Face, Note, button
from epiwidgets.course.questions import Question
from epiwidgets.errors import InputError

if TYPE_CHECKING:
    from epiwidgets.course.marking import Marker, Verdict


class Exercise(Question):
    """A checked task, made by the `exercise` decorator."""

    _journal_kind = "exercises"

    def __init__(
        self, solution: Callable[..., Any], hints: Sequence[str], name: str | None, **rules: Any
    ) -> None:
        task = inspect.getdoc(solution) or solution.__name__.replace("_", " ").capitalize()
        super().__init__(task, name or solution.__name__)
        self._solution, self._hints, self._rules = solution, tuple(hints), rules

    def check(self, answer: Any) -> None:
        """Say whether a function or a value is right, and if not, why. It raises no error."""
        verdict = self._marker.verdict(answer)
        solved_before = self._recall("correct", False)
        if verdict.state != "blank" and not solved_before:
            self._note_attempt(verdict)
        if verdict.state == "right":
            cases = len(self._marker.cases)
            note = Note("Right.", f"It passes all {cases} test cases." * (cases > 1), "right")
        elif verdict.state == "wrong":
            note = Note("Not quite.", verdict.message, "wrong")
        else:
            earlier = " Your journal says that you have solved it before." * solved_before
            note = Note("Not attempted yet.", verdict.message + earlier)
        self._open(note, solved=verdict.state == "right", name=getattr(answer, "__name__", ""))

    def hint(self) -> None:
        """Show one more hint, after those already given."""
        self._take_hint()
        self._open(*([] if self._hints else [Note("This exercise has no hints.")]))

    def solution(self) -> None:
        """Show the worked solution."""
        self._take_solution()
        self._open(with_solution=True)

    def _ipython_display_(self) -> None:
        self._open()

    @cached_property
    def _marker(self) -> "Marker":
        from epiwidgets.course.marking import Marker

        return Marker(self._solution, **self._rules)

    def _note_attempt(self, verdict: "Verdict") -> None:
        if verdict.state == "wrong" and verdict.message == self._recall("feedback", ""):
            return  # The same cell, run again.
        mistakes = self._recall("mistakes", [])
        if verdict.mistake and verdict.mistake not in mistakes:
            mistakes.append(verdict.mistake)
        self._remember(
            correct=verdict.state == "right",
            attempts=self._recall("attempts", 0) + 1,
            feedback=verdict.message,
            mistakes=mistakes,
        )

    def _take_hint(self) -> None:
        self._remember(hints=min(self._recall("hints", 0) + 1, len(self._hints)))

    def _take_solution(self) -> None:
        if not self._recall("correct", False):  # Comparing notes afterwards is not help.
            self._remember(saw_solution=True)

    def _open(
        self, *verdict: Note, solved: bool = False, with_solution: bool = False, name: str = ""
    ) -> None:
        def face() -> Face:
            given = () if solved else self._hints[: self._recall("hints", 0)]
            notes = [*verdict]
            notes += [Note(f"Hint {n}.", words) for n, words in enumerate(given, start=1)]
            controls = ""
            if not solved and len(given) < len(self._hints):
                controls += button("hint", f"Hint {len(given) + 1} of {len(self._hints)}")
            if with_solution:
                notes.append(Note("One solution:", code=solution_code(self, name)))
            else:
                controls += button("solution", "Show a solution")
            folded = []
            if self._for_site:
                folded = [Note(f"Hint {n}", words) for n, words in enumerate(self._hints, start=1)]
                folded.append(Note("One solution", code=solution_code(self, name)))
            return Face("Exercise", self.question, controls, tuple(notes), folded=tuple(folded))

        def act(action: str, _answer: str) -> None:
            nonlocal with_solution
            if action == "hint":
                self._take_hint()
            else:
                with_solution = True
                self._take_solution()

        self._show(face, act)


def exercise(
    *,
    cases: Sequence[Mapping[str, Any]] = (),
    hints: Sequence[str] = (),
    mistakes: Mapping[str, Any] | None = None,
    goal: Callable[[Any], str | None] | None = None,
    tolerance: float | None = None,
    name: str | None = None,
) -> Callable[[Callable[..., Any]], Exercise]:
    """Turn a solution into an exercise with `check(answer)`, `hint()` and `solution()`.

    The solution's docstring states the task. With `cases`, the student writes a function like it.
    Without, the solution takes no arguments and the student gives the value that it returns: a
    number, date, text, sequence, dictionary or table.

    Args:
        cases: The arguments to try, a dictionary for each call.
        hints: Given one at a time, the gentlest first.
        mistakes: Replies to foreseen mistakes, each with the function or the value that a student
            would give. A value may be wrapped in `lambda:` to compute it only when needed.
        goal: For a task with many right values: a function of the answer that returns None to
            accept it, or a sentence that says what falls short. The solution gives one example.
        tolerance: The relative error allowed. By default a millionth for functions and whole
            numbers, and 1 % for other values, which students may round.
        name: Its key in the journal and its column in the grade sheet. By default, the
            solution's name.
    """
    if cases and goal:
        raise InputError("Give `cases` to test a function or `goal` to judge a value, not both.")

    def decorate(solution: Callable[..., Any]) -> Exercise:
        try:
            for case in cases or [{}]:
                inspect.signature(solution).bind(**case)
        except TypeError as error:
            raise InputError(
                f"The cases do not fit {solution.__name__} ({error}). Give a dictionary of its "
                'arguments for each call, as in cases=[{"r0": 4}, {"r0": 0.8}].'
            ) from None
        rules = {"cases": cases, "mistakes": mistakes or {}, "goal": goal, "tolerance": tolerance}
        return Exercise(solution, [hints] if isinstance(hints, str) else hints, name, **rules)

    return decorate


def solution_code(task: Exercise, name: str) -> str:
    """Return the solution as a student would write it, with its function or value called `name`."""
    try:
        source = textwrap.dedent(inspect.getsource(task._solution))
        function = ast.parse(source).body[0]
    except (OSError, SyntaxError):
        function = None
    if not isinstance(function, ast.FunctionDef):  # A lambda's source is the line around it.
        return "# The solution's source is not available."
    lines = source.splitlines()
    first = function.body[0]
    body_start = first.end_lineno if ast.get_docstring(function) else first.lineno - 1
    body = "\n".join(lines[body_start:]).strip("\n")
    name = name if name.isidentifier() else ""
    if task._rules["cases"]:
        for argument in ast.walk(function.args):  # Students are not asked to annotate.
            if isinstance(argument, ast.arg):
                argument.annotation = None
        return f"def {name or function.name}({ast.unparse(function.args)}):\n{body}"
    steps, _, result = ("\n" + textwrap.dedent(body)).rpartition("\nreturn ")
    name = name or "answer"
    return (steps if result == name else f"{steps}\n{name} = {result}").strip("\n")
