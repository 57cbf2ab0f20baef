"""What the user has set up. A gesture makes a new Scene; nothing changes one."""

import math
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import lru_cache
from typing import Literal, NamedTuple

from ...analysis.results import Cycle, Equilibrium
from ...analysis.totals.sums import held_sums
from ...analysis.window import Window
from ...data.dataset import Dataset
from ...model.document import LAYERS
from ...model.errors import ModelError
from ...model.model import Model, Range, Start, Values
from ...model.tables import is_finite
from ...model.typeset import figure
from ...solve.arrays import Floats, floats
from ...solve.fixed_step import Method
from ...solve.interventions import Intervention
from ...solve.program import program_of
from ...solve.runs import Axis
from ...solve.system import System
from ...solve.tolerances import ROUNDING

Diagram = Literal["plane", "phase line", "cobweb", "lagged"]
WORKING_STEPS = ("nullclines", "equilibria", "jacobian", "linearization", "conditions", "R0")
UNSAVED = "unsaved:"
MOST_SEEDS = 500
MOST_CHANCE_RUNS = 2000
_ON_EDGE = 1e-6  # of the view: rounding may put a state on its edge this far outside
_ROOM = 0.2  # of the view, beyond a state that is brought into it


@dataclass(frozen=True)
class Seed:
    start: Start
    backward: bool = False
    interventions: tuple[Intervention, ...] = ()
    assumed: tuple[str, ...] = ()  # the variables whose start was chosen for the user


class Chance(NamedTuple):
    runs: int = 30
    size: float = 1.0  # individuals for each unit of a variable
    seed: int = 1


class FixedStep(NamedTuple):
    method: Method
    step: float


class Choice(NamedTuple):
    """The equilibrium or cycle of that name nearest a place, so that it lasts through a drag."""

    kind: Literal["equilibrium", "cycle"]
    place: tuple[float, ...]
    name: str = ""

    @classmethod
    def of(cls, found: Equilibrium | Cycle) -> "Choice":
        if isinstance(found, Cycle):
            return cls("cycle", tuple(found.high.tolist()), found.stability)
        return cls("equilibrium", tuple(found.state.tolist()), found.name)


class DiagramSpec(NamedTuple):
    """The bifurcation diagram on show."""

    parameter: str
    variable: str
    across: Range
    up: Range


class MapSpec(NamedTuple):
    """The map of outcomes on show."""

    parameters: tuple[str, str]
    across: Range
    up: Range


class SpaceSpec(NamedTuple):
    """The view of three variables, of which the last is upright. The angles are in degrees."""

    variables: tuple[str, ...]
    turn: float = 35.0
    tilt: float = 22.0


class Mark(NamedTuple):
    """A stroke of the pen, or with a text a label at one point. It is in data coordinates."""

    view: str  # with what its axes show, such as "plane N P"
    points: tuple[tuple[float, float], ...]
    text: str = ""


