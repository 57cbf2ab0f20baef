"""The bifurcation diagram: drag the present value, click a labelled point, zoom with the wheel."""

import math
from dataclasses import replace
from functools import partial

from PySide6.QtCore import QPointF, Qt

from ...analysis.bifurcations.diagram import Bifurcation
from ...compute.job import Call
from ...figure.canvas import Canvas
from ...figure.ticks import Side
from ...figure.views.bifurcations import DiagramLayout, diagram_axes, draw_diagram, lay_out_diagram
from ...model.model import Range
from ...model.typeset import figure
from ...scene.state.scene import DiagramSpec, Scene
from ...scene.views.bifurcations import Sweep, shown_sweep
from ...solve.runs import Axis
from ..jobs.painting import ChartPicture
from ..state.display import Display
from ..state.parameters import ParameterControl
from ..state.session import Session
from ..state.sweeps import SweepScheduler
from .items import UprightLine
from .plot_view import PlotView, draw_progress

_HELP = "Drag to set the parameter, or click a point.\nThe wheel zooms; a double click shows all."


class DiagramView(PlotView):
    def __init__(
        self,
        session: Session,
        display: Display,
        parameters: ParameterControl,
        sweeps: SweepScheduler,
    ) -> None:
        super().__init__("bifurcations", session, display, left_drag_pans=False)
        self._parameters, self._sweeps = parameters, sweeps
        self._asked: object = None
        self._shown: tuple[Sweep, DiagramSpec] | None = None
        self.value_line = UprightLine(self.view_box)
        self.value_line.sigDragged.connect(lambda line: self._set(line.data_value, 2))
        self.view_box.dragged.connect(self._slide)
        sweeps.progressed.connect(self.viewport().update)
        sweeps.progressed.connect(self.refresh)
        session.changed.connect(self.refresh)

    @property
    def is_current(self) -> bool:
        scene, spec = self.session.scene, self.session.scene.varied
        if not (self.picture and self._shown and spec):
            return False
        sweep, shown = self._shown
        if sweep.model is not scene.model or shown[:2] != spec[:2]:
            return False
        logs = [axis.log for axis in diagram_axes(scene, spec)]
        return logs == [axis.log for axis in self.picture.chart.plot[1:]]

    @property
    def diagram_layout(self) -> DiagramLayout | None:
        return self.picture.layout if self.picture and self.is_current else None

    def axes(self) -> tuple[Axis, Axis]:
        scene = self.session.scene
        assert scene.varied
        return diagram_axes(scene, scene.varied)

    def with_ranges(self, scene: Scene, ranges: dict[Side, Range]) -> Scene:
        if not (spec := scene.varied):
            return scene
        across, up = ranges.get("bottom", spec.across), ranges.get("left", spec.up)
        return replace(scene, varied=spec._replace(across=across, up=up))

    def refresh(self) -> None:
        scene, request = self.session.scene, self.request()
        sweep, diagram, spec = self._sweeps.work, self._sweeps.result, scene.varied
        # A resize can come in the middle of a change, before the diagram has followed it.
        if not (request and sweep and diagram and spec) or sweep != shown_sweep(scene):
            return

        def paint() -> ChartPicture:
            layout = lay_out_diagram(request.box, request.look, scene, spec, diagram)
            draw = partial(draw_diagram, layout=layout, sweep=sweep, spec=spec, diagram=diagram)
            return request.paint_chart(layout.chart, draw, layout)

        if (asked := (request, diagram, spec, scene.log)) != self._asked:
            self._asked = asked
            self.session.jobs.submit(self, Call(paint), partial(self._show, (sweep, spec)))

    def _show(self, shown: tuple[Sweep, DiagramSpec], picture: ChartPicture) -> None:
        self._shown = shown
        self.show_chart(picture)
        self.viewport().update()

    def restyle_items(self) -> None:
        self.value_line.restyle(self.look, 0.7, marker=0.8)

    def place_items(self) -> None:
        scene = self.session.scene
        self.value_line.show_at(
            scene.values[scene.varied.parameter] if scene.varied and self.is_current else None
        )

    def draw_foreground(self, canvas: Canvas) -> None:
        box, sweep, shown = canvas.box, self._sweeps.work, self._shown
        if not (self.is_current and shown and sweep):
            canvas.plate(box, canvas.theme.paper, radius=0)
        elif shown[0]._replace(ends=sweep.ends) != sweep:  # it is of other parameter values
            canvas.plate(box, canvas.theme.paper, 0.75, 0)
        if self._sweeps.progress < 1:
            draw_progress(canvas, self._sweeps.progress)

    def _mark_at(self, x: float, y: float) -> Bifurcation | None:
        if not ((layout := self.diagram_layout) and (plot := self.plot) and layout.marks):
            return None

        def gap(mark: Bifurcation) -> float:
            return math.hypot(x - plot.x(mark.value), y - plot.y(mark.state[plot.up.source]))

        nearest = min((mark for mark, _, _ in layout.marks), key=gap)
        return nearest if gap(nearest) < self.look.em else None

    def _set(self, value: float, digits: int) -> None:
        """`digits` are counted from the width of the range."""
        if (spec := self.session.scene.varied) and (plot := self.plot):
            low, high = spec.across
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

    def double_clicked(self) -> None:
        self.fit()

    def fit(self) -> None:
        self._sweeps.show_whole(object())

    def hovered(self, x: float, y: float) -> None:
        mark, layout = self._mark_at(x, y), self.diagram_layout
        shape = Qt.CursorShape.PointingHandCursor if mark else Qt.CursorShape.SplitHCursor
        self.viewport().setCursor(shape)
        if mark:
            self.setToolTip(f"{mark.label} at {figure(mark.value, 6)}")
        else:
            self.setToolTip("\n".join([*(layout.notes if layout else []), "", _HELP]).strip())
