"""The trajectory that Euler's method or RK4 gives with a fixed step."""

from collections.abc import Iterator

from ...model.typeset import figure
from ...scene.frames.frame import Frame
from ...scene.state.scene import Scene
from ...scene.state.switches import FIXED_STEP
from ..legend import LegendEntry
from ..theme import Theme
from .overlay import Overlay, Painting

_MOST_DOTS = 1500  # more would run together


class FixedStep(Overlay):
    """The layer of the fixed-step trajectory, with a dot at each step."""

    curve = FIXED_STEP
    legend_width = 11

    def applies(self, scene: Scene) -> bool:
        return bool(scene.trajectories.fixed_step) and "trajectories" in scene.plane.layers

    def draw(self, painting: Painting) -> None:
        canvas, where, frame, _ = painting
        if frame.stepped:
            spots, color = where.spots(frame.stepped.y), canvas.theme.color(4)
            canvas.line(spots, color, 1.8)
            if len(spots) < _MOST_DOTS:
                canvas.dots(spots, color, 5)

    def legend(self, frame: Frame, theme: Theme) -> Iterator[LegendEntry]:
        if fixed := frame.scene.trajectories.fixed_step:
            method = {"euler": "Euler", "rk4": "RK4"}[fixed.method]
            yield LegendEntry(
                f"{method}, step {figure(fixed.step, 3)}", "line", theme.color(4), 1.8
            )
