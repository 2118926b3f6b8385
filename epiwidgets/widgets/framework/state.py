"""An explorer's settings: changed together, reset, and written as JSON or code."""

import json
import threading
from collections.abc import Collection, Iterator, Mapping
from contextlib import contextmanager
from typing import Any, ClassVar

from traitlets import HasTraits

from epiwidgets.widgets.framework.panel import check_names
from epiwidgets.widgets.framework.settings import Setting

FORMAT = "epiwidgets-explorer"
VERSION = 1


class State(HasTraits):
    """The part of an explorer that needs no screen."""

    # The settings on which cached results rest.
    CACHED_FROM: ClassVar[Collection[str]] = ("data",)

    locked: frozenset[str] = frozenset()

    def __init__(self, **traits: Any) -> None:
        super().__init__(**traits)
        self._lock = threading.RLock()

    def _open(self, settings: Mapping[str, Any]) -> None:
        traits = self.traits()
        declared = dict.fromkeys(name for kind in type(self).__mro__[::-1] for name in vars(kind))
        self._setting_traits = {
            name: trait for name in declared if isinstance(trait := traits.get(name), Setting)
        }
        self._changes: set[str] = set()
        self._depth = 1  # Nothing is drawn until `_begin`.
        self.observe(self._note_change, list(self._setting_traits))
        self.update(**settings)
        self._opening = self.settings

    def _begin(self) -> None:
        self._depth = 0
        self._changes.clear()

    @property
    def settings(self) -> dict[str, Any]:
        """Every setting's present value, by name. Each is also an attribute, and a trait."""
        return {name: getattr(self, name) for name in self._setting_traits}

    def update(self, **settings: Any) -> None:
        """Change several settings with one redraw. If any is refused, none changes."""
        check_names("settings", settings, self._setting_traits)
        checked = {
            name: None if value is None and self._setting_traits[name].optional
            else self._setting_traits[name].check(value)
            for name, value in settings.items()
        }  # fmt: skip
        with self._together():
            if "data" in checked:  # First, so that what was asked for overrides what suits it.
                self.data = checked.pop("data")
            for name, value in checked.items():
                setattr(self, name, value)

    def reset(self) -> None:
        """Go back to the settings it opened with. The student's own work is kept."""
        opening = self._opening.items()
        self._offer({name: value for name, value in opening if not self._setting_traits[name].kept})

    @property
    def code(self) -> str:
        """Python that rebuilds this explorer in its present state."""
        arguments = self._code_arguments()
        suited = self._settings_for_data()
        for name, value in sorted(self.settings.items(), key=lambda item: item[0] != "data"):
            trait = self._setting_traits[name]
            if name == "data" or name in suited or value != trait.default():
                arguments.append(f"{name}={trait.to_code(value)}")
        lines = "".join(f"    {argument},\n" for argument in arguments)
        return f"import epiwidgets as ew\n\new.{type(self).__name__}(\n{lines})"

    def to_json(self) -> str:
        """Return the present state as text that `ew.load_explorer` opens."""
        head = {"format": FORMAT, "version": VERSION, "explorer": type(self).__name__}
        body = {**self._json_arguments(), "settings": self._plain(self.settings)}
        return json.dumps(head | body, ensure_ascii=False)

    def _settings_for_data(self) -> dict[str, Any]:
        """Return the settings that suit `self.data`, such as its dates. Used when it changes."""
        return {}

    def _forget(self) -> None:
        """Drop cached results. Called as soon as one of `CACHED_FROM` changes, and on closing."""

    def _code_arguments(self) -> list[str]:
        """Return the code of any constructor arguments that are not settings."""
        return []

    def _json_arguments(self) -> dict[str, Any]:
        """Return any constructor arguments that are not settings, as `{"arguments": {...}}`."""
        return {}

    def _settings_changed(self, names: set[str]) -> None:
        """Called once after a batch of changes."""

    def _offer(self, settings: Mapping[str, Any]) -> None:
        """Change settings on the student's behalf, leaving alone what the teacher locked."""
        check_names("settings", settings, self._setting_traits)
        free = {name: value for name, value in settings.items() if name not in self.locked}
        self.update(**self._with_values(free))

    def _with_values(self, settings: Mapping[str, Any]) -> dict[str, Any]:
        traits = self._setting_traits
        return {
            k: value for k, value in settings.items() if value is not None or traits[k].optional
        }

    def _holds(self, settings: Mapping[str, Any]) -> bool:
        """Return whether these settings are the present ones."""
        for name in sorted(settings, key=lambda name: name == "data"):  # Data may need loading.
            trait, value = self._setting_traits[name], settings[name]
            wanted = None if value is None else trait.to_json(trait.check(value))
            if wanted != trait.to_json(getattr(self, name)):
                return False
        return True

    def _plain(self, settings: Mapping[str, Any]) -> dict[str, Any]:
        return {
            name: self._setting_traits[name].to_json(value)
            for name, value in self._with_values(settings).items()
        }

    def _note_change(self, change: Any) -> None:
        with self._together():
            self._changes.add(change.name)
            if change.name in self.CACHED_FROM:
                self._forget()
            if change.name == "data":
                self._offer(self._settings_for_data())

    @contextmanager
    def _together(self) -> Iterator[None]:
        with self._lock:
            self._depth += 1
            try:
                yield
            finally:
                self._depth -= 1
                if self._depth == 0:
                    changes, self._changes = self._changes, set()
                    self._settings_changed(changes)
