"""The pyqtgraph items that the plots are made of."""

import math
from typing import Any, NamedTuple

import pyqtgraph as pg
from PySide6.QtCore import QPointF, QRectF, Qt, Signal
from PySide6.QtGui import QColor, QImage, QPainter, QPainterPath, QPen

from ...figure.canvas import PLAIN, Box, font_for, tinted
from ...figure.theme import Look
from ...figure.ticks import Ruler, Side
from ...model.model import Range
from ...solve.runs import Axis

WHEEL_ZOOM = 1.2  # for each notch
_ORDINARY_DECADES = 6  # Qt takes a transform of extreme scale for a singular one
_LEFT = Qt.MouseButton.LeftButton
_TEXT_FLAGS = Qt.AlignmentFlag.AlignCenter.value | Qt.TextFlag.TextDontClip.value


class Scale(NamedTuple):
    """The conversion between an axis's values and a ViewBox's coordinates.

    They are the same unless the axis is logarithmic or of extreme size.
    """

    log: bool = False
    unit: float = 1.0

    @classmethod
    def of(cls, axis: Axis) -> "Scale":
        decades = math.log10(axis.high - axis.low)
        is_ordinary = axis.log or abs(decades) < _ORDINARY_DECADES
        return cls(axis.log, 1.0 if is_ordinary else 2.0 ** round(decades * math.log2(10)))

    def coordinate(self, value: float) -> float:
        return math.log10(max(value, 1e-300)) if self.log else value / self.unit

    def value(self, coordinate: float) -> float:
        return float(10.0 ** min(coordinate, 300) if self.log else coordinate * self.unit)

    def coordinates(self, axis: Axis) -> Range:
        return self.coordinate(axis.low), self.coordinate(axis.high)


class ViewBox(pg.ViewBox):  # type: ignore[misc]
    """A pyqtgraph ViewBox that takes the mouse, and clips, in an area a little beyond its plot."""

    drag_began = Signal()
    dragged = Signal(QPointF)  # with the left button, if that does not pan

    def __init__(self, left_drag_pans: bool = True) -> None:
        self._area = QRectF()
        super().__init__(enableMenu=False, defaultPadding=0)
        self._left_drag_pans = left_drag_pans
        self.scales = Scale(), Scale()
        self.disableAutoRange()
        self.setFlag(self.GraphicsItemFlag.ItemIsFocusable, False)
        self.state["wheelScaleFactor"] = -math.log(WHEEL_ZOOM) / math.log(1.02) / 120

    def place(self, box: Box, area: Box) -> None:
        wanted = area.rect.translated(-box.left, -box.top)
        if wanted != self._area:
            self.prepareGeometryChange()
            self._area = wanted
        self.setGeometry(box.rect)

    def boundingRect(self) -> QRectF:
        return self._area

    def shape(self) -> QPainterPath:
        path = QPainterPath()
        path.addRect(self._area)
        return path

    def show_axes(self, across: Axis, up: Axis) -> None:
        self.scales = Scale.of(across), Scale.of(up)
        x, y = self.scales[0].coordinates(across), self.scales[1].coordinates(up)
        if [[*x], [*y]] != self.state["viewRange"]:
            self.setRange(xRange=x, yRange=y, padding=0)

    def ranges(self) -> tuple[Range, Range]:
        x, y = (
            (scale.value(low), scale.value(high))
            for scale, (low, high) in zip(self.scales, self.viewRange(), strict=True)
        )
        return x, y

    def mouseDragEvent(self, event: Any, axis: int | None = None) -> None:
        if event.button() == Qt.MouseButton.RightButton:
            return
        if event.isStart():
            self.drag_began.emit()
        is_plain = event.button() == _LEFT and not event.modifiers() and axis is None
        if is_plain and not self._left_drag_pans:
            event.accept()
            self.dragged.emit(event.scenePos())
        else:
            super().mouseDragEvent(event, axis)

    def zoom(self, factor: float, center: QPointF | None = None) -> None:
        """Zooms by a factor, as the wheel does. The center is a place in the view."""
        self.scaleBy((factor, factor), None if center is None else self.mapSceneToView(center))
        self.sigRangeChangedManually.emit([True, True])

    def pan(self, across: float, up: float) -> None:
        """Pans by shares of the horizontal and vertical ranges."""
        seen = self.viewRect()
        self.translateBy(x=across * seen.width(), y=up * seen.height())
        self.sigRangeChangedManually.emit([bool(across), bool(up)])


