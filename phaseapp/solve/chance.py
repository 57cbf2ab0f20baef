"""Exact birth-death runs of a model that declares its events."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from ..model.errors import ModelError
from ..model.model import Model
from ..model.names import pretty
from ..model.typeset import figure
from .arrays import Floats, floats
from .cancel import checkpoint
from .interventions import Intervention, legs
from .kernels.discrete import gillespie
from .system import System
from .tape import symbols, tape_of
from .tolerances import ROUNDING


def _changes(model: Model) -> Floats:
    return floats([[e.change.get(name, 0) for name in model.variables] for e in model.events])


def check_events(system: System, states: Floats) -> list[str]:
    """A warning for each variable whose events do not add up to its rate at these states."""
    model = system.model
    if not model.events or model.kind != "flow":
        return []
    rates = system.table([event.rate for event in model.events], states)
    gap = abs(rates @ _changes(model) - system.rates(states))
    wrong = (gap > ROUNDING * (abs(rates) @ abs(_changes(model)))).any(axis=0)
    return [
        f"the events do not add up to the equation for {pretty(name)}"
        for name, is_wrong in zip(model.variables, np.asarray(wrong), strict=True)
        if is_wrong
    ]


def chance_runs(
    system: System,
    start: Any,
    times: Floats,
    runs: int,
    seed: int,
    size: float,
    budget: int,
    interventions: Sequence[Intervention] = (),
    may_stop_early: bool = False,
) -> Floats:
    """Random birth-death runs, as an array of states by run, time and variable.

    There are `size` individuals for each unit of a variable.

    With `may_stop_early`, a run that uses up its share of the events is NaN from there on.
    """
    model = system.model
    if not model.events:
        raise ModelError("this model declares no birth-death events, so it has no chance runs")
    if model.kind != "flow" or model.depends_on_time or model.resets:
        raise ModelError("chance runs need a flow without delays, resets or time in its equations")
    first = np.round(floats(start) * size)
    if not ((first >= 0) & (first < 2.0**52)).all():
        raise ModelError("chance runs need a start of 0 to 4×10¹⁵ individuals")
    tape = tape_of(symbols(*model.variables), tuple(event.rate for event in model.events))
    changes, left = _changes(model), budget
    stream = np.random.SeedSequence(seed).generate_state(1, np.uint64)
    random = np.random.default_rng(seed)
    counts = np.empty((runs, len(times), system.n))
    present, now = np.tile(first, (runs, 1)), 0.0
    for end, intervention in legs(interventions, system.values, times[-1]):
        wanted = (times >= now) & (times <= end)
        grid = np.r_[now, times[wanted], end]
        registers = np.append(tape.registers(system.values), np.zeros(len(changes)))
        table = np.empty((len(grid), system.n))
        for run in range(runs):
            checkpoint()
            table[0] = present[run]
            share = left // (runs - run) if may_stop_early else left
            machine = tape.code, tape.first, registers, changes, size, stream
            left -= share - gillespie(*machine, share, grid, table)
            if left <= 0 and not may_stop_early:
                raise ModelError(
                    f"chance runs stop at {figure(budget)} events in all; "
                    "use fewer runs, a smaller population or a shorter time span"
                )
            counts[run, wanted], present[run] = table[1:-1], table[-1]
        now = end
        if intervention:
            system, after = intervention.applied(system, present / size)
            if intervention.action == "remove":
                kept = np.clip(after * size / np.maximum(present, 1), 0, 1)
                drawn = random.binomial(
                    np.nan_to_num(present).astype(np.int64), np.nan_to_num(kept)
                )
                present = np.where(np.isnan(present), np.nan, drawn)
            else:
                present = np.maximum(np.round(after * size), 0)
    return counts / size
