"""What every layer of the main picture has in common."""

from collections.abc import Iterator
from typing import NamedTuple

from ...scene.frames.frame import Frame
from ...scene.state.scene import Scene
from ..canvas import Canvas
from ..labels import Labels
from ..legend import LegendEntry
from ..projection import Projection
from ..theme import Theme


class Painting(NamedTuple):
    """One picture as it is being painted."""

    canvas: Canvas
    where: Projection
    frame: Frame
    labels: Labels


class Overlay:
    """It keeps no state, since several threads may paint with it at once."""

    layer = ""  # the switch that shows it, if it has one
    # In ems. It is a guess that does not depend on the parameters, so a drag never moves the plot.
    legend_width = 0

    def applies(self, scene: Scene) -> bool:
        return not self.layer or self.layer in scene.plane.layers

    def draw(self, painting: Painting) -> None:
        """Lines and areas, which are clipped to the plot."""

    def draw_symbols(self, painting: Painting) -> None:
        """After all lines, and not clipped, so that a symbol on an edge is whole."""

    def label(self, painting: Painting) -> None:
        """After all symbols. The topmost overlay has the first choice of places."""

    def legend(self, frame: Frame, theme: Theme) -> Iterator[LegendEntry]:
        return iter(())
