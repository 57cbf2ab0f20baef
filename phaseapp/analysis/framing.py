"""A first window, time span and start for a model that declares none."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import lru_cache, reduce
from typing import NamedTuple

import numpy as np

from ..model.calculus import derivatives
from ..model.errors import ModelError
from ..model.expr import symbol
from ..model.model import Model, Range, Start, Values
from ..solve.arrays import Flags, Floats, floats, quietly
from ..solve.periodicity import angles, forcing_period
from ..solve.program import program_of
from ..solve.runs import Outcome, Run
from ..solve.solving import solve
from ..solve.system import System, steady_equations
from ..solve.tape import Exprs
from ..solve.tolerances import ROUNDING, SMALLEST
from .analyzer import Analyzer
from .angles import Angles, wrapped
from .cycles.planar import is_planar
from .cycles.search import OrbitSearch, has_solved_cycles
from .equilibria.classify import steady_zeros
from .equilibria.populations import populations, stay_positive, two_sided
from .equilibria.roots import find_roots
from .totals.starts import adding_up
from .totals.sums import Reduction, held_sums
from .window import Window

_MOST_SHOWN, _SHOWN_OF_MANY = 12, 5  # equilibria
_MOST_STARTS = 12
_STEPS, _OWN_STEPS = 5000, 60_000  # of a trial run; of a run over the model's own span
_FOLLOWED_FURTHER = 8  # spans, to see whether a run that still grows goes on doing so
_MARGIN = 1.3  # round an equilibrium, which needs room for the orbits that pass it
_ROOM_FOR_ORBITS = 1.4  # further room beyond a state of coexistence
_WITHIN_MARGIN = 0.85  # a run needs less: with the margin, a tenth
_HALF_TURN = 0.6  # of the period of an angle, with a margin
_FEWEST_PERIODS = 8  # of a forcing, in the time span
_STILL = 1e-7  # of the fastest rate: a slower one is a zero, and sets no time scale
_CLEAR_OF_EDGE = 1e-3  # of the window: an orbit that comes nearer was cut off there


class Guess(NamedTuple):
    """The window, time span and start that we choose for a first picture."""

    ranges: dict[str, Range]
    span: float
    start: Start


def round_up(value: float) -> float:
    """A value rounded up to a round number, for the end of an axis."""
    unit = 10.0 ** math.floor(math.log10(value))
    steps = (1, 1.2, 1.5, 2, 2.5, 3, 4, 5, 6, 8, 10)
    return float(f"{next(s for s in steps if s * unit >= value * (1 - ROUNDING)) * unit:.3g}")


def window_for(
    model: Model,
    values: Values,
    preset: str | None = None,
    given: Mapping[str, Range] | None = None,
    starts: Sequence[Start] = (),
) -> Window:
    """The window for a model at some values of its parameters.

    Ranges come from the caller, then from the model, then from its equilibria and runs.
    """
    ranges = dict(model.setup(preset).window)
    for name, (low, high) in (given or {}).items():
        if not (-1e150 < low < high < 1e150 and high - low > 1e-150):
            raise ModelError(f"the window for {name} must run from a number to a higher one")
        ranges[model.variable(name)] = float(low), float(high)
    if len(ranges) == len(model.variables):
        return Window.of(ranges[name] for name in model.variables)
    guesses = [guess(model, values, start) for start in starts[:_MOST_STARTS]]
    windows = (Window.of((g.ranges | ranges).values()) for g in guesses or [guess(model, values)])
    return reduce(Window.hull, windows)


def first_starts(model: Model, values: Values, preset: str | None, window: Window) -> list[Start]:
    """The starts of a first picture: the model's own, or else one that is chosen in the window."""
    if starts := model.setup(preset).starts:
        return [adding_up(model, values, start) for start in starts]
    start = adding_up(model, values, {})
    if start or model.equations.starts:
        return [start]
    start = guess(model, values).start
    if window.contains(floats(model.state(start, values))):
        return [start]
    inside = window.point(np.resize([0.71, 0.37, 0.55], len(start)))
    return [{name: float(f"{x:.3g}") for name, x in zip(start, inside, strict=True)}]


