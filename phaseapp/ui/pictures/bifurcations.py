"""The bifurcation diagram."""

from typing import NamedTuple

import numpy as np

from ...analysis.diagram import Bifurcation, Diagram
from ...model.names import pretty
from ...model.typeset import figure
from ...scene.scene import Varied
from ...scene.summary import sentence
from ...scene.sweeps import Sweep
from ...solve.arrays import Floats
from ...solve.runs import Axis
from ..paint.canvas import BOLD, PLAIN, Box, Canvas, joined, separate
from ..paint.labels import Key, Labels, legend
from ..paint.marks import DASH, dash_for, diamonds
from ..paint.plot import Plot, Title, draw_axes


class Charted(NamedTuple):
    plot: Plot
    marks: list[tuple[Bifurcation, float, float]]


def draw_bifurcations(
    canvas: Canvas, area: Box, sweep: Sweep, varied: Varied, diagram: Diagram, log: bool
) -> Charted:
    model, theme, em = sweep.model, canvas.theme, canvas.em
    i, info = model.variables.index(varied.variable), model.parameter_info[varied.parameter]
    color, is_map = theme.color(i), model.kind == "map"
    keys = [Key("stable", "line", color, 2.8), Key("unstable", "line", color, 1.8, DASH)]
    keys += [Key("neutral", "line", color, 1.8, 3.5)] * any(
        b.stability == "neutral" for b in diagram.branches
    )
    keys += [Key("cycle max, min", "line", theme.cycle, 2.8)] * any(
        b.kind == "cycle" for b in diagram.branches
    )
    keys += [Key("late generations", "area", theme.ink, opacity=0.7)] * is_map
    titles = [
        Title(info.meaning, pretty(info.name)),
        Title.of(model.variable_info[varied.variable], color),
    ]
    across = Axis(0, *varied.across, info.log and varied.across[0] > 0 and not is_map)
    plot = draw_axes(
        canvas,
        legend(canvas, area, keys, 1),
        across,
        Axis(i, *varied.up, log and varied.up[0] > 0 and not is_map),
        titles,
    )
    room = plot.box.grown(0.3 * em)
    labels = Labels(canvas, room)
    with canvas.clipping(room):
        if is_map and not model.depends_on_time:
            strokes = _orbit_diagram(plot, sweep, varied)
            canvas.line(strokes, theme.ink, 1 / canvas.point, 0.75)
            labels.mind([strokes[:: 1 + len(strokes) // 1400]], 0.5)
        for kind, ink in (("equilibrium", color), ("cycle", theme.cycle)):
            for stability in ("unstable", "neutral", "semi-stable", "stable"):
                lines = [
                    plot.pixels(np.column_stack([branch.values, states[:, i]]))
                    for branch in diagram.branches
                    if (branch.kind, branch.stability) == (kind, stability)
                    for states in ((branch.low, branch.high) if kind == "cycle" else (branch.low,))
                ]
                labels.mind(lines, 1.2)
                canvas.line(
                    joined(_without_twins(lines)),
                    ink,
                    2.8 if stability == "stable" else 1.8,
                    dash=dash_for(stability),
                )
    spots = (
        (mark, float(plot.x(mark.value)), float(plot.y(mark.state[i])))
        for mark in diagram.bifurcations
    )
    charted = Charted(plot, [spot for spot in spots if room.holds(*spot[1:])])
    _annotate(canvas, labels, charted, diagram)
    return charted


def _without_twins(lines: list[Floats]) -> list[Floats]:
    """Level branches that lie on each other here would fill each other's dashes."""
    kept: list[Floats] = []
    for line in sorted(lines, key=lambda line: -np.ptp(line[:, 0])):
        low, high = line.min(axis=0), line.max(axis=0)
        level = [k for k in kept if high[1] - low[1] < 0.1 and abs(k[:, 1] - low[1]).max() < 0.1]
        if not any(k[:, 0].min() - 1 <= low[0] and high[0] <= k[:, 0].max() + 1 for k in level):
            kept.append(line)
    return kept


def _orbit_diagram(plot: Plot, sweep: Sweep, varied: Varied) -> Floats:
    """The visited pixels, as upright strokes."""
    box = plot.box
    cells = sweep.visited(varied, int(box.width), int(box.height))
    columns, rows = np.nonzero(np.diff(cells, prepend=False, append=False, axis=1))
    ends = np.column_stack([box.left + columns + 0.5, box.bottom - rows]).reshape(-1, 2, 2)
    return separate(ends[:, 0] - [0, 0.49], ends[:, 1] + [0, 0.49])


def _annotate(canvas: Canvas, labels: Labels, charted: Charted, diagram: Diagram) -> None:
    box, theme, em = charted.plot.box, canvas.theme, canvas.em
    for _, x, y in charted.marks:
        labels.avoid(x, y, 0.35)
    named: set[tuple[str, str]] = set()
    for mark, x, y in charted.marks:
        value = f"{pretty(diagram.parameter)} = {figure(mark.value)}"
        name, where = (mark.name, theme.ink, BOLD), (value, theme.muted, PLAIN)
        whole = [(mark.subtype, theme.ink, BOLD)] * bool(mark.subtype) + [name, where]
        if mark.name in {known for known, _ in named} and len(charted.marks) > 3:
            labels.put(x, y, [where], most_ink=12)
        elif (mark.name, value) not in named:
            options = [whole] * (box.height > 9 * em) + [[name, where], [name]]
            any(labels.put(x, y, lines, leads=1) for lines in options)
        named.add((mark.name, value))
    diamonds(canvas, np.array([spot[1:] for spot in charted.marks]).reshape(-1, 2), theme.ink, 6)
    notes = diagram.warnings or ["no equilibrium lies in this range"] * (not diagram.branches)
    if notes:
        text = " ".join(map(sentence, notes[:2]))
        height = canvas.height_of(text, box.width - em)
        place = Box(box.left + em / 2, box.top, box.right - em / 2, box.top + height)
        canvas.plate(place.grown(0.2 * em), theme.paper, 0.85)
        canvas.paragraph(place, text, theme.muted)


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
