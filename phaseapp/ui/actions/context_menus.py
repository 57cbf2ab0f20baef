"""The menus of the things on screen: each view, a start, a slider, and the Layers button."""

from collections.abc import Callable
from functools import partial

from PySide6.QtCore import QPoint, Qt, SignalInstance
from PySide6.QtWidgets import QMenu

from ..panels.axis_controls import offer_settings
from ..panels.controls import pop_up
from ..panels.model_panel import ModelPanel
from ..panels.view_area import ViewArea
from ..views.chart_views import ChartView
from .argument_commands import OF_A_REGION
from .commands import Commands

_OF_A_START = ("start.edit", "start.several", "start.intervene", "start.backward", "start.remove")
_OF_ALL_STARTS = ("start.add", "start.add_many", "start.next", "start.clear")
_ZOOMING = ("view.fit", "view.first", "view.zoom_in", "view.zoom_out", "view.ranges", "view.log")
_PLAYING = ("time.play", "time.rewind", "time.faster", "time.slower")
_TIME_RANGES = ("timeline.fit", "time.longer", "time.shorter", "timeline.ranges")
_OF_ANY_VIEW = ("layout.only", "layout.swap", "tool.pen")
_OF_A_SLIDER = (
    ("parameter.diagram", "parameter.several", "parameter.play", "parameter.pin"),
    ("parameter.reset", "parameter.reset_all"),
    ("parameter.describe",),
)
_OF_ONE_VIEW = {
    "bifurcations": ("bifurcations.ramp",),
    "scenario_table": ("scenario_table.copy", "compare.ghost", "compare.scenarios"),
    "two_rates": ("view.per_capita",),
}
_IN_THE_DRAWER = ("start.add_many", "start.clear", "view.fit", "compare.ghost", "compare.chance")


def attach_menus(commands: Commands, views: ViewArea, panel: ModelPanel) -> None:
    """Gives each thing the menu of the commands that act on it."""

    def of(*sections: tuple[str, ...] | list[str]) -> Callable[[QMenu], None]:
        return lambda menu: commands.fill(menu, *sections)

    def of_chart(widget: ChartView, menu: QMenu) -> None:
        name = widget.kind.name
        offer_settings(widget.session, widget.kind, menu)
        commands.fill(
            menu,
            _OF_ONE_VIEW.get(name, ()),
            (f"{name}.fit", f"{name}.ranges", f"open.{name}"),
            _OF_ANY_VIEW,
        )

    def of_text_panel(place: QPoint) -> None:
        pop_up(views, commands.submenu("lecture.text").fill, views.board.mapToGlobal(place))

    layers = [name for name in commands.ids_of("Layers") if name.startswith("layer.")]
    revealing = ["layers.hide_all", "layers.reveal"]
    of_timeline = of(
        ("timeline.curves", "start.intervene", "data.fit"), _PLAYING, _TIME_RANGES, _OF_ANY_VIEW
    )
    menus: list[tuple[SignalInstance, Callable[[QMenu], object]]] = [
        (views.plane.menu_wanted, of(_OF_ALL_STARTS, _ZOOMING, OF_A_REGION, _OF_ANY_VIEW)),
        (views.plane.start_menu_wanted, of(_OF_A_START, _OF_ALL_STARTS)),
        (views.timeline.menu_wanted, of_timeline),
        *((widget.menu_wanted, partial(of_chart, widget)) for widget in views.charts.values()),
        (panel.sliders.menu_wanted, of(*_OF_A_SLIDER)),
        (views.strip.menu_wanted, of(*_OF_A_SLIDER[:2])),
        (panel.start.menu_wanted, of(_OF_A_START, _OF_ALL_STARTS)),
    ]
    for signal, fill in menus:
        signal.connect(partial(pop_up, views, fill))
    views.board.setContextMenuPolicy(Qt.ContextMenuPolicy.CustomContextMenu)
    views.board.customContextMenuRequested.connect(of_text_panel)
    views.plane.add_menu_button(
        "Layers",
        "What the plane shows",
        of([*layers, "view.per_capita"], commands.ids_of("Comparing"), revealing),
    )
    views.timeline.add_menu_button(
        "Curves", "What the timeline shows", commands.submenu("timeline.curves").fill
    )
    opening = [f"open.{name}" for name in views.charts]
    in_drawer = (*layers, "view.per_capita", *_IN_THE_DRAWER, *opening)
    panel.switches.offer([commands.by_id[name] for name in in_drawer])
