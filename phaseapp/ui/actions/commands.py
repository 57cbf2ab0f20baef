"""Commands: what the menus, the keys and the search can do."""

import re
from collections.abc import Callable, Iterable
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
    short: str = ""  # its name on a button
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


class Listed(NamedTuple):
    """A command or submenu of the window, with its action and the title of its group."""

    group: str
    entry: Command | Submenu
    action: QAction


def name_and_key(action: QAction) -> tuple[str, str]:
    """An action's plain name, and its first key. A key that is no shortcut follows a tab."""
    text, _, key = action.text().partition("\t")
    return re.sub("&(.)", r"\1", text), key or key_name(action.shortcut())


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
        self.listed: list[Listed] = []
        self.by_id: dict[str, QAction] = {}

    def add(self, group: str, entries: Menu, menu: QMenu | None = None) -> None:
        """Adds a group of commands. Those that are `in_menu_bar` go at the end of the menu."""
        for entry in [None, *entries]:
            if entry:
                assert entry.id not in self.by_id, entry.id
                made = self._submenu(entry) if isinstance(entry, Submenu) else self._action(entry)
                self.by_id[entry.id] = made
                self.listed.append(Listed(group, entry, made))
                if menu is not None and entry.in_menu_bar:
                    menu.addAction(made)
            elif menu is not None and not menu.isEmpty():
                menu.addSeparator()

    def ids_of(self, group: str) -> list[str]:
        return [item.entry.id for item in self.listed if item.group == group]

    def submenu(self, name: str) -> Submenu:
        entries = (item.entry for item in self.listed)
        return next(entry for entry in entries if isinstance(entry, Submenu) and entry.id == name)

    def fill(self, menu: QMenu, *sections: Iterable[str]) -> None:
        """Adds to a menu those of the commands that apply, with a line between the sections."""
        self.refresh()
        for ids in sections:
            menu.addSeparator()
            menu.addActions([self.by_id[name] for name in ids if self.by_id[name].isEnabled()])

    def _submenu(self, submenu: Submenu) -> QAction:
        menu = QMenu(submenu.text, self._window)
        menu.aboutToShow.connect(partial(submenu.refill, menu))
        return menu.menuAction()

    def _action(self, command: Command) -> QAction:
        action = QAction(command.text, self._window)
        _set_keys(action, command.keys)
        name, key = name_and_key(action)
        about = command.about or name.removesuffix("…")
        action.setToolTip(f"{about} ({key})" if key else about)
        action.setWhatsThis(command.about)
        action.setIconText(command.short or name)
        action.setCheckable(command.is_on is not None)
        action.triggered.connect(lambda: self._run(command))
        self._window.addAction(action)
        return action

    def _run(self, command: Command) -> None:
        if self.is_live:
            command.run()
        self.refresh()

    def use_keys(self, is_presenting: bool) -> None:
        for _, command, action in self.listed:
            if isinstance(command, Command) and command.keys_presenting is not None:
                _set_keys(action, command.keys_presenting if is_presenting else command.keys)

    def refresh(self) -> None:
        for _, command, action in self.listed:
            if isinstance(command, Command) and command.applies:
                action.setEnabled(command.applies())
            if isinstance(command, Command) and command.is_on:
                action.setChecked(command.is_on())
