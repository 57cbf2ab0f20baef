"""Pictures that a thread paints for a widget."""

from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

from PySide6.QtGui import QImage

from ...compute.cache import ByteCache
from ...figure.canvas import Box, Canvas
from ...figure.chart import Chart, Margins, draw_margins
from ...figure.raster import blank_image, on_image
from ...figure.theme import Look


class ChartPicture(NamedTuple):
    """A painted chart: its content and its margins, as images with the size of the whole view."""

    chart: Chart
    content: QImage
    margins: QImage
    layout: Any = None  # whatever else the view must know of the picture


class PaintRequest(NamedTuple):
    """The size and look of the picture that a widget wants a thread to paint."""

    width: int
    height: int
    zoom: float  # device pixels for each
    look: Look
    color: str  # of the background; none for a transparent one
    yield_to_gui: Callable[[], None]

    @property
    def box(self) -> Box:
        return Box(0, 0, self.width, self.height)

    def paint(self, draw: Callable[[Canvas], object]) -> QImage:
        image = blank_image(self.width, self.height, self.zoom, self.color)
        with on_image(image, self.look, self.yield_to_gui) as canvas:
            draw(canvas)
        return image

    def paint_chart(
        self, chart: Chart, draw: Callable[[Canvas], object], layout: Any = None
    ) -> ChartPicture:
        return ChartPicture(chart, self.paint(draw), _margins_image(self, chart.margins), layout)


# Enough for the views that fill a 4K screen.
_margins: ByteCache[tuple[PaintRequest, Margins], QImage] = ByteCache(
    40 * 2**20, QImage.sizeInBytes
)


def _margins_image(request: PaintRequest, margins: Margins) -> QImage:
    paint = partial(request.paint, lambda canvas: draw_margins(canvas, margins))
    return _margins.get_or_make((request, margins), paint)
