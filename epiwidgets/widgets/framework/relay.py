"""One message for a whole redraw.

Each widget sends its own changes, and the browser may lay out and paint between any two. During a
drag, the changes travel together through the companion, whose script hands them out.
"""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from typing import Any

from ipywidgets import Widget

from epiwidgets.widgets.lifetime import widgets_in


class Relay:
    """Gathers what other widgets would send, and sends it through `carrier`."""

    def __init__(self, carrier: Widget) -> None:
        self._carrier = carrier
        self._gathering = False
        self._updates: list[tuple[str, Any, list[Any]]] = []

    def enrol(self, root: Widget) -> None:
        """Take charge of a widget's present parts. Parts made later send for themselves."""
        for part in widgets_in(root):
            comm = part.comm
            if part is not self._carrier and comm is not None and "send" not in vars(comm):
                comm.send = partial(self._send, part.model_id, comm.send)
                comm.close = partial(self._close, comm.close)

    @contextmanager
    def gathering(self, wanted: bool) -> Iterator[None]:
        self._gathering = wanted
        try:
            yield
        finally:
            self._gathering = False
            self._flush()

    def _send(self, model: str, send: Callable[..., None], data: Any = None, **parts: Any) -> None:
        if self._gathering:
            self._updates.append((model, data, parts.get("buffers") or []))
        else:
            send(data, **parts)

    def _close(self, close: Callable[..., None], *arguments: Any, **options: Any) -> None:
        self._flush()  # Its parent must let go of it first.
        close(*arguments, **options)

    def _flush(self) -> None:
        updates, self._updates = self._updates, []
        if updates:
            listed = [[model, data, len(buffers)] for model, data, buffers in updates]
            every_buffer = [buffer for _, _, buffers in updates for buffer in buffers]
            self._carrier.send({"updates": listed}, every_buffer)
