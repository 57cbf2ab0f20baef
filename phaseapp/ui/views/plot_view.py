"""A pyqtgraph plot whose content a thread paints."""

import math
from collections.abc import Callable, Hashable
from typing import TYPE_CHECKING, Any, get_args

import pyqtgraph as pg
from PySide6.QtCore import QEvent, QPoint, QPointF, QRectF, Qt, Signal
from PySide6.QtGui import (
    QColor,
    QContextMenuEvent,
    QKeyEvent,
    QMouseEvent,
    QNativeGestureEvent,
    QPainter,
    QRegion,
    QResizeEvent,
    QShowEvent,
)
from PySide6.QtWidgets import (
    QApplication,
    QGestureEvent,
    QGraphicsView,
    QMenu,
    QPinchGesture,
    QToolButton,
)

from ...figure.canvas import Box, Canvas
from ...figure.chart import Chart
from ...figure.plot import Plot
from ...figure.theme import Look
from ...figure.ticks import Side
from ...model.model import Range
from ...scene.state.part import is_showable
from ...scene.state.presentation import Mark
from ...scene.state.scene import Scene
from ...scene.views.layout import view_titles
from ...solve.runs import Axis
from ..jobs.painting import ChartPicture, PaintRequest
from ..state.display import Display
from ..state.session import Session
from .click_rings import ClickRings
from .items import PictureItem, RulerItem, Scale, ViewBox
from .legend_input import LegendInput
from .pen_input import PenInput

if TYPE_CHECKING:
    GraphicsView = QGraphicsView
else:
    GraphicsView = pg.GraphicsView

pg.setConfigOption("mouseRateLimit", 0)  # or else a quick drag counts as a click
_BUTTONS_WIDTH = 7  # ems, for the menu button and the one that enlarges a view
_CORNER_WIDTH = 2  # ems, for the latter alone


def draw_progress(canvas: Canvas, share: float) -> None:
    done = Box(0, 0, canvas.box.width * max(share, 0.04), 3 * canvas.point)
    canvas.plate(done, canvas.theme.accent, radius=0)


