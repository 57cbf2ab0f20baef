"""The phase line under the graph of growth, with its arrows."""

import numpy as np

from ...scene.frames.frame import Frame
from ...scene.state.scene import Scene
from ...solve.arrays import floats, stretches
from ..canvas import Canvas, separate
from ..colors import color_of
from ..marks import heads
from ..projection import Projection
from .overlay import Overlay, Painting


class PhaseLine(Overlay):
    """The layer of the phase line, for a flow of one variable."""

    def applies(self, scene: Scene) -> bool:
        return scene.plane_kind == "phase line"

    def draw(self, painting: Painting) -> None:
        canvas, where, frame, _ = painting
        box, theme, zero = where.plot.box, canvas.theme, float(where.plot.y(0))
        canvas.line([[box.left, where.baseline], [box.right, where.baseline]], theme.run, 1.8)
        if box.top <= zero <= box.bottom:
            canvas.line([[box.left, zero], [box.right, zero]], theme.field, 1.3)
        if "equilibria" in frame.scene.plane.layers and frame.findings.equilibria:
            feet = where.spots(floats([point.state for point in frame.findings.equilibria]))
            tops = np.column_stack([feet[:, 0], np.full(len(feet), max(zero, box.top))])
            canvas.line(separate(feet, tops), theme.field, 1.3, dash=3.5)
        if "field" in frame.scene.plane.layers:
            _draw_arrows(canvas, where, frame)


def _draw_arrows(canvas: Canvas, where: Projection, frame: Frame) -> None:
    """Draws the phase line's arrows, spread over each stretch of one direction."""
    states = frame.scene.plane_window.point(np.linspace(0, 1, 400)[:, None])
    signs, places = np.sign(frame.system.rates(states, frame.time)[:, 0]), where.spots(states)
    for sign in (1.0, -1.0):
        for part in stretches(signs == sign):
            first, last = places[[part.start, part.stop - 1]]
            room = (last[0] - first[0]) / canvas.em
            count = max(round(room / 7), 1 if room > 2 else 0)
            middles = first + np.outer((np.arange(count) + 0.5) / max(count, 1), last - first)
            heads(
                canvas,
                middles,
                np.tile([sign, 0], (count, 1)),
                color_of(canvas.theme, frame.scene.model, 0),
                1.45,
            )
