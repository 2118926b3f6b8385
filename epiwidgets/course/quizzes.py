"""`Quiz`: a multiple-choice question in which every option has its own reply."""

from collections.abc import Mapping

from epiwidgets.course.faces import Face, Note, button, radio_buttons
from epiwidgets.course.questions import Question
from epiwidgets.errors import InputError, suggest


class Quiz(Question):
    """A multiple-choice question. Display it to ask it; the journal keeps each answer tried.

    Args:
        question: What is asked. Here and in the options, `backticks` mark code.
        options: Each option, in order, with the reply to a student who chooses it.
        answer: The right option.
        name: Its key in the journal and its column in the grade sheet. By default, the question.
    """

    _journal_kind = "quizzes"

    def __init__(
        self, question: str, options: Mapping[str, str], *, answer: str, name: str | None = None
    ) -> None:
        super().__init__(question, name)
        if not (
            isinstance(options, Mapping)
            and len(options) > 1
            and all(isinstance(words, str) and words for pair in options.items() for words in pair)
        ):
            raise InputError(
                "A quiz needs two or more options, each with a reply. "
                'Give them as text: {"an option": "the reply to it", ...}.'
            )
        self._replies = dict(options)
        self._answer = self._option(answer)

    def choose(self, option: str) -> None:
        """Answer from Python, as the Check button does."""
        option = self._option(option)
        tried = self._recall("tried", [])
        # Reading the other replies after finding the answer costs nothing.
        if self._answer not in tried and option not in tried:
            tried.append(option)
        self._remember(chosen=option, tried=tried, correct=self._answer in tried)

    def _option(self, option: str) -> str:
        if not isinstance(option, str) or option not in self._replies:
            raise InputError(f"{option!r} is not an option. {suggest(option, self._replies)}")
        return option

    def _ipython_display_(self) -> None:
        self._show(self._face, self._act)

    def _act(self, _action: str, option: str) -> None:
        if not option:
            raise InputError("Choose an option first.")
        self.choose(option)

    def _face(self) -> Face:
        chosen = self._recall("chosen", "")
        notes = []
        if chosen == self._answer:
            notes.append(Note("Right.", self._replies[chosen], "right"))
        elif chosen in self._replies:
            notes.append(Note("Not quite.", self._replies[chosen], "wrong"))
        return Face(
            "Quiz",
            self.question,
            radio_buttons(self._replies, chosen) + button("check", "Check", main=True),
            tuple(notes),
            tuple(self._replies),
            "Run this lesson in Jupyter to check your answer.",
            tuple(
                Note(option, reply, "right" if option == self._answer else "wrong")
                for option, reply in self._replies.items()
            ),
        )
