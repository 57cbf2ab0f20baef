"""What a slider turns, which one the keys turn, and playing one back and forth."""

import math
import time
from typing import NamedTuple

from PySide6.QtCore import QObject, Qt, QTimer, Signal

from ...model.names import pretty
from ...scene.state.scene import Scene
from ...solve.runs import Axis
from ..jobs.frames import FramePipeline
from .session import Session

STEP = "#step"  # of the fixed-step overlay
_SECONDS_ACROSS, _TICK_MS = 10, 16
_LONGEST_TICK = 0.1  # seconds; after a stall, playing goes on without a leap


class SliderState(NamedTuple):
    """What one slider shows: its names, its range, its value and its usual value."""

    name: str
    symbol: str
    meaning: str
    unit: str
    low: float
    high: float
    log: bool
    value: float
    usual: float

    @property
    def share(self) -> float:
        return self.share_of(self.value)

    def share_of(self, value: float) -> float:
        if self.log:
            return math.log(max(value, self.low) / self.low) / math.log(self.high / self.low)
        return (value - self.low) / (self.high - self.low)

    def at(self, share: float, more_digits: int = 0) -> float:
        """The value at a share of the slider, rounded so that a drag lands on 3, not 2.997."""
        return Axis(0, self.low, self.high, self.log).round_value(share, more_digits)

    def nudged(self, steps: float) -> float:
        """The value after some steps of an arrow key.

        A step is a round fiftieth or so of the range.
        """
        if self.log:
            return self.at(self.share + steps / 50)
        rough = (self.high - self.low) / 40
        unit = 10.0 ** math.floor(math.log10(rough))
        step = abs(steps) * unit * max(k for k in (1, 2, 5) if k * unit <= rough * (1 + 1e-9))
        count = (
            math.floor(self.value / step + 1e-6) + 1
            if steps > 0
            else math.ceil(self.value / step - 1e-6) - 1
        )
        return min(max(float(f"{count * step:.12g}"), self.low), self.high)


def slider_state(scene: Scene, name: str) -> SliderState:
    if name == STEP:
        step = (
            scene.trajectories.fixed_step.step
            if scene.trajectories.fixed_step
            else scene.span / 400
        )
        low, high = min(step, scene.span / 10_000), max(step, scene.span / 10)
        return SliderState(
            name,
            "h",
            "length of the fixed step",
            scene.model.time_unit,
            low,
            high,
            True,
            step,
            scene.span / 400,
        )
    info, (low, high) = scene.model.parameter_info[name], scene.slider_range(name)
    usual = scene.model.setup(scene.preset).parameters[name]
    return SliderState(
        name,
        pretty(name),
        info.meaning,
        info.unit,
        low,
        high,
        info.is_log_from(low),
        scene.values[name],
        usual,
    )


def turned(scene: Scene, name: str, value: float) -> Scene:
    if name != STEP:
        return scene.with_value(name, value) if name in scene.values else scene
    if scene.trajectories.fixed_step and value > 1e-100:
        return scene.with_trajectories(
            fixed_step=scene.trajectories.fixed_step._replace(step=value)
        )
    return scene


class ParameterControl(QObject):
    """Turns and plays parameters, and knows which one the keys act on."""

    switched = Signal()

    def __init__(self, session: Session, frames: FramePipeline) -> None:
        super().__init__(session)
        self._frames = frames
        self._session, self._model = session, session.scene.model
        self.chosen, self.playing = "", ""  # the one last used, and the one that plays
        self.only_pinned = False
        self._phase, self._last, self._gesture = 0.0, 0.0, object()
        self._timer = QTimer(self, interval=_TICK_MS, timerType=Qt.TimerType.PreciseTimer)
        self._timer.timeout.connect(self._tick)
        frames.frame_shown.connect(self._tick_with_frame)
        session.changed.connect(self._follow)

    def names(self, only_pinned: bool) -> list[str]:
        scene = self._session.scene
        names = list(scene.presentation.pinned if only_pinned else scene.values)
        return [*names, STEP] if scene.trajectories.fixed_step else names

    @property
    def current(self) -> str:
        """The name of the parameter that the arrow keys turn."""
        names = self.names(self.only_pinned)
        return self.chosen if self.chosen in names else next(iter(names), "")

    def choose(self, name: str) -> None:
        if name != self.chosen:
            self.chosen = name
            self.switched.emit()

    def choose_next(self, steps: int) -> None:
        if names := self.names(self.only_pinned):
            self.choose(names[(names.index(self.current) + steps) % len(names)])

    def turn(self, name: str, value: float, gesture: object = None) -> None:
        """Sets a parameter for the user, and stops it if it is playing."""
        if name == self.playing:
            self.play("")
        self.choose(name)
        self._session.change(turned(self._session.scene, name, value), gesture)

    def nudge(self, steps: float) -> None:
        if name := self.current:
            self.turn(
                name,
                slider_state(self._session.scene, name).nudged(steps),
                self._session.burst(name),
            )

    def play(self, name: str) -> None:
        """Plays a parameter back and forth. An empty name stops the playing."""
        self.playing, self._gesture, self._last = name, object(), time.monotonic()
        if name:
            self.chosen, self._phase = name, slider_state(self._session.scene, name).share
            self._timer.start()
        else:
            self._timer.stop()
        self.switched.emit()

    def toggle_play(self, name: str) -> None:
        self.play("" if name == self.playing else name)

    def _tick_with_frame(self) -> None:
        """Advances the playing parameter as a frame is shown, so that both appear in one update."""
        if self.playing and time.monotonic() - self._last > _TICK_MS / 2000:
            self._timer.start()
            self._tick()

    def _tick(self) -> None:
        now, scene = time.monotonic(), self._session.scene
        if self._frames.is_behind and now - self._last < _LONGEST_TICK / 2:
            return  # this value would never be seen, and making it takes time from the frames
        self._phase, self._last = (
            (self._phase + min(now - self._last, _LONGEST_TICK) / _SECONDS_ACROSS) % 2,
            now,
        )
        value = slider_state(scene, self.playing).at(1 - abs(1 - self._phase), more_digits=1)
        self._session.change(turned(scene, self.playing, value), self._gesture)

    def _follow(self) -> None:
        model = self._session.scene.model
        if self.playing and (model is not self._model or self.playing not in self.names(False)):
            self.play("")
        if model.title != self._model.title:
            self.choose("")
        self._model = model
