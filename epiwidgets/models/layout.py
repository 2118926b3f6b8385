"""Where a flow diagram's boxes and arrows go. A point is a complex number: x + yj, y downwards."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from epiwidgets.models.flows import Flow

_ROW_GAP = 52
_BENDS = (0, 36, -36, 90, -90, 130, -130, 190, -190, 260, -260)
_ALONG = np.linspace(0, 1, 161)
_STUB = 40


@dataclass(frozen=True)
class Box:
    """A rectangle, by its centre and its size."""

    centre: complex
    size: complex

    def holds(self, points: np.ndarray, margin: float = 0) -> np.ndarray:
        """Say which points lie inside."""
        offset, half = points - self.centre, self.size / 2 + margin * (1 + 1j)
        return (abs(offset.real) <= half.real) & (abs(offset.imag) <= half.imag)

    @property
    def outline(self) -> np.ndarray:
        """Points spread over the rectangle, its corners among them."""
        across, down = np.linspace(-0.5, 0.5, 7), np.linspace(-0.5, 0.5, 3)
        return (
            self.centre + np.add.outer(across * self.size.real, 1j * down * self.size.imag).ravel()
        )


@dataclass(frozen=True, eq=False)
class Arrow:
    """A flow's path, and the room for its label."""

    path: np.ndarray
    label: Box


def place_boxes(
    names: Sequence[str], flows: Sequence[Flow], size: complex, gap: float
) -> dict[str, Box]:
    """Put each compartment one column after the first that feeds it, with infection in line."""
    links = [(f.source, f.target) for f in sorted(flows, key=lambda f: not f.infects)]
    fed = {target for source, target in links if source}
    cells: dict[str, tuple[int, int]] = {}
    for root in sorted(names, key=lambda name: name in fed):
        if root in cells:
            continue
        cells[root] = 0, max((row + 1 for _, row in cells.values()), default=0)
        queue = [root]
        for name in queue:
            for source, target in links:
                if source == name and target and target not in cells:
                    column, row = cells[name]
                    while (column + 1, row) in cells.values():
                        row += 1
                    cells[target] = column + 1, row
                    queue.append(target)
    pitch = size + complex(gap, _ROW_GAP)
    return {
        name: Box(complex(column * pitch.real, row * pitch.imag), size)
        for name, (column, row) in cells.items()
    }


def route_arrows(
    boxes: dict[str, Box], flows: Sequence[Flow], labels: Sequence[complex]
) -> list[Arrow]:
    """Give each flow in turn the straightest path, and a label of its size, that hit nothing."""
    arrows: dict[int, Arrow] = {}
    for n in sorted(range(len(flows)), key=lambda n: not (flows[n].source and flows[n].target)):
        source, target = (boxes[end] if end else None for end in (flows[n].source, flows[n].target))
        paths = _between(source, target) if source and target else _stubs(source, target)
        options = (
            Arrow(path, _beside(path, labels[n], along, side))
            for path in paths
            for along in (0.5, 0.3, 0.7)
            for side in ((-1, 1) if _descends(path) else (1, -1))
        )
        others, fewest = [*arrows.values()], np.inf
        for option in options:
            if (clashes := _clashes(option, boxes, others)) < fewest:
                arrows[n], fewest = option, clashes
            if not clashes:
                break
    return [arrows[n] for n in range(len(flows))]


def _between(source: Box, target: Box) -> list[np.ndarray]:
    start, end = source.centre, target.centre
    sideways = 1j * (end - start) / abs(end - start)
    paths = [
        start + _ALONG * (end - start) + 2 * _ALONG * (1 - _ALONG) * bend * sideways
        for bend in _BENDS
    ]
    return [path[~source.holds(path) & ~target.holds(path, 2)] for path in paths]


def _stubs(source: Box | None, target: Box | None) -> list[np.ndarray]:
    """Return short paths out of a box, or into it."""
    box = source or target
    assert box is not None
    paths = []
    for direction in (1j, -1j, 1, -1) if source else (-1, -1j, 1j, 1):
        upright = not direction.real
        edge = (box.size.imag if upright else box.size.real) / 2 + 2
        for shift in (0, 0.3, -0.3) if upright else (0,):
            path = box.centre + shift * box.size.real + direction * (edge + _STUB * _ALONG[::8])
            paths.append(path if source else path[::-1])
    return paths


def _descends(path: np.ndarray) -> bool:
    """A label above a branch that runs down to the right would seem to be the main line's."""
    course = path[-1] - path[0]
    return bool(course.real > 1 and course.imag > 1)


def _beside(path: np.ndarray, size: complex, along: float, side: int) -> Box:
    at = int(along * len(path))
    away = -1j * side * (path[at + 1] - path[at - 1]) / abs(path[at + 1] - path[at - 1])
    reach = (abs(away.real) * size.real + abs(away.imag) * size.imag) / 2 + 4
    return Box(path[at] + away * reach, size)


def _clashes(arrow: Arrow, boxes: dict[str, Box], others: list[Arrow]) -> float:
    clashes, label = 0.0, arrow.label.outline
    for box in boxes.values():
        # An arrow that stops just short of another box would seem to lead there.
        own = box.holds(arrow.path[[0, -1]], 6).any()
        clashes += 4 * (not own and box.holds(arrow.path, 12).any()) + 2 * box.holds(label, 1).any()
    for other in others:
        # Crossing another arrow is tolerable. Running along it is not.
        near = (abs(arrow.path[::4, None] - other.path[None, ::2]) < 5).any(axis=1).mean()
        clashes += 0.5 * (near > 0) + 4 * (near > 0.3)
        clashes += other.label.holds(arrow.path, 1).any() + arrow.label.holds(other.path, 1).any()
        clashes += 2 * other.label.holds(label).any()
    return clashes
