"""The return map: each peak against the one before."""

import numpy as np

from ...analysis.peaks import Peaks
from ...model.names import pretty
from ...scene.state.part import is_showable
from ...scene.text.summary import sentence
from ...scene.views.peak_map import PeakMapView
from ...solve.runs import Axis
from ..canvas import Box, Canvas
from ..chart import Chart, Title, lay_out_chart
from ..colors import color_of
from ..legend import LegendEntry
from .view_chart import Point, ViewChart

_EARLY_SHARE, _MOST_EARLY = 0.2, 100  # the peaks that may belong to the approach
_MARGIN = 0.08  # of the range, on each side
_LEAST_RANGE = 0.02  # of the highest peak, so that the one point of a cycle is not blown up
_FEW_PLACES = 40  # pixels; the points of a cycle are drawn larger than those of a cloud


class PeakMapChart(ViewChart[PeakMapView, Peaks]):
    """The pairs of successive peaks as dots, with the line on which they are equal."""

    kind = PeakMapView
    help = "Each peak against the one before.\nA cycle gives a few points, and chaos often a curve."

    def lay_out(self, area: Box) -> Chart:
        model, (theme, em), heights = self.scene.model, self.look, self.content.heights
        name, index = self.view.variable, model.variables.index(self.view.variable)
        self.color = color_of(theme, model, index)
        self.early = min(int(_EARLY_SHARE * len(heights)), _MOST_EARLY)
        if self.content.note:
            self.notes.append(sentence(f"the run {self.content.note}"))
        if len(heights) < 2:
            self.notes.append(f"{pretty(name)} does not peak twice from the selected start.")
        axis = Axis(index, *self._range())
        return lay_out_chart(
            area,
            em,
            (axis, Title("Peak of", pretty(name), color=self.color)),
            (axis, Title("Next peak of", pretty(name), color=self.color)),
            legend=[
                LegendEntry("later peaks", "dot", self.color),
                LegendEntry("first peaks", "dot", theme.field),
                LegendEntry("equal", "line", theme.field, 1.4),
            ],
            legend_rows=1,
            note=" ".join(self.notes),
        )

    def _range(self) -> tuple[float, float]:
        """The range of the later peaks, or of all of them if the later ones are alike."""
        heights, home = self.content.heights, self.scene.home[self.view.variable]
        if len(heights) < 2:
            return home
        later = heights[self.early :]
        least = _LEAST_RANGE * float(abs(later).max())
        shown = later if np.ptp(later) > least else heights
        low, high = float(shown.min()), float(shown.max())
        margin = max(_MARGIN * (high - low), (least - (high - low)) / 2)
        ends = max(low - margin, 0.0) if low >= 0 else low - margin, high + margin
        return ends if is_showable(*ends) else home

    def cursor_at(self, place: Point) -> str:
        return ""

    def draw(self, canvas: Canvas) -> None:
        plot, heights, theme = self.chart.plot, self.content.heights, canvas.theme
        spots, box = plot.pixels(np.column_stack([heights[:-1], heights[1:]])), plot.box
        later = spots[self.early :]
        is_few = len(np.unique(np.round(later), axis=0)) <= _FEW_PLACES
        with canvas.clipping(self.chart.clip):
            canvas.line([[box.left, box.bottom], [box.right, box.top]], theme.field, 1.4)
            canvas.dots(spots[: self.early], theme.field, 5 if is_few else 3.5)
            canvas.dots(later, self.color, 9 if is_few else 3.5)
