"""A progress bar that appears only if the work is slow."""

import sys
import time
from typing import Any

_QUIET_SECONDS = 1.0
_SECONDS_BETWEEN = 0.2


class ProgressBar:
    """Call it with the work done and the work in all. It suits a notebook or a terminal."""

    def __init__(self, unit: str) -> None:
        self._unit = unit
        self._due = time.monotonic() + _QUIET_SECONDS
        self._shown = False
        self._display: Any = None

    def __call__(self, done: int, total: int) -> None:
        finished = done == total
        if not (self._shown if finished else time.monotonic() >= self._due):
            return
        self._due, self._shown = time.monotonic() + _SECONDS_BETWEEN, True
        words = f"{done:,} of {total:,} {self._unit}"
        shell = sys.modules["IPython"].get_ipython() if "IPython" in sys.modules else None
        if not hasattr(shell, "kernel"):
            print(f"\r{words}", end="\n" * finished, file=sys.stderr, flush=True)
            return
        from IPython.display import display

        bar = f'<label><progress value="{done}" max="{total}"></progress> {words}</label>'
        bundle = {"text/html": bar, "text/plain": words}
        if self._display is None:
            self._display = display(bundle, raw=True, display_id=True)
        else:
            self._display.update(bundle, raw=True)
