"""The compartment diagram, with boxes filled and arrows as wide as they are at the time cursor."""

from collections.abc import Mapping
from dataclasses import replace
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from PySide6.QtCore import QRectF

from ...analysis.compartment_grid import grid_cells
from ...model.assumptions import Answer
from ...model.flows import flows_of
from ...model.model import Model
from ...model.names import pretty
from ...model.typeset import figure, name_latex, to_latex
from ...scene.frames.frame import Frame
from ...scene.state.scene import Scene
from ...scene.text.typesetting import Formula, formula_of
from ...scene.views.compartments import CompartmentsView
from ...solve.arrays import Floats, floats
from ...solve.derived import along
from ...solve.runs import Axis
from ..arrow_routes import label_boxes, routes
from ..canvas import Box, Canvas, Style, text_width
from ..chart import Chart, bare_chart
from ..colors import color_of
from ..plot import Plot
from .view_chart import Point, ViewChart

# In ems of the diagram, whose em is fitted to the view:
_BOX_WIDTH, _BOX_HEIGHT, _WORD_HEIGHT = 3.8, 2.9, 0.9
_LEAST_GAP, _ROW_GAP, _STUB, _ARC = 3.0, 3.8, 2.9, 3.6
_RIM = 0.6  # a drag that begins this near a box's edge draws an arrow
_SYMBOL_SIZE, _WORD_SIZE = 1.4, 0.78
_LARGEST_EM, _MOST_SPREAD = 2.2, 1.6  # times the text's em; times the gaps that are needed
_THINNEST, _WIDEST = 0.09, 0.55  # of an arrow
_MOMENTS = 500  # at which the flows are known


class Layout(NamedTuple):
    """The places of a compartment diagram's boxes, arrows and labels.

    Arrows and labels are in the order of the model's flows.
    """

    em: float
    boxes: dict[str, Box]
    arrows: list[Floats]
    labels: list[tuple[Box, Formula]]


def _rate_formulas(model: Model) -> list[Formula]:
    found = (formula_of(to_latex(flow.rate)) for flow in flows_of(model.equations))
    return [formula for formula in found if formula]


def _grid_boxes(model: Model, area: Box, text_em: int) -> tuple[float, dict[str, Box]]:
    """The em at which the whole diagram fits, and each box at its place on the grid."""
    cells = {name: cell for group in grid_cells(model) for name, cell in group.items()}
    flows, formulas = flows_of(model.equations), _rate_formulas(model)
    words = [info.label for info in model.variable_info.values()]
    texts = [(_WORD_SIZE, word) for word in words] + [
        (_SYMBOL_SIZE, pretty(name)) for name in cells
    ]
    width = max(_BOX_WIDTH, *(size * text_width(text, 100) / 100 + 0.7 for size, text in texts))
    height = _BOX_HEIGHT + _WORD_HEIGHT * any(words)
    columns, rows = np.max([*cells.values()], axis=0) + 1
    gaps, margins = np.full(columns - 1, _LEAST_GAP), floats([0.3, 0.3, 0.3, 0.3])
    for (source, target, _), formula in zip(flows, formulas, strict=True):
        (x, y), (to_x, to_y) = cells[source or target or ""], cells[target or source or ""]
        tall = formula.above + formula.below
        if not source:  # from the left if it can, and otherwise from above
            side = 1 if x else 0
            margins[side] = max(
                margins[side], _STUB * (y == 0) if x else max(_STUB, formula.width + 0.8)
            )
        elif not target:
            margins[3] = max(margins[3], _STUB * (y == rows - 1))
            margins[2] = max(margins[2], (formula.width + 0.7 - width / 2) * (x == columns - 1))
        elif to_x == x + 1:
            gaps[x] = max(gaps[x], formula.width + 1.5)
            margins[1] = max(margins[1], (tall + 0.7 - height / 2) * (y == to_y == 0))
        elif y == to_y:
            side = 3 if y == rows - 1 > 0 else 1
            margins[side] = max(margins[side], _ARC - height / 2 + tall + 0.6)
    needed = floats([columns * width + gaps.sum(), rows * height + (rows - 1) * _ROW_GAP])
    needed += margins[:2] + margins[2:]
    em = min(area.width / needed[0], area.height / needed[1], _LARGEST_EM * text_em)
    spare = area.width / em - needed[0]
    spread = min(spare, (_MOST_SPREAD - 1) * gaps.sum())
    lefts = np.r_[0, np.cumsum(gaps * (1 + spread / (gaps.sum() or 1)) + width)]
    lefts = area.left + em * (lefts + margins[0] + (spare - spread) / 2)
    top = area.top + em * margins[1] + (area.height - em * needed[1]) / 2
    corners = {
        name: (lefts[x], top + em * y * (height + _ROW_GAP)) for name, (x, y) in cells.items()
    }
    return em, {
        name: Box(x, y, x + em * width, y + em * height) for name, (x, y) in corners.items()
    }


