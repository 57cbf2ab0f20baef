"""The open work, as the widgets see it: they read it, change it, and hear when it has changed."""

import logging
import time
from collections.abc import Callable, Hashable
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TypeVar

from PySide6.QtCore import QObject, QTimer, Signal

from ...compute.job import Call
from ...compute.processes import Processes
from ...compute.service import OnFailure, Ticket
from ...jobs.commands import command, model_scene, preset_scene
from ...model.catalog import Entry, is_built_in_id
from ...model.errors import ModelError
from ...scene.files.open_file import OpenFile
from ...scene.files.storage import Settings
from ...scene.files.work_files import SavedWork
from ...scene.frames.revising import Revision
from ...scene.state.history import History, Lecture, Work
from ...scene.state.scene import UNSAVED, Scene
from ..jobs.service import WindowService

_PAUSE = 0.8  # seconds between keys or wheel turns that begin a new step
_MOST_REMEMBERED = 40
_COMMANDS = "commands"
T = TypeVar("T")


class Session(QObject):
    changed = Signal()
    drafted = Signal()
    said = Signal(str, bool)  # and whether it is a problem

    def __init__(self, parent: QObject, first: Scene, processes: Processes | None = None) -> None:
        super().__init__(parent)
        self.settings = Settings.read()
        self.history = History(Work(first))
        self.file = OpenFile()
        self.remembered: dict[str, Scene] = {}
        self.draft: tuple[str, ...] = ()
        self.revision: Revision | None = None  # the last edit of the model
        self.jobs = WindowService(self, processes)
        self.jobs.failed.connect(self.report)
        self.timers: list[QTimer] = []  # each delays a job; while one runs, more is to come
        self._changes: list[Ticket] = []  # those of `compute_change` that may be cancelled
        self._burst: tuple[str, float] = ("", 0.0)
        self._last_in_burst = 0.0

    @property
    def work(self) -> Work:
        return self.history.present

    @property
    def scene(self) -> Scene:
        return self.work.scene

    @property
    def is_modified(self) -> bool:
        return SavedWork(self.work, self.file).is_modified

    def snapshot(self) -> SavedWork:
        return SavedWork(self.work, self.file, dict(self.remembered), self.draft)

    def change(self, scene: Scene, gesture: Hashable = None) -> None:
        self.change_work(replace(self.work, scene=scene), gesture)

    def changing(self, edit: Callable[[Scene], Scene]) -> Callable[[], None]:
        """For a menu or a button: a function that makes this edit to the scene of that moment."""
        return lambda: self.change(edit(self.scene))

    def change_work(self, work: Work, gesture: Hashable = None) -> None:
        if work != self.work:
            self._remember()
            self.history.record(work, gesture)
            self.changed.emit()

    def begin_with(self, work: Work, file: OpenFile) -> None:
        """With a new history, since Undo must not bring one file's scenes into another."""
        self.cancel_changes()
        self.history, self.file = History(work), file
        self.changed.emit()

    def open_lecture(self, lecture: Lecture, file: OpenFile) -> None:
        """Undo brings back only the scene that was on screen."""
        self.begin_with(Work(self.scene, lecture), file)
        if lecture.slides:
            self.change_work(self.work.at(0))

    def set_file(self, file: OpenFile) -> None:
        self.file = file
        self.changed.emit()

    def amend(self, work: Work) -> None:
        """Not a step to undo."""
        self.history.amend(work)
        self.changed.emit()

    def burst(self, name: str) -> Hashable:
        """A gesture for quick repeats of a key, or turns of a wheel."""
        now = time.monotonic()
        if name != self._burst[0] or now - self._last_in_burst > _PAUSE:
            self._burst = name, now
        self._last_in_burst = now
        return self._burst

    def step(self, steps: int) -> None:
        """Undoes or redoes."""
        self.cancel_changes()
        self._remember()
        self.history.move(steps)
        self.changed.emit()

    def keep_draft(self, texts: tuple[str, ...]) -> None:
        self.draft = texts
        self.drafted.emit()

    def run_command(
        self,
        function: Callable[[], T],
        then: Callable[[T], object],
        on_failure: OnFailure | None = None,
    ) -> None:
        """Calls a function in the interactive process, after all earlier commands have ended.

        The function must be one of a module without Qt, or a `partial` of one.
        """
        self.jobs.enqueue(_COMMANDS, command(function), then, on_failure=on_failure)

    def compute_change(
        self, make: Callable[[Scene], Scene], gesture: Hashable = None, is_kept: bool = False
    ) -> None:
        """Runs a change of the scene as a command, and again if the scene moves on meanwhile.

        Unless it `is_kept`, it is dropped when the user undoes or goes to another scene or model.
        `make` must be fit for `run_command`.
        """
        before = self.scene

        def job() -> Call[Scene]:
            nonlocal before
            before = self.scene
            return command(partial(make, before))

        def done(scene: Scene) -> None:
            # Only a moved slider is safe to keep: other fields must agree with one another.
            if replace(self.scene, values=before.values) == before:
                self.change(
                    replace(scene, values=self.scene.values)
                    if scene.values == before.values
                    else scene,
                    gesture,
                )
            elif is_kept or self.scene.model is before.model:
                self.compute_change(make, gesture, is_kept)

        ticket = self.jobs.enqueue(_COMMANDS, job, done)
        if not is_kept:
            self._changes = [*(other for other in self._changes if other.is_wanted), ticket]

    def cancel_changes(self) -> None:
        """Drops the changes that are being computed for a scene that the user has left."""
        for ticket in self._changes:
            self.jobs.withdraw(ticket)

    def open_model(self, source: str, then: Callable[[], object] = lambda: None) -> None:
        """Opens a model as it was left, if it has been open and has not changed since."""

        def job() -> Call[Scene]:
            self._remember()
            return command(partial(model_scene, source, self.remembered.get(source)))

        def done(scene: Scene) -> None:
            self.change(scene)
            then()

        self.jobs.enqueue(_COMMANDS, job, done)

    def choose_preset(self, name: str) -> None:
        self.compute_change(partial(preset_scene, name=name))

    def _remember(self) -> None:
        if source := self.scene.source:
            self.remembered.pop(source, None)
            self.remembered[source] = self.scene
            if len(self.remembered) > _MOST_REMEMBERED:
                del self.remembered[next(iter(self.remembered))]

    def move_model(self, old: str, new: str) -> None:
        """After Save as, so that Undo and then Save cannot write to the file that was left."""
        left = old.removeprefix(UNSAVED)

        def moved(work: Work) -> Work:
            if work.scene.source.removeprefix(UNSAVED) != left:
                return work
            return replace(work, scene=replace(work.scene, source=UNSAVED + new))

        if left != new and Path(left).is_absolute():
            self.history.rewrite(moved)

    def unsaved_models(self) -> list[Entry]:
        self._remember()
        return [
            Entry(0, source, scene.model.title, "Not saved", scene.model.document["equations"])
            for source, scene in reversed(self.remembered.items())
            if source.startswith(UNSAVED)
        ]

    @property
    def model_file(self) -> Path | None:
        source = self.scene.source
        is_file = source and not (is_built_in_id(source) or source.startswith(UNSAVED))
        return Path(source) if is_file else None

    def save_settings(self) -> None:
        try:
            self.settings.save()
        except ModelError as error:
            self.report(error)

    def say(self, text: str) -> None:
        self.said.emit(text, False)

    def warn(self, text: str) -> None:
        self.said.emit(text, True)

    def report(self, error: BaseException) -> None:
        if isinstance(error, ModelError):
            self.said.emit(str(error), True)
            return
        logging.getLogger("phaseapp").error("unexpected exception", exc_info=error)
        cause = f"{type(error).__name__}: {error}".splitlines()[0][:160]
        self.said.emit(
            f"Something went wrong ({cause}). Your work is safe; details are in the log.", True
        )