def span_for(model: Model, values: Values, preset: str | None = None) -> float:
    return model.setup(preset).span or guess(model, values).span


@quietly
def guess(model: Model, values: Values, start: Start | None = None) -> Guess:
    """A first picture, for the given start, or else the model's own, or else one chosen too."""
    entries = None if start is None else tuple(start.items())
    return _guess(model, tuple(values.items()), entries)


def _nearest_roots(system: System, equations: Exprs, positive: Flags) -> Floats:
    """The roots, sought at ever larger scales; if they have no end, those nearest the origin."""
    found = np.empty((0, system.n))
    for reach in (10.0, 1e3, 1e6, 1e10) if system.n < 8 else (100.0,):
        window = Window.of((0.0 if p else -reach, reach) for p in positive)
        values = {**system.values, "t": 0.0}
        isolated, _, singular = find_roots(equations, system.model.variables, values, window)
        roots = np.vstack([isolated, singular])
        found = np.vstack([found, roots[(abs(roots) >= (reach > 100) * reach / 1e4).any(axis=1)]])
        found = np.unique(floats([[float(f"{x:.6g}") for x in row] for row in found]), axis=0)
        found = found.reshape(-1, system.n)
        if len(found) > _MOST_SHOWN:
            nearest = np.argsort(abs(found).max(axis=1), kind="stable")
            return found[nearest[:_SHOWN_OF_MANY]]
    return found[np.argsort(abs(found).max(axis=1), kind="stable")]


def _landmarks(system: System, positive: Flags) -> Floats:
    """The equilibria; for one variable that has none, twice the place of its fastest growth."""
    equations = steady_equations(system.model)
    marks = _nearest_roots(system, equations, positive)
    marks = wrapped(marks, angles(system))
    if system.n == 1 and not marks.any():
        slope = derivatives(equations, symbol(system.model.variables[0]))
        marks = np.vstack([marks, 2 * _nearest_roots(system, tuple(slope), positive)])
    return marks


def _first_start(system: System, marks: Floats, positive: Flags, counted: Flags) -> Floats:
    """A start among the landmarks.

    With no landmark it goes by the largest parameter, which is often the size of a population.
    """
    if not marks.any():
        size = max([1.0, *(abs(value) for value in system.values.values() if abs(value) >= 10)])
        return np.asarray(
            np.r_[0.7, np.full(system.n - 1, 0.05 if size > 1 else 0.4)] * min(size, 1e90)
        )
    furthest = marks[abs(marks).argmax(axis=0), range(system.n)]
    if system.n == 1 and len(marks) > 1 and system.model.kind == "flow":
        return np.asarray(0.8 * np.sort(marks, axis=0)[-2] + 0.2 * marks.max(axis=0))
    inner = marks[(marks > 0).all(axis=1)]
    start = 0.7 * (inner[0] if len(inner) else furthest)
    if system.n > 1 and start[0] and np.isclose(start[0], start[1]):
        start[1] *= 0.8  # in a symmetric model a run would never leave the diagonal
    return np.where(
        positive & (start == 0), np.where(counted, 0.1, 0.5) * abs(furthest).max(), start
    )


def _natural_span(system: System, states: Floats) -> float:
    """A time span of a few periods, or a few times the slowest decay."""
    if system.model.kind == "map":
        return 40.0
    slopes = steady_zeros(system.changed({"t": 0.0})).linear(states)[1]
    rates = np.linalg.eigvals(np.nan_to_num(slopes, posinf=0, neginf=0)).ravel()
    rates = rates[abs(rates) > _STILL * abs(rates).max(initial=0)]
    span = 10 / abs(rates).min() if len(rates) else 20.0
    if rates.imag.any():
        span = 5 * 2 * math.pi / abs(rates[rates.imag != 0]).min()
    span = max(span, _FEWEST_PERIODS * (forcing_period(system) or 0))
    return round_up(min(max(span, SMALLEST, *12 * system.delays[:, 1]), 1e90))


