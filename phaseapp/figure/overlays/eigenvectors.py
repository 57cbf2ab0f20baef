"""The real eigenvectors of the chosen equilibrium."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ...analysis.equilibria.linearization import eigenvectors
from ...analysis.results import Equilibrium
from ...model.typeset import figure
from ...scene.frames.frame import Frame
from ...scene.state.scene import Scene
from ...solve.arrays import Floats
from ..canvas import PLAIN
from ..labels import SIDES, Side
from ..marks import heads, unit_vectors
from ..projection import Projection
from .overlay import Overlay, Painting

_NUDGE = 1e-7  # of the scale: short enough to give a direction on a logarithmic axis too
_AT_REST = 1e-9  # of the largest slope: a rate of growth that gets no arrowhead
_REACH = 5.5  # ems
_SPOTS = (1.0, 0.8, 0.5, 0.35)  # shares of the reach, where a label may stand


class Eigenvector(NamedTuple):
    """What an eigenvalue's label is about."""

    equilibrium: Equilibrium
    number: int


class Eigenvectors(Overlay):
    """The layer of the chosen equilibrium's real eigenvectors, each labeled with its eigenvalue."""

    def applies(self, scene: Scene) -> bool:
        return (
            bool(scene.plane.chosen) and scene.plane_kind == "plane" and scene.model.kind != "delay"
        )

    def draw(self, painting: Painting) -> None:
        canvas, where, frame, labels = painting
        color, is_map = canvas.theme.color(3), frame.scene.model.kind == "map"
        for k, (point, value, middle, ways) in enumerate(_vectors(where, frame)):
            ends, growth = middle + _REACH * canvas.em * ways, abs(value) - 1 if is_map else value
            canvas.line(ends, color, 3)
            labels.add_curve(Eigenvector(point, k), [ends])
            labels.prefer_to_avoid([ends], 6)
            if abs(growth) > _AT_REST * abs(point.jacobian).max():
                heads(canvas, middle + 3.6 * canvas.em * ways, ways * np.sign(growth), color, 1.35)

    def label(self, painting: Painting) -> None:
        canvas, where, frame, labels = painting
        for k, (point, value, middle, ways) in enumerate(_vectors(where, frame)):
            listed = min(point.eigenvalues, key=lambda known: abs(known - value), default=value)
            spots = np.vstack([middle + share * _REACH * canvas.em * ways for share in _SPOTS])
            key = Eigenvector(point, k)
            line = f"λ = {figure(listed.real, 3)}", canvas.theme.color(3), PLAIN
            # Beyond a tip if it can: from there a label cannot reach towards the other vector.
            if not any(
                labels.put_along(key, tip[None], [line], sides=_sides_along(way), may_lead=False)
                for tip, way in zip(spots, ways, strict=False)
            ):
                labels.put_along(key, spots, [line])


def _sides_along(way: Floats) -> list[Side]:
    """The sides of a point that lie further along a direction, and not back across it."""
    return [side for side in SIDES if np.dot(side, way) > 0 and side[0] * way[0] >= 0]


def _vectors(
    where: Projection, frame: Frame
) -> Iterator[tuple[Equilibrium, float, Floats, Floats]]:
    """Yields each real eigenvector: its equilibrium, eigenvalue, place, and two ways on screen."""
    point = frame.chosen
    if not isinstance(point, Equilibrium):
        return
    (middle,) = where.spots(point.state[None])
    pairs = eigenvectors(point.jacobian, frame.system.scale, point.embedding)
    for value, vector in pairs[: 1 if point.subtype == "improper node" else 4]:
        way = unit_vectors(where.spots((point.state + _NUDGE * vector)[None]) - middle)
        if np.isfinite(way).all():
            yield point, value, middle, np.vstack([way, -way])
