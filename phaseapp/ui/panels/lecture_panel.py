"""The scenes of the lecture: add, rename, reorder, update, delete."""

from dataclasses import replace

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QLineEdit, QListWidget, QPlainTextEdit, QWidget

from ...scene.history import Slide
from ..context import Context
from .controls import IconButton, button, column, label, row


class LecturePanel(QWidget):
    def __init__(self, context: Context) -> None:
        super().__init__()
        self._context, self._session = context, context.session
        self.title, self.name = (
            QLineEdit(placeholderText="Title of the lecture"),
            QLineEdit(placeholderText="Name of this scene"),
        )
        self.caption = QPlainTextEdit(
            placeholderText="Caption, shown above the picture", tabChangesFocus=True
        )
        for text in (self.title, self.name, self.caption):
            text.setAccessibleName(text.placeholderText())
        self.list = QListWidget()
        self.list.setAccessibleName("Scenes")
        self.list.setWordWrap(True)
        self.list.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.list.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.add_button = button("Add", "Add what is on screen as a scene (Ctrl+Enter)", self.add)
        self.update_button = button(
            "Update", "Make this scene what is on screen (Ctrl+U)", self.update_scene
        )
        self.earlier = IconButton(context, "up", "Move this scene earlier", lambda: self.shift(-1))
        self.later = IconButton(context, "down", "Move this scene later", lambda: self.shift(1))
        self.remove = IconButton(context, "close", "Delete this scene", self.delete)
        buttons = row(
            self.add_button,
            self.update_button,
            None,
            self.earlier,
            self.later,
            self.remove,
            spacing=3,
        )
        hint = label("Page Up and Page Down step through the scenes. F5 presents.", "muted")
        layout = column(self.title, self.list, buttons, self.name, self.caption, hint, margin=10)
        layout.setStretch(1, 5)
        layout.setStretch(4, 2)
        self.setLayout(layout)
        self.list.itemClicked.connect(lambda item: self.go_to(self.list.row(item)))
        self.title.textEdited.connect(self._retitle)
        self.name.textEdited.connect(self._reword)
        self.caption.textChanged.connect(self._reword)
        self._is_following = False
        self._session.changed.connect(self._follow)
        self._follow()

    def go_to(self, position: int) -> None:
        work = self._session.work
        if 0 <= position < len(work.lecture.slides):
            self._session.stager.cancel()
            self._context.knobs.play("")
            self._context.clock.rewind()
            self._session.change_work(work.at(position))

    def step(self, steps: int) -> None:
        self.go_to(max(self._session.work.position + steps, 0))

    def add(self) -> None:
        work, scene = self._session.work, self._session.scene
        slides, place = list(work.lecture.slides), work.position + 1 or len(work.lecture.slides)
        slides.insert(
            place,
            Slide(
                ": ".join(filter(None, [scene.model.title, scene.preset * scene.is_preset])),
                "",
                scene,
            ),
        )
        self._session.change_work(work.with_slides(slides, place))

    def _put(self, slide: Slide | None, gesture: object = None) -> None:
        work = self._session.work
        if work.slide:
            slides = list(work.lecture.slides)
            slides[work.position : work.position + 1] = [slide] if slide else []
            work = work.with_slides(slides, work.position)
            self._session.change_work(
                work if slide or not slides else work.at(work.position), gesture
            )

    def update_scene(self) -> None:
        if slide := self._session.work.slide:
            self._put(slide._replace(scene=self._session.scene))

    def delete(self) -> None:
        self._put(None)

    def shift(self, steps: int) -> None:
        work = self._session.work
        slides, place = list(work.lecture.slides), work.position + steps
        if work.slide and 0 <= place < len(slides):
            slides.insert(place, slides.pop(work.position))
            self._session.change_work(work.with_slides(slides, place))

    def _retitle(self, title: str) -> None:
        work = self._session.work
        self._session.change_work(
            replace(work, lecture=replace(work.lecture, title=title)), self._session.burst("title")
        )

    def _reword(self) -> None:
        if (slide := self._session.work.slide) and not self._is_following:
            self._put(
                slide._replace(name=self.name.text(), caption=self.caption.toPlainText()),
                self._session.burst("words"),
            )

    def _follow(self) -> None:
        work, slide = self._session.work, self._session.work.slide
        names = [f"{k}.  {item.name}" for k, item in enumerate(work.lecture.slides, 1)]
        if names != [self.list.item(k).text() for k in range(self.list.count())]:
            self.list.clear()
            self.list.addItems(names)
        self.list.setCurrentRow(work.position)
        self._is_following = True
        for box, text in (
            (self.title, work.lecture.title),
            (self.name, slide.name if slide else ""),
        ):
            if box.text() != text:
                box.setText(text)
        if self.caption.toPlainText() != (caption := slide.caption if slide else ""):
            self.caption.setPlainText(caption)
        self._is_following = False
        for part in (self.name, self.caption, self.remove, self.earlier, self.later):
            part.setEnabled(slide is not None)
        self.update_button.setEnabled(slide is not None and slide.scene != work.scene)
