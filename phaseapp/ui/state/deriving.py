"""The working in symbols, derived in the background once something needs it."""

from PySide6.QtCore import QObject

from ...analysis.algebra.deriving import known_working, working_of
from ...figure.working import formula_of
from ...scene.frame import Frame
from ...scene.working import steps_of, subject_for, wants_r0
from ..jobs.frames import FramePipeline
from .session import Session


class Deriving(QObject):
    """It begins only when the picture is at rest, so that it slows neither launch nor a drag."""

    def __init__(self, session: Session, frames: FramePipeline) -> None:
        super().__init__(session)
        self._frames, self._worker = frames, session.pool.add_worker("algebra")
        self.is_panel_open = False
        self._asked: tuple[object, ...] = ()
        frames.came_to_rest.connect(self.begin)

    def begin(self) -> None:
        if not (frame := self._frames.frame) or not self._frames.is_resting:
            return
        scene = frame.scene
        is_shown = self.is_panel_open or bool(scene.working)
        seed = scene.seed.start if scene.seed else None
        if (asked := (scene.model, scene.infected, seed, scene.values, is_shown)) != self._asked:
            is_opened = is_shown and not (self._asked and self._asked[-1])
            self._asked = asked
            self._worker.compute(lambda: _derive(frame, is_shown, is_opened), self._finish)

    def _finish(self, is_new: bool) -> None:
        if is_new:
            self._frames.repaint()


def _derive(frame: Frame, is_shown: bool, is_opened: bool) -> bool:
    """Whether there is anything new. What ran out of time is tried again when the tab is opened."""
    if not (is_shown or wants_r0(frame.scene)):
        return False
    if (known := known_working(subject_for(frame.scene))) and (known.is_finished or not is_opened):
        return False
    working_of(subject_for(frame.scene))
    for step in steps_of(frame) or () if is_shown else ():
        for line in step.lines:
            formula_of(line.latex)  # now, and not while a frame waits
    return True
