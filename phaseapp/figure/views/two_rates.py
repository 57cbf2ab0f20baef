"""Gain and loss as two curves."""

import numpy as np

from ...analysis.framing import round_up
from ...model.names import pretty
from ...scene.frames.frame import Frame
from ...scene.state.part import is_showable
from ...scene.text.summary import symbol_of
from ...scene.views.two_rates import TwoRatesView, gain_and_loss
from ...solve.arrays import Floats, floats
from ...solve.runs import Axis
from ...solve.system import System
from ...solve.tolerances import ROUNDING
from ..canvas import BOLD, Box, Canvas
from ..chart import Chart, Title, draw_zero_lines, lay_out_chart
from ..colors import color_of
from ..labels import Labels
from ..marks import symbol
from .view_chart import Point, ViewChart

_HEADROOM = 1.2
_TALL = 2.0  # times the lower curve's top: the most that the higher one adds to the range


class TwoRatesChart(ViewChart[TwoRatesView, Frame]):
    """The gain and the loss of one variable, with each equilibrium where they cross."""

    kind = TwoRatesView
    help = "The variable rises where the gain is above the loss.\nK shows both per capita."

    def _rates(self, system: System, levels: Floats) -> Floats:
        """A row of the gain and the loss for each level."""
        table = system.table(gain_and_loss(system.model) or (), levels, self.content.time)
        with np.errstate(all="ignore"):
            return table / levels if self.scene.plane.per_capita else table

    def lay_out(self, area: Box) -> Chart:
        scene, (theme, em), system = self.scene, self.look, self.content.system
        self.levels = scene.plane_window.point(np.linspace(ROUNDING, 1, 500)[:, None])
        self.rates = self._rates(system, self.levels)
        # The preset's rates count too, so that the axis holds still for most of a drag.
        usual = self._rates(system.changed(scene.setup.parameters), self.levels)
        low = high = 0.0
        for table in (self.rates, usual):
            known = np.where(abs(table) < 1e90, table, 0)
            bottoms, tops = np.quantile(known, [0.02, 0.98], axis=0)
            high = max(high, min(tops.max(), _TALL * tops.min()) if tops.min() > 0 else tops.max())
            low = min(low, bottoms.max())
        ends = (
            -round_up(-_HEADROOM * low) if low < -1e-90 else 0.0,
            round_up(_HEADROOM * max(high, 1e-90)),
        )
        variable = scene.model.variable_info[scene.plane.axes[0]]
        title = "Rate per capita" if scene.plane.per_capita else f"Rate of {pretty(variable.name)}"
        return lay_out_chart(
            area,
            em,
            (scene.plane_window.axes[0], Title.of(variable, color_of(theme, scene.model, 0))),
            (Axis(0, *(ends if is_showable(*ends) else (0, 1))), Title(title)),
        )

    def cursor_at(self, place: Point) -> str:
        return ""

    def draw(self, canvas: Canvas) -> Labels:
        plot, theme, frame = self.chart.plot, canvas.theme, self.content
        labels, lines = Labels(canvas, self.chart.clip), {}
        with canvas.clipping(self.chart.clip):
            draw_zero_lines(canvas, plot)
            for k, name in enumerate(("gain", "loss")):
                line = plot.pixels(np.column_stack([self.levels, self.rates[:, k]]))
                line[abs(line[:, 1] - plot.box.top) > 3 * plot.box.height] = np.nan  # at a pole
                canvas.line(line, theme.color(k), 2.8)
                labels.add_curve(name, [line])
                labels.prefer_to_avoid([line], 2)
                lines[name] = (
                    line[np.argsort(abs(np.arange(0, 500, 20) - 300)) * 20],
                    theme.color(k),
                )
        is_shown = "equilibria" in self.scene.plane.layers
        for point in frame.findings.equilibria or () if is_shown else ():
            level = self._rates(frame.system, floats([point.state]))[0, 0]
            x, y = float(plot.x(point.state[0])), float(plot.y(level))
            if self.chart.clip.holds(x, y):
                canvas.line([[x, y], [x, plot.box.bottom]], theme.field, 1.3, dash=3.5)
                symbol(canvas, x, y, symbol_of(point))
                labels.avoid(x, y)
        for name, (spots, color) in lines.items():
            labels.put_along(name, spots, [(name, color, BOLD)])
        return labels
