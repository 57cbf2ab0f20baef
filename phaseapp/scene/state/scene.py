"""What the user has set up. A gesture makes a new Scene; nothing changes one."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import lru_cache
from typing import Any, ClassVar, NamedTuple, Self

from ...analysis.strobe import strobe_period
from ...analysis.totals.starts import adding_up, compartments
from ...analysis.window import Window
from ...data.dataset import Dataset
from ...model.errors import ModelError
from ...model.model import Model
from ...model.tables import Table
from ...model.typeset import figure
from ...solve.arrays import Floats, floats
from ...solve.interventions import Intervention
from ...solve.runs import Axis
from ...solve.system import System
from .algebra import ALGEBRA_STEPS, PICTURED_STEPS, AlgebraPart
from .comparison import ComparisonPart
from .fit import FitPart
from .part import Basis, Edit, Part, is_showable
from .plane import PlaneKind, PlanePart, plane_kind
from .presentation import PresentationPart
from .timeline import TimelinePart
from .trajectories import MOST_TRAJECTORIES, TrajectoriesPart, Trajectory

UNSAVED = "unsaved:"
MOST_SCENARIOS = 6
_ON_EDGE = 1e-6  # of the view: rounding may put a state on its edge this far outside
_ROOM = 0.2  # of the view, beyond a state that is brought into it


class ViewPart:
    """The settings of a view that a scene has only while it is open. See `views.registry`."""

    name: ClassVar[str]  # its key in files and layouts, and for `render --view`

    @classmethod
    def of(cls, scene: "Scene") -> Self | None:
        """Returns the scene's settings for this view, or None if the view is closed."""
        found = scene.views.get(cls.name)
        return found if isinstance(found, cls) else None

    def stored(self) -> dict[str, Any]:
        """Returns the view's table for a file, which by default has a key for each field."""
        return dict(vars(self))

    @classmethod
    def read(cls, table: Table, scene: "Scene") -> Self:
        """Returns the settings that the view's table in a file gives."""
        raise NotImplementedError

    def carried(self, edit: Edit) -> Self | None:
        """Returns the settings after an edit of the model, or None if the view must close."""
        raise NotImplementedError


class Scenario(NamedTuple):
    """A frozen scene to compare with. Without a name, it goes by how it differs."""

    name: str
    scene: "Scene"

    def suits(self, model: Model) -> bool:
        """Whether it can share a timeline with a model."""
        own = self.scene.model
        has_same_time = (own.kind == "map") == (model.kind == "map")
        return has_same_time and not set(own.variables).isdisjoint(model.variables)


