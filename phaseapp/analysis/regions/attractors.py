"""What attracts at one pair of parameter values, by the analysis that the portrait uses."""

from functools import partial
from typing import NamedTuple

import numpy as np

from ...model.model import Start
from ...solve.arrays import Floats, floats
from ...solve.periodicity import angles
from ...solve.solving import solve
from ...solve.system import System
from ...solve.tolerances import TRACE_OF_ZERO
from ..analyzer import Analyzer
from ..angles import listed_once
from ..cycles.map_orbits import periodic_orbits
from ..cycles.planar import is_planar
from ..fates.fate import FateKind, find_fate
from ..readouts import outcome
from ..results import Cycle, Equilibrium
from .box import ParameterBox

LONGEST_NAMED = 8  # a map's periods beyond this are not told apart
Absent = tuple[int, ...]  # the variables that are 0 on an attractor
_STEPS = 20_000
_GONE = 1e-9  # of the scale: a variable that stays below this on a cycle has died out
CHAOS = "chaos"
_OTHERS = {
    FateKind.CLOSED_ORBIT: "closed orbits",
    FateKind.HETEROCLINIC: "a heteroclinic cycle",
    FateKind.CHAOTIC: CHAOS,
    FateKind.UNBOUNDED: "runs grow without bound",
    FateKind.ENDED: "runs come to an end",
}
AT_REST = "runs end on a curve of equilibria"


class Attractors(NamedTuple):
    """The attractors at one place, which tell one region from another.

    If it holds nothing at all, the place is undecided.
    """

    equilibria: tuple[Absent, ...] = ()
    cycles: tuple[tuple[int, Absent], ...] = ()  # with the period of a map's only one, or else 0
    other: str = ""


UNDECIDED = Attractors()


class Sample(NamedTuple):
    """The analysis at one place, which is given in shares of the box."""

    place: Floats
    attractors: Attractors
    names: tuple[str, ...]  # of the stable equilibria
    sentence: str  # the model's own outcome
    seeds: dict[int, Floats]  # by period: points from which bifurcation curves may be reached


def _points(box: ParameterBox, place: Floats, states: Floats) -> Floats:
    return np.hstack([states.reshape(-1, box.n), np.tile(box.box.point(place), (len(states), 1))])


def _absent(system: System, states: Floats, least: float) -> Absent:
    return tuple(np.flatnonzero(abs(states).max(axis=0) <= least * system.scale).tolist())


def _equilibria(box: ParameterBox, place: Floats, analyzer: Analyzer) -> list[Equilibrium]:
    """The equilibria that count in the box."""
    found = _points(box, place, floats([point.state for point in analyzer.all_equilibria]))
    held = [e for e, ok in zip(analyzer.all_equilibria, box.holds(found), strict=True) if ok]
    return listed_once(held, angles(analyzer.system), analyzer.system.scale)


def _steady(system: System, place: Floats, equilibria: list[Equilibrium]) -> Sample:
    stable = sorted(
        (e for e in equilibria if e.stability == "stable"), key=lambda e: (-e.state).tolist()
    )
    absent = tuple(sorted(_absent(system, e.state[None], TRACE_OF_ZERO) for e in stable))
    return Sample(place, Attractors(absent), tuple(e.name for e in stable), "", {})


def steady_sample_at(box: ParameterBox, place: Floats, span: float) -> Sample:
    """A sample that holds only the stable equilibria, and so needs no runs."""
    system = box.at(box.box.point(place))
    return _steady(system, place, _equilibria(box, place, Analyzer(system, box.window, span)))


def sample_at(box: ParameterBox, place: Floats, start: Start, span: float) -> Sample:
    system, is_map = box.at(box.box.point(place)), box.model.kind == "map"
    analyzer, points = Analyzer(system, box.window, span), partial(_points, box, place)
    equilibria = _equilibria(box, place, analyzer)
    steady = _steady(system, place, equilibria)
    cycles = [
        cycle
        for cycle in (
            periodic_orbits(system, box.window, True) if is_map else analyzer.stable_cycles
        )
        if cycle.stability == "stable" and box.holds(points(cycle.points[::8])).all()
    ]
    attractors = Attractors(
        steady.attractors.equilibria,
        tuple(
            sorted(
                (
                    _period(c.period * (is_map and len(cycles) == 1)),
                    _absent(system, c.points, _GONE),
                )
                for c in cycles
            )
        ),
    )
    may_hide_more = not is_planar(box.model) and (box.n > 1 or box.model.kind != "flow")
    if attractors == UNDECIDED or (may_hide_more and _has_waves(equilibria, is_map)):
        attractors = _with_fate(analyzer, attractors, start, cycles)
    is_unsure = any(e.stability == "undecided" and e.eigenvalues for e in equilibria)
    if (analyzer.outside.has_more and not box.is_confined) or (is_unsure and not analyzer.curves):
        attractors = UNDECIDED
    seeds = {int(c.period): points(c.points[:1]) for c in cycles if is_map and c.period <= 4}
    found = points(floats([point.state for point in analyzer.all_equilibria]))
    return Sample(place, attractors, steady.names, outcome(system), {1: found, **seeds})


def _period(period: float) -> int:
    return min(round(period), LONGEST_NAMED + 1)


def _has_waves(equilibria: list[Equilibrium], is_map: bool) -> bool:
    values = [value for point in equilibria for value in point.eigenvalues]
    if is_map:
        return any(abs(value) > 1 and (value.imag or value.real < 0) for value in values)
    return any(value.imag for value in values)


def _with_fate(
    analyzer: Analyzer, known: Attractors, start: Start, cycles: list[Cycle]
) -> Attractors:
    """The attractors with what a run shows added, if that is no known equilibrium or cycle."""
    system = analyzer.system
    state = floats(system.model.state(start, system.values))
    if not np.isfinite(state).all():
        return known
    if system.model.kind == "map" and known.cycles:
        return known
    run = solve(system, state, analyzer.span, budget=_STEPS)
    fate = find_fate(system, run, cycles, is_brief=True)
    if fate.kind is FateKind.CHAOTIC or (known == UNDECIDED and fate.kind in _OTHERS):
        return known._replace(other=_OTHERS[fate.kind])
    if fate.kind is FateKind.CYCLE and not known.cycles:
        period = _period((fate.period or 0) * (system.model.kind == "map"))
        return known._replace(cycles=((period, ()),))
    spirals_out = any(v.imag and v.real > 0 for e in analyzer.equilibria for v in e.eigenvalues)
    if (
        fate.kind is FateKind.UNDECIDED
        and not known.cycles
        and (spirals_out or system.model.kind == "map")
    ):
        return UNDECIDED
    has_curve = analyzer.curves or analyzer.has_surface or analyzer.still
    return Attractors(other=AT_REST) if known == UNDECIDED and has_curve else known
