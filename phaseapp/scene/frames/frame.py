"""The quick part of working out a scene: its trajectories and the curves under them."""

from collections.abc import Hashable
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from typing import Any, NamedTuple

import numpy as np

from ...analysis.algebra.epidemics import infected_in
from ...analysis.analyzer import Slice
from ...analysis.fates.basins import Basin
from ...analysis.fitting.assessment import Fit
from ...analysis.results import Cycle, Equilibrium, EquilibriumCurve, Separatrix
from ...analysis.strobe import period_map
from ...analysis.what_if.experiments import runs_of
from ...model.flows import flows_of
from ...solve.arrays import Floats, floats
from ...solve.batch import easy_runs, lanes_are_compiled
from ...solve.cancel import checkpoint
from ...solve.fixed_step import fixed_step_run
from ...solve.flows import solve_flow
from ...solve.periodicity import angles, forcing_period
from ...solve.program import program_of
from ...solve.runs import Outcome, Run
from ...solve.solving import solve
from ...solve.system import TOLERANCE, System
from ...solve.tolerances import ROUNDING, SKETCH_RTOL
from ..state.scene import Scene, system_of
from ..state.totals import reduction_of, sliced_variables
from ..state.trajectories import Trajectory
from ..state.what_if import Alternative, alternatives
from .cache import FrameCache

# Every step is kept, so these also bound the memory.
_STEPS, _STEPS_UNSELECTED, _STEPS_IN_ALL, _STEPS_IN_LANES = 60_000, 15_000, 240_000, 1500
# In mid-drag, a crowd of more unselected trajectories is solved to a pixel, in half the steps.
_FEWEST_ROUGH = 8


class Track(NamedTuple):
    """The solutions from one start: its trajectory, and those that are drawn with it."""

    run: Run
    before: Run | None = None  # backwards in time
    untouched: Run | None = None  # as it would have gone without interventions


class Compared(NamedTuple):
    """The run of a scenario, or for one of several values."""

    of: Alternative
    run: Run


class ChanceRuns(NamedTuple):
    """Random runs from the selected start, all sampled at the same times."""

    times: Floats
    states: Floats  # by run, time and variable
    band: Floats  # the 10% and 90% quantiles
    gone_at: Floats  # the value at which each variable has died out; NaN if it cannot
    notes: tuple[str, ...] = ()  # such as that some ended early; their later states are NaN
    step: float | None = None  # of a flow with noise

    def extinctions(self, i: int, most_runs: int) -> tuple[Floats, Floats]:
        """The time and state at which a variable died out for good, in each run where it did."""
        states = self.states[:most_runs]
        is_alive = states[:, :, i] > self.gone_at[i]
        known = ~np.isnan(states[:, :, i])
        after_last = is_alive.shape[1] - is_alive[:, ::-1].argmax(axis=1)
        died = np.flatnonzero(is_alive.any(axis=1) & (after_last < known.sum(axis=1)))
        return self.times[after_last[died]], states[died, after_last[died]]


@dataclass(frozen=True)
class Findings:
    """The results of a scene's analysis, which is slow. None means not found yet."""

    equilibria: tuple[Equilibrium, ...] | None = None  # also beyond the view
    curves: tuple[EquilibriumCurve, ...] = ()
    notes: tuple[str, ...] = ()
    separatrices: tuple[Separatrix, ...] = ()
    cycles: tuple[Cycle, ...] | None = None
    chance: ChanceRuns | str | None = None  # or why there are none
    basins: tuple[Basin, ...] = ()
    fates: dict[int, str] = field(default_factory=dict)
    lyapunov: float | None = None
    has_more_equilibria: bool = False  # than are listed, further out
    has_impossible_equilibria: bool = False  # outside the view, and not listed
    negative_equilibria: tuple[Equilibrium, ...] = ()  # listed, but never drawn or pointed to
    why_no_cycles: str = ""
    fit: Fit | None = None  # only if the scene is at one
    strobed: Floats | None = None  # late states of the selected trajectory, if it never repeats

    @property
    def all_notes(self) -> tuple[str, ...]:
        chance = self.chance
        notes = chance.notes if isinstance(chance, ChanceRuns) else filter(None, [chance])
        return (*self.notes, *notes)


