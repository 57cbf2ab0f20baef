"""The theme, the size of everything, and presenting on a chosen display."""

import math
import time

from PySide6.QtCore import QEvent, QObject, Qt, QTimer
from PySide6.QtGui import QGuiApplication, QScreen
from PySide6.QtWidgets import QApplication, QMainWindow, QWidget
from shiboken6 import isValid

from ...figure.canvas import PLAIN, font_for
from ...figure.theme import THEMES, Look, Theme
from ...scene.files.storage import allowed_magnification
from ..panels.style import palette, style_sheet
from ..state.display import Display
from ..state.session import Session
from .full_screen import FullScreen

_LINES_ON_SCREEN = 45
_RESIZING_MS = 40
_POLISHING = 0.02  # seconds at a time, for giving widgets a new theme


class Appearance(QObject):
    """Applies the theme and the size of text to the window, and begins and ends presenting."""

    def __init__(self, session: Session, display: Display, window: QMainWindow) -> None:
        super().__init__(window)
        self._session, self._display = session, display
        self._window, self._settings = window, session.settings
        self._theme: Theme | None = None
        self._em = 0
        self._unpolished: list[QWidget] = []  # those that still have the theme before
        self._told: tuple[Look, bool] | None = None
        self._arranged: tuple[Look, bool] | None = None
        self._full_screen = FullScreen(window, self._screen)
        self._full_screen.left_by_system.connect(lambda: self.present(False))
        self._pending = QTimer(self, singleShot=True)
        self._pending.timeout.connect(self._go_on)
        QApplication.setAttribute(Qt.ApplicationAttribute.AA_UseStyleSheetPropagationInWidgetStyles)
        window.installEventFilter(self)
        application = QGuiApplication.instance()
        if isinstance(application, QGuiApplication):
            application.screenRemoved.connect(self._screen_lost)

    @property
    def is_waiting(self) -> bool:
        return self._pending.isActive() or self._full_screen.is_waiting

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if event.type() == QEvent.Type.Resize:
            self._pending.start(_RESIZING_MS)
        return False

    def _wanted(self) -> Look:
        size, factor = self._window.size(), self._settings.magnification
        if self._display.is_presenting:
            em = math.ceil(factor * size.height() / _LINES_ON_SCREEN)
        else:
            em = round(factor * max(13, min(size.height() / 66, size.width() / 118)))
        return Look(THEMES.get(self._settings.theme, THEMES["light"]), max(em, 7))

    def _step(self) -> bool:
        """Does the next part of a change, if one is left. All at once would stall the window."""
        display, (theme, em) = self._display, self._wanted()
        if theme != self._theme:
            self._theme = theme
            QApplication.setPalette(palette(theme))
            self._window.setProperty("theme", theme.title)
            if self._window.styleSheet():
                self._unpolished = [*self._window.findChildren(QWidget)[::-1], self._window]
            else:
                self._window.setStyleSheet(style_sheet())
        elif self._unpolished:
            self._polish_some()
        elif em != self._em:
            self._em = em
            # The application's font is that of widgets yet to be made.
            QApplication.setFont(font_for(PLAIN, em))
            self._window.setFont(font_for(PLAIN, em))
        elif (Look(theme, em), display.is_presenting) != self._told:
            display.look = Look(theme, em)
            self._told = display.look, display.is_presenting
            display.restyled.emit()
        elif self._told != self._arranged:
            self._arranged = self._told
            display.rearranged.emit()
        else:
            return False
        return True

    def _polish_some(self) -> None:
        deadline = time.monotonic() + _POLISHING
        while self._unpolished and time.monotonic() < deadline:
            if isValid(widget := self._unpolished.pop()):
                widget.style().polish(widget)

    def _go_on(self) -> None:
        if self._step():
            self._window.setUpdatesEnabled(False)  # so that painting is a step of its own, the last
            self._pending.start(1)
        elif not self._window.updatesEnabled():
            self._window.setUpdatesEnabled(True)
            self._window.repaint()  # Qt drops all updates after one that it could not paint

    def apply(self) -> None:
        while self._step():
            pass

    def _keep(self) -> None:
        self._pending.start(0)
        self._session.save_settings()

    def set_theme(self, name: str) -> None:
        self._settings.theme = name
        self._keep()

    def next_theme(self) -> None:
        names = list(THEMES)
        self.set_theme(names[(list(THEMES.values()).index(self._wanted().theme) + 1) % len(names)])

    def magnify(self, steps: int) -> None:
        """Makes everything larger or smaller by some steps. With 0 it returns to the usual size."""
        factor = round(self._settings.magnification + 0.1 * steps, 1) if steps else 1.0
        self._settings.magnification = allowed_magnification(factor)
        self._keep()

    def set_display(self, name: str) -> None:
        self._settings.display = name
        self._keep()
        self._follow_display()

    def _screen(self) -> QScreen:
        chosen = (
            screen
            for screen in QGuiApplication.screens()
            if screen.name() == self._settings.display
        )
        return next(chosen, self._window.screen())

    def present(self, is_on: bool) -> None:
        display, window = self._display, self._window
        if is_on == display.is_presenting:
            return
        display.is_presenting, display.has_drawer = is_on, False
        self._session.present(is_on)
        if is_on:
            display.rearranged.emit()
            self._full_screen.fill()
        else:
            self._full_screen.leave()
        self._pending.start(_RESIZING_MS)
        window.setFocus()

    def _screen_lost(self, screen: QScreen) -> None:
        """Moves the presentation to whatever display is left, after one was unplugged."""
        QTimer.singleShot(0, self, self._follow_display)

    def _follow_display(self) -> None:
        if self._display.is_presenting and QGuiApplication.screens():
            self._full_screen.fill()
