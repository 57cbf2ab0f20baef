"""Predictions: the true trajectory grows over the user's sketch, and then joins the scene."""

import time
from collections.abc import Callable
from functools import partial

import numpy as np
from PySide6.QtCore import QObject, QTimer, Signal

from ...jobs.commands import command, frame_with_starts
from ...scene.frames.frame import Frame
from ...scene.state.scene import Scene
from ...solve.arrays import Floats
from ...solve.runs import Run
from .session import Session

_PAUSE_MS = 900  # so that a lifted pen may go on with its sketch
_SECONDS, _POINTS = 4.0, 1500


class Prediction(QObject):
    """Plays the true trajectory once the user has sketched a prediction of it."""

    moved = Signal()

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self._session = session
        self._seeding: Callable[[Scene], Scene] | None = None
        self._frame: Frame | None = None
        self._place, self._began = self._place_now(), 0.0
        self._pause = QTimer(self, singleShot=True, interval=_PAUSE_MS)
        self._pause.timeout.connect(self._solve)
        self._timer = QTimer(self, interval=20)
        self._timer.timeout.connect(self._tick)
        session.changed.connect(self._follow)

    @property
    def is_waiting(self) -> bool:
        return self._pause.isActive() or self._timer.isActive()

    @property
    def growing(self) -> tuple[Frame, Run, Floats] | None:
        """The trajectory that is being played, with its frame and the times that it has reached."""
        if not (self._frame and self._frame.track):
            return None
        run, share = self._frame.track.run, min((time.monotonic() - self._began) / _SECONDS, 1)
        end = share**2 * run.t[-1]  # slowly at first, where most trajectories do most
        if self._frame.scene.model.kind == "map":
            return self._frame, run, np.arange(min(end, _POINTS) + 1.0)
        return self._frame, run, np.linspace(0, end, _POINTS)

    def hold(self) -> None:
        """Holds the true trajectory back, because another stroke has begun."""
        self._pause.stop()

    def sketched(self, change_starts: Callable[[Scene], Scene]) -> None:
        """Notes that a stroke has ended, and plays the true trajectory after a pause.

        `change_starts` gives the scene with that trajectory. The first stroke of a sketch decides
        it.
        """
        if not self._frame:
            self._seeding = self._seeding or change_starts
            self._pause.start()

    def _place_now(self) -> tuple[object, int]:
        return self._session.scene.model, self._session.work.position

    def _solve(self) -> None:
        if change_starts := self._seeding:
            scene, self._seeding = self._session.scene, None
            job = command(partial(frame_with_starts, scene, change_starts))
            self._session.jobs.submit(self, job, partial(self._play, change_starts))

    def _play(self, change_starts: Callable[[Scene], Scene], frame: Frame) -> None:
        self._seeding, self._frame, self._began = change_starts, frame, time.monotonic()
        self._timer.start()

    def _tick(self) -> None:
        if self._seeding and time.monotonic() > self._began + _SECONDS:
            self._session.compute_change(self._seeding)
            self._seeding = None
        elif not self._seeding and time.monotonic() > self._began + _SECONDS + 0.3:
            self._stop()  # by now the picture has the trajectory
        self.moved.emit()

    def _stop(self) -> None:
        self._session.jobs.cancel(self)
        self._pause.stop()
        self._timer.stop()
        self._seeding = self._frame = None

    def _follow(self) -> None:
        is_stale = self._frame and self._frame.scene.values != self._session.scene.values
        if is_stale or self._place != self._place_now():
            self._stop()
        self._place = self._place_now()
