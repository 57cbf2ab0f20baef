"""The bifurcation diagrams that a scene asks for."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple, Self

import numpy as np

from ...analysis.bifurcations.at_totals import sweeping_at_totals
from ...analysis.bifurcations.diagram import Diagram
from ...analysis.bifurcations.strobed_points import with_strobed_points
from ...analysis.bifurcations.sweep import attractor_points, sweeping
from ...analysis.cycles.planar import is_planar
from ...analysis.framing import first_starts
from ...analysis.what_if.experiments import Experiment
from ...analysis.what_if.ramp import ramp
from ...analysis.window import Window
from ...model.model import Model, Range
from ...model.names import pretty
from ...model.tables import Table
from ...solve.arrays import Flags, Floats, floats
from ...solve.periodicity import forcing_period
from ...solve.runs import Axis
from ...solve.system import System
from ...solve.tolerances import SAME_STATE
from ..frames.frame import mortal_axis
from ..state.part import Edit, is_showable, read_range
from ..state.scene import Scene
from ..state.totals import leading_start, reduction_of
from ..state.what_if import experiment_of
from .registry import Setting, View, named

_MARGIN = 0.08  # of the diagram's height, above and below what it holds
_DEEPEST = 1e-3  # of the low end of its first range: how far down a logarithmic axis is extended
_FILLED = 0.4  # a diagram that takes this much of its variable's first range keeps that range


@dataclass(frozen=True)
class BifurcationView(View):
    """The bifurcation diagram of one variable against one parameter, with the range of each."""

    parameter: str
    variable: str
    horizontal: Range
    vertical: Range
    has_ramp: bool = False  # a slow ramp is drawn over the branches

    name, title, keys, rank = "bifurcations", "Bifurcation diagram", "B or Shift+B", 10
    about = "How the equilibria and cycles change with one parameter"
    short_title, words = "Bifurcations", "Hopf fold tipping point threshold continuation sweep"
    needs = "a parameter to vary"

    @classmethod
    def applies(cls, scene: Scene) -> bool:
        return bool(scene.values)

    @classmethod
    def first(cls, scene: Scene, parameters: Sequence[str]) -> Self:
        """The settings with which the diagram opens.

        Unless one was chosen before, the variable is one that can die out.
        """
        name, shown = parameters[0], cls.of(scene)
        variable = shown.variable if shown else mortal_axis(scene)
        return cls(name, variable, scene.slider_range(name), scene.home[variable])

    @classmethod
    def toggled(cls, scene: Scene, parameters: Sequence[str] = ()) -> Scene:
        """The scene with the diagram opened or closed.

        A diagram of another parameter is replaced, and not closed.
        """
        if parameters and (shown := cls.of(scene)) and shown.parameter != parameters[0]:
            return scene.with_view(cls.first(scene, parameters))
        return super().toggled(scene, parameters)

    def stored(self) -> dict[str, Any]:
        ranges = {"across": self.horizontal, "up": self.vertical}
        return (
            {"parameter": self.parameter, "variable": self.variable}
            | ranges
            | ({"ramp": True} if self.has_ramp else {})
        )

    @classmethod
    def read(cls, table: Table, scene: Scene) -> Self:
        table.allow(("parameter", "variable", "across", "up", "ramp"))
        name = table.one_of("parameter", scene.values)
        variable = table.one_of("variable", scene.model.variables, scene.plane.axes[0])
        horizontal = read_range(table, "across", scene.slider_range(name))
        return cls(
            name,
            variable,
            horizontal,
            read_range(table, "up", scene.home[variable]),
            table.get("ramp", bool, False),
        )

    def carried(self, edit: Edit) -> Self | None:
        if self.parameter not in edit.after.values:
            return None
        first = edit.after.model.variables[0]
        is_left = self.variable in edit.after.home
        return self if is_left else replace(self, variable=first, vertical=edit.after.home[first])

    def work(self, scene: Scene) -> "Sweep":
        sweep = Sweep.of(scene, self.parameter, self.horizontal, self.variable)
        if not self.has_ramp:
            return sweep
        begun = experiment_of(scene).changed(self.parameter, self.horizontal[0])
        return sweep._replace(ramped=begun._replace(interventions=()))

    @property
    def subject(self) -> tuple[str, ...]:
        return self.parameter, self.variable

    def settings(self, scene: Scene) -> list[Setting]:
        variables = Setting("Diagram of", self.variable, named(scene.model.variables))
        return [variables, Setting("against", self.parameter, named(scene.values))]

    def choosing(self, scene: Scene, k: int, value: str) -> Self:
        return (
            self.first(scene, [value])
            if k
            else replace(self, variable=value, vertical=scene.home[value])
        )

    def ranges(self, scene: Scene) -> dict[str, Range]:
        title = scene.model.variable_info[self.variable].title
        return {pretty(self.parameter): self.horizontal, title: self.vertical}

    def with_ranges(self, horizontal: Range, vertical: Range) -> Self:
        return replace(self, horizontal=horizontal, vertical=vertical)


class Sweep(NamedTuple):
    """All that a bifurcation diagram depends on.

    That excludes the present value of its own parameter.
    """

    model: Model
    parameter: str
    ends: Range
    others: tuple[tuple[str, float], ...]
    window: Window
    span: float
    start: tuple[tuple[str, float | str], ...] | None = None  # only if it sets a conserved total
    shown: tuple[int, ...] = ()  # with a total: the diagram's variable, which must stay free
    ramped: Experiment | None = None  # the run that a slow ramp begins with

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
        if self.ramped is None:
            return self._strobed_steps()
        ways, note = ramp(self.ramped, self.parameter, self._axis)
        return (
            (share, replace(found, ramp=ways, warnings=(*filter(None, [note]), *found.warnings)))
            for share, found in self._strobed_steps()
        )

    @property
    def _axis(self) -> Axis:
        is_log = self.model.parameter_info[self.parameter].is_log_from(self.ends[0])
        return Axis(0, *self.ends, is_log)

    def _strobed_steps(self) -> Iterator[tuple[float, Diagram]]:
        """The branches, and then for a forced flow the strobed points that they leave out."""
        model, system = self.model, self.system.changed({self.parameter: sum(self.ends) / 2})
        is_forced = model.kind == "flow" and not model.resets and forcing_period(system)
        for share, found in self._branch_steps():
            yield share / 2 if is_forced else share, found
        if is_forced:
            own = first_starts(model, system.values, None, self.window)[0]
            start = model.state(own if self.start is None else dict(self.start), system.values)
            for share, more in with_strobed_points(system, self._axis, start, found):
                yield (1 + share) / 2, more

    def _branch_steps(self) -> Iterator[tuple[float, Diagram]]:
        subject = self.parameter, *self.ends, self.window, self.span
        if self.start is None:
            return sweeping(self.system, *subject)
        return sweeping_at_totals(self.system, dict(self.start), *subject, keep=self.shown)

    def marks(self) -> Diagram:
        """As much of the diagram as the ticks on a slider need.

        Beyond the plane it leaves out the cycles, which take seconds to follow.
        """
        steps = self._branch_steps()
        if is_planar(self.model) or self.model.kind == "map" or self.start is not None:
            return [*steps][-1][1]
        return next(steps)[1]

    def visited(self, view: BifurcationView, columns: int, rows: int) -> Flags:
        """The cells, by column and row, that the late generations of a map fall in."""
        values = np.interp((np.arange(columns) + 0.5) / columns, [0, 1], view.horizontal)
        i, (low, high) = self.model.variables.index(view.variable), view.vertical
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
    """The work behind the scene's bifurcation diagram, if that is open."""
    view = BifurcationView.of(scene)
    return view.work(scene) if view else None


