"""Still charts as SVG, for pages and saved notebooks.

Every explorer's output carries one, and a full report hundreds, so this needs no plotting library
and takes milliseconds.
"""

import base64
from collections.abc import Sequence
from html import escape

import numpy as np

from epiwidgets.charts import styles
from epiwidgets.charts.captions import LETTER_WIDTH
from epiwidgets.charts.chart import Chart
from epiwidgets.charts.picture import (
    FILLS,
    MARKED,
    Grid,
    Picture,
    Shape,
    lay_out,
    margins,
)

_DASHES = {"solid": "none", "dashed": "8 5", "dotted": "2 4", "dash_dotted": "9 4 2 4"}
# Each marker as a path from its centre.
_MARKERS = {
    "circle": "m-2.8 0a2.8 2.8 0 1 0 5.6 0a2.8 2.8 0 1 0-5.6 0",
    "square": "m-2.4-2.4h4.8v4.8h-4.8z",
    "diamond": "m0-4l2.8 4-2.8 4-2.8-4z",
    "triangle-up": "m0-3.6l3.2 5.6h-6.4z",
    "triangle-down": "m0 3.6l3.2-5.6h-6.4z",
    "cross": "m-1-3h2v2h2v2h-2v2h-2v-2h-2v-2h2z",
}
_TEXT_ROW = 18


def to_svg(
    charts: Sequence[Chart], *, columns: int = 1, width: int = 720, height: int = 340
) -> str:
    """Draw charts in a grid on white. `width` is of the whole, `height` of a usual row."""
    parts, top = [], 0.0
    for first in range(0, len(charts), columns):
        row = charts[first : first + columns]
        row_height = height * max(chart.height for chart in row)
        for column, chart in enumerate(row):
            panel = _panel(chart, width / columns, row_height)
            left = column * width / columns
            parts.append(f'<g transform="translate({left:g} {top:g})">{panel}</g>')
        top += row_height
    summary = escape(" ".join(chart.summary for chart in charts))
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{top:g}" '
        f'viewBox="0 0 {width} {top:g}" role="img" aria-label="{summary}" '
        'font-family="system-ui,sans-serif" font-size="12" fill="#333">'
        f'<rect width="{width}" height="{top:g}" fill="#fff"/>{"".join(parts)}</svg>'
    )


def as_image(svg: str, description: str) -> str:
    """Wrap SVG as an HTML image, which survives the sanitisers of notebook viewers."""
    encoded = base64.b64encode(svg.encode()).decode()
    return (
        f'<img alt="{escape(description)}" style="max-width:100%" '
        f'src="data:image/svg+xml;base64,{encoded}">'
    )


def swatches(picture: Picture) -> dict[str, str]:
    """Return each legend entry's sample, drawn in a box of 26 by 12."""
    found = {
        label: "".join(_swatch(shape) for shape in shapes)
        for label, shapes in picture.legend.items()
    }
    if picture.grid:
        found[picture.grid.label] = "".join(
            f'<rect x="{5 * n}" width="5" height="12" fill="{colour}"/>'
            for n, colour in enumerate(styles.RAMP)
        )
    return found


def _swatch(shape: Shape) -> str:
    if shape.role in FILLS:
        return _draw(shape, np.array([2, 24, 24, 2]), np.array([1, 1, 11, 11]))
    if shape.role in MARKED:
        return _draw(shape, np.array([13]), np.array([6]))
    if shape.role == "errors":
        return _draw(shape, np.array([13, 13]), np.array([0, 12]))
    return _draw(shape, np.array([0, 26]), np.array([6, 6]))


def _panel(chart: Chart, width: float, height: float) -> str:
    picture, edge = lay_out(chart, (width, height - 2 * _TEXT_ROW)), margins(chart)
    parts, top = [], 6.0
    if chart.title:
        parts.append(_text(chart.title, 10, top + 12, 'font-weight="600" font-size="13"'))
        top += _TEXT_ROW
    left = 10.0
    for label, swatch in swatches(picture).items():
        needed = 42 + LETTER_WIDTH * len(label)
        if left > 10 and left + needed > width:
            left, top = 10, top + _TEXT_ROW
        parts.append(f'<g transform="translate({left:g} {top + 3:g})">{swatch}</g>')
        parts.append(_text(label, left + 30, top + 13))
        left += needed
    top += _TEXT_ROW + 6 if left > 10 else 6
    plot = _plot(
        picture, width - edge["left"] - edge["right"], max(height - top - edge["bottom"], 40)
    )
    return "".join(parts) + f'<g transform="translate({edge["left"]} {top:g})">{plot}</g>'


