"""The list of work that other windows have left."""

from collections.abc import Callable
from pathlib import Path

from PySide6.QtCore import QDateTime, QLocale, Qt
from PySide6.QtWidgets import QDialog, QListWidget, QWidget

from ...scene.files.storage import set_aside
from ...scene.files.work_files import WorkSummary
from .controls import button, column, label, row


def _described(summary: WorkSummary) -> str:
    moment = QDateTime.fromSecsSinceEpoch(int(summary.time))
    parts = [QLocale().toString(moment, QLocale.FormatType.ShortFormat)]
    if summary.scenes > 1:
        parts.append(f"{summary.scenes} scenes")
    return f"{summary.title}\n{', '.join(parts)}"


class RecoveryDialog(QDialog):
    """The dialog that offers to open, or set aside, the work that other windows left."""

    def __init__(
        self, parent: QWidget, left: list[WorkSummary], recover: Callable[[Path], object]
    ) -> None:
        super().__init__(parent)
        self.setWindowTitle("Recover work")
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self._paths, self._recover = [summary.path for summary in left], recover
        self.list = QListWidget()
        self.list.setAccessibleName("Work that was left")
        self.list.addItems([*map(_described, left)])
        self.list.setCurrentRow(0)
        self.list.itemDoubleClicked.connect(self._open)
        self.open_button = button("Open", "Go on with it in this window", self._open)
        self.open_button.setObjectName("primary")
        self.open_button.setDefault(True)
        self.aside_button = button("Set aside", "Keep its file, but stop offering it", self._drop)
        close = button("Close", "", self.reject)
        about = (
            "Other windows left this work. If you open one, the present work takes its place here."
        )
        buttons = row(self.aside_button, None, close, self.open_button)
        self.setLayout(column(label(about), self.list, buttons, margin=14, spacing=10))
        self.resize(60 * self.fontMetrics().averageCharWidth(), 18 * self.fontMetrics().height())

    def _open(self) -> None:
        self.accept()
        self._recover(self._paths[self.list.currentRow()])

    def _drop(self) -> None:
        set_aside(self._paths.pop(self.list.currentRow()))
        self.list.takeItem(self.list.currentRow())
        if not self._paths:
            self.reject()
