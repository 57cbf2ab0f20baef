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
from ...jobs.commands import command, model_scene, model_scene_beside, preset_scene
from ...model.catalog import is_built_in_id
from ...model.errors import ModelError
from ...scene.files.open_file import OpenFile
from ...scene.files.storage import Settings
from ...scene.files.work_files import SavedWork
from ...scene.frames.revising import Revision
from ...scene.state.editing import is_typed, unsaved_source
from ...scene.state.history import History, Slide, Work
from ...scene.state.scene import UNSAVED, Scene
from ..jobs.service import WindowService

_PAUSE = 0.8  # seconds between keys or wheel turns that begin a new step
_MOST_REMEMBERED = 40
_COMMANDS = "commands"
T = TypeVar("T")


class Session(QObject):
    """One window's open work, with its history, its file, its settings and its compute service."""

    changed = Signal()
    place_wanted = Signal(object, object)  # for a new model's scene, and what is to follow
    said = Signal(str, bool)  # and whether it is a problem

    def __init__(self, parent: QObject, first: Scene, processes: Processes | None = None) -> None:
        super().__init__(parent)
        self.settings = Settings.read()
        self.history = History(Work.alone(first))
        self.file = OpenFile()
        self.remembered: dict[str, Scene] = {}  # models as they were left, by their sources
        self.arrival = first  # the current scene, as it was when the user came to it
        self.is_editing = False
        # Calls a function once all that was typed has been read. The editor puts its own here.
        self.after_typing: Callable[[Callable[[], object]], object] = lambda then: then()
        self._fresh = first  # as a model was last opened, which is not worth remembering
        self._prepared: History | None = None  # set aside while presenting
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

    @property
    def is_presenting(self) -> bool:
        return self._prepared is not None

    @property
    def is_exploring(self) -> bool:
        """Whether the work is one scene with no words, no file and no unread typing."""
        return self.work.lecture.is_plain and not (self.file.path or self.work.slide.draft)

    def snapshot(self) -> SavedWork:
        return SavedWork(self.work.at(self.work.position), self.file, dict(self.remembered))

    def change(self, scene: Scene, gesture: Hashable = None) -> None:
        self.change_work(replace(self.work, scene=scene), gesture)

    def changing(self, edit: Callable[[Scene], Scene]) -> Callable[[], None]:
        """A function for a menu or a button, which makes an edit to the scene of that moment."""
        return lambda: self.change(edit(self.scene))

    def change_work(self, work: Work, gesture: Hashable = None) -> None:
        """Records a step to undo. What is on screen goes into the slide, unless presenting."""
        before = self.work
        if work != before:
            self.history.record(work if self.is_presenting else work.kept(), gesture)
            self._announce(before)

    def _announce(self, before: Work) -> None:
        work, source = self.work, before.scene.source
        is_another = work.scene is not before.scene and any(
            slide.scene is work.scene for slide in before.lecture.slides
        )
        if is_another or work.position != before.position:
            self.arrival = work.scene
        if work.scene.source == UNSAVED + source:  # to tell later if its file has changed meanwhile
            self._remember(before.scene)
        self.changed.emit()

    def begin_with(self, work: Work, file: OpenFile) -> None:
        """Replaces the open work and its file, and begins a new history.

        Undo must not bring one file's scenes into another.
        """
        self.cancel_changes()
        self.history, self.file, self.arrival = History(work), file, work.scene
        if self.is_presenting:
            self._prepared = History(work)
        self.changed.emit()

    def present(self, is_on: bool) -> None:
        """Begins or ends presenting.

        A presentation has a history of its own, so that it leaves the lecture as it was.
        """
        self.cancel_changes()
        shown = self.work
        if is_on and self._prepared is None:
            self._prepared, self.history = self.history, History(shown)
        elif not is_on and self._prepared:
            self.history, self._prepared = self._prepared, None
            if (prepared := shown.at(shown.position)) != self.work:
                self.history.record(prepared)
            if shown.scene != prepared.scene:
                self.history.record(shown.kept())
                self.history.move(-1)
                self.say("The scene is as you prepared it. Redo brings back your changes.")
        self.arrival = self.scene
        self.changed.emit()

    def set_file(self, file: OpenFile) -> None:
        self.file = file
        self.changed.emit()

    def amend(self, work: Work) -> None:
        """Changes the work without making a step to undo."""
        self.history.amend(work if self.is_presenting else work.kept())
        self.changed.emit()

    def burst(self, name: str) -> Hashable:
        """The gesture that makes quick repeats of a key or a wheel into one step to undo."""
        now = time.monotonic()
        if name != self._burst[0] or now - self._last_in_burst > _PAUSE:
            self._burst = name, now
        self._last_in_burst = now
        return self._burst

    def step(self, steps: int) -> None:
        """Undoes a step with −1, or redoes one with 1."""
        self.cancel_changes()
        before = self.work
        self.history.move(steps)
        self._announce(before)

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

    def open_model(
        self, source: str, then: Callable[[], object] = lambda: None, as_left: bool = False
    ) -> None:
        """Opens a model fresh, or else as it was left if it has not changed since."""
        known = self.remembered.get(source) if as_left else None
        opening = partial(model_scene, source, known)
        if self.scene.scenarios:
            opening = partial(model_scene_beside, source, known, self.scene)
        self.run_command(opening, partial(self.show_model, then=then))

    def show_model(self, scene: Scene, then: Callable[[], object] = lambda: None) -> None:
        """Puts a new model's scene on screen. If that would cost something, the user is asked."""
        work, slide = self.work, self.work.slide
        others = [other for k, other in enumerate(work.lecture.slides) if k != work.position]
        twins = [other for other in others if other.scene is slide.scene]
        if self.is_presenting:
            self.change(scene)
        elif self.is_exploring:
            self.leave_model()
            self.change(scene)
        elif twins and not slide.draft:  # just added, so that its picture is in another scene too
            is_copy = slide in twins
            self.change_work(
                work.with_slide(Slide("", "", scene, slide.is_step))
                if is_copy
                else replace(work, scene=scene)
            )
        else:
            self.place_wanted.emit(scene, then)
            return
        self._fresh = self.arrival = scene
        then()

    def leave_model(self) -> None:
        """Keeps the model that is being explored in the picker, as it is now."""
        if self.is_exploring and (scene := self.work.slide.scene) is not self._fresh:
            self._remember(replace(scene, source=scene.source or unsaved_source(scene)))
            if is_typed(scene):
                self.say(f"{scene.model.title} stays in the list of models, under Not saved.")

    def choose_preset(self, name: str) -> None:
        self.compute_change(partial(preset_scene, name=name))

    def _remember(self, scene: Scene) -> None:
        if source := scene.source:
            self.remembered.pop(source, None)
            self.remembered[source] = scene
            kept_elsewhere = [key for key in self.remembered if not key.startswith(UNSAVED)]
            for key in kept_elsewhere[:-_MOST_REMEMBERED]:
                del self.remembered[key]

    def move_model(self, old: str, new: str) -> None:
        """Points the whole history at a model's new file, after Save as.

        Undo and then Save can then not write to the file that was left.
        """
        left = old.removeprefix(UNSAVED)

        def moved(work: Work) -> Work:
            slides = [
                slide._replace(scene=replace(slide.scene, source=UNSAVED + new))
                if slide.scene.source.removeprefix(UNSAVED) == left
                else slide
                for slide in work.lecture.slides
            ]
            return work.with_slides(slides, work.position)

        if left != new and Path(left).is_absolute():
            self.history.rewrite(moved)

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
