"""Where a run goes in the end. Each kind of fate needs evidence of its own."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from enum import StrEnum

import numpy as np

from ...model.expr import walk
from ...model.typeset import figure, place_text
from ...solve.arrays import Flags, Floats
from ...solve.flows import solve_flow
from ...solve.interventions import Intervention, as_steps, in_force
from ...solve.maps import orbits, solve_map
from ...solve.periodicity import angles, forcing_period
from ...solve.runs import Outcome, Run
from ...solve.switching import chatters
from ...solve.system import TOLERANCE, System
from ...solve.tolerances import TIGHT_RTOL
from ..angles import wrapped
from ..cycles.checks import attracts, is_at_rest
from ..cycles.planar import is_planar
from ..cycles.returns import longest_step
from ..cycles.search import has_solved_cycles
from ..equilibria.classify import describe
from ..equilibria.naming import equilibrium_name
from ..results import Cycle
from ..totals.sums import Reduction, conserved_sums, keeps_sum
from ..window import Window
from .basins import Attractor, Traps
from .chaos import Chaos, chaos_in
from .forced import forced_looks
from .loops import approached_loop
from .repeating import Repetition, by_shooting, repetition, starts_on_repeller
from .settling import is_calming, resting_place, starts_at_rest
from .wandering import escaping_variable, outgrows_precision

# Ever longer looks ahead, each made only if the one before decides nothing.
_FLOW_LOOKS = ((1e4, 2000), (1e8, 12_000), (1e16, 60_000))  # spans, and the most steps
_LAST_BUDGET = 100_000  # for one more look at an oscillation that is dying down
_DELAY_LOOKS = ((4, 20_000), (20, 20_000), (200, 40_000))
_MAP_LOOKS = (2000, 20_000, 200_000)  # generations
_HORIZON = 50  # times what a look's steps would cover; beside a later end they would seem to stall
_MOVED = 1e-6  # of the scale: more than a run that chatters on a jump in the rates does
_MIRRORED = 1e-14  # relative: two variables that differ only by rounding
_SOON = 10  # generations, in which rounding cannot have steered a map's orbit onto a repeller
_BESIDE_HIT = 1e-4  # relative: a map that sends a neighbor this far off to the same point is flat


class FateKind(StrEnum):
    EQUILIBRIUM = "equilibrium"
    CYCLE = "cycle"
    CLOSED_ORBIT = "closed-orbit"
    HETEROCLINIC = "heteroclinic"
    CHAOTIC = "chaotic"
    UNBOUNDED = "unbounded"
    ENDED = "ended"
    UNDECIDED = "undecided"


@dataclass(frozen=True, eq=False)
class Fate:
    """The fate of a run, with the state at which it settles or the period with which it repeats."""

    kind: FateKind
    text: str
    state: Floats | None = None
    period: float | None = None
    lyapunov_exponent: float | None = None  # only if it is chaotic
    cycle: Cycle | None = field(default=None, kw_only=True)  # that the run approaches


_UNDECIDED = Fate(FateKind.UNDECIDED, "fate undecided")


def attractor_text(attractor: Attractor) -> str:
    if isinstance(attractor, Cycle):
        return f"the cycle of period {figure(attractor.period, 3)}"
    return attractor.name or place_text(attractor.state)


def find_fate(
    system: System,
    run: Run,
    cycles: Sequence[Cycle],
    traps: Traps | None = None,
    interventions: Sequence[Intervention] = (),
    is_brief: bool = False,
) -> Fate:
    """What would become of a run if it went on for ever. The cycles and traps are the system's.

    With `is_brief`, the test for chaos is a short one.
    """
    if not interventions and (fate := _fate_at_kept_sum(system, run)):
        return fate
    if not run.complete:
        return _cut_short(system, run)
    if system.model.resets or (system.model.depends_on_time and not has_solved_cycles(system)):
        return Fate(FateKind.UNDECIDED, run.reason)
    if any(item.time < run.t[-1] <= (item.end or 0) for item in interventions):
        return Fate(
            FateKind.UNDECIDED, "ends before an intervention is lifted; a longer span would tell"
        )
    final = in_force(system, interventions, float(run.t[-1]))
    if final is system:
        return _fate_in(system, final, run, cycles, traps, interventions, is_brief)
    return replace(_fate_in(system, final, run, (), None, interventions, is_brief), cycle=None)


def _fate_in(
    system: System,
    final: System,
    run: Run,
    cycles: Sequence[Cycle],
    traps: Traps | None,
    interventions: Sequence[Intervention],
    is_brief: bool,
) -> Fate:
    """The fate of a complete run, which its interventions leave in the system `final`."""
    if system.model.depends_on_time:
        return _forced_fate(final, run, cycles, is_brief)
    steps = as_steps(interventions, system.values)
    disturbed = [item.time for item in steps if 0 <= item.time < run.t[-1]]
    past = run.y[run.t > max(disturbed, default=-1.0)]
    if system.model.kind == "flow" and (rest := _mirrored_rest(final, run, past)) is not None:
        return _settles(final, rest)
    if is_planar(system.model) and any(starts_on_repeller(past[0], cycle) for cycle in cycles):
        return Fate(FateKind.UNDECIDED, "starts on a cycle that does not attract; rounding decides")
    if traps and (label := traps.labels(run.y[-1:])[0]) >= 0:
        attractor = traps.attractors[label]
        has_turns = angles(system) and not isinstance(attractor, Cycle)  # which a trap forgets
        if attractor.stability == "stable" and attracts(attractor, system) and not has_turns:
            return _reaches(attractor)
    if starts_at_rest(final, past) and system.model.kind != "delay":
        return _settles(final, past[0])
    if system.model.kind == "delay":
        return _delay_fate(system, run, past, cycles, interventions)
    if system.model.kind == "map":
        return _map_fate(final, past, cycles, is_brief)
    return _flow_fate(final, float(run.t[-1]), past, cycles, is_brief)


def _fate_at_kept_sum(system: System, run: Run) -> Fate | None:
    """The fate of a run whose sum is kept, as shares that add up to 1 are in replicator equations.

    It is None for any other run.

    If nearby sums move away from it, the solver's error would decide, so the sum is held exactly.
    """
    start, model = run.y[0], system.model
    if model.kind != "flow" or model.depends_on_time or model.resets or (start < 0).any():
        return None
    if not keeps_sum(system, start.sum()) or conserved_sums(system):
        return None
    nearby = np.vstack([run.y[:: 1 + len(run.y) // 50], start]) * (1 + _MOVED)
    if not (system.rates(nearby).sum(axis=1) > 0).any():
        return None
    entries = dict(zip(model.variables, start.tolist(), strict=True))
    reduction = Reduction(system, ((1.0,) * system.n,), entries)
    free = reduction.system
    fate = find_fate(free, solve_flow(free, start[reduction.free], float(run.t[-1])), ())
    if fate.cycle:
        points = reduction.lifted(fate.cycle.points)
        lap = solve_flow(system, points[0], fate.cycle.period, rtol=TIGHT_RTOL)
        # Off its sum, runs leave it.
        whole = Cycle(fate.cycle.period, None, "unstable", points, lap)
        return _approaches(whole)
    if fate.state is None:
        return fate
    # A share that is worked out from the others is lost to rounding beside a corner.
    if describe(free, fate.state, Window.of([(0, start.sum())] * free.n)).stability != "stable":
        return None if starts_at_rest(system, run.y) else _UNDECIDED
    return _settles(system, reduction.lifted(fate.state[None])[0])


def _reaches(attractor: Attractor) -> Fate:
    if isinstance(attractor, Cycle):
        return _approaches(attractor)
    return Fate(FateKind.EQUILIBRIUM, f"settles at {attractor_text(attractor)}", attractor.state)


def _approaches(cycle: Cycle) -> Fate:
    text = f"approaches {attractor_text(cycle)}"
    text += ", a rotation" * (cycle.shift is not None)
    text += ", though runs beside it do not" * (cycle.stability == "unstable")
    return Fate(FateKind.CYCLE, text, period=cycle.period, cycle=cycle)


def _repeats(found: Repetition) -> Fate:
    if found.rest is not None:
        return Fate(FateKind.EQUILIBRIUM, f"settles at {place_text(found.rest)}", found.rest)
    if found.cycle:
        return _approaches(found.cycle)
    text = f"closed orbit, period {figure(found.period, 3)}" + ", a rotation" * found.is_rotation
    return Fate(FateKind.CLOSED_ORBIT, text, period=found.period)


def _settles(system: System, state: Floats) -> Fate:
    if not is_at_rest(system, state):
        return _UNDECIDED
    text = equilibrium_name(system, state) or place_text(wrapped(state, angles(system)))
    return Fate(FateKind.EQUILIBRIUM, f"settles at {text}", state + 0.0)


def _chaotic(chaos: Chaos) -> Fate:
    return Fate(FateKind.CHAOTIC, chaos.text, lyapunov_exponent=chaos.exponent)


def _unbounded(run: Run, variable: int | None = None) -> Fate:
    values = run.y[len(run.y) // 2 :, abs(run.y[-1]).argmax() if variable is None else variable]
    swings = np.count_nonzero(np.diff(np.sign(values))) > 1
    verb = "swings" if swings else "grows" if values[-1] > 0 else "falls"
    return Fate(FateKind.UNBOUNDED, f"{verb} without bound")


def _on_jump(system: System, run: Run) -> Fate | None:
    """The fate of a run in one variable that is caught on a jump, with nowhere to slide to."""
    model = system.model
    is_plain = system.n == 1 and model.kind == "flow" and not model.depends_on_time
    if not (is_plain and run.outcome is Outcome.STALLED and chatters(system, run)):
        return None
    place = np.where(abs(run.y[-1]) < _MOVED * system.scale, 0.0, run.y[-1])
    return Fate(FateKind.ENDED, f"sticks at {place_text(place)}, where the rate jumps")


def _cut_short(system: System, run: Run) -> Fate:
    if stuck := _on_jump(system, run):
        return stuck
    if run.outcome is Outcome.LEFT:
        return _unbounded(run)
    kinds = {Outcome.BLEW_UP: FateKind.UNBOUNDED, Outcome.EXHAUSTED: FateKind.UNDECIDED}
    return Fate(kinds.get(run.outcome, FateKind.ENDED), run.reason)


def _stops_in(system: System, later: Run) -> Fate | None:
    """The fate of a run whose look ahead cannot go on, or None."""
    if later.outcome in (Outcome.LEFT, Outcome.BLEW_UP):
        return _unbounded(later)
    if later.outcome is Outcome.FLOOR:
        return Fate(
            FateKind.ENDED, f"ends later, when {later.detail.replace('reached', 'reaches')}"
        )
    if later.outcome is Outcome.UNDEFINED:
        return Fate(FateKind.ENDED, "leaves the domain of the equations")
    if later.outcome in (Outcome.SINGULAR, Outcome.STALLED):
        text = "stops later, where a rate becomes infinite or jumps"
        return _on_jump(system, later) or Fate(FateKind.ENDED, text)
    return None


def _seen_in(system: System, past: Floats, later: Run, cycles: Sequence[Cycle]) -> Fate | None:
    """The fate that one look ahead establishes, short of loops, chaos and slow escapes."""
    # Right beside an equilibrium the rates are mostly rounding, which can stall the solver too.
    stopped = _stops_in(system, later)
    may_rest = not stopped or (later.outcome is Outcome.STALLED and not chatters(system, later))
    if may_rest and (rest := resting_place(system, past, later)) is not None:
        return _settles(system, rest)
    if stopped:
        return stopped
    found = repetition(system, past[0], later, cycles)
    return found and _repeats(found)


def _escape(system: System, last: Run) -> Fate:
    variable = escaping_variable(system, last)
    is_undecided = variable is None or variable in angles(system)  # an angle only goes round
    return _UNDECIDED if is_undecided else _unbounded(last, variable)


def _look(system: System, state: Floats, until: float, budget: int, turns: float = 0) -> Run:
    # A closed orbit shows in a short look, if that is exact enough. A long one must get far.
    rtol = TIGHT_RTOL if budget < _FLOW_LOOKS[-1][1] else TOLERANCE
    later = solve_flow(system, state, until, rtol=rtol, budget=budget, turns=turns)
    if later.outcome not in (Outcome.BLEW_UP, Outcome.SINGULAR, Outcome.STALLED):
        return later
    # Very late, the clock is too coarse for a sudden change. A true stop comes on a new clock too.
    steps = np.diff(later.t)
    until = _HORIZON * budget * float(steps[-1]) if len(steps) else until
    again = solve_flow(system, later.y[-1], until, rtol=rtol, budget=budget)
    moves = (abs(again.y - again.y[0]) > _MOVED * system.scale).any()
    return again if moves and again.outcome in (Outcome.FINISHED, Outcome.EXHAUSTED) else later


def _flow_looks(system: System, span: float, state: Floats) -> Iterator[Run]:
    """Ever longer looks ahead from a state, as runs. Each goes on from the one before."""
    step = math.inf
    if len(turns := angles(system)) > 1 or (turns and system.n > 2):
        start, longest = wrapped(state, turns), longest_step(system, state)
        yield solve_flow(system, start, 1e4 * span, budget=2000, longest=longest)
    if is_planar(system.model):
        yield (later := _look(system, state, 1e4 * span, 4000, turns=5))
        state = later.y[-1]
    for spans, budget in _FLOW_LOOKS:
        yield (later := _look(system, state, min(spans * span, _HORIZON * budget * step), budget))
        state = later.y[-1]
        step = later.t[-1] / len(later.t) if later.outcome is Outcome.EXHAUSTED else math.inf
    if later.outcome is Outcome.EXHAUSTED and is_calming(system, later):
        yield _look(system, state, _HORIZON * _LAST_BUDGET * step, _LAST_BUDGET)


def _mirrored_rest(system: System, run: Run, past: Floats) -> Floats | None:
    """The state at which a run with two equal variables settles, before rounding parts them."""

    def alike(states: Floats) -> Flags:
        sizes = abs(states)
        return np.asarray(abs(sizes[:, :, None] - sizes[:, None]) < _MIRRORED * sizes[:, None])

    pairs = alike(past[:3]).all(axis=0) & ~np.eye(system.n, dtype=bool)
    if not pairs.any() or not alike(past)[:, pairs].all():
        return None
    later = solve_flow(system, past[0], 100 * float(run.t[-1]), budget=2000)
    parted = np.flatnonzero(~alike(later.y)[:, pairs].all(axis=1))
    later = later.first_steps(max(int(parted[0]) - 1, 1)) if len(parted) else later
    return resting_place(system, past[:1], later)


def _flow_fate(
    system: System, span: float, past: Floats, cycles: Sequence[Cycle], is_brief: bool
) -> Fate:
    before = past
    for later in _flow_looks(system, span, past[-1]):
        # First, since the solver's error ends by throwing a run off a loop, to some other fate.
        if saddles := approached_loop(system, np.vstack([before, later.y]), 1e8 * span):
            return _loop(len(saddles))
        before = later.y[:0]
        if found := _seen_in(system, past, later, cycles):
            return found
        is_long = len(later.t) > _FLOW_LOOKS[1][1]
        if is_long and (chaos := chaos_in(system, later, cycles, is_brief)):
            return _chaotic(chaos)
        if outgrows_precision(system, later):
            break
    return _escape(system, later)


def _forced_fate(system: System, run: Run, cycles: Sequence[Cycle], is_brief: bool) -> Fate:
    if not (forcing := forcing_period(system)):
        return _UNDECIDED
    for later in forced_looks(system, run, forcing):
        if stopped := _stops_in(system, later):
            return stopped
        if found := by_shooting(system, later.y[0], later, cycles, forcing):
            return _repeats(found)
    chaos = chaos_in(system, later, cycles, is_brief)
    return _chaotic(chaos) if chaos else _UNDECIDED


def _loop(saddles: int) -> Fate:
    if saddles == 1:
        return Fate(FateKind.HETEROCLINIC, "approaches a homoclinic loop, ever more slowly")
    text = f"approaches a heteroclinic cycle of {saddles} saddles, ever more slowly"
    return Fate(FateKind.HETEROCLINIC, text)


def _delay_fate(
    system: System,
    run: Run,
    past: Floats,
    cycles: Sequence[Cycle],
    interventions: Sequence[Intervention],
) -> Fate:
    """The fate of a run of a delay equation.

    Each look ahead starts afresh, since a state alone does not say how a delay equation goes on.
    """
    span = float(run.t[-1])
    done = [item for item in interventions if item.time < span]
    final = in_force(system, done, span)
    if span > system.delays[:, 1].max() and starts_at_rest(final, run.y):
        return _settles(final, run.y[0])
    for spans, budget in _DELAY_LOOKS:
        later = solve_flow(system, run.y[0], spans * span, done, budget=budget)
        if later.t[-1] < span:
            return _UNDECIDED
        if found := _seen_in(final, past, later, cycles):
            return found
    return _escape(final, later)


def _map_fate(system: System, past: Floats, cycles: Sequence[Cycle], is_brief: bool) -> Fate:
    state = past[-1]
    for generations in _MAP_LOOKS:
        later = solve_map(system, state, generations, (), generations)
        if found := _seen_in(system, past, later, ()):
            return found
        if (later.y[-1] == later.y[-2]).all():
            landed = _lands(system, past[0], later.y[-1])
            return _settles(system, later.y[-1]) if landed else _UNDECIDED
        if generations > _MAP_LOOKS[0] and (chaos := chaos_in(system, later, cycles, is_brief)):
            return _chaotic(chaos)
        state = later.y[-1]
    return _escape(system, later)


def _lands(system: System, start: Floats, point: Floats) -> bool:
    """Whether an orbit truly hits a fixed point that does not attract, and not by rounding."""
    orbit = orbits(system, [[*start, 0]], _MAP_LOOKS[0])[0]
    hits = np.flatnonzero((orbit == point).all(axis=1))
    if not len(hits) or not hits[0]:
        return bool(len(hits))
    beside = orbit[hits[0] - 1] * (1 + _BESIDE_HIT)
    if (orbits(system, [[*beside, 0]], 2)[0, 1] == point).all():
        # The map is flat there: by underflow, or else by a cutoff such as max(0, ...).
        operations = {expr.op for expr in walk(system.model.equations.rates)}
        return "exp" not in operations and bool(operations & {"max", "min", "if", "heav"})
    return bool(hits[0] <= _SOON)
