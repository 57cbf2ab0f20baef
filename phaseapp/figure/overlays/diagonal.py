"""The line of no change, in a cobweb or against the past."""

from collections.abc import Iterator

from ...scene.frames.frame import Frame
from ...scene.state.scene import Scene
from ..legend import LegendEntry
from ..theme import Theme
from .overlay import Overlay, Painting


class Diagonal(Overlay):
    """The layer with the diagonal, on which the two axes have the same value."""

    def applies(self, scene: Scene) -> bool:
        return scene.plane_kind in ("cobweb", "lagged")

    def draw(self, painting: Painting) -> None:
        canvas, where, _, _ = painting
        box = where.plot.box
        canvas.line([[box.left, box.bottom], [box.right, box.top]], canvas.theme.field, 1.4)

    def legend(self, frame: Frame, theme: Theme) -> Iterator[LegendEntry]:
        yield LegendEntry("no change", "line", theme.field, 1.4)
