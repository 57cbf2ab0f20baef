"""Entering and leaving full screen, one transition at a time.

Qt takes a new window state at once, but macOS and X11 get there later, and undo or ignore what is
asked meanwhile. The system's own report is an event of the QWindow, which the widget never sees.
"""

from collections.abc import Callable

from PySide6.QtCore import QEvent, QObject, QRect, Qt, QTimer, Signal
from PySide6.QtGui import QGuiApplication, QScreen, QWindow
from PySide6.QtWidgets import QWidget

# Longer than macOS's animation. With no window manager, no report ever comes.
_LONGEST_TRANSITION_MS = 2000


class FullScreen(QObject):
    """Takes a window into full screen and back, waiting for each transition to end."""

    left_by_system = Signal()

    def __init__(self, window: QWidget, display: Callable[[], QScreen]) -> None:
        """Takes charge of a window.

        `display` is called whenever the screen is needed, since one may go during a transition.
        """
        super().__init__(window)
        self._window, self._display = window, display
        self._is_wanted = self._is_placed = False
        self._was_asked_full = self._was_reported_full = False
        self._before: tuple[QRect, bool] | None = None  # the geometry, and whether maximized
        self._transition = QTimer(self, singleShot=True)
        self._transition.timeout.connect(self._advance)

    @property
    def is_waiting(self) -> bool:
        return self._transition.isActive()

    def fill(self) -> None:
        """Fills the display, or moves to it from the one that is filled."""
        window = self._window
        if self._before is None:
            self._before = window.normalGeometry(), window.isMaximized()
            self._was_reported_full = window.isFullScreen()
            window.winId()  # which makes the QWindow, if it has not been shown yet
            window.windowHandle().installEventFilter(self)
        self._is_wanted = True
        self._is_placed = window.isFullScreen() and window.geometry() == self._display().geometry()
        self._advance()

    def leave(self) -> None:
        self._is_wanted = self._is_placed = False
        self._advance()

    def _advance(self) -> None:
        window = self._window
        if self.is_waiting or self._is_placed or self._before is None:
            return
        if window.isFullScreen():
            self._await(is_full=False)
            window.showNormal()
        elif self._is_wanted:
            self._is_placed, screen = True, self._display()
            self._await(is_full=True)
            if window.screen() is not screen:
                window.showNormal()
                window.setScreen(screen)
            window.setGeometry(screen.geometry())
            window.showFullScreen()
        else:
            self._restore(*self._before)

    def _await(self, is_full: bool) -> None:
        self._was_asked_full = is_full
        self._transition.start(_LONGEST_TRANSITION_MS)

    def _restore(self, geometry: QRect, was_maximized: bool) -> None:
        window, self._before = self._window, None
        window.windowHandle().removeEventFilter(self)
        if not QGuiApplication.screenAt(geometry.center()):
            geometry = window.screen().availableGeometry()
        window.showNormal()
        window.setGeometry(geometry)
        if was_maximized:
            window.showMaximized()

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if event.type() == QEvent.Type.WindowStateChange and isinstance(watched, QWindow):
            states = watched.windowStates()
            if not states & Qt.WindowState.WindowMinimized:
                self._reported(bool(states & Qt.WindowState.WindowFullScreen))
        return False

    def _reported(self, is_full: bool) -> None:
        """Takes the system's report that the window has entered or left full screen.

        What follows is put off until the widget has its new state, and the system is done.
        """
        was_full, self._was_reported_full = self._was_reported_full, is_full
        if self.is_waiting and is_full == self._was_asked_full:
            self._transition.start(0)
        elif was_full and not is_full and self._is_placed:
            self._transition.start(0)
            self.left_by_system.emit()
