"""The lists of the inspector. They change with every frame, so they paint themselves."""

from collections.abc import Sequence

from PySide6.QtCore import QRectF, QSize, Qt, Signal
from PySide6.QtGui import QFontMetricsF, QPainter, QPaintEvent
from PySide6.QtWidgets import QAbstractButton, QSizePolicy, QWidget

from ...figure.canvas import BOLD, PLAIN, Box, Canvas, Style, font_for, text_height
from ...figure.marks import symbol
from ...scene.text.run_facts import Fact
from ...scene.text.summary import Entry
from ..state.display import Display
from .controls import column


class Card(QAbstractButton):
    """One entry of the inspector, as a button with a symbol, a title and some lines."""

    def __init__(self, display: Display) -> None:
        super().__init__()
        self._display = display
        self.entry = Entry("", "", ())
        self.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.setAttribute(Qt.WidgetAttribute.WA_Hover)
        display.restyled.connect(self._fit)
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)

    def show_entry(self, entry: Entry) -> None:
        if entry != self.entry:
            self.entry = entry
            self.setAccessibleName(". ".join([entry.title, *entry.lines]))
            self._fit()
            self.update()

    def _texts(self) -> list[tuple[str, Style]]:
        title = (self.entry.title, PLAIN if self.entry.symbol == "seed" else BOLD)
        lines = [(line, PLAIN) for line in self.entry.lines]
        return [title, *lines] if self.entry.title else lines

    def _fit(self) -> None:
        em = self._display.look.em
        self.setFixedHeight(
            round(
                0.6 * em
                + sum(
                    text_height(text, self.width() - 2.2 * em, em, style)
                    for text, style in self._texts()
                )
            )
        )

    def resizeEvent(self, event: object) -> None:
        self._fit()

    def sizeHint(self) -> QSize:
        return QSize(100, self.height())

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            canvas = Canvas(painter, Box(0, 0, self.width(), self.height()), self._display.look)
            theme, em, kind = canvas.theme, canvas.em, self.entry.symbol
            if (
                self.entry.is_chosen
                or self.hasFocus()
                or (self.underMouse() and self.entry.target is not None)
            ):
                canvas.plate(canvas.box, theme.accent, 0.15 if self.entry.is_chosen else 0.07, 0.35)
            if kind.endswith("cycle"):
                pen = canvas.pen(theme.cycle, 2.2)
                pen.setStyle(
                    Qt.PenStyle.SolidLine if kind == "stable cycle" else Qt.PenStyle.DotLine
                )
                painter.setPen(pen)
                painter.setBrush(Qt.BrushStyle.NoBrush)
                painter.drawEllipse(QRectF(0.35 * em, 0.5 * em, 1.2 * em, 0.8 * em))
            elif kind == "curve":
                canvas.plate(Box(0.35 * em, 0.8 * em, 1.55 * em, 1.05 * em), theme.ink, radius=0.1)
            elif kind:
                symbol(canvas, 0.95 * em, 0.9 * em, kind, theme.run if kind == "seed" else "", 0.9)
            box = Box(2 * em, 0.3 * em, self.width() - 0.2 * em, self.height())
            for k, (text, style) in enumerate(self._texts()):
                canvas.paragraph(
                    box, text, theme.muted if k or not self.entry.title else theme.ink, style
                )
                box = box._replace(top=box.top + text_height(text, box.width, em, style))


class Cards(QWidget):
    """A column of cards, which signals the entry that is clicked."""

    chosen = Signal(object)

    def __init__(self, display: Display) -> None:
        super().__init__()
        self._display = display
        self.cards: list[Card] = []
        self._layout = column(spacing=1)
        self.setLayout(self._layout)

    def show_entries(self, entries: Sequence[Entry]) -> None:
        while len(self.cards) < len(entries):
            card = Card(self._display)
            card.clicked.connect(lambda _=False, card=card: self.chosen.emit(card.entry))
            self.cards.append(card)
            self._layout.addWidget(card)
        for k, card in enumerate(self.cards):
            if k < len(entries):
                card.show_entry(entries[k])
            card.setVisible(k < len(entries))


class Facts(QWidget):
    """A list of facts, with labels on the left and their values on the right."""

    def __init__(self, display: Display) -> None:
        super().__init__()
        self._display = display
        self.facts: Sequence[Fact] = ()

    def show_facts(self, facts: Sequence[Fact]) -> None:
        self.facts = facts
        self.setAccessibleName("; ".join(f"{name}: {value}" for name, value in facts))
        self.setVisible(bool(facts))
        self._fit()
        self.update()

    def _rows(self) -> list[tuple[float, float]]:
        """The room for each label, and its height."""
        em = self._display.look.em
        metrics = QFontMetricsF(font_for(BOLD, em))
        rooms = [
            self.width() - max(metrics.horizontalAdvance(value), 3 * em) - em / 2
            for _, value in self.facts
        ]
        return [
            (room, text_height(name, room, em) + 0.25 * em)
            for room, (name, _) in zip(rooms, self.facts, strict=True)
        ]

    def _fit(self) -> None:
        self.setFixedHeight(round(sum(height for _, height in self._rows())))

    def resizeEvent(self, event: object) -> None:
        self._fit()

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            canvas, y = (
                Canvas(painter, Box(0, 0, self.width(), self.height()), self._display.look),
                0.0,
            )
            for (name, value), (room, height) in zip(self.facts, self._rows(), strict=True):
                canvas.paragraph(Box(0, y, room, y + height), name, canvas.theme.muted)
                canvas.text(self.width(), y + 0.58 * canvas.em, value, canvas.theme.ink, BOLD, 1)
                y += height
