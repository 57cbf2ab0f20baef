"""The bifurcation diagram."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ...analysis.bifurcations.diagram import Bifurcation, Diagram
from ...analysis.results import Stability
from ...model.names import pretty
from ...model.typeset import figure
from ...scene.state.scene import Scene
from ...scene.text.summary import sentence
from ...scene.views.bifurcations import BifurcationView, Sweep
from ...solve.arrays import Floats
from ...solve.runs import Axis
from ..canvas import BOLD, PLAIN, Box, Canvas, joined, separate, text_height
from ..chart import Chart, Title, draw_zero_lines, lay_out_chart
from ..colors import color_of
from ..labels import Labels
from ..legend import LegendEntry
from ..marks import DASH, Arrowheads, dash_for, diamonds
from ..plot import Plot
from ..theme import Look, Theme
from .view_chart import ViewChart

_MOST_NAMED, _MOST_INK = 5, 22
_MOST_SWINGS = 12  # heights of the plot that a ramp may travel and still be drawn in full color
_NOTES_SHARE = 0.25  # of the height, at most, unless one note needs more


class DiagramLayout(NamedTuple):
    """The layout of a bifurcation diagram: its chart, its marked points and its notes."""

    chart: Chart
    marks: list[tuple[Bifurcation, float, float]]  # those that are drawn, with their places
    notes: list[str]


def diagram_axes(scene: Scene, spec: BifurcationView) -> tuple[Axis, Axis]:
    model = scene.model
    may_be_log = model.kind != "map"  # its orbit diagram is binned evenly
    log_across = model.parameter_info[spec.parameter].is_log_from(spec.horizontal[0]) and may_be_log
    log_up = spec.variable in scene.plane.log and spec.vertical[0] > 0 and may_be_log
    return Axis(0, *spec.horizontal, log_across), Axis(
        model.variables.index(spec.variable), *spec.vertical, log_up
    )


def _other_stabilities(diagram: Diagram) -> list[Stability]:
    return sorted({branch.stability for branch in diagram.branches} - {"stable", "unstable"})


def _ramp_colors(theme: Theme, taken: str) -> list[str]:
    """The colors of the way up and the way back, which differ from that of the branches."""
    return [color for color in (*theme.series[1:3], theme.series[3]) if color != taken][:2]


def _draw_ramp(canvas: Canvas, labels: Labels, plot: Plot, diagram: Diagram, taken: str) -> None:
    arrows = Arrowheads(canvas, plot.box)
    for way, color in zip(diagram.ramp, _ramp_colors(canvas.theme, taken), strict=False):
        if len(way) > 1:
            line = plot.pixels(way[:, [0, 1 + plot.up.source]])
            if np.nansum(abs(np.diff(line[:, 1]))) > _MOST_SWINGS * plot.box.height:
                canvas.line(line, color, 1, 0.2)  # an oscillation, which would hide the branches
                continue
            canvas.line(line, color, 1.8, 0.9)
            # Arrowheads look only at a line's first points, so they get a thinned one.
            arrows.along([line[:: 1 + len(line) // 300]], color, 1.15, 4)
            labels.prefer_to_avoid([line], 1)


def _legend(diagram: Diagram, color: str, theme: Theme, is_map: bool) -> Iterator[LegendEntry]:
    has_only_cycles = {branch.kind for branch in diagram.branches} == {"cycle"}
    ink = theme.cycle if has_only_cycles else color
    yield LegendEntry("stable", "line", ink, 2.8)
    yield LegendEntry("unstable", "line", ink, 1.8, DASH)
    if diagram.strobed is not None and len(diagram.strobed):
        yield LegendEntry("other runs", "dot", theme.muted)
    for text, shade in (
        zip(("ramp up", "and back"), _ramp_colors(theme, color), strict=True)
        if diagram.ramp
        else ()
    ):
        yield LegendEntry(text, "line", shade, 1.8)
    if dotted := _other_stabilities(diagram):
        yield LegendEntry(" or ".join(dotted), "line", ink, 1.8, dash_for(dotted[0]))
    if cycles := [branch for branch in diagram.branches if branch.kind == "cycle"]:
        shown = "" if is_map else " max, min" if cycles[0].points is None else ", once a period"
        yield LegendEntry(f"cycle{shown}", "line", theme.cycle, 2.8)
    if is_map:
        yield LegendEntry("late generations", "area", theme.ink, opacity=0.7)


def lay_out_diagram(
    area: Box, look: Look, scene: Scene, spec: BifurcationView, diagram: Diagram
) -> DiagramLayout:
    (theme, em), model, (across, up) = look, scene.model, diagram_axes(scene, spec)
    color, info, is_map = (
        color_of(theme, model, up.source),
        model.parameter_info[spec.parameter],
        model.kind == "map",
    )
    notes = [sentence(warning) for warning in diagram.warnings]
    if not (notes or diagram.branches):
        notes = ["No equilibrium was found in this range."]
    chart = lay_out_chart(
        area,
        em,
        (across, Title(info.meaning, pretty(info.name))),
        (up, Title.of(model.variable_info[spec.variable], color)),
        legend=list(_legend(diagram, color, theme, is_map)),
        legend_rows=1,
        note=fitting_notes(notes, area, em),
    )
    marks: list[tuple[Bifurcation, float, float]] = []
    for mark in diagram.bifurcations:
        x, y = float(chart.plot.x(mark.value)), float(chart.plot.y(mark.drawn_state[up.source]))
        # A cascade of doublings is marked only as far as the eye can part it.
        rivals = [at for other, at, _ in marks if is_map or other.type == mark.type]
        is_crowded = (is_map and len(rivals) >= 3) or any(abs(x - at) < 2.5 * em for at in rivals)
        if chart.clip.holds(x, y) and not (
            is_crowded and (is_map or mark.type == "period-doubling")
        ):
            marks.append((mark, x, y))
    return DiagramLayout(chart, marks, notes)


def draw_diagram(
    canvas: Canvas, layout: DiagramLayout, sweep: Sweep, spec: BifurcationView, diagram: Diagram
) -> Labels:
    """Draws a bifurcation diagram's content, and returns its labels with their places."""
    plot, theme, i = layout.chart.plot, canvas.theme, layout.chart.plot.up.source
    labels = Labels(canvas, layout.chart.clip)
    with canvas.clipping(layout.chart.clip):
        draw_zero_lines(canvas, plot)
        if sweep.model.kind == "map" and not sweep.model.depends_on_time:
            few, many = _orbit_diagram(plot, sweep, spec)
            canvas.line(many, theme.ink, 1 / canvas.point, 0.7)
            canvas.line(few, theme.ink, 1.9)
            labels.prefer_to_avoid([part[:: 3 * (len(part) // 900) + 1] for part in (few, many)], 3)
        if diagram.strobed is not None:
            spots = plot.pixels(diagram.strobed[:, [0, 1 + i]])
            spots = np.unique(np.round(2 * spots[plot.box.holds(*spots.T)]), axis=0) / 2
            canvas.dots(spots, theme.ink, 1.8, 0.6)
            labels.prefer_to_avoid([separate(part := spots[:: 1 + len(spots) // 300], part + 1)], 3)
        for kind, color in (
            ("equilibrium", color_of(theme, sweep.model, i)),
            ("cycle", theme.cycle),
        ):
            for stability in ("unstable", *_other_stabilities(diagram), "stable"):
                lines = [
                    plot.pixels(np.column_stack([branch.values, levels]))
                    for branch in diagram.branches
                    if (branch.kind, branch.stability) == (kind, stability)
                    for levels in branch.drawn_levels(i)
                ]
                lines = (
                    [*map(_smoothed, lines)]
                    if kind == "cycle" and sweep.model.kind != "map"
                    else lines
                )
                labels.prefer_to_avoid(lines, 2)
                width = 2.8 if stability == "stable" else 1.8
                canvas.line(joined(_without_twins(lines)), color, width, dash=dash_for(stability))
        _draw_ramp(canvas, labels, plot, diagram, color_of(theme, sweep.model, i))
    _annotate(canvas, labels, layout, diagram)
    return labels


def _smoothed(line: Floats) -> Floats:
    """A smooth line through a branch of cycles, which is known at only a few values.

    It is a monotone cubic, which invents no bumps.
    """
    from scipy.interpolate import PchipInterpolator  # slow to import

    gone = np.cumsum(np.hypot(*np.diff(line, axis=0, prepend=line[:1]).T) + 1e-3)
    if not gone[-1] < 1e7:
        return line
    marks = np.interp(np.arange(6 * len(line) - 5) / 6, range(len(line)), gone)
    return np.asarray(PchipInterpolator(gone, line)(marks))


def _without_twins(lines: list[Floats]) -> list[Floats]:
    """The lines, less horizontal ones that lie on another. They would fill each other's dashes."""
    kept: list[Floats] = []
    for line in sorted(lines, key=lambda line: -np.ptp(line[:, 0])):
        low, high = line.min(axis=0), line.max(axis=0)
        level = [k for k in kept if high[1] - low[1] < 0.1 and abs(k[:, 1] - low[1]).max() < 0.1]
        if not any(k[:, 0].min() - 1 <= low[0] and high[0] <= k[:, 0].max() + 1 for k in level):
            kept.append(line)
    return kept


def _orbit_diagram(plot: Plot, sweep: Sweep, view: BifurcationView) -> list[Floats]:
    """The pixels that a map visits, as two sets of vertical strokes.

    The first is of the columns with a short period, and the second of the rest.
    """
    box, found = plot.box, []
    cells = sweep.visited(view, int(box.width), int(box.height))
    is_short = cells.sum(axis=1, keepdims=True) <= 4
    for part in (cells & is_short, cells & ~is_short):
        columns, rows = np.nonzero(np.diff(part, prepend=False, append=False, axis=1))
        ends = np.column_stack([box.left + columns + 0.5, box.bottom - rows]).reshape(-1, 2, 2)
        found.append(separate(ends[:, 0] - [0, 0.49], ends[:, 1] + [0, 0.49]))
    return found


def _annotate(canvas: Canvas, labels: Labels, layout: DiagramLayout, diagram: Diagram) -> None:
    box, theme, em = layout.chart.plot.box, canvas.theme, canvas.em
    for _, x, y in layout.marks:
        labels.avoid(x, y, 0.35)
    named: set[tuple[str, str]] = set()
    for mark, x, y in layout.marks:
        value = f"{pretty(diagram.parameter)} = {figure(mark.value)}"
        lines = [(mark.name, theme.ink, BOLD), (value, theme.muted, PLAIN)]
        options = [lines]
        if mark.subtype and box.height > 12 * em:
            options.insert(0, [(mark.subtype, theme.ink, BOLD), *lines])
        # Each kind is named at least once; after that, only where a label hides nothing.
        most = _MOST_INK if mark.name in {name for name, _ in named} else math.inf
        is_due = (mark.name, value) not in named and len(named) < _MOST_NAMED
        if is_due and any(
            labels.put(x, y, option, mark, leads=2, most_ink=most) for option in options
        ):
            named.add((mark.name, value))
    spots = np.array([spot[1:] for spot in layout.marks]).reshape(-1, 2)
    diamonds(canvas, spots, theme.ink, 6 if len(spots) < 6 else 4)


def fitting_notes(notes: list[str], area: Box, em: int) -> str:
    """The text of as many notes as fit at the foot of a chart, with a count of the rest."""
    text = ""
    for count in range(len(notes), 0, -1):
        text = " ".join(notes[:count])
        if count < len(notes):
            text += f" (+{len(notes) - count} more)"
        if text_height(text, area.width - em, em) <= _NOTES_SHARE * area.height:
            break
    return text


def draw_present_value(canvas: Canvas, plot: Plot, value: float) -> None:
    x, box, em = float(plot.x(value)), plot.box, canvas.em
    if box.left - 1 <= x <= box.right + 1:
        canvas.plate(
            Box(x - canvas.point, box.top, x + canvas.point, box.bottom + em / 2),
            canvas.theme.accent,
            0.6,
            0,
        )
        canvas.fill(
            [np.array([[-0.45, -0.5], [0.45, -0.5], [0, 0.2]]) * em + [x, box.top]],
            canvas.theme.accent,
        )


class BifurcationChart(ViewChart[BifurcationView, Diagram]):
    """The branches and bifurcations along a parameter."""

    kind = BifurcationView
    help = (
        "Drag to set the parameter, or click a point.\nThe wheel zooms; a double click shows all."
    )

    def lay_out(self, area: Box) -> Chart:
        self.layout = lay_out_diagram(area, self.look, self.scene, self.view, self.content)
        self.notes = self.layout.notes
        return self.layout.chart

    def draw(self, canvas: Canvas) -> Labels:
        return draw_diagram(
            canvas, self.layout, self.view.work(self.scene), self.view, self.content
        )

    def draw_present(self, canvas: Canvas, plot: Plot, scene: Scene, time: float | None) -> None:
        draw_present_value(canvas, plot, scene.values[self.view.parameter])

    def axes(self, scene: Scene, view: BifurcationView) -> tuple[Axis, Axis]:
        return diagram_axes(scene, view)
