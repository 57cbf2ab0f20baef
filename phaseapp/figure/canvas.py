"""A surface to draw on, in pixels from its upper left corner."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from functools import lru_cache
from typing import Any, NamedTuple, cast

import numpy as np
import shiboken6
from PySide6.QtCore import QByteArray, QPointF, QRectF, Qt
from PySide6.QtGui import (
    QColor,
    QFont,
    QFontMetricsF,
    QPainter,
    QPainterPath,
    QPen,
    QPolygonF,
)
from PySide6.QtSvg import QSvgRenderer

from ..analysis.geometry import clipped, pieces
from ..scene.text.typesetting import INK
from ..solve.arrays import Flags, Floats, floats
from .theme import Look

_BREAK = np.full((1, 2), np.nan)
_WRAPPED = Qt.TextFlag.TextWordWrap.value


class Box(NamedTuple):
    """A rectangle in pixels, given by its four edges."""

    left: float
    top: float
    right: float
    bottom: float

    @property
    def width(self) -> float:
        return self.right - self.left

    @property
    def height(self) -> float:
        return self.bottom - self.top

    @property
    def rect(self) -> QRectF:
        return QRectF(self.left, self.top, self.width, self.height)

    def grown(self, by: float) -> "Box":
        return Box(self.left - by, self.top - by, self.right + by, self.bottom + by)

    def holds(self, x: Any, y: Any) -> Any:
        return (self.left <= x) & (x <= self.right) & (self.top <= y) & (y <= self.bottom)

    def meets(self, other: "Box") -> bool:
        across = self.left < other.right and other.left < self.right
        return across and self.top < other.bottom and other.top < self.bottom


class Style(NamedTuple):
    """The size of a text in ems, and whether it is bold or italic."""

    size: float = 1.0
    bold: bool = False
    italic: bool = False


PLAIN, BOLD, ITALIC = Style(), Style(bold=True), Style(italic=True)


def joined(lines: Iterable[Floats]) -> Floats:
    """Several polylines joined into one, with a row of NaN as a break after each."""
    return np.concatenate([_BREAK, *(part for line in lines for part in (line[:, :2], _BREAK))])


def separate(*corners: Floats) -> Floats:
    """A short polyline for each row of the arrays, joined."""
    return np.stack([*corners, np.full_like(corners[0], np.nan)], axis=1).reshape(-1, 2)


@lru_cache(maxsize=256)
def tinted(color: str, opacity: float = 1.0) -> QColor:
    result = QColor(color)
    result.setAlphaF(opacity)
    return result


def font_for(style: Style, em: int) -> QFont:
    font = QFont()
    font.setPixelSize(round(style.size * em))
    font.setBold(style.bold)
    font.setItalic(style.italic)
    font.setHintingPreference(QFont.HintingPreference.PreferVerticalHinting)
    return font


@lru_cache(maxsize=4096)
def text_width(text: str, em: int, style: Style = PLAIN) -> float:
    return QFontMetricsF(font_for(style, em)).horizontalAdvance(text)


@lru_cache(maxsize=1024)
def text_height(text: str, room: float, em: int, style: Style = PLAIN) -> float:
    """The height of a text in pixels, when it is wrapped to the width `room`."""
    metrics = QFontMetricsF(font_for(style, em))
    return metrics.boundingRect(QRectF(0, 0, room, 1e5), _WRAPPED, text).height()


def render_svg(svg: str, ink: str, painter: QPainter, place: QRectF) -> None:
    QSvgRenderer(QByteArray(svg.replace(INK, ink).encode())).render(painter, place)


def _polygon(points: Floats) -> QPolygonF:
    polygon = QPolygonF()
    polygon.resize(len(points))
    memory = cast(Any, shiboken6.VoidPtr)(polygon.data(), 16 * len(points), True)
    np.frombuffer(memory).reshape(-1, 2)[:] = np.clip(points, -1e6, 1e6)
    return polygon


def outline_path(rings: Iterable[Floats]) -> QPainterPath:
    path = QPainterPath()
    for ring in rings:
        if len(ring) > 2 and np.isfinite(ring).all():
            path.addPolygon(_polygon(ring))
            path.closeSubpath()
    return path


class Canvas:
    """A surface that draws through a QPainter alone, so that SVG and PDF stay vector."""

    def __init__(self, painter: QPainter, box: Box, look: Look) -> None:
        self.painter, self.box, self.clip = painter, box, box
        self.look, self.is_draft = look, False  # a draft may draw its lines less finely
        self.theme, self.em = look
        self.point = self.em / 14  # the unit of line widths
        self.yield_to_gui: Callable[[], None] = lambda: None  # may wait, between two strokes
        self._fonts: dict[Style, tuple[QFont, QFontMetricsF]] = {}
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)

    @contextmanager
    def clipping(self, box: Box) -> Iterator[None]:
        before, self.clip = self.clip, box
        self.painter.save()
        self.painter.setClipRect(box.rect.toAlignedRect())
        try:
            yield
        finally:
            self.painter.restore()
            self.clip = before

    @contextmanager
    def within(self, box: Box, em: int) -> Iterator[None]:
        """Makes a box the whole canvas for a while, with text of another size."""
        before = self.box, self.look, self.em, self.point, self._fonts
        self.box, self.look, self.em, self.point = box, Look(self.theme, em), em, em / 14
        self._fonts = {}
        try:
            with self.clipping(box):
                yield
        finally:
            self.box, self.look, self.em, self.point, self._fonts = before

    def line(
        self, points: Any, color: str, width: float, opacity: float = 1, dash: float = 0
    ) -> None:
        """Draws a polyline, which is broken wherever a point is NaN."""
        points, room = floats(points)[:, :2], self.clip.grown(self.em)
        whole = pieces(points, np.isfinite(points).all(axis=1))
        if not room.holds(*points[np.isfinite(points).all(axis=1)].T).all():
            whole = [
                part for line in whole for part in clipped(line, floats(room[:2]), floats(room[2:]))
            ]
        pen = self.pen(color, width, opacity)
        if dash:
            pen.setDashPattern([max(1.2 * dash / width - 1, 0.01), 0.8 * dash / width + 1])
        if whole:
            self.painter.setPen(pen)
            self.painter.setBrush(Qt.BrushStyle.NoBrush)
            path = QPainterPath()
            for line in whole:
                path.addPolygon(_polygon(line))
            self.painter.drawPath(path)

    def hidden_under(self, line: Floats, width: float, points: Floats) -> Flags:
        """Which of the points are known to lie under a line of that width."""
        return np.zeros(len(points), dtype=bool)

    def crowd(self, points: Floats, color: str, width: float, opacity: float = 1) -> None:
        """Draws many thin lines that have no sharp corners, which a canvas may do more quickly."""
        self.line(points, color, width, opacity)

    def dots(self, centers: Floats, color: str, width: float, opacity: float = 1) -> None:
        centers = centers[self.clip.holds(centers[:, 0], centers[:, 1]), :2]
        self.line(separate(centers, centers + 0.01), color, width, opacity)

    def pen(self, color: str, width: float, opacity: float = 1) -> QPen:
        pen = QPen(tinted(color, opacity), width * self.point)
        pen.setCapStyle(Qt.PenCapStyle.RoundCap)
        pen.setJoinStyle(Qt.PenJoinStyle.RoundJoin)
        return pen

    def fill(self, rings: Iterable[Floats], color: str, opacity: float = 1) -> None:
        """Fills what lies inside an odd number of the rings."""
        self.painter.fillPath(outline_path(rings), tinted(color, opacity))

    def shapes(self, outlines: Floats, color: str) -> None:
        """Fills many small polygons, each by itself."""
        if not len(outlines):
            return
        self.painter.setPen(Qt.PenStyle.NoPen)
        self.painter.setBrush(QColor(color))
        whole, size = _polygon(outlines.reshape(-1, 2)), outlines.shape[1]
        for k in np.flatnonzero(np.isfinite(outlines).all(axis=(1, 2))).tolist():
            self.painter.drawPolygon(whole.mid(k * size, size))

    def plate(self, box: Box, color: str, opacity: float = 1, radius: float = 0.25) -> None:
        self.painter.setPen(Qt.PenStyle.NoPen)
        self.painter.setBrush(tinted(color, opacity))
        self.painter.drawRoundedRect(box.rect, radius * self.em, radius * self.em)

    def disc(
        self, x: float, y: float, radius: float, fill: str = "", rim: str = "", width: float = 2
    ) -> None:
        self.painter.setPen(self.pen(rim, width) if rim else Qt.PenStyle.NoPen)
        self.painter.setBrush(QColor(fill) if fill else Qt.BrushStyle.NoBrush)
        self.painter.drawEllipse(QPointF(x, y), radius * self.point, radius * self.point)

    def drawing(self, svg: str, place: QRectF, color: str = "") -> None:
        if svg:
            render_svg(svg, color or self.theme.ink, self.painter, place)

    def _font(self, style: Style) -> tuple[QFont, QFontMetricsF]:
        if style not in self._fonts:
            font = font_for(style, self.em)
            self._fonts[style] = font, QFontMetricsF(font)
        return self._fonts[style]

    def width_of(self, text: str, style: Style = PLAIN) -> float:
        return text_width(text, self.em, style)

    def elided(self, text: str, room: float, style: Style = PLAIN) -> str:
        if self.width_of(text, style) <= room + 1:
            return text
        return self._font(style)[1].elidedText(text, Qt.TextElideMode.ElideRight, room + 1)

    def text(
        self, x: float, y: float, text: str, color: str, style: Style = PLAIN, align: float = 0
    ) -> float:
        """Draws a line of text, and returns its width.

        It is centered on y. It begins at x if `align` is 0, is centered on x if 0.5, and ends at x
        if 1.
        """
        width = self.width_of(text, style)
        self.painter.setFont(self._font(style)[0])
        self.painter.setPen(tinted(color))
        self.painter.drawText(QPointF(x - align * width, y + 0.35 * style.size * self.em), text)
        return width

    def phrase(
        self, x: float, y: float, parts: Sequence[tuple[str, Style]], color: str, turn: float = 0
    ) -> None:
        """Draws several texts in a row, centered on a point."""
        self.painter.save()
        self.painter.translate(x, y)
        self.painter.rotate(turn)
        at = -sum(self.width_of(*part) for part in parts) / 2
        for text, style in parts:
            at += self.text(at, 0, text, color, style)
        self.painter.restore()

    def height_of(self, text: str, room: float, style: Style = PLAIN) -> float:
        return text_height(text, room, self.em, style)

    def paragraph(
        self,
        box: Box,
        text: str,
        color: str,
        style: Style = PLAIN,
        align: Qt.AlignmentFlag = Qt.AlignmentFlag.AlignLeft,
    ) -> None:
        self.painter.setFont(self._font(style)[0])
        self.painter.setPen(QColor(color))
        self.painter.drawText(box.rect, _WRAPPED | align.value, text)
