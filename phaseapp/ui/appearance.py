"""The theme, the size of everything, and presenting on a chosen display."""

import math

from PySide6.QtCore import QEvent, QObject, Qt, QTimer
from PySide6.QtGui import QGuiApplication, QScreen
from PySide6.QtWidgets import QApplication, QMainWindow

from .context import Context
from .paint.canvas import PLAIN, font_for
from .paint.theme import THEMES, Look
from .style import palette, style_sheet

_LINES_ON_SCREEN = 45
_LEAST, _MOST = 0.6, 2.0


class Appearance(QObject):
    def __init__(self, context: Context, window: QMainWindow) -> None:
        super().__init__(window)
        self._context, self._window, self._settings = context, window, context.session.settings
        self._applied: tuple[Look, bool] | None = None
        self._before = window.geometry(), False
        self._pending = QTimer(self, singleShot=True, interval=40)
        self._pending.timeout.connect(self.apply)
        QApplication.setAttribute(Qt.ApplicationAttribute.AA_UseStyleSheetPropagationInWidgetStyles)
        window.installEventFilter(self)
        application = QGuiApplication.instance()
        if isinstance(application, QGuiApplication):
            application.screenRemoved.connect(self._screen_lost)

    @property
    def is_waiting(self) -> bool:
        return self._pending.isActive()

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if event.type() == QEvent.Type.Resize:
            self._pending.start()
        return False

    def apply(self) -> None:
        context, size, factor = self._context, self._window.size(), self._settings.magnification
        if context.is_presenting:
            em = math.ceil(factor * size.height() / _LINES_ON_SCREEN)
        else:
            em = round(factor * max(13, min(size.height() / 66, size.width() / 118)))
        look = Look(THEMES.get(self._settings.theme, THEMES["light"]), max(em, 7))
        if (look, context.is_presenting) != self._applied:
            if not self._applied or look.theme != self._applied[0].theme:
                QApplication.setPalette(palette(look.theme))
                self._window.setStyleSheet(style_sheet(look.theme))
            # The application's font is that of widgets yet to be made.
            QApplication.setFont(font_for(PLAIN, look.em))
            self._window.setFont(font_for(PLAIN, look.em))
            self._applied, context.look = (look, context.is_presenting), look
            context.restyled.emit()

    def _keep(self) -> None:
        self.apply()
        self._context.session.save_settings()

    def set_theme(self, name: str) -> None:
        self._settings.theme = name
        self._keep()

    def next_theme(self) -> None:
        titles = [theme.title for theme in THEMES.values()]
        self.set_theme(
            list(THEMES)[(titles.index(self._context.look.theme.title) + 1) % len(THEMES)]
        )

    def magnify(self, steps: int) -> None:
        """0 steps gives the usual size."""
        factor = round(self._settings.magnification + 0.1 * steps, 1) if steps else 1.0
        self._settings.magnification = min(max(factor, _LEAST), _MOST)
        self._keep()

    def set_display(self, name: str) -> None:
        self._settings.display = name
        self._keep()
        if self._context.is_presenting:
            self._fill(self._display())

    def _display(self) -> QScreen:
        chosen = (
            screen
            for screen in QGuiApplication.screens()
            if screen.name() == self._settings.display
        )
        return next(chosen, self._window.screen())

    def present(self, is_on: bool) -> None:
        context, window = self._context, self._window
        if is_on == context.is_presenting:
            return
        context.is_presenting = context.knobs.only_pinned = is_on
        if is_on:
            self._before = window.normalGeometry(), window.isMaximized()
            context.rearranged.emit()
            self._fill(self._display())
        else:
            geometry, was_maximized = self._before
            window.showNormal()
            if not QGuiApplication.screenAt(geometry.center()):
                geometry = window.screen().availableGeometry()
            window.setGeometry(geometry)
            if was_maximized:
                window.showMaximized()
            self.apply()
            context.rearranged.emit()
        self._pending.start()
        window.setFocus()

    def _fill(self, screen: QScreen) -> None:
        window = self._window
        if window.screen() is not screen:
            window.showNormal()
            window.setScreen(screen)
        window.setGeometry(screen.geometry())
        window.showFullScreen()

    def _screen_lost(self, screen: QScreen) -> None:
        """The lecture goes on, on whatever display is left."""
        if self._context.is_presenting and QGuiApplication.screens():
            QTimer.singleShot(0, self, lambda: self._fill(self._display()))