def _is_growing(system: System, run: Run) -> bool:
    times, states = run.fine[0], np.delete(run.fine[1], list(angles(system)), axis=1)
    early, late = (
        abs(states[part]).max(axis=0, initial=0)
        for part in (times <= times[-1] / 2, times > times[-1] / 2)
    )
    return not run.complete or bool((late > 1.6 * early).any())


def _fitting_run(system: System, start: Floats, span: float) -> tuple[Run, float]:
    """A trial run, and a span that suits it.

    The span is shortened if the run is soon over, and stretched if it may trace out an attractor.
    """
    run, kind = solve(system, start, span, budget=_STEPS), system.model.kind
    times, states = run.fine
    away = abs(states - states[-1]) > 0.004 * np.ptp(states, axis=0)
    settled = float(times[away.any(axis=1)].max(initial=0))
    if run.complete and kind == "flow" and 0 < settled < span / 3:
        return run, round_up(1.3 * settled)
    may_wander = (
        system.n + bool(forcing_period(system)) > (1 if kind == "map" else 2) or kind == "delay"
    )
    if run.complete and may_wander and settled > 0.9 * span:
        longer = solve(
            system, start, stretched := span * (25 if kind == "map" else 5), budget=_STEPS
        )
        if not _is_growing(system, longer):
            return longer, stretched
    return run, span


def _path_to_hold(system: System, run: Run, marks: Floats, must_be_whole: bool) -> Floats:
    """The states of a run that the window must hold.

    A run that grows for ever counts only as far as the landmarks reach.
    """
    path = run.fine[1]
    if not _is_growing(system, run) or (run.complete and must_be_whole):
        return path
    if run.outcome in (Outcome.FLOOR, Outcome.EXHAUSTED, Outcome.STALLED):
        return path
    if run.complete:
        longer = solve(system, run.y[0], _FOLLOWED_FURTHER * run.t[-1], budget=_STEPS)
        if not _is_growing(system, longer):
            return path
    sizes = abs(marks).max(axis=0)
    reach = 2.5 * sizes + 0.5 * sizes.max() * (sizes == 0)
    return np.clip(path, -reach, reach) if run.complete and system.n > 1 else path[:1]


def _ranges(points: Floats, positive: Flags, has_positive_mark: bool, turns: Angles) -> list[Range]:
    """A round range with a margin for each variable.

    It begins at 0 for one that stays positive, and is a little over one turn for an angle.
    """
    ranges = []
    for i, (column, is_positive) in enumerate(zip(points.T, positive, strict=True)):
        low, high = np.clip([column.min(), column.max()], -1e90, 1e90).tolist()
        size = max(abs(low), abs(high), SMALLEST) if column.any() else 1.0
        if i in turns:
            ranges.append((-round_up(_HALF_TURN * turns[i]), round_up(_HALF_TURN * turns[i])))
        elif low >= 0 and (is_positive or has_positive_mark or (low > 0 and size > 5)):
            bottom = 0.0 if is_positive or low > 0 else -round_up(size / 2)
            ranges.append((bottom, round_up(_MARGIN * size)))
        else:
            ranges.append(
                (-round_up(_MARGIN * max(-low, size / 2)), round_up(_MARGIN * max(high, size / 2)))
            )
    return ranges


