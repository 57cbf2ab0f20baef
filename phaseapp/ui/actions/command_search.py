"""The search that finds any command by its name, or by the words that users would try."""

import re
from collections.abc import Iterator, Sequence
from difflib import get_close_matches
from typing import NamedTuple

from PySide6.QtCore import QEvent, QObject, QPoint, Qt
from PySide6.QtGui import QAction, QColor, QKeyEvent
from PySide6.QtWidgets import (
    QApplication,
    QFrame,
    QHeaderView,
    QLineEdit,
    QMenu,
    QTreeWidget,
    QTreeWidgetItem,
    QWidget,
)

from ..panels.controls import column, label
from ..state.display import Display
from .commands import Commands, Submenu, name_and_key

SEARCH_KEY = "Ctrl+K"
_LIST_KEYS = (Qt.Key.Key_Up, Qt.Key.Key_Down, Qt.Key.Key_PageUp, Qt.Key.Key_PageDown)
_FILLERS = frozenset(("a", "an", "the", "my", "to", "of", "do", "how", "i", "can", "as", "for"))
_SHORTEST_STEM = 4  # letters of a word that a longer one may begin with, as "curves" does
_LIKENESS = 0.8  # of a misspelled word to the right one, by difflib's measure
_WIDTH, _HEIGHT = 44, 25  # ems


class Found(NamedTuple):
    """A line of the search."""

    name: str
    group: str
    key: str
    words: str
    action: QAction


def _words(text: str) -> list[str]:
    return re.findall(r"\w+", text.casefold())


def _has(words: Sequence[str], typed: str) -> bool:
    """Whether a typed word is the beginning of one of `words`, or its plural or the like."""
    return any(
        word.startswith(typed) or (len(word) >= _SHORTEST_STEM and typed.startswith(word))
        for word in words
    )


def best_matches(lines: Sequence[Found], query: str) -> list[Found]:
    """The lines that have most of the query's words: first those that apply, then by name."""
    names = [_words(line.name) for line in lines]
    texts = [_words(f"{line.name} {line.words} {line.group}") for line in lines]
    known = sorted({word for text in texts for word in text})
    typed = [word for word in _words(query) if word not in _FILLERS] or _words(query)
    typed = [
        word if _has(known, word) else [*get_close_matches(word, known, 1, _LIKENESS), word][0]
        for word in typed
    ]
    counts = [sum(_has(text, word) for word in typed) for text in texts]
    needed = max([*counts, 1]) if typed else 0

    def rank(k: int) -> tuple[bool, int, int, int]:
        in_name = sum(_has(names[k], word) for word in typed)
        whole = sum(word in texts[k] for word in typed)
        return not lines[k].action.isEnabled(), -whole, -in_name, len(names[k]) * bool(in_name)

    return [lines[k] for k in sorted(range(len(lines)), key=rank) if counts[k] == needed]


class CommandSearch(QFrame):
    """A popup with a search box, and a list that gives each command's group and key."""

    def __init__(self, commands: Commands, display: Display, window: QWidget) -> None:
        super().__init__(window, Qt.WindowType.Popup)
        self.setObjectName("popup")
        self._commands, self._display, self._window = commands, display, window
        self._lines: list[Found] = []
        self._submenus: dict[str, QMenu] = {}  # never shown: they own their items for the list
        self.found: list[Found] = []
        self.box = QLineEdit(placeholderText="What do you want to do?")
        self.box.setAccessibleName("Search commands")
        self.box.setObjectName("query")
        self.list = QTreeWidget(columnCount=3)
        self.list.setHeaderHidden(True)
        self.list.setRootIsDecorated(False)
        self.list.setAccessibleName("Commands")
        self.list.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.list.setUniformRowHeights(True)
        header = self.list.header()
        header.setStretchLastSection(False)
        header.setSectionResizeMode(QHeaderView.ResizeMode.ResizeToContents)
        header.setSectionResizeMode(0, QHeaderView.ResizeMode.Stretch)
        self._about = label(role="muted")
        self.setLayout(column(self.box, self.list, self._about, margin=8))
        self.box.installEventFilter(self)
        self.box.textChanged.connect(self._fill)
        self.box.returnPressed.connect(self._run)
        self.list.itemClicked.connect(self._run)
        self.list.currentItemChanged.connect(self._describe)

    def open(self) -> None:
        self._commands.refresh()
        self._lines = list(self._all_lines())
        em, window = self._display.look.em, self._window
        width = min(_WIDTH * em, window.width() - 2 * em)
        corner = window.mapToGlobal(QPoint((window.width() - width) // 2, 3 * em))
        self.setGeometry(corner.x(), corner.y(), width, min(_HEIGHT * em, window.height() - 4 * em))
        self.box.clear()
        self._fill()
        self.show()
        self.box.setFocus()

    def _all_lines(self) -> Iterator[Found]:
        for group, entry, action in self._commands.listed:
            name, key = name_and_key(action)
            if not isinstance(entry, Submenu):
                if entry.id != "help.search":
                    yield Found(name, group, key, f"{entry.words} {entry.about}", action)
            else:
                if entry.id not in self._submenus:
                    self._submenus[entry.id] = QMenu(self)
                entry.refill(menu := self._submenus[entry.id])
                for item in menu.actions():
                    if item.isEnabled() and not item.isSeparator():
                        yield Found(
                            f"{name}: {name_and_key(item)[0]}", group, "", entry.words, item
                        )

    def _fill(self) -> None:
        theme = self._display.look.theme
        self.list.clear()
        self.found = best_matches(self._lines, self.box.text())
        for line in self.found:
            name = line.name + "  ✓" * line.action.isChecked()
            item = QTreeWidgetItem(self.list, [name, line.group, line.key])
            colors = (theme.ink, theme.muted, theme.accent)
            for k, color in enumerate(colors if line.action.isEnabled() else [theme.field] * 3):
                item.setForeground(k, QColor(color))
            item.setTextAlignment(2, Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
        if first := self.list.topLevelItem(0):
            self.list.setCurrentItem(first)
        self._describe()

    @property
    def _current(self) -> Found | None:
        k = self.list.currentIndex().row()
        return self.found[k] if 0 <= k < len(self.found) else None

    def _describe(self) -> None:
        if not (line := self._current):
            self._about.setText("No command has these words.")
        elif not line.action.isEnabled():
            self._about.setText("This does not apply to what is on screen now.")
        else:
            self._about.setText(line.action.whatsThis())

    def _run(self) -> None:
        if (line := self._current) and line.action.isEnabled():
            self.close()
            line.action.trigger()

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        is_press = event.type() == QEvent.Type.KeyPress
        if is_press and isinstance(event, QKeyEvent) and event.key() in _LIST_KEYS:
            QApplication.sendEvent(self.list, event)
            return True
        return False
