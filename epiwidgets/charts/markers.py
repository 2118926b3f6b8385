"""Markers as outlines, so that a whole series is one path.

bqplot's own markers are each an element with its own transition, which is several times as slow.
"""

import numpy as np

_EIGHTHS = np.arange(8) * np.pi / 4
# Corners in pixels from the centre, with y upwards.
_CORNERS = {
    "circle": 2.7 * np.column_stack([np.cos(_EIGHTHS), np.sin(_EIGHTHS)]),
    "square": [(-2.3, -2.3), (2.3, -2.3), (2.3, 2.3), (-2.3, 2.3)],
    "diamond": [(0, -4.2), (2.6, 0), (0, 4.2), (-2.6, 0)],
    "triangle-up": [(-3.3, -2), (3.3, -2), (0, 3.8)],
    "triangle-down": [(-3.3, 2), (3.3, 2), (0, -3.8)],
    "cross": [
        (-1, -3), (1, -3), (1, -1), (3, -1), (3, 1), (1, 1),
        (1, 3), (-1, 3), (-1, 1), (-3, 1), (-3, -1), (-1, -1),
    ],
}  # fmt: skip


def outlines(centres: np.ndarray, marker: str, pixel: tuple[float, float]) -> np.ndarray:
    """Return x and y by marker: its centre, a gap, its closed outline and another gap.

    Args:
        centres: A row of x and y for each marker.
        marker: The shape's name.
        pixel: How far a pixel reaches along each axis.
    """
    corners, gap = np.asarray(_CORNERS[marker]), (np.nan, np.nan)
    path = np.vstack([(0, 0), gap, corners, corners[0], gap])
    return centres[:, None] + path * pixel
