"""A symbol and a label for each equilibrium in view."""

from collections.abc import Iterator
from functools import partial

from ...analysis.results import Equilibrium
from ...scene.frames.frame import Frame
from ...scene.text.summary import symbol_of
from ...solve.arrays import floats
from ..canvas import BOLD, PLAIN
from ..labels import Line
from ..legend import LegendEntry
from ..marks import symbol
from ..projection import Projection
from ..theme import Theme
from .overlay import Overlay, Painting

_SYMBOLS = ("stable", "unstable", "saddle", "neutral", "semi-stable", "undecided")
_MOST_LABELLED, _MOST_FULL_SIZE = 7, 60
_MOST_INK = 28  # that the label of a saddle or source may cover; its symbol says enough


class Equilibria(Overlay):
    """The layer of the equilibria in view, with their symbols and labels."""

    layer, legend_width = "equilibria", 16

    def draw_symbols(self, painting: Painting) -> None:
        canvas, where, frame, labels = painting
        placed = visible_equilibria(where, frame)
        for point, x, y in placed:
            if point is frame.chosen:
                canvas.dots(floats([[x, y]]), canvas.theme.accent, 30, 0.3)
            symbol(canvas, x, y, symbol_of(point), size=1 if len(placed) < _MOST_FULL_SIZE else 0.7)
            labels.avoid(x, y)

    def label(self, painting: Painting) -> None:
        _, where, frame, _ = painting
        placed = visible_equilibria(where, frame)
        if len(placed) > _MOST_LABELLED:
            placed = [item for item in placed if item[0] is frame.chosen]

        def rank(item: tuple[Equilibrium, float, float]) -> tuple[bool, bool, bool]:
            point = item[0]
            return point is not frame.chosen, point.stability != "stable", point.type == "saddle"

        for item in sorted(placed, key=rank):
            _label(painting, *item)

    def legend(self, frame: Frame, theme: Theme) -> Iterator[LegendEntry]:
        points = frame.findings.equilibria or ()
        present = {symbol_of(p) for p in points if not frame.scene.is_beyond_view(p.state)}
        yield from (LegendEntry(kind, kind) for kind in _SYMBOLS if kind in present)


def visible_equilibria(where: Projection, frame: Frame) -> list[tuple[Equilibrium, float, float]]:
    """The equilibria that are drawn, each with its place in the picture."""
    points = frame.findings.equilibria if "equilibria" in frame.scene.plane.layers else None
    if not points:
        return []
    spots = where.spots(floats([point.state for point in points])).tolist()
    return [(p, x, y) for p, (x, y) in zip(points, spots, strict=True) if where.area.holds(x, y)]


def _label(painting: Painting, point: Equilibrium, x: float, y: float) -> None:
    canvas, where, frame, labels = painting
    theme, is_minor = canvas.theme, point.stability == "unstable" and point.type != "focus"
    put = partial(labels.put, x, y, about=point, leads=3)
    if where.diagram == "phase line":
        put = partial(labels.put, x, y, about=point, sides=((0, -1), (1, -1), (-1, -1)), leads=3)
    elif where.diagram == "plane" and is_minor and point is not frame.chosen:
        put = partial(labels.put, x, y, about=point, most_ink=_MOST_INK)
    kind: Line = (point.label, theme.muted if point.name else theme.ink, PLAIN)
    lines = [(point.name, theme.ink, BOLD), kind] if point.name else [kind]
    if not put(lines):
        put(lines[:1])
