"""Each question with the class's answers. A record may hold anything, so each field is checked."""

import datetime as dt
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from epiwidgets.course.catalogue import Lesson, available
from epiwidgets.course.contents import questions_of
from epiwidgets.course.questions import Question
from epiwidgets.journal import Entries

_KINDS = ("quizzes", "exercises", "predictions")


@dataclass(frozen=True)
class Answer:
    """What one student's journal says about one question.

    Attributes:
        done: A prediction was made, or a quiz or an exercise was answered correctly.
        tries: The answers tried, up to the right one.
        errors: The wrong options tried, or the foreseen mistakes made.
        guess: A prediction: a number, or text.
    """

    done: bool
    tries: int = 0
    hints: int = 0
    saw_solution: bool = False
    errors: tuple[str, ...] = ()
    guess: float | str | None = None

    @property
    def first_time(self) -> bool:
        """Whether it was right at the first try, with no help."""
        return self.done and self.tries <= 1 and not self.hints and not self.saw_solution


@dataclass
class Column:
    """A question, and the answers by student. A teacher's own question has no `lesson`."""

    kind: str
    key: str
    lesson: Lesson | None = None
    source: Question | None = None
    answers: dict[str, Answer] = field(default_factory=dict)
    records: list[Mapping[str, Any]] = field(default_factory=list)

    @property
    def question(self) -> str:
        return self.source.question if self.source else self.usual("question", str) or self.key

    @property
    def missed(self) -> int:
        """How many students tried it and were not right at once."""
        return sum(not answer.first_time for answer in self.answers.values())

    @property
    def errors(self) -> Counter[str]:
        return Counter(error for answer in self.answers.values() for error in answer.errors)

    def usual(self, name: str, kind: Any) -> Any:
        """Return what most records hold in a field, such as the question's words or its truth."""
        values = Counter(each[name] for each in self.records if isinstance(each.get(name), kind))
        return values.most_common(1)[0][0] if values else None


def columns_of(journals: Mapping[str, Entries], lessons: Sequence[Lesson] | None) -> list[Column]:
    """Return the questions of these lessons or else of all that were begun, and teachers' own."""
    columns = {
        (question._journal_kind, question.key): Column(
            question._journal_kind, question.key, lesson, question
        )
        for lesson in available()
        for question in questions_of(lesson).values()
    }
    for student, entries in journals.items():
        for kind in _KINDS:
            for key, entry in entries.get(kind, {}).items():
                if isinstance(record := entry["value"], dict) and (answer := _read(kind, record)):
                    column = columns.setdefault((kind, key), Column(kind, key))
                    column.answers[student] = answer
                    column.records.append(record)
    if lessons is not None:
        return [column for column in columns.values() if column.lesson in lessons]
    begun = {column.lesson for column in columns.values() if column.answers}
    return [column for column in columns.values() if column.lesson in begun]


def is_date(value: Any) -> bool:
    try:
        return 1000 < (date := dt.date.fromisoformat(value)).year < 9000 and str(date) == value
    except (TypeError, ValueError):
        return False


def _read(kind: str, record: Mapping[str, Any]) -> Answer | None:
    correct = record.get("correct") is True
    if kind == "quizzes":
        tried = _texts(record.get("tried"))
        errors = tried[:-1] if correct else tried
        return Answer(correct, len(tried), errors=errors) if tried else None
    if kind == "exercises":
        tries, hints = _whole(record.get("attempts")), _whole(record.get("hints"))
        saw_solution = record.get("saw_solution") is True
        answer = Answer(correct, tries, hints, saw_solution, _texts(record.get("mistakes")))
        return answer if correct or tries or hints or saw_solution else None
    guess = record.get("guess")
    if isinstance(guess, str) or (isinstance(guess, int | float) and abs(guess) < 1e300):
        return Answer(True, guess=guess if isinstance(guess, str) else float(guess))
    return None


def _texts(value: Any) -> tuple[str, ...]:
    items = value if isinstance(value, list) else []
    return tuple(dict.fromkeys(item for item in items if isinstance(item, str)))


def _whole(value: Any) -> int:
    return value if isinstance(value, int) and 0 <= value < 1e6 else 0
