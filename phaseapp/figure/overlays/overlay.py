"""What every layer of the main picture has in common."""

from collections.abc import Iterator
from typing import NamedTuple

from ...scene.frames.frame import Frame
from ...scene.state.scene import Scene
from ...scene.state.switches import Switch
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
    """The base of the plane's layers.

    A layer keeps no state, since several threads may paint with it at once.
    """

    layer = ""  # the switch that shows it, if it has one
    curve: Switch | None = None  # with no layer: what its legend entry hides it by
    # In ems. It is a guess that does not depend on the parameters, so a drag never moves the plot.
    legend_width = 0

    def applies(self, scene: Scene) -> bool:
        return not self.layer or self.layer in scene.plane.layers

    @property
    def switch(self) -> Switch | None:
        """What its legend entries show and hide, unless they have switches of their own."""
        return self.curve or (Switch("layer", self.layer) if self.layer else None)

    def is_drawn(self, scene: Scene) -> bool:
        return self.applies(scene) and (not self.curve or self.curve.is_on(scene))

    def draw(self, painting: Painting) -> None:
        """Draws the layer's lines and areas, which are clipped to the plot."""

    def draw_symbols(self, painting: Painting) -> None:
        """Draws the layer's symbols, after all lines.

        They are not clipped, so that a symbol on an edge is whole.
        """

    def label(self, painting: Painting) -> None:
        """Places the layer's labels, after all symbols.

        The topmost overlay has the first choice of places.
        """

    def legend(self, frame: Frame, theme: Theme) -> Iterator[LegendEntry]:
        return iter(())
