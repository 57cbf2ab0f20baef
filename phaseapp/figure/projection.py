"""Where states fall in the main picture, for each of its four forms."""

from typing import NamedTuple

import numpy as np

from ..analysis.results import Cycle
from ..analysis.strobe import strobe_times
from ..model.names import pretty
from ..model.typeset import figure
from ..scene.state.scene import Scene, system_of
from ..solve.arrays import Floats
from ..solve.periodicity import TURN, angles
from ..solve.program import program_of
from ..solve.runs import Axis, Run
from ..solve.tolerances import ROUNDING
from .canvas import Box
from .chart import Chart, Title
from .colors import color_of
from .plot import Plot
from .theme import Theme
from .wrapping import Wrapping


class Projection(NamedTuple):
    """The conversion of states to pixels in a plane, phase line, cobweb or lagged plot."""

    plot: Plot
    diagram: str
    baseline: float  # the height of the phase line
    area: Box  # what can be clicked
    wrapping: Wrapping
    period: float | None  # of the strobe, in the cobweb of a forced flow

    @classmethod
    def of(cls, chart: Chart, scene: Scene, em: int) -> "Projection":
        kind, plot = scene.plane_kind, chart.plot
        wrapping = Wrapping.of(plot, angles(system_of(scene)))
        if kind in ("phase line", "lagged"):  # only the phase line itself goes round
            circles = (c for c in wrapping.circles if kind == "phase line" and c.column == 0)
            wrapping = Wrapping(plot, tuple(circles))
        period = scene.strobe_period if kind == "cobweb" else None
        return cls(plot, kind, chart.clip.bottom - 0.85 * em, chart.clip, wrapping, period)

    def spots(self, states: Floats) -> Floats:
        """The pixels at which states are drawn if they are at rest, as equilibria are."""
        plot = self.plot
        x = plot.x(states[:, plot.across.source])
        if self.diagram == "phase line":
            return np.column_stack([x, np.full(len(x), self.baseline)])
        return np.column_stack([x, plot.y(states[:, plot.up.source])])

    def seeds(self, scene: Scene) -> Floats:
        states = [scene.state(trajectory) for trajectory in scene.trajectories.items]
        spots = self.spots(np.array(states).reshape(-1, len(scene.model.variables)))
        return self.wrapping.spots(spots)

    def at(self, course: Run | Cycle, times: Floats) -> Floats:
        if self.period:
            times = self.period * np.floor(times / self.period + ROUNDING)
        spots = self.wrapping.spots(self.spots(course.at(times)))
        if self.diagram == "lagged":
            spots[:, 0] = self.plot.x(course.at(times - self.plot.across.lag)[:, 0])
        return spots

    def line_at(self, course: Run | Cycle, times: Floats) -> Floats:
        """A line through the places at some times, which is broken where an angle goes round."""
        if self.diagram != "plane" or not self.wrapping.circles:
            return self.at(course, times)
        return self.wrapping.line(self.spots(course.at(times)))

    def path(self, run: Run, every_turn: bool = False) -> Floats:
        """A trajectory as a line. On an angle's axis it can be repeated at every turn."""
        if self.diagram == "phase line":
            return self.spots(run.y[[0, -1]])
        if self.diagram == "cobweb":
            states = run.at(strobe_times(self.period, run.t[-1])) if self.period else run.y
            levels = states[:2000, 0].repeat(2)
            return self.wrapping.spots(self.plot.pixels(np.column_stack([levels[:-1], levels[1:]])))
        return self.wrapping.trace(run, every_turn)

    def start(self, scene: Scene, x: float, y: float, reach: float) -> dict[str, float]:
        """The start that a click at a pixel asks for. Near an axis it lies on the axis."""
        plot, point = self.plot, []
        for axis, value, gap in zip(
            plot[1:], plot.values(x, y), (plot.x(0) - x, plot.y(0) - y), strict=True
        ):
            on_axis = not axis.log and abs(gap) < reach
            point.append(0.0 if on_axis else _rounded(value, axis))
        point = point[1:] if self.diagram == "lagged" else point
        return {**scene.plane.slice, **dict(zip(scene.plane.axes, point, strict=False))}


def _rounded(value: float, axis: Axis) -> float:
    """A value rounded to the digits that a pixel can tell apart, of which a deep zoom has more."""
    digits = 8 if axis.high < 2 * axis.low else 4
    if not axis.log:
        digits += int(np.log10(max(abs(value) / (axis.high - axis.low), 1)))
    return float(f"{value:.{digits}g}")


def plane_axes(scene: Scene) -> tuple[Axis, Axis]:
    across, up = scene.plane_window.axes[0], scene.plane_window.axes[-1]
    if scene.plane_kind == "phase line":
        return across, Axis(0, *scene.plane.rate_range)
    if scene.plane_kind == "lagged":
        return across._replace(lag=max(0.0, float(system_of(scene).delays[0, 1]))), up
    return across, up


def in_radians(scene: Scene) -> tuple[bool, bool]:
    """Whether each axis of the main picture is an angle that goes round in 2π."""
    turns = angles(system_of(scene))
    across, up = (turns.get(axis.source) == TURN for axis in plane_axes(scene))
    return across, up and scene.plane_kind != "phase line"


def plane_titles(scene: Scene, theme: Theme) -> tuple[Title, Title]:
    model = scene.model
    x, y = (model.variable_info[name] for name in (scene.plane.axes[0], scene.plane.axes[-1]))
    color, name = color_of(theme, model, model.variables.index(x.name)), pretty(x.name)
    if scene.plane_kind == "phase line" and scene.plane.per_capita:
        return Title.of(x, color), Title("Growth per capita", f"(d{name}/dt)/{name}")
    if scene.plane_kind == "phase line":
        return Title.of(x, color), Title("Growth rate", f"d{name}/dt")
    if scene.plane_kind == "cobweb" and (period := scene.strobe_period):
        return Title.of(x, color, "(t)"), Title.of(x, color, f"(t + {figure(period, 3)})")
    if scene.plane_kind == "cobweb":
        return Title.of(x, color, "[n]"), Title.of(x, color, "[n+1]")
    if scene.plane_kind == "lagged":
        named = pretty(program_of(model).lags[0].args[1].name)
        delay = named or figure(system_of(scene).delays[0, 1])
        return Title.of(x, color, f"(t − {delay})"), Title.of(x, color, "(t)")
    return Title.of(x, color), Title.of(y, color_of(theme, model, model.variables.index(y.name)))
