"""A tint for the starts that go to each attractor."""

from collections.abc import Iterator

from ...analysis.fates.fate import attractor_text
from ...analysis.results import Equilibrium
from ...model.typeset import place_text
from ...scene.frames.frame import Frame
from ..legend import LegendEntry
from ..theme import Theme
from .overlay import Overlay, Painting


class Basins(Overlay):
    """The layer that tints each basin of attraction."""

    layer, legend_width = "basins", 27

    def draw(self, painting: Painting) -> None:
        canvas, where, frame, _ = painting
        order = [where.plot.across.source, where.plot.up.source]
        for basin in frame.findings.basins:
            rings = [where.plot.pixels(ring[:, order]) for ring in basin.outlines]
            canvas.fill(rings, canvas.theme.basin(basin.number), canvas.theme.tint)

    def legend(self, frame: Frame, theme: Theme) -> Iterator[LegendEntry]:
        if not self.applies(frame.scene):  # they are not computed while they are hidden
            yield LegendEntry("basins", "area", theme.field, opacity=0.4)
            return
        basins = frame.findings.basins
        names = [attractor_text(basin.attractor) for basin in basins]
        for basin, name in zip(basins, names, strict=True):
            if names.count(name) > 1 and isinstance(basin.attractor, Equilibrium):
                name = place_text(basin.attractor.state)
            yield LegendEntry(
                f"to {name}", "area", theme.basin(basin.number), opacity=2 * theme.tint
            )
