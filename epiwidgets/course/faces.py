"""What a question's card shows, as plain data and as HTML. All words are escaped here."""

import html
import re
from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Literal

Tone = Literal["right", "wrong", "neutral"]
_SIGNS = {"right": "✓ ", "wrong": "✗ ", "neutral": ""}


@dataclass(frozen=True)
class Note:
    """A remark under a question: a verdict, a hint, or some code."""

    lead: str
    words: str = ""
    tone: Tone = "neutral"
    code: str = ""

    def html(self) -> str:
        code = f"<pre>{html.escape(self.code)}</pre>" if self.code else ""
        return (
            f'<div class="ew-note ew-{self.tone}"><p><b>{_SIGNS[self.tone]}{inline(self.lead)}</b> '
            f"{inline(self.words)}</p>{code}</div>"
        )

    def details(self) -> str:
        inside = replace(self, lead="").html()
        return f"<details><summary>{inline(self.lead)}</summary>{inside}</details>"

    def plain(self) -> str:
        return f"{self.lead} {self.words}\n{self.code}".strip()


@dataclass(frozen=True)
class Face:
    """A card's content at one moment.

    Attributes:
        label: The kind of card, such as "Quiz".
        question: What is asked.
        controls: HTML for the inputs and buttons of the live card.
        notes: What follows the controls.
        options: The choices, which a still card lists in place of the controls.
        without_kernel: What a still card says about the missing controls.
        folded: What the controls would reveal. The static site folds each under its lead.
    """

    label: str
    question: str
    controls: str = ""
    notes: tuple[Note, ...] = ()
    options: tuple[str, ...] = ()
    without_kernel: str = ""
    folded: tuple[Note, ...] = ()

    def form(self) -> str:
        """Return the live card's question and controls."""
        return (
            f'<fieldset><legend><span class="ew-label">{self.label}</span> '
            f"{inline(self.question)}</legend>{self.controls}</fieldset>"
        )

    def still(self) -> str:
        """Return HTML for GitHub and nbconvert, where nothing can be answered."""
        items = "".join(f"<li>{inline(option)}</li>" for option in self.options)
        return (
            '<div class="ew-card" style="border-left: 4px solid #888; padding-left: 1em">'
            f'<p><b class="ew-label">{self.label}</b> {inline(self.question)}</p>'
            + (f'<ol type="A">{items}</ol>' if items else "")
            + "".join(note.html() for note in self.notes)
            + (f"<p><small>{self.without_kernel}</small></p>" if self.without_kernel else "")
            + "</div>"
        )

    def page(self) -> str:
        """Return HTML for the static site, where a reader unfolds replies, hints and outcomes."""
        items = "".join(f"<li>{inline(option)}</li>" for option in self.options)
        asked = f'<ol type="A">{items}</ol>' * bool(items) + f"<p>{self.without_kernel}</p>"
        folded = "".join(note.details() for note in self.folded) or asked
        return (
            f'<div class="ew-card"><p><b><span class="ew-label">{self.label}</span> '
            f"{inline(self.question)}</b></p>{folded}</div>"
        )

    def plain(self) -> str:
        """Return the same as text."""
        options = [f"- {option}" for option in self.options]
        notes = [note.plain() for note in self.notes]
        return "\n".join([f"{self.label}: {self.question}", *options, *notes])


def inline(words: str) -> str:
    """Escape text for HTML, and set what stands between backticks as code."""
    return re.sub(r"`([^`]+)`", r"<code>\1</code>", html.escape(words))


def button(action: str, words: str, *, main: bool = False) -> str:
    """Return a button that sends an action, with the card's answer, to the kernel."""
    return f'<button value="{action}" class="{"ew-main" if main else ""}">{words}</button>'


def radio_buttons(options: Iterable[str], chosen: object) -> str:
    """Return a list of choices, with one of them perhaps chosen already."""
    return "".join(
        f'<label class="ew-option"><input type="radio" name="answer" value="{html.escape(option)}"'
        f"{' checked' if option == chosen else ''}><span>{inline(option)}</span></label>"
        for option in options
    )
