"""Keeping an explorer's settings in the student's journal."""

import hashlib
import json

from epiwidgets.errors import InputError
from epiwidgets.journal import Journal
from epiwidgets.widgets.framework.state import State


class Memory:
    """Saves and restores one explorer under a key."""

    def __init__(self, state: State, key: str) -> None:
        self._state, self._key = state, key
        self._journal = Journal()
        # Once the cell's code asks for other settings, the code wins over the memory.
        opening = json.dumps(state._plain(state.settings), sort_keys=True)
        self._opening = hashlib.sha256(opening.encode()).hexdigest()[:12]
        self._kept = {name for name, trait in state._setting_traits.items() if trait.kept}
        self._messages: list[str] = []
        self._saved = self._entries()

    def restore(self) -> None:
        saved = self._journal.get("explorers", self._key)
        if isinstance(saved, dict) and saved.get("opening") == self._opening:
            self._apply(saved.get("settings"), "settings")
        self._apply(self._journal.get("scenarios", self._key), "work")
        self._saved = self._entries()

    def _apply(self, settings: object, what: str) -> None:
        try:
            if isinstance(settings, dict):
                self._state._offer(settings)
        except InputError as error:
            self._messages.append(f"Your saved {what} could not be used: {error}")

    def save(self) -> None:
        entries = self._entries()
        for kind, entry in entries.items():
            # Writing only what changed here leaves another window's newer entry alone.
            if entry != self._saved[kind]:
                self._journal.put(kind, self._key, entry)
        self._saved = entries

    def take_messages(self) -> list[str]:
        messages, self._messages = self._messages, []
        return messages + self._journal.take_messages()

    def _entries(self) -> dict[str, object]:
        plain = self._state._plain(self._state.settings)
        settings = {name: value for name, value in plain.items() if name not in self._kept}
        return {
            "explorers": {"opening": self._opening, "settings": settings},
            "scenarios": {name: value for name, value in plain.items() if name in self._kept},
        }
