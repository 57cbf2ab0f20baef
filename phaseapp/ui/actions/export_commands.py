"""The export commands of the window."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

from PySide6.QtCore import QObject
from PySide6.QtGui import QGuiApplication, QImage
from PySide6.QtWidgets import QCheckBox, QLineEdit, QWidget

from ...compute.job import Call
from ...figure.animation import (
    ANIMATION_SIZE,
    USUAL_FRAMES,
    Animation,
    check_animation,
    export_animation,
)
from ...figure.export import (
    LECTURE_SIZE,
    MOST_PIXELS,
    USUAL_SIZE,
    export,
    figure_image,
    lecture_pages,
)
from ...figure.hand_in import export_hand_in
from ...figure.page import Page
from ...figure.theme import THEMES, Theme
from ...jobs.writing import write_ode, write_table
from ...model.errors import ModelError
from ...model.names import pretty
from ...scene.files.storage import file_stem
from ...scene.views.registry import open_views
from ..panels.controls import Chooser, label, number_text
from ..panels.dialogs import ask_path
from ..panels.forms import Form, field, number_in
from ..state.clock import Clock
from ..state.display import Display
from ..state.session import Session
from .export_queue import ExportQueue

_FORMATS = {".png": "PNG image", ".svg": "SVG drawing", ".pdf": "PDF document"}
_VIEWS = {"all": "All together", "plane": "The plane", "timeline": "The timeline"}


class Exporting(QObject):
    """Asks what to export and where, and hands the writing to the export queue."""

    def __init__(self, session: Session, display: Display, clock: Clock, window: QWidget) -> None:
        super().__init__(window)
        self._session, self._display, self._clock = session, display, clock
        self._window = window
        self.queue = ExportQueue(session, window)
        self._last = "all", ".png", "light", USUAL_SIZE, False

    def _ask(
        self,
        kind: str,
        suffix: str,
        write: Callable[[Path], object],
        title: str = "",
        is_long: bool = False,
    ) -> None:
        name = file_stem(title or self._session.scene.model.title) + suffix
        add = partial(self.queue.add, write, is_long=is_long)
        ask_path(self._window, "Export", {kind: suffix}, add, name)

    def picture(self) -> None:
        scene, form = self._session.scene, Form(self._window, "Export a picture")
        view, kind, theme = Chooser("What to draw"), Chooser("Format"), Chooser("Colors")
        last_view, last_kind, last_theme, last_size, with_equations = self._last
        views = _VIEWS | {shown.name: shown.title for shown in open_views(scene)}
        view.offer(views, last_view if last_view in views else "all")
        kind.offer(_FORMATS | {"": "Copy to the clipboard"}, last_kind)
        theme.offer({key: item.title for key, item in THEMES.items()}, last_theme)
        width, height = field("Width", last_size[0]), field("Height", last_size[1])
        equations = QCheckBox("With equations and parameter values")
        equations.setChecked(with_equations)
        form.add("Draw", view)
        form.add("As", kind)
        form.add("Colors", theme)
        form.add("Pixels", width, label("×", wraps=False), height)
        form.add("", equations)

        def apply() -> None:
            size = _size_in(width, height)
            self._last = view.value, kind.value, theme.value, size, equations.isChecked()
            page = Page(scene, view.value, equations.isChecked(), time=self._clock.time)
            if suffix := kind.value:
                write = partial(export, [page], size=size, theme=THEMES[theme.value])
                form.accepted.connect(lambda: self._ask(_FORMATS[suffix], suffix, write))
            else:
                self._copy(page, size, THEMES[theme.value])

        form.ask(apply)

    def animation(self) -> None:
        scene, form = self._session.scene, Form(self._window, "Export an animation")
        moving, frames = Chooser("What moves"), field("Frames", USUAL_FRAMES)
        moving.offer({"": "The time cursor"} | {name: pretty(name) for name in scene.values}, "")
        low, high = field("From", 0), field("To", scene.span)
        width, height = field("Width", ANIMATION_SIZE[0]), field("Height", ANIMATION_SIZE[1])
        form.add("Move", moving)
        form.add("From", low, label("to", wraps=False), high)
        form.add("Frames", frames)
        form.add("Pixels", width, label("×", wraps=False), height)

        def suggest(name: str) -> None:
            for box, end in zip(
                (low, high), scene.slider_range(name) if name else (0, scene.span), strict=True
            ):
                box.setText(number_text(end))
                box.setEnabled(bool(name))

        def apply() -> None:
            animation = Animation(
                moving.value, (number_in(low), number_in(high)), round(number_in(frames))
            )
            size, theme = _size_in(width, height), self._display.look.theme
            check_animation(animation, size)
            write = partial(export_animation, Page(scene), animation, size=size, theme=theme)
            form.accepted.connect(lambda: self._ask("GIF animation", ".gif", write, is_long=True))

        suggest("")
        moving.chosen.connect(suggest)
        form.ask(apply)

    def copy(self) -> None:
        page = Page(self._session.scene, time=self._clock.time)
        self._copy(page, USUAL_SIZE, self._display.look.theme)

    def _copy(self, page: Page, size: tuple[int, int], theme: Theme) -> None:
        """Copies a page to the clipboard as a picture.

        It is painted on a thread, since the user may paste before the export process could have
        started.
        """
        job = Call(partial(figure_image, page, size, theme))
        self._session.jobs.submit("clipboard", job, self._to_clipboard)

    def _to_clipboard(self, image: QImage) -> None:
        QGuiApplication.clipboard().setImage(image)
        self._session.say("The picture is on the clipboard.")

    def lecture(self) -> None:
        lecture = self._session.work.lecture
        write = partial(export, lecture_pages(lecture), size=LECTURE_SIZE, theme=THEMES["light"])
        self._ask(_FORMATS[".pdf"], ".pdf", write, lecture.title, is_long=True)

    def hand_in(self) -> None:
        """Asks only for a name, and writes a report of all scenes."""
        session = self._session

        def ask() -> None:
            lecture = session.work.lecture
            if mistaken := [slide.label for slide in lecture.slides if slide.draft]:
                session.warn(
                    f"The text of “{mistaken[0]}” has a mistake. Mend or discard it first."
                )
                return
            is_alone = len(lecture.slides) == 1
            stem = Path(session.file.path).stem
            title = lecture.title or (not is_alone and stem) or lecture.slides[0].scene.model.title
            write = partial(export_hand_in, lecture, title)
            self._ask(_FORMATS[".pdf"], ".pdf", write, stem or title, is_long=not is_alone)

        session.after_typing(ask)

    def table(self) -> None:
        self._ask("CSV table", ".csv", partial(write_table, self._session.scene))

    def ode(self) -> None:
        self._ask("XPPAUT file", ".ode", partial(write_ode, self._session.scene))


def _size_in(width: QLineEdit, height: QLineEdit) -> tuple[int, int]:
    size = round(number_in(width)), round(number_in(height))
    if min(size) < 100 or max(size) > 30_000 or size[0] * size[1] > MOST_PIXELS:
        raise ModelError("each side takes 100 to 30,000 pixels, and the whole at most 100 million")
    return size
