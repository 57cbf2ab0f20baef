"""Small controls that the panels share. Whatever text they show stays plain text."""

import html
import math
import re
from collections.abc import Callable, Mapping
from contextlib import suppress
from functools import partial
from typing import Any

from PySide6.QtCore import QPoint, QSize, Qt, QTimer, Signal
from PySide6.QtGui import (
    QAction,
    QFocusEvent,
    QFont,
    QKeyEvent,
    QKeySequence,
    QMouseEvent,
    QWheelEvent,
)
from PySide6.QtWidgets import (
    QBoxLayout,
    QComboBox,
    QFrame,
    QHBoxLayout,
    QLabel,
    QLayout,
    QLineEdit,
    QMenu,
    QPushButton,
    QScrollArea,
    QSizePolicy,
    QStyle,
    QStyleOptionComboBox,
    QToolButton,
    QVBoxLayout,
    QWidget,
)

from ...model.equations import parse_equations
from ...model.errors import ModelError
from ...model.tokens import AMBIGUOUS_COMMA
from ..state.display import Display
from ..state.session import Session
from .style import icon

RESET_KEY = "Ctrl+R"


def key_name(keys: str | QKeySequence) -> str:
    """The name of a shortcut as this system writes it: macOS has ⌘ for Ctrl."""
    return QKeySequence(keys).toString(QKeySequence.SequenceFormat.NativeText)


_BOLD_ROLES = ("heading", "section", "symbol", "outcome", "picker")


def tip(text: str) -> str:
    """A text escaped for a tooltip, since Qt would take one that looks like HTML for HTML."""
    return f"<span>{html.escape(text).replace(chr(10), '<br>')}</span>" if text else ""


def literal(text: str) -> str:
    """A text escaped for a button or a menu, where a single & would mark a key."""
    return text.replace("&", "&&")


def set_role(widget: QWidget, role: str) -> None:
    """Gives a widget the name by which the style sheet colors it, and the font of that role.

    A font in the style sheet would keep its size for good, once the theme had changed.
    """
    widget.setObjectName(role)
    if role in _BOLD_ROLES:
        font = QFont()
        font.setBold(True)
        font.setItalic(role == "symbol")
        widget.setFont(font)


def label(text: str = "", role: str = "", wraps: bool = True) -> QLabel:
    result = QLabel(text, textFormat=Qt.TextFormat.PlainText, wordWrap=wraps)
    set_role(result, role)
    if wraps:
        result.setMinimumWidth(1)
    return result


def show_text(target: QLabel, text: str) -> None:
    target.setText(text)
    target.setVisible(bool(text))


def button(text: str, explanation: str, action: Callable[[], object]) -> QPushButton:
    result = QPushButton(text)
    result.setToolTip(explanation)
    result.setFocusPolicy(Qt.FocusPolicy.TabFocus)
    result.clicked.connect(lambda: action())
    return result


def tool_button(text: str, explanation: str, action: Callable[[], object]) -> QToolButton:
    result = QToolButton()
    result.setText(text)
    result.setToolTip(explanation)
    result.setFocusPolicy(Qt.FocusPolicy.TabFocus)
    result.clicked.connect(lambda: action())
    return result


def menu_button(
    text: str, explanation: str, menu: QMenu, fill: Callable[[], object]
) -> QToolButton:
    """A button with a menu, which is filled each time that it opens."""
    result = QToolButton(popupMode=QToolButton.ToolButtonPopupMode.InstantPopup)
    result.setText(f"{text} ▾")
    result.setToolTip(explanation)
    result.setMenu(menu)
    menu.aboutToShow.connect(menu.clear)
    menu.aboutToShow.connect(fill)
    return result


def pop_up(parent: QWidget, fill: Callable[[QMenu], object], place: QPoint) -> None:
    """Opens a new menu at a place on the screen."""
    menu = QMenu(parent.window())
    menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    fill(menu)
    menu.popup(place)


def add_switch(menu: QMenu, text: str, is_on: bool, action: Callable[[], object]) -> QAction:
    """Adds an item with a tick to a menu."""
    item = menu.addAction(text)
    item.setCheckable(True)
    item.setChecked(is_on)
    item.triggered.connect(lambda: action())
    return item


def _filled(
    layout: QBoxLayout, parts: tuple[QWidget | QLayout | None, ...], margin: int, spacing: int
) -> None:
    layout.setContentsMargins(margin, margin, margin, margin)
    layout.setSpacing(spacing)
    for part in parts:
        if part is None:
            layout.addStretch(1)
        elif isinstance(part, QWidget):
            layout.addWidget(part)
        else:
            layout.addLayout(part)


