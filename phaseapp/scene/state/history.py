"""The open work, and undoing changes to it."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import NamedTuple

from .scene import Scene

_MOST_STEPS = 500


class Draft(NamedTuple):
    """What was typed in the editor and is not the model yet, usually because of a mistake."""

    equations: str
    details: str = ""  # empty unless they were typed too
    title: str = ""


class Slide(NamedTuple):
    """A scene of a lecture, or a further step of the scene before."""

    name: str
    caption: str
    scene: Scene
    is_step: bool = False
    question: str = ""
    answer: str = ""  # shows on the next step
    is_text_only: bool = False  # its text fills the screen, and `scene` is not drawn
    draft: Draft | None = None

    @property
    def label(self) -> str:
        """The slide's name, or else the title of its model and preset."""
        scene = self.scene
        has_preset = scene.preset and scene.is_preset
        return self.name or scene.model.title + (f": {scene.preset}" if has_preset else "")

    @property
    def has_text(self) -> bool:
        return bool(self.name or self.caption or self.question or self.answer or self.is_text_only)


class SlideText(NamedTuple):
    """The text that is on show at one step of a lecture."""

    caption: str = ""
    question: str = ""
    answer: str = ""
    is_text_only: bool = False
    next_question: str = ""  # asked by a step that also answers the step before

    @property
    def parts(self) -> tuple[str, ...]:
        return self.caption, self.question, self.answer, self.next_question


@dataclass(frozen=True)
class Lecture:
    """A titled sequence of slides."""

    title: str = ""
    slides: tuple[Slide, ...] = ()

    @property
    def scenes(self) -> list[range]:
        """The positions of each scene's slides."""
        firsts = [k for k, slide in enumerate(self.slides) if not (k and slide.is_step)]
        return [range(*ends) for ends in pairwise([*firsts, len(self.slides)])]

    @property
    def is_plain(self) -> bool:
        """Whether the lecture is a lone scene with no words, as when one only explores."""
        return len(self.slides) == 1 and not (self.title or self.slides[0].has_text)

    def scene_at(self, position: int) -> tuple[int, range]:
        """The scene that holds a slide: its number, counted from 1, and its slides' positions."""
        return next((k, own) for k, own in enumerate(self.scenes, 1) if position in own)

    def has_answer_step(self, position: int) -> bool:
        """Whether a slide's answer needs a step of its own, as no step of its scene follows."""
        following = self.slides[position + 1 : position + 2]
        return bool(self.slides[position].answer) and not any(s.is_step for s in following)

    def text_at(self, position: int, is_answered: bool = False) -> SlideText:
        """A slide's text, with the answer that is due: its own, or that of the step before."""
        slide = self.slides[position]
        own = SlideText(slide.caption, slide.question, "", slide.is_text_only)
        if is_answered and self.has_answer_step(position):
            return own._replace(answer=slide.answer)
        if position and slide.is_step and (before := self.slides[position - 1]).answer:
            return own._replace(
                question=before.question, answer=before.answer, next_question=slide.question
            )
        return own

    def texts_at(self, position: int, is_answered: bool = False) -> tuple[SlideText, ...]:
        """The text of a step, and then those of all steps of its scene, which share its room."""
        own = self.scene_at(position)[1]
        others = (self.text_at(*step) for step in self.steps if step[0] in own)
        return self.text_at(position, is_answered), *others

    @property
    def steps(self) -> list[tuple[int, bool]]:
        """Every step of the lecture in order: a slide's position, and whether it is answered."""
        return [
            (position, is_answered)
            for position in range(len(self.slides))
            for is_answered in (False, True)[: 1 + self.has_answer_step(position)]
        ]


