"""The bifurcation diagram: drag the present value, click a labelled point, zoom with the wheel."""

import math
from typing import Any

from PySide6.QtCore import QPointF, Qt

from ...analysis.bifurcations.diagram import Bifurcation
from ...figure.canvas import Canvas
from ...figure.plot import Plot
from ...figure.views.bifurcations import (
    BifurcationChart,
    DiagramLayout,
)
from ...figure.views.view_chart import ViewChart
from ...model.typeset import figure
from ...scene.views.bifurcations import BifurcationView
from ..jobs.frames import FramePipeline
from ..state.clock import Clock
from ..state.display import Display
from ..state.parameters import ParameterControl
from ..state.session import Session
from ..state.sweeps import SweepScheduler
from .chart_views import ChartView
from .items import UprightLine


class DiagramView(ChartView):
    """A ChartView with a line at the present value, and labeled points that can be clicked."""

    def __init__(
        self,
        session: Session,
        display: Display,
        clock: Clock,
        frames: FramePipeline,
        parameters: ParameterControl,
        sweeps: SweepScheduler,
    ) -> None:
        super().__init__(BifurcationView, session, display, clock, frames, sweeps)
        self._parameters, self._sweeps = parameters, sweeps
        self.value_line = UprightLine(self.view_box)
        self.value_line.sigDragged.connect(lambda line: self._set(line.data_value, 2))
        self.view_box.dragged.connect(self._slide)

    @property
    def diagram_layout(self) -> DiagramLayout | None:
        return chart.layout if isinstance(chart := self.view_chart, BifurcationChart) else None

    def restyle_items(self) -> None:
        self.value_line.restyle(self.look, 0.7, marker=0.8)

    def place_items(self) -> None:
        chart = self.view_chart
        self.value_line.show_at(self.session.scene.values[chart.view.parameter] if chart else None)

    def draw_present(self, canvas: Canvas, chart: ViewChart[Any, Any], plot: Plot) -> None:
        """Draws nothing, since here the present value's line is an item that can be dragged."""

    def _mark_at(self, x: float, y: float) -> Bifurcation | None:
        if not ((layout := self.diagram_layout) and (plot := self.plot) and layout.marks):
            return None

        def gap(mark: Bifurcation) -> float:
            return math.hypot(x - plot.x(mark.value), y - plot.y(mark.state[plot.up.source]))

        nearest = min((mark for mark, _, _ in layout.marks), key=gap)
        return nearest if gap(nearest) < self.look.em else None

    def _set(self, value: float, digits: int) -> None:
        """Sets the diagram's parameter to a rounded value.

        `digits` are counted from the width of the range.
        """
        if (spec := BifurcationView.of(self.session.scene)) and (plot := self.plot):
            low, high = spec.horizontal
            size = max(value, low) if plot.across.log else high - low
            value = round(min(max(value, low), high), digits - math.floor(math.log10(size))) + 0.0
            self._parameters.turn(spec.parameter, value, self.gesture)

    def _slide(self, place: QPointF) -> None:
        if self.plot:
            self._set(self.plot.values(place.x(), place.y())[0], 2)

    def clicked(self, x: float, y: float) -> None:
        if mark := self._mark_at(x, y):
            self._set(mark.value, 10)
        elif self.plot and self.plot.box.grown(self.look.em).holds(x, y):
            self._slide(QPointF(x, y))

    def fit(self) -> None:
        self._sweeps.show_whole(object())

    def hovered(self, x: float, y: float) -> None:
        mark, layout = self._mark_at(x, y), self.diagram_layout
        shape = Qt.CursorShape.PointingHandCursor if mark else Qt.CursorShape.SplitHCursor
        self.viewport().setCursor(shape)
        if mark:
            self.setToolTip(f"{mark.label} at {figure(mark.value, 6)}")
        else:
            self.setToolTip(
                "\n".join([*(layout.notes if layout else []), "", BifurcationChart.help]).strip()
            )