@lru_cache(maxsize=4)
def lay_out_compartments(
    model: Model, area: Box, text_em: int, places: tuple[tuple[str, tuple[float, ...]], ...] = ()
) -> Layout:
    """The diagram in an area, with some boxes moved to the user's places."""
    em, boxes = _grid_boxes(model, area, text_em)
    for name, (x, y) in places:
        own = boxes[name]
        left = area.left + x * (area.width - own.width)
        top = area.top + y * (area.height - own.height)
        boxes[name] = Box(left, top, left + own.width, top + own.height)
    arrows = routes([flow[:2] for flow in flows_of(model.equations)], boxes, area, em)
    formulas = _rate_formulas(model)
    sizes = [(em * formula.width, em * (formula.above + formula.below)) for formula in formulas]
    labels = label_boxes(arrows, sizes, [*boxes.values()], area, em)
    return Layout(em, boxes, arrows, [*zip(labels, formulas, strict=True)])


def _draw_arrow(canvas: Canvas, line: Floats, color: str, width: float, em: float) -> None:
    """Draws an arrow along a polyline. Its head grows with its width, which is in pixels."""
    size = 0.5 * em + 1.1 * width
    to_tail, to_head = (np.linalg.norm(line - end, axis=1) for end in line[[0, -1]])
    shaft = line[(to_head > size) & (to_tail >= width / 2)]  # its round cap reaches further
    way = line[-1] - (shaft[-1] if len(shaft) else line[0])
    way = size * way / (np.linalg.norm(way) or 1)
    base, side = line[-1] - way, 0.5 * floats([way[1], -way[0]])
    canvas.line(np.vstack([shaft, base]), color, width / canvas.point)
    canvas.shapes(floats([[line[-1], base + side, base - side]]), color)


