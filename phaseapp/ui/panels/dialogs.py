"""Questions that must be answered. None of them blocks the event loop."""

from collections.abc import Callable, Mapping
from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QFileDialog, QMessageBox, QWidget

Answer = Callable[[], object]


def ask_path(
    parent: QWidget,
    title: str,
    kinds: dict[str, str],
    then: Callable[[Path], object],
    name: str = "",
) -> None:
    """Opens a file dialog, and calls `then` with the chosen path.

    It is for saving if a `name` is offered, and else for opening. `kinds` holds the suffixes of
    each kind of file.
    """
    dialog = QFileDialog(parent, title)
    dialog.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    dialog.setNameFilters(
        [
            f"{kind} ({' '.join(f'*{s}' for s in suffixes.split())})"
            for kind, suffixes in kinds.items()
        ]
    )
    if name:
        dialog.setAcceptMode(QFileDialog.AcceptMode.AcceptSave)
        dialog.setDefaultSuffix(next(iter(kinds.values())))
        dialog.selectFile(name)
    else:
        dialog.setFileMode(QFileDialog.FileMode.ExistingFile)
    dialog.fileSelected.connect(lambda chosen: then(Path(chosen)))
    dialog.open()


def ask_choice(parent: QWidget, question: str, detail: str, answers: Mapping[str, Answer]) -> None:
    """Asks a question with a button for each answer, and Cancel. The first is the default."""
    box = QMessageBox(QMessageBox.Icon.Question, "phaseapp", question, parent=parent)
    box.setTextFormat(Qt.TextFormat.PlainText)
    box.setInformativeText(detail)
    box.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    for text, answer in answers.items():
        button = box.addButton(text, QMessageBox.ButtonRole.AcceptRole)
        button.clicked.connect(lambda _=False, answer=answer: answer())
        if box.defaultButton() is None:
            box.setDefaultButton(button)
    box.addButton(QMessageBox.StandardButton.Cancel)
    box.open()
