"""An explorer's title, and its tabs."""

from collections.abc import Callable, Mapping
from html import escape
from typing import Any

import ipywidgets


class Header(ipywidgets.HBox):
    def __init__(self, title: str, views: Mapping[str, str], choose: Callable[[str], None]) -> None:
        self._view: str | None = None
        self._choose = choose
        self._tabs = {view: ipywidgets.ToggleButton(description=views[view]) for view in views}
        for view, tab in self._tabs.items():
            tab.observe(lambda change, view=view: self._pressed(view, change), "value")
        heading = ipywidgets.HTML(f"<b>{escape(title)}</b>", _dom_classes=["ew-title"])
        super().__init__([heading, *self._tabs.values()], _dom_classes=["ew-head"])

    def _pressed(self, view: str, change: Any) -> None:
        if change.new != (view == self._view):
            self._choose(view)

    def show(self, view: str | None) -> None:
        self._view = view
        for name, tab in self._tabs.items():
            tab.value = name == view
