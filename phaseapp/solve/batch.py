"""Many runs of one system, in vector lanes where they are easy."""

import numpy as np

from ..model.calculus import switches
from .arrays import Floats, floats
from .kernels.lanes import GIVEN_UP, PLANES, ROWS, RUN, deal, run_lanes
from .program import program_of
from .runs import LARGEST, Run
from .solving import solve
from .system import System
from .tape import symbols, tape_of

_BUDGET = 2_000_000
_FEWEST, _MOST_LANES = 4, 128


def solve_many(system: System, starts: Floats, until: float, rtol: float, dense: bool) -> list[Run]:
    """Only `dense` runs can be read between their steps."""
    model = system.model
    is_plain = model.kind == "flow" and not model.depends_on_time
    is_plain &= not (program_of(model).directions or switches(model.equations.rates))
    found: list[Run | None] = [None] * len(starts)
    if is_plain and until and not dense and len(starts) >= _FEWEST:
        found = _in_lanes(system, starts, until, rtol)
    return [
        run or solve(system, start, until, rtol=rtol, budget=_BUDGET)
        for run, start in zip(found, starts, strict=True)
    ]


def _in_lanes(system: System, starts: Floats, until: float, rtol: float) -> list[Run | None]:
    model, (count, n) = system.model, starts.shape
    program, tape = program_of(model), tape_of(symbols(*model.variables), model.equations.rates)
    signed = program.logarithmic | program.kept_positive(system.values, system.scale)
    floors = np.where(signed, 0.0, 1e-9 * system.scale)
    rates = tape.table(system.values, starts)
    with np.errstate(all="ignore"):
        pace = np.nan_to_num(abs(rates) / (abs(starts) + 1e-3 * system.scale)).max(axis=1)
        first = np.copysign(np.minimum(0.05 / pace, abs(until)), until)
    width = min(-(-count // 4) * 4, _MOST_LANES)
    registers = floats(tape.registers(system.values)[:, None].repeat(width, axis=1))
    work, lanes = np.zeros((PLANES, n, width)), np.zeros((ROWS, width))
    lanes[RUN] = -1
    counts = np.zeros(count + 1, dtype=np.int64)
    fixed = (tape.code, tape.first, registers, work, lanes, np.column_stack([starts, rates, first]))
    logs = []
    while counts[-1] < count or (lanes[RUN] >= 0).any():
        log = np.empty((256 * width, 2 + n))
        logs.append(log[: run_lanes(*fixed, floors, until, rtol, counts, log)])
    sizes = counts[:-1] + 1
    kept, ends = sizes != GIVEN_UP + 1, np.cumsum(sizes)
    times, states = np.zeros(ends[-1]), np.empty((ends[-1], n))
    states[(ends - sizes)[kept]] = starts[kept]
    places = np.where(kept, ends - sizes + 1, -1)
    for log in logs:
        deal(log, places, times, states)
    kept[kept] = (abs(states[ends[kept] - 1]) < LARGEST).all(axis=1)
    return [
        Run(times[end - size : end], states[end - size : end]) if is_kept else None
        for end, size, is_kept in zip(ends.tolist(), sizes.tolist(), kept.tolist(), strict=True)
    ]
