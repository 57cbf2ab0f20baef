"""Moving through the lecture."""

from dataclasses import replace

from .clock import Clock
from .display import Display
from .parameters import ParameterControl
from .session import Session


class Lecturing:
    def __init__(
        self, session: Session, display: Display, clock: Clock, parameters: ParameterControl
    ) -> None:
        self._session, self._display = session, display
        self._clock, self._parameters = clock, parameters

    def go_to(self, position: int) -> None:
        session, work = self._session, self._session.work
        if not 0 <= position < len(work.lecture.slides):
            return
        session.cancel_changes()
        self._parameters.play("")
        self._clock.rewind()
        after, left = work.at(position), work.slide
        if left and position != work.position and left.scene != work.scene:
            if not self._display.is_presenting:
                session.say(
                    f"Your changes were not taken into “{left.name}”. Undo brings them back."
                )
            elif position == work.position + 1 and work.lecture.slides[position].is_step:
                # What the room has sketched stays for the answer.
                drawn = [
                    mark
                    for mark in work.scene.presentation.marks
                    if mark not in left.scene.presentation.marks
                ]
                after = replace(
                    after,
                    scene=after.scene.with_presentation(
                        marks=(*after.scene.presentation.marks, *drawn)
                    ),
                )
        session.change_work(after)

    def step(self, steps: int) -> None:
        work = self._session.work
        if work.slide and work.position + steps >= len(work.lecture.slides):
            self._session.say("This is the end of the lecture.")
        else:
            self.go_to(max(work.position + steps, 0))

    def restore(self) -> None:
        self.go_to(self._session.work.position)
