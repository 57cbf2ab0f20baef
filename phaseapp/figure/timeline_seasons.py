"""What periodic forcing adds to the timeline: the strobe's marks, and the periodic solutions."""

import numpy as np

from ..analysis.results import Cycle
from ..analysis.strobe import strobe_times
from ..scene.frames.frame import Frame
from ..scene.state.switches import Switch
from ..solve.arrays import Floats
from ..solve.periodicity import angles
from .canvas import Canvas
from .legend import LegendEntry
from .marks import dash_for
from .plot import Plot
from .series import Series
from .theme import Theme
from .wrapping import Wrapping

_LEAST_GAP = 0.9  # ems; closer marks would hide their curve
_MOST_LAPS = 60  # more would fill a band
_POINTS_IN_A_LAP = 80


def _shown_cycles(frame: Frame) -> list[Cycle]:
    """The periodic solutions of one forced variable, which part its trajectories."""
    scene = frame.scene
    if not (frame.system.n == 1 and scene.model.kind == "flow" and frame.is_forced):
        return []
    cycles = frame.findings.cycles or () if "cycles" in scene.plane.layers else ()
    return [cycle for cycle in cycles if scene.span < _MOST_LAPS * cycle.period]


def _style(stability: str) -> tuple[float, float, float]:
    """The width, dash and opacity. A stable cycle is wide, to show under a trajectory on it."""
    return (7, 0, 0.4) if stability == "stable" else (2.2, dash_for(stability), 1)


def draw_cycles(canvas: Canvas, plot: Plot, frame: Frame, series: Series) -> list[Floats]:
    """Draws the periodic solutions over the whole span, and returns their lines."""
    lines, span, turns = [], frame.scene.span, angles(frame.system)
    for cycle in _shown_cycles(frame) if series.quantity is None else ():
        times = np.linspace(0, span, 400 + int(_POINTS_IN_A_LAP * span / cycle.period))
        levels = cycle.at(times)[:, 0]
        levels = np.unwrap(levels, period=turns[0]) if turns else levels
        line = Wrapping.of(plot, turns).line(plot.pixels(np.column_stack([times, levels])), True)
        width, dash, opacity = _style(cycle.stability)
        canvas.line(line, canvas.theme.cycle, width, opacity, dash)
        lines.append(line)
    return lines


def cycles_legend(frame: Frame, theme: Theme) -> list[LegendEntry]:
    return [
        LegendEntry(f"{kind} cycle", "line", theme.cycle, *_style(kind), Switch("layer", "cycles"))
        for kind in sorted({cycle.stability for cycle in _shown_cycles(frame)})
    ]


def draw_strobe(canvas: Canvas, plot: Plot, frame: Frame, series: Series) -> None:
    """Draws a dot on a series' bold curve once in each period, if there is room for them."""
    period, run = frame.scene.strobe_period, frame.lead
    if not (period and run) or plot.x(period) - plot.x(0) < _LEAST_GAP * canvas.em:
        return
    times = strobe_times(period, run.t[-1])
    spots = plot.pixels(np.column_stack([times, series.at(frame, run, times)]))
    spots = Wrapping.in_time(plot, angles(frame.system), run).spots(spots)
    canvas.dots(spots, series.color(canvas.theme), 6.5)
