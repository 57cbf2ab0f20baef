"""The analysis of a scene, which is slow, in steps that can be shown as they come."""

from collections.abc import Hashable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from typing import Literal, NamedTuple

from ...analysis.analyzer import Analyzer
from ...analysis.angles import listed_once
from ...analysis.cycles.comparing import with_reached
from ...analysis.cycles.map_orbits import lyapunov_exponent
from ...analysis.cycles.search import has_solved_cycles
from ...analysis.equilibria.curves import curves_among
from ...analysis.fates.basins import Basin, Traps, basins_of, label_grid
from ...analysis.fates.fate import Fate, FateKind
from ...analysis.reduced_analyzer import ReducedAnalyzer
from ...analysis.results import Cycle
from ...analysis.strobe import strobed
from ...analysis.window import Window
from ...solve.arrays import Floats, Integers, floats
from ...solve.cancel import checkpoint
from ...solve.periodicity import angles
from ..state.data import present_fit
from ..state.scene import Scene, system_of
from ..state.totals import reduction_of
from ..state.trajectories import Trajectory, has_chance
from .cache import FrameCache
from .chance import chance_of
from .frame import Findings, Frame, quick_frame, track_of

Fates = Literal["none", "selected", "all"]  # the trajectories whose fate is wanted
_STROBED, _STROBE_STEPS = 4000, 150_000  # the periods of a cloud, and the most steps for it
_COARSE, _FINEST = 2, 5  # doublings of the first grid of basins


class AnalysisStep(NamedTuple):
    """The findings so far in the analysis of a scene."""

    findings: Findings
    is_whole: bool  # every layer is there; later steps only refine


def analyzer_of(
    scene: Scene, cache: FrameCache, near: Floats | None = None
) -> Analyzer | ReducedAnalyzer:
    if reduction := reduction_of(scene):
        place = scene.surveyed, scene.span
        return cache(
            ("analyzer", reduction.key, *place), partial(ReducedAnalyzer, reduction, *place)
        )
    subject = system_of(scene), scene.surveyed, scene.span
    if near is not None and ("analyzer", *subject) not in cache:
        return cache(("draft analyzer", *subject), partial(Analyzer, *subject, near))
    return cache(("analyzer", *subject), partial(Analyzer, *subject))


def _steady_findings(scene: Scene, analyzer: Analyzer | ReducedAnalyzer) -> Findings:
    outside, system = analyzer.outside, system_of(scene)
    points = (*analyzer.equilibria, *outside.equilibria)
    if turns := angles(system):  # every turn in view is drawn, and no other is pointed to
        seen = [point for point in points if not scene.is_beyond_view(point.state)]
        once = listed_once(points, turns, system.scale, seen)
        points = tuple(point for point in points if point in seen or point in once)
    return Findings(
        points,
        analyzer.curves,
        analyzer.notes,
        has_more_equilibria=outside.has_more,
        has_impossible_equilibria=outside.has_impossible,
        negative_equilibria=outside.negative,
    )


def analysis_steps(
    scene: Scene,
    cache: FrameCache,
    fates: Fates = "all",
    near: Floats | None = None,
    cycles_before: Sequence[Cycle] | None = None,
) -> Iterator[AnalysisStep]:
    """Yields a scene's findings as they grow.

    For a draft, `near` holds the equilibria of the frame before, and `cycles_before` its cycles.
    """
    system, analyzer = system_of(scene), analyzer_of(scene, cache, near)
    found = _steady_findings(scene, analyzer)
    if isinstance(analyzer, Analyzer) and analyzer.has_surface and scene.model.kind == "flow":
        cut = quick_frame(scene, 0.0, cache).cut
        assert cut
        lines = [cut.states(line) for lines in cut.nullclines for line in lines]
        found = replace(found, curves=tuple(curves_among(analyzer.system, lines, analyzer.window)))
    if "separatrices" in scene.plane.layers:
        found = replace(found, separatrices=analyzer.separatrices)
    yield AnalysisStep(found, False)
    if scene.trajectories.chance and scene.trajectory and has_chance(scene.model):
        key: Hashable = (
            "chance",
            system,
            scene.state(scene.trajectory),
            scene.trajectory.interventions,
            scene.span,
            scene.trajectories.chance,
        )
        found = replace(
            found,
            chance=cache(
                key, partial(chance_of, scene, scene.trajectory, scene.trajectories.chance)
            ),
        )
        yield AnalysisStep(found, False)
    cycles = analyzer.cycles if cycles_before is None else analyzer.cycles_near(cycles_before)
    found = replace(found, cycles=cycles, why_no_cycles=analyzer.why_no_cycles)
    yield AnalysisStep(found, False)
    refinements = _basins(scene, analyzer, cache)
    found = replace(found, basins=next(refinements, ()))
    yield AnalysisStep(found, False)
    if scene.trajectory:
        exponent = None
        if fates != "none":
            fate = _fate(scene, scene.trajectory, analyzer, cache, cycles_before is not None)
            found = _with_fates(scene, found, {scene.trajectories.selected: fate})
            exponent = fate.lyapunov_exponent
        if scene.model.kind == "map" and exponent is None:
            exponent = lyapunov_exponent(system, floats(scene.state(scene.trajectory)))
        found = replace(found, lyapunov=exponent)
    yield AnalysisStep(found, True)
    if scene.data and scene.trajectory:
        key = (
            "fit",
            system,
            scene.state(scene.trajectory),
            scene.trajectory.interventions,
            scene.data,
            scene.fit.free,
            scene.fit.errors,
        )
        found = replace(found, fit=cache(key, partial(present_fit, scene)))
        yield AnalysisStep(found, True)
    if (late := _late_strobe(scene, analyzer, cache)) is not None:
        found = replace(found, strobed=late)
        yield AnalysisStep(found, True)
    if fates == "all" and len(scene.trajectories.items) > 1:
        all_fates = {
            i: _fate(scene, trajectory, analyzer, cache)
            for i, trajectory in enumerate(scene.trajectories.items)
        }
        found = _with_fates(scene, found, all_fates)
        yield AnalysisStep(found, True)
    for basins in refinements:
        yield AnalysisStep(replace(found, basins=basins), True)


