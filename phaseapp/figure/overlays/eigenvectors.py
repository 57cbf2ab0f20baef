"""The real eigenvectors of the chosen equilibrium."""

from collections.abc import Iterator

import numpy as np

from ...analysis.equilibria.linearization import eigenvectors
from ...analysis.results import Equilibrium
from ...model.typeset import figure
from ...scene.frames.frame import Frame
from ...scene.state.scene import Scene
from ...solve.arrays import Floats
from ..marks import heads, unit_vectors
from ..projection import Projection
from .overlay import Overlay, Painting

_NUDGE = 1e-7  # of the scale: short enough to give a direction on a logarithmic axis too
_AT_REST = 1e-9  # of the largest slope: a rate of growth that gets no arrowhead
_REACH = 5.5  # ems


class Eigenvectors(Overlay):
    def applies(self, scene: Scene) -> bool:
        return (
            bool(scene.plane.chosen) and scene.plane_kind == "plane" and scene.model.kind != "delay"
        )

    def draw(self, painting: Painting) -> None:
        canvas, where, frame, labels = painting
        color, is_map = canvas.theme.color(3), frame.scene.model.kind == "map"
        for point, value, middle, ways in _vectors(where, frame):
            ends, growth = middle + _REACH * canvas.em * ways, abs(value) - 1 if is_map else value
            canvas.line(ends, color, 3)
            labels.prefer_to_avoid([ends], 6)
            if abs(growth) > _AT_REST * abs(point.jacobian).max():
                heads(canvas, middle + 3.6 * canvas.em * ways, ways * np.sign(growth), color, 1.35)

    def label(self, painting: Painting) -> None:
        canvas, where, frame, labels = painting
        for point, value, middle, ways in _vectors(where, frame):
            listed = min(point.eigenvalues, key=lambda known: abs(known - value), default=value)
            ends = (middle + _REACH * canvas.em * ways).tolist()
            for x, y in [end for end in ends if where.area.holds(*end)][:1]:
                labels.note(x, y, f"λ = {figure(listed.real, 3)}", canvas.theme.color(3))


def _vectors(
    where: Projection, frame: Frame
) -> Iterator[tuple[Equilibrium, float, Floats, Floats]]:
    """For each: the equilibrium, the eigenvalue, the place, and both directions on screen."""
    point = frame.chosen
    if not isinstance(point, Equilibrium):
        return
    (middle,) = where.spots(point.state[None])
    pairs = eigenvectors(point.jacobian, frame.system.scale, point.embedding)
    for value, vector in pairs[: 1 if point.subtype == "improper node" else 4]:
        way = unit_vectors(where.spots((point.state + _NUDGE * vector)[None]) - middle)
        if np.isfinite(way).all():
            yield point, value, middle, np.vstack([way, -way])
