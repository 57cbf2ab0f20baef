"""Where a variable does not change; with one variable, the graph of its growth."""

from collections.abc import Iterator

import numpy as np

from ...analysis.geometry import clipped, pieces
from ...model.names import pretty
from ...scene.frames.frame import Frame, growth_curve
from ...scene.state.switches import nullcline_switch
from ...solve.arrays import Floats, floats
from ...solve.periodicity import angles
from ..canvas import Canvas, joined
from ..colors import color_of
from ..legend import LegendEntry
from ..plot import Plot
from ..theme import Theme
from ..wrapping import Wrapping
from .overlay import Overlay, Painting


class Nullclines(Overlay):
    """The layer of the nullclines, or of the growth curve for one variable."""

    layer, legend_width = "nullclines", 16

    def draw(self, painting: Painting) -> None:
        canvas, where, frame, labels = painting
        labels.prefer_to_avoid(draw_nullclines(canvas, where.plot, frame, 1), 0.8)

    def legend(self, frame: Frame, theme: Theme) -> Iterator[LegendEntry]:
        scene = frame.scene
        for name in scene.plane.axes if scene.plane_kind == "plane" else ():
            yield LegendEntry(
                f"d{pretty(name)}/dt = 0",
                "line",
                color_of(theme, scene.model, scene.axis(name).source),
                switch=nullcline_switch(scene, name),
            )


def draw_nullclines(canvas: Canvas, plot: Plot, frame: Frame, opacity: float) -> list[Floats]:
    if not (cut := frame.cut):
        return [_draw_growth(canvas, plot, frame, opacity)]
    drawn = []
    for index, found in zip(cut.pair, cut.nullclines, strict=True):
        if not nullcline_switch(frame.scene, frame.scene.model.variables[index]).is_on(frame.scene):
            continue
        lines = [plot.pixels(line) for line in found]
        canvas.line(joined(lines), color_of(canvas.theme, frame.scene.model, index), 2.4, opacity)
        drawn += lines
    return drawn


def _draw_growth(canvas: Canvas, plot: Plot, frame: Frame, opacity: float) -> Floats:
    """Draws the growth curve of one variable, broken at any pole, and returns it in pixels."""
    if frame.scene.plane_kind == "cobweb" and frame.scene.strobe_period:
        graph = np.empty((0, 2)) if frame.period_map is None else frame.period_map
    else:
        graph = growth_curve(frame.scene, frame.system, frame.time)
    line, box = plot.pixels(graph), plot.box
    if frame.period_map is not None:  # that of an angle is a circle map
        circles = Wrapping.of(plot, angles(frame.system)).circles[1:]
        line = Wrapping(plot, circles).line(line, every_turn=True)
    sides = np.sign(line[:, 1] - np.clip(line[:, 1], box.top, box.bottom))
    line = np.insert(line, np.flatnonzero(sides[1:] * sides[:-1] < 0) + 1, np.nan, axis=0)
    room = box.grown(0.3 * canvas.em)
    parts = (
        clipped(part, floats(room[:2]), floats(room[2:]))
        for part in pieces(line, np.isfinite(line.sum(axis=1)))
    )
    canvas.line(
        joined(inside for part in parts for inside in part),
        color_of(canvas.theme, frame.scene.model, 0),
        3,
        opacity,
    )
    return line
