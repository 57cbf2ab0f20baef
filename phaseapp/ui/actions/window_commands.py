"""The commands for files, the look of the window, and help."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtGui import QKeySequence
from PySide6.QtWidgets import QMenu, QMessageBox, QWidget

from ... import __version__
from ...compute.job import Call
from ...desktop import add_launcher, remove_launcher
from ...figure.theme import THEMES
from ...scene.files.storage import file_stem, home
from ..panels.controls import literal
from ..panels.dialogs import ask_path
from ..panels.manual import Manual
from ..panels.model_panel import ModelPanel
from ..state.session import Session
from .appearance import Appearance
from .commands import Command, Menu, Submenu
from .export_commands import Exporting
from .files import Files

_KEY = QKeySequence.StandardKey


@dataclass(eq=False)
class WindowCommands:
    """The commands for files, undo, the model, the look of the window, and help."""

    window: QWidget
    session: Session
    appearance: Appearance
    files: Files
    exporting: Exporting
    model_panel: ModelPanel
    show_working: Callable[[], None]
    offer_recovery: Callable[[], None]

    def file(self) -> Menu:
        session, files, exporting, editor = (
            self.session,
            self.files,
            self.exporting,
            self.model_panel.editor,
        )

        def save_model() -> None:
            name = file_stem(session.scene.model.title) + ".toml"
            ask_path(self.window, "Save the model", {"Models": ".toml"}, editor.save_as, name)

        return [
            Command(
                "file.open", "&Open…", files.ask_open, _KEY.Open, words="load import lecture model"
            ),
            Submenu("file.recent", "Open &recent", self._offer_recent, words="last history"),
            Command(
                "file.recover",
                "Reco&ver work…",
                self.offer_recovery,
                words="lost crash autosave restore",
            ),
            None,
            Command(
                "file.save",
                "&Save",
                files.save,
                _KEY.Save,
                words="keep write store",
            ),
            Command(
                "file.save_as",
                "Save &as…",
                files.save_as,
                "Ctrl+Shift+S",
                words="copy rename",
            ),
            Command(
                "file.save_model", "Save the mo&del alone…", save_model, words="toml equations"
            ),
            Command(
                "file.keep_model",
                "Save to My models…",
                editor.save,
                words="keep library",
                in_menu_bar=False,
            ),
            None,
            Command(
                "export.hand_in",
                "Make a PDF to &hand in…",
                exporting.hand_in,
                "Ctrl+P",
                words="print report homework assignment submit export",
            ),
            Command(
                "export.picture",
                "&Export a picture…",
                exporting.picture,
                "Ctrl+Shift+E",
                words="image figure png svg pdf screenshot print",
            ),
            Command(
                "export.animation",
                "Export an an&imation…",
                exporting.animation,
                words="gif movie video",
            ),
            Command(
                "export.lecture",
                "Export the lecture as &PDF…",
                exporting.lecture,
                applies=lambda: not session.work.lecture.is_plain,
                words="slides handout print",
            ),
            Command(
                "export.table",
                "Export trajectories as &CSV…",
                exporting.table,
                applies=lambda: bool(session.scene.trajectories.items),
                words="table numbers spreadsheet Excel",
            ),
            Command("export.ode", "Export the model for &XPPAUT…", exporting.ode, words="ode xpp"),
            None,
            Command("file.quit", "&Quit", self.window.close, "Ctrl+Q", words="exit close"),
        ]

    def _offer_recent(self, menu: QMenu) -> None:
        for path in self.session.settings.recent:
            menu.addAction(literal(path), partial(self.files.open, Path(path)))
        if menu.isEmpty():
            menu.addAction("Nothing yet").setEnabled(False)

    def edit(self) -> Menu:
        session = self.session
        return [
            Command(
                "edit.undo",
                "&Undo",
                partial(session.step, -1),
                _KEY.Undo,
                applies=lambda: session.history.can_move(-1),
                words="back mistake",
            ),
            Command(
                "edit.redo",
                "&Redo",
                partial(session.step, 1),
                _KEY.Redo,
                applies=lambda: session.history.can_move(1),
                words="again",
            ),
            None,
            Command(
                "edit.copy",
                "&Copy the picture",
                self.exporting.copy,
                _KEY.Copy,
                words="clipboard image figure",
            ),
        ]

    def model(self) -> Menu:
        editor = self.model_panel.editor
        return [
            Command(
                "model.choose",
                "Choose a &model…",
                self.model_panel.pick,
                "M",
                words="examples catalog library gallery pick epidemic predator prey SIR logistic",
            ),
            Command(
                "model.new", "&New model", editor.new, _KEY.New, words="type own equations blank"
            ),
            Command(
                "model.edit",
                "Edit the &equations",
                self.model_panel.editor.edit,
                "Ctrl+E",
                words="type change formula",
            ),
        ]

    def algebra(self) -> Command:
        words = "working derivation steps Jacobian by hand symbolic stability conditions R0"
        return Command(
            "algebra.show", "Show the &algebra", self.show_working, "Shift+W", words=words
        )

    def look(self) -> Menu:
        appearance, settings = self.appearance, self.session.settings

        def theme(key: str) -> Command:
            return Command(
                f"theme.{key}",
                THEMES[key].title,
                partial(appearance.set_theme, key),
                is_on=lambda: settings.theme == key,
                words="theme colors appearance mode",
            )

        return [
            Command(
                "size.larger",
                "Everything lar&ger",
                partial(appearance.magnify, 1),
                "+ or = or Ctrl++",
                words="font text size bigger",
            ),
            # French AZERTY has "-" on a layer's key, and ")" beside "=".
            Command(
                "size.smaller",
                "Everything &smaller",
                partial(appearance.magnify, -1),
                "- or ) or Ctrl+-",
                words="font text size",
            ),
            Command(
                "size.usual",
                "&Usual size",
                partial(appearance.magnify, 0),
                "Ctrl+0",
                words="font text reset",
            ),
            None,
            *map(theme, THEMES),
            Command(
                "theme.next",
                "Next &theme",
                appearance.next_theme,
                "T",
                words="colors dark light appearance",
                in_menu_bar=False,
            ),
        ]

    def help(self) -> Menu:
        def queueing(change: Callable[[], str]) -> Callable[[], object]:
            return partial(self.session.jobs.enqueue, "launcher", Call(change), self.session.say)

        return [
            Command(
                "help.manual",
                "The &manual",
                lambda: Manual(self.window, "README.md"),
                "Shift+F1",
                words="documentation guide tutorial",
            ),
            None,
            Command(
                "help.add_launcher",
                "Add a desktop &launcher",
                queueing(add_launcher),
                words="shortcut icon install",
            ),
            Command(
                "help.remove_launcher",
                "&Remove the launcher",
                queueing(remove_launcher),
                words="shortcut icon uninstall",
            ),
            None,
            Command("help.about", "&About phaseapp", self._about, words="version log folder"),
        ]

    def _about(self) -> None:
        text = f"phaseapp {__version__}\n\nYour models, work and log are in\n{home()}"
        box = QMessageBox(QMessageBox.Icon.NoIcon, "About phaseapp", text, parent=self.window)
        box.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        box.open()
