"""Level curves of the conserved quantity."""

from collections.abc import Iterator

from ...analysis.plane.sketch import level_curves
from ...scene.frames.frame import Frame
from ..canvas import joined
from ..legend import LegendEntry
from ..theme import Theme
from .overlay import Overlay, Painting


class Levels(Overlay):
    """The layer of the conserved quantity's level curves."""

    layer = "levels"

    def draw(self, painting: Painting) -> None:
        canvas, where, frame, _ = painting
        conserved = frame.scene.model.conserved
        if conserved and frame.cut:
            lines = map(where.plot.pixels, level_curves(conserved, frame.cut.plane))
            canvas.line(joined(lines), canvas.theme.color(3), 1.1, 0.6)

    def legend(self, frame: Frame, theme: Theme) -> Iterator[LegendEntry]:
        yield LegendEntry("levels", "line", theme.color(3), 1.1)
