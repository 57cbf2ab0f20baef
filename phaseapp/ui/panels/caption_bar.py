"""A scene's text above the views, or in their place."""

from PySide6.QtCore import Signal
from PySide6.QtGui import QImage, QPainter, QPaintEvent
from PySide6.QtWidgets import QWidget

from ...figure.canvas import Box, Canvas
from ...figure.caption import CaptionFrame, draw_caption, frame_caption
from ...figure.raster import blank_image
from ...scene.state.history import SlideText
from ..state.display import Display
from ..state.formulas import CaptionFormulas
from ..state.session import Session

_ANY_HEIGHT = 2**24 - 1  # Qt's QWIDGETSIZE_MAX


class CaptionBar(QWidget):
    """The bar that shows a slide's text.

    It is as tall as its scene's longest step needs, so the views keep still within a scene.
    """

    changed = Signal()  # its text, or the height that it needs

    def __init__(self, session: Session, display: Display) -> None:
        super().__init__()
        self._session, self._display = session, display
        self.text = SlideText()
        self.formulas = CaptionFormulas(session, self)
        self._frame: CaptionFrame | None = None
        self._framed: object = None
        self._image: tuple[object, QImage] | None = None  # with the size that it was painted for
        for signal in (session.changed, display.rearranged):
            signal.connect(self._follow)
        self.formulas.arrived.connect(self._reframe)
        self.setMaximumHeight(0)
        self.hide()

    def _reframe(self) -> None:
        self._framed = None
        self._follow()

    def _follow(self) -> None:
        texts, look = self._session.work.texts, self._display.look
        is_alone = texts[0].is_text_only
        page = Box(0, 0, self.width(), self.height() if is_alone else self.window().height())
        if self._framed == (framed := (texts, page, look)):
            return
        self._framed, self.text, self._image = framed, texts[0], None
        self._frame = frame_caption(texts, page, look, self.formulas.typeset)
        height = round(self._frame.bottom)
        self.setMinimumHeight(0 if is_alone else height)
        self.setMaximumHeight(_ANY_HEIGHT if is_alone else height)
        self.setAccessibleName(" ".join(filter(None, self.text.parts)))
        self.changed.emit()
        self.update()

    def resizeEvent(self, event: object) -> None:
        self._follow()

    def paintEvent(self, event: QPaintEvent) -> None:
        size = self.width(), self.height(), self.devicePixelRatioF()
        if not self._image or self._image[0] != size:
            self._image = size, self._painted(*size)
        with QPainter(self) as painter:
            painter.drawImage(0, 0, self._image[1])

    def _painted(self, width: int, height: int, zoom: float) -> QImage:
        theme, _ = look = self._display.look
        image = blank_image(
            width, height, zoom, theme.paper if self.text.is_text_only else theme.panel
        )
        if self._frame:
            with QPainter(image) as painter:
                canvas = Canvas(painter, Box(0, 0, width, height), look)
                draw_caption(canvas, self._frame, self.text, self.formulas.typeset)
        return image