def _extremes(system: System, window: Window, span: float, start: Floats) -> Floats:
    """The extremes of the cycles, and of orbits from a saddle into a focus or round a center.

    Beyond the plane, and with forcing, only the cycle that the run from the start leads to counts.
    """
    system = replace(system, scale=window.size)
    if not is_planar(system.model):
        search = OrbitSearch(system, window, span, forcing_period(system) or 0.0)
        if has_solved_cycles(system):
            search.follow_runs((), 0, start)
        cycles = [orbit.cycle for orbit in search.orbits if not orbit.shift.any()]
        return floats([(cycle.low, cycle.high) for cycle in cycles]).reshape(-1, system.n)
    analyzer = Analyzer(system, window, span)
    paths = [cycle.points for cycle in analyzer.cycles]
    if any(point.type in ("focus", "center") for point in analyzer.equilibria):
        room = window.padded(1)
        paths += [
            branch.points
            for branch in analyzer.separatrices
            if branch.stability == "unstable"
            and room.contains(wrapped(branch.points, angles(system)), -_CLEAR_OF_EDGE).all()
        ]
    return floats([end for path in paths for end in (path.min(axis=0), path.max(axis=0))]).reshape(
        -1, system.n
    )


def _marks_at_totals(reduction: Reduction, counted: Flags) -> Floats:
    marks = reduction.lifted(_landmarks(reduction.system, counted[reduction.free]))
    return np.asarray(marks[(marks[:, counted] >= 0).all(axis=1)])


@lru_cache(maxsize=32)
def _guess(
    model: Model,
    values: tuple[tuple[str, float], ...],
    entries: tuple[tuple[str, float | str], ...] | None,
) -> Guess:
    system, setup = System(model, dict(values), np.ones(len(model.variables))), model.default
    typed = dict(entries) if entries is not None else setup.starts[0] if setup.starts else {}
    typed = adding_up(model, system.values, typed)
    is_typed = bool(typed or model.equations.starts)
    start = np.clip(np.nan_to_num(floats(model.state(typed, system.values))), -1e90, 1e90)
    positive = stay_positive(system) & (start >= 0)
    counted = populations(system) & (start >= 0)
    if model.kind == "map" and is_typed:
        stays = (solve(system, start, 50).y >= 0).all(axis=0)
        positive = (program_of(model).logarithmic | stays) & (start >= 0)
        counted &= positive
    positive |= counted
    sums = held_sums(system)
    marks = np.empty((0, system.n))
    if not (sums or (is_typed and model.depends_on_time)):
        marks = _landmarks(system, counted)
    if not is_typed:
        own_side = marks[(marks[:, positive] >= 0).all(axis=1)]
        start = floats(
            [float(f"{x:.3g}") for x in _first_start(system, own_side, positive, counted)]
        )
        typed = dict(zip(model.variables, start.tolist(), strict=True))
    span = setup.span or _natural_span(system, marks if marks.any() else start[None])
    if sums:
        marks = _marks_at_totals(Reduction(system, sums, typed), counted)
    if setup.span:
        run = solve(system, start, span, budget=_OWN_STEPS)
    else:
        run, span = _fitting_run(system, start, span)
    path = _path_to_hold(system, run, np.vstack([marks, start]), must_be_whole=bool(setup.span))
    ends = floats([path.min(axis=0), path.max(axis=0)])
    if sums:  # nothing can exceed its total, so little room is needed
        points = _WITHIN_MARGIN * np.vstack([marks, ends])
    else:
        inner = _ROOM_FOR_ORBITS * marks[(marks > 0).all(axis=1) & (system.n > 1)]
        points = np.vstack([marks, start, inner, _WITHIN_MARGIN * ends])
    # A coordinate that keeps its sign has another half, which a population lacks.
    points = np.vstack([points, np.where(positive & two_sided(system), -points, points)])
    turns = angles(system)
    has_positive_mark = bool(np.delete(marks, list(turns), axis=1).max(initial=0) > 0)
    has_positive_mark |= bool(forcing_period(system)) and bool((points > 0).all())
    first = Window.of(_ranges(points, positive, has_positive_mark, turns))
    points = np.vstack([points, _WITHIN_MARGIN * _extremes(system, first, span, start)])
    ranges = dict(
        zip(model.variables, _ranges(points, positive, has_positive_mark, turns), strict=True)
    )
    return Guess(ranges, span, typed)
