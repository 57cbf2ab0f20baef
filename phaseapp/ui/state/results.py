"""The result of long work that the scene asks for, such as a diagram or an outcome map."""

import time
from collections.abc import Callable
from functools import partial
from typing import Any, Generic, TypeVar

from PySide6.QtCore import QObject, QTimer, Signal

from ...jobs.steps import StepsJob
from ...scene.state.scene import Scene
from ...scene.views.registry import Stepwise
from .session import Session

W = TypeVar("W", bound=Stepwise[Any])
T = TypeVar("T")
_PAUSE_MS = 100  # without a change, so that a drag does not begin the work at each of its values

_PATIENCE = 0.25  # seconds that quick work may go on for a scene that a drag has passed


class SceneResult(QObject, Generic[W, T]):
    """Keeps a result up with the scene. `work_for` gives the work for a scene, or None."""

    progressed = Signal()
    passed = Signal(object)  # a scene that a drag has passed, its quick work, and the result

    def __init__(
        self, session: Session, work_for: Callable[[Scene], W | None], is_quick: bool = False
    ) -> None:
        super().__init__(session)
        self._session, self._work_for = session, work_for
        self.work: W | None = None
        self.result: T | None = None  # so far
        self.progress = 1.0
        self._is_quick, self._wait_until = is_quick, 0.0
        self._pause = QTimer(self, singleShot=True)
        self._pause.timeout.connect(self._begin)
        session.changed.connect(self.follow_scene)
        session.timers.append(self._pause)

    def follow_scene(self) -> None:
        jobs = self._session.jobs
        if (work := self._work_for(self._session.scene)) != self.work:
            patience = max(self._wait_until - time.monotonic(), 0)
            if not patience:
                jobs.cancel(self)
            self.work, self.result = work, jobs.known(StepsJob(work)) if work else None
            self.progress = float(self.result is not None)
            if work and self.result is None:
                self._pause.start(round(1000 * patience) if self._is_quick else _PAUSE_MS)
            self.progressed.emit()

    def advance(self, share: float, result: T) -> None:
        self.progress, self.result = share, result
        self.progressed.emit()

    def _begin(self) -> None:
        if self.work and self.progress < 1:
            job: StepsJob[T] = StepsJob(self.work)
            arrive = partial(self._arrive, self._session.scene, self.work)
            self._wait_until = time.monotonic() + _PATIENCE * self._is_quick
            self._session.jobs.submit(self, job, partial(arrive, 1), arrive)

    def _arrive(self, scene: Scene, work: W, share: float, result: T) -> None:
        self._wait_until = 0.0
        if work == self.work:
            self._pause.stop()
            self.advance(share, result)
        elif self.work and self.result is None:
            self.passed.emit((scene, work, result))
            self._pause.start(0)
