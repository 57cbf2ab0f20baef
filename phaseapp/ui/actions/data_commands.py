"""The commands that bring a table of data into the scene, and fit it."""

from functools import partial
from pathlib import Path

from PySide6.QtGui import QGuiApplication, QKeySequence
from PySide6.QtWidgets import QWidget

from ...data.reading import SUFFIXES, table_from
from ...data.table import DataTable, Source
from ...jobs.commands import showing_table
from ...scene.state.data import started_at_first_row
from ..panels.dialogs import ask_path
from ..state.fitting import Fitting
from ..state.session import Session
from .commands import Command, Menu


class DataCommands:
    """The commands that open, paste, fit and remove a table of data."""

    def __init__(self, session: Session, fitting: Fitting, window: QWidget) -> None:
        self._session, self._fitting, self._window = session, fitting, window
        self._last: DataTable | None = None

    def menu(self) -> Menu:
        session = self._session

        def has_data() -> bool:
            return session.scene.data is not None

        return [
            Command(
                "data.open",
                "&Open a table of data…",
                self._ask_open,
                "Ctrl+D",
                words="data import csv Excel observations measurements",
            ),
            Command(
                "data.paste",
                "&Paste a table of data",
                self._paste,
                QKeySequence.StandardKey.Paste,
                words="data clipboard spreadsheet",
            ),
            Command(
                "data.reuse",
                "Use the &last table here",
                lambda: self._show(self._last) if self._last else None,
                applies=lambda: self._last is not None and not has_data(),
                words="data again",
                in_menu_bar=False,
            ),
            Command(
                "data.start",
                "&Start at the first row",
                lambda: session.compute_change(started_at_first_row),
                applies=has_data,
                words="data initial condition",
                in_menu_bar=False,
            ),
            Command(
                "data.fit",
                "&Fit to data",
                self._fitting.toggle,
                "Ctrl+F",
                applies=has_data,
                words="estimate calibrate least squares parameters",
            ),
            Command(
                "data.remove",
                "&Remove the data",
                lambda: session.change(session.scene.with_fit(data=None, free=())),
                applies=has_data,
                words="delete table",
            ),
        ]

    def _ask_open(self) -> None:
        kinds = {"Tables": " ".join([*SUFFIXES, ".txt"]), "All files": ".*"}
        ask_path(self._window, "Open a table", kinds, self.open)

    def open(self, path: Path) -> None:
        self._read(Source(path))

    def _paste(self) -> None:
        text = QGuiApplication.clipboard().text()
        if "=" in text[:2000] and "sep=" not in text[:10]:
            self._session.say("To paste equations, open the editor first: press Edit.")
        else:
            self._read(Source(text))

    def _read(self, source: Source) -> None:
        self._session.run_command(partial(table_from, source, may_guess=True), self._show)

    def _show(self, table: DataTable) -> None:
        self._last = table
        self._session.compute_change(partial(showing_table, table=table), is_kept=True)