def _with_fates(scene: Scene, found: Findings, fates: dict[int, Fate]) -> Findings:
    """The findings with these fates. Any cycle that a fate names is then among the cycles."""
    reached = [fate.cycle for fate in fates.values()]
    cycles = with_reached(system_of(scene), found.cycles or (), reached)
    return replace(found, fates={i: fate.text for i, fate in fates.items()}, cycles=cycles)


def _fate(
    scene: Scene,
    trajectory: Trajectory,
    analyzer: Analyzer | ReducedAnalyzer,
    cache: FrameCache,
    is_draft: bool = False,
) -> Fate:
    checkpoint()
    key = (
        "fate",
        analyzer,
        is_draft and has_solved_cycles(system_of(scene)),
        scene.state(trajectory),
        trajectory.interventions,
    )
    return cache(
        key,
        lambda: analyzer.fate(
            track_of(scene, trajectory, cache).run, trajectory.interventions, is_draft
        ),
    )


def _late_strobe(
    scene: Scene, analyzer: Analyzer | ReducedAnalyzer, cache: FrameCache
) -> Floats | None:
    """Many strobed states of the selected trajectory, if it neither settles nor repeats."""
    period, trajectory = scene.strobe_period, scene.trajectory
    if not (period and trajectory) or trajectory.interventions or scene.plane_kind != "plane":
        return None
    kind = _fate(scene, trajectory, analyzer, cache).kind
    if kind not in (FateKind.CHAOTIC, FateKind.UNDECIDED) or scene.model.kind != "flow":
        return None
    subject = system_of(scene), scene.state(trajectory), period, _STROBED, _STROBE_STEPS
    states = cache(("strobed", *subject), partial(strobed, *subject))
    return states[len(states) // 20 :] if len(states) > _STROBED // 20 else None


def _basins(
    scene: Scene, analyzer: Analyzer | ReducedAnalyzer, cache: FrameCache
) -> Iterator[tuple[Basin, ...]]:
    """Yields the basins of attraction on ever finer grids.

    It begins with the finest that is known already, or else with a coarse one.
    """
    traps = analyzer.traps if "basins" in scene.plane.layers else None
    if traps is None:
        return
    view = (
        analyzer.reduction.window(scene.whole_window)
        if isinstance(analyzer, ReducedAnalyzer)
        else scene.whole_window
    )
    known = [
        level for level in range(_COARSE, _FINEST + 1) if ("basins", traps, view, level) in cache
    ]
    for level in range(max(known, default=_COARSE), _FINEST + 1):
        outlined = partial(_outlined, traps, view, level, cache)
        _grid(traps, view, level, cache)
        basins = cache(("basins", traps, view, level), outlined)
        yield (
            tuple(map(analyzer.lifted_basin, basins))
            if isinstance(analyzer, ReducedAnalyzer)
            else basins
        )


def _grid(traps: Traps, view: Window, level: int, cache: FrameCache) -> Integers:
    def labelled() -> Integers:
        return label_grid(traps, view, _grid(traps, view, level - 1, cache) if level else None)

    return cache(("grid", traps, view, level), labelled)


def _outlined(traps: Traps, view: Window, level: int, cache: FrameCache) -> tuple[Basin, ...]:
    return basins_of(traps, _grid(traps, view, level, cache), view)


def with_ghost(frame: Frame, cache: FrameCache) -> Frame:
    """The frame with its ghost: the frozen portrait, seen through the present view."""
    scene, frozen = frame.scene, frame.scene.ghost
    if frozen is None:
        return frame
    seen = replace(frozen, span=scene.span).with_plane(
        ranges=scene.plane.ranges,
        axes=scene.plane.axes,
        log=scene.plane.log,
        per_capita=scene.plane.per_capita,
    )
    analyzer = analyzer_of(frozen, cache)
    found = replace(_steady_findings(seen, analyzer), cycles=analyzer.cycles)
    return replace(frame, ghost=quick_frame(seen, frame.time, cache).having(found))


def whole_frame(scene: Scene, time: float = 0.0) -> Frame:
    cache = FrameCache()
    *_, last = analysis_steps(scene, cache)
    return with_ghost(quick_frame(scene, time, cache), cache).having(last.findings)