@dataclass(frozen=True)
class Scene:
    model: Model
    source: str  # a built-in id, a path, UNSAVED and the path or a token, or nothing
    preset: str
    values: Values
    home: Mapping[str, Range]  # the first view, which also sets the scale of each variable
    view: Mapping[str, Range]
    axes: tuple[str, ...]
    span: float
    log: frozenset[str] = frozenset()
    layers: frozenset[str] = frozenset()
    series: frozenset[str] = frozenset()  # on the timeline
    seeds: tuple[Seed, ...] = ()
    selected: int = 0
    hidden: Values = field(default_factory=dict)  # where the slice lies, off the axes
    slice_follows: bool = True  # the selected run at the time cursor, and then not `hidden`
    per_capita: bool = False
    rate_view: Range = (-1.0, 1.0)  # of the growth rate, over a phase line
    chosen: Choice | None = None
    chance: Chance | None = None
    fixed_step: FixedStep | None = None
    ghost: "Scene | None" = None
    varied: DiagramSpec | None = None
    mapped: MapSpec | None = None
    in_space: SpaceSpec | None = None
    data: Dataset | None = None
    free: tuple[str, ...] = ()  # the parameters and starts, such as "N(0)", that a fit may change
    fits_logarithms: bool = False
    working: tuple[str, ...] = ()  # the steps of the algebra that are on the wall
    infected: tuple[str, ...] | None = None  # for R₀, if they are not those inferred
    pinned: tuple[str, ...] = ()
    # Upright ranges of the timeline, by the first series on each axis. Others follow the runs.
    timeline_view: Mapping[str, Range] = field(default_factory=dict)
    other_axis: frozenset[str] = frozenset()  # series that the user has moved to the other side
    text: Mapping[str, bool] = field(default_factory=dict)  # lines of the board, shown or hidden
    marks: tuple[Mark, ...] = ()
    main_view: str = "plane"  # or "timeline": the one that is given most room
    only_view: str = ""  # one that has all the room
    dividers: Mapping[str, tuple[float, ...]] = field(default_factory=dict)  # see `layout`

    @property
    def diagram(self) -> Diagram:
        if len(self.axes) > 1:
            return "plane"
        kinds: dict[str, Diagram] = {"flow": "phase line", "map": "cobweb", "delay": "lagged"}
        return kinds[self.model.kind]

    @property
    def seed(self) -> Seed | None:
        return self.seeds[self.selected] if self.seeds else None

    @property
    def is_preset(self) -> bool:
        """Whether the parameters are still those of the preset."""
        return self.values == self.model.setup(self.preset).parameters

    def state(self, seed: Seed) -> tuple[float, ...]:
        return self.model.state(seed.start, self.values)

    def axis(self, name: str) -> Axis:
        return Axis(self.model.variables.index(name), *self.view[name], name in self.log)

    @property
    def plane(self) -> Window:
        return Window(tuple(map(self.axis, self.axes)))

    @property
    def space(self) -> Window:
        """The view in all variables."""
        return Window(tuple(map(self.axis, self.model.variables)))

    @property
    def surveyed(self) -> Window:
        """Zooming in must not lose a cycle whose equilibrium has left the view."""
        return self.space.hull(Window.of(self.home[name] for name in self.model.variables))

    def is_beyond_view(self, state: Floats) -> bool:
        """Whether a wider view would show the state. A log axis can never show 0."""
        places = [(axis, float(state[axis.source])) for axis in map(self.axis, self.axes)]
        if any(axis.log and value <= 0 for axis, value in places):
            return False
        return not all(-_ON_EDGE <= axis.share(value) <= 1 + _ON_EDGE for axis, value in places)

    def showing(self, states: Sequence[Floats]) -> "Scene":
        """With the view grown to hold the states, and room round them."""
        view = dict(self.view)
        for name, axis in zip(self.axes, self.plane.axes, strict=True):
            shares = [float(axis.share(state[axis.source])) for state in states]
            low, high = min(0, *shares), max(1, *shares)
            margin = _ROOM * (high - low)
            ends = (
                float(axis.value(low - margin if low < 0 else 0)),
                float(axis.value(high + margin if high > 1 else 1)),
            )
            if is_showable(*ends, axis.log):
                view[name] = ends
        return replace(self, view=view)

    def differs_only_in_view(self, other: "Scene") -> bool:
        seen = replace(self, view=other.view, rate_view=other.rate_view, in_space=other.in_space)
        return seen == other

    def slider_range(self, name: str) -> Range:
        low, high = self.model.parameter_info[name].range
        return min(low, self.values[name]), max(high, self.values[name])

    def with_value(self, name: str, value: float) -> "Scene":
        return replace(self, values={**self.values, name: value})

    def with_seeds(self, *seeds: Seed) -> "Scene":
        """Adds them, and selects the last."""
        kept = (*self.seeds, *seeds)
        if len(kept) > MOST_SEEDS:
            raise ModelError(f"A scene holds at most {MOST_SEEDS} trajectories. Remove some first.")
        layers = self.layers | {"trajectories"}
        return replace(self, seeds=kept, layers=layers).selecting(max(len(kept) - 1, 0))

    def selecting(self, index: int) -> "Scene":
        chosen = self.chosen if self.chosen and self.chosen.kind != "cycle" else None
        return replace(self, selected=index, chosen=chosen)

    def with_selected(self, seed: Seed | None) -> "Scene":
        """Replaces the selected seed, or removes it."""
        seeds = (
            *self.seeds[: self.selected],
            *filter(None, [seed]),
            *self.seeds[self.selected + 1 :],
        )
        return replace(self, seeds=seeds, selected=max(min(self.selected, len(seeds) - 1), 0))

    def with_intervention(self, index: int | None, item: Intervention | None) -> "Scene":
        """In the selected run: adds one, or replaces or removes that at an index."""
        if self.seed is None:
            return self
        items = list(self.seed.interventions)
        place = len(items) if index is None else index
        items[place : place + 1] = filter(None, [item])
        return self.with_selected(replace(self.seed, interventions=tuple(items)))

    def time_text(self, time: float) -> str:
        if self.data and (calendar := self.data.calendar).origin:
            return (
                calendar.text(time)
                if calendar.has_dates
                else f"{self.data.time} {calendar.text(time)}"
            )
        return f"n = {time:.0f}" if self.model.kind == "map" else f"t = {figure(time, 3)}"

    def rounded_time(self, time: float) -> float:
        places = 0 if self.model.kind == "map" else 2 - math.floor(math.log10(self.span))
        return min(max(round(time, places), 0.0), self.span)

    def with_axis(self, k: int, name: str) -> "Scene":
        """The two swap if the variable is the other axis."""
        other = self.axes[k] if name == self.axes[1 - k] else self.axes[1 - k]
        return replace(self, axes=(other, name) if k else (name, other))

    def with_log(self, name: str, is_on: bool) -> "Scene":
        low, high = self.view[name]
        if is_on and low <= 1e-100:
            high = max(high, 1e-80)
            low = 10.0 ** (math.floor(math.log10(high)) - 3)
        elif not is_on and name in self.log and low < high / 20:
            low = 0.0
        log = self.log | {name} if is_on else self.log - {name}
        return replace(self, view={**self.view, name: (low, high)}, log=log)

    def toggling_step(self, key: str) -> "Scene":
        shown = set(self.working) ^ {key}
        return replace(self, working=tuple(step for step in WORKING_STEPS if step in shown))

    def toggling_pin(self, name: str) -> "Scene":
        pinned = set(self.pinned) ^ {name}
        return replace(self, pinned=tuple(known for known in self.values if known in pinned))

    def toggling_diagram(self, name: str) -> "Scene":
        is_shown = self.varied and self.varied.parameter == name
        return replace(self, varied=None) if is_shown else self.varying(name)

    def varying(self, name: str) -> "Scene":
        """Unless one was chosen, the diagram is of a variable that can die out."""
        is_mortal = dict(zip(self.model.variables, program_of(self.model).logarithmic, strict=True))
        variable = (
            self.varied.variable if self.varied else max(self.axes, key=is_mortal.__getitem__)
        )
        return replace(
            self, varied=DiagramSpec(name, variable, self.slider_range(name), self.home[variable])
        )

    def mapping(self, across: str, up: str) -> "Scene":
        spec = MapSpec((across, up), self.slider_range(across), self.slider_range(up))
        return replace(self, mapped=spec)

    def toggling_map(self, name: str, bifurcating: Collection[str] = ()) -> "Scene":
        """It opens with this parameter and the next, but prefers those that change the outcome."""
        names = list(self.values)
        k = names.index(name) if name in names else 0
        names = sorted([*names[k:], *names[:k]], key=lambda other: other not in bifurcating)
        return (
            replace(self, mapped=None)
            if self.mapped or len(names) < 2
            else self.mapping(*names[:2])
        )

    def toggling_space(self) -> "Scene":
        names = self.model.variables
        shown = tuple(
            sorted([*self.axes, *(v for v in names if v not in self.axes)][:3], key=names.index)
        )
        return replace(self, in_space=None if self.in_space or len(names) < 3 else SpaceSpec(shown))


