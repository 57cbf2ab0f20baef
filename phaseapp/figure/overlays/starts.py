"""A diamond where each trajectory starts."""

from collections.abc import Iterator

from ...scene.frames.frame import Frame
from ..legend import LegendEntry
from ..marks import diamonds
from ..theme import Theme
from .overlay import Overlay, Painting


class Starts(Overlay):
    """The layer of the trajectories' starts."""

    layer = "trajectories"

    def draw_symbols(self, painting: Painting) -> None:
        canvas, where, frame, labels = painting
        spots, selected = where.seeds(frame.scene), frame.scene.trajectories.selected
        seen = where.area.holds(*spots.T)
        diamonds(canvas, spots[seen], canvas.theme.run, 5.2)
        if len(spots) and seen[selected]:
            diamonds(canvas, spots[[selected]], canvas.theme.ink, 6.5)
        for x, y in spots[seen].tolist():
            labels.keep_off(x, y, 0.45)

    def legend(self, frame: Frame, theme: Theme) -> Iterator[LegendEntry]:
        if frame.scene.trajectories.items:
            yield LegendEntry("start", "seed", theme.run)