@dataclass(frozen=True, eq=False)
class Frame:
    """All that is needed to draw a scene at one time."""

    scene: Scene
    system: System
    tracks: tuple[Track, ...]
    cut: Slice | None
    time: float
    stepped: Run | None = None
    ghost: "Frame | None" = None
    findings: Findings = field(default_factory=Findings)
    is_draft: bool = False  # in mid-drag: it is right, but may be drawn more cheaply
    compared: tuple[Compared, ...] = ()
    period_map: Floats | None = None  # the graph in the cobweb of a forced flow

    @property
    def is_forced(self) -> bool:
        """Whether the equations repeat in time, at the present values."""
        return forcing_period(self.system) is not None

    @property
    def late_strobe(self) -> Floats | None:
        """The cloud of strobed states that is drawn for the selected trajectory, if any."""
        is_lead = self.track and self.lead is self.track.run and self.scene.strobe_period
        return self.findings.strobed if is_lead else None

    @property
    def track(self) -> Track | None:
        return self.tracks[self.scene.trajectories.selected] if self.tracks else None

    @cached_property
    def chosen(self) -> Equilibrium | Cycle | None:
        choice, found = self.scene.plane.chosen, self.findings
        if choice is None:
            return None
        options: list[tuple[Equilibrium | Cycle, Floats]]
        if choice.kind == "cycle":
            options = [(c, c.high) for c in found.cycles or () if c.stability == choice.name]
        else:
            options = [(e, e.state) for e in found.equilibria or () if e.name == choice.name]
        gaps = [abs((place - choice.place) / self.system.scale).sum() for _, place in options]
        return options[int(np.argmin(gaps))][0] if options else None

    @cached_property
    def lead(self) -> Run | None:
        """The timeline's bold trajectory: the chosen cycle, or else the selected trajectory."""
        if isinstance(cycle := self.chosen, Cycle):
            count = np.clip(400 * self.scene.span / cycle.period, 2000, 100_000)
            times = np.linspace(0, self.scene.span, int(count))
            if self.scene.model.kind == "map":
                times = np.arange(min(self.scene.span, _STEPS) + 1.0)
            states = cycle.at(times)
            for i, period in angles(self.system).items():
                states[:, i] = np.unwrap(states[:, i], period=period)
            return Run(times, states)
        return self.track.run if self.track and "trajectories" in self.scene.plane.layers else None

    @property
    def held(self) -> dict[str, float]:
        """Where the slice lies, in each variable that neither an axis nor a total gives."""
        through, names = self.cut.through if self.cut else (), self.scene.model.variables
        return {name: float(through[names.index(name)]) for name in sliced_variables(self.scene)}

    def having(self, findings: Findings) -> "Frame":
        return replace(self, findings=findings)


def follows_run(scene: Scene) -> bool:
    """Whether the slice passes through the selected trajectory at the time cursor."""
    return (
        scene.plane.slice_follows
        and bool(scene.trajectories.items)
        and bool(sliced_variables(scene))
    )


def changes_with_time(scene: Scene) -> bool:
    """Whether the time cursor changes more of the picture than its own dot."""
    return scene.model.depends_on_time or follows_run(scene) or bool(spreading(scene))


def spreading(scene: Scene) -> tuple[str, ...]:
    """The infected compartments, if the scene has a reproduction number at the time cursor."""
    if scene.model.kind != "flow" or not (scene.trajectory and flows_of(scene.model.equations)):
        return ()
    chosen = scene.algebra.infected
    return infected_in(scene.model).said if chosen is None else chosen


def mortal_axis(scene: Scene) -> str:
    """The first variable on an axis that can die out, or else that of the first axis."""
    is_mortal = dict(zip(scene.model.variables, program_of(scene.model).logarithmic, strict=True))
    return max(scene.plane.axes, key=is_mortal.__getitem__)


def leading_variable(scene: Scene) -> str:
    """The variable of most interest: the infectious, or else one on an axis that can die out."""
    if infected := spreading(scene):
        return "I" if "I" in infected else infected[-1]
    return mortal_axis(scene)


def _compared(scene: Scene, cache: FrameCache) -> tuple[Compared, ...]:
    """Several values are solved together, and each scenario by itself."""
    found = alternatives(scene) if scene.scenarios or scene.comparison.values else []
    groups = [[item for item in found if not item.is_scenario]]
    groups += [[item] for item in found if item.is_scenario]
    compared: list[Compared] = []
    for group in filter(None, groups):
        experiments = tuple(item.experiment for item in group)
        solved = partial(runs_of, experiments, TOLERANCE, _STEPS_UNSELECTED, lanes_are_compiled())
        compared += map(Compared, group, cache(("compared", experiments), solved))
    return tuple(compared)


def _slice_place(scene: Scene, tracks: tuple[Track, ...], time: float) -> tuple[float, ...]:
    if follows_run(scene):
        chosen = scene.trajectories.selected
        start = floats(scene.state(scene.trajectories.items[chosen]))
        state = tracks[chosen].run.at(time)[0] if tracks else start
        if np.isfinite(state).all():
            names, held = scene.model.variables, sliced_variables(scene)
            return tuple(
                x if name in held else 0.0 for name, x in zip(names, state.tolist(), strict=True)
            )
    return tuple(scene.plane.slice.get(name, 0.0) for name in scene.model.variables)


def slice_of(scene: Scene, system: System, time: float, through: tuple[float, ...]) -> Slice:
    pair = [axis.source for axis in scene.plane_window.axes]
    return Slice(system, pair, floats(through), scene.plane_window, time, reduction_of(scene))


