"""A model's flow diagram, as SVG."""

from __future__ import annotations

from dataclasses import dataclass
from html import escape
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from epiwidgets.models.layout import Arrow, Box, place_boxes, route_arrows
from epiwidgets.models.notation import Notation
from epiwidgets.models.parameters import symbol_for
from epiwidgets.models.structure import structure_of

if TYPE_CHECKING:
    from epiwidgets.models.compartments import Model

_INFECTED = "#d55e00"
_LETTER, _LINE = 6.6, 15
_LONGEST_RATE = 22


@dataclass(frozen=True, repr=False)
class Diagram:
    """Boxes and arrows. Infections, and the compartments that carry them, are coloured.

    Attributes:
        html: An inline picture that takes the page's text colour, so it suits any theme.
        description: The same in words.
    """

    html: str
    description: str

    @property
    def svg(self) -> str:
        """The picture on its own: dark on white, since a file cannot see the page."""
        return self.html.replace('style="', 'style="color:#222;background:#fff;', 1)

    def save(self, path: str | Path) -> None:
        """Write the picture to an SVG file."""
        Path(path).write_text(self.svg, encoding="utf-8")

    def __repr__(self) -> str:
        return self.description

    def _repr_html_(self) -> str:
        return self.html

    def _repr_svg_(self) -> str:
        return self.svg


def diagram_of(model: Model) -> Diagram:
    """Draw a box for each compartment and an arrow for each flow."""
    structure, notation = structure_of(model), Notation(model, latex=False)
    flows, names = structure.flows, model.compartments
    rates = [notation.write(rate) for rate in notation.rates or []] or [""] * len(flows)
    labels = [
        (flow.name, rate if len(rate) <= _LONGEST_RATE else "")
        for flow, rate in zip(flows, rates, strict=True)
    ]
    sizes = [
        complex(_LETTER * max(map(len, each)), _LINE * sum(map(bool, each))) for each in labels
    ]
    box = complex(max(72, _LETTER * max(map(len, names.values())) + 12), 50)
    gap = max(56, *(size.real + 18 for size in sizes))
    boxes = place_boxes(list(names), flows, box, gap)
    arrows = route_arrows(boxes, flows, sizes)
    shapes = [_box(boxes[name], name, names[name], name in structure.infected) for name in names]
    for flow, arrow, label in zip(flows, arrows, labels, strict=True):
        shapes.append(_arrow(arrow, *label, infects=flow.infects))
    moves = [
        f"{flow.name or 'flow'}: {names.get(flow.source or '', 'outside')} → "
        f"{names.get(flow.target or '', 'outside')}" + (f", at {rate}" if rate else "")
        for flow, rate in zip(flows, rates, strict=True)
    ]
    description = f"Flow diagram of {type(model).__name__}. {'; '.join(moves)}."
    points = np.concatenate([
        *(box.outline for box in boxes.values()),
        *(part for arrow in arrows for part in (arrow.path, arrow.label.outline)),
    ])  # fmt: skip
    left, top = points.real.min() - 8, points.imag.min() - 8
    width, height = np.ptp(points.real) + 16, np.ptp(points.imag) + 16
    picture = (
        f'<svg xmlns="http://www.w3.org/2000/svg" role="img" '
        f'style="max-width:100%;min-width:{0.75 * width:.0f}px;height:auto" '
        f'aria-label="{escape(description)}" width="{width:.0f}" height="{height:.0f}" '
        f'viewBox="{left:.0f} {top:.0f} {width:.0f} {height:.0f}" fill="currentColor" '
        f'font-family="sans-serif" font-size="12" text-anchor="middle">{"".join(shapes)}</svg>'
    )
    return Diagram(picture, description)


def _box(box: Box, name: str, words: str, infected: bool) -> str:
    corner, colour = box.centre - box.size / 2, _INFECTED if infected else "currentColor"
    named = words != name
    return (
        f'<rect x="{corner.real:.1f}" y="{corner.imag:.1f}" width="{box.size.real:.1f}" '
        f'height="{box.size.imag:.1f}" rx="7" fill="{colour}" stroke="{colour}" stroke-width="1.4" '
        f'fill-opacity="{0.16 if infected else 0.06}"/>'
        + _text(
            box.centre + (-1j if named else 6j),
            symbol_for(name),
            'font-size="17" font-weight="bold"',
        )
        + (_text(box.centre + 16j, words) if named else "")
    )


def _arrow(arrow: Arrow, name: str, rate: str, *, infects: bool) -> str:
    path, colour = arrow.path, _INFECTED if infects else "currentColor"
    tip = path[-1]
    heading = (tip - path[-3]) / abs(tip - path[-3])
    shaft = path[abs(path - tip) > 7]
    line = [*shaft[:: max(len(shaft) // 24, 1)], tip - 7 * heading]
    head = [tip, tip - (10 + 4.5j) * heading, tip - (10 - 4.5j) * heading]
    lines = [
        (words, style) for words, style in ((name, ""), (rate, 'font-style="italic"')) if words
    ]
    first = arrow.label.centre + 1j * (4 - _LINE * (len(lines) - 1) / 2)
    return (
        f'<polyline points="{_points(line)}" fill="none" stroke="{colour}" stroke-width="1.7"/>'
        f'<polygon points="{_points(head)}" fill="{colour}"/>'
        + "".join(_text(first + 1j * _LINE * n, *each) for n, each in enumerate(lines))
    )


def _points(points: list[complex]) -> str:
    return " ".join(f"{point.real:.1f},{point.imag:.1f}" for point in points)


def _text(at: complex, words: str, style: str = "") -> str:
    return f'<text x="{at.real:.1f}" y="{at.imag:.1f}" {style}>{escape(words)}</text>'