def slider_sweep(scene: Scene, parameter: str) -> Sweep:
    return Sweep.of(scene, parameter, scene.slider_range(parameter))


def showing_whole(scene: Scene, diagram: Diagram) -> Scene:
    """The scene with the bifurcation diagram's vertical range fitted to all that it holds."""
    if not (view := BifurcationView.of(scene)):
        return scene
    name = view.variable
    levels = np.r_[diagram.levels(scene.model.variables.index(name)), diagram.visited.get(name, ())]
    up = _range_for(levels, scene.home[name], name in scene.plane.log)
    return scene.with_view(replace(view, vertical=up if is_showable(*up) else scene.home[name]))


def _range_for(levels: Floats, home: Range, log: bool) -> Range:
    if not levels.any():
        return home
    low, high = float(levels.min()), float(levels.max())
    if log and home[0] > 0:
        # A branch that comes down to 0 has no lowest level that is worth showing.
        bottom = max(low / 2, _DEEPEST * home[0]) if 0 < low < home[0] else home[0]
        return bottom, max(home[1], 2 * high)
    if home[0] <= 0 <= home[1] or low == high:
        # Rounding must not give a population a negative axis.
        low, high = low if low < -SAME_STATE * abs(high) else 0.0, max(high, 0.0)
    if home[0] <= low and high <= home[1] and high - low > _FILLED * (home[1] - home[0]):
        return home
    margin = _MARGIN * (high - low)
    return 0.0 if low == 0 <= home[0] else low - margin, high + margin
