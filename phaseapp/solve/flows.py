"""Runs of flows and delay equations."""

import math
from collections.abc import Sequence
from typing import Any, cast

import numpy as np

from ..model.functions import evaluate
from ..model.model import Reset, Values
from ..model.names import pretty
from ..model.typeset import figure
from .arrays import EPSILON, Floats, floats
from .cancel import checkpoint
from .interventions import Intervention, legs
from .kernels.dense import sample
from .kernels.recording import record
from .kernels.state import EXHAUSTED, FINISHED, FIRED, FULL, RECORDED, STALLED, State
from .program import program_of
from .runs import Outcome, Run
from .switching import chatters
from .system import TOLERANCE, System
from .tolerances import TRACE_OF_ZERO

_OUTCOMES = list(Outcome)
_MOST_RESETS = 20_000
# Resets pile up at one time if the later half of them take less than this share of the run.
_PILED_UP = 1e-3
# A tolerance this much looser lengthens explicit steps in proportion on a jump in the rates, but
# only threefold on a smooth solution. So only on a jump do a few loose steps get many times as far
# as many tight ones: 25 times or more in the models tried, against 3 at most without a jump.
_LOOSER, _TIGHT_STEPS, _LOOSE_STEPS, _FURTHER = 1e4, 400, 20, 10
_FEWEST_FOR_TRIAL = 2000  # steps; a trial would add too much to a shorter run
_FEWEST_TIMED_STEPS = 400  # a smooth pulse in time is invisible to a step that leaps over it
_SMOOTHED_AFTER = 5  # echoes of a jump through a delay; each is one derivative smoother


def solve_flow(
    system: System,
    start: Any,
    until: float,
    interventions: Sequence[Intervention] = (),
    *,
    rtol: float = TOLERANCE,
    budget: int = 200_000,
    box: Floats | None = None,
    turns: float = 0.0,
    begin: float = 0.0,
    longest: float | None = None,
) -> Run:
    """A run of a flow or a delay equation from time 0, backwards if `until` is negative.

    The run ends early outside the box, or once it has turned `turns` times in the plane. A forward
    run of a flow may `begin` at a later time. `longest` limits the steps.
    """
    solver = _Solver(system, start, until, box, rtol, budget, turns)
    solver.begin = solver.s["t"] = begin
    # A smooth pulse in time is invisible to a step that leaps over it.
    usual = abs(until - begin) / _FEWEST_TIMED_STEPS if solver.program.timed else math.inf
    solver.longest = longest or usual
    solver.reset_at_start()
    for end, intervention in legs(interventions, system.values, until):
        outcome = solver.run_to(end)
        if outcome is not Outcome.FINISHED:
            break
        if intervention:
            solver.system, solver.here = intervention.applied(solver.system, solver.here)
    run = solver.result(outcome)
    if outcome is Outcome.EXHAUSTED and chatters(solver.system, run):
        return solver.result(Outcome.STALLED)  # a shorter span would not help
    return run