def growth_curve(scene: Scene, system: System, time: float) -> Floats:
    """The growth curve of a model of one variable.

    Each row has a level and its rate, or its next value.
    """
    levels = scene.plane_window.point(np.linspace(ROUNDING, 1, 600)[:, None])
    rates = system.rates(levels, time)
    with np.errstate(all="ignore"):
        return np.hstack([levels, rates / levels if scene.plane.per_capita else rates])


def _budget(scene: Scene, trajectory: Trajectory) -> int:
    return (
        _STEPS
        if trajectory is scene.trajectory
        else min(_STEPS_UNSELECTED, _STEPS_IN_ALL // len(scene.trajectories.items))
    )


def _track_key(scene: Scene, trajectory: Trajectory, system: System) -> tuple[Any, ...]:
    return (
        scene.state(trajectory),
        system,
        scene.span,
        trajectory.interventions,
        trajectory.backward,
    )


def _solve_together(scene: Scene, cache: FrameCache, is_draft: bool) -> dict[Hashable, Track]:
    """Solves a scene's plain trajectories in one batch, if that needs no compiling.

    Rough ones are returned, and exact ones are cached.
    """
    if not lanes_are_compiled():
        return {}
    system = system_of(scene)
    plain = (
        trajectory
        for trajectory in scene.trajectories.items
        if not (trajectory.interventions or trajectory.backward)
    )
    keys = [
        key for trajectory in plain if (key := _track_key(scene, trajectory, system)) not in cache
    ]
    is_rough = is_draft and len(keys) > _FEWEST_ROUGH
    if is_rough and scene.trajectory:
        keys = [key for key in keys if key != _track_key(scene, scene.trajectory, system)]
    starts = floats([key[0] for key in keys]).reshape(-1, system.n)
    runs = easy_runs(
        system,
        starts,
        scene.span,
        SKETCH_RTOL if is_rough else TOLERANCE,
        True,
        min(_STEPS_IN_LANES, _STEPS_IN_ALL // max(len(keys), 1)),
    )
    solved: dict[Hashable, Track] = {
        key: Track(run) for key, run in zip(keys, runs, strict=True) if run
    }
    if is_rough:
        return solved
    for solved_key, track in solved.items():
        cache(solved_key, partial(Track, track.run))
    return {}


def track_of(scene: Scene, trajectory: Trajectory, cache: FrameCache) -> Track:
    system, span, budget = system_of(scene), scene.span, _budget(scene, trajectory)
    key = _track_key(scene, trajectory, system)
    start = key[0]

    def solved() -> Track:
        checkpoint()
        track = Track(solve(system, start, span, trajectory.interventions, budget=budget))
        if trajectory.interventions:
            track = track._replace(untouched=solve(system, start, span, budget=budget))
        if trajectory.backward and scene.model.kind == "flow" and not scene.model.resets:
            track = track._replace(before=solve_flow(system, start, -span, budget=budget // 4))
        return track

    track = cache(key, solved)
    had_less = track.run.outcome is Outcome.EXHAUSTED and len(track.run.t) < budget
    return cache((key, budget), solved) if had_less else track


def quick_frame(
    scene: Scene,
    time: float,
    cache: FrameCache,
    is_draft: bool = False,
    tracks: tuple[Track, ...] | None = None,
) -> Frame:
    """A scene's frame, without its analysis. The tracks are solved, unless they are given."""
    system, model = system_of(scene), scene.model
    time = time if changes_with_time(scene) else 0.0
    cut = stepped = graph = None
    if scene.trajectories.fixed_step and scene.trajectory and model.kind == "flow":
        stepped = fixed_step_run(
            system, scene.state(scene.trajectory), scene.span, *scene.trajectories.fixed_step
        )
    compared = _compared(scene, cache) if tracks is None else ()
    if tracks is None and scene.plane_kind == "cobweb" and (period := scene.strobe_period):
        subject = system, period, scene.plane_window
        graph = cache(("period map", *subject), partial(period_map, *subject))
    if tracks is None:
        rough = _solve_together(scene, cache, is_draft)
        tracks = tuple(
            rough.get(_track_key(scene, trajectory, system)) or track_of(scene, trajectory, cache)
            for trajectory in scene.trajectories.items
        )
    if scene.plane_kind == "plane":
        totals = reduction.key if (reduction := reduction_of(scene)) else None
        through = _slice_place(scene, tracks, time)
        key = ("slice", system, scene.plane_window, through, time, totals)
        cut = cache(key, lambda: slice_of(scene, system, time, through))
    return Frame(
        scene,
        system,
        tracks,
        cut,
        time,
        stepped,
        is_draft=is_draft,
        compared=compared,
        period_map=graph,
    )


def preview(scene: Scene, state: tuple[float, ...]) -> Run:
    return solve(system_of(scene), state, scene.span, rtol=SKETCH_RTOL, budget=600)
