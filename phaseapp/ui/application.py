"""The QApplication, as the desktop sees it."""

import sys
from pathlib import Path

from PySide6.QtCore import QEvent, Qt, Signal
from PySide6.QtGui import QFileOpenEvent, QIcon
from PySide6.QtWidgets import QApplication, QMessageBox

from ..desktop.common import NAME
from ..desktop.linux import DesktopEntry
from ..model.files import resource


class Application(QApplication):
    """The application, which signals the files that the desktop asks it to open.

    It is a subclass, since a filter on the application would be called for every widget's events.
    """

    file_opened = Signal(Path)

    def __init__(self) -> None:
        # macOS sends each argument as a file to open, and Qt drops those that it was given.
        super().__init__([NAME, *(sys.orig_argv[1:] if sys.platform == "darwin" else [])])
        self.setWindowIcon(QIcon(str(resource("icon.svg"))))
        if self.platformName() == "wayland" and DesktopEntry().path.exists():
            self.setDesktopFileName(NAME)  # Wayland takes a window's icon from there

    def event(self, event: QEvent) -> bool:
        if isinstance(event, QFileOpenEvent) and event.file():
            self.file_opened.emit(Path(event.file()))
            return True
        return super().event(event)


def show_message(text: str, is_problem: bool) -> None:
    """Shows a message box with no main window, and returns when the box is closed."""
    _ = QApplication.instance() or Application()
    icon = QMessageBox.Icon.Warning if is_problem else QMessageBox.Icon.Information
    box = QMessageBox(icon, NAME, text)
    box.setTextFormat(Qt.TextFormat.PlainText)
    box.exec()
