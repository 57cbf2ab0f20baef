"""Curves on which every point is an equilibrium."""

from collections.abc import Iterator

from ...scene.frames.frame import Frame
from ...solve.arrays import stretches
from ..canvas import joined
from ..legend import LegendEntry
from ..marks import DASH
from ..theme import Theme
from .overlay import Overlay, Painting

_PULLS = {-1: ("attracting", 0), 1: ("repelling", 1.3 * DASH), 0: ("equilibria", 4.5)}


class EquilibriumCurves(Overlay):
    """The layer of curves of equilibria, dashed according to whether they attract or repel."""

    layer = "equilibria"

    def draw(self, painting: Painting) -> None:
        canvas, where, frame, _ = painting
        for curve in frame.findings.curves:
            line = where.spots(curve.points)
            canvas.line(line, canvas.theme.paper, 7)
            for pull, (_, dash) in _PULLS.items():
                parts = (line[part.start : part.stop + 1] for part in stretches(curve.pull == pull))
                canvas.line(joined(parts), canvas.theme.ink, 4.2, dash=dash)

    def legend(self, frame: Frame, theme: Theme) -> Iterator[LegendEntry]:
        for pull, (text, dash) in _PULLS.items():
            if any((curve.pull == pull).sum() > 2 for curve in frame.findings.curves):
                yield LegendEntry(text, "line", theme.ink, 3.4, min(dash, DASH))
