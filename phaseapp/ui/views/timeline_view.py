"""The timeline: scrub it, drag an intervention, or with one variable click to add a start."""

from collections.abc import Hashable
from dataclasses import replace
from functools import partial

import numpy as np
from PySide6.QtCore import QEvent, QPointF, Signal

from ...figure.backdrop import Backdrop
from ...figure.canvas import Canvas
from ...figure.labels import LabelPlaces
from ...figure.pen import draw_growing_run
from ...figure.series import Ranges
from ...figure.ticks import Side
from ...figure.timeline import Timeline, draw_timeline, draw_values_at, lay_out_timeline
from ...jobs.commands import showing_trajectory
from ...model.model import Model, Range
from ...scene.frames.building import started_through
from ...scene.frames.frame import Frame
from ...scene.state.part import is_showable
from ...scene.state.scene import Scene
from ...solve.runs import Axis
from ..jobs.frames import FramePipeline
from ..jobs.painting import ChartPicture, PaintRequest
from ..state.clock import Clock
from ..state.display import Display
from ..state.prediction import Prediction
from ..state.session import Session
from .frame_view import FramePlotView
from .items import UprightLine

_NOTCH = 0.1  # a span that changes by this share at once is rounded; a touchpad's steps are not


class TimelineView(FramePlotView):
    """The widget of the timeline, with its time cursor and its lines for interventions."""

    intervention_clicked = Signal(int)

    def __init__(
        self,
        session: Session,
        display: Display,
        clock: Clock,
        frames: FramePipeline,
        prediction: Prediction,
    ) -> None:
        super().__init__("timeline", session, display, frames, left_drag_pans=False)
        self._clock = clock
        self._backdrop: Backdrop[None] = Backdrop()
        self._label_places: LabelPlaces = {}
        self._ranges: tuple[Model | None, Ranges] = None, {}
        self._hovered_time: float | None = None
        self.cursor_line = UprightLine(self.view_box)
        self.cursor_line.sigDragged.connect(lambda line: self._scrub(line.data_value))
        self._intervention_lines: list[UprightLine] = []
        self.view_box.dragged.connect(lambda place: self._scrub(self._time_at(place.x())))
        clock.moved.connect(self._follow_clock)
        self._prediction = prediction
        prediction.moved.connect(self.viewport().update)
        self.pen.sketch_began.connect(prediction.hold)
        self.pen.sketched.connect(self._predict)

    @property
    def timeline(self) -> Timeline | None:
        return self.picture.layout if self.picture and self.is_current else None

    def follows_view(self, scene: Scene, before: Scene) -> bool:
        return scene.plane.ranges != before.plane.ranges and (
            len(scene.plane.axes) == 1 or bool(scene.plane.log)
        )

    def paint_frame(self, request: PaintRequest, frame: Frame) -> ChartPicture:
        if self._ranges[0] is not frame.scene.model:
            self._ranges = frame.scene.model, {}
        model = frame.scene.model
        kept = self.legend.kept({*model.variables, *(q.name for q in model.derived if q.timeline)})
        timeline = lay_out_timeline(
            request.box, request.look, frame, self._ranges[1], kept, self.legend_gap
        )
        draw = partial(
            draw_timeline,
            timeline=timeline,
            frame=frame,
            backdrop=self._backdrop,
            places=self._label_places,
        )
        return request.paint_chart(timeline.chart, draw, timeline)

    def axes(self) -> tuple[Axis, Axis]:
        scene, timeline = self.session.scene, self.timeline
        assert timeline
        up = timeline.plot.up
        if timeline.left and (ends := scene.timeline.ranges.get(timeline.left[0].name)):
            up = up._replace(low=ends[0], high=ends[1]) if is_showable(*ends, up.log) else up
        return Axis(-1, 0, scene.span), up

    def with_ranges(self, scene: Scene, ranges: dict[Side, Range]) -> Scene:
        """The scene after the user has moved these axes.

        Time always begins at 0. A zoom of both axes is one of time alone.
        """
        if "bottom" in ranges:
            low, high = ranges["bottom"]
            stretched = _stretched(scene, (high - low) / scene.span)
            if stretched.span != scene.span or not self.gesture:
                return stretched
        timeline, view = self.timeline, dict(scene.timeline.ranges)
        sides = {"left": timeline.left, "right": timeline.right} if timeline else {}
        view |= {sides[side][0].name: ends for side, ends in ranges.items() if sides.get(side)}
        return scene.with_timeline(ranges=view)

    def stretch(self, factor: float) -> None:
        self.session.change(_stretched(self.session.scene, factor), self.session.burst("span"))

    def fit(self, gesture: Hashable = None) -> None:
        """Lets the vertical axes follow the trajectories again."""
        self._ranges = None, {}
        self.session.change(self.session.scene.with_timeline(ranges={}), gesture)
        self.refresh()

    def restyle_items(self) -> None:
        self.cursor_line.restyle(self.look, 0.8)
        for line in self._intervention_lines:
            line.restyle(self.look, 0)  # the picture has its dashes and its label

    def place_items(self) -> None:
        lines = self._intervention_lines
        times = [time for _, _, time in _edges(self.session.scene)] if self.is_current else []
        while len(lines) < len(times):
            line = UprightLine(self.view_box)
            line.restyle(self.look, 0)
            line.setZValue(self.cursor_line.zValue() + 1)
            line.sigDragged.connect(partial(self._move_intervention, len(lines)))
            lines.append(line)
        for k, line in enumerate(lines):
            line.show_at(times[k] if k < len(times) else None)
        self.cursor_line.show_at(self._clock.time or None)

    def _follow_clock(self) -> None:
        self.cursor_line.show_at(self._clock.time or None)
        self.viewport().update()

    def _time_at(self, x: float) -> float:
        return self.plot.values(x, 0)[0] if self.plot else 0.0

    def _scrub(self, time: float) -> None:
        self._clock.play(False)
        self._clock.move_to(self.session.scene.rounded_time(time))

    def clicked(self, x: float, y: float) -> None:
        plot, scene = self.plot, self.session.scene
        if not plot:
            return
        near = [k for k, _, time in _edges(scene) if abs(plot.x(time) - x) < 0.5 * self.look.em]
        time, level = plot.values(x, y)
        if near:
            self.intervention_clicked.emit(near[0])
        elif (
            plot.box.holds(x, y)
            and scene.plane_kind != "plane"
            and scene.plane.axes[0] in scene.timeline.series
        ):
            self.session.compute_change(partial(started_through, time=time, level=level))
        else:
            self._scrub(time)

    def _predict(self, place: QPointF) -> None:
        """Asks for the true trajectory of a sketch that began at a place.

        With more than one variable, a point here is no start, so the selected trajectory is played.
        """
        if self.plot and self.session.scene.plane_kind != "plane":
            time, level = self.plot.values(place.x(), place.y())
            self._prediction.sketched(partial(started_through, time=time, level=level))
        else:
            self._prediction.sketched(showing_trajectory)

    def _move_intervention(self, k: int, line: UprightLine) -> None:
        """Moves the k-th edge of an intervention, though never past its other edge."""
        scene = self.session.scene
        if scene.trajectory and k < len(edges := _edges(scene)):
            (index, is_end, _), time = edges[k], scene.rounded_time(line.data_value)
            item = scene.trajectory.interventions[index]
            item = replace(item, end=time) if is_end else replace(item, time=time)
            if item.end is None or item.time < item.end:
                self.session.change(scene.with_intervention(index, item), self.gesture)

    def hovered(self, x: float, y: float) -> None:
        is_inside = self.plot and self.plot.box.holds(x, y)
        self._hover(self.session.scene.rounded_time(self._time_at(x)) if is_inside else None)

    def _hover(self, time: float | None) -> None:
        if time != self._hovered_time:
            self._hovered_time = time
            self.viewport().update()

    def leaveEvent(self, event: QEvent) -> None:
        super().leaveEvent(event)
        self._hover(None)

    def draw_foreground(self, canvas: Canvas) -> None:
        super().draw_foreground(canvas)
        if (growing := self._prediction.growing) and (timeline := self.timeline):
            for series in timeline.series:
                points = np.column_stack([growing[2], series.at(*growing)])
                spots, color = (
                    timeline.plot_of(series).pixels(points),
                    series.color(canvas.theme),
                )
                draw_growing_run(canvas, timeline.chart.clip, spots, color)
        time = self._hovered_time
        if time is None or self.gesture or self._clock.is_playing:
            time = self._clock.time or None
        if time is not None and self.frame and (timeline := self.timeline) and (plot := self.plot):
            draw_values_at(canvas, timeline, plot, self.frame, time)


def _edges(scene: Scene) -> list[tuple[int, bool, float]]:
    """Where interventions begin or end: each one's index, whether it ends there, and the time."""
    items = enumerate(scene.trajectory.interventions if scene.trajectory else ())
    return [
        (k, is_end, time)
        for k, item in items
        for is_end, time in ((False, item.time), (True, item.end))
        if time is not None
    ]


def _stretched(scene: Scene, factor: float) -> Scene:
    digits = 3 if abs(factor - 1) > _NOTCH else 6
    span = float(f"{scene.span * factor:.{digits}g}")
    is_allowed = is_showable(0, span) and (span >= 2 or scene.model.kind != "map")
    return replace(scene, span=span) if is_allowed else scene
