"""Arrows at the edge of the plane that point to the equilibria beyond it."""

from typing import NamedTuple

import numpy as np

from ...analysis.results import Equilibrium
from ...scene.frames.frame import Frame
from ...scene.text.summary import place_of
from ...solve.arrays import floats
from ..canvas import BOLD, PLAIN
from ..marks import heads
from ..projection import Projection
from .overlay import Overlay, Painting

_APART = 3.0  # in ems; equilibria whose pointers would be closer share one
_INSET = 1.1  # in ems, from the edge to the middle of a pointer
_RADIUS = 0.85


class Pointer(NamedTuple):
    """An arrow at the plane's edge: its place, its direction, and the equilibria beyond it."""

    x: float
    y: float
    way: tuple[float, float]
    equilibria: list[Equilibrium]


def edge_pointers(where: Projection, frame: Frame, em: float) -> list[Pointer]:
    scene = frame.scene
    points = frame.findings.equilibria if "equilibria" in scene.plane.layers else None
    beyond = [point for point in points or () if scene.is_beyond_view(point.state)]
    if not beyond:
        return []
    box, pointers = where.plot.box.grown(-_INSET * em), list[Pointer]()
    for point, spot in zip(beyond, where.spots(floats([p.state for p in beyond])), strict=True):
        if where.area.holds(*spot):  # just past the edge, and still drawn
            continue
        x, y = np.clip(spot, box[:2], box[2:]).tolist()
        way = np.sign(np.where(abs(spot - [x, y]) > 1.5 * _INSET * em, spot - [x, y], 0))
        if where.diagram == "phase line":
            y, way[1] = where.baseline - 1.3 * em, 0
        way /= np.hypot(*way) or 1
        near = next((p for p in pointers if np.hypot(p.x - x, p.y - y) < _APART * em), None)
        if near:
            near.equilibria.append(point)
        else:
            pointers.append(Pointer(x, y, (float(way[0]), float(way[1])), [point]))
    return pointers


class Pointers(Overlay):
    """The layer of arrows that point to the equilibria outside the view."""

    layer = "equilibria"

    def draw_symbols(self, painting: Painting) -> None:
        canvas, where, frame, labels = painting
        theme, em = canvas.look
        for x, y, way, _ in edge_pointers(where, frame, em):
            # An arrow in a button, so that it is not taken for an equilibrium at that place.
            canvas.disc(x, y, _RADIUS * em / canvas.point, theme.accent, theme.paper, 1.5)
            heads(canvas, floats([[x, y]]), floats([way]), theme.paper, 1.15)
            labels.avoid(x, y, _RADIUS)

    def label(self, painting: Painting) -> None:
        canvas, where, frame, labels = painting
        color = canvas.theme.accent
        for pointer in edge_pointers(where, frame, canvas.em):
            x, y, _, points = pointer
            if len(points) > 1:
                count = "more" if frame.findings.has_more_equilibria else f"{len(points)} more"
                lines = [(f"{count} equilibria", color, PLAIN)]
            else:
                lines = [(points[0].name or points[0].label, color, BOLD)]
                lines.append((f"at {place_of(frame.scene, points[0])}", color, PLAIN))
            labels.put(x, y, lines, pointer, leads=1, nearest=1.0)
