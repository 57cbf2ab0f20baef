"""The orbits into and out of each saddle."""

from collections.abc import Iterator

from ...analysis.angles import distinct
from ...scene.frames.frame import Frame
from ...scene.state.switches import SEPARATRICES, nullcline_switch
from ...solve.periodicity import angles
from ..canvas import joined
from ..legend import LegendEntry
from ..marks import DASH, Arrowheads, dash_for
from ..theme import Theme
from .overlay import Overlay, Painting


class Separatrices(Overlay):
    """The layer of the saddles' stable and unstable separatrices."""

    layer, legend_width = "separatrices", 19

    def draw(self, painting: Painting) -> None:
        canvas, where, frame, labels = painting
        color, arrows = canvas.theme.separatrix, Arrowheads(canvas, where.area)
        branches = list(frame.findings.separatrices)
        scene = frame.scene
        turns = angles(frame.system)
        if len(where.wrapping.circles) == len(turns) > 0:  # one turn's are repeated at the others
            saddles = [branch.saddle for branch in branches]
            kept = [saddles[k] for k in distinct(saddles, turns, frame.system.scale)]
            branches = [b for b in branches if any((b.saddle == saddle).all() for saddle in kept)]
        if all(nullcline_switch(scene, name).is_on(scene) for name in scene.plane.axes):
            # One along an axis would hide the nullcline there.
            branches = [branch for branch in branches if branch.run.y.any(axis=0).all()]
        for stability, width in (("unstable", 1.9), ("stable", 2.8)):
            if not SEPARATRICES[stability].is_on(scene):
                continue
            lines = [
                where.path(b.run, every_turn=True) for b in branches if b.stability == stability
            ]
            canvas.line(joined(lines), color, width, dash=dash_for(stability))
            arrows.along(lines, color, 1.1, 1, backwards=stability == "stable")
            labels.prefer_to_avoid(lines, 0.8)

    def legend(self, frame: Frame, theme: Theme) -> Iterator[LegendEntry]:
        # They are not computed while they are hidden.
        has_saddle = any(point.type == "saddle" for point in frame.findings.equilibria or ())
        if frame.findings.separatrices or (has_saddle and not self.applies(frame.scene)):
            yield LegendEntry(
                "into saddle", "line", theme.separatrix, 2.6, switch=SEPARATRICES["stable"]
            )
            yield LegendEntry(
                "out of saddle",
                "line",
                theme.separatrix,
                1.9,
                DASH,
                switch=SEPARATRICES["unstable"],
            )
