"""Scenes that take some computing to set up: the first one, Zoom to fit, and many starts."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from ...analysis.equilibria.roots import scattered
from ...analysis.framing import first_starts, guess, round_up, span_for, window_for
from ...analysis.plane.sketch import allowed
from ...analysis.totals.starts import adding_up, left_out
from ...analysis.window import Window
from ...model.errors import ModelError
from ...model.files import read_text, resource
from ...model.model import Model, Range, Start, Values
from ...model.tables import parse_toml
from ...solve.arrays import Floats
from ...solve.periodicity import angles
from ...solve.solving import solve
from ...solve.tolerances import ROUGH_RTOL, SMALLEST, TIGHTER_RTOL
from ..state.part import is_showable
from ..state.plane import PlanePart, layers_of, plane_kind
from ..state.presentation import USUALLY_PINNED, PresentationPart, usual_main_view
from ..state.scene import Scene, system_of
from ..state.timeline import TimelinePart
from ..state.totals import at_totals
from ..state.trajectories import Chance, TrajectoriesPart, Trajectory
from .cache import FrameCache
from .chance import chance_of
from .findings import analyzer_of
from .frame import ChanceRuns, growth_curve, quick_frame

_LAYERS = (
    "field",
    "nullclines",
    "equilibria",
    "separatrices",
    "cycles",
    "thresholds",
    "trajectories",
    "strobe",
)
_SPREAD = 12
_FRAMING_STEPS = 4_000_000  # of the runs with noise that a first window must hold
_STRAYS = 0.005  # the share of their states that may lie beyond each end of it
_FURTHEST = 5  # times a quartile's distance from the median: a run beyond that has run away


def opening_source() -> str:
    return str(parse_toml(read_text(resource("opening.toml")))["model"])


def usual_layers(model: Model, preset: str | None) -> frozenset[str]:
    return frozenset(model.setup(preset).layers or _LAYERS).intersection(layers_of(model))


def usual_log(model: Model, preset: str | None, home: Mapping[str, Range]) -> frozenset[str]:
    return frozenset(name for name in model.setup(preset).log if home[name][0] > 0)


def first_scene(
    model: Model,
    source: str = "",
    preset: str | None = None,
    changes: Values | None = None,
    ranges: Mapping[str, Range] | None = None,
    starts: Sequence[Start] = (),
    span: float | None = None,
) -> Scene:
    setup, values = model.setup(preset), model.values(changes, preset)
    given = starts or setup.starts or [{}]
    starts = [adding_up(model, values, start) for start in starts]
    window = window_for(model, values, preset, ranges, starts)
    home = {name: (a.low, a.high) for name, a in zip(model.variables, window.axes, strict=True)}
    for name, ends in home.items():
        if not is_showable(*ends):
            raise ModelError(f"the window for {name} is too narrow or too wide to draw")
    starts = starts or first_starts(model, values, preset, window)
    first = np.nan_to_num(model.state(starts[0], values), posinf=0, neginf=0).tolist()
    named = (name for name, other in model.setups.items() if other == setup)
    plane = PlanePart(
        home,
        setup.axes or model.variables[:2],
        usual_log(model, preset, home),
        usual_layers(model, preset),
        dict(zip(model.variables, first, strict=True)) if len(first) > 2 else {},
    )
    trajectories = (
        Trajectory(start, assumed=tuple(left_out(model, own)))
        for start, own in zip(starts, given, strict=True)
    )
    series = [*model.variables[:8], *(q.name for q in model.derived if q.timeline)]
    scene = Scene(
        model,
        source,
        next(named, ""),
        values,
        home,
        span or span_for(model, values, preset),
        plane,
        TrajectoriesPart(tuple(trajectories), chance=Chance() if model.has_noise else None),
        TimelinePart(frozenset(series)),
        presentation=PresentationPart(
            tuple(values)[:USUALLY_PINNED], main_view=usual_main_view(model)
        ),
    )
    return with_rates_in_view(_with_room_for_noise(scene, {*setup.window, *(ranges or ())}))


def _reach_of_noise(scene: Scene, within: Window | None = None) -> Floats:
    """The low and high ends of nearly all states of the runs with noise; no rows if there are none.

    With a window, the times count only while the drift's trajectory is near it.
    """
    chance, none = scene.trajectories.chance, np.empty((0, len(scene.model.variables)))
    if not (scene.model.has_noise and chance and scene.trajectory):
        return none
    runs = chance_of(scene, scene.trajectory, chance._replace(runs=Chance().runs), _FRAMING_STEPS)
    if not isinstance(runs, ChanceRuns):
        return none
    states = runs.states[~np.isnan(runs.states[:, -1, 0])]
    if within:
        drift = solve(system_of(scene), scene.state(scene.trajectory), scene.span, budget=5000)
        states = states[:, within.padded(1).contains(drift.at(runs.times))]
    if not states.size:
        return none
    lower, median, upper = np.quantile(states, [0.25, 0.5, 0.75], axis=0)
    least = (median - _FURTHEST * (median - lower)).min(axis=0)
    most = (median + _FURTHEST * (upper - median)).max(axis=0)
    return np.asarray(np.quantile(states, [_STRAYS, 1 - _STRAYS], axis=(0, 1)).clip(least, most))


def _with_room_for_noise(scene: Scene, fixed: set[str]) -> Scene:
    """A first scene whose ranges, but for the `fixed` ones, also hold its runs with noise."""
    home = dict(scene.home)
    if not scene.model.has_noise or fixed >= home.keys():
        return scene
    fixed = fixed | {scene.model.variables[i] for i in angles(system_of(scene))}
    reach = np.clip(_reach_of_noise(scene, scene.whole_window), -1e90, 1e90)
    for name, ends in zip(scene.model.variables, reach.T.tolist(), strict=True):
        if ends and name not in fixed:
            low, high = home[name]
            home[name] = (
                -round_up(max(-ends[0], SMALLEST)) if ends[0] < low else low,
                round_up(ends[1]) if ends[1] > high else high,
            )
    return replace(scene, home=home).with_plane(ranges=home)


def with_rates_in_view(scene: Scene) -> Scene:
    """The scene with a range of rates that suits the graph over its phase line.

    The range holds the graph's humps, and less of its tails.
    """
    if plane_kind(scene.model) != "phase line":
        return scene
    rates = growth_curve(scene, system_of(scene), 0.0)[:, 1]
    rates = rates[abs(rates) < 1e90]
    if len(rates) < 3 or not rates.any():
        return scene.with_plane(rate_range=(-1.0, 1.0))
    turns = rates[1:-1][np.diff(rates)[1:] * np.diff(rates)[:-1] < 0]
    # At a fold a hump just touches 0, and its height says nothing of the graph's size.
    turns = turns[abs(turns) > 0.02 * min(abs(rates[0]), np.median(abs(rates)))]
    size = min(
        max(abs(turns).max(), min(abs(rates[0]), 6 * abs(turns).max())) if turns.any() else np.inf,
        np.quantile(abs(rates), 0.98),
    )
    size = max(size or abs(rates).max(), SMALLEST)
    low, high = (
        round_up(1.3 * np.clip(end, 0.55 * size, size)) for end in (-rates.min(), rates.max())
    )
    return scene.with_plane(rate_range=(-low, high))


def fitted(scene: Scene) -> Scene:
    """The scene zoomed to fit its equilibria, its cycles, and the trajectories that stay finite."""
    usual = Window.of(guess(scene.model, scene.values).ranges.values())
    wide = dict(
        zip(
            scene.model.variables,
            (axis[1:3] for axis in scene.surveyed.hull(usual).axes),
            strict=True,
        )
    )
    found = analyzer_of(scene.with_plane(ranges=wide, log=frozenset()), FrameCache())
    frame = quick_frame(scene, 0.0, FrameCache())
    equilibria = [*found.equilibria, *(() if found.outside.has_more else found.outside.equilibria)]
    points = [
        np.array([scene.state(trajectory) for trajectory in scene.trajectories.items]).reshape(
            -1, len(usual.axes)
        )
    ]
    points += [point.state[None] for point in equilibria]
    points += [cycle.points for cycle in found.cycles]
    points += [track.run.fine[1] for track in frame.tracks if track.run.complete]
    points.append(_reach_of_noise(scene))
    if not equilibria:
        points.append(usual.point(np.outer([0.05, 0.9], np.ones(len(usual.axes)))))
    view = dict(scene.plane.ranges)
    for name, column in zip(scene.model.variables, np.vstack(points).T, strict=True):
        log = name in scene.plane.log
        column = column[(abs(column) < 1e90) & ((column > SMALLEST) | (not log))]
        if len(column) and column.min() < column.max():
            low, high = float(column.min()), float(column.max())
            margin = 0.07 * (high - low)
            ends = (
                (low / 2, high * 2)
                if log
                else (0.0 if 0 <= low < high / 2 else low - margin, high + margin)
            )
            view[name] = ends if is_showable(*ends, log) else view[name]
    return with_rates_in_view(scene.with_plane(ranges=view))


def showing(scene: Scene, states: Sequence[Floats]) -> Scene:
    """The scene with its view grown to hold the states."""
    return with_rates_in_view(scene.showing(states))


def filled(scene: Scene) -> Scene:
    """The scene with more starts, each as far as it can be from the trajectories so far."""
    view, system = scene.plane_window, system_of(scene)
    if scene.plane_kind != "plane":
        levels = view.point(np.linspace(0.04, 0.96, 9)[:, None])
        return scene.with_added(*(Trajectory({scene.plane.axes[0]: float(x)}) for (x,) in levels))
    cut = quick_frame(scene, 0.0, FrameCache()).cut
    assert cut
    shares = 0.03 + 0.94 * scattered(Window.of([(0, 1)] * 2))[::2]
    shares = shares[allowed(cut.margins, cut.plane, shares)]
    room = np.full(len(shares), 9.0)

    def take_room(start: Floats | Sequence[float]) -> None:
        path = solve(system, start, scene.span, rtol=ROUGH_RTOL, budget=2000).fine[1][:, cut.pair]
        path = np.clip(view.share(path[:: 1 + len(path) // 600]), -9, 9)
        np.fmin(room, np.linalg.norm(shares[:, None] - path, axis=2).min(axis=1), out=room)

    for trajectory in scene.trajectories.items[-50:]:
        take_room(scene.state(trajectory))
    trajectories = []
    for _ in range(_SPREAD if len(shares) else 0):
        (state,) = cut.states(view.point(shares[[room.argmax()]]))
        start = dict(zip(scene.model.variables, state.tolist(), strict=True))
        trajectories.append(Trajectory(at_totals(scene, start)))
        take_room(state)
    return scene.with_added(*trajectories)


def started_through(scene: Scene, time: float, level: float) -> Scene:
    """A scene of one variable with a new trajectory through a point of the timeline.

    If none is found, the trajectory starts at the point's level.
    """
    if scene.model.kind == "flow" and not scene.model.depends_on_time and time > 0:
        system = system_of(scene)
        back = solve(system, [level], -time, rtol=TIGHTER_RTOL, budget=5000)
        there = solve(system, back.y[-1], time, budget=5000).y[-1, 0] if back.complete else np.nan
        if abs(there - level) < 0.01 * system.scale[0]:
            level = float(back.y[-1, 0])
    return scene.with_added(Trajectory({scene.plane.axes[0]: level}))
