"""The middle of the window, which is all of it when presenting."""

from functools import partial

from PySide6.QtCore import Qt, QTimer
from PySide6.QtWidgets import QFrame, QProgressBar, QWidget

from ...figure.board import draw_board
from ...figure.details import draw_details
from ...figure.working import draw_working
from ...scene.text.board import board_of
from ...scene.text.steps import presented_steps
from ...scene.views.layout import view_titles
from ...scene.views.registry import registered_views
from ..jobs.frames import FramePipeline
from ..state.clock import Clock
from ..state.display import Display
from ..state.lecturing import Lecturing
from ..state.parameters import ParameterControl
from ..state.prediction import Prediction
from ..state.session import Session
from ..state.sweeps import SweepScheduler
from ..views.chart_views import ChartView
from ..views.diagram_view import DiagramView
from ..views.plane_view import PlaneView
from ..views.small_views import Inset
from ..views.timeline_view import TimelineView
from ..views.trace_input import TraceInput
from .caption_bar import CaptionBar
from .controls import column, label, show_text
from .model_forms import ask_axis_label, ask_time_unit
from .presenting import PenTools, PresenterBar
from .scene_text import Preview
from .sliders import Sliders
from .transport import Transport
from .view_chooser import ViewChooser
from .view_grid import ViewGrid

_PREPARING = (
    "Preparing the solver. Trajectories, equilibria and cycles will follow.\n"
    "This happens only at the first launch."
)


class ViewArea(QWidget):
    """All the views, with the caption above them and the presenter's bar below."""

    def __init__(
        self,
        session: Session,
        display: Display,
        clock: Clock,
        parameters: ParameterControl,
        frames: FramePipeline,
        sweeps: SweepScheduler,
        lecturing: Lecturing,
    ) -> None:
        super().__init__()
        self._display = display
        self.prediction = Prediction(session)
        self.plane = PlaneView(session, display, clock, frames, self.prediction)
        self.timeline = TimelineView(session, display, clock, frames, self.prediction)
        self.diagram = DiagramView(session, display, clock, frames, parameters, sweeps)
        self.charts: dict[str, ChartView] = {
            name: self.diagram
            if kind is self.diagram.kind
            else ChartView(kind, session, display, clock, frames)
            for name, kind in registered_views().items()
        }
        for widget in self.charts.values():
            widget.value_set.connect(partial(parameters.play, ""))
        titles = view_titles()
        self.board = Inset(
            display, frames, titles["board"], draw_board, board_of, is_on_panel=False
        )
        self.details = Inset(display, frames, titles["details"], draw_details, is_on_panel=False)
        TraceInput(self.details, session)
        self.working = Inset(
            display, frames, titles["working"], draw_working, presented_steps, is_on_panel=False
        )
        self.chooser = ViewChooser(session, parameters, sweeps)
        self.transport = Transport(session, display, clock, self.chooser)
        self.strip = Sliders(session, display, parameters, sweeps, is_strip=True)
        self.bar = PresenterBar(session, display, lecturing, self.strip)
        self.caption = CaptionBar(session, display)
        views = {
            "plane": self.plane,
            "timeline": self.timeline,
            **self.charts,
            "working": self.working,
            "board": self.board,
            "details": self.details,
        }
        self.grid = ViewGrid(session, display, views, self.transport)
        self.preview = Preview(session, display, frames)
        self.preview.hide()
        layout = column(self.caption, self.grid, self.preview, self.bar, spacing=0)
        for k in range(3):
            layout.setStretch(k, 1)
        self.caption.changed.connect(self._show_middle)
        display.previewed.connect(self._show_middle)
        self.setLayout(layout)
        self.pen_tools = PenTools(display, self)
        self.progress = QProgressBar(textVisible=False)
        self.progress.setAccessibleName("Preparing")
        self.preparing = QFrame(self)
        self.preparing.setObjectName("popup")
        self.preparing.setLayout(column(label(_PREPARING), self.progress, margin=10))
        self.preparing.hide()
        self.notice = label(role="notice")
        self.notice.setParent(self)
        self.notice.setAttribute(Qt.WidgetAttribute.WA_TransparentForMouseEvents)
        self.notice.hide()
        self._notice_timer = QTimer(self, singleShot=True)
        self._notice_timer.timeout.connect(self.notice.hide)
        self.plane.title_clicked.connect(
            lambda k: ask_axis_label(session, self, session.scene.plane.axes[-k])
        )
        self.timeline.title_clicked.connect(lambda k: None if k else ask_time_unit(session, self))
        session.said.connect(self._say)
        display.tool_changed.connect(self._place)
        display.rearranged.connect(self._place, Qt.ConnectionType.QueuedConnection)

    def _show_middle(self) -> None:
        """Shows the text with the views, or the text alone, or the preview."""
        text, is_preview = self.caption.text, self._display.is_previewing
        self.preview.setVisible(is_preview)
        self.grid.setVisible(not (is_preview or text.is_text_only))
        self.caption.setVisible(not is_preview and self.caption.maximumHeight() > 0)

    def show_progress(self, share: float) -> None:
        """Says how far the compiling at the first launch has got."""
        self.progress.setValue(round(100 * share))
        self.preparing.setVisible(share < 1)
        self._place()

    def _say(self, text: str, is_problem: bool) -> None:
        show_text(self.notice, text)
        self._notice_timer.start(12_000 if is_problem else 3500)
        self._place()

    def resizeEvent(self, event: object) -> None:
        self._place()

    def _place(self) -> None:
        em = self._display.look.em
        if not self.preparing.isHidden():
            self._place_progress(em)
        self.notice.ensurePolished()
        width = min(
            self.notice.fontMetrics().horizontalAdvance(self.notice.text()) + 3 * em,
            self.width() - 2 * em,
        )
        self.notice.setGeometry(
            (self.width() - width) // 2,
            self.grid.y() + 3 * em,
            width,
            self.notice.heightForWidth(width),
        )
        self.pen_tools.adjustSize()
        self.pen_tools.move(2, self.grid.geometry().bottom() - self.pen_tools.height() - 1)
        self.notice.raise_()

    def _place_progress(self, em: int) -> None:
        """Puts the progress bar over the timeline if that is on show, since it is empty so far."""
        under = self.timeline if self.timeline.isVisible() else self.grid
        width = min(26 * em, under.width() - 2 * em)
        self.progress.setFixedHeight(em // 2)
        self.preparing.resize(width, self.preparing.heightForWidth(width))
        self.preparing.move(
            under.mapTo(self, under.rect().center()) - self.preparing.rect().center()
        )
        self.preparing.raise_()
