"""Three variables in a box that turns when it is dragged."""

from dataclasses import replace
from functools import partial

from PySide6.QtCore import QPointF, Qt
from PySide6.QtGui import QMouseEvent

from ...figure.canvas import Canvas
from ...figure.ticks import Side
from ...figure.views.box import draw_space, draw_space_cursor, lay_out_space
from ...model.model import Range
from ...scene.frames.frame import Frame
from ...scene.state.scene import Scene, SpaceSpec
from ...solve.runs import Axis
from ..jobs.frames import FramePipeline
from ..jobs.painting import ChartPicture, PaintRequest
from ..state.clock import Clock
from ..state.display import Display
from ..state.session import Session
from .plot_view import FramePlotView

_DEGREES_AN_EM = 7


class SpaceView(FramePlotView):
    def __init__(
        self, session: Session, display: Display, clock: Clock, frames: FramePipeline
    ) -> None:
        super().__init__("space", session, display, frames, left_drag_pans=False)
        self._clock = clock
        self._grabbed: tuple[QPointF, SpaceSpec | None] = QPointF(), None
        self.view_box.setMouseEnabled(False, False)
        self.view_box.dragged.connect(self._turn)
        self.setToolTip("Drag to turn the box. A double click turns it back.")
        clock.moved.connect(self.viewport().update)

    def axes(self) -> tuple[Axis, Axis]:
        assert self.picture
        return self.picture.chart.plot[1:]

    def with_ranges(self, scene: Scene, ranges: dict[Side, Range]) -> Scene:
        """The box has the ranges of the plane."""
        return scene

    def follows_view(self, scene: Scene, before: Scene) -> bool:
        return True

    def paint_frame(self, request: PaintRequest, frame: Frame) -> ChartPicture:
        chart = lay_out_space(request.box, request.look.em)
        draw = partial(draw_space, chart=chart, frame=frame)
        return request.paint_chart(chart, draw if frame.scene.in_space else lambda _: None)

    def draw_foreground(self, canvas: Canvas) -> None:
        super().draw_foreground(canvas)
        if self.picture and self.frame and self._clock.time:
            draw_space_cursor(canvas, self.picture.chart, self.frame, self._clock.time)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self._grabbed = event.position(), self.session.scene.in_space
        super().mousePressEvent(event)

    def _turn(self, place: QPointF) -> None:
        (origin, spec), scene = self._grabbed, self.session.scene
        if spec and scene.in_space:
            moved = (place - origin) * _DEGREES_AN_EM / self.look.em
            turn, tilt = (spec.turn - moved.x()) % 360, min(max(spec.tilt + moved.y(), -90), 90)
            turned = scene.in_space._replace(turn=round(turn, 1), tilt=round(tilt, 1))
            self.session.change(replace(scene, in_space=turned), self.gesture)

    def double_clicked(self) -> None:
        if (scene := self.session.scene).in_space:
            self.session.change(replace(scene, in_space=SpaceSpec(scene.in_space.variables)))

    def hovered(self, x: float, y: float) -> None:
        self.viewport().setCursor(Qt.CursorShape.OpenHandCursor)
