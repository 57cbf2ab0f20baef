"""The editor's text box."""

from collections.abc import Callable
from typing import Any, cast

from PySide6.QtCore import QMimeData, Signal
from PySide6.QtGui import QColor, QFont, QFontDatabase, QTextCharFormat, QTextCursor
from PySide6.QtWidgets import QPlainTextEdit, QTextEdit

from ...figure.canvas import tinted
from ...model.errors import ModelError

_FEWEST_LINES = 4


def _units(text: str) -> int:
    """The length of a text as Qt counts it, in units of UTF-16."""
    return len(text.encode("utf-16-le", "replace")) // 2


def _alike(a: str, b: str) -> int:
    """The number of characters that two texts have in common at their beginning."""
    pairs = enumerate(zip(a, b, strict=False))
    return next((k for k, (x, y) in pairs if x != y), min(len(a), len(b)))


class TextBox(QPlainTextEdit):
    """A text box that tells typing from the program's changes, and underlines a mistake."""

    pasted = Signal(str)

    def __init__(self, name: str, on_typing: Callable[[], object]) -> None:
        super().__init__(tabChangesFocus=True)
        self.setAccessibleName(name)
        font = QFont()  # only the family is set, so that the size follows the window's
        font.setFamilies(QFontDatabase.systemFont(QFontDatabase.SystemFont.FixedFont).families())
        self.setFont(font)
        self._is_typing = True
        self.textChanged.connect(lambda: self._is_typing and on_typing())

    @property
    def wanted_height(self) -> int:
        """The height in pixels that holds all of the text, and a line to go on in."""
        lines = max(round(self.document().size().height()) + 1, _FEWEST_LINES)
        return lines * self.fontMetrics().lineSpacing() + 14

    def put(self, content: str) -> None:
        """Replaces the whole text. This does not count as typing, and cannot be undone."""
        self._is_typing = False
        self.setPlainText(content)
        self._is_typing = True

    def rewrite(self, content: str, is_typing: bool = True) -> None:
        """Replaces the text by changing only what differs, so that the cursor stays.

        Undo takes it back.
        """
        old = self.toPlainText()
        if old == content:
            return
        head = _alike(old, content)
        tail = _alike(old[head:][::-1], content[head:][::-1])
        cursor = QTextCursor(self.document())
        cursor.setPosition(_units(old[:head]))
        cursor.setPosition(_units(old[: len(old) - tail]), QTextCursor.MoveMode.KeepAnchor)
        self._is_typing = is_typing
        cursor.beginEditBlock()
        cursor.insertText(content[head : len(content) - tail])
        cursor.endEditBlock()
        self._is_typing = True

    def insertFromMimeData(self, source: QMimeData) -> None:
        super().insertFromMimeData(source)
        self.pasted.emit(source.text().replace("\r\n", "\n").replace("\xa0", " "))

    def underline(self, error: ModelError | None, color: str) -> None:
        if not (error and error.line):
            self.setExtraSelections([])
            return
        cursor, content = self.textCursor(), self.toPlainText()
        block = self.document().findBlockByNumber(min(error.line, self.blockCount()) - 1)
        first, last = block.position(), block.position() + block.length() - 1
        if error.span:
            first, last = (_units(content[:end]) for end in error.span)
        cursor.setPosition(max(min(first, last - 1), 0))
        cursor.setPosition(max(last, 0), QTextCursor.MoveMode.KeepAnchor)
        style = QTextCharFormat()
        style.setUnderlineStyle(QTextCharFormat.UnderlineStyle.WaveUnderline)
        style.setUnderlineColor(QColor(color))
        style.setBackground(tinted(color, 0.2))
        selection: Any = QTextEdit.ExtraSelection()
        selection.cursor, selection.format = cursor, style
        self.setExtraSelections([cast(QTextEdit.ExtraSelection, selection)])
