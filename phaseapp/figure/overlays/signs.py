"""A pair of arrows in each region between the nullclines."""

import numpy as np

from ...analysis.plane.sketch import sign_regions
from ..canvas import Box, separate
from ..colors import color_of
from ..marks import heads
from .overlay import Overlay, Painting


class Signs(Overlay):
    """The layer of arrows that show the signs of both rates in each region."""

    layer = "signs"

    def draw(self, painting: Painting) -> None:
        canvas, where, frame, labels = painting
        if not (cut := frame.cut):
            return
        regions = sign_regions(cut.rates, cut.margins, cut.plane)
        middles, signs, length = (
            where.plot.pixels(regions),
            regions[:, 2:] * [1, -1],
            1.9 * canvas.em,
        )
        for x, y in middles.tolist():
            canvas.plate(Box(x, y, x, y).grown(0.8 * length), canvas.theme.paper, 0.8, 0.8)
            labels.avoid(x, y, 1.2)
        corners = middles - signs * 0.45 * length
        for axis, index in enumerate(cut.pair):
            ways, color = signs * np.eye(2)[axis], color_of(canvas.theme, frame.scene.model, index)
            canvas.line(separate(corners, corners + 0.8 * length * ways), color, 2.8)
            heads(canvas, corners + 0.85 * length * ways, ways, color, 1.15)
