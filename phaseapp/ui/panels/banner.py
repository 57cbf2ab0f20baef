"""A strip across the window, for what must stay in sight until it is dealt with."""

from collections.abc import Callable, Mapping

from PySide6.QtWidgets import QFrame

from .controls import button, label, row


class Banner(QFrame):
    """A strip with a message and some buttons, which is hidden while it has no message."""

    def __init__(self, actions: Mapping[str, Callable[[], object]]) -> None:
        super().__init__()
        self.setObjectName("banner")
        self.label = label()
        self.buttons = {text: button(text, "", action) for text, action in actions.items()}
        layout = row(self.label, *self.buttons.values(), margin=6)
        layout.setStretchFactor(self.label, 1)
        self.setLayout(layout)
        self.hide()

    def show_text(self, text: str) -> None:
        """Shows the banner with a text, or hides it if the text is empty."""
        self.label.setText(text)
        self.setVisible(bool(text))
