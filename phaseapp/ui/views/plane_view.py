"""The main picture: click to start or choose, drag a start or the view, scrub a trajectory."""

import math
from dataclasses import replace
from functools import partial

import numpy as np
from PySide6.QtCore import QEvent, QPoint, QPointF, Qt, Signal
from PySide6.QtGui import QContextMenuEvent, QImage, QMouseEvent

from ...analysis.geometry import distances, pieces
from ...analysis.results import Cycle, Equilibrium
from ...compute.job import Call
from ...figure.canvas import BOLD, Canvas
from ...figure.labels import Label
from ...figure.overlays.cycles import cycle_line
from ...figure.overlays.equilibria import visible_equilibria
from ...figure.overlays.pointers import Pointer, edge_pointers
from ...figure.overlays.runs import draw_runs
from ...figure.overlays.trapping import TrappingRegion, corner_spots
from ...figure.pen import draw_growing_run
from ...figure.plane import PlaneCache, draw_plane, draw_time_cursor, lay_out_plane, legend_rows
from ...figure.projection import Projection, plane_axes
from ...figure.ticks import Side
from ...jobs.commands import adding_start, showing_trajectory
from ...model.errors import ModelError
from ...model.model import Range
from ...model.names import pretty
from ...model.typeset import figure
from ...scene.frames.building import showing, usual_layers
from ...scene.frames.frame import Frame, preview
from ...scene.state.plane import Choice
from ...scene.state.scene import Scene
from ...scene.state.totals import at_totals
from ...scene.state.trajectories import Trajectory
from ...solve.arrays import Floats, floats
from ...solve.runs import Axis
from ..jobs.frames import FramePipeline
from ..jobs.painting import ChartPicture, PaintRequest
from ..state.clock import Clock
from ..state.display import Display
from ..state.prediction import Prediction
from ..state.session import Session
from .frame_view import FramePlotView
from .items import Handle
from .region_input import RegionInput

_HINT = "Click to start a trajectory"


