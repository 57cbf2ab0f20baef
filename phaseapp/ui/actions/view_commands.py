"""The commands that change what the views show: ranges, axes and layout."""

from dataclasses import dataclass
from functools import partial

from ...jobs.commands import first_view, toggling_per_capita
from ...scene.frames.building import fitted
from ...scene.state.scene import Scene
from ...scene.views.registry import likeliest_first
from ..panels.range_forms import ask_ranges, ask_timeline_ranges, ask_view_ranges
from ..panels.view_area import ViewArea
from ..state.parameters import ParameterControl
from ..state.session import Session
from ..state.sweeps import SweepScheduler
from ..views.chart_views import ChartView
from .commands import Command, Menu


@dataclass(eq=False)
class ViewCommands:
    session: Session
    sweeps: SweepScheduler
    views: ViewArea
    parameters: ParameterControl

    def menu(self) -> Menu:
        session, views = self.session, self.views

        plane, timeline = views.plane.view_box, views.timeline
        ways = {"Left": (-0.1, 0.0), "Right": (0.1, 0.0), "Up": (0.0, 0.1), "Down": (0.0, -0.1)}
        return [
            Command(
                "view.fit",
                "&Fit view",
                self._fit,
                "F",
                short="Fit",
                about="Fit the view to what has been found",
                words="fit view autoscale everything",
            ),
            Command(
                "view.first",
                "First &view",
                lambda: session.compute_change(first_view),
                "Shift+F",
                words="home reset original",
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
                "&Logarithmic upright axis",
                self._log,
                "L",
                lambda: session.scene.plane.axes[-1] in session.scene.plane.log,
                words="scale semilog y",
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
                words="individual rate",
            ),
            None,
            Command(
                "timeline.fit", "Fit the timeline", timeline.fit, words="autoscale time series"
            ),
            Command(
                "timeline.ranges",
                "Ranges of the timeline…",
                lambda: ask_timeline_ranges(session, timeline),
                words="limits axis span duration time series",
            ),
            None,
            *(command for widget in views.charts.values() for command in self._of_view(widget)),
            None,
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
            None,
            Command(
                "view.zoom_in", "Zoom in", partial(plane.zoom, 1 / 1.4), "Z", words="closer magnify"
            ),
            Command(
                "view.zoom_out",
                "Zoom out",
                partial(plane.zoom, 1.4),
                "Shift+Z",
                words="further wider",
            ),
            *(
                Command(
                    f"view.pan_{way.lower()}",
                    f"Pan {way.lower()}",
                    partial(plane.pan, *shift),
                    f"Alt+{way}",
                    words="move scroll",
                )
                for way, shift in ways.items()
            ),
        ]

    def _of_view(self, widget: ChartView) -> list[Command]:
        """The commands that open a registered view, and that set its ranges."""
        session, kind, noun = self.session, widget.kind, widget.kind.title.lower()

        def is_open() -> bool:
            return kind.of(session.scene) is not None

        def toggled(scene: Scene) -> Scene:
            ticks = ((name, self.sweeps.marks(name)) for name in scene.values)
            bifurcating = [name for name, diagram in ticks if diagram and diagram.bifurcations]
            return kind.toggled(scene, likeliest_first(scene, self.parameters.current, bifurcating))

        return [
            Command(
                f"open.{kind.name}",
                kind.title,
                session.changing(toggled),
                kind.keys,
                is_open,
                lambda: kind.applies(session.scene),
                about=kind.about,
                keys_presenting=kind.keys.removeprefix("B or "),  # a remote sends B
            ),
            Command(f"{kind.name}.fit", f"Fit the {noun}", widget.fit, applies=is_open),
            Command(
                f"{kind.name}.ranges",
                f"Ranges of the {noun}…",
                partial(ask_view_ranges, session, widget, kind),
                applies=is_open,
            ),
        ]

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
