"""The data as a dotted path in the plane, or as each generation against the one before."""

from collections.abc import Iterator

import numpy as np

from ...data.dataset import paired
from ...scene.frames.frame import Frame
from ...scene.state.scene import Scene
from ...scene.state.switches import DATA
from ...solve.arrays import Floats
from ..canvas import Canvas
from ..legend import LegendEntry
from ..observations import draw_points
from ..projection import Projection
from ..theme import Theme
from .overlay import Overlay, Painting

_COLOR = 3  # of the theme's series, which neither axis has
_MOST_JOINED = 2000


def _rows(scene: Scene) -> Floats:
    """The data as rows of a time, a horizontal value and a vertical value."""
    assert scene.data
    rows = paired(scene.data, scene.plane.axes[0], scene.plane.axes[-1])
    if scene.plane_kind == "plane":
        return rows
    steps = rows[:, 0] / (scene.strobe_period or 1)
    if scene.strobe_period:
        is_strobed = np.isclose(steps, np.round(steps))
        rows, steps = rows[is_strobed], steps[is_strobed]
    k = np.flatnonzero(np.isclose(np.diff(steps), 1))
    return np.column_stack([rows[k, :2], rows[k + 1, 1]])


class DataPath(Overlay):
    """The layer that shows the data in the plane or the cobweb."""

    curve = DATA
    legend_width = 5

    def applies(self, scene: Scene) -> bool:
        is_tied = scene.data is not None and set(scene.plane.axes) <= set(scene.data.observed)
        return is_tied and scene.plane_kind in ("plane", "cobweb")

    def draw(self, painting: Painting) -> None:
        canvas, where, frame, labels = painting
        spots, color = where.plot.pixels(_rows(frame.scene)[:, 1:]), canvas.theme.color(_COLOR)
        if where.diagram == "plane" and 1 < len(spots) <= _MOST_JOINED:
            canvas.line(spots, color, 1.7, dash=3)
            labels.prefer_to_avoid([spots], 2)
        draw_points(canvas, spots, color)

    def legend(self, frame: Frame, theme: Theme) -> Iterator[LegendEntry]:
        yield LegendEntry("data", "square", theme.color(_COLOR))


def draw_data_cursor(canvas: Canvas, where: Projection, scene: Scene, time: float) -> None:
    """Draws a ring round the data point that is nearest to a time."""
    if DataPath().applies(scene) and len(rows := _rows(scene)) and time <= 1.05 * rows[-1, 0]:
        moment, *place = rows[abs(rows[:, 0] - time).argmin()]
        ((x, y),) = where.plot.pixels(np.array([place])).tolist()
        if where.area.holds(x, y):
            color, side = (
                canvas.theme.color(_COLOR),
                1 if x < where.area.right - 7 * canvas.em else -1,
            )
            canvas.disc(x, y, 8, rim=color)
            canvas.text(
                x + side * 0.8 * canvas.em,
                y - 0.8 * canvas.em,
                scene.time_text(moment),
                color,
                align=(1 - side) / 2,
            )
