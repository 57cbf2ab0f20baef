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
            Command("Choose a &model…", self.model_panel.pick, "M"),
            Command("&New model", editor.new, _KEY.New),
            Command("&Open…", files.ask_open, _KEY.Open),
            Submenu("Open &recent", self._offer_recent),
            Command("Reco&ver work…", self.offer_recovery),
            None,
            Command("&Save", lambda: editor.save() if editor.is_open else files.save(), _KEY.Save),
            Command("Save lecture &as…", files.save_as, "Ctrl+Shift+S"),
            Command("Save mo&del as…", save_model),
            None,
            Command("&Export a picture…", exporting.picture, "Ctrl+Shift+E"),
            Command("Export an an&imation…", exporting.animation),
            Command(
                "Export the lecture as &PDF…",
                exporting.lecture,
                applies=lambda: bool(session.work.lecture.slides),
            ),
            Command(
                "Export trajectories as &CSV…",
                exporting.table,
                applies=lambda: bool(session.scene.trajectories.items),
            ),
            Command("Export the model for &XPPAUT…", exporting.ode),
            None,
            Command("&Quit", self.window.close, "Ctrl+Q"),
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
                "&Undo",
                partial(session.step, -1),
                _KEY.Undo,
                applies=lambda: session.history.can_move(-1),
            ),
            Command(
                "&Redo",
                partial(session.step, 1),
                _KEY.Redo,
                applies=lambda: session.history.can_move(1),
            ),
            None,
            Command("&Copy the picture", self.exporting.copy, _KEY.Copy),
            Command("Edit the &equations", self.model_panel.editor.edit, "Ctrl+E"),
            Command("Show the &working", self.show_working, "Shift+W"),
        ]

    def look(self) -> Menu:
        appearance, settings = self.appearance, self.session.settings

        def theme(key: str) -> Command:
            return Command(
                THEMES[key].title,
                partial(appearance.set_theme, key),
                is_on=lambda: settings.theme == key,
            )

        return [
            Command("Everything lar&ger", partial(appearance.magnify, 1), "+ or = or Ctrl++"),
            # French AZERTY has "-" on a layer's key, and ")" beside "=".
            Command("Everything &smaller", partial(appearance.magnify, -1), "- or ) or Ctrl+-"),
            Command("&Usual size", partial(appearance.magnify, 0), "Ctrl+0"),
            None,
            *map(theme, THEMES),
            Command("Next &theme", appearance.next_theme, "T"),
        ]

    def help(self) -> Menu:
        def queueing(change: Callable[[], str]) -> Callable[[], object]:
            return partial(self.session.jobs.enqueue, "launcher", Call(change), self.session.say)

        return [
            Command("The &manual", lambda: Manual(self.window, "README.md"), "Shift+F1"),
            None,
            Command("Add a desktop &launcher", queueing(add_launcher)),
            Command("&Remove the launcher", queueing(remove_launcher)),
            None,
            Command("&About phaseapp", self._about),
        ]

    def _about(self) -> None:
        text = f"phaseapp {__version__}\n\nYour models, work and log are in\n{home()}"
        box = QMessageBox(QMessageBox.Icon.NoIcon, "About phaseapp", text, parent=self.window)
        box.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        box.open()
