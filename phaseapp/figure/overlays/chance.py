"""Chance runs from the selected start."""

from collections.abc import Iterator

from ...scene.frames.frame import ChanceRuns, Frame
from ...scene.state.scene import Scene
from ...scene.state.switches import CHANCE
from ..legend import LegendEntry
from ..marks import crosses
from ..theme import Theme
from .overlay import Overlay, Painting

MOST_CHANCE_DRAWN = 30


class Chance(Overlay):
    """The layer of chance runs, with a cross where a variable dies out."""

    curve = CHANCE
    legend_width = 9

    def applies(self, scene: Scene) -> bool:
        return (
            bool(scene.trajectories.chance)
            and scene.plane_kind == "plane"
            and "trajectories" in scene.plane.layers
        )

    def draw(self, painting: Painting) -> None:
        canvas, where, frame, _ = painting
        if isinstance(chance := frame.findings.chance, ChanceRuns):
            opacity = 0.12 if chance.step else 0.3  # runs with noise cross themselves far more
            for states in chance.states[:MOST_CHANCE_DRAWN]:
                if frame.scene.model.kind == "map":  # nothing lies between two generations
                    canvas.dots(where.spots(states), canvas.theme.color(3), 1.6, 0.4)
                else:
                    line = where.wrapping.line(where.spots(states))
                    canvas.line(line, canvas.theme.color(3), 1, opacity)
            for axis in where.plot[1:]:
                ends = chance.extinctions(axis.source, MOST_CHANCE_DRAWN)[1]
                crosses(canvas, where.spots(ends), canvas.theme.color(3))

    def legend(self, frame: Frame, theme: Theme) -> Iterator[LegendEntry]:
        yield LegendEntry("chance runs", "line", theme.color(3), 1.2)
