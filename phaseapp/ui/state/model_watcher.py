"""Reads the open model again when its file changes on disk."""

import os
from functools import partial
from pathlib import Path

from PySide6.QtCore import QFileSystemWatcher, QObject, QTimer

from ...jobs.commands import command, reloaded_scene
from ...scene.frames.revising import Revision
from .session import Session


class ModelWatcher(QObject):
    """Watches the open model's file, and reads it again when it changes."""

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self._session = session
        self._watcher, self._watched = QFileSystemWatcher(self), ""
        self._settling = QTimer(self, singleShot=True, interval=200)
        self._settling.timeout.connect(self._reload)
        self._stamp: tuple[int, int] | None = None
        for signal in (self._watcher.fileChanged, self._watcher.directoryChanged):
            signal.connect(lambda _: self._settling.start())
        self._session.changed.connect(self._watch)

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
        """Renews the watch, and reads the model again if its file has changed.

        The folder is watched too, since many editors save by putting a new file in its place.
        """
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
            job = command(partial(reloaded_scene, scene, path, self._session.revision))
            self._session.jobs.submit(self, job, self._reloaded)

    def _reloaded(self, revision: Revision) -> None:
        scene, present = revision.scene, self._session.scene
        if scene.source == present.source and scene.model.document != present.model.document:
            self._session.revision = revision
            self._session.change(scene)
            self._session.say(f"{Path(scene.source).name} has changed, and was read again.")
