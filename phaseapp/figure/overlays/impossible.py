"""A shade over the states that the model rules out."""

from collections.abc import Iterator

import numpy as np

from ...analysis.plane.sketch import outside_region
from ...scene.frames.frame import Frame
from ..legend import LegendEntry
from ..theme import Theme
from .overlay import Overlay, Painting


class Impossible(Overlay):
    """The layer that shades the states outside the feasible region."""

    layer = "thresholds"

    def draw(self, painting: Painting) -> None:
        canvas, where, frame, _ = painting
        if frame.cut and frame.cut.margins:
            rings = outside_region(frame.cut.margins, frame.cut.plane)
            box = where.plot.box
            inside = [np.clip(where.plot.pixels(ring), box[:2], box[2:]) for ring in rings]
            canvas.fill(inside, canvas.theme.field, 0.24)

    def legend(self, frame: Frame, theme: Theme) -> Iterator[LegendEntry]:
        if frame.cut and frame.cut.margins:
            yield LegendEntry("impossible", "area", theme.field, opacity=0.4)
