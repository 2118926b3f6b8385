"""The row under an explorer: Reset, the log axis, the numbers, the code, and saving."""

from __future__ import annotations

from html import escape
from typing import TYPE_CHECKING, Any

import ipywidgets

from epiwidgets.widgets.framework.controls import Checkbox
from epiwidgets.widgets.framework.inputs import CheckboxInput
from epiwidgets.widgets.framework.scene import Scene, table_html

if TYPE_CHECKING:
    from epiwidgets.widgets.framework.explorer import Explorer

_SAVED_AS = {"Picture (PNG)": "png", "Picture (SVG)": "svg", "Numbers (CSV)": "csv",
             "Settings (JSON)": "json"}  # fmt: skip


class Toolbar(ipywidgets.VBox):
    def __init__(self, explorer: Explorer, *, log_scale: bool) -> None:
        self._explorer = explorer
        reset = ipywidgets.Button(description="Reset", tooltip="Back to how it opened")
        reset.on_click(lambda _: explorer._attempt(explorer.reset))
        self._log = (
            CheckboxInput(Checkbox("log_scale", "Log axis"), explorer) if log_scale else None
        )
        self._table = ipywidgets.ToggleButton(description="Show numbers")
        self._code = ipywidgets.ToggleButton(description="Show code")
        for button in (self._table, self._code):
            button.observe(lambda _: explorer._attempt(lambda: None), "value")
        # A menu that saved on every change would start a download at each arrow key.
        self._kind = ipywidgets.Dropdown(options=_SAVED_AS, description="Save as")
        self._kind.add_class("ew-save")
        save = ipywidgets.Button(description="Save")
        save.on_click(lambda _: explorer._attempt(lambda: explorer._download(self._kind.value)))
        self._drawer = ipywidgets.HTML(_dom_classes=["ew-drawer"])
        tools: list[Any] = [reset, self._table, self._code]
        tools += [self._log.widget] if self._log else []
        row = ipywidgets.HBox([*tools, self._kind, save], _dom_classes=["ew-tools"])
        super().__init__([row, self._drawer])

    def show(self, scene: Scene) -> None:
        if self._log:
            self._log.refresh("log_scale" in self._explorer.locked)
        parts = []
        if self._table.value:
            for chart in scene.charts:
                parts.append(f"<p>{escape(chart.summary)}</p>{table_html(chart.table())}")
        if self._code.value:
            parts.append(f'<pre tabindex="0">{escape(self._explorer.code)}</pre>')
        self._drawer.value = "".join(parts)
