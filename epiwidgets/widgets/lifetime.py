"""Freeing widgets. Jupyter keeps every widget alive until it is closed."""

from collections.abc import Iterator
from typing import Any
from weakref import WeakSet

from IPython.core.getipython import get_ipython
from ipywidgets import Widget

# For each notebook cell: the request that last ran it, and the widgets which that run made.
_MADE_BY_CELL: dict[str, tuple[str, WeakSet[Widget]]] = {}


def widgets_in(widget: Widget) -> list[Widget]:
    """Return a widget and all that it holds: children, layouts, styles, marks and scales."""
    found = {id(widget): widget}
    waiting = [widget]
    while waiting:
        parent = waiting.pop()
        for name in parent.keys:
            for part in _parts(getattr(parent, name)):
                if id(part) not in found:
                    found[id(part)] = part
                    waiting.append(part)
    return list(found.values())


def _parts(value: Any) -> Iterator[Widget]:
    items = value.values() if isinstance(value, dict) else value
    if isinstance(value, Widget):
        yield value
    elif isinstance(value, list | tuple | dict):
        yield from (item for item in items if isinstance(item, Widget))


def close_tree(widget: Widget) -> None:
    """Close a widget and all that it holds. An override of `close` may call this."""
    root, *parts = widgets_in(widget)
    Widget.close(root)
    for part in parts:
        part.close()


def close_with_cell(widget: Widget) -> None:
    """Close this widget, with all that it holds, when the cell that made it makes others."""
    kernel = getattr(get_ipython(), "kernel", None)
    request = kernel.get_parent() if hasattr(kernel, "get_parent") else {}  # type: ignore[union-attr]
    cell = request.get("metadata", {}).get("cellId")
    if cell is None:
        return
    run = request["header"]["msg_id"]
    last_run, widgets = _MADE_BY_CELL.get(cell, (run, WeakSet()))
    if last_run != run:
        for stale in list(widgets):
            for part in widgets_in(stale):
                part.close()
        widgets.clear()
    widgets.add(widget)
    _MADE_BY_CELL[cell] = (run, widgets)
