"""The state once in each period of the forcing."""

from collections.abc import Iterator

import numpy as np

from ...analysis.strobe import strobe_period, strobe_times
from ...model.typeset import figure
from ...scene.frames.frame import Frame
from ...solve.arrays import Floats
from ..canvas import Canvas
from ..legend import LegendEntry
from ..marks import symbol
from ..theme import Theme
from .overlay import Overlay, Painting

_FEW = 150  # marks, which can each have a rim
_MOST_TRACKS = 40


class Strobe(Overlay):
    """The layer that marks the trajectories and the cycles once in each period."""

    layer, legend_width = "strobe", 16

    def draw(self, painting: Painting) -> None:
        canvas, where, frame, _ = painting
        period, color = frame.scene.strobe_period, canvas.theme.ink
        if not period or where.diagram == "cobweb" or not frame.lead:
            return
        if (late := frame.late_strobe) is not None:
            spots = where.wrapping.copies(where.spots(late))
            canvas.dots(spots, color, 3, 0.85)
            return
        tracks = frame.tracks if "trajectories" in frame.scene.plane.layers else ()
        for track in sorted(tracks[-_MOST_TRACKS:], key=lambda track: track is frame.track):
            spots = where.wrapping.spots(where.at(track.run, strobe_times(period, track.run.t[-1])))
            _draw_marks(canvas, spots[1:], color, 1 if track is frame.track else 0.7)

    def draw_symbols(self, painting: Painting) -> None:
        canvas, where, frame, labels = painting
        period, is_shown = frame.scene.strobe_period, "cycles" in frame.scene.plane.layers
        if not (period and is_shown) or where.diagram == "cobweb":
            return
        for cycle in frame.findings.cycles or () if frame.is_forced else ():
            times = strobe_times(period, cycle.period - period / 2)
            for x, y in where.wrapping.copies(where.at(cycle, times)).tolist():
                if where.area.holds(x, y):
                    symbol(canvas, x, y, cycle.stability, canvas.theme.cycle, 0.9)
                    labels.keep_off(x, y, 0.5)

    def legend(self, frame: Frame, theme: Theme) -> Iterator[LegendEntry]:
        if period := strobe_period(frame.system):
            text = f"once a period: t = {figure(period, 3)}, {figure(2 * period, 3)}, …"
            yield LegendEntry(
                text, "none" if frame.scene.plane_kind == "cobweb" else "dot", theme.ink
            )


def _draw_marks(canvas: Canvas, spots: Floats, color: str, size: float) -> None:
    """Draws the dots of a strobe on a line. They are smaller if there are many."""
    spots = spots[np.isfinite(spots).all(axis=1)]
    if len(spots) <= _FEW:
        canvas.dots(spots, canvas.theme.paper, 10 * size)
    canvas.dots(spots, color, size * (7.5 if len(spots) <= _FEW else 3.5))
