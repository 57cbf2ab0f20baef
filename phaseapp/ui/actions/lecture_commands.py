"""The commands for preparing a lecture, and for giving it."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

from PySide6.QtGui import QCursor, QGuiApplication
from PySide6.QtWidgets import QMenu

from ...scene.files.lecture_files import shipped_lectures
from ...scene.state.presentation import board_lines
from ...scene.text.board import is_shown
from ..panels.controls import literal, pop_up
from ..panels.lecture_panel import LecturePanel
from ..panels.presenting import TOOLS
from ..state.display import Display, Tool
from ..state.lecturing import Lecturing
from ..state.session import Session
from .appearance import Appearance
from .commands import Command, Menu, Submenu
from .files import Files


@dataclass(eq=False)
class LectureCommands:
    """The commands of the Lecture menu, and those of the pen."""

    session: Session
    display: Display
    lecturing: Lecturing
    appearance: Appearance
    files: Files
    panel: LecturePanel
    blank_screen: Callable[[], None]

    def lecture(self) -> Menu:
        panel, lecturing, display = self.panel, self.lecturing, self.display

        session = self.session

        def can_arrange() -> bool:
            return len(session.work.lecture.slides) > 1 and not display.is_presenting

        return [
            Command(
                "lecture.present",
                "&Present",
                lambda: session.after_typing(
                    partial(self.appearance.present, not display.is_presenting)
                ),
                "F5 or Shift+F5",
                about="Full screen, for the projector; Escape leaves",
                words="full screen slideshow projector presentation",
            ),
            Submenu(
                "lecture.display",
                "Present &on",
                self._offer_displays,
                words="projector screen monitor",
            ),
            Command(
                "lecture.choose_text",
                "Lines of the &text panel…",
                lambda: pop_up(panel, self.offer_lines, QCursor.pos()),
                words="presentation show hide",
            ),
            Submenu(
                "lecture.text",
                "Lines of the text panel",
                self.offer_lines,
                words="presentation panel equations results",
                in_menu_bar=False,
            ),
            Command(
                "lecture.blank",
                "Blank the screen",
                self.blank_screen,
                applies=lambda: display.is_presenting,
                keys_presenting="B or .",
                words="black pause",
                in_menu_bar=False,
            ),
            None,
            Command(
                "scene.next",
                "&Next scene",
                partial(lecturing.step, 1),
                "PgDown",
                words="slide forward",
            ),
            Command(
                "scene.previous",
                "Pre&vious scene",
                partial(lecturing.step, -1),
                "PgUp",
                words="slide back",
            ),
            Command(
                "scene.restore",
                "&Restore the scene",
                lecturing.restore,
                "J",
                words="slide reset revert",
                in_menu_bar=False,
            ),
            Command(
                "scene.add",
                "&Add a scene",
                panel.add,
                "Ctrl+Return or Ctrl+Enter",
                words="new slide",
            ),
            Command(
                "scene.add_step",
                "Add a &step",
                partial(panel.add, as_step=True),
                "Ctrl+Shift+Return or Ctrl+Shift+Enter",
                words="slide build",
            ),
            Command(
                "scene.duplicate",
                "D&uplicate the scene",
                panel.duplicate,
                "Ctrl+Shift+D",
                words="slide copy",
            ),
            Command(
                "scene.write",
                "Write a &caption",
                panel.write,
                applies=lambda: not display.is_presenting,
                words="slide text title notes question answer",
            ),
            Command(
                "scene.update",
                "Keep the changes in this scene",
                panel.update_scene,
                "Ctrl+U",
                applies=lambda: session.scene is not session.work.slide.scene,
                words="slide update presenting",
                in_menu_bar=False,
            ),
            Command(
                "scene.earlier",
                "Move scene &earlier",
                partial(panel.shift, -1),
                "Ctrl+PgUp",
                applies=can_arrange,
                words="slide reorder up",
                in_menu_bar=False,
            ),
            Command(
                "scene.later",
                "Move scene &later",
                partial(panel.shift, 1),
                "Ctrl+PgDown",
                applies=can_arrange,
                words="slide reorder down",
                in_menu_bar=False,
            ),
            Command(
                "scene.delete",
                "&Delete scene",
                panel.delete,
                "Ctrl+Backspace or Ctrl+Del",
                applies=can_arrange,
                words="slide remove",
            ),
            Command("lecture.new", "Ne&w lecture", self.files.new_lecture, words="empty slides"),
            None,
            *(
                Command(
                    f"lecture.open.{path.stem}",
                    f"Open: {title}",
                    partial(self.files.open, path),
                    words="example lecture",
                )
                for title, path in shipped_lectures().items()
            ),
        ]

    def pen(self) -> Menu:
        session, display = self.session, self.display

        def switch(tool: Tool, keys: str) -> Command:
            text, about = TOOLS[tool]
            toggle = partial(display.toggle_tool, tool)
            return Command(
                f"tool.{tool}",
                text,
                toggle,
                keys,
                lambda: display.tool == tool,
                about=about.split(" (")[0],
                words="draw annotate marks",
                in_menu_bar=tool == "pen",
            )

        return [
            *map(switch, TOOLS, ("Q", "Shift+Q", "", "Y")),
            Command(
                "tool.erase_all",
                "Erase all marks",
                lambda: session.change(session.scene.with_presentation(marks=())),
                "Shift+C",
                applies=lambda: bool(session.scene.presentation.marks),
                words="clear pen drawing",
            ),
        ]

    def offer_lines(self, menu: QMenu) -> None:
        for key, text in board_lines(self.session.scene.model).items():
            action = menu.addAction(literal(text), partial(self._toggle_line, key))
            action.setCheckable(True)
            action.setChecked(is_shown(self.session.scene, key))

    def _toggle_line(self, key: str) -> None:
        scene = self.session.scene
        self.session.change(
            scene.with_presentation(text={**scene.presentation.text, key: not is_shown(scene, key)})
        )

    def _offer_displays(self, menu: QMenu) -> None:
        screens = {"": "The display that the window is on"}
        for screen in QGuiApplication.screens():
            width, height = screen.size().width(), screen.size().height()
            screens.setdefault(screen.name(), f"{screen.name()} ({width} × {height})")
        chosen = self.session.settings.display
        for name, text in screens.items():
            action = menu.addAction(literal(text), partial(self.appearance.set_display, name))
            action.setCheckable(True)
            action.setChecked(name == (chosen if chosen in screens else ""))
