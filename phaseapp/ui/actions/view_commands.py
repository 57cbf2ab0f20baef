"""The commands that change what the views show: ranges, axes and layout."""

from dataclasses import dataclass
from functools import partial

from PySide6.QtWidgets import QMenu

from ...jobs.commands import first_view, toggling_per_capita
from ...model.model import Quantity, Variable
from ...model.names import pretty
from ...scene.frames.building import fitted
from ...scene.state.scene import Scene
from ...scene.state.switches import Switch
from ..panels.controls import add_switch, literal
from ..panels.range_forms import ask_ranges, ask_timeline_ranges, ask_view_ranges
from ..panels.view_area import ViewArea
from ..state.session import Session
from ..state.sweeps import SweepScheduler
from ..views.chart_views import ChartView
from .commands import Command, Menu, Submenu


@dataclass(eq=False)
class ViewCommands:
    """The commands for the ranges of the plane and the timeline, and for the views' layout."""

    session: Session
    sweeps: SweepScheduler
    views: ViewArea

    def plane(self) -> Menu:
        session, views, box = self.session, self.views, self.views.plane.view_box
        ways = {"Left": (-0.1, 0.0), "Right": (0.1, 0.0), "Up": (0.0, 0.1), "Down": (0.0, -0.1)}
        return [
            Command(
                "view.fit",
                "Zoom to &fit",
                self._fit,
                "F",
                about="Fit the view to what has been found",
                words="autoscale everything",
            ),
            Command(
                "view.first",
                "First &view",
                lambda: session.compute_change(first_view),
                "Shift+F",
                words="home reset original zoom",
            ),
            Command(
                "view.zoom_in",
                "Zoom in",
                partial(box.zoom, 1 / 1.4),
                "Z",
                words="closer magnify",
                in_menu_bar=False,
            ),
            Command(
                "view.zoom_out",
                "Zoom out",
                partial(box.zoom, 1.4),
                "Shift+Z",
                words="further wider",
                in_menu_bar=False,
            ),
            Command(
                "view.ranges",
                "&Ranges and log axes…",
                partial(ask_ranges, session, views),
                "V",
                words="limits window scale logarithmic axis minimum maximum",
            ),
            Command(
                "view.log",
                "&Logarithmic vertical axis",
                self._log,
                "L",
                lambda: session.scene.plane.axes[-1] in session.scene.plane.log,
                words="log scale semilog y",
            ),
            Command(
                "view.per_capita",
                "Growth per &capita",
                lambda: session.compute_change(toggling_per_capita),
                "K",
                lambda: session.scene.plane.per_capita,
                lambda: session.scene.plane_kind == "phase line",
                "Per capita",
                "Draw the growth of each individual, and not that of the whole population",
                words="rate",
                in_menu_bar=False,
            ),
            *(
                Command(
                    f"view.pan_{way.lower()}",
                    f"Pan {way.lower()}",
                    partial(box.pan, *shift),
                    f"Alt+{way}",
                    words="move scroll",
                    in_menu_bar=False,
                )
                for way, shift in ways.items()
            ),
        ]

    def timeline(self) -> Menu:
        session, timeline = self.session, self.views.timeline
        return [
            Submenu(
                "timeline.curves",
                "Curves",
                self._offer_curves,
                "show hide plot variable time series",
            ),
            Command(
                "timeline.fit",
                "Zoom the timeline to fit",
                timeline.fit,
                words="autoscale time series",
            ),
            Command(
                "timeline.ranges",
                "Ranges of the timeline…",
                lambda: ask_timeline_ranges(session, timeline),
                words="limits axis span duration time series",
            ),
        ]

    def layout(self) -> Menu:
        session, views = self.session, self.views
        return [
            Command(
                "view.choose",
                "&Choose a view…",
                views.chooser.open_menu,
                words="lower chart plot graph timeline",
            ),
            *(command for widget in views.charts.values() for command in self._of_view(widget)),
            Command(
                "layout.only",
                "&Only this view",
                views.grid.toggle_only_view,
                "O",
                lambda: bool(session.scene.presentation.only_view),
                words="maximize enlarge big",
            ),
            Command(
                "layout.swap",
                "Timeline as the &main view",
                session.changing(
                    lambda s: s.with_presentation(
                        main_view="timeline" if s.presentation.main_view == "plane" else "plane"
                    )
                ),
                "Shift+O",
                lambda: session.scene.presentation.main_view == "timeline",
                words="swap time series big",
            ),
        ]

    def _offer_curves(self, menu: QMenu) -> None:
        session, model = self.session, self.session.scene.model
        shown, other = session.scene.timeline.series, session.scene.timeline.other_axis
        items: list[Variable | Quantity] = [*model.variable_info.values(), *model.derived]

        for item in items:
            text = literal(f"{item.label} {pretty(item.name)}".strip())
            turn = partial(Switch("series", item.name).turned, is_on=item.name not in shown)
            add_switch(menu, text, item.name in shown, session.changing(turn))
        menu.addSeparator()
        for name in [item.name for item in items if item.name in shown][1:]:
            menu.addAction(
                f"Move {pretty(name)} to the other axis",
                session.changing(partial(Scene.with_timeline, other_axis=other ^ {name})),
            )

    def _of_view(self, widget: ChartView) -> list[Command]:
        """The commands that open a registered view, and that set its ranges."""
        session, kind, noun = self.session, widget.kind, widget.kind.title.lower()

        def is_open() -> bool:
            return kind.of(session.scene) is not None

        def has_ranges() -> bool:
            view = kind.of(session.scene)
            return bool(view and view.ranges(session.scene))

        commands = [
            Command(
                f"open.{kind.name}",
                kind.title,
                partial(self.views.chooser.toggle, kind),
                kind.keys,
                is_open,
                lambda: kind.applies(session.scene),
                short=kind.short_title,
                about=kind.about,
                keys_presenting=kind.keys.removeprefix("B or "),  # a remote sends B
                words=kind.words,
            ),
            Command(
                f"{kind.name}.fit",
                f"Reset the view of the {noun}",
                widget.fit,
                applies=is_open,
                words="zoom fit",
            ),
            Command(
                f"{kind.name}.ranges",
                f"Ranges of the {noun}…",
                partial(ask_view_ranges, session, widget, kind),
                applies=has_ranges,
            ),
        ]
        return [command._replace(in_menu_bar=False) for command in commands]

    def _fit(self) -> None:
        gesture = object()
        self.views.timeline.fit(gesture)
        self.sweeps.show_whole(gesture)
        self.session.compute_change(fitted, gesture)

    def _log(self) -> None:
        scene = self.session.scene
        self.session.change(
            scene.with_log(scene.plane.axes[-1], scene.plane.axes[-1] not in scene.plane.log)
        )
