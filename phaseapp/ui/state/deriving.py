"""The algebra in symbols, derived in the background once something needs it."""

from PySide6.QtCore import QObject

from ...analysis.algebra.arguments.proving import known_answer, remember_answers
from ...analysis.algebra.arguments.results import Question
from ...analysis.algebra.deriving import Subject, known_working, remember_working
from ...jobs.background import AlgebraJob, Argued, ArgumentsJob, Derived
from ...scene.frames.frame import Frame
from ...scene.state.algebra import ARGUMENT_STEPS
from ...scene.text.algebra import subject_for, wants_r0
from ...scene.text.proofs import questions_of, shown_steps, steps_for_results
from ...scene.text.typesetting import remember_formulas
from ..jobs.frames import FramePipeline
from .session import Session


class Deriving(QObject):
    """Asks for the algebra of the scene on show.

    It begins only when the picture is at rest, so that it slows neither launch nor a drag.
    """

    def __init__(self, session: Session, frames: FramePipeline) -> None:
        super().__init__(session)
        self._frames, self._jobs = frames, session.jobs
        self.is_panel_open = False
        self._asked: tuple[object, ...] = ()
        self._deriving: Subject | None = None
        self._questions: tuple[Question, ...] = ()  # those last asked
        frames.came_to_rest.connect(self.begin)
        frames.frame_shown.connect(self._argue)

    def begin(self) -> None:
        if not (frame := self._frames.frame) or not self._frames.is_resting:
            return
        scene = frame.scene
        is_shown = self.is_panel_open or not set(scene.algebra.steps) <= set(ARGUMENT_STEPS)
        trajectory = scene.trajectory.start if scene.trajectory else None
        if (
            asked := (scene.model, scene.algebra.infected, trajectory, scene.values, is_shown)
        ) != self._asked:
            is_opened = is_shown and not (self._asked and self._asked[-1])
            self._asked = asked
            self._derive(frame, is_shown, is_opened)
        self._argue()

    def steps_for_results(self, frame: Frame) -> list[str]:
        """The arguments that nobody has asked to see, but that the results would cite."""
        return steps_for_results(frame) if self._frames.wants_summary else []

    def _argue(self) -> None:
        """Seeks the global arguments that are wanted, once the rest of the algebra has come."""
        frame = self._frames.frame
        if not frame or not self._frames.is_resting or self._jobs.is_busy(self):
            return
        shown = ARGUMENT_STEPS if self.is_panel_open else shown_steps(frame.scene)
        wanted = questions_of(frame.scene, [*shown, *self.steps_for_results(frame)])
        missing = tuple(question for question in wanted if not known_answer(question))
        if set(missing) <= set(self._questions):
            return

        def show(argued: Argued) -> None:
            self._questions = ()
            remember_formulas(argued.formulas)
            remember_answers(argued.answers)
            self._frames.repaint()

        self._questions = missing
        self._jobs.submit(ArgumentsJob, ArgumentsJob(frame, missing, any(shown)), show)

    def _derive(self, frame: Frame, is_shown: bool, is_opened: bool) -> None:
        """Asks for the algebra if it is needed and not yet known.

        What ran out of time is tried again when the tab is opened.
        """
        if not (is_shown or wants_r0(frame.scene)):
            self._deriving = None
            self._jobs.cancel(self)
            return
        subject = subject_for(frame.scene)
        is_under_way = subject == self._deriving and self._jobs.is_busy(self)
        if not is_opened and (is_under_way or known_working(subject)):
            return

        def show(derived: Derived) -> None:
            remember_formulas(derived.formulas)
            remember_working(subject, derived.working)
            self._frames.repaint()

        self._deriving = subject
        ask = self._jobs.enqueue if is_under_way else self._jobs.submit  # SymPy's work is kept
        ask(self, AlgebraJob(frame, is_shown), show)
