"""The outcome curve, and the bars of its elasticities beside it."""

import math
from dataclasses import replace

import numpy as np

from ...analysis.what_if.curves import OutcomeCurve
from ...analysis.what_if.measures import BLOWS_UP, Reading, measurable
from ...model.names import listed, pretty
from ...model.typeset import figure
from ...scene.state.part import is_showable
from ...scene.state.scene import Scene
from ...scene.state.what_if import experiment_of, with_input
from ...scene.text.summary import sentence
from ...scene.views.outcome_curve import CurveResult, OutcomeCurveView
from ...solve.arrays import stretches
from ...solve.runs import Axis
from ..canvas import BOLD, ITALIC, PLAIN, Box, Canvas, joined
from ..chart import Chart, Title, draw_zero_lines, lay_out_chart
from ..colors import color_of
from ..labels import Labels
from ..marks import DASH, diamonds
from ..plot import Plot
from .bifurcations import fitting_notes
from .view_chart import Point, ViewChart

_BARS_WIDTH, _BARS_SHARE = 13.0, 0.34  # in ems, and of the view, at most
_GAP, _ROW, _LEAST_ROW = 1.6, 1.7, 1.15  # ems
_HEADROOM = 0.14  # of the curve's height
_NEGLIGIBLE = 0.005  # an elasticity that rounds to 0.00


def _vertical_axis(curve: OutcomeCurve) -> Axis:
    """An axis that holds 0 and the curve, but not the last few runs before a blow-up."""
    is_known = abs(curve.values) < 1e90
    if BLOWS_UP in curve.doubts and is_known.any():
        evenly = np.interp(
            np.linspace(curve.inputs[0], curve.inputs[-1], 200), curve.inputs, curve.values
        )
        usual = abs(evenly[np.isfinite(evenly)])
        is_known &= abs(curve.values) <= (3 * np.quantile(usual, 0.95) if len(usual) else np.inf)
    known = curve.values[is_known]
    low, high = float(known.min(initial=0)), float(known.max(initial=0))
    low = 0.0 if low > -1e-6 * high else low  # the solver's error
    room = _HEADROOM * (high - low)
    ends = low - room * (low < 0), high + room
    return Axis(1, *(ends if is_showable(*ends) else (0, 1)))


def _slope_text(value: float) -> str:
    if math.isnan(value):
        return "none"
    if abs(value) < _NEGLIGIBLE:
        return "0"
    return (f"{value:+.2f}" if abs(value) < 100 else f"{value:+.3g}").replace("-", "−")


