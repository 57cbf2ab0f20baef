"""Solving many runs of one system at once. Easy ones go side by side, in vector lanes."""

from collections.abc import Mapping
from functools import lru_cache
from typing import Any, cast

import numpy as np

from ..model.calculus import switches
from ..model.expr import ZERO
from ..model.model import Model
from .arrays import Floats, Integers, floats
from .cancel import checkpoint
from .kernels.lanes import GIVEN_UP, PLANES, ROWS, RUN, deal, run_lanes
from .kernels.state import ERROR_FLOOR, LEAST_SIZE, RECORDED
from .program import program_of
from .runs import LARGEST, Run
from .solving import solve
from .system import System
from .tape import symbols, tape_of

_BUDGET, _BUDGET_IN_LANES = 2_000_000, 20_000
_FEWEST, _MOST_LANES = 4, 128


def solve_many(system: System, starts: Floats, until: float, rtol: float, dense: bool) -> list[Run]:
    """A run from each row of `starts`. Only `dense` runs can be read between their steps."""
    found = easy_runs(system, starts, until, rtol, dense, _BUDGET_IN_LANES * (1 if dense else 10))
    return [
        run or solve(system, start, until, rtol=rtol, budget=_BUDGET)
        for run, start in zip(found, starts, strict=True)
    ]


def lanes_are_compiled() -> bool:
    return bool(cast(Any, deal).signatures)


@lru_cache(maxsize=64)
def _is_plain(model: Model) -> bool:
    is_steady = model.kind == "flow" and not model.depends_on_time
    return is_steady and not (program_of(model).directions or switches(model.equations.rates))


def easy_runs(
    system: System,
    starts: Floats,
    until: float,
    rtol: float,
    dense: bool,
    budget: int,
    varied: Mapping[str, Floats] | None = None,
) -> list[Run | None]:
    """The runs that vector lanes can finish, with None for each that needs the full stepper.

    `varied` gives some parameters a value for each run. They ride along as constant variables.
    """
    model, (count, n) = system.model, starts.shape
    if not (until and count >= _FEWEST and _is_plain(model)):
        return [None] * count
    program, extra = program_of(model), varied or {}
    tape = tape_of(
        symbols(*model.variables, *extra), (*model.equations.rates, *[ZERO] * len(extra))
    )
    starts, scale = (
        np.column_stack([starts, *extra.values()]),
        np.r_[system.scale, np.ones(len(extra))],
    )
    signed = program.logarithmic | program.kept_positive(system.values, system.scale)
    floors = np.where(np.r_[signed, np.zeros(len(extra), bool)], 0.0, ERROR_FLOOR * scale)
    rates = tape.table(system.values, starts)
    with np.errstate(all="ignore"):
        pace = np.nan_to_num(abs(rates) / (abs(starts) + LEAST_SIZE * scale)).max(axis=1)
        first = np.copysign(np.minimum(0.05 / pace, abs(until)), until)
    width = min(-(-count // 4) * 4, _MOST_LANES)
    registers = floats(tape.registers(system.values)[:, None].repeat(width, axis=1))
    work, lanes = np.zeros((PLANES, len(scale), width)), np.zeros((ROWS, width))
    lanes[RUN] = -1
    counts = np.zeros(count + 1, dtype=np.int64)
    fixed = (tape.code, tape.first, registers, work, lanes, np.column_stack([starts, rates, first]))
    logs = []
    while counts[-1] < count or (lanes[RUN] >= 0).any():
        checkpoint()
        log = np.empty((256 * width, 3 + len(scale) * (RECORDED if dense else 1)))
        logs.append(log[: run_lanes(*fixed, floors, until, rtol, budget, counts, log)])
    return _dealt(logs, counts[:-1], n, dense)


def _dealt(logs: list[Floats], counts: Integers, n: int, dense: bool) -> list[Run | None]:
    sizes = np.maximum(counts, 0)
    kept, ends = counts != GIVEN_UP, np.cumsum(sizes)
    times, rest = np.empty((ends[-1], 2)), np.empty((ends[-1], logs[0].shape[1] - 3))
    places = np.where(kept, ends - sizes, -1)
    for log in logs:
        deal(log, places, times, rest)
    if (per_row := RECORDED if dense else 1) * n < rest.shape[1]:  # leave out the varied parameters
        rest = floats(rest.reshape(-1, per_row, rest.shape[1] // per_row)[:, :, :n])
        rest = rest.reshape(-1, per_row * n)
    t, y = times[:, 0].copy(), np.ascontiguousarray(rest[:, :n])
    kept[kept] = (abs(y[ends[kept] - 1]) < LARGEST).all(axis=1)

    def run(a: int, b: int) -> Run:
        record = (times[a : b - 1], rest[a : b - 1].reshape(-1, n)) if dense else None
        return Run(t[a:b], y[a:b], record=record)

    spans = zip((ends - sizes).tolist(), ends.tolist(), kept.tolist(), strict=True)
    return [run(a, b) if is_kept else None for a, b, is_kept in spans]
