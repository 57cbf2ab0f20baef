"""A flow solved in segments, each from a start of its own, into one record."""

import math
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np

from ..model.calculus import switches
from ..model.expr import names_in
from ..model.model import Model
from ..model.names import pretty
from ..model.typeset import figure
from .arrays import EPSILON, Floats, Integers, floats
from .cancel import checkpoint
from .kernels.dense import sample
from .kernels.recording import record
from .kernels.state import FINISHED, FIRED, FULL, RECORDED
from .program import program_of
from .runs import Outcome, Run
from .system import TOLERANCE, System

_OUTCOMES = list(Outcome)
_STEPS_IN_FORCING = 32  # at least, each of 12 stages, so that no step leaps over a smooth pulse


@dataclass(frozen=True, eq=False)
class Segments:
    """Runs over consecutive stretches of time. They are whole if the `outcome` is FINISHED."""

    outcome: Outcome
    ends: Floats  # the last state of each
    firsts: Integers  # the index of each one's first step, and then the number of all steps
    record: tuple[Floats, Floats]
    stops: Floats  # the times at which the rates jump
    detail: str = ""  # as in a `Run`

    @cached_property
    def run(self) -> Run:
        """All the segments as one run, which jumps wherever one ends away from the next."""
        times, steps = self.record
        if not len(times):
            return Run(np.zeros(1), self.ends[:1], self.outcome, self.detail)
        t = np.append(times[:, 0], times[-1].sum())
        y = np.empty((len(t), steps.shape[1]))
        sample(times, steps, t, y)
        return Run(t, y, self.outcome, self.detail, self.record)


def solve_segments(
    system: System,
    starts: Floats,
    times: Floats,
    forcing: float = 0.0,
    *,
    rtol: float = TOLERANCE,
    budget: int = 200_000,
    longest: float = math.inf,
    like: System | None = None,
) -> Segments:
    """A run from each start, the k-th from `times[k]` to `times[k + 1]`.

    The flow has no resets. `forcing` is its period in time, if it has one. `longest` limits a
    step. `like` is the same model at nearby values, whose setup of the stepper is reused.
    """
    checkpoint()
    program, ends = program_of(system.model), floats(starts)
    longest = min(longest, forcing / _STEPS_IN_FORCING or math.inf)
    state, work = (like or system).stepper(rtol=rtol, budget=budget, direction=1, longest=longest)
    fixed = (state, program.tape.code, program.tape.registers(system.values), work)
    guards = floats([(direction, 0) for direction in program.directions]).reshape(-1, 2)
    jumps, no_lags = _jumps(system, forcing, float(times[-1])), np.empty((0, 2))
    log, steps = np.empty((256, 2)), np.empty((256 * RECORDED, system.n))
    s, firsts, status = state[0], [0], FINISHED
    for here, begin, end in zip(ends, times[:-1], times[1:], strict=True):
        margin = 64 * EPSILON * end
        stops = np.append(jumps[(jumps > begin + margin) & (jumps < end - margin)], end)
        s["t"], s["leg"] = begin, 0
        while (status := record(*fixed, stops, no_lags, guards, log, steps, here)) == FULL:
            checkpoint()
            log, steps = (np.concatenate([part, np.empty_like(part)]) for part in (log, steps))
        firsts.append(int(s["count"]))
        if status != FINISHED:
            break
    kept = log[: firsts[-1]], steps[: firsts[-1] * RECORDED]
    if status != FIRED:
        return Segments(_OUTCOMES[status], ends, np.array(firsts), kept, jumps)
    fallen = program.floors[s["fired"]]
    detail = f"{pretty(fallen.name)} reached {figure(fallen.floor or 0.0)}"
    return Segments(Outcome.FLOOR, ends, np.array(firsts), kept, jumps, detail)


def _jumps(system: System, forcing: float, until: float) -> Floats:
    """The times at which periodic rates jump. They are sought in one period, and then repeated."""
    if not forcing or (names := _timing_parameters(system.model)) is None:
        return np.empty(0)
    once = _jumps_in_period(system.model, tuple((k, system.values[k]) for k in names), forcing)
    return (forcing * np.arange(math.ceil(until / forcing))[:, None] + once).ravel()


@lru_cache(maxsize=64)
def _timing_parameters(model: Model) -> tuple[str, ...] | None:
    """The parameters that decide when the rates jump, or None if they never jump in time."""
    timed = [switch for switch in switches(model.equations.rates) if "t" in names_in(switch)]
    return tuple(sorted(names_in(*timed) & model.parameters.keys())) if timed else None


@lru_cache(maxsize=64)
def _jumps_in_period(model: Model, items: tuple[tuple[str, float], ...], period: float) -> Floats:
    jumps = program_of(model).jumps({**model.parameters, **dict(items)}, 0.0, period)
    margin = 64 * EPSILON * period
    jumps = np.append(jumps[(jumps > margin) & (jumps < period - margin)], period)
    return np.asarray(jumps[np.diff(jumps, prepend=0) > margin])
