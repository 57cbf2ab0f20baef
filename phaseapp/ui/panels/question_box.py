"""A guess of the parser's as a question, with a button for each reading."""

from collections.abc import Sequence

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QFrame

from ...model.assumptions import Assumption
from .controls import button, column, label, literal, row


class QuestionBox(QFrame):
    """One at a time."""

    answered = Signal(object)

    def __init__(self) -> None:
        super().__init__()
        self.setObjectName("banner")
        self._question: Assumption | None = None
        self.text = label()
        self.buttons = (
            button("", "This is how it is read now", lambda: self._answer(0)),
            button("", "Read it this way", lambda: self._answer(1)),
        )
        self.buttons[0].setObjectName("primary")
        self.setLayout(column(self.text, row(*self.buttons, None), margin=6, spacing=4))
        self.hide()

    def ask(self, questions: Sequence[Assumption]) -> None:
        self._question = next(iter(questions), None)
        self.setVisible(bool(questions))
        if self._question:
            count = f" (1 of {len(questions)})" if len(questions) > 1 else ""
            self.text.setText(self._question.text + count)
            for choice, answer in zip(self.buttons, self._question.answers, strict=True):
                choice.setText(literal(answer.label[:24]))

    def _answer(self, k: int) -> None:
        if self._question:
            self.answered.emit(self._question.answers[k])
