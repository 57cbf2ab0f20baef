"""The commands that change what the views show: ranges, axes and layout."""

from dataclasses import dataclass, replace
from functools import partial

from ...scene.frames.building import fitted, usual_log, with_rates_in_view
from ...scene.state.scene import Scene
from ..panels.range_forms import ask_diagram_ranges, ask_map_ranges, ask_ranges, ask_timeline_ranges
from ..panels.view_area import ViewArea
from ..state.session import Session
from ..state.sweeps import SweepScheduler
from .commands import Command, Menu


@dataclass(eq=False)
class ViewCommands:
    session: Session
    sweeps: SweepScheduler
    views: ViewArea

    def menu(self) -> Menu:
        session, views = self.session, self.views

        def has_diagram() -> bool:
            return session.scene.varied is not None

        def has_map() -> bool:
            return session.scene.mapped is not None

        plane, timeline = views.plane.view_box, views.timeline
        ways = {"Left": (-0.1, 0.0), "Right": (0.1, 0.0), "Up": (0.0, 0.1), "Down": (0.0, -0.1)}
        return [
            Command(
                "&Fit view",
                self._fit,
                "F",
                short="Fit",
                about="Fit the view to what has been found",
            ),
            Command("First &view", lambda: session.compute_change(_first_view), "Shift+F"),
            Command("&Ranges and log axes…", partial(ask_ranges, session, views), "V"),
            Command(
                "&Logarithmic upright axis",
                self._log,
                "L",
                lambda: session.scene.axes[-1] in session.scene.log,
            ),
            Command(
                "Growth per &capita",
                lambda: session.compute_change(
                    lambda s: with_rates_in_view(replace(s, per_capita=not s.per_capita))
                ),
                "K",
                lambda: session.scene.per_capita,
                lambda: session.scene.diagram == "phase line",
                "Per capita",
                "Draw the growth of each individual, and not that of the whole population",
            ),
            None,
            Command("Fit the timeline", timeline.fit),
            Command("Ranges of the timeline…", lambda: ask_timeline_ranges(session, timeline)),
            Command("Fit the diagram", views.diagram.fit, applies=has_diagram),
            Command(
                "Ranges of the diagram…",
                partial(ask_diagram_ranges, session, views),
                applies=has_diagram,
            ),
            Command("Fit the map", views.map.fit, applies=has_map),
            Command("Ranges of the map…", partial(ask_map_ranges, session, views), applies=has_map),
            None,
            Command(
                "Three variables in a &box",
                session.changing(Scene.toggling_space),
                "Shift+V",
                lambda: session.scene.in_space is not None,
                lambda: len(session.scene.model.variables) > 2,
                "3-D",
                "Three variables in a box that turns when dragged",
            ),
            Command(
                "&Only this view",
                views.grid.toggle_only_view,
                "O",
                lambda: bool(session.scene.only_view),
            ),
            Command(
                "Timeline as the &main view",
                session.changing(
                    lambda s: replace(
                        s, main_view="timeline" if s.main_view == "plane" else "plane"
                    )
                ),
                "Shift+O",
                lambda: session.scene.main_view == "timeline",
            ),
            None,
            Command("Zoom in", partial(plane.zoom, 1 / 1.4), "Z"),
            Command("Zoom out", partial(plane.zoom, 1.4), "Shift+Z"),
            *(
                Command(f"Pan {way.lower()}", partial(plane.pan, *shift), f"Alt+{way}")
                for way, shift in ways.items()
            ),
        ]

    def _fit(self) -> None:
        gesture = object()
        self.views.timeline.fit(gesture)
        self.sweeps.show_whole(gesture)
        self.session.compute_change(fitted, gesture)

    def _log(self) -> None:
        scene = self.session.scene
        self.session.change(scene.with_log(scene.axes[-1], scene.axes[-1] not in scene.log))


def _first_view(scene: Scene) -> Scene:
    log = usual_log(scene.model, scene.preset, scene.home)
    return with_rates_in_view(replace(scene, view=scene.home, log=log))
