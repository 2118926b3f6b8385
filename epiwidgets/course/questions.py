"""What exercises, quizzes and predictions share: a journal record, and cards that show it."""

import sys
from collections.abc import Callable
from typing import TYPE_CHECKING, Any, ClassVar
from weakref import WeakSet

from epiwidgets.course.faces import Face
from epiwidgets.errors import InputError
from epiwidgets.journal import Journal

if TYPE_CHECKING:
    from epiwidgets.course.card import Card


class Question:
    """Something a student answers. Its only state is its record in the journal."""

    _journal_kind: ClassVar[str]
    _for_site: ClassVar[bool] = False  # Set only in the kernels that build the static site.

    def __init__(self, question: str, name: str | None) -> None:
        if not isinstance(question, str) or not question.strip():
            raise InputError(f"The question is {question!r}. Give its words, as text.")
        self.question = " ".join(question.split())
        self.key = str(name or self.question)
        self._cards: WeakSet[Card] = WeakSet()

    def __repr__(self) -> str:
        return f"<{type(self).__name__}: {self.question}>"

    def _recall(self, name: str, default: Any) -> Any:
        """Return a field of the record, or the default if it is missing or of another type."""
        record = Journal().get(self._journal_kind, self.key)
        value = record.get(name) if isinstance(record, dict) else None
        return value if default is None or isinstance(value, type(default)) else default

    def _remember(self, **fields: Any) -> None:
        journal = Journal()
        record = journal.get(self._journal_kind, self.key)
        earlier = record if isinstance(record, dict) else {}
        journal.put(self._journal_kind, self.key, earlier | {"question": self.question} | fields)
        for card in list(self._cards):
            card.refresh()

    def _show(self, face: Callable[[], Face], act: Callable[[str, str], object]) -> None:
        """Display a card in a notebook, or print its words anywhere else."""
        shell = sys.modules["IPython"].get_ipython() if "IPython" in sys.modules else None
        if self._for_site:
            from IPython.display import display

            display({"text/html": face().page()}, raw=True)
        elif hasattr(shell, "kernel"):
            from epiwidgets.course.card import Card

            card = Card(face, act)
            self._cards.add(card)
            card.show()
        else:
            print(face().plain(), *Journal().take_messages(), sep="\n")
