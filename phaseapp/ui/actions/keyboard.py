"""Keys that a shortcut alone gets wrong: the digit row, and deleting in a text field."""

import sys
from collections.abc import Mapping

from PySide6.QtCore import QEvent, QObject, Qt
from PySide6.QtGui import QAction, QKeyEvent
from PySide6.QtWidgets import QApplication, QLineEdit, QPlainTextEdit, QTextEdit, QWidget

DIGITS = "1234567890"
# The keys of the digit row, from the left, whatever the layout.
_MACOS_VIRTUAL_KEYS = (18, 19, 20, 21, 23, 22, 26, 28, 25, 29)
_WINDOWS_SCAN_CODES = range(2, 12)
_XKB_KEY_CODES = range(10, 20)


def digit_at(event: QKeyEvent, platform: str = sys.platform) -> str | None:
    """The digit that a US keyboard has where this key is."""
    if platform == "darwin":
        return dict(zip(_MACOS_VIRTUAL_KEYS, DIGITS, strict=True)).get(event.nativeVirtualKey())
    codes = _WINDOWS_SCAN_CODES if platform == "win32" else _XKB_KEY_CODES
    return dict(zip(codes, DIGITS, strict=True)).get(event.nativeScanCode())


class Keyboard(QObject):
    """An event filter that corrects the shortcuts of the digit row, and of deleting text.

    Before a shortcut fires, Qt offers its key to the focus widget, and then to the window.

    The digit row goes by position. AZERTY has its digits on Shift, and what it has without differs
    between countries and makers, and includes the minus of another shortcut.
    """

    def __init__(self, window: QWidget, by_digit: Mapping[str, QAction]) -> None:
        super().__init__(window)
        self._window, self._by_digit = window, by_digit
        self._receiver: QWidget | None = None
        window.installEventFilter(self)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if not isinstance(event, QKeyEvent):
            return False
        if event.type() == QEvent.Type.ShortcutOverride and watched is self._window:
            if self._claims(event):
                event.accept()
                return True
        elif event.type() == QEvent.Type.KeyPress and watched is self._receiver:
            self._receiver = None
            if watched is not self._window:
                watched.removeEventFilter(self)
            if action := self._action(event):
                action.trigger()
                return True
        return False

    def _claims(self, event: QKeyEvent) -> bool:
        focus = QApplication.focusWidget() or self._window
        if isinstance(focus, QLineEdit | QPlainTextEdit | QTextEdit):
            # Qt's text fields let Ctrl+Backspace go, which would delete a scene and not a word.
            return event.key() in (Qt.Key.Key_Backspace, Qt.Key.Key_Delete)
        if focus.window() is not self._window or not self._action(event):
            return False
        # The press goes to the focus widget, and a list would keep it to search by.
        self._receiver = focus
        focus.installEventFilter(self)
        return True

    def _action(self, event: QKeyEvent) -> QAction | None:
        is_digit = Qt.Key.Key_0 <= event.key() <= Qt.Key.Key_9
        if is_digit or event.modifiers() != Qt.KeyboardModifier.NoModifier:
            return None
        digit = digit_at(event)
        return self._by_digit.get(digit) if digit else None
