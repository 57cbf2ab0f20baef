"""The menu bar, with the two buttons at its end, and the groups of commands behind it."""

from PySide6.QtGui import QAction
from PySide6.QtWidgets import QMainWindow, QMenuBar, QToolBar, QToolButton, QWidget

from ..panels.controls import button, holder, key_name, row
from ..state.display import Display
from .command_search import SEARCH_KEY, CommandSearch
from .commands import Command, Commands, Menu
from .data_commands import DataCommands
from .key_sheet import KeySheet
from .keyboard import Keyboard
from .lecture_commands import LectureCommands
from .run_commands import RunCommands
from .view_commands import ViewCommands
from .window_commands import WindowCommands

_TITLES = ("&File", "&Edit", "&View", "&Model", "&Lecture", "&Help")


class Menus(Commands):
    """All commands. A group with no menu here is offered where it acts: see `context_menus`."""

    def __init__(
        self,
        window: QMainWindow,
        display: Display,
        of_window: WindowCommands,
        of_runs: RunCommands,
        of_views: ViewCommands,
        of_lecture: LectureCommands,
        of_data: DataCommands,
        *,
        sliders: Menu,
        layers: Menu,
        algebra: Menu,
        time: Menu,
    ) -> None:
        super().__init__(window)
        self.search = CommandSearch(self, display, window)
        file, edit, view, model, lecture, help_menu = map(window.menuBar().addMenu, _TITLES)
        finding = [
            Command("help.search", "&Search commands…", self.search.open, SEARCH_KEY, words="find"),
            Command(
                "help.keys",
                "&Keys and mouse",
                lambda: KeySheet(window, display, self.listed).open(),
                "? or F1",
                words="shortcuts keyboard",
            ),
        ]
        self.add("File", of_window.file(), file)
        self.add("Edit", of_window.edit(), edit)
        self.add("Pen", of_lecture.pen(), edit)
        self.add("Plane", of_views.plane(), view)
        self.add("Views", [*of_views.layout(), of_window.algebra()], view)
        self.add("Appearance", of_window.look(), view)
        self.add("Model", of_window.model(), model)
        self.add("Starts", of_runs.starts(), model)
        self.add("Sliders", sliders, model)
        self.add("Comparing", of_runs.comparisons(), model)
        self.add("Data", of_data.menu(), model)
        self.add("Lecture", of_lecture.lecture(), lecture)
        self.add("Help", [*finding, *of_window.help()], help_menu)
        self.add("What if", of_runs.what_if.others())
        self.add("Layers", layers)
        self.add("Algebra", algebra)
        self.add("Timeline", [*time, *of_views.timeline()])
        switches = (self.by_id[name] for name in self.ids_of("Layers"))
        Keyboard(window, {action.shortcut().toString(): action for action in switches})
        self.by_id["file.quit"].setMenuRole(QAction.MenuRole.QuitRole)
        self.tools = self._make_buttons(window)
        display.rearranged.connect(lambda: self.use_keys(display.is_presenting))
        self.refresh()

    def show_results_button(self, is_shown: bool) -> None:
        self.results_button.setVisible(is_shown)
        if isinstance(bar := self.tools.parentWidget(), QMenuBar):
            self.tools.adjustSize()
            bar.setCornerWidget(self.tools)  # or the bar keeps the room that it first gave

    def _make_buttons(self, window: QMainWindow) -> QWidget:
        """Returns what holds the buttons that stand at the end of the menu bar."""
        search = button(
            f"Search commands ({key_name(SEARCH_KEY)})",
            "Find anything that phaseapp can do",
            self.search.open,
        )
        search.setObjectName("search")
        present, self.results_button = QToolButton(), QToolButton()
        present.setDefaultAction(self.by_id["lecture.present"])
        present.setObjectName("primary")
        self.results_button.setText("Results")
        self.results_button.setToolTip("Show the right panel, which has given way to the plots")
        self.results_button.setCheckable(True)
        buttons = holder(row(None, search, self.results_button, present, margin=3))
        self.results_button.hide()
        if not window.menuBar().isNativeMenuBar():
            window.menuBar().setCornerWidget(buttons)
            return buttons
        bar = QToolBar(movable=False)  # the menu bar of macOS cannot hold a widget
        bar.toggleViewAction().setVisible(False)
        bar.addWidget(buttons)
        window.addToolBar(bar)
        return bar
