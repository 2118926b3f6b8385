"""Using the pause between two key presses to work out the next step."""

import threading
from collections.abc import Callable
from contextlib import suppress

from epiwidgets.errors import InputError

# Long enough for the browser to paint one step before work on the next begins.
_PAUSE_SECONDS = 0.08


class LookAhead:
    """Follows a slider over whole places. `work_out(place)` should fill a cache, and no more."""

    def __init__(self, work_out: Callable[[int], object]) -> None:
        self._work_out = work_out
        self._place: int | None = None
        self._timer: threading.Timer | None = None

    def visit(self, place: int) -> None:
        """After a step of one place, work out the next in the same direction."""
        step = 0 if self._place is None else place - self._place
        self._place = place
        if step and self._timer:
            self._timer.cancel()
        if abs(step) == 1:
            self._timer = threading.Timer(_PAUSE_SECONDS, self._run, [place + step])
            self._timer.daemon = True
            self._timer.start()

    def _run(self, place: int) -> None:
        with suppress(InputError):  # It is raised again, and shown, if that place is visited.
            self._work_out(place)
