"""Moving through the lecture."""

from dataclasses import replace
from functools import partial

from .clock import Clock
from .display import Display
from .parameters import ParameterControl
from .session import Session


class Lecturing:
    """The commands that go to a slide, step through the lecture, and restore a scene."""

    def __init__(
        self, session: Session, display: Display, clock: Clock, parameters: ParameterControl
    ) -> None:
        self._session, self._display = session, display
        self._clock, self._parameters = clock, parameters

    def go_to(self, position: int, is_answered: bool = False) -> None:
        self._session.after_typing(partial(self._go_to, position, is_answered))

    def _go_to(self, position: int, is_answered: bool) -> None:
        session, work = self._session, self._session.work
        if not 0 <= position < len(work.lecture.slides):
            return
        session.cancel_changes()
        self._parameters.play("")
        self._clock.rewind()
        after = replace(work.at(position), is_answered=is_answered)
        if self._display.is_presenting and position == work.position + 1 and after.slide.is_step:
            # What the audience has sketched stays for the answer.
            prepared = work.slide.scene.presentation.marks
            drawn = [mark for mark in work.scene.presentation.marks if mark not in prepared]
            if drawn:
                marks = (*after.scene.presentation.marks, *drawn)
                after = replace(after, scene=after.scene.with_presentation(marks=marks))
        session.change_work(after)

    def step(self, steps: int) -> None:
        work = self._session.work
        every = work.lecture.steps
        wanted = max(every.index(work.step) + steps, 0)
        if wanted >= len(every):
            if work.has_steps:
                self._session.say("This is the end of the lecture.")
        elif every[wanted][0] == work.position and every[wanted] != work.step:
            # An answer comes and goes over what the audience has tried.
            self._session.change_work(replace(work, is_answered=every[wanted][1]))
        else:
            self.go_to(*every[wanted])

    def restore(self) -> None:
        """Returns to the scene as it was prepared, or while preparing, as it was on arrival."""
        if not self._display.is_presenting:
            self._session.change(self._session.arrival)
        self.go_to(*self._session.work.step)
