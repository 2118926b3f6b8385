"""Lay a chart out as a few kinds of shape, which is all that a renderer has to draw."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from epiwidgets.charts.chart import (
    Axis,
    Band,
    Chart,
    ErrorBars,
    Handles,
    Heatmap,
    HLine,
    Layer,
    Line,
    Points,
    VLine,
)
from epiwidgets.charts.labels import GAP, place_labels
from epiwidgets.charts.scales import Kind, Scale, fit_scale, holds_dates, kind_of, places
from epiwidgets.charts.styles import NEUTRAL, Style

Role = Literal["line", "fan", "rule", "errors", "band", "bars", "points", "handles"]

# How opaque the filled roles are.
FILLS = {"band": 0.22, "bars": 0.6}
MARKED = ("points", "handles")

# The usual size of text, in pixels.
LETTER_WIDTH = 6.6
_ROW_HEIGHT = 16
_FEW_NAMES = 3


@dataclass(frozen=True, eq=False)
class Shape:
    """A path, an area or a set of markers. `drag(index, x, y)` takes places."""

    role: Role
    label: str
    x: np.ndarray
    y: np.ndarray
    style: Style
    drag: Callable[[int, float, float], object] | None = None
    drag_along: Literal["x", "y", ""] = ""


@dataclass(frozen=True)
class Caption:
    """Words on the chart, which start or end at their place."""

    text: str
    x: float
    y: float
    anchor: Literal["start", "end"]


@dataclass(frozen=True, eq=False)
class Grid:
    """A heatmap's cell centres, and its values scaled to run from 0 to 1."""

    label: str
    x: np.ndarray
    y: np.ndarray
    level: np.ndarray


@dataclass(frozen=True, eq=False)
class Picture:
    """A chart, ready to draw."""

    x: Scale
    y: Scale
    shapes: list[Shape]
    captions: list[Caption]
    grid: Grid | None
    has_legend: bool

    @property
    def legend(self) -> dict[str, list[Shape]]:
        """The shapes behind each legend entry."""
        entries: dict[str, list[Shape]] = {}
        for shape in self.shapes:
            if shape.label and self.has_legend:
                entries.setdefault(shape.label, []).append(shape)
        return entries


def margins(chart: Chart) -> dict[str, int]:
    """Return the pixels around the plot. An axis with a blank label needs fewer."""
    left = 64 if chart.y.label.strip() else 44
    return {"top": 8, "bottom": 24 if chart.x.label.isspace() else 42, "left": left, "right": 20}


def lay_out(
    chart: Chart,
    size: tuple[float, float] = (560, 300),
    adjust: Callable[[Scale, Scale], tuple[Scale, Scale]] | None = None,
) -> Picture:
    """Lay out a chart.

    Args:
        chart: The chart.
        size: Its width and height in pixels, with the margins. It decides which labels fit.
        adjust: May replace the fitted scales, to hold them still in a drag.
    """
    dates = any(holds_dates(layer.x) for layer in chart.layers if hasattr(layer, "x"))
    x_kind, y_kind = kind_of(chart.x, dates), kind_of(chart.y, False)
    placed = [(layer, *_placed(layer, x_kind, y_kind)) for layer in chart.layers]
    if y_kind == "log" and not any(np.isfinite(ys).any() for _, xs, ys in placed if xs.size):
        # With nothing above zero, a log axis would be blank.
        return lay_out(replace(chart, y=Axis(chart.y.label, percent=chart.y.percent)), size)
    ranged = [(xs, ys) for layer, xs, ys in placed if getattr(layer, "sets_range", True)]
    x = fit_scale(chart.x, x_kind, [xs for xs, _ in ranged], vertical=False)
    visible = [ys[..., (xs >= x.low) & (xs <= x.high)] if xs.size == ys.shape[-1] else ys
               for xs, ys in ranged]  # fmt: skip
    y = fit_scale(chart.y, y_kind, visible, vertical=True)
    if adjust:
        x, y = adjust(x, y)
    shapes: list[Shape] = []
    grid = None
    for layer, xs, ys in placed:
        if isinstance(layer, Heatmap):
            grid = _grid(layer, xs, ys)
        else:
            # Browsers drop a path that strays millions of pixels away.
            near = np.clip(ys, y.low - 100 * y.span, y.high + 100 * y.span)
            shapes += _shapes(layer, xs, near, x, y)
    edge = margins(chart)
    width = max(size[0] - edge["left"] - edge["right"], 40)
    height = max(size[1] - edge["top"] - edge["bottom"], 40)
    named = [each for each in placed if len(getattr(each[0], "names", ()))]
    if sum(len(xs) for _, xs, _ in named) > _FEW_NAMES:
        placed = [each for each in placed if not len(getattr(each[0], "names", ()))]
        captions, pointers = _crowd(named, x, y, (width, height))
        shapes.insert(0, pointers)
    else:
        captions = []
    captions += _captions(placed, x, y, LETTER_WIDTH / width, _ROW_HEIGHT / height)
    x, y = (
        replace(x, room=width / LETTER_WIDTH),
        replace(y, room=height / _ROW_HEIGHT, upright=True),
    )
    return Picture(x, y, shapes, captions, grid, chart.legend)


