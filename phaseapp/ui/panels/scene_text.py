"""Editing the text of the current scene, and a preview of it as it will be presented."""

from typing import Any

from PySide6.QtCore import QEvent, QObject
from PySide6.QtGui import QKeyEvent, QKeySequence
from PySide6.QtWidgets import QCheckBox, QPlainTextEdit, QWidget

from ...figure.canvas import Box, Canvas
from ...figure.page import Figure, Page
from ...scene.frames.frame import Frame
from ...scene.state.history import SlideText
from ...scene.views.registry import open_views
from ..jobs.frames import FramePipeline
from ..state.display import Display
from ..state.session import Session
from ..views.small_views import Inset
from .controls import column, row, tip

_HISTORY_KEYS = (QKeySequence.StandardKey.Undo, QKeySequence.StandardKey.Redo)
_HELP = (
    "**bold**, $R_0$ in a line, and $$\\frac{a}{b}$$ on a line of its own.\n"
    "A line that begins with - or 1. is an item of a list."
)
_SCREEN, _SLIDERS = (80, 45), 4  # a 16:9 screen, and the presenter's bar at its foot, in ems


def is_history_key(event: QEvent) -> bool:
    """Whether an event is Undo or Redo, which a field leaves to the window's own history."""
    return (
        isinstance(event, QKeyEvent)
        and event.type() == QEvent.Type.ShortcutOverride
        and any(map(event.matches, _HISTORY_KEYS))
    )


class SceneTextEditor(QWidget):
    """The fields for a slide's caption, its question and the answer."""

    def __init__(self, session: Session, display: Display) -> None:
        super().__init__()
        self._session, self._display, self._is_following = session, display, False
        self.caption = self._field("caption", "Caption, with **bold** and $R_0$")
        self.question = self._field("question", "Question for the room")
        self.answer = self._field("answer", "Answer, shown on the next step")
        self.text_only, self.preview = QCheckBox("Text only"), QCheckBox("Preview")
        self.text_only.setToolTip(tip("The text fills the screen, with no pictures"))
        self.preview.setToolTip(tip("Show this step as it will be presented, with its answer"))
        self.text_only.clicked.connect(lambda is_on: self._reword(is_text_only=is_on))
        self.preview.toggled.connect(display.preview)
        switches = row(self.text_only, self.preview, None)
        layout = column(self.caption, self.question, self.answer, switches, spacing=4)
        self.setLayout(layout)
        session.changed.connect(self._follow)
        display.restyled.connect(self._resize_fields)
        self._follow()
        self._resize_fields()

    def _field(self, name: str, words: str) -> QPlainTextEdit:
        field = QPlainTextEdit(placeholderText=words, tabChangesFocus=True)
        field.setAccessibleName(words)
        field.setToolTip(tip(_HELP))
        field.installEventFilter(self)
        field.textChanged.connect(lambda: self._reword(**{name: field.toPlainText()}))
        return field

    def _resize_fields(self) -> None:
        em = self._display.look.em
        self.caption.setMinimumHeight(4 * em)
        for field in (self.question, self.answer):
            field.setFixedHeight(round(3.7 * em))

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        return is_history_key(event)

    def hideEvent(self, event: QEvent) -> None:
        self.preview.setChecked(False)

    def _reword(self, **changes: Any) -> None:
        session = self._session
        if not self._is_following:
            slide = session.work.slide._replace(**changes)
            session.change_work(session.work.with_slide(slide), session.burst(" ".join(changes)))

    def _follow(self) -> None:
        slide, self._is_following = self._session.work.slide, True
        fields = self.caption, self.question, self.answer
        for field, text in zip(fields, (slide.caption, slide.question, slide.answer), strict=True):
            if field.toPlainText() != text:
                field.setPlainText(text)
        self._is_following = False
        self.text_only.setChecked(slide.is_text_only)


def _draw_preview(canvas: Canvas, area: Box, part: tuple[Frame, tuple[SlideText, ...]]) -> None:
    frame, texts = part
    (columns, rows), theme = _SCREEN, canvas.theme
    em = max(int(min(area.width / columns, area.height / rows)), 2)
    left, top = (area.width - columns * em) / 2, (area.height - rows * em) / 2
    screen = Box(left, top, left + columns * em, top + rows * em)
    canvas.plate(area, theme.rule, radius=0)
    canvas.plate(screen, theme.panel, radius=0)
    page = Page(frame.scene, "all", True, texts, with_values=False)
    figure = Figure(page, frame, {}, left_out=[view.name for view in open_views(frame.scene)])
    with canvas.within(screen._replace(bottom=screen.bottom - _SLIDERS * em), em):
        figure.draw(canvas)


class Preview(Inset):
    """The current step as a 16:9 screen will show it. Views with long work are only named."""

    def __init__(self, session: Session, display: Display, frames: FramePipeline) -> None:
        super().__init__(
            display, frames, "Preview", _draw_preview, lambda frame: (frame, self._texts)
        )
        self._session, self._texts = session, session.work.texts
        session.changed.connect(self._follow)
        self._follow()

    def _follow(self) -> None:
        work = self._session.work
        is_answered = work.lecture.has_answer_step(work.position)
        if (texts := work.lecture.texts_at(work.position, is_answered)) != self._texts:
            self._texts = texts
            if self.isVisible():
                self.refresh()