class PlaneView(FramePlotView):
    """The widget of the phase plane, or of what stands in its place for one variable."""

    start_menu_wanted = Signal(QPoint)

    def __init__(
        self,
        session: Session,
        display: Display,
        clock: Clock,
        frames: FramePipeline,
        prediction: Prediction,
    ) -> None:
        super().__init__("plane", session, display, frames, left_drag_pans=True)
        self.preview: QImage | None = None
        self._clock, self._hint, self._coordinates = clock, _HINT, ""
        self._cache = PlaneCache()
        self._start_handle, self._cursor_handle = Handle(self.view_box), Handle(self.view_box)
        self._start_handle.dragged.connect(self._move_start)
        self._cursor_handle.dragged.connect(self._scrub)
        self._grabbed_start, self._has_shift = 0, False
        self.region, self._corner_handle = RegionInput(session), Handle(self.view_box)
        self._corner_handle.dragged.connect(self._move_corner)
        self._grabbed_corner = 0
        clock.moved.connect(self._follow_clock)
        session.changed.connect(self._end_hover)
        display.tool_changed.connect(self._end_hover)
        self._prediction = prediction
        prediction.moved.connect(self.viewport().update)
        self.pen.sketch_began.connect(prediction.hold)
        self.pen.sketched.connect(self._predict)

    @property
    def where(self) -> Projection | None:
        if not (self.picture and (plot := self.plot)):
            return None
        return Projection.of(
            self.picture.chart._replace(plot=plot), self.session.scene, self.look.em
        )

    def paint_frame(self, request: PaintRequest, frame: Frame) -> ChartPicture:
        slides = self.session.work.lecture.slides if self.display.is_presenting else ()
        alike = (
            s.scene
            for s in slides
            if not s.scene.presentation.only_view
            and s.scene.presentation.main_view == frame.scene.presentation.main_view
        )
        rows = max(
            (
                legend_rows(scene, request.width - self.legend_gap, request.look.em)
                for scene in alike
            ),
            default=1,
        )
        kept = self.legend.kept(usual_layers(frame.scene.model, frame.scene.preset))
        chart = lay_out_plane(request.box, request.look, frame, rows, kept, self.legend_gap)
        labels: list[Label] = []
        return request.paint_chart(
            chart,
            lambda canvas: labels.extend(draw_plane(canvas, chart, frame, self._cache).placed),
            labels,
        )

    def axes(self) -> tuple[Axis, Axis]:
        return plane_axes(self.session.scene)

    def with_ranges(self, scene: Scene, ranges: dict[Side, Range]) -> Scene:
        view, rates = dict(scene.plane.ranges), scene.plane.rate_range
        if "left" in ranges and scene.plane_kind == "phase line":
            rates = ranges["left"]
        elif "left" in ranges:
            view[scene.plane.axes[-1]] = ranges["left"]
        if "bottom" in ranges:
            view[scene.plane.axes[0]] = ranges["bottom"]
        return scene.with_plane(ranges=view, rate_range=rates)

    def restyle_items(self) -> None:
        for handle in (self._start_handle, self._cursor_handle, self._corner_handle):
            handle.restyle(self.look)

    def _near(self, spots: Floats, x: float, y: float) -> int | None:
        gaps = np.nan_to_num(np.hypot(*(spots - [x, y]).T), nan=np.inf)
        return int(gaps.argmin()) if len(gaps) and gaps.min() < 0.65 * self.look.em else None

    def _start_near(self, where: Projection, x: float, y: float) -> int | None:
        scene = self.session.scene
        return (
            self._near(where.seeds(scene), x, y) if "trajectories" in scene.plane.layers else None
        )

    def _equilibrium_at(self, where: Projection, x: float, y: float) -> Equilibrium | None:
        placed = visible_equilibria(where, self.frame) if self.frame else []
        k = self._near(floats([spot[1:] for spot in placed]).reshape(-1, 2), x, y)
        return None if k is None else placed[k][0]

    def _start_at(self, where: Projection, x: float, y: float) -> dict[str, float]:
        scene = self.session.scene
        if point := self._equilibrium_at(where, x, y):
            return dict(zip(scene.model.variables, point.state.tolist(), strict=True))
        held = self.frame.held if self.frame else {}
        return where.start(scene, x, y, 0.3 * self.look.em) | held

    def _pointer_at(self, where: Projection, x: float, y: float) -> Pointer | None:
        pointers = edge_pointers(where, self.frame, self.look.em) if self.frame else []
        return next((p for p in pointers if math.hypot(p.x - x, p.y - y) < self.look.em), None)

    def _cursor_spot(self, where: Projection) -> Floats:
        """The place of the time cursor's dot: one row of pixels, or none if it is not drawn."""
        lead, moment = self.frame and self.frame.lead, self._clock.time
        return where.at(lead, floats([moment])) if lead and moment else np.empty((0, 2))

    def clicked(self, x: float, y: float) -> None:
        if not ((where := self.where) and where.area.holds(x, y)):
            return
        if self.region.is_drawing:
            self.region.click(where, x, y, self.look.em)
            self.viewport().update()
            return
        if self._corner_near(where, x, y) is not None:
            return
        if pointer := self._pointer_at(where, x, y):
            states = [point.state for point in pointer.equilibria]
            self.session.compute_change(partial(showing, states=states))
            return
        scene, self._hint = self.session.scene, ""
        self.viewport().update()
        k = self._start_near(where, x, y)
        if k is None and self._chooses_at(where, x, y):
            if found := self._found_at(where, x, y):
                is_chosen = self.frame and found is self.frame.chosen
                self.session.change(
                    scene.with_plane(chosen=None if is_chosen else Choice.of(found))
                )
            return
        if k is not None:
            scene = scene.selecting(k)
        else:
            try:
                scene = scene.with_added(Trajectory(at_totals(scene, self._start_at(where, x, y))))
            except ModelError as error:
                self.session.report(error)
        if point := self._equilibrium_at(where, x, y):
            scene = scene.with_plane(chosen=Choice.of(point))
        self.session.change(scene)

    def _label_at(self, x: float, y: float) -> Label | None:
        labels: list[Label] = self.picture.layout if self.picture else []
        return next((label for label in labels if label.box.holds(x, y)), None)

    def _chooses_at(self, where: Projection, x: float, y: float) -> bool:
        """Whether a click here is on something, and so starts nothing. With Shift it never is."""
        return not self._has_shift and bool(self._label_at(x, y) or self._found_at(where, x, y))

    def _found_at(self, where: Projection, x: float, y: float) -> Equilibrium | Cycle | None:
        frame, label = self.frame, self._label_at(x, y)
        if label and isinstance(label.about, Equilibrium | Cycle):
            return label.about
        cycles = frame.findings.cycles if frame and "cycles" in frame.scene.plane.layers else None

        def is_near(line: Floats) -> bool:
            parts = pieces(line, np.isfinite(line.sum(axis=1)))
            return bool(distances(floats([[x, y]]), parts)[0] < self.look.em / 4)

        near = (c for c in cycles or () if frame and is_near(cycle_line(where, frame, c)))
        return self._equilibrium_at(where, x, y) or next(near, None)

    def _predict(self, place: QPointF) -> None:
        """Asks for the true trajectory of a sketch that began at a place.

        A sketch that begins on a start is of that start's trajectory.
        """
        if not (where := self.where):
            return
        scene, x, y = self.session.scene, place.x(), place.y()
        if (k := self._near(where.seeds(scene), x, y)) is not None:
            self._prediction.sketched(partial(showing_trajectory, index=k))
        else:
            trajectory = Trajectory(at_totals(scene, self._start_at(where, x, y)))
            self._prediction.sketched(partial(adding_start, trajectory=trajectory))

    def _offer_handle(self, x: float, y: float) -> bool:
        """Puts a handle on the time cursor's dot or the start that is here, if there is one."""
        self._start_handle.hide()
        self._cursor_handle.hide()
        self._corner_handle.hide()
        if self.region.is_drawing or not (where := self.where):
            return False
        if (k := self._corner_near(where, x, y)) is not None:
            self._grabbed_corner = k
            self._corner_handle.show_at(*corner_spots(where, self.session.scene)[k])
        elif self._near(spots := self._cursor_spot(where), x, y) is not None:
            self._cursor_handle.show_at(*spots[0])
        elif (k := self._start_near(where, x, y)) is not None:
            self._grabbed_start = k
            self._start_handle.show_at(*where.seeds(self.session.scene)[k])
        else:
            return False
        return True

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self._has_shift = bool(event.modifiers() & Qt.KeyboardModifier.ShiftModifier)
        if not self.display.tool:  # a finger does not hover
            self._offer_handle(event.position().x(), event.position().y())
        super().mousePressEvent(event)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        self._has_shift = bool(event.modifiers() & Qt.KeyboardModifier.ShiftModifier)
        super().mouseMoveEvent(event)

    def _move_start(self, place: QPointF) -> None:
        scene, where, k = self.session.scene, self.where, self._grabbed_start
        if not where or k >= len(scene.trajectories.items):
            return
        x, y = np.clip([place.x(), place.y()], where.area[:2], where.area[2:]).tolist()
        start, trajectory = self._start_at(where, x, y), scene.trajectories.items[k]
        own = dict(zip(scene.model.variables, scene.state(trajectory), strict=True))
        scene = scene.selecting(k)
        moved = at_totals(scene, own | {name: start[name] for name in scene.plane.axes})
        assumed = tuple(name for name in trajectory.assumed if name not in scene.plane.axes)
        scene = scene.with_selected(replace(trajectory, start=moved, assumed=assumed))
        self.session.change(scene, self.gesture)
        self._start_handle.show_at(*where.seeds(scene)[k])

    def _corner_near(self, where: Projection, x: float, y: float) -> int | None:
        scene = self.session.scene
        return (
            self._near(corner_spots(where, scene), x, y)
            if TrappingRegion().applies(scene)
            else None
        )

    def _move_corner(self, place: QPointF) -> None:
        if where := self.where:
            x, y = np.clip([place.x(), place.y()], where.area[:2], where.area[2:]).tolist()
            self.region.move_corner(self._grabbed_corner, where, x, y, self.look.em, self.gesture)

    def _scrub(self, place: QPointF) -> None:
        """Moves the time cursor to the nearest point of the trajectory.

        Of several laps, it takes the one nearest in time.
        """
        if (where := self.where) and self.frame and (lead := self.frame.lead):
            clock, times = self._clock, np.linspace(0, lead.t[-1], 4000)
            spots = where.at(lead, times)
            gaps = np.hypot(*(spots - [place.x(), place.y()]).T)
            gaps += 4 * self.look.em * abs(times - clock.time) / self.frame.scene.span
            nearest = np.nan_to_num(gaps, nan=np.inf).argmin()
            clock.play(False)
            clock.move_to(float(times[nearest]))
            self._cursor_handle.show_at(*np.clip(spots[nearest], where.area[:2], where.area[2:]))

    def _follow_clock(self) -> None:
        if not self._cursor_handle.moving:
            self._cursor_handle.hide()
        self.viewport().update()

    def contextMenuEvent(self, event: QContextMenuEvent) -> None:
        self._end_hover()
        k = self._start_near(self.where, event.x(), event.y()) if self.where else None
        if k is None:
            super().contextMenuEvent(event)
        else:
            self.session.change(self.session.scene.selecting(k))
            self.start_menu_wanted.emit(event.globalPos())

    def hovered(self, x: float, y: float) -> None:
        where, scene, request = self.where, self.session.scene, self.request()
        if self.region.is_drawing:
            self.region.pointer = x, y
            self._drop_preview()
            self.viewport().update()
            return
        if self._offer_handle(x, y) or not (where and request and where.area.holds(x, y)):
            self._drop_preview()
            return
        if self._pointer_at(where, x, y) or self._chooses_at(where, x, y):
            self._drop_preview()
            self.viewport().setCursor(Qt.CursorShape.PointingHandCursor)
            return
        self.viewport().setCursor(Qt.CursorShape.CrossCursor)
        start = self._start_at(where, x, y)
        self._coordinates = ",  ".join(
            f"{pretty(name)} = {figure(start[name], 3)}" for name in scene.plane.axes
        )

        def paint() -> QImage:
            return request._replace(color="").paint(partial(_draw_preview, where, scene, start))

        # While trajectories are hidden, a preview would give away what the audience must predict.
        if "trajectories" in scene.plane.layers:
            job = Call(paint, patience=0.1)
            self.session.jobs.submit(self, job, partial(self._show_preview, scene))
        self.viewport().update()

    def _show_preview(self, scene: Scene, image: QImage) -> None:
        if self._coordinates and scene is self.session.scene:
            self.preview = image
            self.viewport().update()

    def _drop_preview(self) -> None:
        if self._coordinates:
            self.preview, self._coordinates = None, ""
            self.session.jobs.cancel(self)
            self.viewport().unsetCursor()
            self.viewport().update()

    def _end_hover(self) -> None:
        self._drop_preview()
        for handle in (self._start_handle, self._cursor_handle, self._corner_handle):
            if not handle.moving:
                handle.hide()

    def leaveEvent(self, event: QEvent) -> None:
        super().leaveEvent(event)
        self._end_hover()

    def draw_foreground(self, canvas: Canvas) -> None:
        super().draw_foreground(canvas)
        theme, box, em = canvas.theme, canvas.box, canvas.em
        if not (self.picture and self.frame):
            return
        if self.preview:
            canvas.painter.drawImage(QPointF(), self.preview)
        text, area = self._coordinates, self.picture.chart.clip
        if not (text or self.display.is_presenting or self.display.tool):
            text = self._hint
        if self.region.is_drawing and (where := self.where):
            text = self.region.hint
            self.region.draw(canvas, where)
        if text and canvas.width_of(text, BOLD) < area.width / 2 - 5 * em:
            color = theme.muted if self._coordinates else theme.accent
            canvas.text(area.right, box.bottom - 0.95 * em, text, color, align=1)
        if (moment := self._clock.time) and self.frame.lead and (where := self.where):
            draw_time_cursor(canvas, where, self.frame, moment)
        if (growing := self._prediction.growing) and (where := self.where):
            draw_growing_run(canvas, area, where.line_at(*growing[1:]), theme.ink)


def _draw_preview(where: Projection, scene: Scene, start: dict[str, float], canvas: Canvas) -> None:
    run = preview(scene, scene.state(Trajectory(at_totals(scene, start))))
    with canvas.clipping(where.area):
        if scene.plane_kind == "phase line":
            canvas.line(where.path(run), canvas.theme.accent, 7, 0.3)
        draw_runs(canvas, where, [run], scene.model.kind == "map", canvas.theme.accent, 1.6, 0.45)
