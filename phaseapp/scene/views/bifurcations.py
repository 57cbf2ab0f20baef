"""The bifurcation diagrams that a scene asks for."""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...analysis.bifurcations.at_totals import sweeping_at_totals
from ...analysis.bifurcations.diagram import Diagram
from ...analysis.bifurcations.sweep import attractor_points, sweeping
from ...analysis.cycles.planar import is_planar
from ...analysis.window import Window
from ...model.model import Model, Range
from ...solve.arrays import Flags, Floats, floats
from ...solve.system import System
from ...solve.tolerances import SAME_STATE
from ..state.scene import DiagramSpec, Scene, is_showable
from ..state.totals import leading_start, reduction_of

_MARGIN = 0.08  # of the diagram's height, above and below what it holds
_FILLED = 0.4  # a diagram that takes this much of its variable's first range keeps that range


class Sweep(NamedTuple):
    """All that a diagram depends on, which is not the present value of its own parameter."""

    model: Model
    parameter: str
    ends: Range
    others: tuple[tuple[str, float], ...]
    window: Window
    span: float
    start: tuple[tuple[str, float | str], ...] | None = None  # only if it sets a conserved total
    shown: tuple[int, ...] = ()  # with a total: the diagram's variable, which must stay free

    @classmethod
    def of(cls, scene: Scene, parameter: str, ends: Range, variable: str = "") -> "Sweep":
        others = tuple((k, v) for k, v in scene.values.items() if k != parameter)
        window = Window.of(scene.home[name] for name in scene.model.variables)
        sweep = cls(scene.model, parameter, ends, others, window, scene.span)
        if reduction_of(scene) is None:
            return sweep
        shown = (scene.model.variables.index(variable),) if variable else ()
        return sweep._replace(start=tuple(leading_start(scene).items()), shown=shown)

    @property
    def system(self) -> System:
        values = {**dict(self.others), self.parameter: self.ends[0]}
        return System(self.model, values, self.window.size)

    def steps(self) -> Iterator[tuple[float, Diagram]]:
        subject = self.parameter, *self.ends, self.window, self.span
        if self.start is None:
            return sweeping(self.system, *subject)
        return sweeping_at_totals(self.system, dict(self.start), *subject, keep=self.shown)

    def marks(self) -> Diagram:
        """Enough for the ticks on a slider. Beyond the plane, cycles add none."""
        steps = self.steps()
        if is_planar(self.model) or self.model.kind == "map" or self.start is not None:
            return [*steps][-1][1]
        return next(steps)[1]

    def visited(self, varied: DiagramSpec, columns: int, rows: int) -> Flags:
        """The cells, by column and row, that the late generations of a map fall in."""
        values = np.interp((np.arange(columns) + 0.5) / columns, [0, 1], varied.across)
        i, (low, high) = self.model.variables.index(varied.variable), varied.up
        count = int(rows * np.clip(0.4 * self.window.size[i] / (high - low), 0.4, 12))
        cells = np.zeros((columns, rows + 2), dtype=bool)
        for first in range(0, columns, 32):
            part = floats(values[first : first + 32])
            levels = attractor_points(self.system, self.parameter, part, self.window, count, 3000)
            places = np.clip(
                np.nan_to_num(levels[..., i], nan=np.inf), 2 * low - high, 2 * high - low
            )
            heights = np.clip(np.floor((places - low) / (high - low) * rows), -1, rows).astype(int)
            cells[first + np.arange(len(part))[:, None], heights + 1] = True
        return cells[:, 1:-1]


def shown_sweep(scene: Scene) -> Sweep | None:
    varied = scene.varied
    return varied and Sweep.of(scene, varied.parameter, varied.across, varied.variable)


def slider_sweep(scene: Scene, parameter: str) -> Sweep:
    return Sweep.of(scene, parameter, scene.slider_range(parameter))


def showing_whole(scene: Scene, diagram: Diagram) -> Scene:
    """With the upright range of the diagram on show fitted to all that it holds."""
    if not (varied := scene.varied):
        return scene
    name = varied.variable
    levels = np.r_[diagram.levels(scene.model.variables.index(name)), diagram.visited.get(name, ())]
    up = _range_for(levels, scene.home[name], name in scene.log)
    return replace(scene, varied=varied._replace(up=up if is_showable(*up) else scene.home[name]))


def _range_for(levels: Floats, home: Range, log: bool) -> Range:
    if not levels.any():
        return home
    low, high = float(levels.min()), float(levels.max())
    if log and home[0] > 0:
        return home[0], max(home[1], 2 * high)
    if home[0] <= 0 <= home[1] or low == high:
        # Rounding must not give a population a negative axis.
        low, high = low if low < -SAME_STATE * abs(high) else 0.0, max(high, 0.0)
    if home[0] <= low and high <= home[1] and high - low > _FILLED * (home[1] - home[0]):
        return home
    margin = _MARGIN * (high - low)
    return 0.0 if low == 0 <= home[0] else low - margin, high + margin
