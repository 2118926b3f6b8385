"""Lay a chart out as a few kinds of shape, which is all that a renderer has to draw."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from epiwidgets.charts.captions import LETTER_WIDTH, ROW_HEIGHT, Caption, place_captions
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
from epiwidgets.charts.scales import Kind, Scale, fit_scale, holds_dates, kind_of, places
from epiwidgets.charts.styles import NEUTRAL, Style

Role = Literal["line", "fan", "rule", "errors", "band", "bars", "points", "handles"]

# How opaque the filled roles are.
FILLS = {"band": 0.22, "bars": 0.6}
MARKED = ("points", "handles")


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
    # How far a pixel reaches along each axis.
    pixel: tuple[float, float]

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
    captions, pointers = place_captions(placed, x, y, (width, height))
    if pointers is not None:
        shapes.insert(
            0,
            Shape("rule", "", pointers[:, 0], pointers[:, 1], NEUTRAL.but(dash="solid", width=0.7)),
        )
    x, y = (
        replace(x, room=width / LETTER_WIDTH),
        replace(y, room=height / ROW_HEIGHT, upright=True),
    )
    return Picture(x, y, shapes, captions, grid, chart.legend, (x.span / width, y.span / height))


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
