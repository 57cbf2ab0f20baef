"""What a picture holds that its labels must keep off, or could be taken to speak of."""

from collections.abc import Hashable, Sequence
from functools import cached_property

import numpy as np

from ..solve.arrays import Floats
from .canvas import Box, joined

_MOST_SAMPLES = 6000  # of a curve; a longer one fills its plot, and coarser samples will do


def gaps_to(box: Box, points: Floats) -> Floats:
    """The distance from a box to each point, which is 0 inside it."""
    x, y = points.T
    across = np.maximum(np.maximum(box.left - x, x - box.right), 0)
    gaps: Floats = np.hypot(across, np.maximum(np.maximum(box.top - y, y - box.bottom), 0))
    return gaps


def sampled(lines: Sequence[Floats], box: Box, spacing: float) -> Floats:
    """Points on those parts of the lines that lie in a box, about `spacing` apart or closer."""
    points = np.clip(joined(lines), np.subtract(box[:2], 1), np.add(box[2:], 1))
    steps = np.abs(np.diff(points, axis=0, prepend=points[:1])).sum(axis=1)
    gone = np.cumsum(np.fmax(steps, 1e-3))  # a break takes no length
    marks = np.arange(0, gone[-1], max(spacing, gone[-1] / _MOST_SAMPLES))
    between = np.column_stack([np.interp(marks, gone, part) for part in points.T])
    samples = np.vstack([between, points[:: 1 + len(points) // 100]])
    inside: Floats = samples[box.holds(*samples.T)]
    return inside


class Curve:
    """Lines that have a label, in pixels."""

    def __init__(self, lines: Sequence[Floats], box: Box, spacing: float) -> None:
        self.lines, self._box, self._spacing = lines, box, spacing

    @cached_property
    def samples(self) -> Floats:
        return sampled(self.lines, self._box, self._spacing)


class Obstacles:
    """The points and curves that have labels, the boxes to keep off, and all other ink."""

    def __init__(self) -> None:
        self.points: list[tuple[float, float]] = []
        self.curves: dict[Hashable, Curve] = {}  # by what they show
        self.boxes: list[Box] = []
        self.ink: list[tuple[Sequence[Floats], float]] = []  # lines, and their weight

    def copy(self) -> "Obstacles":
        twin = Obstacles()
        twin.points, twin.boxes, twin.ink = [*self.points], [*self.boxes], [*self.ink]
        twin.curves = {**self.curves}
        return twin

    def ink_in_cells(self, box: Box, cell: float) -> Floats:
        """The weight of the ink in each square of a grid over a box."""
        cells = np.zeros((int(box.height / cell) + 1, int(box.width / cell) + 1))
        for lines, weight in self.ink:
            samples = sampled([line[:600] for line in lines[:8]], box, cell / 2)
            columns, rows = ((samples - box[:2]) / cell).astype(int).T
            cells[rows, columns] += weight
        return cells
