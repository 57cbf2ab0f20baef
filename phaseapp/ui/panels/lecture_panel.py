"""The scenes of the lecture: add, duplicate, rename, reorder and delete."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

from PySide6.QtCore import QEvent, QObject, QPoint, Qt, Signal
from PySide6.QtWidgets import QLineEdit, QMenu, QWidget

from ...scene.state.history import Slide, Work
from ..jobs.frames import FramePipeline
from ..state.display import Display
from ..state.lecturing import Lecturing
from ..state.session import Session
from .controls import IconButton, button, column, pop_up, row
from .scene_list import SceneList
from .scene_text import SceneTextEditor, is_history_key


def _with_added(work: Work, as_step: bool) -> Work:
    """The work with a new scene or step that begins as what is on screen."""
    number = work.position - work.lecture.scene_at(work.position)[1].start + 2
    return work.adding(Slide(f"Step {number}" if as_step else "", "", work.scene, as_step))


class LecturePanel(QWidget):
    """The Lecture tab: the title, the list of scenes, and the current scene's text."""

    wanted = Signal()

    def __init__(
        self, session: Session, display: Display, frames: FramePipeline, lecturing: Lecturing
    ) -> None:
        super().__init__()
        self._session = session
        self.title = QLineEdit(placeholderText="Title of the lecture")
        self.title.setAccessibleName(self.title.placeholderText())
        self.title.installEventFilter(self)
        self.text = SceneTextEditor(session, display)
        self.caption = self.text.caption
        self.list = SceneList(session, display, frames)
        self.add_button = button(
            "Add", "A new scene that begins as this one (Ctrl+Enter)", self.add
        )
        self.step_button = button("Step", "A further step of this scene", partial(self.add, True))
        self.duplicate_button = button("Duplicate", "A copy, with its text", self.duplicate)
        self.remove = IconButton(display, "close", "Delete this scene or step", self.delete)
        buttons = row(
            self.add_button, self.step_button, self.duplicate_button, None, self.remove, spacing=3
        )
        layout = column(self.title, self.list, buttons, self.text, margin=10)
        layout.setStretch(1, 7)
        layout.setStretch(3, 5)
        self.setLayout(layout)
        self.list.chosen.connect(lecturing.go_to)
        self.list.moved.connect(self._move)
        self.list.renamed.connect(self._rename)
        self.list.setContextMenuPolicy(Qt.ContextMenuPolicy.CustomContextMenu)
        self.list.customContextMenuRequested.connect(self._offer_changes)
        self.title.textEdited.connect(self._retitle)
        self._session.changed.connect(self._follow)
        self._follow()

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        """Leaves Undo and Redo to the window, since typing here is a step of its history."""
        return is_history_key(event)

    def _change(self, change: Callable[[Work], Work]) -> None:
        session = self._session
        session.after_typing(lambda: session.change_work(change(session.work)))

    def write(self) -> None:
        """Shows the panel, ready for the scene's caption to be typed."""
        self.wanted.emit()
        self.caption.setFocus()

    def add(self, as_step: bool = False) -> None:
        self._change(partial(_with_added, as_step=as_step))

    def duplicate(self) -> None:
        self._change(Work.duplicating)

    def update_scene(self) -> None:
        """Keeps what was changed while presenting."""
        self._change(Work.kept)

    def delete(self) -> None:
        name = self._session.work.slide.label
        self._change(Work.deleting)
        self._session.say(f"“{name}” is deleted. Undo brings it back.")

    def shift(self, steps: int) -> None:
        work = self._session.work
        own = work.lecture.scene_at(work.position)[1]
        place = own.stop if steps > 0 and work.position == own.start else work.position + steps
        if 0 <= place < len(work.lecture.slides):
            self._move(work.position, place)

    def _move(self, source: int, target: int) -> None:
        self._change(lambda work: work.moving(source, target))

    def _offer_changes(self, place: QPoint) -> None:
        def fill(menu: QMenu) -> None:
            menu.addAction("Rename", lambda: self.list.editItem(self.list.currentItem()))
            menu.addAction("Duplicate", self.duplicate)
            menu.addAction("Delete", self.delete)

        pop_up(self, fill, self.list.viewport().mapToGlobal(place))

    def _rename(self, position: int, old_name: str, name: str) -> None:
        work = self._session.work
        slides = list(work.lecture.slides)
        # The scene may have gone while its name was being typed.
        if position < len(slides) and slides[position].label == old_name != name:
            slides[position] = slides[position]._replace(name=name)
            self._session.change_work(work.with_slides(slides, work.position))

    def _retitle(self, title: str) -> None:
        work = self._session.work
        self._session.change_work(
            replace(work, lecture=replace(work.lecture, title=title)), self._session.burst("title")
        )

    def _follow(self) -> None:
        work = self._session.work
        if self.title.text() != work.lecture.title:
            self.title.setText(work.lecture.title)
        for part in (self.list, self.remove):
            part.setVisible(len(work.lecture.slides) > 1)
