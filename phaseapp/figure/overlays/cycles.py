"""Limit cycles, and the periodic orbits of maps."""

from collections.abc import Iterator

import numpy as np

from ...analysis.cycles.planar import is_planar
from ...analysis.results import Cycle
from ...analysis.strobe import strobe_times
from ...scene.frames.frame import Frame
from ...solve.arrays import Floats
from ...solve.periodicity import angles
from ...solve.tolerances import SAME_CURVE
from ..canvas import PLAIN, separate
from ..labels import Line
from ..legend import LegendEntry
from ..marks import Arrowheads, dash_for, symbol
from ..projection import Projection
from ..theme import Theme
from .overlay import Overlay, Painting

CYCLE_WIDTH = 4.0
_MOST_LABELLED = 5


class Cycles(Overlay):
    """The layer of cycles, solid if they are stable and dashed if not."""

    layer, legend_width = "cycles", 8

    def draw(self, painting: Painting) -> None:
        canvas, where, frame, labels = painting
        if where.period:
            return
        color, is_map, drawn = canvas.theme.cycle, frame.scene.model.kind == "map", []
        for cycle in frame.findings.cycles or ():
            is_chosen, is_stable = cycle is frame.chosen, cycle.stability == "stable"
            if where.diagram == "cobweb" and cycle.period > 2 and not (is_stable or is_chosen):
                continue  # a chaotic map has dozens of unstable orbits
            line, dash = cycle_line(where, frame, cycle), dash_for(cycle.stability)
            drawn.append(line)
            if is_chosen:
                canvas.line(line, color, 11, 0.25)
            if not is_map:
                # Beyond the plane there can be many unstable ones, which cross each other.
                width = CYCLE_WIDTH if is_stable or is_planar(frame.scene.model) else 2
                canvas.line(line, color, width, dash=1.3 * dash)
                continue
            if where.diagram == "cobweb":
                canvas.line(line, color, 2.6 if is_stable else 1.6, dash=dash)
            for x, y in line[1 :: 2 if where.diagram == "cobweb" else 1].tolist():
                if where.area.holds(x, y):
                    symbol(canvas, x, y, cycle.stability, color, 0.7)
        if not is_map and where.diagram != "phase line":
            Arrowheads(canvas, where.area).along(drawn, color, 1.4, 2)
        labels.prefer_to_avoid(drawn, 2.5)

    def draw_symbols(self, painting: Painting) -> None:
        canvas, _, frame, labels = painting
        for cycle, x, y in _fixed_points(painting):
            if cycle is frame.chosen:
                canvas.dots(np.array([[x, y]]), canvas.theme.cycle, 30, 0.3)
            symbol(canvas, x, y, cycle.stability, canvas.theme.cycle)
            labels.avoid(x, y)

    def label(self, painting: Painting) -> None:
        for cycle, x, y in _fixed_points(painting)[:_MOST_LABELLED]:
            line: Line = f"{cycle.stability} cycle", painting.canvas.theme.cycle, PLAIN
            painting.labels.put(x, y, [line], about=cycle, leads=3)

    def legend(self, frame: Frame, theme: Theme) -> Iterator[LegendEntry]:
        for stability in sorted({cycle.stability for cycle in frame.findings.cycles or ()}):
            is_point = frame.scene.model.kind == "map" or frame.scene.plane_kind == "cobweb"
            sample = stability if is_point else "line"
            yield LegendEntry(f"{stability} cycle", sample, theme.cycle, 3.2, dash_for(stability))


def _fixed_points(painting: Painting) -> list[tuple[Cycle, float, float]]:
    """The cycles of a forced flow, with their places in the cobweb of its period map."""
    _, where, frame, _ = painting
    cycles = frame.findings.cycles or () if where.period else ()
    placed = ((c, spot) for c in cycles for spot in cycle_line(where, frame, c)[::3].tolist())
    return [(cycle, x, y) for cycle, (x, y) in placed if where.area.holds(x, y)]


def cycle_line(where: Projection, frame: Frame, cycle: Cycle) -> Floats:
    model = frame.scene.model
    if where.period:
        spots = where.at(cycle, strobe_times(where.period, cycle.period - where.period / 2))
        return separate(spots, spots)
    if where.diagram == "phase line":
        turns, box = angles(frame.system), where.plot.box
        line = where.spots(np.array([cycle.low, cycle.high]))
        goes_round = turns and cycle.high[0] - cycle.low[0] > turns[0] * (1 - SAME_CURVE)
        return np.column_stack([[box.left, box.right], line[:, 1]]) if goes_round else line
    if where.wrapping.circles:
        return where.wrapping.line(where.spots(cycle.points), every_turn=True)
    if is_planar(model):
        return where.path(cycle.run)[:: 1 if cycle.run.t[-1] > 0 else -1]
    if model.kind == "map":
        return where.path(cycle.run)
    if where.diagram == "lagged":
        return where.at(cycle, np.linspace(0, cycle.period, 1200))
    return where.spots(cycle.points)
