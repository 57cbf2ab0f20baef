"""Pictures that only show: the text panel, the equations, and the insets of the inspector."""

from collections.abc import Callable
from functools import partial
from typing import Any

from PySide6.QtCore import QPointF, Qt
from PySide6.QtGui import QColor, QImage, QPainter, QPaintEvent, QResizeEvent, QShowEvent
from PySide6.QtWidgets import QWidget

from ...compute.job import Call
from ...figure.canvas import Box, Canvas, tinted
from ...figure.mathematics import draw_equations, size_of
from ...jobs.frames import EquationsJob
from ...model.model import Model
from ...scene.frames.frame import Frame
from ...scene.state.scene import Scene
from ...scene.text.typesetting import Row
from ..jobs.frames import FramePipeline
from ..jobs.painting import PaintRequest
from ..state.display import Display


class ImageView(QWidget):
    """Shows an image that a thread has painted."""

    def __init__(
        self, name: str, display: Display, frames: FramePipeline, is_on_panel: bool
    ) -> None:
        super().__init__()
        self.display, self.frames, self._is_on_panel = display, frames, is_on_panel
        self.image: QImage | None = None
        self.is_late = False
        self.setAccessibleName(name)
        self.setAttribute(Qt.WidgetAttribute.WA_OpaquePaintEvent)
        display.restyled.connect(self.refresh)

    @property
    def background(self) -> str:
        theme = self.display.look.theme
        return theme.panel if self._is_on_panel else theme.paper

    def request(self) -> PaintRequest | None:
        if not self.isVisible():
            return None
        size = self.width(), self.height(), self.devicePixelRatioF()
        return PaintRequest(
            *size, self.display.look, self.background, self.frames.jobs.yield_to_gui
        )

    def refresh(self) -> None:
        """Asks for a new image."""

    def show_image(self, image: QImage) -> None:
        """Shows an image, and takes its height."""
        if image is not self.image:
            self.image = image
            self.setFixedHeight(round(image.deviceIndependentSize().height()))
            self.update()

    def resizeEvent(self, event: QResizeEvent) -> None:
        self.refresh()

    def showEvent(self, event: QShowEvent) -> None:
        self.refresh()

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            if self.image is None or self.image.deviceIndependentSize().toSize() != self.size():
                painter.fillRect(self.rect(), QColor(self.background))
            if self.image is not None:
                painter.drawImage(QPointF(), self.image)
            if self.is_late:
                painter.fillRect(self.rect(), tinted(self.background, 0.6))


class Inset(ImageView):
    """A picture of some part of the present frame. It is painted only when that part changes."""

    def __init__(
        self,
        display: Display,
        frames: FramePipeline,
        name: str,
        draw: Callable[[Canvas, Box, Any], object],
        part: Callable[[Frame], object] = lambda frame: frame,
        is_on_panel: bool = True,
    ) -> None:
        super().__init__(name, display, frames, is_on_panel)
        self._draw, self._part = draw, part
        self.drawn: object = None  # what `draw` last returned
        self._last: tuple[object, QImage] | None = None
        frames.views.append(self)
        frames.lagged.connect(lambda: self._set_late(True))
        frames.frame_shown.connect(lambda: self._set_late(False))

    def _set_late(self, is_late: bool) -> None:
        if is_late != self.is_late:
            self.is_late = is_late
            self.update()

    def refresh(self) -> None:
        self.frames.repaint()

    def follows_view(self, scene: Scene, before: Scene) -> bool:
        return False

    def paint_frame(self, request: PaintRequest, frame: Frame) -> QImage:
        part = self._part(frame)
        if not self._last or self._last[0] != (request, part):

            def draw(canvas: Canvas) -> None:
                self.drawn = self._draw(canvas, canvas.box, part)

            self._last = (request, part), request.paint(draw)
        return self._last[1]

    def show_picture(self, picture: QImage, frame: Frame) -> None:
        if picture is not self.image:
            self.image = picture
            self.update()


class EquationsView(ImageView):
    """The typeset equations, in a widget as tall as they are.

    Typesetting is slow, so it has a job of its own.
    """

    def __init__(self, display: Display, frames: FramePipeline) -> None:
        super().__init__("Equations", display, frames, is_on_panel=True)
        self._asked: tuple[Model, PaintRequest] | None = None
        self.setFixedHeight(6 * display.look.em)
        frames.frame_shown.connect(self.refresh)

    def refresh(self) -> None:
        frame, request = self.frames.frame, self.request()
        if (
            frame
            and request
            and self._asked != (asked := (frame.scene.model, request._replace(height=0)))
        ):
            self._asked = asked
            self.setAccessibleDescription(str(asked[0].document["equations"])[:2000])
            job = EquationsJob(asked[0], request.width // request.look.em)
            self.frames.jobs.submit(self, job, partial(self._paint, request))

    def _paint(self, request: PaintRequest, rows: list[Row]) -> None:
        self.frames.jobs.submit(self, Call(partial(_image_of, rows, request)), self.show_image)


def _image_of(rows: list[Row], request: PaintRequest) -> QImage:
    em = request.look.em
    width, height = size_of(rows)
    size = min(max(request.width / width, em), 1.4 * em)
    request = request._replace(height=round(height * size) + 2)
    return request.paint(lambda canvas: draw_equations(canvas, canvas.box, rows, size))
