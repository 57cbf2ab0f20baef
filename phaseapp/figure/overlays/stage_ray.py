"""The ray of the stable stage distribution, in the plane of a linear map."""

from collections.abc import Iterator

import numpy as np

from ...analysis.stages import linear_terms, stage_structure
from ...scene.frames.frame import Frame
from ...scene.state.scene import Scene
from ...solve.arrays import Floats, floats
from ..legend import LegendEntry
from ..theme import Theme
from .overlay import Overlay, Painting

_WIDTH, _OPACITY = 6, 0.3


def _direction(frame: Frame) -> Floats | None:
    """The stable shares of the two variables on the axes, if there are any and they settle."""
    found = stage_structure(frame.system)
    if not found or not found.settles or found.stable_distribution is None:
        return None
    shares = found.stable_distribution[[axis.source for axis in frame.scene.plane_window.axes]]
    return floats(shares / shares.max()) if shares.any() else None


class StageRay(Overlay):
    """The layer with the states whose stages are in the stable distribution."""

    layer, legend_width = "equilibria", 15

    def applies(self, scene: Scene) -> bool:
        is_linear = scene.plane_kind == "plane" and bool(linear_terms(scene.model))
        return is_linear and super().applies(scene)

    def draw(self, painting: Painting) -> None:
        canvas, where, frame, _ = painting
        if (direction := _direction(frame)) is not None:
            view, moving = frame.scene.plane_window, direction > 0
            with np.errstate(over="ignore"):
                far = min((view.high[moving] / direction[moving]).min(), 1e300)
            # The sizes are spaced so that the ray is smooth on a log axis too.
            sizes = (
                max(far, 0) * np.r_[0, np.logspace(-30, -3, 28), np.linspace(0.1, 1.01, 90) ** 3]
            )
            line = where.plot.pixels(np.outer(sizes, direction))
            canvas.line(line, canvas.theme.color(3), _WIDTH, _OPACITY)

    def legend(self, frame: Frame, theme: Theme) -> Iterator[LegendEntry]:
        if _direction(frame) is not None:
            name = "stable stage distribution"
            yield LegendEntry(name, "line", theme.color(3), _WIDTH, opacity=_OPACITY)
