"""Saves the work as it goes, in a file that belongs to this window, and finds what others left."""

import itertools
import math
import threading
from collections.abc import Callable
from functools import partial
from pathlib import Path

from PySide6.QtCore import QLockFile, QObject, QSysInfo, QTimer, Signal

from ...compute.job import Call
from ...jobs.hosts import BACKGROUND
from ...model.errors import ModelError
from ...model.files import write_atomically
from ...scene.files.work_files import (
    SavedWork,
    WorkSummary,
    summarize_work,
    work_bytes,
    work_path,
    work_paths,
)
from .session import Session

_SOON_MS, _WHILE_BUSY_MS = 600, 5000
_LONGEST_WAIT = 3.0  # seconds, for the background process
_WRITING = "autosaving"


def _lock_of(path: Path) -> QLockFile:
    lock = QLockFile(f"{path}.lock")
    lock.setStaleLockTime(0)  # only the death of its process frees it
    return lock


def _acquire(lock: QLockFile) -> bool:
    """Tries to take a lock, and returns False only if another window holds it.

    A folder in which no lock can be made has no other window's lock either.
    """
    return lock.tryLock(0) or lock.error() != QLockFile.LockError.LockFailedError


def _free_slot(must_be_empty: bool) -> tuple[Path, QLockFile]:
    paths = map(work_path, itertools.count(1))
    slots = ((path, _lock_of(path)) for path in paths if not (must_be_empty and path.exists()))
    return next((path, lock) for path, lock in slots if _acquire(lock))


def _is_open_on_this_machine(path: Path) -> bool:
    """Whether a window on this machine has a file of work open.

    Whether another machine still uses a lock cannot be known, so its work counts as left.
    """
    lock = _lock_of(path)
    if _acquire(lock):
        lock.unlock()
        return False
    try:
        host = Path(lock.fileName()).read_text(errors="replace").splitlines()[2]
    except (OSError, IndexError):
        return False
    return host == QSysInfo.machineHostName()


class Autosave(QObject):
    """Keeps one window's work saved in its own file, soon after each change."""

    status_changed = Signal()

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self._session = session
        self._writing = threading.Lock()
        self._is_on = False
        self._taken = self._written = 0  # snapshots are numbered, so an older never wins
        self.error: ModelError | None = None  # of the last attempt
        self.path, self._lock = _free_slot(must_be_empty=False)
        self._soon = QTimer(self, singleShot=True, interval=_SOON_MS)
        self._latest = QTimer(self, singleShot=True, interval=_WHILE_BUSY_MS)
        for timer in (self._soon, self._latest):
            timer.timeout.connect(self._save)
        session.changed.connect(self._schedule)

    @property
    def is_waiting(self) -> bool:
        return self._soon.isActive()

    def left_work(self) -> list[WorkSummary]:
        """The work that was left by windows which are no longer open, newest first."""
        paths = (path for path in work_paths() if not _is_open_on_this_machine(path))
        summaries = (summarize_work(path) for path in paths if path != self.path)
        return sorted(summaries, key=lambda summary: -summary.time)

    def take_over(self, left: Path) -> None:
        """Makes some left work this window's. The present work stays where it can be recovered."""
        if failure := self.flush():
            raise failure.within("The present work must be kept first")
        if _is_open_on_this_machine(left):
            raise ModelError("Another window has opened that work.")
        path, lock = _free_slot(must_be_empty=True)
        try:
            left.replace(path)
        except OSError as error:
            lock.unlock()
            raise ModelError(f"That work cannot be opened: {error.strerror}") from None
        self.stop()
        self.path, self._lock = path, lock

    def start(self) -> None:
        """Begins to save. Call it only once the earlier work is back, which it would write over."""
        self._is_on = True
        self._schedule()

    def stop(self) -> None:
        self._is_on = False
        self._soon.stop()
        self._latest.stop()
        self._lock.unlock()

    def flush(self) -> ModelError | None:
        """Saves at once, as when the window closes, and returns the error if that fails."""
        for key in (self, _WRITING):
            self._session.jobs.cancel(key)
        if self._is_on:
            number, saved, path = self._snapshot()
            self._show(self._write(number, partial(work_bytes, saved, is_closing=True), path))
        return self.error

    def _schedule(self) -> None:
        if self._is_on:
            self._soon.start()
            if not self._latest.isActive():
                self._latest.start()

    def _snapshot(self) -> tuple[int, SavedWork, Path]:
        self._soon.stop()
        self._latest.stop()
        self._taken += 1
        return self._taken, self._session.snapshot(), self.path

    def _write(self, number: int, contents: Callable[[], bytes], path: Path) -> ModelError | None:
        try:
            with self._writing:
                if number > self._written:
                    self._written = number
                    write_atomically(path, contents())
        except ModelError as error:
            return error
        return None

    def _save(self) -> None:
        """Saves the work in the background.

        Another process makes the text, and this one writes it, so that writes keep in order.
        """
        jobs, (number, saved, path) = self._session.jobs, self._snapshot()

        def write(contents: Callable[[], bytes]) -> None:
            jobs.enqueue(_WRITING, Call(partial(self._write, number, contents, path)), self._show)

        # If that process is slow or fails, the work must be kept all the same.
        making = partial(work_bytes, saved)
        job = Call(making, BACKGROUND, time_limit=_LONGEST_WAIT, patience=math.inf)
        jobs.submit(self, job, lambda data: write(lambda: data), None, lambda _: write(making))

    def _show(self, error: ModelError | None) -> None:
        self.error = error
        if error and self._is_on:
            self._latest.start()  # room may be made on the disk meanwhile
        self.status_changed.emit()
