"""Answering the window's questions."""

from PySide6.QtWidgets import QLineEdit


def answer(app, text):
    """Clicks a button of the message box on show."""
    (button,) = [b for b in app.dialog.buttons() if b.text().replace("&", "") == text]
    app.click(button)
    app.settle()


def answer_with(app, path):
    """Chooses a path in the file dialog on show."""
    app.dialog.selectFile(str(path))
    app.dialog.findChild(QLineEdit, "fileNameEdit").setText(str(path))
    app.dialog.accept()
    app.settle()