def _placed(layer: Layer, x_kind: Kind, y_kind: Kind) -> tuple[np.ndarray, np.ndarray]:
    if isinstance(layer, VLine):
        return places(layer.at, x_kind), np.empty(0)
    if isinstance(layer, HLine):
        return np.empty(0), places(layer.at, y_kind)
    if isinstance(layer, Band | ErrorBars):
        ends = [places(layer.low, y_kind), places(layer.high, y_kind)]
        if y_kind == "log":  # A lower end at zero lies below the chart; it is not unknown.
            ends[0] = np.where(np.asarray(layer.low, float) <= 0, -np.inf, ends[0])
        return places(layer.x, x_kind), np.stack(ends)
    return places(layer.x, x_kind), places(layer.y, y_kind)


def _shapes(layer: Layer, xs: np.ndarray, ys: np.ndarray, x: Scale, y: Scale) -> list[Shape]:
    assert not isinstance(layer, Heatmap)
    if isinstance(layer, VLine | HLine):
        return _rule(layer, xs, ys, x, y)

    def shape(role: Role, across: np.ndarray, up: np.ndarray) -> list[Shape]:
        return [Shape(role, layer.label, across.ravel(), up.ravel(), layer.style)]

    if isinstance(layer, Line):
        if ys.ndim == 1:
            return shape("line", xs, ys)
        gaps = np.full(len(ys), np.nan)
        return shape("fan", np.tile(np.append(xs, xs[-1]), len(ys)), np.column_stack([ys, gaps]))
    if isinstance(layer, Handles):

        def drag(index: int, across: float, up: float) -> object:
            return layer.on_drag(index, x.value(across), y.value(up))

        return [Shape("handles", layer.label, xs, np.clip(ys, y.low, y.high), layer.style, drag)]
    known = np.isfinite(xs) & np.isfinite(np.atleast_2d(ys)).all(axis=0)
    xs, ys = xs[known], ys[..., known]
    if isinstance(layer, Points):
        return shape("points", xs, ys)
    if isinstance(layer, Band):
        return shape("band", np.append(xs, xs[::-1]), np.append(ys[1], ys[0, ::-1]))
    if isinstance(layer, ErrorBars):
        return shape("errors", np.repeat(xs, 3), np.column_stack([*ys, np.full(len(xs), np.nan)]))
    half = 0.4 * (np.diff(xs).min() if len(xs) > 1 else 1)
    base = np.full(len(xs), y.low if y.kind == "log" else 0.0)
    corners = np.column_stack([xs - half, xs - half, xs + half, xs + half])
    return shape("bars", corners, np.column_stack([base, ys, ys, base]))


def _rule(rule: VLine | HLine, xs: np.ndarray, ys: np.ndarray, x: Scale, y: Scale) -> list[Shape]:
    upright = isinstance(rule, VLine)
    scale, at = (x, xs[0]) if upright else (y, ys[0])
    if not scale.low <= at <= scale.high:
        return []
    across = np.array([at, at] if upright else [x.low, x.high])
    up = np.array([y.low, y.high] if upright else [at, at])
    shapes = [Shape("rule", "", across, up, rule.style)]
    if move := rule.on_drag:

        def drag(index: int, across: float, up: float) -> object:
            return move(scale.value(across if upright else up))

        grip = [across[:1] + np.ptp(across) * 0.76, up[:1] + np.ptp(up) * 0.76]
        style = rule.style.but(marker="diamond")
        shapes.append(Shape("handles", "", grip[0], grip[1], style, drag, "x" if upright else "y"))
    return shapes


def _grid(heatmap: Heatmap, xs: np.ndarray, ys: np.ndarray) -> Grid:
    z = np.asarray(heatmap.z, float)
    known = z[np.isfinite(z)] if np.isfinite(z).any() else np.zeros(1)
    level = np.where(np.isfinite(z), (z - known.min()) / (np.ptp(known) or 1), 1.0)
    return Grid(heatmap.label, xs, ys, level)


def _crowd(
    named: list[tuple[Layer, np.ndarray, np.ndarray]], x: Scale, y: Scale, size: tuple[float, float]
) -> tuple[list[Caption], Shape]:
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
    ends = corner + pixel * np.array(lines)
    return captions, Shape("rule", "", ends[:, 0], ends[:, 1], NEUTRAL.but(dash="solid", width=0.7))


def _captions(
    placed: list[tuple[Layer, np.ndarray, np.ndarray]],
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