class _Solver:
    """Drives the stepper's kernel from one reset, jump or intervention to the next."""

    def __init__(
        self,
        system: System,
        start: Any,
        until: float,
        box: Floats | None,
        rtol: float,
        budget: int,
        turns: float,
    ) -> None:
        self.system, self.until = system, until
        self.begin, self.longest = 0.0, math.inf
        self.program = program_of(system.model)
        self.start = floats(start)
        self.here = self.start.copy()
        self.state, self.work = system.stepper(
            box,
            rtol=rtol,
            budget=budget,
            direction=math.copysign(1, until),
            most_turning=2 * math.pi * turns,
        )
        self.s = self.state[0]
        self.times, self.steps = np.empty((256, 2)), np.empty((256 * RECORDED, system.n))
        self.restarts: list[float] = []
        self.changes: list[tuple[float, Values]] = []
        self.detail = ""
        self.jumps, self.timed_for = np.empty(0), cast(System | None, None)

    def run_to(self, end: float) -> Outcome:
        while len(self.restarts) < _MOST_RESETS:
            if not (self.system.delays[:, 1] >= 0).all():
                return Outcome.UNDEFINED
            status = FINISHED if self.s["t"] == end else self._leg(end)
            if status != FIRED:
                return _OUTCOMES[status]
            model, floors, fired = self.system.model, self.program.floors, self.s["fired"]
            if fired < len(floors):
                name, floor = floors[fired].name, floors[fired].floor or 0.0
                self.here[model.variables.index(name)] = floor
                self.detail = f"{pretty(name)} reached {figure(floor)}"
                return Outcome.FLOOR
            self._reset(model.resets[fired - len(floors) :])
        now, halfway = self.restarts[-1], self.restarts[_MOST_RESETS // 2]
        return Outcome.STALLED if abs(now - halfway) <= _PILED_UP * abs(now) else Outcome.EXHAUSTED

    def _known(self) -> dict[str, float]:
        state = zip(self.system.model.variables, self.here.tolist(), strict=True)
        return {**self.system.values, **dict(state), "t": float(self.s["t"])}

    def _reset(self, resets: Sequence[Reset]) -> None:
        """Applies the first reset, which has fired, and later ones that cross at that instant."""
        known = self._known()
        before = self.guards[-len(resets) :, 1]
        due = [resets[0]]
        for reset, was in zip(resets[1:], before[1:], strict=True):
            if was * evaluate(reset.crossing, known) <= 0 != was and was * reset.direction <= 0:
                due.append(reset)
        waiting = [r for r in self.system.model.resets if not any(r is other for other in due)]
        while due:  # as in XPPAUT, a reset may carry others across, and each fires at most once
            self._apply(due)
            after = self._known()
            due = [reset for reset in waiting if _is_carried_across(reset, known, after)]
            waiting = [reset for reset in waiting if not any(reset is other for other in due)]

    def reset_at_start(self) -> None:
        """Applies the resets that fire in either direction, if the run starts on their zero."""
        either = [reset for reset in self.system.model.resets if not reset.direction]
        if due := [reset for reset in either if evaluate(reset.crossing, self._known()) == 0]:
            self._apply(due)
            self.start = self.here.copy()

    def _apply(self, resets: Sequence[Reset]) -> None:
        known = self._known()
        for reset in resets:
            for name, formula in reset.assignments:
                known[name] = evaluate(formula, known)
        self.here = floats([known[name] for name in self.system.model.variables])
        values = {name: known[name] for name in self.system.values}
        if values != self.system.values:
            self.system = self.system.changed(values)

    def _leg(self, end: float) -> int:
        system, program, s = self.system, self.program, self.s
        self.restarts.append(float(s["t"]))
        values, delays = system.values, system.delays
        self.changes.append((float(s["t"]), values))
        if program.lags:
            starts = zip(system.model.variables, self.start, strict=True)
            values = {**values, **{f"#start {name}": value for name, value in starts}}
        registers = program.tape.registers(values)
        longest = self.longest
        if program.lags:
            s["lag_table"] = len(registers)
            registers = np.append(registers, np.zeros(16 * len(delays)))
            longest = min([longest, *delays[delays[:, 1] > 0, 1]])
        s["leg"], s["longest"] = 0, longest
        self.guards = floats([(direction, 0) for direction in program.directions]).reshape(-1, 2)
        return self._record(registers, self._stops(end))

    def _record(self, registers: Floats, stops: Floats) -> int:
        s, code, delays = self.s, self.program.tape.code, self.system.delays
        fixed = (self.state, code, registers, self.work, stops, delays, self.guards)
        while True:
            status = record(*fixed, self.times, self.steps, self.here)
            if status == FULL:
                self._grow()
            elif status not in (STALLED, EXHAUSTED) or s["steps"] < _FEWEST_FOR_TRIAL:
                return status
            elif self._has_collapsed(registers, stops):
                return STALLED
            elif s["steps"] >= s["budget"]:
                return EXHAUSTED
            else:
                s["mark"], s["rejections"] = s["t"], 0

    def _grow(self) -> None:
        checkpoint()
        self.times = np.concatenate([self.times, np.empty_like(self.times)])
        self.steps = np.concatenate([self.steps, np.empty_like(self.steps)])

    def _has_collapsed(self, registers: Floats, stops: Floats) -> bool:
        """Whether the steps have collapsed on a jump in the rates, judged by two trial runs.

        The kernel knows only that the steps are tiny for the span, as any are for a huge one.
        """
        tight = self._trial(registers, stops, 1, _TIGHT_STEPS)
        if tight["stiff"] or tight["steps"] < _TIGHT_STEPS:
            return False  # implicit steps are long for the rates, and their order can drop
        loose, now = self._trial(registers, stops, _LOOSER, _LOOSE_STEPS), self.s["t"]
        return bool(abs(loose["t"] - now) > _FURTHER * abs(tight["t"] - now))

    def _trial(self, registers: Floats, stops: Floats, looser: float, steps: int) -> State:
        """The stepper's state after a copy of the run has gone on for some steps.

        The copy records its steps past the end of the real run, in the same arrays.
        """
        while len(self.times) < self.s["count"] + steps:
            self._grow()
        state = self.state.copy()
        s = state[0]
        s["rtol"] *= looser
        s["steps"], s["budget"], s["most_turning"] = 0, steps, 0
        fixed = (state, self.program.tape.code, registers.copy(), self.work.copy(), stops)
        guards, here = self.guards.copy(), self.here.copy()
        record(*fixed, self.system.delays, guards, self.times, self.steps, here)
        return s

    def _stops(self, end: float) -> Floats:
        """The times that steps must land on, in order."""
        if not (self.program.timed or self.program.lags):
            return floats([end])
        now, direction = float(self.s["t"]), float(self.s["direction"])
        if self.timed_for is not self.system:
            self.timed_for = self.system
            self.jumps = self.program.jumps(self.system.values, self.begin, self.until)
        stops = echoes = np.append(self.jumps, self.restarts[-50:])
        for _ in range(_SMOOTHED_AFTER if self.program.lags else 0):
            echoes = np.unique(echoes[:, None] + self.system.delays[:, 1])[:1000]
            stops = np.append(stops, echoes)
        stops = np.unique(np.append(stops, now) * direction)
        stops = stops[(stops >= now * direction) & (stops < abs(end) * (1 - 64 * EPSILON))]
        apart = np.diff(stops) > 64 * EPSILON * stops[1:]
        return np.append(stops[1:][apart] * direction, end)

    def result(self, outcome: Outcome) -> Run:
        count = int(self.s["count"])
        if not count:
            return Run(floats([self.begin]), self.start[None], outcome, self.detail)
        times, steps = self.times[:count], self.steps[: count * RECORDED]
        t = np.append(times[:, 0], self.s["t"])
        y = np.tile(self.here, (count + 1, 1))
        run = Run(t, y, outcome, self.detail, (times, steps), changes=tuple(self.changes))
        sample(times, steps, t[:-1], y[:-1])
        if abs(y[0] - self.start).max() <= TRACE_OF_ZERO * abs(self.start).max():
            run.y[0] = self.start
        return run


def _is_carried_across(reset: Reset, before: Values, after: Values) -> bool:
    was, now = (evaluate(reset.crossing, known) for known in (before, after))
    return was != now and was * now <= 0 and (now - was) * reset.direction >= 0
