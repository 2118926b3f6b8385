"""The grade sheet: a row for each student."""

import csv
import datetime as dt
import io
from collections import Counter
from collections.abc import Mapping, Sequence

from epiwidgets.course.grading.answers import Answer, Column
from epiwidgets.journal import Entries
from epiwidgets.journal.format import written
from epiwidgets.text import spreadsheet_text


def totals(student: str, columns: Sequence[Column]) -> dict[str, int]:
    """Return a student's counts, by their headings."""

    def answers(*kinds: str) -> list[Answer]:
        asked = [column for column in columns if column.kind in kinds]
        return [column.answers[student] for column in asked if student in column.answers]

    quizzes, exercises = answers("quizzes"), answers("exercises")
    done = sum(each.done for each in answers("quizzes", "exercises", "predictions"))
    return {
        "done": done,
        "out of": len(columns),
        "quizzes right first time": sum(each.first_time for each in quizzes),
        "exercises solved": sum(each.done for each in exercises),
        "solutions seen first": sum(each.saw_solution for each in exercises),
        "predictions made": len(answers("predictions")),
    }


def sheet(journals: Mapping[str, Entries], columns: Sequence[Column]) -> str:
    """Return the CSV: totals, questions done in each lesson, then each question."""
    lessons = {
        lesson.number: [column for column in columns if column.lesson == lesson]
        for lesson in dict.fromkeys(column.lesson for column in columns)
        if lesson
    }
    keys = Counter(column.key for column in columns)
    heading = [
        "student",
        "last active (UTC)",
        *totals("", columns),
        *(f"lesson {number} (of {len(asked)})" for number, asked in lessons.items()),
        *(each.key if keys[each.key] == 1 else f"{each.key} ({each.kind})" for each in columns),
    ]
    rows: list[Sequence[object]] = [heading]
    for student, entries in journals.items():
        done = [totals(student, asked)["done"] for asked in lessons.values()]
        cells = [_cell(column.answers.get(student)) for column in columns]
        counts = totals(student, columns).values()
        rows.append([student, _last_active(entries), *counts, *done, *cells])
    content = io.StringIO()
    csv.writer(content).writerows(map(spreadsheet_text, row) for row in rows)
    return content.getvalue()


def _last_active(entries: Entries) -> str:
    times = [written(entry) for by_key in entries.values() for entry in by_key.values()]
    sane = [time.astimezone(dt.UTC) for time in times if 2000 < time.year < 9000]
    return f"{max(sane):%Y-%m-%d %H:%M}" if sane else ""


def _cell(answer: Answer | None) -> object:
    if answer is None:
        return ""
    if answer.guess is not None:
        whole = isinstance(answer.guess, float) and answer.guess.is_integer()
        return int(answer.guess) if whole and abs(float(answer.guess)) < 1e15 else answer.guess
    remarks = ["right" if answer.done else "wrong" if answer.tries else "not attempted"]
    if answer.tries > 1:
        remarks.append(f"{answer.tries} tries")
    if answer.hints:
        remarks.append(f"{answer.hints} hint{'s' * (answer.hints > 1)}")
    if answer.saw_solution:
        remarks.append("saw solution")
    return ", ".join(remarks)
