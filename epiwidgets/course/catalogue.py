"""The lessons, in order. Jupyter's server imports this, so it stays free of heavy libraries."""

from collections.abc import Collection
from dataclasses import dataclass
from pathlib import Path

from epiwidgets.errors import InputError

_PACKAGE = Path(__file__).parents[1]
# The clean copies: inside the package if it is installed, beside it in a checkout.
_INSTALLED = _PACKAGE / "_lessons"
_ORIGINALS = _INSTALLED if _INSTALLED.is_dir() else _PACKAGE.parent / "lessons"

GLOSSARY = _ORIGINALS / "glossary.md"


@dataclass(frozen=True)
class Lesson:
    """A lesson's place in the course."""

    number: int
    slug: str
    question: str
    minutes: int

    @property
    def file_name(self) -> str:
        """The notebook's name, such as 00-start-here.ipynb."""
        return f"{self.number:02}-{self.slug}.ipynb"

    @property
    def original(self) -> Path:
        """The clean notebook."""
        return _ORIGINALS / self.file_name

    @property
    def module(self) -> str:
        """The module that holds its exercises, quizzes and predictions."""
        return f"epiwidgets.course.lessons.lesson_{self.number:02}"

    def key(self, name: str) -> str:
        """Return the journal's key for one of its questions."""
        return f"{self.number:02}/{name}"


LESSONS = (
    Lesson(0, "start-here", "Start here: five minutes with a live epidemic", 5),
    Lesson(1, "what-the-numbers-count", "What do the numbers count?", 45),
    Lesson(2, "day-lag-maps", "Does today predict tomorrow?", 55),
    Lesson(3, "why-epidemics-turn", "Why does an epidemic turn?", 45),
    Lesson(4, "fitting", "Which curve fits?", 45),
    Lesson(5, "lockdown", "How hard and how soon?", 45),
    Lesson(6, "growth-curves", "Can you see a lockdown in the data?", 55),
    Lesson(7, "gompertz-forecasts", "How many cases in three days?", 40),
    Lesson(8, "daily-report", "What would you tell the minister?", 50),
    Lesson(9, "hindsight", "Why was the peak seven times higher?", 65),
    Lesson(10, "scoring-forecasts", "Was the forecast any good?", 55),
    Lesson(11, "build-a-model", "What is missing?", 70),
    Lesson(12, "your-own-outbreak", "Your own outbreak", 45),
)


def available() -> list[Lesson]:
    """Return the lessons whose notebooks came with this copy of the package."""
    return [lesson for lesson in LESSONS if lesson.original.is_file()]


def choose_lessons(numbers: Collection[int] | None = None) -> list[Lesson]:
    """Return the available lessons with these numbers, or all of them."""
    lessons = available()
    if not lessons:
        raise InputError("This copy of epiwidgets has no lessons in it. Install it again.")
    known = [lesson.number for lesson in lessons]
    for number in numbers or ():
        if number not in known:
            listed = ", ".join(map(str, known))
            raise InputError(f"There is no lesson {number}. Choose from: {listed}.")
    return [lesson for lesson in lessons if not numbers or lesson.number in numbers]