class PlotView(GraphicsView):
    """The base of the plots, whose ViewBox shows the scene's ranges before the picture follows.

    A subclass says what those ranges are, and what a change of them means for the scene.
    """

    menu_wanted = Signal(QPoint)
    title_clicked = Signal(int)  # 0 for the horizontal axis, 1 for the vertical one

    def __init__(self, name: str, session: Session, display: Display, left_drag_pans: bool) -> None:
        """Makes a plot whose `name` is one of `view_titles`."""
        super().__init__()
        self.pen = PenInput(self, name, session, display)
        self.legend = LegendInput(session, display)
        self._marks: tuple[Mark, ...] = ()
        self.session, self.display = session, display
        self.picture: ChartPicture | None = None
        self.gesture: Hashable = None  # of the present drag
        self.view_box, self.right_box = ViewBox(left_drag_pans), ViewBox()
        self.menu_button: QToolButton | None = None
        self._content, self._rings = PictureItem(), ClickRings(self.viewport())
        self._rulers = {
            side: RulerItem(side, self.right_box if side == "right" else self.view_box)
            for side in get_args(Side)
        }
        self.view_box.addItem(self._content, ignoreBounds=True)
        scene: Any = self.scene()
        for item in (self.view_box, self.right_box, *self._rulers.values()):
            scene.addItem(item)
        scene.setItemIndexMethod(scene.ItemIndexMethod.NoIndex)
        # However long it is held, a finger or pen that slips a little has only tapped.
        scene.setMoveDistance(QApplication.startDragDistance())
        scene.minDragTime = math.inf
        scene.sigMouseClicked.connect(self._on_click)
        self.setRenderHint(QPainter.RenderHint.Antialiasing)
        self.setAccessibleName(view_titles()[name])
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.setAcceptDrops(False)  # so that a file dropped here reaches the window
        self.setCacheMode(QGraphicsView.CacheModeFlag.CacheNone)
        self.viewport().setAttribute(Qt.WidgetAttribute.WA_OpaquePaintEvent)
        self.viewport().grabGesture(Qt.GestureType.PinchGesture)
        for box in (self.view_box, self.right_box):
            box.drag_began.connect(self._begin_drag)
            box.sigRangeChangedManually.connect(lambda moved, box=box: self._on_moved(box, moved))
        session.changed.connect(self.follow_scene)
        display.restyled.connect(self._restyle)
        display.tool_changed.connect(self._drop_cursor)

    @property
    def look(self) -> Look:
        return self.display.picture_look

    @property
    def is_current(self) -> bool:
        """Whether places on the picture mean something for the present scene."""
        raise NotImplementedError

    def axes(self) -> tuple[Axis, Axis]:
        """The horizontal and vertical axes of the present scene, while the picture `is_current`."""
        raise NotImplementedError

    def with_ranges(self, scene: Scene, ranges: dict[Side, Range]) -> Scene:
        """The scene after the user has moved these axes."""
        raise NotImplementedError

    def refresh(self) -> None:
        """Asks for a new picture."""

    def restyle_items(self) -> None:
        """Gives the movable items the present look."""

    def place_items(self) -> None:
        """Puts the movable items where the scene has them."""

    def draw_foreground(self, canvas: Canvas) -> None:
        """Draws what moves too often to be part of the picture."""

    def clicked(self, x: float, y: float) -> None:
        pass

    def double_clicked(self) -> None:
        """Handles a double click, whose first click has been handled already."""

    def hovered(self, x: float, y: float) -> None:
        pass

    @property
    def plot(self) -> Plot | None:
        """Where values fall just now, which is ahead of the picture during a pan or zoom."""
        if not (self.picture and self.is_current):
            return None
        box, across, up = self.picture.chart.plot
        x, y = self.view_box.ranges()
        return Plot(box, across._replace(low=x[0], high=x[1]), up._replace(low=y[0], high=y[1]))

    def add_menu_button(self, text: str, explanation: str, fill: Callable[[QMenu], object]) -> None:
        """Puts a button with a menu at the end of the legend. The presentation leaves it out."""
        menu = QMenu(self)
        menu.aboutToShow.connect(menu.clear)
        menu.aboutToShow.connect(lambda: fill(menu))
        button = QToolButton(self, popupMode=QToolButton.ToolButtonPopupMode.InstantPopup)
        button.setText(f"{text} ▾")
        button.setToolTip(explanation)
        button.setMenu(menu)
        button.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.menu_button = button
        self.display.rearranged.connect(self._place_menu_button)

    def _place_menu_button(self) -> None:
        if button := self.menu_button:
            em = self.look.em
            button.setVisible(not self.display.is_presenting)
            button.adjustSize()
            button.move(self.width() - 2 * em - button.width(), em - button.height() // 2)

    @property
    def legend_gap(self) -> float:
        """The width at the end of the legend that the buttons take."""
        return (_CORNER_WIDTH if self.display.is_presenting else _BUTTONS_WIDTH) * self.look.em

    def request(self) -> PaintRequest | None:
        if not self.isVisible():
            return None
        size = self.width(), self.height(), self.devicePixelRatioF()
        return PaintRequest(*size, self.look, self.look.theme.paper, self.session.jobs.yield_to_gui)

    def show_chart(self, picture: ChartPicture) -> None:
        before, self.picture = self.picture, picture
        if not before or before.margins is not picture.margins:
            self.viewport().update()
        if not before or before.chart != picture.chart or before.margins is not picture.margins:
            self._place_axes(picture.chart)
        if self.legend.pointed:  # its entry may have been switched, or have moved
            self._point_at_legend(self.legend.pointed[1].rect.center())
        self._place_picture(is_new=True)

    def _place_axes(self, chart: Chart) -> None:
        self.view_box.place(chart.plot.box, chart.content)
        rulers = {ruler.side: ruler for ruler in chart.rulers}
        for side, item in self._rulers.items():
            item.show_ruler(rulers.get(side), self.look)
        if right := rulers.get("right"):
            edge = right.box._replace(left=right.box.right - 1)
            self.right_box.place(edge, edge._replace(left=edge.right))
            self.right_box.show_axes(Axis(0, 0, 1), right.axis)

    def follow_scene(self) -> None:
        self._place_picture(is_new=False)
        if self.session.scene.presentation.marks is not self._marks:
            self._marks = self.session.scene.presentation.marks
            self.viewport().update()

    def _place_picture(self, is_new: bool) -> None:
        if not (picture := self.picture):
            return
        (box, across, up), part, scales = (
            picture.chart.plot,
            picture.chart.content,
            self.view_box.scales,
        )
        self.view_box.show_axes(*(self.axes() if self.is_current else (across, up)))
        if is_new or scales != self.view_box.scales:
            (left, right), (bottom, top) = map(
                Scale.coordinates, self.view_box.scales, (across, up)
            )
            x, y = (right - left) / box.width, (top - bottom) / box.height
            corner = left + (part.left - box.left) * x, bottom - (part.bottom - box.bottom) * y
            rect = QRectF(*corner, part.width * x, part.height * y)
            self._content.show_image(picture.content, part, rect, self.look.theme.paper)
        self.place_items()

    def _drop_cursor(self) -> None:
        self.viewport().unsetCursor()

    def _begin_drag(self) -> None:
        self.gesture = object()

    def _on_moved(self, box: ViewBox, moved: list[bool]) -> None:
        sides: tuple[Side, Side] = ("bottom", "left" if box is self.view_box else "right")
        changes = zip(sides, box.ranges(), box.scales, moved, strict=True)
        ranges = {
            side: ends
            for side, ends, scale, is_moved in changes
            if is_moved and is_showable(*ends, scale.log)
        }
        if self.picture and self.is_current:
            gesture = self.gesture or self.session.burst(self.accessibleName())
            self.session.change(self.with_ranges(self.session.scene, ranges), gesture)
        self.follow_scene()

    def _on_click(self, event: Any) -> None:
        if (
            event.button() == Qt.MouseButton.LeftButton
            and event.double()
            and not self.legend.pointed
        ):
            self.double_clicked()
        elif event.button() == Qt.MouseButton.LeftButton:
            self._point_at_legend(event.scenePos())
            if self.legend.pointed:
                self.legend.click()
            elif (k := self._title_at(event.scenePos())) is None:
                self.clicked(event.scenePos().x(), event.scenePos().y())
            else:
                self.title_clicked.emit(k)

    def _point_at_legend(self, place: QPointF) -> None:
        margins = self.picture.chart.margins if self.picture and self.is_current else None
        if self.legend.point_at(margins, place.x(), place.y()):
            self.viewport().setToolTip(self.legend.hint)
            self.viewport().unsetCursor()
            self.viewport().update()

    def leaveEvent(self, event: QEvent) -> None:
        super().leaveEvent(event)
        self._point_at_legend(QPointF(-1, -1))

    def _title_at(self, place: QPointF) -> int | None:
        is_editable = self.picture and self.is_current and not self.display.is_presenting
        titles = self.picture.chart.margins.titles[:2] if self.picture and is_editable else ()
        boxes = (title.box(self.look.em) for title in titles)
        return next((k for k, box in enumerate(boxes) if box.holds(place.x(), place.y())), None)

    def _restyle(self) -> None:
        self.restyle_items()
        self.viewport().update()
        self.refresh()

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        if event is not None:  # as pyqtgraph calls it, while the view is being made
            self._place_menu_button()
            self.refresh()

    def showEvent(self, event: QShowEvent) -> None:
        self._restyle()

    def drawBackground(self, painter: QPainter, rect: QRectF) -> None:  # type: ignore[override]
        region = QRegion(rect.toAlignedRect())
        if self.picture:
            region -= QRegion(self.picture.chart.content.grown(-1).rect.toRect())
        painter.save()
        painter.setClipRegion(region)
        painter.fillRect(rect, QColor(self.look.theme.paper))
        if self.picture:
            painter.drawImage(QPointF(), self.picture.margins)
        painter.restore()

    def drawForeground(self, painter: QPainter, rect: QRectF) -> None:  # type: ignore[override]
        painter.save()
        canvas = Canvas(painter, Box(0, 0, self.width(), self.height()), self.look)
        self.draw_foreground(canvas)
        if (self.pen.tool or self._marks) and self.picture and (plot := self.plot):
            self.pen.draw(canvas, plot, self.picture.chart.clip)
        self.legend.draw(canvas)
        self._rings.draw(canvas)
        painter.restore()

    def viewportEvent(self, event: QEvent) -> bool:
        """Zooms on a pinch.

        A pinch is a native gesture on a touchpad, and one that Qt recognizes on a screen.
        """
        if (
            isinstance(event, QNativeGestureEvent)
            and event.gestureType() == Qt.NativeGestureType.ZoomNativeGesture
        ):
            self._pinch(1 + event.value(), event.position())
            return True
        if isinstance(event, QGestureEvent):
            if isinstance(pinch := event.gesture(Qt.GestureType.PinchGesture), QPinchGesture):
                self._pinch(pinch.scaleFactor(), self.viewport().mapFromGlobal(pinch.centerPoint()))
            return True
        return super().viewportEvent(event)

    def _pinch(self, spread: float, center: QPointF) -> None:
        if spread > 0:
            self.view_box.zoom(1 / spread, center)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self.window().setFocus()  # or else keys, and Undo, would still go to a text box
        if (plot := self.plot) and self.pen.press(event, plot):
            self.viewport().update()
            return
        if self.display.is_presenting and event.button() == Qt.MouseButton.LeftButton:
            self._rings.add(event.position(), self.look.em)
        super().mousePressEvent(event)

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        if self.display.tool:
            self.mousePressEvent(event)
        else:
            super().mouseDoubleClickEvent(event)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if self.pen.tool and (plot := self.plot):
            self.pen.move(event.position(), plot)
            self.viewport().update()
        elif event.buttons():
            super().mouseMoveEvent(event)
        elif self.display.tool:
            self.viewport().setCursor(Qt.CursorShape.CrossCursor)
        else:
            self._point_at_legend(event.position())
            self.hovered(event.position().x(), event.position().y())
            if self.legend.pointed or self._title_at(event.position()) is not None:
                self.viewport().setCursor(Qt.CursorShape.PointingHandCursor)
            super().mouseMoveEvent(event)

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        if self.pen.tool:
            self.pen.release()
            return
        super().mouseReleaseEvent(event)
        self.gesture = None
        self.place_items()

    def contextMenuEvent(self, event: QContextMenuEvent) -> None:
        self.menu_wanted.emit(event.globalPos())

    def keyPressEvent(self, event: QKeyEvent) -> None:
        event.ignore()
