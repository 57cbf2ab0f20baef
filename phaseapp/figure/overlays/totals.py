"""The conserved totals of the portrait, and the line to which one may keep the trajectories."""

from collections.abc import Iterator

from ...analysis.plane.nullclines import nullcline
from ...scene.frames.frame import Frame
from ...scene.state.scene import Scene
from ...scene.state.totals import reduction_of
from ..canvas import joined
from ..legend import LegendEntry
from ..theme import Theme
from .overlay import Overlay, Painting


class Totals(Overlay):
    """The layer that names the conserved totals in the legend, and draws their line if any."""

    legend_width = 11

    def applies(self, scene: Scene) -> bool:
        return reduction_of(scene) is not None

    def draw(self, painting: Painting) -> None:
        canvas, where, frame, _ = painting
        if cut := frame.cut:
            lines = [line for expr in cut.constraints for line in nullcline(expr, cut.plane)]
            canvas.line(joined(map(where.plot.pixels, lines)), canvas.theme.color(3), 6, 0.3)

    def legend(self, frame: Frame, theme: Theme) -> Iterator[LegendEntry]:
        if reduction := reduction_of(frame.scene):
            sample = "line" if frame.cut and frame.cut.constraints else "none"
            yield LegendEntry(reduction.text, sample, theme.color(3), 6, opacity=0.3)