def _plot(picture: Picture, width: float, height: float) -> str:
    x, y = picture.x, picture.y

    def across(place: np.ndarray | float) -> np.ndarray:
        return (np.asarray(place) - x.low) / x.span * width

    def up(place: np.ndarray | float) -> np.ndarray:
        return (y.high - np.asarray(place)) / y.span * height

    grid = "".join(f"M{across(at):.1f} 0v{height:g}" for at in x.ticks)
    grid += "".join(f"M0 {up(at):.1f}h{width:g}" for at in y.ticks)
    inside = [_draw(shape, across(shape.x), up(shape.y)) for shape in picture.shapes]
    if picture.grid:
        inside.insert(0, _cells(picture.grid, across(picture.grid.x), up(picture.grid.y)))
    for caption in picture.captions:
        at = across(caption.x) + (6 if caption.anchor == "start" else -6)
        halo = f'text-anchor="{caption.anchor}" stroke="#fff" stroke-width="3" paint-order="stroke"'
        inside.append(_text(caption.text, at, up(caption.y) + 4, f'font-size="11" {halo}'))
    middle = 'text-anchor="middle"'
    return "".join(
        [
            f'<path d="{grid}" stroke="#e4e4e4" fill="none"/>',
            f'<path d="M0 0v{height:g}h{width:g}" stroke="#777" fill="none"/>',
            f'<svg width="{width:g}" height="{height:g}">{"".join(inside)}</svg>',
            *(_text(label, across(at), height + 16, middle) for at, label in x.ticks.items()),
            *(_text(label, -6, up(at) + 4, 'text-anchor="end"') for at, label in y.ticks.items()),
            _text(x.label, width / 2, height + 34, middle),
            _text(y.label, -height / 2, -48, f'{middle} transform="rotate(-90)"'),
        ]
    )


def _text(words: str, x: np.ndarray | float, y: np.ndarray | float, attributes: str = "") -> str:
    return f'<text x="{x:.1f}" y="{y:.1f}" {attributes}>{escape(words)}</text>'


def _draw(shape: Shape, xs: np.ndarray, ys: np.ndarray) -> str:
    style = shape.style
    known = np.isfinite(xs) & np.isfinite(ys)
    points = [
        f"{x:.1f} {y:.1f}" for x, y in zip(xs[known].tolist(), ys[known].tolist(), strict=True)
    ]
    if shape.role in MARKED:
        path = "".join(f"M{point}{_MARKERS[style.marker]}" for point in points)
        paint = f'fill="{"none" if style.hollow else style.colour}" stroke="{style.colour}"'
    else:
        joined = np.append(False, known[:-1])[known] if known.size else known
        path = "".join(("L" if on else "M") + at for on, at in zip(joined, points, strict=True))
        paint = (
            f'fill="{style.colour}" fill-opacity="{FILLS[shape.role]}"'
            if shape.role in FILLS
            else f'fill="none" stroke="{style.colour}" stroke-width="{style.width}" '
            f'stroke-dasharray="{_DASHES[style.dash]}"'
        )
    return f'<path d="{path}" {paint} opacity="{style.opacity}"/>'


def _cells(grid: Grid, xs: np.ndarray, ys: np.ndarray) -> str:
    ramp = np.array([list(bytes.fromhex(colour[1:])) for colour in styles.RAMP])
    stops = np.linspace(0, 1, len(ramp))
    wide, tall = abs(xs[1] - xs[0]), abs(ys[1] - ys[0])
    levels, parts = np.round(grid.level * 24) / 24, []
    for level in np.unique(levels):
        colour = bytes(round(np.interp(level, stops, channel)) for channel in ramp.T).hex()
        path = "".join(
            f"M{xs[column] - wide / 2:.1f} {ys[row] - tall / 2:.1f}"
            f"h{wide:.1f}v{tall:.1f}h{-wide:.1f}z"
            for row, column in np.argwhere(levels == level)
        )
        parts.append(f'<path d="{path}" fill="#{colour}" stroke="#{colour}"/>')
    return "".join(parts)