class RulerItem(pg.AxisItem):  # type: ignore[misc]
    """An axis with the ticks that an exported figure has."""

    def __init__(self, side: Side, view_box: ViewBox) -> None:
        self._ruler: Ruler | None = None
        super().__init__(side, linkView=view_box, maxTickLength=0)
        self.enableAutoSIPrefix(False)
        self._view_box, self._em, self._line_pen = view_box, 0, QPen()
        self.setZValue(1)
        self.hide()

    def show_ruler(self, ruler: Ruler | None, look: Look) -> None:
        self.setVisible(ruler is not None)
        pen = QPen(QColor(look.theme.muted), max(round(look.em / 14), 1))
        ruler = ruler and ruler._replace(axis=ruler.axis._replace(low=0, high=1))
        if ruler and (ruler, look.em, pen) != (self._ruler, self._em, self._line_pen):
            self._ruler, self._em, self._line_pen = ruler, look.em, pen
            self.setStyle(tickFont=font_for(PLAIN, look.em))
            self.setTextPen(look.theme.muted)
            self.setWidth(ruler.room.width)
            self.setHeight(ruler.room.height)
            self.setGeometry(ruler.room.rect)
            self.picture = None
            # It is cached since each new picture touches it. Qt would keep a part of the old cache.
            self.setCacheMode(self.CacheMode.NoCache)
            self.setCacheMode(self.CacheMode.DeviceCoordinateCache)

    def boundingRect(self) -> QRectF:
        return QRectF(QPointF(), self.size()).adjusted(-2, -2, 2, 2)

    def wheelEvent(self, event: Any) -> None:
        event.setPos(self._view_box.mapFromScene(event.scenePos()))  # the ViewBox zooms about it
        super().wheelEvent(event)

    def generateDrawSpecs(self, _: QPainter) -> Any:
        """The axis's line, ticks and numbers, for pyqtgraph to draw.

        Its own choice of ticks and measuring of texts would take most of a frame.
        """
        if not (ruler := self._ruler):
            return None
        low, high = self._view_box.ranges()[0 if ruler.side == "bottom" else 1]
        if not low < high:
            return None
        lines, numbers = ruler._replace(axis=ruler.axis._replace(low=low, high=high)).marks(
            self._em
        )
        corner = self.pos()
        spine, *ticks = (
            (self._line_pen, QPointF(*a) - corner, QPointF(*b) - corner) for a, b in lines
        )
        texts = [(box.rect.translated(-corner), _TEXT_FLAGS, text) for box, text in numbers]
        return spine, ticks, texts


