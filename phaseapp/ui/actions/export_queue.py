"""The exports that are under way. Each is written, or the user is told why not."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from PySide6.QtCore import QObject, Qt
from PySide6.QtWidgets import QProgressDialog, QWidget

from ...compute.job import JobError
from ...compute.service import Ticket
from ..jobs.exports import export_job
from ..panels.controls import label
from ..panels.dialogs import Answer, ask_choice
from ..state.session import Session


@dataclass(eq=False)
class _Export:
    path: Path
    ticket: Ticket | None = None
    dialog: QProgressDialog | None = None


class ExportQueue(QObject):
    """Writes exports one after another, while the window stays in use."""

    def __init__(self, session: Session, window: QWidget) -> None:
        super().__init__(window)
        self._session, self._window = session, window
        self._pending: list[_Export] = []
        self._when_done: Answer | None = None

    @property
    def is_busy(self) -> bool:
        return bool(self._pending)

    def add(self, write: Callable[[Path], object], path: Path, is_long: bool = False) -> None:
        """Has the export process call `write`. A long export shows its progress, with Cancel."""
        self._pending.append(export := _Export(path))
        self._session.say(f"Exporting {path.name}…")
        if is_long:
            self._show_dialog(export)
        export.ticket = self._session.jobs.enqueue(
            self,
            export_job(write, path),
            lambda _: self._finish(export),
            lambda share, _: export.dialog.setValue(round(99 * share)) if export.dialog else None,
            lambda error: self._fail(export, error),
        )

    def ask_before_quitting(self, quit_now: Answer) -> None:
        """Asks whether to wait for the exports. Unless the user cancels, `quit_now` follows."""
        names = ", ".join(export.path.name for export in self._pending)
        are, them = ("are", "them") if len(self._pending) > 1 else ("is", "it")

        def wait() -> None:
            self._when_done = quit_now
            for export in self._pending:
                self._show_dialog(export)
            self._quit_if_done()

        def drop() -> None:
            for export in list(self._pending):
                self._cancel(export)
            quit_now()

        answers = {f"Finish {them}, then quit": wait, f"Quit without {them}": drop}
        ask_choice(self._window, f"{names} {are} still being exported.", "", answers)

    def _show_dialog(self, export: _Export) -> None:
        if export.dialog is None:
            export.dialog = dialog = QProgressDialog("", "Cancel", 0, 100, self._window)
            dialog.setLabel(label(f"Exporting {export.path.name}…"))
            dialog.setWindowTitle("Export")
            dialog.setAttribute(Qt.WidgetAttribute.WA_ShowWithoutActivating)
            dialog.setMinimumWidth(24 * dialog.fontMetrics().height())
            dialog.setValue(0)
            dialog.canceled.connect(lambda: self._cancel(export))
            dialog.rejected.connect(lambda: self._cancel(export))
            dialog.show()

    def _remove(self, export: _Export) -> None:
        self._pending.remove(export)
        if export.dialog:
            export.dialog.hide()
            export.dialog.deleteLater()

    def _finish(self, export: _Export) -> None:
        self._remove(export)
        self._session.say(f"Exported {export.path.name}.")
        self._quit_if_done()

    def _fail(self, export: _Export, error: Exception) -> None:
        self._remove(export)
        self._when_done = None  # the window stays, so that the user sees why
        if isinstance(error, JobError):
            error = JobError(f"{export.path.name} was not exported. {error}")
        self._session.jobs.failed.emit(error)

    def _cancel(self, export: _Export) -> None:
        if export in self._pending and export.ticket:
            self._session.jobs.withdraw(export.ticket)
            self._remove(export)
            self._session.say(f"The export of {export.path.name} was cancelled.")
            self._quit_if_done()

    def _quit_if_done(self) -> None:
        if (quit_now := self._when_done) and not self._pending:
            self._when_done = None
            quit_now()