def row(*parts: QWidget | QLayout | None, margin: int = 0, spacing: int = 6) -> QHBoxLayout:
    """A horizontal layout of widgets and layouts. A part that is None is a space that stretches."""
    _filled(layout := QHBoxLayout(), parts, margin, spacing)
    return layout


def column(*parts: QWidget | QLayout | None, margin: int = 0, spacing: int = 6) -> QVBoxLayout:
    _filled(layout := QVBoxLayout(), parts, margin, spacing)
    return layout


def emptied(layout: QLayout) -> None:
    while item := layout.takeAt(0):
        if widget := item.widget():
            widget.hide()
            widget.deleteLater()


def holder(layout: QLayout) -> QWidget:
    widget = QWidget()
    widget.setLayout(layout)
    return widget


def scrolling(layout: QLayout) -> QScrollArea:
    area = QScrollArea(widgetResizable=True)
    area.setFrameShape(QFrame.Shape.NoFrame)
    area.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
    area.setFocusPolicy(Qt.FocusPolicy.NoFocus)
    area.setWidget(holder(layout))
    return area


class AmbiguousNumberError(ModelError):
    """A typed number has a comma that could be a decimal point or a separator of thousands."""

    def __init__(self, text: str, readings: list[str]) -> None:
        super().__init__(f"{text} could be {' or '.join(readings)}; write one of those")
        self.readings = readings


def read_number(text: str) -> float:
    """The number in a typed text, read as in the equations.

    So 1/52, 0,5 and 1,000,000 are numbers, and so is 50%.
    """
    plain, value = text.strip().removesuffix("%"), math.nan
    if AMBIGUOUS_COMMA.fullmatch(plain.lstrip("+-−")):
        readings = [plain.replace(",", ".").rstrip("0").rstrip("."), plain.replace(",", "")]
        raise AmbiguousNumberError(plain, [r + "%" * text.strip().endswith("%") for r in readings])
    with suppress(ModelError):
        if "%" not in plain:
            value = parse_equations(f"x' = 0\nvalue = {plain}").parameters.get("value", math.nan)
    if not abs(value) < 1e100:
        raise ModelError(f'"{text[:30]}" is not a number')
    return value / 100 if text.strip().endswith("%") else value


def listed_numbers(text: str) -> list[str]:
    """The parts of a list such as "0.2, 0.3" or "0,2; 0,3". 0,5 and 1,000,000 are one number."""
    parts = re.split(r";" if ";" in text else r",\s+(?![^()]*\))", text.strip().rstrip(",;"))
    is_grouped = re.fullmatch(r"[-+−]?\d{1,3}(,\d{3})+(\.\d*)?%?", parts[0])
    is_list = parts[0].count(",") > 1 or re.search(r"\.\d+,\d*\.|^\d+,\d*\.|^0?\.\d+,", parts[0])
    if len(parts) == 1 and is_list and not is_grouped and "(" not in text:
        parts = parts[0].split(",")
    return [part for part in parts if part.strip()]


def read_numbers(text: str) -> list[float]:
    """The numbers of a list, which may be empty."""
    return [*map(read_number, listed_numbers(text))]


def number_text(value: float) -> str:
    return f"{value:.6g}".replace("e-0", "e-").replace("e+0", "e").replace("-", "−", int(value < 0))


class ClickableLabel(QLabel):
    """A label of plain text that signals a click."""

    clicked = Signal()

    def __init__(self, role: str, wraps: bool) -> None:
        super().__init__(textFormat=Qt.TextFormat.PlainText, wordWrap=wraps)
        set_role(self, role)
        self.setMinimumWidth(int(wraps))
        self.setCursor(Qt.CursorShape.PointingHandCursor)

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        if event.button() == Qt.MouseButton.LeftButton:
            self.clicked.emit()


class ElidedLabel(ClickableLabel):
    """A label of one line, which ends in … where it has no room."""

    def __init__(self, role: str) -> None:
        super().__init__(role, wraps=False)
        self._whole = ""
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)

    def show_text(self, text: str) -> None:
        self._whole = text
        self.setText(self.fontMetrics().elidedText(text, Qt.TextElideMode.ElideRight, self.width()))

    def resizeEvent(self, event: object) -> None:
        self.show_text(self._whole)