class PictureItem(pg.GraphicsObject):  # type: ignore[misc]
    """A painted image in data coordinates, so that it pans and zooms before it is painted anew."""

    def __init__(self) -> None:
        super().__init__()
        self._image, self._source, self._rect = QImage(), QRectF(), QRectF()
        self._bounds, self._background = QRectF(), QColor()

    def show_image(self, image: QImage, part: Box, rect: QRectF, background: str) -> None:
        """Shows a part of an image, stretched over a rectangle in the ViewBox's coordinates."""
        zoom = image.devicePixelRatio()
        self._image, self._source = image, QRectF(Box(*(zoom * x for x in part)).rect.toRect())
        self._rect, self._background = rect, QColor(background)
        self.viewRangeChanged()

    def viewRangeChanged(self) -> None:
        if view_box := self.getViewBox():
            view_box.updateMatrix()
            bounds = view_box.childGroup.mapRectFromParent(view_box.boundingRect())
            if bounds != self._bounds:
                self.prepareGeometryChange()
                self._bounds = bounds
        self.update()

    def viewTransformChanged(self) -> None:
        self.viewRangeChanged()

    def boundingRect(self) -> QRectF:
        """The item's bounds: the whole view, since it clears what its image leaves bare."""
        return self._bounds

    def paint(self, painter: QPainter, *_: object) -> None:
        place, whole = (painter.transform().mapRect(r) for r in (self._rect, self._bounds))
        painter.resetTransform()
        if not place.adjusted(-0.5, -0.5, 0.5, 0.5).contains(whole):
            painter.fillRect(whole, self._background)
        zoom = self._image.devicePixelRatio()
        misfit = place.size() * zoom - self._source.size()
        if max(abs(misfit.width()), abs(misfit.height())) <= 1:  # a plain copy is quick and sharp
            corner = QPointF((place.topLeft() * zoom).toPoint()) / zoom
            painter.drawImage(corner, self._image, self._source)
        elif max(place.width(), place.height()) < 100 * max(whole.width(), whole.height()):
            painter.drawImage(place, self._image, self._source)


class UprightLine(pg.InfiniteLine):  # type: ignore[misc]
    """A vertical line on a plot that can be dragged."""

    def __init__(self, view_box: ViewBox) -> None:
        super().__init__(movable=True)
        self._view_box = view_box
        self.setCursor(Qt.CursorShape.SplitHCursor)
        self.setZValue(2)
        self.hide()
        view_box.addItem(self, ignoreBounds=True)

    def restyle(self, look: Look, opacity: float, marker: float = 0) -> None:
        """Gives the line a look. `marker` is the size of the marker at its top, in ems."""
        accent = look.theme.accent
        self.setPen(tinted(accent, opacity), width=round(look.em / 8))
        self.setHoverPen(tinted(accent, 0.3), width=0.7 * look.em)
        self.clearMarkers()
        if marker:
            self.addMarker("v", 1, marker * look.em)

    def show_at(self, value: float | None) -> None:
        low, high = self._view_box.ranges()[0]
        slack = (high - low) / 1000
        is_seen = value is not None and low - slack <= value <= high + slack
        self.setVisible(is_seen or self.moving)
        if is_seen and value is not None:
            self.setValue(self._view_box.scales[0].coordinate(value))

    def mouseDragEvent(self, event: Any) -> None:
        if event.isStart():
            self._view_box.drag_began.emit()
        super().mouseDragEvent(event)

    @property
    def data_value(self) -> float:
        return self._view_box.scales[0].value(self.value())


class Handle(pg.TargetItem):  # type: ignore[misc]
    """A ring round a point of the picture, by which it is dragged."""

    dragged = Signal(QPointF)

    def __init__(self, view_box: ViewBox) -> None:
        super().__init__(symbol="o")
        self._view_box = view_box
        self.setCursor(Qt.CursorShape.OpenHandCursor)
        self.setZValue(3)
        self.hide()
        view_box.addItem(self, ignoreBounds=True)

    def restyle(self, look: Look) -> None:
        self.scale = 1.7 * look.em
        for set_pen in (self.setPen, self.setHoverPen):
            set_pen(look.theme.accent, width=look.em / 8)
        for set_brush in (self.setBrush, self.setHoverBrush):
            set_brush(tinted(look.theme.accent, 0.15))
        self.viewTransformChanged()

    def show_at(self, x: float, y: float) -> None:
        self.setPos(self._view_box.mapSceneToView(QPointF(x, y)))
        self.show()

    def mouseDragEvent(self, event: Any) -> None:
        if event.isStart():
            self._view_box.drag_began.emit()
        super().mouseDragEvent(event)
        if event.isAccepted():
            self.dragged.emit(self._view_box.mapViewToScene(self.pos()))
