"""Saves the work as it goes, and brings it back at the next launch."""

import itertools
import threading
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path

from PySide6.QtCore import QLockFile, QObject, QTimer

from ..model.errors import ModelError
from ..scene.history import Work
from ..scene.lecture_files import SUFFIX, read_lecture, save_lecture
from ..scene.scene import Scene
from ..scene.storage import Kept, autosave_path, read_work, save_work, set_aside, unused_path
from .session import Session

Opening = Callable[[], Scene] | Path | None  # a model or a lecture from the command line
_SOON_MS, _WHILE_BUSY_MS = 600, 5000


class Keeper(QObject):
    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self._session, self._worker = session, session.crew.hire("autosave")
        self._writing = threading.Lock()
        self._is_on = self._has_warned = False
        # Each open window has a file of its own; that of one which was killed is free again.
        for slot in itertools.count(1):
            self.path = autosave_path(slot)
            self._lock = QLockFile(f"{self.path}.lock")
            self._lock.setStaleLockTime(0)
            if self._lock.tryLock(0) or self._lock.error() != QLockFile.LockError.LockFailedError:
                break
        self._soon = QTimer(self, singleShot=True, interval=_SOON_MS)
        self._latest = QTimer(self, singleShot=True, interval=_WHILE_BUSY_MS)
        for timer in (self._soon, self._latest):
            timer.timeout.connect(self._save)
        session.changed.connect(self._schedule)
        session.drafted.connect(self._schedule)

    @property
    def is_waiting(self) -> bool:
        return self._soon.isActive()

    def restored(self, first: Scene, opening: Opening) -> tuple[Kept, Work, list[str]]:
        """On a worker: the earlier work, the work to show, and what must be said of them."""
        kept, notes = Kept(Work(first)), []
        try:
            kept = read_work(self.path) if self.path.exists() else kept
        except (ModelError, OSError) as error:
            cause = getattr(error, "cause", error)
            notes.append(
                f"Earlier work cannot be read ({cause}). It is kept as {set_aside(self.path)}"
            )
        work = kept.work
        try:
            if isinstance(opening, Path):
                lecture = read_lecture(opening)
                if kept.is_modified:
                    rescued = unused_path("set-aside", work.lecture.title, SUFFIX)
                    save_lecture(work.lecture, rescued)
                    notes.append(f"Your unsaved lecture is kept as {rescued}")
                work = Work(first, lecture, path=str(opening.resolve())).at(0)
            elif opening:
                work = replace(work, scene=opening())
        except ModelError as error:
            notes.append(str(error))
        return kept, work, notes

    def begin(self) -> None:
        """Not before the earlier work is back, which it would write over."""
        self._is_on = True
        self._schedule()

    def _schedule(self) -> None:
        if self._is_on:
            self._soon.start()
            if not self._latest.isActive():
                self._latest.start()

    def _snapshot(self) -> Kept:
        session = self._session
        self._soon.stop()
        self._latest.stop()
        return Kept(session.work, session.is_modified, dict(session.remembered), session.draft)

    def _write(self, kept: Kept) -> ModelError | None:
        try:
            with self._writing:
                save_work(kept, self.path)
        except ModelError as error:
            return error
        return None

    def _save(self) -> None:
        self._worker.compute(partial(self._write, self._snapshot()), self._saved)

    def _saved(self, error: ModelError | None) -> None:
        if error and not self._has_warned:
            self._session.report(error.within("Your work is not being kept"))
        self._has_warned = error is not None

    def finish(self) -> None:
        self._worker.cancel()
        if self._is_on:
            self._write(self._snapshot())
        self._is_on = False
        self._lock.unlock()