@lru_cache(maxsize=16)
def _system(
    model: Model, values: tuple[tuple[str, float], ...], scale: tuple[float, ...]
) -> System:
    return System(model, dict(values), floats(scale))


def system_of(scene: Scene) -> System:
    """One object for equal values, so that it can be part of a key."""
    scale = tuple(scene.home[name][1] - scene.home[name][0] for name in scene.model.variables)
    return _system(scene.model, tuple(scene.values.items()), scale)


def storable(start: Start) -> Start:
    """Without the entries that a file cannot hold, which then follow the model's own start."""
    return {name: x for name, x in start.items() if isinstance(x, str) or is_finite(x)}


def is_showable(low: float, high: float, log: bool = False) -> bool:
    """Whether a range can be told apart in floating point."""
    wide = high - low > max(ROUNDING * max(abs(low), abs(high)), 1e-100)
    return math.isfinite(low) and wide and -1e100 < low < high < 1e100 and (low > 1e-100 or not log)


@lru_cache(maxsize=64)
def _count_of_totals(model: Model) -> int:
    return len(held_sums(System(model, model.parameters, floats([1] * len(model.variables)))))


@lru_cache(maxsize=64)
def layers_of(model: Model) -> tuple[str, ...]:
    """Those that the model can have."""
    n, flow = len(model.variables), model.kind == "flow"
    totals = _count_of_totals(model) if n > 2 else 0
    planar = flow and n - totals == 2 and not model.resets
    has = {
        "field": flow,
        "nullclines": flow or (n == 1 and model.kind == "map"),
        "signs": flow and n > 1,
        "separatrices": planar,
        "cycles": n > 1 or not flow,
        "basins": planar,
        "levels": n > 1 and model.conserved is not None,
        "thresholds": bool(model.thresholds or model.feasible or totals),
    }
    return tuple(layer for layer in LAYERS if has.get(layer, True))


def has_chance(model: Model) -> bool:
    plain = model.kind == "flow" and not (model.depends_on_time or model.resets)
    return plain and bool(model.events)
