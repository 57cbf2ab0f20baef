"""Dotted lines at the levels that the model declares."""

import math
from collections.abc import Iterator

import numpy as np

from ...model.functions import evaluate
from ...model.model import Threshold
from ...scene.frames.frame import Frame
from ...scene.state.scene import Scene
from ...solve.arrays import Floats, floats
from ..canvas import PLAIN, Canvas
from ..labels import Labels
from ..plot import Plot
from .overlay import Overlay, Painting

_BESIDE_LEVEL, _BESIDE_VERTICAL = ((0, -1), (0, 1)), ((1, 0), (-1, 0))
_SPOTS = np.linspace(0.04, 0.9, 12)  # shares of a line, from its right or upper end


class Thresholds(Overlay):
    """The layer of the model's thresholds, with their labels."""

    layer = "thresholds"

    def draw(self, painting: Painting) -> None:
        canvas, where, frame, labels = painting
        draw_thresholds(canvas, where.plot, frame, _axes(frame.scene), canvas.theme.muted)
        add_thresholds(labels, where.plot, frame, _axes(frame.scene))

    def label(self, painting: Painting) -> None:
        canvas, where, frame, labels = painting
        label_thresholds(labels, where.plot, frame, _axes(frame.scene), canvas.theme.muted)


def _axes(scene: Scene) -> tuple[str, str]:
    return scene.plane.axes[0], scene.plane.axes[-1] if scene.plane_kind in (
        "plane",
        "lagged",
    ) else ""


def _lines(plot: Plot, frame: Frame, axes: tuple[str, str]) -> Iterator[tuple[Threshold, Floats]]:
    """Yields the thresholds in view, each with the ends of its line."""
    box, scene = plot.box, frame.scene
    for threshold in scene.model.thresholds if "thresholds" in scene.plane.layers else ():
        level = evaluate(threshold.at, scene.values)
        if threshold.variable not in axes or not math.isfinite(level):
            continue
        if threshold.variable == axes[0]:
            line = box._replace(left=plot.x(level), right=plot.x(level))
        else:
            line = box._replace(top=plot.y(level), bottom=plot.y(level))
        if box.grown(1).holds(line.left, line.bottom):
            yield threshold, floats([(line.right, line.top), (line.left, line.bottom)])


def draw_thresholds(
    canvas: Canvas, plot: Plot, frame: Frame, axes: tuple[str, str], color: str
) -> None:
    """Draws a dotted line for each threshold in view.

    `axes` names the horizontal variable and the vertical one; either may be empty.
    """
    for _, ends in _lines(plot, frame, axes):
        canvas.line(ends, color, 1.3, dash=3)


def add_thresholds(labels: Labels, plot: Plot, frame: Frame, axes: tuple[str, str]) -> None:
    for threshold, ends in _lines(plot, frame, axes):
        labels.add_curve(threshold, [ends])


def label_thresholds(
    labels: Labels, plot: Plot, frame: Frame, axes: tuple[str, str], color: str
) -> None:
    for threshold, (first, last) in _lines(plot, frame, axes):
        if threshold.label:
            spots = first + np.outer(_SPOTS, last - first)
            sides = _BESIDE_VERTICAL if threshold.variable == axes[0] else _BESIDE_LEVEL
            labels.put_along(threshold, spots, [(threshold.label, color, PLAIN)], sides=sides)
