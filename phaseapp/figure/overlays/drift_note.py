"""A note in the legend, where the equations have noise."""

from collections.abc import Iterator

from ...scene.frames.frame import Frame
from ...scene.state.scene import Scene
from ..legend import LegendEntry
from ..theme import Theme
from .overlay import Overlay


class DriftNote(Overlay):
    """The layer that only adds a note to the legend: the portrait leaves the noise out."""

    legend_width = 10

    def applies(self, scene: Scene) -> bool:
        return scene.model.has_noise

    def legend(self, frame: Frame, theme: Theme) -> Iterator[LegendEntry]:
        yield LegendEntry("Portrait of the drift", "none")
