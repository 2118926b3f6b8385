"""Where to write the names of crowded points, so that each plainly belongs to its own.

All lengths are pixels from the plot's lower left corner.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

# Renderers leave this gap between a caption's place and its first letter.
GAP = 6
_HALF_HEIGHT, _DOT = 6, 3.5
# Further room past a name's end, so that it does not seem to lead to the next point.
_TAIL = 8
_STEPS = sorted(
    ((out, up) for out in (0, 12, 28, 50) for up in (0, 5, -5, *range(-65, 66, 13))),
    key=lambda step: math.hypot(*step),
)


class Label(NamedTuple):
    """The place of one point's name. `side` is 1 if it runs right, and −1 if it runs left."""

    point: int
    x: float
    y: float
    side: int
    needs_line: bool


def place_labels(
    points: np.ndarray, widths: np.ndarray, size: tuple[float, float]
) -> Iterator[Label]:
    """Give each name the nearest place that covers no point, name or pointing line.

    Args:
        points: A row of x and y for each point.
        widths: The width of each point's name, or zero if it has none.
        size: The plot's width and height.
    """
    marks = points  # The points, and then dots along each pointing line.
    boxes = np.empty((0, 4))
    named = np.flatnonzero(widths)
    # The most hemmed in choose first.
    neighbours = (np.abs(points[named, None] - points) < (60, 25)).all(axis=2).sum(axis=1)
    for index in named[np.argsort(-neighbours, kind="stable")].tolist():
        (x, y), width = points[index], widths[index]
        others = np.delete(marks, index, axis=0)
        for (out, up), side in ((step, side) for step in _STEPS for side in (1, -1)):
            at, row = x + side * out, y + up
            start, end = at + side * (GAP - 1), at + side * (GAP + width)
            box = np.array(
                [min(start, end), max(start, end), row - _HALF_HEIGHT, row + _HALF_HEIGHT]
            )
            if box[0] < 0 or box[1] > size[0] or box[2] < 0 or box[3] > size[1]:
                continue
            padded = box + np.array([-_TAIL * (side < 0), _TAIL * (side > 0), 0, 0])
            needs_line = math.hypot(out, up) > GAP
            line = np.linspace((x, y), (start, row), 12 if needs_line else 0)
            if (
                _overlap(padded[None], _around(others, _DOT))
                or _overlap(padded[None], boxes)
                or _overlap(_around(line, 0), boxes)
                or _overlap(_around(line[2:], 0), _around(others[: len(points) - 1], _DOT))
            ):
                continue
            boxes, marks = np.vstack([boxes, box]), np.vstack([marks, line[2:]])
            yield Label(index, at, row, side, needs_line)
            break


def _around(points: np.ndarray, reach: float) -> np.ndarray:
    return points[:, [0, 0, 1, 1]] + np.array([-reach, reach, -reach, reach])


def _overlap(these: np.ndarray, those: np.ndarray) -> bool:
    """Say whether any boxes meet. Each is a row of left, right, bottom and top."""
    a, b = these.T[:, :, None], those.T[:, None, :]
    return bool(((a[0] < b[1]) & (b[0] < a[1]) & (a[2] < b[3]) & (b[2] < a[3])).any())
