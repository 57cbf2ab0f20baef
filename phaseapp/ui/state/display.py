"""How the window shows things just now."""

from typing import Literal

from PySide6.QtCore import QObject, Signal

from ...figure.theme import THEMES, Look

Tool = Literal["", "pen", "eraser", "text", "predict"]  # what the left button does in a plot


class Display(QObject):
    """The window's look, its tool, and whether it is presenting."""

    restyled = Signal()
    rearranged = Signal()  # after that, or when presenting begins
    tool_changed = Signal()
    previewed = Signal()

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.look = Look(THEMES["light"], 13)
        self.is_presenting = False
        self.has_drawer = False  # the model's panel, opened while presenting
        self.tool: Tool = ""
        self.is_previewing = False  # the presentation, in place of the views

    def preview(self, is_on: bool) -> None:
        self.is_previewing = is_on
        self.previewed.emit()

    def toggle_tool(self, tool: Tool) -> None:
        self.tool = "" if tool == self.tool else tool
        self.tool_changed.emit()

    def toggle_drawer(self) -> None:
        self.has_drawer = self.is_presenting and not self.has_drawer
        self.rearranged.emit()

    @property
    def picture_look(self) -> Look:
        """The look for pictures.

        It is larger, as they are read from further off than controls.
        """
        theme, em = self.look
        return Look(theme, em if self.is_presenting else round(1.08 * em))
