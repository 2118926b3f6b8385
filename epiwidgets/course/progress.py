"""How far a student is through a lesson, for the side panel and the grade sheet."""

import ast
from functools import cache
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from epiwidgets.course.catalogue import Lesson
from epiwidgets.journal import Entries

_KIND_OF = {"exercise": "exercises", "Quiz": "quizzes", "Prediction": "predictions"}


def progress(lesson: Lesson, entries: Entries) -> tuple[int, int]:
    """Return how many of a lesson's questions are done, and how many it has."""
    asked = questions(lesson)
    found = [(kind, entries.get(kind, {}).get(key)) for kind, key in asked]
    return sum(is_done(kind, entry["value"]) for kind, entry in found if entry), len(asked)


def is_done(kind: str, record: Any) -> bool:
    """A prediction is done once made; a quiz or an exercise, once answered correctly."""
    return isinstance(record, dict) and (kind == "predictions" or record.get("correct") is True)


@cache
def questions(lesson: Lesson) -> tuple[tuple[str, str], ...]:
    """Return the kind and journal key of each question in a lesson.

    The module is parsed, not imported, to keep NumPy and pandas out of Jupyter's server.
    """
    spec = find_spec(lesson.module)
    if spec is None or spec.origin is None:
        return ()
    found = []
    for statement in ast.parse(Path(spec.origin).read_bytes()).body:
        match statement:
            case (
                ast.FunctionDef(name=name, decorator_list=[ast.Call(func=ast.Name(id=maker))])
                | ast.Assign(targets=[ast.Name(id=name)], value=ast.Call(func=ast.Name(id=maker)))
            ) if maker in _KIND_OF:
                found.append((_KIND_OF[maker], lesson.key(name)))
    return tuple(found)