@dataclass(frozen=True)
class Work:
    """The open lecture, which has at least one slide, and what is on screen.

    The screen is the current slide's scene. Only while presenting can it depart from that.
    """

    scene: Scene
    lecture: Lecture
    position: int  # of the current slide
    is_answered: bool = False  # the step that shows this slide's answer has been taken

    @classmethod
    def of(cls, lecture: Lecture, position: int = 0) -> "Work":
        """The work that shows a lecture's slide, or its last if there are fewer."""
        position = min(position, len(lecture.slides) - 1)
        return cls(lecture.slides[position].scene, lecture, position)

    @classmethod
    def alone(cls, scene: Scene) -> "Work":
        """The work that has just this scene."""
        return cls.of(Lecture("", (Slide("", "", scene),)))

    @property
    def slide(self) -> Slide:
        return self.lecture.slides[self.position]

    @property
    def has_steps(self) -> bool:
        """Whether there is anything to step through."""
        return len(self.lecture.slides) > 1 or bool(self.slide.answer)

    @property
    def step(self) -> tuple[int, bool]:
        """Which of the lecture's `steps` is on show."""
        return self.position, self.is_answered and self.lecture.has_answer_step(self.position)

    @property
    def texts(self) -> tuple[SlideText, ...]:
        """The texts at this step, only while the model that they speak of is on show."""
        is_shown = self.slide.scene.model.equations.rates == self.scene.model.equations.rates
        return self.lecture.texts_at(*self.step) if is_shown else (SlideText(),)

    def at(self, position: int) -> "Work":
        scene = self.lecture.slides[position].scene
        return replace(self, scene=scene, position=position, is_answered=False)

    def moving(self, source: int, target: int) -> "Work":
        """The work with a slide moved to the position of another.

        A scene moves whole, and splits no other.
        """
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

    def with_slides(self, slides: list[Slide], position: int) -> "Work":
        """The work with these slides, showing the one at `position`."""
        return Work.of(replace(self.lecture, slides=tuple(slides)), position)

    def with_slide(self, slide: Slide) -> "Work":
        """The work with another slide in place of the current one."""
        slides = list(self.lecture.slides)
        slides[self.position] = slide
        return replace(self.with_slides(slides, self.position), is_answered=self.is_answered)

    def kept(self) -> "Work":
        """The work in which the current slide holds what is on screen."""
        if self.slide.scene is self.scene:
            return self
        return self.with_slide(self.slide._replace(scene=self.scene))

    def adding(self, *added: Slide) -> "Work":
        """The work with a step after the current slide, or a scene after all of the current one."""
        slides = list(self.lecture.slides)
        after_scene = self.lecture.scene_at(self.position)[1].stop
        place = self.position + 1 if added[0].is_step else after_scene
        slides[place:place] = added
        return self.with_slides(slides, place)

    def duplicating(self) -> "Work":
        """The work with a copy of the current step, or of the current scene with all its steps."""
        own, slides = self.lecture.scene_at(self.position)[1], self.lecture.slides
        if self.position != own.start:
            return self.adding(self.slide)
        return self.adding(self.slide._replace(is_step=False), *slides[own.start + 1 : own.stop])

    def deleting(self) -> "Work":
        """The work without the current slide. A lone slide stays, and loses its words."""
        slides = list(self.lecture.slides)
        gone = slides.pop(self.position)
        if not gone.is_step and self.position < len(slides):  # its next step now begins the scene
            slides[self.position] = slides[self.position]._replace(is_step=False)
        return self.with_slides(slides or [Slide("", "", gone.scene)], self.position)


class History:
    """The steps of undo and redo, each of which is a whole `Work`."""

    def __init__(self, first: Work) -> None:
        self._steps, self._at = [first], 0
        self._gesture: Hashable = None

    @property
    def present(self) -> Work:
        return self._steps[self._at]

    def record(self, work: Work, gesture: Hashable = None) -> None:
        """Adds a step to the history. Successive changes by one gesture make one step."""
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
        """Moves through the history, if it can: −1 undoes and 1 redoes."""
        self._at += steps * self.can_move(steps)
        self._gesture = None
