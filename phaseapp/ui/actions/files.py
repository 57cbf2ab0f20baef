"""Opening and saving the document, so that no version of it is ever lost."""

import os
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path

from PySide6.QtCore import QObject, Qt
from PySide6.QtWidgets import QMessageBox, QWidget

from ...data.reading import SUFFIXES, is_table_file
from ...model.catalog import READERS
from ...model.errors import ModelError
from ...scene.files.lecture_files import SUFFIX, save_lecture
from ...scene.files.open_file import Opened, OpenFile, open_lecture, own_path, problems_text
from ...scene.files.storage import aside_path, copy_aside, file_stem
from ...scene.state.editing import is_unnamed, with_title
from ...scene.state.history import Slide, Work
from ...scene.state.scene import UNSAVED, Scene
from ..panels.dialogs import Answer, ask_choice, ask_path
from ..state.session import Session

_MOST_RECENT = 10
_ANSWERS = QMessageBox.StandardButton


def _nothing() -> None:
    pass


def _named_for(work: Work, path: Path) -> Work:
    """The work with the file's name for its model, if it has one scene and that has no title."""
    model = work.slide.scene.model
    if not is_unnamed(model) or len(work.lecture.slides) > 1:
        return work
    model = with_title(model, path.stem)
    return work.with_slides([work.slide._replace(scene=replace(work.slide.scene, model=model))], 0)


