"""The menu bar, the tool bar and the views' own menus, made from the commands."""

from collections.abc import Callable, Sequence
from functools import partial

from PySide6.QtCore import QPoint, Qt, SignalInstance
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QMainWindow, QMenu, QSizePolicy, QToolBar, QToolButton, QWidget

from ..panels.view_area import ViewArea
from ..state.display import Display
from .commands import Command, Commands, Menu
from .data_commands import DataCommands
from .key_sheet import KeySheet
from .keyboard import Keyboard
from .lecture_commands import LectureCommands
from .scene_commands import LAYER_NAMES, SceneCommands
from .view_commands import ViewCommands
from .window_commands import WindowCommands

_ON_A_START = ("start.remove", "start.edit", "start.backward", "start.intervene")
_IN_THE_PLANE = (
    "start.add",
    "start.add_many",
    "start.clear",
    "view.fit",
    "view.first",
    "view.ranges",
)
_ON_THE_TIMELINE = ("timeline.fit", "timeline.ranges", "start.intervene", "data.fit")
_ON_ANY_VIEW = ("layout.only", "layout.swap", "tool.pen")
_LEFT_TOOLS = (
    *(f"layer.{layer}" for layer in LAYER_NAMES),
    "view.per_capita",
    "compare.chance",
    "open.space",
    "open.regions",
)
_RIGHT_TOOLS = (
    "start.add_many",
    "start.clear",
    "view.fit",
    "compare.ghost",
    "tool.pen",
    "lecture.present",
)
_IN_THE_DRAWER = (*_LEFT_TOOLS, *_RIGHT_TOOLS[:-2])


def _on_view(name: str) -> tuple[str, ...]:
    return f"{name}.fit", f"{name}.ranges", f"open.{name}"


class Menus(Commands):
    def __init__(
        self,
        window: QMainWindow,
        display: Display,
        of_window: WindowCommands,
        of_scene: SceneCommands,
        of_views: ViewCommands,
        of_lecture: LectureCommands,
        of_data: DataCommands,
        views: ViewArea,
    ) -> None:
        super().__init__(window)
        self._main, self.menus = window, list[QMenu]()
        keys = Command(
            "help.keys",
            "&Keys and mouse",
            lambda: KeySheet(window, display, self.menus).open(),
            "? or F1",
            words="shortcuts keyboard",
        )
        self._add_menu("&File", of_window.file())
        self._add_menu("&Edit", [*of_window.edit(), None, *of_lecture.pen()])
        self._add_menu("&View", [*of_views.menu(), None, *of_window.look()])
        layers = self._add_menu("L&ayers", of_scene.layers())
        self._add_menu("&Parameter", of_scene.parameters())
        self._add_menu("T&rajectory", [*of_scene.runs(), None, *of_scene.comparisons()])
        self._add_menu("&Time", of_scene.time())
        self._add_menu("&Data", of_data.menu())
        self._add_menu("&Lecture", of_lecture.lecture())
        self._add_menu("&Help", [keys, None, *of_window.help()])
        Keyboard(window, {action.shortcut().toString(): action for action in layers.actions()})
        self.by_id["file.quit"].setMenuRole(QAction.MenuRole.QuitRole)
        self._optional: dict[QAction, QAction] = {}
        self.tools = self._make_tool_bar()
        on_views: list[tuple[SignalInstance, Sequence[Sequence[str]]]] = [
            (views.plane.menu_wanted, [_IN_THE_PLANE, _ON_A_START]),
            (views.plane.start_menu_wanted, [_ON_A_START, ["view.fit"]]),
            (views.timeline.menu_wanted, [_ON_THE_TIMELINE]),
            *(
                (widget.menu_wanted, [_on_view(widget.kind.name)])
                for widget in views.charts.values()
            ),
        ]
        for signal, groups in on_views:
            signal.connect(partial(self._pop_up, [*groups, _ON_ANY_VIEW]))
        views.board.setContextMenuPolicy(Qt.ContextMenuPolicy.CustomContextMenu)
        views.board.customContextMenuRequested.connect(
            lambda place: self._pop_up([], views.board.mapToGlobal(place), of_lecture.offer_lines)
        )
        display.rearranged.connect(lambda: self.use_keys(display.is_presenting))
        self.refresh()

    def _add_menu(self, title: str, entries: Menu) -> QMenu:
        menu = self._main.menuBar().addMenu(title)
        self.menus.append(menu)
        self.add(menu, entries)
        return menu

    def _make_tool_bar(self) -> QToolBar:
        bar, gap = QToolBar("Tools", movable=False), QWidget()
        bar.setObjectName("tools")
        bar.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextOnly)
        bar.toggleViewAction().setVisible(False)
        gap.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Preferred)
        for name in _LEFT_TOOLS:
            button = QToolButton()
            button.setDefaultAction(self.by_id[name])
            self._optional[self.by_id[name]] = bar.addWidget(button)
        bar.addWidget(gap)
        bar.addActions([self.by_id[name] for name in _RIGHT_TOOLS])
        bar.widgetForAction(self.by_id["lecture.present"]).setObjectName("primary")
        self._main.addToolBar(bar)
        return bar

    @property
    def drawer_actions(self) -> list[QAction]:
        return [self.by_id[name] for name in _IN_THE_DRAWER]

    def refresh(self) -> None:
        """The tool bar leaves out what this model cannot have."""
        super().refresh()
        for action, place in self._optional.items():
            place.setVisible(action.isEnabled())

    def _pop_up(
        self,
        groups: Sequence[Sequence[str]],
        place: QPoint,
        fill: Callable[[QMenu], None] | None = None,
    ) -> None:
        menu = QMenu(self._main)
        menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        for names in groups:
            menu.addActions([self.by_id[name] for name in names])
            menu.addSeparator()
        if fill:
            fill(menu)
        menu.popup(place)
