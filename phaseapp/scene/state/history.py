"""The open work, and undoing changes to it."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import NamedTuple

from .scene import Scene

_MOST_STEPS = 500


class Slide(NamedTuple):
    """A scene of a lecture, or a further step of the scene before."""

    name: str
    caption: str
    scene: Scene
    is_step: bool = False
    question: str = ""
    answer: str = ""  # shows on the next step
    is_text_only: bool = False  # its text fills the screen, and `scene` is not drawn


class SlideText(NamedTuple):
    """The text that is on show at one step of a lecture."""

    caption: str = ""
    question: str = ""
    answer: str = ""
    is_text_only: bool = False


@dataclass(frozen=True)
class Lecture:
    title: str = ""
    slides: tuple[Slide, ...] = ()

    @property
    def scenes(self) -> list[range]:
        """The places of each scene's slides."""
        firsts = [k for k, slide in enumerate(self.slides) if not (k and slide.is_step)]
        return [range(*ends) for ends in pairwise([*firsts, len(self.slides)])]

    def scene_at(self, position: int) -> tuple[int, range]:
        """Its number, counted from 1, and its places."""
        return next((k, own) for k, own in enumerate(self.scenes, 1) if position in own)

    def has_answer_step(self, position: int) -> bool:
        """Whether a slide's answer needs a step of its own, as no step of its scene follows."""
        following = self.slides[position + 1 : position + 2]
        is_carried = any(s.is_step and not (s.question or s.answer) for s in following)
        return bool(self.slides[position].answer) and not is_carried

    def text_at(self, position: int, is_answered: bool = False) -> SlideText:
        """A slide's own text, or with it the question before and its answer, if those are due."""
        slide = asking = self.slides[position]
        if position and self.slides[position - 1].answer and not self.has_answer_step(position - 1):
            asking, is_answered = self.slides[position - 1], True
        answer = asking.answer if is_answered else ""
        return SlideText(slide.caption, asking.question, answer, slide.is_text_only)

    @property
    def steps(self) -> list[tuple[int, bool]]:
        """All that the room sees, in order: a slide's place, and whether its answer shows."""
        return [
            (position, is_answered)
            for position in range(len(self.slides))
            for is_answered in (False, True)[: 1 + self.has_answer_step(position)]
        ]


@dataclass(frozen=True)
class Work:
    scene: Scene
    lecture: Lecture = Lecture()
    position: int = -1  # the slide that the scene came from
    is_answered: bool = False  # the step that shows this slide's answer has been taken

    @property
    def slide(self) -> Slide | None:
        return self.lecture.slides[self.position] if self.position >= 0 else None

    @property
    def caption(self) -> str:
        """Only while the model that it speaks of is on show."""
        slide = self.slide
        is_shown = slide and slide.scene.model.equations.rates == self.scene.model.equations.rates
        return slide.caption if slide and is_shown else ""

    def at(self, position: int) -> "Work":
        scene = self.lecture.slides[position].scene
        return replace(self, scene=scene, position=position, is_answered=False)

    def moving(self, source: int, target: int) -> "Work":
        """Puts a slide at the place of another. A scene moves whole, and splits no other."""
        slides, moved = list(self.lecture.slides), self.lecture.scene_at(source)[1]
        if source != moved.start:
            moved, place = range(source, source + 1), max(target, 1)
        else:
            passed = self.lecture.scene_at(target)[1]
            place = passed.start if target < source else passed.stop - len(moved)
            slides[source] = slides[source]._replace(is_step=False)
        block = slides[moved.start : moved.stop]
        del slides[moved.start : moved.stop]
        slides[place:place] = block
        return self.with_slides(slides, place)

    def following(self, lecture: Lecture) -> "Work":
        """With another version of the lecture. A scene that was changed on screen stays there."""
        slide, position = self.slide, min(self.position, len(lecture.slides) - 1)
        work = Work(self.scene, lecture, position)
        is_untouched = slide and slide.scene == replace(self.scene, source=slide.scene.source)
        return work.at(position) if is_untouched else work

    def with_slides(self, slides: list[Slide], position: int) -> "Work":
        lecture = replace(self.lecture, slides=tuple(slides))
        return replace(self, lecture=lecture, position=min(position, len(slides) - 1))


class History:
    def __init__(self, first: Work) -> None:
        self._steps, self._at = [first], 0
        self._gesture: Hashable = None

    @property
    def present(self) -> Work:
        return self._steps[self._at]

    def record(self, work: Work, gesture: Hashable = None) -> None:
        """Changes of one gesture in a row make one step."""
        merges = gesture is not None and gesture == self._gesture
        self._steps = [*self._steps[: self._at + (not merges)], work][-_MOST_STEPS:]
        self._at, self._gesture = len(self._steps) - 1, gesture

    def amend(self, work: Work) -> None:
        """Replaces the present step."""
        self._steps[self._at] = work

    def rewrite(self, change: Callable[[Work], Work]) -> None:
        """Changes every step, for what undoing must not bring back."""
        self._steps = [*map(change, self._steps)]

    def can_move(self, steps: int) -> bool:
        return 0 <= self._at + steps < len(self._steps)

    def move(self, steps: int) -> None:
        """−1 undoes and 1 redoes."""
        self._at += steps * self.can_move(steps)
        self._gesture = None
