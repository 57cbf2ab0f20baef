"""The result of long work that the scene asks for, such as a diagram or an outcome map."""

from collections.abc import Callable
from typing import Any, Generic, TypeVar

from PySide6.QtCore import QObject, QTimer, Signal

from ...jobs.steps import StepsJob
from ...scene.state.scene import Scene
from ...scene.views.registry import Stepwise
from .session import Session

W = TypeVar("W", bound=Stepwise[Any])
T = TypeVar("T")
_PAUSE_MS = 100  # without a change, so that a drag does not begin the work at each of its values


class SceneResult(QObject, Generic[W, T]):
    """Keeps a result up with the scene. `work_for` gives the work for a scene, or None."""

    progressed = Signal()

    def __init__(
        self, session: Session, work_for: Callable[[Scene], W | None], is_quick: bool = False
    ) -> None:
        super().__init__(session)
        self._session, self._work_for = session, work_for
        self.work: W | None = None
        self.result: T | None = None  # so far
        self.progress = 1.0
        self._pause = QTimer(self, singleShot=True, interval=0 if is_quick else _PAUSE_MS)
        self._pause.timeout.connect(self._begin)
        session.changed.connect(self.follow_scene)
        session.timers.append(self._pause)

    def follow_scene(self) -> None:
        jobs = self._session.jobs
        if (work := self._work_for(self._session.scene)) != self.work:
            jobs.cancel(self)
            self.work, self.result = work, jobs.known(StepsJob(work)) if work else None
            self.progress = float(self.result is not None)
            if work and self.result is None:
                self._pause.start()
            self.progressed.emit()

    def advance(self, share: float, result: T) -> None:
        self.progress, self.result = share, result
        self.progressed.emit()

    def _begin(self) -> None:
        if self.work and self.progress < 1:
            job: StepsJob[T] = StepsJob(self.work)
            self._session.jobs.submit(self, job, lambda whole: self.advance(1, whole), self.advance)
