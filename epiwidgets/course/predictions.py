"""`Prediction`: a guess recorded before the reveal, and later set beside what happened."""

import datetime as dt
import html
import math
import re
from collections.abc import Sequence
from typing import Any, Literal

from epiwidgets import text
from epiwidgets.course.faces import Face, Note, button, radio_buttons
from epiwidgets.course.questions import Question
from epiwidgets.errors import InputError, suggest

_KINDS = ("number", "date", "text")
_THOUSANDS = re.compile(r"-?[1-9]\d{0,2}(,\d{3})+(\.\d*)?")


class Prediction(Question):
    """Asks for a guess. Display it to ask; call `reveal` further down to show what happened.

    Args:
        question: What is asked.
        options: The choices, if the guess is one of a few.
        kind: Otherwise, whether the guess is a `"number"`, a `"date"` or free `"text"`.
        unit: What a number counts, such as `"people"` or `"%"`.
        between: The least and greatest number or date allowed. A date needs them, so that the
            calendar opens in the right year.
        name: Its key in the journal and its column in the grade sheet. By default, the question.
    """

    _journal_kind = "predictions"

    def __init__(
        self,
        question: str,
        options: Sequence[str] = (),
        *,
        kind: Literal["number", "date", "text"] = "number",
        unit: str = "",
        between: tuple[Any, Any] | None = None,
        name: str | None = None,
    ) -> None:
        super().__init__(question, name)
        if kind not in _KINDS:
            raise InputError(f"A prediction has no kind {kind!r}. {suggest(kind, _KINDS)}")
        if isinstance(options, str) or len(options) == 1:
            raise InputError("Give two or more options in a list, or none at all.")
        self._options = tuple(map(str, options))
        self._kind = "choice" if options else kind
        self._unit = unit
        self._between = tuple(self._parse(end) for end in between or ())
        if (self._between or self._kind == "date") and not (
            len(self._between) == 2 and self._between[0] < self._between[1]
        ):
            raise InputError("Give the range of the prediction as between=(least, greatest).")

    @property
    def guess(self) -> float | str | None:
        """The recorded guess (a date as year-month-day text), or None if there is none yet."""
        recorded = self._recall("guess", None)
        try:
            return None if recorded is None else self._parse(recorded)
        except InputError:  # The teacher has changed the question since.
            return None

    def record(self, guess: object) -> None:
        """Record a guess from Python, as the Record button does. It can change until the reveal."""
        if self._is_revealed():
            raise InputError("You have seen what happened, so your prediction stays as it was.")
        value = self._parse(guess)
        if self._between and not self._between[0] <= value <= self._between[1]:
            least, greatest = map(self._words, self._between)
            raise InputError(f"Give a {self._kind} from {least} to {greatest}.")
        self._remember(kind=self._kind, unit=self._unit, guess=value, truth=None)

    def reveal(self, truth: object, explanation: str = "") -> None:
        """Offer to show the guess beside the truth, once there is a guess.

        Run All therefore spoils nothing.

        Args:
            truth: The number, date, option or words that turned out right.
            explanation: A sentence or two to show with it.
        """
        outcome = self._parse(truth)

        def face() -> Face:
            if self._is_revealed():
                notes = (Note("You said:", self._words(self.guess)), self._verdict(outcome))
                why = (Note("", explanation),) if explanation else ()
                return Face("What happened", self.question, notes=notes + why)
            waiting = "In Jupyter, your prediction appears here beside what happened."
            if self.guess is None:
                first = "<p>Record your prediction first, here or above.</p>"
                controls = first + self._controls()
            else:
                controls = button("reveal", "Compare with my prediction", main=True)
            answer = f"{self._words(outcome).rstrip('.')}. {explanation}"
            folded = (Note("Compare with your prediction", answer),)
            return Face("What happened", self.question, controls, (), (), waiting, folded)

        def act(action: str, answer: str) -> None:
            if action == "reveal":
                self._remember(truth=outcome)
            else:
                self.record(answer)

        self._show(face, act)

    def _is_revealed(self) -> bool:
        return self.guess is not None and self._recall("truth", None) is not None

    def _ipython_display_(self) -> None:
        self._show(self._face, lambda _action, answer: self.record(answer))

    def _face(self) -> Face:
        guess = self.guess
        return Face(
            "Predict",
            self.question,
            "" if self._is_revealed() else self._controls(),
            () if guess is None else (Note("Your prediction:", self._words(guess)),),
            self._options,
            "Write your prediction down before you read on.",
        )

    def _controls(self) -> str:
        guess = self.guess
        typed = html.escape(f"{guess:.12g}" if isinstance(guess, float) else guess or "")
        field = 'name="answer" aria-label="Your prediction" autocomplete="off"'
        if self._kind == "choice":
            inputs = radio_buttons(self._options, guess)
        elif self._kind == "text":
            inputs = f'<textarea {field} rows="3">{typed}</textarea>'
        elif self._kind == "date":
            limits = 'min="{}" max="{}"'.format(*self._between)
            inputs = f'<input {field} class="ew-field" type="date" {limits} value="{typed}">'
        else:
            unit = f'<span class="ew-unit">{html.escape(self._unit)}</span>' if self._unit else ""
            inputs = f'<input {field} class="ew-field" inputmode="decimal" value="{typed}">{unit}'
        return inputs + button("record", "Record" if guess is None else "Change", main=True)

    def _parse(self, value: object) -> Any:
        """Return a guess or a truth in the form that the journal keeps."""
        words = str(value).strip()
        if not words or value is None:
            raise InputError("Give your best guess first. Being wrong costs nothing.")
        if self._kind == "number":
            return _number(words.removesuffix(self._unit))
        if self._kind == "date":
            from epiwidgets.data.dates import as_date

            return as_date(value).date().isoformat()
        if self._kind == "choice" and words not in self._options:
            raise InputError(f"{value!r} is not an option. {suggest(value, self._options)}")
        return words

    def _words(self, value: Any) -> str:
        return in_words(value, self._kind, self._unit)

    def _verdict(self, truth: Any) -> Note:
        guess: Any = self.guess
        words = self._words(truth)
        if self._kind == "date" and guess != truth:
            days = (dt.date.fromisoformat(truth) - dt.date.fromisoformat(guess)).days
            plural = "" if abs(days) == 1 else "s"
            words += f", {abs(days)} day{plural} {'later' if days > 0 else 'earlier'} than you said"
        elif self._kind == "number" and guess > 0 and not 0.8 < truth / guess < 1.25:
            words += f", {text.number(truth / guess, 2)} times your prediction" * (truth > 0)
        return Note("The answer:", words, "right" if guess == truth else "neutral")


def in_words(value: Any, kind: str, unit: str) -> str:
    """Write a guess as the journal keeps it for people to read."""
    if kind == "number":
        return f"{text.number(value, 4)} {unit}".strip()
    return text.day(dt.date.fromisoformat(value), year=True) if kind == "date" else str(value)


def _number(words: str) -> float:
    digits = "".join(words.split()).replace("−", "-")
    scale = {"k": 1e3, "K": 1e3, "M": 1e6}.get(digits[-1:], 1)
    digits = digits if scale == 1 else digits[:-1]
    # A comma before groups of three digits marks thousands; any other is a decimal comma.
    digits = digits.replace(",", "" if _THOUSANDS.fullmatch(digits) else ".")
    try:
        value = float(digits) * scale
    except ValueError:
        value = math.nan
    if not math.isfinite(value):
        raise InputError(f"{words!r} is not a number. Write one such as 2.5, 15,000 or 15k.")
    return value
