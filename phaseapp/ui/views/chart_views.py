"""The widgets that show any registered view, and pass gestures on to its chart."""

from functools import partial
from typing import Any, NamedTuple

from PySide6.QtCore import QPointF, Qt, QTimer, Signal
from PySide6.QtGui import QMouseEvent

from ...compute.job import Call
from ...figure.canvas import Canvas
from ...figure.plot import Plot
from ...figure.ticks import Side
from ...figure.views.view_chart import Point, ViewChart, chart_class
from ...model.model import Range
from ...scene.frames.frame import Frame
from ...scene.state.scene import Scene
from ...scene.views.registry import Stepwise, View
from ...solve.runs import Axis
from ..jobs.frames import FramePipeline
from ..jobs.painting import ChartPicture, PaintRequest
from ..state.clock import Clock
from ..state.display import Display
from ..state.results import SceneResult
from ..state.session import Session
from .plot_view import PlotView, draw_progress

_CURSORS = {
    "cross": Qt.CursorShape.CrossCursor,
    "move": Qt.CursorShape.OpenHandCursor,
    "point": Qt.CursorShape.PointingHandCursor,
    "": Qt.CursorShape.ArrowCursor,
}
_LATE_MS = 350  # after which the picture of quick work is faded, if no newer one has come


class _Drag(NamedTuple):
    """A drag, with the chart and the scene in which it began."""

    chart: ViewChart[Any, Any]
    scene: Scene
    origin: Point
    place: Point | None = None  # None until the mouse has moved
    is_followed: bool = True  # whether the scene is that for the place
    is_ending: bool = False


