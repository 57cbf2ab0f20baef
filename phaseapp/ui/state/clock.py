"""The time cursor, which is no part of the work: moving it is not a change to undo."""

import time

from PySide6.QtCore import QObject, Qt, QTimer, Signal

from .session import Session

SPEEDS = (0.25, 0.5, 1.0, 2.0, 4.0)
_SECONDS_A_SPAN = 12


class Clock(QObject):
    """The time of the time cursor, which can be moved or played."""

    moved = Signal()
    switched = Signal()

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self._session, self._model = session, session.scene.model
        self._exact, self._last = 0.0, 0.0
        self.speed = 1.0
        self._timer = QTimer(self, interval=16, timerType=Qt.TimerType.PreciseTimer)
        self._timer.timeout.connect(self._tick)
        session.changed.connect(self._follow)

    @property
    def time(self) -> float:
        return float(int(self._exact)) if self._model.kind == "map" else self._exact

    @property
    def is_playing(self) -> bool:
        return self._timer.isActive()

    def move_to(self, moment: float) -> None:
        self._exact = min(
            max(moment + 0.5 if self._model.kind == "map" else moment, 0.0),
            self._session.scene.span,
        )
        self.moved.emit()

    def nudge(self, steps: int) -> None:
        self.play(False)
        self.move_to(
            self.time + steps * (1 if self._model.kind == "map" else self._session.scene.span / 100)
        )

    def play(self, on: bool) -> None:
        self._last = time.monotonic()
        if on:
            self._timer.start()
        else:
            self._timer.stop()
        self.switched.emit()

    def toggle_play(self) -> None:
        self.play(not self.is_playing)

    def set_speed(self, speed: float) -> None:
        self.speed = min(max(speed, SPEEDS[0]), SPEEDS[-1])
        self.switched.emit()

    def rewind(self) -> None:
        self.play(False)
        self.move_to(0)

    def _tick(self) -> None:
        span, now = self._session.scene.span, time.monotonic()
        self._exact = (
            self._exact + min(now - self._last, 0.1) * self.speed * span / _SECONDS_A_SPAN
        ) % span
        self._last = now
        self.moved.emit()

    def _follow(self) -> None:
        scene = self._session.scene
        if scene.model is not self._model:
            self._model = scene.model
            self.rewind()
        elif self._exact > scene.span:
            self.move_to(scene.span)
