"""The direction field: arrows of equal length."""

from ...analysis.plane.sketch import allowed, directions
from ..marks import thin_arrows, unit_vectors
from .overlay import Overlay, Painting


class Field(Overlay):
    """The layer of the direction field."""

    layer = "field"

    def draw(self, painting: Painting) -> None:
        canvas, where, frame, _ = painting
        plot, cut = where.plot, frame.cut
        if not cut:
            return
        shares = plot.grid(max(2.5 * canvas.em, plot.box.width / 34))
        if "thresholds" in frame.scene.plane.layers:
            shares = shares[allowed(cut.margins, cut.plane, shares)]
        ways = unit_vectors(directions(cut.rates, cut.plane, shares))
        ways = unit_vectors(ways * [plot.box.width, -plot.box.height])
        arrows = thin_arrows(plot.from_shares(shares), ways, 1.1 * canvas.em)
        canvas.line(arrows, canvas.theme.field, 1.05)
