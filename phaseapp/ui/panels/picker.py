"""Choosing a model: a searchable list, grouped by theme."""

import unicodedata
from functools import partial
from pathlib import Path

from PySide6.QtCore import QEvent, QObject, QPoint, Qt, Signal, SignalInstance
from PySide6.QtGui import QColor, QKeyEvent
from PySide6.QtWidgets import (
    QApplication,
    QFrame,
    QLineEdit,
    QListWidget,
    QListWidgetItem,
    QMenu,
    QWidget,
)

from ...model.catalog import Entry, built_in_entries
from ...scene.files.storage import MY_MODELS, check_title, my_models
from ...scene.state.scene import UNSAVED, Scene
from ..state.display import Display
from ..state.model_saving import delete_model, rename_model
from ..state.session import Session
from .controls import button, column, label, row
from .forms import Form, text_field

_ENTRY = Qt.ItemDataRole.UserRole
_NOT_SAVED, _AS_LEFT = "Not saved", "As you left them"
_LIST_KEYS = (Qt.Key.Key_Up, Qt.Key.Key_Down, Qt.Key.Key_PageUp, Qt.Key.Key_PageDown)


def _plain(text: str) -> str:
    return unicodedata.normalize("NFKD", text.replace("–", "-")).casefold()


def _entry_as_left(scene: Scene) -> Entry:
    model, theme = scene.model, _NOT_SAVED if scene.source.startswith(UNSAVED) else _AS_LEFT
    about = "With the values, starts and views that you last gave it."
    text = model.document["equations"] if theme == _NOT_SAVED else about
    return Entry(0, scene.source, model.title, theme, text)


class Picker(QFrame):
    """The popup that lists the models, with a search box and a description."""

    new_wanted = Signal()
    file_wanted = Signal()

    def __init__(self, session: Session, display: Display, parent: QWidget) -> None:
        super().__init__(parent, Qt.WindowType.Popup)
        self.setObjectName("popup")
        self._session, self._display = session, display
        self._entries: list[Entry] = []
        self.search = QLineEdit(placeholderText="Search models")
        self.search.setAccessibleName("Search models")
        self.list = QListWidget()
        self.list.setAccessibleName("Models")
        self.list.setMouseTracking(True)
        self.list.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.list.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self._about = label(role="muted")
        self._about.setAlignment(Qt.AlignmentFlag.AlignTop)
        new = button(
            "New model", "Type your own equations", lambda: self._leave_for(self.new_wanted)
        )
        file = button(
            "Open a file…",
            "A model, XPPAUT or pplane file",
            lambda: self._leave_for(self.file_wanted),
        )
        self.setLayout(column(self.search, self.list, self._about, row(new, file), margin=8))
        self.list.setContextMenuPolicy(Qt.ContextMenuPolicy.CustomContextMenu)
        self.list.customContextMenuRequested.connect(self._offer_changes)
        self.search.installEventFilter(self)
        self.search.textChanged.connect(self._fill)
        self.search.returnPressed.connect(lambda: self._choose(self.list.currentItem()))
        self.list.itemPressed.connect(self._choose_by_mouse)
        self.list.itemEntered.connect(self._describe)
        self.list.currentItemChanged.connect(self._describe)

    def open_at(self, corner: QPoint, window: QWidget) -> None:
        em = self._display.look.em
        left = [*map(_entry_as_left, reversed(self._session.remembered.values()))]
        unsaved, visited = ([e for e in left if e.theme == t] for t in (_NOT_SAVED, _AS_LEFT))
        self._entries = [*unsaved, *my_models(), *built_in_entries(), *visited]
        self.search.clear()
        self._fill()
        self._about.setFixedHeight(round(6.2 * em))
        room = window.mapToGlobal(window.rect().bottomLeft()).y() - corner.y() - em
        self.setGeometry(corner.x(), corner.y(), 27 * em, max(room, 20 * em))
        self.show()
        self.search.setFocus()

    def _fill(self) -> None:
        words, theme = _plain(self.search.text()).split(), None
        self.list.clear()
        best: tuple[int, QListWidgetItem] | None = None
        for entry in self._entries:
            if not all(word in _plain(" ".join(entry[1:])) for word in words):
                continue
            if entry.theme != theme:
                heading, theme = QListWidgetItem(entry.theme, self.list), entry.theme
                font = heading.font()
                font.setBold(True)
                heading.setFont(font)
                heading.setFlags(Qt.ItemFlag.NoItemFlags)
                heading.setForeground(QColor(self._display.look.theme.accent))
            item = QListWidgetItem(f"   {entry.title}", self.list)
            item.setData(_ENTRY, self._entries.index(entry))
            named = sum(word in _plain(f"{entry.title} {entry.key}") for word in words)
            score = named if words else int(entry.key == self._session.scene.source)
            best = (score, item) if best is None or score > best[0] else best
        self._about.setText("No model has these words.")
        if best:
            self.list.setCurrentItem(best[1])

    def _entry(self, item: QListWidgetItem | None) -> Entry | None:
        return self._entries[item.data(_ENTRY)] if item and item.data(_ENTRY) is not None else None

    def _describe(self, item: QListWidgetItem | None) -> None:
        if entry := self._entry(item):
            hint = "Right-click to rename or delete it. " * (entry.theme == MY_MODELS)
            self._about.setText(hint + entry.description)

    def _offer_changes(self, place: QPoint) -> None:
        entry = self._entry(self.list.itemAt(place))
        if entry and entry.theme == MY_MODELS:
            menu = QMenu(self)
            menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
            menu.addAction("Rename…", partial(self._rename, entry))
            menu.addAction("Delete", partial(self._delete, entry))
            menu.popup(self.list.viewport().mapToGlobal(place))

    def _rename(self, entry: Entry) -> None:
        self.close()
        form, name = (
            Form(self.parentWidget() or self, "Rename the model"),
            text_field("Name", entry.title),
        )
        form.add("Name", name)
        form.ask(lambda: rename_model(self._session, Path(entry.key), check_title(name.text())))

    def _delete(self, entry: Entry) -> None:
        delete_model(self._session, Path(entry.key))
        self._entries.remove(entry)
        self._fill()

    def _choose(self, item: QListWidgetItem | None) -> None:
        if entry := self._entry(item):
            self.close()
            self._session.open_model(entry.key, as_left=entry.theme in (_NOT_SAVED, _AS_LEFT))

    def _choose_by_mouse(self, item: QListWidgetItem) -> None:
        if QApplication.mouseButtons() & Qt.MouseButton.LeftButton:
            self._choose(item)

    def _leave_for(self, wish: SignalInstance) -> None:
        self.close()
        wish.emit()

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if (
            isinstance(event, QKeyEvent)
            and event.type() == QEvent.Type.KeyPress
            and event.key() in _LIST_KEYS
        ):
            QApplication.sendEvent(self.list, event)
            return True
        return False