@dataclass(frozen=True)
class Scene(Basis):
    """A model with its values, and a part for each thing that shows it."""

    plane: PlanePart
    trajectories: TrajectoriesPart = field(default_factory=TrajectoriesPart)
    timeline: TimelinePart = field(default_factory=TimelinePart)
    fit: FitPart = field(default_factory=FitPart)
    algebra: AlgebraPart = field(default_factory=AlgebraPart)
    presentation: PresentationPart = field(default_factory=PresentationPart)
    comparison: ComparisonPart = field(default_factory=ComparisonPart)
    views: Mapping[str, ViewPart] = field(default_factory=dict)  # the open ones, by name
    scenarios: tuple[Scenario, ...] = ()

    @property
    def ghost(self) -> "Scene | None":
        """The last scenario with the scene's variables. Its portrait is drawn faintly."""
        own, frozen = self.model, (item.scene for item in reversed(self.scenarios))
        return next(
            (s for s in frozen if (s.model.variables, s.model.kind) == (own.variables, own.kind)),
            None,
        )

    @property
    def parts(self) -> dict[str, Part]:
        """The parts that every scene has, by the names of their fields."""
        return {name: part for name, part in vars(self).items() if isinstance(part, Part)}

    def with_plane(self, **changes: Any) -> "Scene":
        return replace(self, plane=replace(self.plane, **changes))

    def with_trajectories(self, **changes: Any) -> "Scene":
        return replace(self, trajectories=replace(self.trajectories, **changes))

    def with_timeline(self, **changes: Any) -> "Scene":
        return replace(self, timeline=replace(self.timeline, **changes))

    def with_fit(self, **changes: Any) -> "Scene":
        return replace(self, fit=replace(self.fit, **changes))

    def with_algebra(self, **changes: Any) -> "Scene":
        return replace(self, algebra=replace(self.algebra, **changes))

    def with_presentation(self, **changes: Any) -> "Scene":
        return replace(self, presentation=replace(self.presentation, **changes))

    def with_view(self, view: ViewPart) -> "Scene":
        """The scene with a view open, and with these settings."""
        return replace(self, views={**self.views, view.name: view})

    def without_view(self, name: str) -> "Scene":
        """The scene with a view closed."""
        return replace(self, views={key: view for key, view in self.views.items() if key != name})

    @property
    def data(self) -> Dataset | None:
        """The observations that are drawn and fitted, if there are any."""
        return self.fit.data

    @property
    def plane_kind(self) -> PlaneKind:
        """What the main picture is. Under the strobe, a phase line gives way to a cobweb."""
        kind = plane_kind(self.model)
        return "cobweb" if kind == "phase line" and self.strobe_period else kind

    @property
    def strobe_period(self) -> float | None:
        """The time between the strobe's marks, if that layer is on and the forcing has a period."""
        return strobe_period(system_of(self)) if "strobe" in self.plane.layers else None

    @property
    def trajectory(self) -> Trajectory | None:
        """The selected trajectory, if there is any."""
        items = self.trajectories.items
        return items[self.trajectories.selected] if items else None

    def state(self, trajectory: Trajectory) -> tuple[float, ...]:
        """A trajectory's start, as numbers."""
        return self.model.state(trajectory.start, self.values)

    def axis(self, name: str) -> Axis:
        """The present range and scale of a variable."""
        plane = self.plane
        return Axis(self.model.variables.index(name), *plane.ranges[name], name in plane.log)

    @property
    def plane_window(self) -> Window:
        """The ranges of the variables on the plane's axes."""
        return Window(tuple(map(self.axis, self.plane.axes)))

    @property
    def whole_window(self) -> Window:
        """The ranges of all variables."""
        return Window(tuple(map(self.axis, self.model.variables)))

    @property
    def surveyed(self) -> Window:
        """The window that is analyzed. It holds the first one, so zooming in loses no cycle."""
        return self.whole_window.hull(Window.of(self.home[name] for name in self.model.variables))

    def is_beyond_view(self, state: Floats) -> bool:
        """Whether a wider view would show the state. A log axis can never show 0."""
        places = [(axis, float(state[axis.source])) for axis in self.plane_window.axes]
        if any(axis.log and value <= 0 for axis, value in places):
            return False
        return not all(-_ON_EDGE <= axis.share(value) <= 1 + _ON_EDGE for axis, value in places)

    def showing(self, states: Sequence[Floats]) -> "Scene":
        """The scene with its plane grown to hold the states, and room round them."""
        ranges = dict(self.plane.ranges)
        for name, axis in zip(self.plane.axes, self.plane_window.axes, strict=True):
            shares = [float(axis.share(state[axis.source])) for state in states]
            low, high = min(0, *shares), max(1, *shares)
            margin = _ROOM * (high - low)
            ends = (
                float(axis.value(low - margin if low < 0 else 0)),
                float(axis.value(high + margin if high > 1 else 1)),
            )
            if is_showable(*ends, axis.log):
                ranges[name] = ends
        return self.with_plane(ranges=ranges)

    def differs_only_in_view(self, other: "Scene") -> bool:
        """Whether the other is this scene after a pan, a zoom, or a change to a further view."""
        seen = self.with_plane(ranges=other.plane.ranges, rate_range=other.plane.rate_range)
        return replace(seen, views=other.views) == other

    def with_value(self, name: str, value: float) -> "Scene":
        return replace(self, values={**self.values, name: value})

    def with_added(self, *added: Trajectory) -> "Scene":
        """The scene with further trajectories on show, of which the last is selected."""
        items = (*self.trajectories.items, *added)
        if len(items) > MOST_TRAJECTORIES:
            raise ModelError(
                f"A scene holds at most {MOST_TRAJECTORIES} trajectories. Remove some first."
            )
        shown = self.with_plane(layers=self.plane.layers | {"trajectories"})
        return shown.with_trajectories(items=items).selecting(max(len(items) - 1, 0))

    def selecting(self, index: int) -> "Scene":
        """The scene with that trajectory selected, in place of a chosen cycle too."""
        chosen = self.plane.chosen
        chosen = chosen if chosen and chosen.kind != "cycle" else None
        return self.with_trajectories(selected=index).with_plane(chosen=chosen)

    def with_selected(self, trajectory: Trajectory | None) -> "Scene":
        """The scene with the selected trajectory replaced, or removed if None is given."""
        old, k = self.trajectories.items, self.trajectories.selected
        items = (*old[:k], *filter(None, [trajectory]), *old[k + 1 :])
        return self.with_trajectories(items=items, selected=max(min(k, len(items) - 1), 0))

    def with_start_entries(self, entries: Mapping[str, float]) -> "Scene":
        """The scene with some numbers of the selected start set, and so no longer assumed.

        Compartments that are still assumed are filled in again, so that the total stays whole.
        """
        if (old := self.trajectory) is None:
            return self
        assumed = tuple(name for name in old.assumed if name not in entries)
        start = {**old.start, **entries}
        if assumed and compartments(system_of(self), assumed):
            stated = {name: x for name, x in start.items() if name not in assumed}
            start |= adding_up(self.model, self.values, stated)
        new = replace(old, start=start, assumed=assumed)
        return self.selecting(self.trajectories.selected).with_selected(new)

    def with_intervention(self, index: int | None, item: Intervention | None) -> "Scene":
        """The scene with an intervention added to the selected trajectory, replaced or removed."""
        if self.trajectory is None:
            return self
        items = list(self.trajectory.interventions)
        place = len(items) if index is None else index
        items[place : place + 1] = filter(None, [item])
        return self.with_selected(replace(self.trajectory, interventions=tuple(items)))

    def time_text(self, time: float) -> str:
        """A time as it is shown: "t = 3.5", a generation, or a date of the data."""
        if self.data and (calendar := self.data.calendar).origin:
            text = calendar.text(time)
            return text if calendar.has_dates else f"{self.data.time} {text}"
        return f"n = {time:.0f}" if self.model.kind == "map" else f"t = {figure(time, 3)}"

    def rounded_time(self, time: float) -> float:
        """The nearest round time within the span."""
        places = 0 if self.model.kind == "map" else 2 - math.floor(math.log10(self.span))
        return min(max(round(time, places), 0.0), self.span)

    def with_axis(self, k: int, name: str) -> "Scene":
        """The scene with a variable on axis k of the plane. If it was on the other, they swap."""
        axes = self.plane.axes
        other = axes[k] if name == axes[1 - k] else axes[1 - k]
        return self.with_plane(axes=(other, name) if k else (name, other))

    def with_log(self, name: str, is_on: bool) -> "Scene":
        """The scene with a variable on a logarithmic or a linear scale, and a range that suits."""
        plane = self.plane
        low, high = plane.ranges[name]
        if is_on and low <= 1e-100:
            high = max(high, 1e-80)
            low = 10.0 ** (math.floor(math.log10(high)) - 3)
        elif not is_on and name in plane.log and low < high / 20:
            low = 0.0
        log = plane.log | {name} if is_on else plane.log - {name}
        return self.with_plane(ranges={**plane.ranges, name: (low, high)}, log=log)

    def toggling_step(self, key: str) -> "Scene":
        """The scene with a step of the algebra presented and drawn, or no longer so."""
        shown = set(self.algebra.steps) ^ {key}
        picture = "" if key == self.algebra.picture else self.algebra.picture
        return self.with_algebra(
            steps=tuple(step for step in ALGEBRA_STEPS if step in shown),
            picture=key if key in shown and key in PICTURED_STEPS else picture,
        )

    def toggling_pin(self, name: str) -> "Scene":
        """The scene with a parameter's slider pinned for presenting, or no longer so."""
        pinned = set(self.presentation.pinned) ^ {name}
        return self.with_presentation(pinned=tuple(k for k in self.values if k in pinned))


@lru_cache(maxsize=16)
def _system(
    model: Model, values: tuple[tuple[str, float], ...], scale: tuple[float, ...]
) -> System:
    return System(model, dict(values), floats(scale))


def system_of(scene: Scene) -> System:
    """The scene's System. Equal scenes give one object, so that it can be part of a key."""
    scale = tuple(scene.home[name][1] - scene.home[name][0] for name in scene.model.variables)
    return _system(scene.model, tuple(scene.values.items()), scale)