class Files(QObject):
    """Opens and saves the window's document, and asks before anything would be lost."""

    def __init__(
        self, session: Session, window: QWidget, open_table: Callable[[Path], None]
    ) -> None:
        super().__init__(window)
        self._session, self._window, self._open_table = session, window, open_table
        session.place_wanted.connect(self._ask_place)

    def ask_open(self) -> None:
        kinds = {
            "Saved work, models and data": " ".join([SUFFIX, *READERS, *SUFFIXES]),
            "All files": ".*",
        }
        ask_path(self._window, "Open", kinds, self.open)

    def open(self, path: Path) -> None:
        if is_table_file(path):
            self._open_table(path)
        elif path.suffix.lower() != SUFFIX:
            self._session.open_model(str(path.resolve()), partial(self._add_to_recent, path))
        else:
            self._session.run_command(partial(open_lecture, path), partial(self._offer, path))

    def _offer(self, path: Path, opened: Opened) -> None:
        self.unless_unsaved(partial(self._show, path, opened))

    def _show(self, path: Path, opened: Opened) -> None:
        session, count = self._session, len(opened.work.lecture.scenes)
        if opened.file.is_changed_on_disk() and not session.is_modified:  # by saving just now
            self.open(path)
            return
        self._begin_with(opened.work, opened.file)
        if opened.problem:
            session.warn(opened.problem)
        elif count > 1:
            session.say(f"{count} scenes. Page Down steps on, and F5 presents.")
        self._add_to_recent(path)

    def _begin_with(self, work: Work, file: OpenFile) -> None:
        if not self._session.is_modified:
            self._session.leave_model()
        self._session.begin_with(work, file)

    def new_lecture(self) -> None:
        """Begins another document, whose one scene is what is on screen."""
        self.unless_unsaved(lambda: self._begin_with(Work.alone(self._session.scene), OpenFile()))

    def _ask_place(self, scene: Scene, then: Answer) -> None:
        """Asks where a new model goes, since it would take the place of something prepared."""
        session, slide = self._session, Slide("", "", scene)

        def show(work: Work) -> None:
            session.change_work(work)
            then()

        def begin() -> None:
            self._begin_with(Work.alone(scene), OpenFile())
            then()

        current = session.work.slide
        answers: dict[str, Answer] = {
            "Add a scene": lambda: show(session.work.adding(slide)),
            "Replace this scene": lambda: show(
                session.work.with_slide(slide._replace(is_step=current.is_step))
            ),
            "Start afresh": partial(self.unless_unsaved, begin),
        }
        if session.work.lecture.is_plain:  # someone with one scene is not led to a second
            answers = dict(reversed(answers.items()))
        cost = "what you typed in" if current.draft else "all of"
        detail = (
            f"Replacing discards {cost} “{current.label}”. Starting afresh closes this document."
        )
        ask_choice(self._window, f"Where should {scene.model.title} go?", detail, answers)

    @property
    def name(self) -> str:
        """What the document is called: by its file, its title or its model."""
        work = self._session.work
        untitled = "Untitled lecture" if len(work.lecture.slides) > 1 else work.scene.model.title
        return Path(self._session.file.path).stem or work.lecture.title or untitled

    def unless_unsaved(self, go_on: Answer) -> None:
        if not self._session.is_modified:
            go_on()
            return
        answers = _ANSWERS.Save | _ANSWERS.Discard | _ANSWERS.Cancel
        question = f"Save the changes to “{self.name}”?"
        box = QMessageBox(QMessageBox.Icon.Question, "phaseapp", question, answers, self._window)
        box.setTextFormat(Qt.TextFormat.PlainText)
        box.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        box.button(_ANSWERS.Save).clicked.connect(lambda: self.save(go_on))
        box.button(_ANSWERS.Discard).clicked.connect(lambda: go_on())
        box.open()

    def save(self, then: Answer = _nothing) -> None:
        if path := self._session.file.path:
            self.save_to(Path(path), then)
        else:
            self.save_as(then)

    def save_as(self, then: Answer = _nothing) -> None:
        stem = file_stem(self.name)
        name, chosen = self._session.file.path or stem + SUFFIX, partial(self.save_to, then=then)
        ask_path(self._window, "Save", {"phaseapp documents": SUFFIX}, chosen, name)

    def save_to(self, chosen: Path, then: Answer = _nothing) -> None:
        self._session.after_typing(partial(self._save_to, chosen, then))

    def _save_to(self, chosen: Path, then: Answer) -> None:
        session, file = self._session, self._session.file
        path = chosen if chosen.suffix.lower() == SUFFIX else Path(f"{chosen}{SUFFIX}")
        is_open = str(path.resolve()) == file.path
        if is_open and file.is_changed_on_disk():
            if session.is_modified:
                self.resolve_conflict(then)
            else:
                self._reload(then)
        elif path != chosen and not is_open and os.path.lexists(path):
            # The file dialog has asked only about the name as it was typed.
            write = partial(self._write, path, then, keep_copy=True)
            ask_choice(self._window, f"{path.name} exists already.", "", {"Replace it": write})
        else:
            self._write(path, then, keep_copy=is_open and file.is_partial)

    def resolve_conflict(self, then: Answer = _nothing) -> None:
        path = Path(self._session.file.path)
        ask_choice(
            self._window,
            f"{path.name} has changed on disk, and you have changes here too.",
            "A copy is kept of the version that you do not choose.",
            {
                "Save mine as…": partial(self.save_as, then),
                "Keep mine": partial(self._write, path, then, keep_copy=True),
                "Use the file": partial(self._reload, then),
            },
        )

    def _reload(self, then: Answer) -> None:
        session, path = self._session, Path(self._session.file.path)
        notes = [f"{path.name} has changed, and was read again."]
        try:
            opened = open_lecture(path)
            if session.is_modified:
                mine = aside_path(path.stem, SUFFIX)
                save_lecture(session.work.lecture, mine)
                notes.append(f"Your version is kept as {mine}")
        except ModelError as error:
            session.set_file(session.file._replace(saved=None))
            session.warn(f"{error}. The lecture here is unchanged, and is not saved.")
            return
        session.begin_with(Work.of(opened.work.lecture, session.work.position), opened.file)
        session.warn(" ".join(filter(None, [*notes, opened.problem])))
        then()

    def _write(self, path: Path, then: Answer, keep_copy: bool) -> None:
        session, problems = self._session, list[ModelError]()
        work = session.work if session.is_presenting else _named_for(session.work, path)
        notes = [f"Saved {path.name}."]
        try:
            if keep_copy and os.path.lexists(path):
                notes.append(f"What it held before is kept as {copy_aside(path)}")
            digest = save_lecture(work.lecture, path, problems.append, work.position)
        except ModelError as error:
            session.report(error)
            return
        session.amend(work)
        for slide in work.lecture.slides:
            if slide.scene.source.startswith(UNSAVED):
                session.remembered.pop(slide.scene.source, None)
        session.set_file(OpenFile(str(path.resolve()), None if problems else work.lecture, digest))
        self._add_to_recent(path)
        if problems:
            session.warn(" ".join([*notes, problems_text(problems)]))
            return
        if work.slide.scene != work.scene:
            notes.insert(1, "What you changed while presenting is not in it.")
        if work.slide.draft:
            notes.insert(1, "Your text is in it as typed, with its mistake.")
        session.say(" ".join(notes))
        then()

    def _add_to_recent(self, path: Path) -> None:
        settings = self._session.settings
        if name := own_path(path):
            settings.recent = list(dict.fromkeys([name, *settings.recent]))[:_MOST_RECENT]
            self._session.save_settings()
