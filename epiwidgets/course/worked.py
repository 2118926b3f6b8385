"""The worked edition of a lesson: the student's notebook with each blank filled in."""

import ast
import json
import re

from epiwidgets.course.catalogue import Lesson
from epiwidgets.course.contents import questions_of
from epiwidgets.course.exercises import Exercise, solution_code
from epiwidgets.course.faces import inline
from epiwidgets.course.questions import Question
from epiwidgets.course.quizzes import Quiz

CHECK = re.compile(r"^lesson\.(\w+)\.check\((\w+)\)", re.MULTILINE)


def worked_notebook(lesson: Lesson) -> bytes:
    """Return the notebook with solutions in place of the blanks, and a key under each quiz."""
    notebook = json.loads(lesson.original.read_bytes())
    questions = questions_of(lesson)
    cells = []
    for cell in notebook["cells"]:
        cells.append(cell)
        if cell["cell_type"] != "code":
            continue
        source = "".join(cell["source"])
        cell["source"] = _filled(source, questions).splitlines(keepends=True)
        quiz = questions.get(source.rpartition("\n")[2].removeprefix("lesson."))
        if isinstance(quiz, Quiz):
            key = {"id": f"{cell['id']}-key", "metadata": {}, "source": _key(quiz)}
            cells.append({"cell_type": "markdown", **key})
    return (json.dumps(notebook | {"cells": cells}, indent=1, ensure_ascii=False) + "\n").encode()


def _filled(source: str, questions: dict[str, Question]) -> str:
    """Put the solution where the cell's first statement with a `...` was, and drop the others."""
    check = CHECK.search(source)
    if check is None or not isinstance(task := questions[check[1]], Exercise):
        return source
    lines = source.splitlines()
    blanks = [statement for statement in ast.parse(source).body if _has_ellipsis(statement)]
    for statement in reversed(blanks):
        start = min(node.lineno for node in [statement, *getattr(statement, "decorator_list", [])])
        solution = [solution_code(task, check[2])] if statement is blanks[0] else []
        lines[start - 1 : statement.end_lineno] = solution
    return "\n".join(lines)


def _has_ellipsis(statement: ast.stmt) -> bool:
    return any(isinstance(node, ast.Constant) and node.value is ... for node in ast.walk(statement))


def _key(quiz: Quiz) -> str:
    items = "".join(
        f"<li>{'✓' if option == quiz._answer else '✗'} <b>{inline(option)}</b><br>"
        f"{inline(reply)}</li>"
        for option, reply in quiz._replies.items()
    )
    return f"<details><summary>Answer and replies</summary><ul>{items}</ul></details>"
