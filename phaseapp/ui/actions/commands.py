"""Commands: what the menus, the keys and the search can do."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

from PySide6.QtCore import QObject
from PySide6.QtGui import QAction, QKeySequence
from PySide6.QtWidgets import QMenu, QWidget

from ..panels.controls import key_name

Keys = str | QKeySequence.StandardKey


class Command(NamedTuple):
    """Something that the user can do. Code refers to it by its id, never by its text."""

    id: str
    text: str
    run: Callable[[], object]
    keys: Keys = ""  # several are separated by " or "
    is_on: Callable[[], bool] | None = None
    applies: Callable[[], bool] | None = None
    short: str = ""  # its name on the tool bar
    about: str = ""
    keys_presenting: str | None = None  # if they differ, since remotes send B and the period
    words: str = ""  # what users might search for, besides its text
    in_menu_bar: bool = True  # if not, it is in the search, and in the menu of what it acts on


class Submenu(NamedTuple):
    """A list that changes with use, such as the recent files."""

    id: str
    text: str
    fill: Callable[[QMenu], object]  # each time that it opens
    words: str = ""
    in_menu_bar: bool = True

    def refill(self, menu: QMenu) -> None:
        menu.clear()
        self.fill(menu)


Menu = list[Command | Submenu | None]  # None is a separator


def _set_keys(action: QAction, keys: Keys) -> None:
    if isinstance(keys, str):
        action.setShortcuts([QKeySequence(part) for part in keys.split(" or ") if part])
    else:
        action.setShortcuts(keys)


class Commands(QObject):
    """The actions of a window. They belong to it, so their keys work with the menus hidden."""

    def __init__(self, window: QWidget) -> None:
        super().__init__(window)
        self._window, self.is_live = window, True
        self._made: list[tuple[QAction, Command]] = []
        self.by_id: dict[str, QAction] = {}

    def add(self, menu: QMenu, entries: Menu) -> None:
        for entry in entries:
            if entry is None:
                menu.addSeparator()
            elif isinstance(entry, Submenu):
                submenu = QMenu(entry.text, menu)
                submenu.aboutToShow.connect(partial(entry.refill, submenu))
                self.by_id[entry.id] = submenu.menuAction()
            else:
                self._action(entry)
            if entry and entry.in_menu_bar:
                menu.addAction(self.by_id[entry.id])

    def _action(self, command: Command) -> QAction:
        action = QAction(command.text, self._window)
        _set_keys(action, command.keys)
        name = command.text.replace("&", "")
        key = key_name(action.shortcut())
        about = command.about or name.removesuffix("…")
        action.setToolTip(f"{about} ({key})" if key else about)
        action.setIconText(command.short or name)
        action.setCheckable(command.is_on is not None)
        action.triggered.connect(lambda: self._run(command))
        self._window.addAction(action)
        self._made.append((action, command))
        self.by_id[command.id] = action
        return action

    def _run(self, command: Command) -> None:
        if self.is_live:
            command.run()
        self.refresh()

    def use_keys(self, is_presenting: bool) -> None:
        for action, command in self._made:
            if command.keys_presenting is not None:
                _set_keys(action, command.keys_presenting if is_presenting else command.keys)

    def refresh(self) -> None:
        for action, command in self._made:
            if command.applies:
                action.setEnabled(command.applies())
            if command.is_on:
                action.setChecked(command.is_on())
