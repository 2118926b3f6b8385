"""The words on a chart: the labels of its rules, and the names of its points."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal

import numpy as np

from epiwidgets.charts.chart import HLine, Layer, VLine
from epiwidgets.charts.labels import GAP, place_labels
from epiwidgets.charts.scales import Scale

# Each layer, with the places of its values on the two axes.
Placed = list[tuple[Layer, np.ndarray, np.ndarray]]

# The usual size of text, in pixels.
LETTER_WIDTH = 6.6
ROW_HEIGHT = 16
_FEW_NAMES = 3


@dataclass(frozen=True)
class Caption:
    """Words on the chart, which start or end at their place."""

    text: str
    x: float
    y: float
    anchor: Literal["start", "end"]


def place_captions(
    placed: Placed, x: Scale, y: Scale, size: tuple[float, float]
) -> tuple[list[Caption], np.ndarray | None]:
    """Return the captions for a plot of this many pixels, and the path of any pointing lines."""
    named = [each for each in placed if len(getattr(each[0], "names", ()))]
    crowd: list[Caption] = []
    pointers = None
    if sum(len(xs) for _, xs, _ in named) > _FEW_NAMES:
        placed = [each for each in placed if not len(getattr(each[0], "names", ()))]
        crowd, pointers = _crowd(named, x, y, size)
    others = _captions(placed, x, y, LETTER_WIDTH / size[0], ROW_HEIGHT / size[1])
    return [*crowd, *others], pointers


def _crowd(
    named: Placed, x: Scale, y: Scale, size: tuple[float, float]
) -> tuple[list[Caption], np.ndarray]:
    """Name many points, with a thin line to each name that cannot stand right beside its own."""
    names = [name for layer, _, _ in named for name in getattr(layer, "names", ())]
    corner, pixel = np.array([x.low, y.low]), np.array([x.span, y.span]) / size
    points = (np.vstack([np.column_stack([xs, ys]) for _, xs, ys in named]) - corner) / pixel
    widths = np.array([LETTER_WIDTH * len(name) for name in names])
    inside = ((points >= 0) & (points <= size)).all(axis=1)
    captions, lines = [], [np.full(2, np.nan)]
    for index, across, up, side, needs_line in place_labels(points, widths * inside, size):
        at = corner + pixel * (across, up)
        captions.append(Caption(names[index], at[0], at[1], "start" if side > 0 else "end"))
        if needs_line:
            lines += [points[index], np.array([across + side * (GAP - 2), up]), lines[0]]
    return captions, corner + pixel * np.array(lines)


def _captions(
    placed: Placed,
    x: Scale,
    y: Scale,
    letter: float,
    line: float,
) -> Iterator[Caption]:
    """Label rules and named points, each on the nearest row where it covers no other label."""
    taken: list[tuple[float, float, float]] = []
    for layer, xs, ys in placed:
        if isinstance(layer, VLine):
            wanted = [(layer.label, xs[0], y.high - 0.5 * line * y.span)]
        elif isinstance(layer, HLine):
            wanted = [(layer.label, x.high, ys[0])]
        else:
            wanted = list(zip(getattr(layer, "names", ()), xs, ys, strict=False))
        for words, at_x, at_y in wanted:
            across, up = (at_x - x.low) / x.span, (at_y - y.low) / y.span
            if not (words and 0 <= across <= 1 and 0 <= up <= 1):
                continue
            width = letter * (len(words) + 2)
            flipped = across + width > 1 and across > 0.5
            if width > (across if flipped else 1 - across) + 2 * letter:
                words = words.partition(",")[0]  # What follows a comma is detail.
                width = letter * (len(words) + 2)
            left = across - width if flipped else across
            first = up if isinstance(layer, VLine) else min(up + 0.55 * line, 1 - 0.5 * line)
            steps = range(6) if isinstance(layer, VLine) else (0, 1, -1)
            for row in (first - step * line for step in steps):
                if 0.3 * line < row < 1 - 0.3 * line and not any(
                    start < left + width and left < end and abs(row - other) < line * 0.8
                    for start, end, other in taken
                ):
                    taken.append((left, left + width, row))
                    yield Caption(words, at_x, y.low + row * y.span, "end" if flipped else "start")
                    break