class ChartView(PlotView):
    """A view's chart on screen. It shows the view's background work if any, and else each frame."""

    value_set = Signal()  # a gesture has changed a parameter
    edit_wanted = Signal(object)  # an Answer to write into the equations

    def __init__(
        self,
        kind: type[View],
        session: Session,
        display: Display,
        clock: Clock,
        frames: FramePipeline,
        results: SceneResult[Any, Any] | None = None,
    ) -> None:
        super().__init__(kind.name, session, display, left_drag_pans=False)
        self.kind, self._clock, self._frames = kind, clock, frames
        self.results = results or SceneResult(session, self._work_for, kind.is_quick)
        self._asked: object = None
        self._shown_work: Stepwise[Any] | None = None
        self._drag_now: _Drag | None = None
        self._is_late = not kind.is_quick
        self._lateness = QTimer(self, singleShot=True, interval=_LATE_MS)
        self._lateness.timeout.connect(self._check_lateness)
        self.results.passed.connect(self._paint_passed)
        self.view_box.dragged.connect(self._drag)
        frames.views.append(_FrameReceiver(self))
        frames.came_to_rest.connect(self._lay_out_again)
        frames.frame_shown.connect(self._follow_drag)
        clock.moved.connect(self.viewport().update)
        for signal in (self.results.progressed, session.changed):
            signal.connect(self._follow_result)

    def _work_for(self, scene: Scene) -> Stepwise[Any] | None:
        view = self.kind.of(scene)
        return view.work(scene) if view else None

    @property
    def view_chart(self) -> ViewChart[Any, Any] | None:
        """The chart on show, while places on it mean something for the present scene."""
        scene, chart = self.session.scene, self.picture.layout if self.picture else None
        view = self.kind.of(scene)
        if not (isinstance(chart, ViewChart) and view and chart.scene.model is scene.model):
            return None
        if not chart.is_about(view):
            return None
        logs = [axis.log for axis in chart.axes(scene, view)]
        return chart if logs == [axis.log for axis in chart.chart.plot[1:]] else None

    @property
    def is_current(self) -> bool:
        return self.view_chart is not None

    def axes(self) -> tuple[Axis, Axis]:
        scene, chart = self.session.scene, self.view_chart
        assert chart
        return chart.axes(scene, self.kind.of(scene))

    def with_ranges(self, scene: Scene, ranges: dict[Side, Range]) -> Scene:
        if not ((view := self.kind.of(scene)) and (own := [*view.ranges(scene).values()])):
            return scene
        return scene.with_view(
            view.with_ranges(ranges.get("bottom", own[0]), ranges.get("left", own[1]))
        )

    def paint_chart(self, request: PaintRequest, scene: Scene, content: object) -> ChartPicture:
        """Returns the picture of a result or a frame. This is not called on the GUI thread."""
        make = chart_class(self.kind.name)
        chart = make(request.box, request.look, scene, self.kind.of(scene), content)
        return request.paint_chart(chart.chart, chart.draw, chart)

    def refresh(self) -> None:
        if self.results.work is None:
            self._frames.repaint()
        self._follow_result()

    def _follow_result(self) -> None:
        scene, request = self.session.scene, self.request()
        work, result, view = self.results.work, self.results.result, self.kind.of(scene)
        if not (request and view):
            return
        self.viewport().update()
        if self.kind.is_quick and self.results.progress < 1 and not self._lateness.isActive():
            self._lateness.start()
        # A resize can come in the middle of a change, before the work has followed it.
        if work is None or result is None or work != view.work(scene):
            return
        if (asked := (request, result, view, scene.plane.log)) != self._asked:
            self._asked = asked
            paint = Call(partial(self.paint_chart, request, scene, result))
            self.session.jobs.submit(self, paint, partial(self.show_picture_of, work))

    def _paint_passed(self, passed: tuple[Scene, Stepwise[Any], object]) -> None:
        """Shows the result for a moment ago, so that the picture moves during a drag."""
        scene, work, result = passed
        if request := self.request():
            self._asked = None
            paint = Call(partial(self.paint_chart, request, scene, result))
            self.session.jobs.submit(self, paint, partial(self.show_picture_of, work))

    def _check_lateness(self) -> None:
        self._is_late = self.results.progress < 1
        self.viewport().update()

    def _lay_out_again(self) -> None:
        """Paints the chart again if the present setting has moved, since labels keep off it."""
        chart = self.view_chart
        if (
            chart
            and chart.avoids_present
            and not self.gesture
            and chart.scene.values != self.session.scene.values
        ):
            self._asked = None
            self._follow_result()

    def show_picture_of(self, work: Stepwise[Any] | None, picture: ChartPicture) -> None:
        self._shown_work, chart = work, picture.layout
        if self.kind.is_quick:
            self._is_late = False
            self._lateness.start()
        self.show_chart(picture)
        self.view_box.setMouseEnabled(*[bool(chart.view.ranges(chart.scene))] * 2)
        self.setToolTip("\n".join([*chart.notes, "", chart.help]).strip())
        self.viewport().update()

    def _is_outdated(self, chart: ViewChart[Any, Any]) -> bool:
        """Whether the picture is of other values, and not only of other ranges."""
        return self._shown_work is not None and self._shown_work != chart.view.work(
            self.session.scene
        )

    def draw_foreground(self, canvas: Canvas) -> None:
        chart, plot, theme = self.view_chart, self.plot, canvas.theme
        if not (chart and plot):
            canvas.plate(canvas.box, theme.paper, radius=0)
        elif self._is_late and self._is_outdated(chart):
            part = chart.outdated_part(self.session.scene)
            canvas.plate(part or canvas.box, theme.paper, 0.75, 0)
            if part:
                self.draw_present(canvas, chart, plot)
        else:
            self.draw_present(canvas, chart, plot)
        if (drag := self._drag_now) and drag.place and not self.display.is_presenting:
            drag.chart.draw_drag(canvas, drag.origin, drag.place)
        if self._is_late and self.results.work and self.results.progress < 1:
            draw_progress(canvas, self.results.progress)
            corner = canvas.box.right - canvas.em / 2, canvas.box.bottom - canvas.em
            canvas.text(*corner, "refining…", theme.muted, align=1)

    def draw_present(self, canvas: Canvas, chart: ViewChart[Any, Any], plot: Plot) -> None:
        chart.draw_present(canvas, plot, self.session.scene, self._clock.time or None)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        chart, place = self.view_chart, (event.position().x(), event.position().y())
        self._drag_now = _Drag(chart, self.session.scene, place) if chart else None
        super().mousePressEvent(event)

    def _drag(self, place: QPointF) -> None:
        if drag := self._drag_now:
            self._drag_now = drag._replace(place=(place.x(), place.y()), is_followed=False)
            # A scene that no frame would show only takes time from the painter.
            is_busy = self._frames.is_waiting or self._frames.is_behind
            if drag.is_ending or self.results.work or not is_busy:
                self._follow_drag()

    def _follow_drag(self) -> None:
        """Changes the scene for the newest place of a drag, if that has not been done."""
        drag, plot = self._drag_now, self.plot
        if drag and drag.place and plot and not drag.is_followed:
            self._drag_now = drag._replace(is_followed=True)
            moved = drag.chart.dragged(drag.scene, plot, drag.origin, drag.place)
            if moved is not drag.scene:
                self._change(moved)
            self.viewport().update()

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        # The release comes as a last move, which must be followed within the gesture.
        self._drag_now = self._drag_now and self._drag_now._replace(is_ending=True)
        drag, gesture = self._drag_now, self.gesture
        super().mouseReleaseEvent(event)
        self._drag_now = None
        self.viewport().update()
        if not (drag and drag.place) or self.display.is_presenting:
            return
        if answer := drag.chart.dropped(drag.origin, drag.place):
            self.session.change(drag.scene, gesture)
            self.edit_wanted.emit(answer)

    def clicked(self, x: float, y: float) -> None:
        if (chart := self.view_chart) and (plot := self.plot):
            self._change(chart.clicked(self.session.scene, plot, (x, y)))

    def _change(self, scene: Scene) -> None:
        if scene.values != self.session.scene.values:
            self.value_set.emit()
        self.session.change(scene, self.gesture)

    def double_clicked(self) -> None:
        self.fit()

    def fit(self) -> None:
        """Goes back to the ranges or angles that the view first had."""
        scene = self.session.scene
        if view := self.kind.of(scene):
            self.session.change(scene.with_view(view.reset(scene)))

    def hovered(self, x: float, y: float) -> None:
        chart = self.view_chart
        self.viewport().setCursor(_CURSORS[chart.cursor_at((x, y)) if chart else ""])


class _FrameReceiver:
    """Takes each frame for a ChartView whose view has no work of its own."""

    def __init__(self, widget: ChartView) -> None:
        self._widget = widget

    def request(self) -> PaintRequest | None:
        return self._widget.request() if self._widget.results.work is None else None

    def follows_view(self, scene: Scene, before: Scene) -> bool:
        return True

    def paint_frame(self, request: PaintRequest, frame: Frame) -> ChartPicture | None:
        is_open = self._widget.kind.of(frame.scene)
        return self._widget.paint_chart(request, frame.scene, frame) if is_open else None

    def show_picture(self, picture: ChartPicture | None, frame: Frame) -> None:
        if picture:
            self._widget.show_picture_of(None, picture)
