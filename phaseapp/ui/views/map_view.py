"""The map of outcomes: drag the dot to set both parameters, and zoom with the wheel."""

from dataclasses import replace
from functools import partial

from PySide6.QtCore import QPointF, Qt

from ...analysis.regions.results import OutcomeMap
from ...compute.job import Call
from ...figure.canvas import Canvas
from ...figure.ticks import Side
from ...figure.views.outcome_map import draw_map, draw_present_place, lay_out_map
from ...model.model import Range
from ...scene.state.scene import Scene
from ...scene.views.outcome_map import MapJob, map_axes, shown_map
from ...solve.runs import Axis
from ..jobs.frames import FramePipeline
from ..jobs.painting import ChartPicture
from ..state.display import Display
from ..state.parameters import ParameterControl, slider_state
from ..state.results import SceneResult
from ..state.session import Session
from .plot_view import PlotView, draw_progress

_HELP = "Drag to set both parameters.\nThe wheel zooms; a double click shows the sliders' ranges."


class MapView(PlotView):
    def __init__(
        self,
        session: Session,
        display: Display,
        parameters: ParameterControl,
        frames: FramePipeline,
        maps: SceneResult[MapJob, OutcomeMap],
    ) -> None:
        super().__init__("regions", session, display, left_drag_pans=False)
        self._parameters, self._maps = parameters, maps
        self._asked: object = None
        self._shown: MapJob | None = None
        self.view_box.dragged.connect(self._move_dot)
        for signal in (maps.progressed, session.changed):
            signal.connect(self.refresh)
        frames.came_to_rest.connect(self._make_way_for_dot)

    def _make_way_for_dot(self) -> None:
        if not self.gesture:
            self._asked = None
            self.refresh()

    @property
    def is_current(self) -> bool:
        scene, shown = self.session.scene, self._shown
        if not (shown and scene.mapped and shown.model is scene.model):
            return False
        logs = [axis.log for axis in map_axes(scene, scene.mapped)]
        is_alike = logs == [axis.log for axis in shown.box.axes]
        return is_alike and shown.parameters == scene.mapped.parameters

    def axes(self) -> tuple[Axis, Axis]:
        scene = self.session.scene
        assert scene.mapped
        return map_axes(scene, scene.mapped)

    def with_ranges(self, scene: Scene, ranges: dict[Side, Range]) -> Scene:
        if not (spec := scene.mapped):
            return scene
        across, up = ranges.get("bottom", spec.across), ranges.get("left", spec.up)
        return replace(scene, mapped=spec._replace(across=across, up=up))

    def refresh(self) -> None:
        scene, request = self.session.scene, self.request()
        job, found, spec = self._maps.work, self._maps.result, scene.mapped
        self.viewport().update()
        if not (request and job and found and spec) or job != shown_map(scene):
            return

        def paint() -> ChartPicture:
            layout = lay_out_map(request.box, request.look, scene, spec, found)
            return request.paint_chart(
                layout.chart, partial(draw_map, layout=layout, found=found), layout
            )

        if (asked := (request, found)) != self._asked:
            self._asked = asked
            self.session.jobs.submit(self, Call(paint), partial(self._show, job))

    def _show(self, job: MapJob, picture: ChartPicture) -> None:
        self._shown = job
        self.show_chart(picture)
        self.setToolTip("\n".join([*picture.layout.notes, "", _HELP]).strip())
        self.viewport().update()

    def draw_foreground(self, canvas: Canvas) -> None:
        job, shown, theme = self._maps.work, self._shown, canvas.theme
        if not (job and shown and (plot := self.plot)):
            canvas.plate(canvas.box, theme.paper, radius=0)
        elif shown._replace(box=job.box) != job:  # it is of other parameter values
            canvas.plate(canvas.box, theme.paper, 0.75, 0)
        else:
            draw_present_place(canvas, plot, self.session.scene)
        if self._maps.progress < 1:
            draw_progress(canvas, self._maps.progress)
            canvas.text(
                canvas.box.right - canvas.em / 2,
                canvas.box.bottom - canvas.em,
                "refining…",
                theme.muted,
                align=1,
            )

    def _move_dot(self, place: QPointF) -> None:
        scene, plot = self.session.scene, self.plot
        if not (plot and scene.mapped):
            return
        shares = plot.shares(place.x(), place.y())
        for name, axis, share in zip(scene.mapped.parameters, plot[1:], shares, strict=True):
            slider = slider_state(scene, name)._replace(low=axis.low, high=axis.high, log=axis.log)
            scene = scene.with_value(name, slider.at(share))
        self._parameters.play("")
        self.session.change(scene, self.gesture)

    def clicked(self, x: float, y: float) -> None:
        if self.plot and self.plot.box.grown(self.look.em / 2).holds(x, y):
            self._move_dot(QPointF(x, y))

    def double_clicked(self) -> None:
        self.fit()

    def fit(self) -> None:
        if (scene := self.session.scene).mapped:
            self.session.change(scene.mapping(*scene.mapped.parameters))

    def hovered(self, x: float, y: float) -> None:
        self.viewport().setCursor(Qt.CursorShape.CrossCursor)
