"""The canvas of the screen and of PNG files, which draws its lines straight into the pixels."""

import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import lru_cache
from typing import Any

import numpy as np
from PySide6.QtCore import QPointF, QRectF
from PySide6.QtGui import QColor, QImage, QPainter

from ..solve.arrays import Flags, Floats, floats
from ..solve.kernels.caching import cache_is_coming
from ..solve.kernels.strokes import fill_shapes, strands, stroke
from .canvas import PLAIN, Box, Canvas, Style, render_svg, separate
from .theme import Look

_FEWEST_SMOOTH = 16  # points; a line with fewer is mostly caps and corners
_WIDEST_SHAPE = 8  # ems
_scratch = threading.local()


@lru_cache(maxsize=32)
def _rendered(
    svg: str, ink: str, zoom: float, x: float, y: float, width: float, height: float
) -> QImage:
    image = blank_image(int(width) + 2, int(height) + 2, zoom, "")
    with QPainter(image) as painter:
        render_svg(svg, ink, painter, QRectF(x, y, width, height))
    return image


class ImageCanvas(Canvas):
    """A Canvas on an image, which draws lines and shapes with our own rasterizer."""

    def __init__(
        self, painter: QPainter, image: QImage, look: Look, yield_to_gui: Callable[[], None]
    ) -> None:
        size = image.deviceIndependentSize()
        super().__init__(painter, Box(0, 0, size.width(), size.height()), look)
        self.pixels = np.frombuffer(image.bits(), np.uint32).reshape(image.height(), image.width())
        self._zoom, self.yield_to_gui = image.devicePixelRatio(), yield_to_gui

    def text(
        self, x: float, y: float, text: str, color: str, style: Style = PLAIN, align: float = 0
    ) -> float:
        self.yield_to_gui()
        return super().text(x, y, text, color, style, align)

    def line(
        self, points: Any, color: str, width: float, opacity: float = 1, dash: float = 0
    ) -> None:
        self.yield_to_gui()
        points = np.ascontiguousarray(points, dtype=float)
        if self.is_draft and opacity == 1 and not dash and len(points) > _FEWEST_SMOOTH:
            self.crowd(points, color, width)
        else:
            self._stroke(points, color, width, opacity, dash)

    def dots(self, centers: Floats, color: str, width: float, opacity: float = 1) -> None:
        self._stroke(separate(centers[:, :2], centers[:, :2]), color, width, opacity, 0)

    def _stroke(
        self, points: Floats, color: str, width: float, opacity: float, dash: float
    ) -> None:
        marks, stamp = _fresh_marks(self.pixels.size)
        pen = self._pen(width, opacity, dash)
        stroke(
            self.pixels, marks.reshape(self.pixels.shape), stamp, QColor(color).rgba(), pen, points
        )

    def crowd(self, points: Floats, color: str, width: float, opacity: float = 1) -> None:
        pixels, pen = self.pixels, self._pen(width, opacity, 0)
        strands(pixels.ravel(), pixels.shape[1], QColor(color).rgba(), pen, points)

    def shapes(self, outlines: Floats, color: str) -> None:
        row = np.empty(int(_WIDEST_SHAPE * self.em * self._zoom))
        fill_shapes(self.pixels, QColor(color).rgba(), self._pen(0, 1, 0), floats(outlines), row)

    def _pen(self, width: float, opacity: float, dash: float) -> Floats:
        (rows, columns), zoom = self.pixels.shape, self._zoom
        limits = zip(self.clip, (columns, rows) * 2, strict=True)
        edges = [min(max(int(edge * zoom), 0), most) for edge, most in limits]
        return floats(
            [zoom, width * zoom * self.point / 2, opacity, dash * zoom * self.point, *edges]
        )

    def drawing(self, svg: str, place: QRectF, color: str = "") -> None:
        self.yield_to_gui()
        (x, dx), (y, dy) = divmod(place.x(), 1), divmod(place.y(), 1)
        image = _rendered(
            svg, color or self.theme.ink, self._zoom, dx, dy, place.width(), place.height()
        )
        self.painter.drawImage(QPointF(x, y), image)

    def hidden_under(self, line: Floats, width: float, points: Floats) -> Flags:
        self.line(line, "#000000", width, opacity=0)
        seen: Flags = self.clip.grown(-1).holds(*points.T)
        columns, rows = (points[seen] * self._zoom).astype(int).T
        marks = _scratch.marks[rows * self.pixels.shape[1] + columns]
        seen[seen] = marks >= (_scratch.stamp << 8) + 128
        return seen


def _fresh_marks(count: int) -> tuple[Any, int]:
    """The rasterizer's scratch array of marks, and an unused stamp for it.

    Each thread keeps one array, which needs clearing only when its stamps run out.
    """
    if len(getattr(_scratch, "marks", ())) < count or _scratch.stamp == 255:
        _scratch.marks, _scratch.stamp = np.zeros(count, np.uint16), 0
    _scratch.stamp += 1
    return _scratch.marks[:count], _scratch.stamp


@contextmanager
def on_image(
    image: QImage, look: Look, yield_to_gui: Callable[[], None] = lambda: None
) -> Iterator[Canvas]:
    """Gives a canvas that draws on an image.

    `yield_to_gui` is called between strokes, and may wait.
    """
    with QPainter(image) as painter:
        if cache_is_coming():  # Qt draws the lines until the rasterizer is compiled
            size = image.deviceIndependentSize()
            yield Canvas(painter, Box(0, 0, size.width(), size.height()), look)
        else:
            yield ImageCanvas(painter, image, look, yield_to_gui)


def blank_image(width: int, height: int, zoom: float, color: str) -> QImage:
    """A new image filled with a color, or a transparent one if the color is empty."""
    layout = QImage.Format.Format_RGB32 if color else QImage.Format.Format_ARGB32_Premultiplied
    image = QImage(max(round(width * zoom), 1), max(round(height * zoom), 1), layout)
    image.setDevicePixelRatio(zoom)
    # Unlike QImage.fill, this leaves the GIL to the GUI thread while the system hands out memory.
    np.frombuffer(image.bits(), np.uint32).fill(QColor(color).rgba() if color else 0)
    return image
