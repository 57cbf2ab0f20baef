"""Derived quantities against a variable, as small pictures in the inspector."""

import numpy as np

from ..model.expr import without_delays
from ..model.model import Quantity
from ..model.names import pretty
from ..scene.frames.frame import Frame
from ..scene.state.part import is_showable
from ..solve.runs import Axis
from .canvas import Box, Canvas
from .chart import Title, draw_surround, draw_zero_lines, lay_out_chart
from .colors import color_of

_CURVE = 11.0  # ems


def _plotted(frame: Frame) -> list[Quantity]:
    return [quantity for quantity in frame.scene.model.derived if quantity.against][:2]


def curves_height(frame: Frame) -> float:
    return _CURVE * len(_plotted(frame))


def draw_curves(canvas: Canvas, area: Box, frame: Frame) -> None:
    """Draws derived quantities against a variable, such as a predator's intake against its prey."""
    scene, em = frame.scene, canvas.em
    for k, quantity in enumerate(_plotted(frame)):
        across = scene.axis(quantity.against)
        states = np.tile(
            scene.state(scene.trajectory) if scene.trajectory else frame.system.scale / 2, (200, 1)
        )
        states[:, across.source] = across.value(np.linspace(0, 1, 200))
        heights = frame.system.table(without_delays([quantity.formula]), states, frame.time)[:, 0]
        finite = heights[abs(heights) < 1e90]
        ends = 1.15 * float(finite.min(initial=0)), 1.15 * float(finite.max(initial=0))
        color = color_of(
            canvas.theme, scene.model, frame.system.n + scene.model.derived.index(quantity)
        )
        top = area.top + k * _CURVE * em
        name = canvas.elided(quantity.label or pretty(quantity.name), area.width - em)
        canvas.text(area.left + 0.3 * em, top + 0.8 * em, name, color)
        title = Title.of(
            scene.model.variable_info[quantity.against],
            color_of(canvas.theme, scene.model, across.source),
        )
        box = Box(area.left - 1.4 * em, top + 1.3 * em, area.right, top + _CURVE * em)
        up = Axis(0, *(ends if is_showable(*ends) else (0, 1)))
        chart = lay_out_chart(box, em, (across, title), (up, Title("")))
        plot = chart.plot
        draw_surround(canvas, chart)
        with canvas.clipping(chart.clip):
            draw_zero_lines(canvas, plot)
            canvas.line(
                plot.pixels(np.column_stack([states[:, across.source], heights])), color, 2.4
            )
