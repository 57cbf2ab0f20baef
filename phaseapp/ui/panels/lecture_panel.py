"""The scenes of the lecture: add, rename, reorder, update, delete."""

from dataclasses import replace
from difflib import SequenceMatcher
from functools import partial
from typing import NamedTuple

from PySide6.QtCore import QEvent, QObject
from PySide6.QtGui import QKeyEvent, QKeySequence
from PySide6.QtWidgets import QLineEdit, QPlainTextEdit, QWidget

from ...scene.state.history import Slide
from ...scene.state.scene import Scene
from ..jobs.frames import FramePipeline
from ..state.display import Display
from ..state.lecturing import Lecturing
from ..state.session import Session
from .controls import IconButton, button, column, label, row
from .scene_list import SceneList

_HISTORY_KEYS = (QKeySequence.StandardKey.Undo, QKeySequence.StandardKey.Redo)
_SAME_WORDS = 0.5  # a caption at least this similar to the old one is a correction of it


class _Rewording(NamedTuple):
    """A scene as it was before its words were typed over."""

    before: Slide
    was_behind: bool  # the screen showed something else than the scene

    def is_for_a_new_scene(self, now: Slide) -> bool:
        old = self.before.caption
        is_replaced = old and not now.caption.startswith(old)
        if is_replaced and SequenceMatcher(None, old, now.caption).ratio() < _SAME_WORDS:
            return True
        return self.was_behind


def _name_for(scene: Scene) -> str:
    has_preset = scene.preset and scene.is_preset
    return f"{scene.model.title}: {scene.preset}" if has_preset else scene.model.title


class LecturePanel(QWidget):
    def __init__(
        self, session: Session, display: Display, frames: FramePipeline, lecturing: Lecturing
    ) -> None:
        super().__init__()
        self._session = session
        self.title = QLineEdit(placeholderText="Title of the lecture")
        self.caption = QPlainTextEdit(
            placeholderText="Caption, with **bold** and $R_0$", tabChangesFocus=True
        )
        for text in (self.title, self.caption):
            text.setAccessibleName(text.placeholderText())
            text.installEventFilter(self)
        self.list = SceneList(session, display, frames)
        self.add_button = button("Add", "Add what is on screen as a scene (Ctrl+Enter)", self.add)
        self.step_button = button(
            "Step", "Add what is on screen as the next step of this scene", partial(self.add, True)
        )
        self.update_button = button(
            "Update", "Make this scene what is on screen (Ctrl+U)", self.update_scene
        )
        self.remove = IconButton(display, "close", "Delete this scene or step", self.delete)
        buttons = row(
            self.add_button, self.step_button, self.update_button, None, self.remove, spacing=3
        )
        hint = label("Page Up and Page Down step through the scenes. F5 presents.", "muted")
        layout = column(self.title, self.list, buttons, self.caption, hint, margin=10)
        layout.setStretch(1, 7)
        layout.setStretch(3, 2)
        self.setLayout(layout)
        self.list.chosen.connect(lecturing.go_to)
        self.list.moved.connect(self._move)
        self.list.renamed.connect(self._rename)
        self.title.textEdited.connect(self._retitle)
        self.caption.textChanged.connect(lambda: self._reword(caption=self.caption.toPlainText()))
        self._is_following, self._position = False, -1
        self._reworded: _Rewording | None = None
        self._session.changed.connect(self._follow)
        self._follow()

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        """Typing here is a step of the window's history, so Undo and Redo go to the window."""
        return (
            isinstance(event, QKeyEvent)
            and event.type() == QEvent.Type.ShortcutOverride
            and any(map(event.matches, _HISTORY_KEYS))
        )

    def add(self, as_step: bool = False) -> None:
        """Words typed for it beforehand go with it, and the scene before keeps its own."""
        work, scene, typed = self._session.work, self._session.scene, self._reworded
        slides, place = list(work.lecture.slides), work.position + 1 or len(work.lecture.slides)
        name = _name_for(scene)
        new, now, self._reworded = Slide(name, "", scene), work.slide, None
        if typed and now and now.scene is typed.before.scene and typed.is_for_a_new_scene(now):
            slides[work.position] = now._replace(caption=typed.before.caption)
            new = Slide(name, "" if now.caption == typed.before.caption else now.caption, scene)
        if now and as_step:
            new = new._replace(
                name=f"Step {place - work.lecture.scene_at(place - 1)[1].start + 1}", is_step=True
            )
        elif now:
            place = work.lecture.scene_at(work.position)[1].stop
        slides.insert(place, new)
        self._session.change_work(work.with_slides(slides, place))

    def _put(self, slide: Slide | None, gesture: object = None) -> None:
        work = self._session.work
        if work.slide:
            slides = list(work.lecture.slides)
            slides[work.position : work.position + 1] = [slide] if slide else []
            if not (slide or work.slide.is_step) and work.position < len(slides):
                # The next step, if there is one, now begins the scene.
                slides[work.position] = slides[work.position]._replace(is_step=False)
            work = work.with_slides(slides, work.position)
            self._session.change_work(
                work if slide or not slides else work.at(work.position), gesture
            )

    def update_scene(self) -> None:
        self._reworded = None
        if slide := self._session.work.slide:
            self._put(slide._replace(scene=self._session.scene))

    def delete(self) -> None:
        self._put(None)

    def shift(self, steps: int) -> None:
        work = self._session.work
        if work.slide:
            own = work.lecture.scene_at(work.position)[1]
            place = own.stop if steps > 0 and work.position == own.start else work.position + steps
            if 0 <= place < len(work.lecture.slides):
                self._move(work.position, place)

    def _move(self, source: int, target: int) -> None:
        self._session.change_work(self._session.work.moving(source, target))

    def _rename(self, position: int, name: str) -> None:
        work = self._session.work
        slides = [
            s._replace(name=name) if k == position else s for k, s in enumerate(work.lecture.slides)
        ]
        self._session.change_work(work.with_slides(slides, work.position))

    def _retitle(self, title: str) -> None:
        work = self._session.work
        self._session.change_work(
            replace(work, lecture=replace(work.lecture, title=title)), self._session.burst("title")
        )

    def _reword(self, caption: str) -> None:
        if not (self._session.work.slide or self._is_following):  # a first caption begins a scene
            work = self._session.work
            first = Slide(_name_for(work.scene), caption, work.scene)
            self._session.change_work(
                work.with_slides([*work.lecture.slides, first], len(work.lecture.slides)),
                self._session.burst("words"),
            )
        elif (slide := self._session.work.slide) and not self._is_following:
            is_behind = slide.scene != self._session.scene
            known = self._reworded
            if not (known and known.before.scene is slide.scene and known.was_behind == is_behind):
                self._reworded = _Rewording(slide, is_behind)
            self._put(slide._replace(caption=caption), self._session.burst("words"))

    def _follow(self) -> None:
        work, slide = self._session.work, self._session.work.slide
        self._is_following = True
        if work.position != self._position:
            self._position, self._reworded = work.position, None
        if self.title.text() != work.lecture.title:
            self.title.setText(work.lecture.title)
        if self.caption.toPlainText() != (caption := slide.caption if slide else ""):
            self.caption.setPlainText(caption)
        self._is_following = False
        for part in (self.remove, self.step_button):
            part.setEnabled(slide is not None)
        self.update_button.setEnabled(slide is not None and slide.scene != work.scene)
