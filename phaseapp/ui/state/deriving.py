"""The working in symbols, derived in the background once something needs it."""

from functools import partial

from PySide6.QtCore import QObject

from ...analysis.algebra.deriving import Subject, known_working, remember_working
from ...analysis.algebra.results import Working
from ...compute.job import Call
from ...figure.working import formula_of
from ...jobs.background import AlgebraJob
from ...scene.frames.frame import Frame
from ...scene.text.algebra import steps_of, subject_for, wants_r0
from ..jobs.frames import FramePipeline
from .session import Session


class Deriving(QObject):
    """It begins only when the picture is at rest, so that it slows neither launch nor a drag."""

    def __init__(self, session: Session, frames: FramePipeline) -> None:
        super().__init__(session)
        self._frames, self._jobs = frames, session.jobs
        self.is_panel_open = False
        self._asked: tuple[object, ...] = ()
        self._deriving: Subject | None = None
        frames.came_to_rest.connect(self.begin)

    def begin(self) -> None:
        if not (frame := self._frames.frame) or not self._frames.is_resting:
            return
        scene = frame.scene
        is_shown = self.is_panel_open or bool(scene.algebra.steps)
        trajectory = scene.trajectory.start if scene.trajectory else None
        if (
            asked := (scene.model, scene.algebra.infected, trajectory, scene.values, is_shown)
        ) != self._asked:
            is_opened = is_shown and not (self._asked and self._asked[-1])
            self._asked = asked
            self._derive(frame, is_shown, is_opened)

    def _derive(self, frame: Frame, is_shown: bool, is_opened: bool) -> None:
        """What ran out of time is tried again when the tab is opened."""
        if not (is_shown or wants_r0(frame.scene)):
            self._deriving = None
            self._jobs.cancel(self)
            return
        subject = subject_for(frame.scene)
        if (known := known_working(subject)) and (known.is_finished or not is_opened):
            return
        if subject == self._deriving and self._jobs.is_busy(self):
            return  # a slider has moved, which changes no formula

        def show(working: Working) -> None:
            remember_working(subject, working)
            is_wanted = self.is_panel_open or bool(frame.scene.algebra.steps)
            typeset = Call(partial(_typeset, frame) if is_wanted else lambda: None)
            self._jobs.submit(self, typeset, lambda _: self._frames.repaint())

        self._deriving = subject
        self._jobs.submit(self, AlgebraJob(subject), show)


def _typeset(frame: Frame) -> None:
    """Typesets the formulas now, and not while a frame waits."""
    for step in steps_of(frame) or ():
        for line in step.lines:
            formula_of(line.latex)
