"""Opening and saving: lectures, models, recent files, and a model that changes on disk."""

import os
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path

from PySide6.QtCore import QFileSystemWatcher, QObject, Qt, QTimer
from PySide6.QtWidgets import QFileDialog, QMessageBox, QWidget

from ..model.catalog import READERS, read_model
from ..model.errors import ModelError
from ..model.files import resource
from ..scene.history import Lecture, Slide, Work
from ..scene.lecture_files import SUFFIX, read_lecture, save_lecture
from ..scene.scene import Scene
from ..scene.staging import revised
from ..scene.storage import file_stem
from .context import Context

_MOST_RECENT = 10
_ANSWERS = QMessageBox.StandardButton


def ask_path(
    parent: QWidget,
    title: str,
    kinds: dict[str, str],
    then: Callable[[Path], object],
    name: str = "",
) -> None:
    """To save if a name is offered, or else to open. `kinds` holds the suffixes of each."""
    dialog = QFileDialog(parent, title)
    dialog.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    dialog.setNameFilters(
        [
            f"{kind} ({' '.join(f'*{s}' for s in suffixes.split())})"
            for kind, suffixes in kinds.items()
        ]
    )
    if name:
        dialog.setAcceptMode(QFileDialog.AcceptMode.AcceptSave)
        dialog.setDefaultSuffix(next(iter(kinds.values())))
        dialog.selectFile(name)
    else:
        dialog.setFileMode(QFileDialog.FileMode.ExistingFile)
    dialog.fileSelected.connect(lambda chosen: then(Path(chosen)))
    dialog.open()


def own_path(path: Path) -> str:
    """Where Save goes. A shipped lecture has no such place."""
    return "" if path.resolve().is_relative_to(resource()) else str(path.resolve())


class Files(QObject):
    def __init__(self, context: Context, window: QWidget) -> None:
        super().__init__(window)
        self._session, self._window = context.session, window
        self._watcher, self._watched = QFileSystemWatcher(self), ""
        self._settling = QTimer(self, singleShot=True, interval=200)
        self._settling.timeout.connect(self._reload)
        self._reloader = self._session.crew.hire("reloading")
        self._stamp: tuple[int, int] | None = None
        for signal in (self._watcher.fileChanged, self._watcher.directoryChanged):
            signal.connect(lambda _: self._settling.start())
        self._session.changed.connect(self._watch)

    def ask_open(self) -> None:
        kinds = {"Lectures and models": " ".join([SUFFIX, *READERS]), "All files": ".*"}
        ask_path(self._window, "Open", kinds, self.open)

    def open(self, path: Path) -> None:
        if path.suffix.lower() != SUFFIX:
            self._session.open_model(str(path.resolve()), partial(self._note, path))
        else:
            self._session.stager.compute(partial(read_lecture, path), partial(self._offer, path))

    def _offer(self, path: Path, lecture: Lecture) -> None:
        def show() -> None:
            self._session.saved_lecture = lecture
            self._session.change_work(Work(self._session.scene, lecture, path=own_path(path)).at(0))
            self._session.say(f"{len(lecture.slides)} scenes. Page Down steps on, and F5 presents.")
            self._note(path)

        self.unless_unsaved(show)

    def new_lecture(self) -> None:
        self.unless_unsaved(lambda: self._session.change_work(Work(self._session.scene)))

    def unless_unsaved(self, go_on: Callable[[], object]) -> None:
        if not self._session.is_modified:
            go_on()
            return
        answers = _ANSWERS.Save | _ANSWERS.Discard | _ANSWERS.Cancel
        box = QMessageBox(
            QMessageBox.Icon.Question,
            "phaseapp",
            "Save the changes to the lecture?",
            answers,
            self._window,
        )
        box.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        box.button(_ANSWERS.Save).clicked.connect(lambda: self.save(go_on))
        box.button(_ANSWERS.Discard).clicked.connect(lambda: go_on())
        box.open()

    def save(self, then: Callable[[], object] = lambda: None) -> None:
        if path := self._session.work.path:
            self.save_to(Path(path), then)
        else:
            self.save_as(then)

    def save_as(self, then: Callable[[], object] = lambda: None) -> None:
        work = self._session.work
        name = work.path or file_stem(work.lecture.title or work.scene.model.title) + SUFFIX
        ask_path(
            self._window,
            "Save the lecture",
            {"Lectures": SUFFIX},
            partial(self.save_to, then=then),
            name,
        )

    def save_to(self, path: Path, then: Callable[[], object] = lambda: None) -> None:
        """With no scenes yet, what is on screen is the first."""
        work = self._session.work
        if not work.lecture.slides:
            work = work.with_slides([Slide(work.scene.model.title, "", work.scene)], 0)
        path = path if path.suffix.lower() == SUFFIX else path.with_name(path.name + SUFFIX)
        try:
            save_lecture(work.lecture, path)
        except ModelError as error:
            self._session.report(error)
            return
        self._session.saved_lecture = work.lecture
        self._session.amend(replace(work, path=str(path.resolve())))
        is_behind = work.slide and work.slide.scene != work.scene
        self._session.say(
            f"Saved {path.name}."
            + " To put what is on screen in it, use Update scene." * bool(is_behind)
        )
        self._note(path)
        then()

    def _note(self, path: Path) -> None:
        settings = self._session.settings
        if name := own_path(path):
            settings.recent = list(dict.fromkeys([name, *settings.recent]))[:_MOST_RECENT]
            self._session.save_settings()

    def _stamp_now(self) -> tuple[int, int] | None:
        try:
            status = os.stat(self._watched)  # noqa: PTH116
        except (OSError, ValueError):
            return None
        return status.st_mtime_ns, status.st_size

    def _watch(self) -> None:
        path = str(self._session.model_file or "")
        if path != self._watched:
            self._watched = path
            self._stamp = None
            self._reload()

    def _reload(self) -> None:
        """The folder is watched too, since many editors save by putting a new file in its place."""
        if watched := self._watcher.files() + self._watcher.directories():
            self._watcher.removePaths(watched)
        path, scene, before = Path(self._watched), self._session.scene, self._stamp
        self._stamp = self._stamp_now()
        if self._watched:
            for part in filter(os.path.exists, (self._watched, str(path.parent))):
                self._watcher.addPath(part)
        if before is None or self._stamp is None:
            self._stamp = self._stamp or before
        elif self._stamp != before:
            self._reloader.compute(lambda: revised(scene, read_model(path)), self._reloaded)

    def _reloaded(self, scene: Scene) -> None:
        present = self._session.scene
        if scene.source == present.source and scene.model.document != present.model.document:
            self._session.change(scene)
            self._session.say(f"{Path(scene.source).name} has changed, and was read again.")
