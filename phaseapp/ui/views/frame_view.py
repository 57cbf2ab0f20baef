"""A plot whose picture is of the present frame."""

from ...figure.canvas import Canvas
from ...scene.frames.frame import Frame
from ...scene.state.scene import Scene
from ...scene.views.box import BoxView
from ..jobs.frames import FramePipeline
from ..jobs.painting import ChartPicture, PaintRequest
from ..state.display import Display
from ..state.session import Session
from .plot_view import PlotView


class FramePlotView(PlotView):
    """A PlotView that gets its picture from the frame pipeline, and fades while that lags."""

    def __init__(
        self,
        name: str,
        session: Session,
        display: Display,
        frames: FramePipeline,
        left_drag_pans: bool,
    ) -> None:
        super().__init__(name, session, display, left_drag_pans)
        self.frame: Frame | None = None
        self._frames, self._is_late = frames, False
        frames.views.append(self)
        frames.lagged.connect(lambda: self._set_late(True))
        frames.frame_shown.connect(lambda: self._set_late(False))

    def _set_late(self, is_late: bool) -> None:
        if is_late != self._is_late:
            self._is_late = is_late
            self.viewport().update()

    @property
    def is_current(self) -> bool:
        scene, shown = self.session.scene, self.frame.scene if self.frame else None
        if shown is None or shown.model is not scene.model:
            return False
        return (shown.plane.axes, shown.plane.log, shown.plane.per_capita) == (
            scene.plane.axes,
            scene.plane.log,
            scene.plane.per_capita,
        )

    def refresh(self) -> None:
        self._frames.repaint()

    def follows_view(self, scene: Scene, before: Scene) -> bool:
        return BoxView.of(scene) == BoxView.of(before)

    def paint_frame(self, request: PaintRequest, frame: Frame) -> ChartPicture:
        raise NotImplementedError

    def show_picture(self, picture: ChartPicture, frame: Frame) -> None:
        self.frame = frame
        self.show_chart(picture)

    def draw_foreground(self, canvas: Canvas) -> None:
        if self._is_late:
            canvas.plate(canvas.box, canvas.theme.paper, 0.6, 0)
