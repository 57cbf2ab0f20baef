"""The line "2 assumptions", which opens to a sentence and answer buttons for each."""

from collections.abc import Iterator, Sequence
from functools import partial

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QFrame, QWidget

from ...model.assumptions import Answer, Assumption, distinct
from ...scene.text.summary import sentence
from .controls import button, column, emptied, holder, label, literal, row, tip, tool_button

MARK = "†"  # on a result that rests on one; not a star, which stands for an equilibrium in x*
FOOTNOTE = f"{MARK} rests on an assumption"
_URGENT = ("decimal", "dates", "level", "column")
_MOST_LISTED = 8
_ROW_LETTERS = 32  # of buttons side by side; more would not fit the panel at its narrowest
_BUTTON_LETTERS = 3  # the room that a button's border takes


def _rows(answers: Sequence[Answer]) -> Iterator[list[Answer]]:
    """The answers, in rows that fit the panel."""
    found: list[Answer] = []
    for answer in answers:
        if found and sum(len(a.label) + _BUTTON_LETTERS for a in (*found, answer)) > _ROW_LETTERS:
            yield found
            found = []
        found.append(answer)
    if found:
        yield found


def _is_urgent(item: Assumption) -> bool:
    """Whether an assumption is a choice between readings, of the equations or of a table."""
    return item.kind == "form" or any(answer.option in _URGENT for answer in item.answers)


class AssumptionList(QWidget):
    """The list of assumptions, with buttons that answer them.

    It is hidden while there are none, and opens by itself when a form could be misread.
    """

    answered = Signal(object)  # the Answer whose button was pressed

    def __init__(self) -> None:
        super().__init__()
        self.assumptions: tuple[Assumption, ...] = ()
        self.is_open = False
        self._is_wanted = False  # by the user; otherwise it closes once nothing is urgent
        self.header = tool_button("", "What was not given, and how it is read", self._toggle)
        self.header.setObjectName("assumptions")
        self._cards = column(spacing=4)
        self._body = holder(self._cards)
        self.setLayout(column(row(self.header, None), self._body, spacing=2))
        self.hide()

    def show_assumptions(self, assumptions: Sequence[Assumption]) -> None:
        found = distinct(assumptions)
        self.setVisible(bool(found))
        if found == self.assumptions:
            return
        known = {item.about for item in self.assumptions}
        self.assumptions = found
        is_urgent = any(_is_urgent(item) and item.about not in known for item in found)
        stays_open = self.is_open and (self._is_wanted or any(map(_is_urgent, found)))
        self._lay_out(is_urgent or (stays_open and bool(found)))

    def set_open(self, is_open: bool) -> None:
        """Opens or closes the list as the user asks."""
        self._is_wanted = is_open
        self._lay_out(is_open)

    def _lay_out(self, is_open: bool) -> None:
        self.is_open, count = is_open, len(self.assumptions)
        self.header.setText(f"{count} assumption{'s' * (count > 1)} {'▾' if is_open else '▸'}")
        self._body.setVisible(is_open)
        emptied(self._cards)
        if is_open:
            for item in self.assumptions[:_MOST_LISTED]:
                self._cards.addWidget(self._card(item))
            if count > _MOST_LISTED:
                self._cards.addWidget(label(f"and {count - _MOST_LISTED} more", "muted"))

    def _toggle(self) -> None:
        self.set_open(not self.is_open)

    def _card(self, item: Assumption) -> QFrame:
        def choice(answer: Answer) -> QWidget:
            explanation = tip(f"Writes: {answer.text}" if answer.text and not answer.option else "")
            text = literal(answer.label[:_ROW_LETTERS])
            return button(text, explanation, partial(self.answered.emit, answer))

        buttons = (row(*map(choice, answers), None, spacing=4) for answers in _rows(item.answers))
        card = QFrame()
        card.setObjectName("assumption")
        card.setLayout(column(label(sentence(item.text)), *buttons, margin=6, spacing=4))
        return card