class CompartmentsChart(ViewChart[CompartmentsView, Frame]):
    """A box for each variable, and an arrow with its rate for each flow."""

    kind = CompartmentsView
    help = (
        "Drag a box by its middle to move it.\n"
        "Drag from its edge to another box, or to empty space, to add a flow."
    )

    def lay_out(self, area: Box) -> Chart:
        model, places = self.scene.model, tuple(self.view.places.items())
        self.area = area.grown(-0.5 * self.look.em)
        self.layout = lay_out_compartments(model, self.area, self.look.em, places)
        self._times, self._states, self._flows = self._history()
        return bare_chart(area, Plot(area, Axis(0, 0, 1), Axis(1, 0, 1)))

    def _history(self) -> tuple[Floats, Floats, Floats]:
        """Times, with a row of states and a row of flows for each. Empty with no trajectory."""
        frame, rates = self.content, [flow.rate for flow in flows_of(self.scene.model.equations)]
        if not (run := frame.lead) or "trajectories" not in self.scene.plane.layers:
            return np.empty(0), np.empty((0, frame.system.n)), np.empty((0, len(rates)))
        times = np.linspace(0, run.t[-1], _MOMENTS)
        return (
            times,
            run.at(times),
            np.nan_to_num(along(frame.system, run, rates, times), posinf=0, neginf=0),
        )

    def _color(self, name: str) -> str:
        model = self.scene.model
        return color_of(self.look.theme, model, model.variables.index(name))

    def _write(
        self, canvas: Canvas, box: Box, y: float, text: str, color: str, style: Style
    ) -> None:
        """Writes a line in the middle of a box, y ems below its top, in the diagram's own size."""
        scaled = style._replace(size=style.size * self.layout.em / canvas.em)
        canvas.text(
            (box.left + box.right) / 2, box.top + y * self.layout.em, text, color, scaled, 0.5
        )

    def draw(self, canvas: Canvas) -> None:
        theme, em = canvas.theme, self.layout.em
        for name, box in self.layout.boxes.items():
            radius = 0.35 * em / canvas.em
            canvas.plate(box.grown(0.12 * em), self._color(name), radius=1.3 * radius)
            canvas.plate(box, theme.paper, radius=radius)
            word = self.scene.model.variable_info[name].label
            if symbol := formula_of(name_latex(name)):
                size = _SYMBOL_SIZE * em
                left, top = box.left + (box.width - size * symbol.width) / 2, box.top + 1.35 * em
                height = size * (symbol.above + symbol.below)
                canvas.drawing(
                    symbol.svg, QRectF(left, top - size * symbol.above, size * symbol.width, height)
                )
            self._write(canvas, box, 2.1, word, theme.ink, Style(_WORD_SIZE))
        for box, formula in self.layout.labels:
            canvas.drawing(formula.svg, QRectF(box.rect))

    def draw_present(self, canvas: Canvas, plot: Plot, scene: Scene, time: float | None) -> None:
        model, em = self.scene.model, self.layout.em
        flows = flows_of(model.equations)
        shares = np.full(len(flows), 0.1)
        if len(self._times):
            moment = time or 0.0
            state, rates = (
                floats([np.interp(moment, self._times, column) for column in table.T])
                for table in (self._states, self._flows)
            )
            shares = abs(rates) / (abs(self._flows).max() or 1)
            self._fill_boxes(canvas, dict(zip(model.variables, state.tolist(), strict=True)))
        for flow, line, share in zip(flows, self.layout.arrows, shares.tolist(), strict=True):
            color = canvas.theme.ink if flow.source and flow.target else canvas.theme.muted
            _draw_arrow(canvas, line, color, em * (_THINNEST + share * (_WIDEST - _THINNEST)), em)

    def _fill_boxes(self, canvas: Canvas, state: Mapping[str, float]) -> None:
        """Fills each box to its share of its population, and writes its number."""
        em = self.layout.em
        for group in grid_cells(self.scene.model):
            total = sum(abs(state[name]) for name in group)
            for name in group:
                box, share = self.layout.boxes[name], max(state[name], 0) / (total or 1)
                if share > 0:
                    with canvas.clipping(box._replace(top=box.bottom - share * box.height)):
                        canvas.plate(box, self._color(name), 0.3, 0.35 * em / canvas.em)
                value = figure(state[name], 3)
                self._write(
                    canvas, box, box.height / em - 0.65, value, canvas.theme.ink, Style(0.85)
                )

    def _box_at(self, place: Point, margin: float = 0.0) -> str:
        boxes = self.layout.boxes.items()
        return next(
            (name for name, box in boxes if box.grown(margin * self.layout.em).holds(*place)), ""
        )

    def cursor_at(self, place: Point) -> str:
        return (
            "move" if self._box_at(place, -_RIM) else "cross" if self._box_at(place, _RIM) else ""
        )

    def dragged(self, scene: Scene, plot: Plot, origin: Point, place: Point) -> Scene:
        if not (name := self._box_at(origin, -_RIM)):
            return scene
        box, area = self.layout.boxes[name], self.area
        x = (box.left + place[0] - origin[0] - area.left) / (area.width - box.width)
        y = (box.top + place[1] - origin[1] - area.top) / (area.height - box.height)
        shares = tuple(np.clip([x, y], 0, 1).round(3).tolist())
        return scene.with_view(replace(self.view, places={**self.view.places, name: shares}))

    def draw_drag(self, canvas: Canvas, origin: Point, place: Point) -> None:
        if self.cursor_at(origin) == "cross":
            line = np.linspace(origin, place, 25)
            _draw_arrow(canvas, line, canvas.theme.accent, 0.2 * self.layout.em, self.layout.em)

    def dropped(self, origin: Point, place: Point) -> Answer | None:
        """An arrow to add. A box that is dropped on another one asks for an arrow too."""
        source, target = self._box_at(origin, _RIM), self._box_at(place, _RIM)
        is_move = self.cursor_at(origin) == "move" and not self._box_at(place)
        if not source or source == target or is_move:
            return None
        return Answer("", f"{source} -> {target}: ".replace(" :", ":"))
