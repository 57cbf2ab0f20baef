"""The table of measures for each scenario."""

import math

from ...model.typeset import figure
from ...scene.text.summary import sentence
from ...scene.views.scenario_table import MeasureTable, ScenarioTableView
from ...solve.runs import Axis
from ..canvas import BOLD, PLAIN, Box, Canvas
from ..chart import Chart, bare_chart
from ..plot import Plot
from .view_chart import Point, ViewChart

_ROW, _LEAST_ROW, _GAP, _LEAST_COLUMN = 1.9, 1.2, 1.2, 4.0  # ems
_MARKS = "*†‡§¶#"
_HINT = "Press G to keep this setting as a scenario, then change it."


class ScenarioTableChart(ViewChart[ScenarioTableView, MeasureTable]):
    """A row for each scenario and each of several values, and the scene's own in bold."""

    kind = ScenarioTableView
    help = "Right-click to copy the table, or to name the scenarios."

    def lay_out(self, area: Box) -> Chart:
        doubts = dict.fromkeys(item.doubt for _, row in self.content.rows for item in row)
        self.marks = {
            doubt: _MARKS[k % len(_MARKS)] for k, doubt in enumerate(filter(None, doubts))
        }
        self.notes = [f"{mark} {sentence(doubt)}" for doubt, mark in self.marks.items()]
        return bare_chart(area, Plot(area, Axis(0, 0, 1), Axis(1, 0, 1)))

    def cursor_at(self, place: Point) -> str:
        return ""

    def draw(self, canvas: Canvas) -> None:
        (theme, em), (headings, rows) = canvas.look, self.content
        box = self.chart.content.grown(-0.7 * em)
        note = " ".join(self.notes) or (_HINT if len(rows) == 1 else "")
        names = max(canvas.width_of(name, BOLD) for name, _ in rows)
        wanted = [max(canvas.width_of(text), _LEAST_COLUMN * em) + _GAP * em for text in headings]
        names = min(names, max(box.width - sum(wanted), 0.4 * box.width))
        widths = [w * min((box.width - names) / sum(wanted), 1.4) for w in wanted]
        edges = [box.left + names + sum(widths[: k + 1]) for k in range(len(widths))]
        rule = box.top + (1.6 if widths[0] >= wanted[0] else 2.8) * em
        for text, edge, width in zip(headings, edges, widths, strict=True):
            self._draw_heading(canvas, text, edge, width - em / 2, rule)
        canvas.line([[box.left, rule], [edges[-1], rule]], theme.muted, 1)
        room = box.bottom - rule - (canvas.height_of(note, box.width) if note else 0)
        count = max(int(room / (_LEAST_ROW * em)), 2)
        if len(rows) > count:
            rows = (*rows[: count - 2], (f"{len(rows) - count + 2} more", ()), rows[-1])
        height = min(_ROW * em, max(room / len(rows), _LEAST_ROW * em))
        for k, (name, row) in enumerate(rows):
            y, style = rule + (k + 0.6) * height, BOLD if k == len(rows) - 1 else PLAIN
            canvas.text(box.left, y, canvas.elided(name, names, style), theme.ink, style)
            for (value, doubt), edge in zip(row, edges, strict=False):
                text = "none" if math.isnan(value) else figure(value)
                canvas.text(edge, y, text, theme.muted if doubt else theme.ink, style, 1)
                canvas.text(edge, y, self.marks.get(doubt, ""), theme.warning)
        canvas.paragraph(box._replace(top=rule + (len(rows) + 0.25) * height), note, theme.muted)

    def _draw_heading(
        self, canvas: Canvas, text: str, edge: float, room: float, rule: float
    ) -> None:
        """Draws a heading above the rule, on two lines if it has no room on one."""
        words = text.split()
        cuts = range(len(words), 0, -1)
        cut = next((k for k in cuts if canvas.width_of(" ".join(words[:k])) <= room + 1), 1)
        lines = [*filter(None, (" ".join(words[:cut]), " ".join(words[cut:])))]
        for k, line in enumerate(reversed(lines)):
            y = rule - (0.85 + 1.2 * k) * canvas.em
            canvas.text(edge, y, canvas.elided(line, room), canvas.theme.muted, align=1)