class IconButton(QToolButton):
    """A button with an icon that follows the theme and the size of text."""

    def __init__(
        self, display: Display, name: str, explanation: str, action: Callable[[], object]
    ) -> None:
        super().__init__()
        self._display = display
        self._name = name
        self.explain(explanation)
        self.clicked.connect(lambda: action())
        display.restyled.connect(self._restyle)
        self._restyle()

    def explain(self, explanation: str) -> None:
        self.setToolTip(tip(explanation))
        self.setAccessibleName(explanation)

    def show_icon(self, name: str) -> None:
        if name != self._name:
            self._name = name
            self._restyle()

    def _restyle(self) -> None:
        theme, em = self._display.look
        self.setIcon(icon(self._name, theme.muted))
        self.setIconSize(QSize(round(1.15 * em), round(1.15 * em)))


class NumberBox(QLineEdit):
    """A field for one number, which signals a new value and reports a mistake."""

    entered = Signal(float)
    on_list: Callable[[list[float]], object] | None = None  # if it takes several numbers too

    def __init__(self, session: Session, display: Display, name: str, ems: float = 5.2) -> None:
        super().__init__(alignment=Qt.AlignmentFlag.AlignRight)
        self._session, self._display = session, display
        self._text, self._ems = "", ems
        self.explain(name)
        self.editingFinished.connect(self._finish)
        display.restyled.connect(self._restyle)
        self._restyle()

    def explain(self, name: str) -> None:
        self.setAccessibleName(name)
        self.setToolTip(tip(name))

    def _restyle(self) -> None:
        self.setFixedWidth(round(self._ems * self._display.look.em))

    def show_value(self, value: float) -> None:
        if number_text(value) != self._text:
            self._text = number_text(value)
            self.setText(self._text)
            self.setCursorPosition(0)

    def _finish(self) -> None:
        typed = self.text()
        self.setText(self._text)
        if typed != self._text:
            self._enter(typed)

    def _enter(self, typed: str) -> None:
        if self.on_list and len(listed_numbers(typed)) > 1:
            try:
                self.on_list(read_numbers(typed))
            except ModelError as error:
                self._session.report(error.within(self.accessibleName()))
            return
        try:
            self.entered.emit(read_number(typed))
        except AmbiguousNumberError as error:
            menu = QMenu(self)
            menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
            menu.addAction(f"Which number is {typed}?").setEnabled(False)
            for reading in error.readings:
                menu.addAction(reading, partial(self._enter, reading))
            menu.popup(self.mapToGlobal(self.rect().bottomLeft()))
        except ModelError as error:
            self._session.report(error.within(self.accessibleName()))

    def keyPressEvent(self, event: QKeyEvent) -> None:
        """Handles a key. Enter and Escape give the keyboard back to the window."""
        if event.key() == Qt.Key.Key_Escape:
            self.setText(self._text)
        if event.key() in (Qt.Key.Key_Escape, Qt.Key.Key_Return, Qt.Key.Key_Enter):
            self._finish()
            self.window().setFocus()
        else:
            super().keyPressEvent(event)

    def focusInEvent(self, event: QFocusEvent) -> None:
        super().focusInEvent(event)
        QTimer.singleShot(0, self, self.selectAll)


class Chooser(QComboBox):
    """A drop-down list whose items have values.

    A wheel that passes over it scrolls the panel, and changes nothing.
    """

    chosen = Signal(object)

    def __init__(self, name: str) -> None:
        super().__init__()
        self._items: dict[object, str] = {}
        self.setAccessibleName(name)
        self.setToolTip(name)
        self.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        self.setMinimumContentsLength(3)
        self.activated.connect(lambda index: self.chosen.emit(list(self._items)[index]))

    def offer(self, items: Mapping[Any, str], current: object) -> None:
        if items != self._items:
            self._items = dict(items)
            self.clear()
            self.addItems(list(items.values()))
        self.setCurrentIndex(list(items).index(current) if current in items else -1)

    @property
    def value(self) -> Any:
        return list(self._items)[self.currentIndex()]

    def wheelEvent(self, event: QWheelEvent) -> None:
        event.ignore()

    def initStyleOption(self, option: QStyleOptionComboBox) -> None:
        """Ends a text that has no room with an ellipsis, where Qt would cut it off."""
        super().initStyleOption(option)
        parts = QStyle.ComplexControl.CC_ComboBox, option, QStyle.SubControl.SC_ComboBoxEditField
        room = self.style().subControlRect(*parts, self).width() - 2
        option.currentText = self.fontMetrics().elidedText(
            option.currentText, Qt.TextElideMode.ElideRight, room
        )
