"""Dotted lines at the levels that the model declares."""

import math
from collections.abc import Iterator

from ...model.functions import evaluate
from ...scene.frames.frame import Frame
from ...scene.state.scene import Scene
from ..canvas import Box, Canvas
from ..labels import Labels
from ..plot import Plot
from .overlay import Overlay, Painting

BESIDE_LEVEL = ((0, -1), (-1, -1), (0, 1), (-1, 1))
_BESIDE_TOP = ((1, 0), (-1, 0))


class Thresholds(Overlay):
    layer = "thresholds"

    def draw(self, painting: Painting) -> None:
        canvas, where, frame, _ = painting
        draw_thresholds(canvas, where.plot, frame, _axes(frame.scene))

    def label(self, painting: Painting) -> None:
        label_thresholds(
            painting.labels, painting.where.plot, painting.frame, _axes(painting.frame.scene)
        )


def _axes(scene: Scene) -> tuple[str, str]:
    return scene.plane.axes[0], scene.plane.axes[-1] if scene.plane_kind in (
        "plane",
        "lagged",
    ) else ""


def _lines(plot: Plot, frame: Frame, axes: tuple[str, str]) -> Iterator[tuple[Box, str]]:
    """Those in view, each as a box with no width or no height, and its label."""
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
            yield line, threshold.label


def draw_thresholds(canvas: Canvas, plot: Plot, frame: Frame, axes: tuple[str, str]) -> None:
    """`axes` names the variable across and the one upwards; either may be empty."""
    for line, _ in _lines(plot, frame, axes):
        ends = [(line.right, line.top), (line.left, line.bottom)]
        canvas.line(ends, canvas.theme.muted, 1.3, dash=3)


def label_thresholds(labels: Labels, plot: Plot, frame: Frame, axes: tuple[str, str]) -> None:
    theme, em = labels.canvas.look
    for line, text in _lines(plot, frame, axes):
        if text and line.width:
            labels.note(line.right - 3 * em, line.top, text, theme.muted, BESIDE_LEVEL)
        elif text:
            labels.note(line.left, line.top + 0.7 * em, text, theme.muted, _BESIDE_TOP)