class OutcomeCurveChart(ViewChart[OutcomeCurveView, CurveResult]):
    """A measure against one input, with the present setting as a dot."""

    kind = OutcomeCurveView
    help = "Drag the dot to change the setting.\nClick a bar to put its parameter on the axis."

    def lay_out(self, area: Box) -> Chart:
        (theme, em), model = self.look, self.scene.model
        self.work = work = self.view.work(self.scene)
        names, title = measurable(model), work.measure.title(model)
        is_quantity = work.measure.kind != "readout" and work.measure.name in names
        self.color = (
            color_of(theme, model, names.index(work.measure.name)) if is_quantity else theme.cycle
        )
        self.slopes = sorted(
            self.content.present.elasticities.items(),
            key=lambda item: 1 if math.isnan(item[1].value) else -round(abs(item[1].value), 4),
        )
        self.notes = [*map(sentence, self._notes(title))]
        symbol, info = work.experiment.title_of(work.input), model.parameter_info.get(work.input)
        across = Title(info.meaning, symbol, info.unit) if info else Title(symbol)
        width = min(_BARS_WIDTH * em, _BARS_SHARE * area.width) if self.slopes else 0
        chart = lay_out_chart(
            area,
            em,
            (work.axis, across),
            (_vertical_axis(self.content.curve), Title(title, color=self.color)),
            note=fitting_notes(self.notes, area, em),
            room_beside=width,
        )
        box = chart.plot.box
        self.bars = Box(
            box.right + _GAP * em, box.top - em / 2, box.right + width, box.bottom + em / 2
        )
        return chart

    def _notes(self, title: str) -> list[str]:
        curve, (reading, elasticities) = self.content
        notes = []
        for doubt in filter(None, dict.fromkeys(curve.doubts)):
            is_drawn = math.isfinite(curve.values[curve.doubts.index(doubt)])
            notes.append(f"{'dashed' if is_drawn else 'blank'} where {doubt}")
        if reading.doubt:
            state = "there is no value" if math.isnan(reading.value) else "the value is not final"
            return [f"here {state}: {reading.doubt}", *notes]
        if self.slopes:
            name = self.work.input if self.work.input in elasticities else self.slopes[0][0]
            notes.insert(0, self._meaning(name, elasticities[name], title))
        for doubt in filter(None, dict.fromkeys(slope.doubt for _, slope in self.slopes)):
            names = [pretty(n) for n, slope in self.slopes if slope.doubt == doubt]
            notes.append(f"no elasticity to {listed(names, 'or')}: {doubt}")
        return [*filter(None, notes)]

    def _meaning(self, name: str, slope: Reading, title: str) -> str:
        """An elasticity as a sentence, if it exists."""
        if slope.doubt:
            return ""
        subject = title if self.work.measure.kind == "readout" else f"the {title}"
        more, value = f"1% more {pretty(name)}", self.content.present.reading.value
        if self.scene.values[name] < 0:
            more = f"a 1% more negative {pretty(name)}"
        if abs(slope.value) < _NEGLIGIBLE:
            return f"{more} hardly changes {subject}"
        verb = "raises" if slope.value * value > 0 else "lowers"
        return f"{more} {verb} {subject} by {figure(abs(slope.value), 2)}%"

    def draw(self, canvas: Canvas) -> Labels:
        curve, plot, theme = self.content.curve, self.chart.plot, canvas.theme
        labels = Labels(canvas, self.chart.clip)
        points = plot.pixels(np.column_stack([curve.inputs, curve.values]))
        is_final = np.array([not doubt for doubt in curve.doubts])
        is_solid = is_final[:-1] & is_final[1:]
        with canvas.clipping(self.chart.clip):
            draw_zero_lines(canvas, plot)
            for flags, width, dash in ((is_solid, 2.8, 0.0), (~is_solid, 1.8, DASH)):
                lines = [points[p.start : p.stop + 1] for p in stretches(flags & curve.is_joined)]
                canvas.line(joined(lines), self.color, width, dash=dash)
                labels.prefer_to_avoid(lines, 3)
            if (is_alone := curve.lone_points).any():
                canvas.dots(points[is_alone], self.color, 2.8)
        experiment, name = self.work.experiment, self.work.input
        symbol = "" if experiment.intervention_of(name) else f"{experiment.title_of(name)} = "
        for word, k in curve.extremes().items():
            x, y = points[k].tolist()
            diamonds(canvas, points[[k]], theme.ink, 5)
            labels.avoid(x, y, 0.35)
            where = f"at {symbol}{figure(curve.inputs[k], 3)}"
            first = f"{word} {figure(curve.values[k], 3)}", theme.ink, BOLD
            labels.put(x, y, [first, (where, theme.muted, PLAIN)], word, leads=2)
        if self.slopes:
            self._draw_bars(canvas)
        return labels

    def _rows(self) -> list[tuple[str, float, Box]]:
        """The bars that have room under their heading, the longest first."""
        box, em = self.bars, self.look.em
        room = max(int(box.height / (_LEAST_ROW * em)) - 1, 1)
        shown = self.slopes if len(self.slopes) <= room else self.slopes[: max(room - 1, 1)]
        height = min(_ROW * em, box.height / (1 + min(len(self.slopes), room)))
        return [
            (
                name,
                slope.value,
                box._replace(top=box.top + k * height, bottom=box.top + (k + 1) * height),
            )
            for k, (name, slope) in enumerate(shown, 1)
        ]

    def _draw_bars(self, canvas: Canvas) -> None:
        (theme, em), box, rows = canvas.look, self.bars, self._rows()
        height = rows[0][2].height
        canvas.text(box.left, box.top + height / 2, "Elasticity", theme.muted)
        names = min(max(canvas.width_of(pretty(row[0]), ITALIC) for row in rows), 0.3 * box.width)
        left = box.left + names + 0.5 * em
        right = box.right - max(canvas.width_of(_slope_text(row[1])) for row in rows) - 0.4 * em
        values = [0.0, *(value for _, value, _ in rows if math.isfinite(value))]
        unit = max(right - left, 1) / max(max(values) - min(values), 10 * _NEGLIGIBLE)
        zero = left - min(values) * unit
        for name, value, row in rows:
            y, color = row.top + height / 2, theme.accent if name == self.work.input else theme.run
            text = canvas.elided(pretty(name), names, ITALIC)
            canvas.text(box.left, y, text, theme.ink, ITALIC)
            if math.isfinite(value):
                a, b = sorted((zero, zero + value * unit))
                canvas.plate(Box(a, y - 0.36 * em, b, y + 0.36 * em), color, radius=0.1)
            canvas.text(box.right, y, _slope_text(value), theme.muted, align=1)
        canvas.line([[zero, rows[0][2].top], [zero, rows[-1][2].bottom]], theme.muted, 1)
        if rest := len(self.slopes) - len(rows):
            canvas.text(box.left, rows[-1][2].bottom + height / 2, f"{rest} more", theme.muted)

    def outdated_part(self, scene: Scene) -> Box | None:
        is_same_curve = self.view.work(scene).of_curve == self.work.of_curve
        return self.bars.grown(self.look.em / 4) if is_same_curve else None

    def draw_present(self, canvas: Canvas, plot: Plot, scene: Scene, time: float | None) -> None:
        experiment, theme = experiment_of(scene), canvas.theme
        place = experiment.inputs.get(self.work.input, math.nan)
        is_exact = experiment == self.work.experiment
        value = self.content.present.reading.value if is_exact else self.content.curve.at(place)
        x, y = float(plot.x(place)), float(plot.y(value))
        if self.chart.clip.holds(x, plot.box.top):
            canvas.line([[x, plot.box.top], [x, plot.box.bottom]], theme.accent, 1.4, 0.45)
        if self.chart.clip.holds(x, y):
            canvas.disc(x, y, 7, theme.accent, theme.paper, 2)

    def _bar_at(self, place: Point) -> str:
        rows = self._rows() if self.slopes else []
        return next((name for name, _, box in rows if box.holds(*place)), "")

    def cursor_at(self, place: Point) -> str:
        return "point" if self._bar_at(place) else "move" if self.chart.clip.holds(*place) else ""

    def dragged(self, scene: Scene, plot: Plot, origin: Point, place: Point) -> Scene:
        if not self.chart.clip.holds(*origin) or self.view.work(scene).input != self.work.input:
            return scene
        return with_input(scene, self.work.input, plot.across.round_value(plot.shares(*place)[0]))

    def clicked(self, scene: Scene, plot: Plot, place: Point) -> Scene:
        if (name := self._bar_at(place)) and name != self.view.input:
            return scene.with_view(replace(self.view, input=name, horizontal=None))
        return self.dragged(scene, plot, place, place)
