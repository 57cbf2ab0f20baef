"""Checks of what a caller gives, and the system that it comes to."""

import math
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np

from ..analysis.assumed import assumptions_of
from ..analysis.framing import first_starts, span_for, window_for
from ..analysis.totals.starts import adding_up
from ..analysis.window import Window
from ..model.assumptions import Assumption
from ..model.document import model_for
from ..model.errors import ModelError
from ..model.model import Model, Range, Start, Values
from ..model.names import canonical
from ..solve.arrays import Floats, floats
from ..solve.system import System

_MOST_ROWS = 10_000_000


def output_times(model: Model, until: float, every: float) -> Floats:
    """The multiples of `every` from 0 to `until`."""
    if not 0 < every < math.inf:
        raise ModelError("the time between rows must be above 0")
    if model.kind == "map" and every != int(every):
        raise ModelError("a map has whole generations, so the time between rows must be whole")
    if not abs(until) / every < _MOST_ROWS:
        raise ModelError(f"the limit is {_MOST_ROWS:,} rows")
    times = every * np.arange(int(abs(until) / every * (1 + 1e-12)) + 1.0)
    return np.copysign(np.minimum(times, abs(until)), until) + 0.0


def checked_starts(model: Model, starts: Any, until: float) -> Floats:
    """The starts as an array with a row for each. Bad starts or a bad end time are a ModelError."""
    n = len(model.variables)
    try:
        states = floats(starts)
    except (TypeError, ValueError):
        raise ModelError("starts must be rows of numbers") from None
    if states.ndim < 2 and (n == 1 or states.size in (0, n)):
        states = states.reshape(-1, n)
    if states.ndim != 2 or states.shape[1] != n:
        raise ModelError(f"each start needs {n} numbers, for {', '.join(model.variables)}")
    if not (abs(states) < 1e150).all():
        raise ModelError("a start must be a finite number")
    if not math.isfinite(until) or (until < 0 and model.kind != "flow"):
        raise ModelError("the end time must be a finite number, and only a flow can run backwards")
    return states


def system_for(model: Model, values: Values, starts: Floats) -> System:
    """The system for some starts, which set the scale of each variable as there is no window."""
    sizes = abs(starts).max(axis=0, initial=0)
    return System(model, values, np.where(sizes > 0, sizes, sizes[sizes > 0].min(initial=1.0)))


def given_starts(
    model: Model, values: Values, preset: str | None, starts: Sequence[Start]
) -> list[Start]:
    """The caller's starts, checked and filled in.

    What each leaves out comes from the first start of the preset.
    """
    first = model.setup(preset).first_start
    spelled = ({model.variable(name): x for name, x in start.items()} for start in starts)
    whole = [adding_up(model, values, {**first, **start}) for start in spelled]
    checked_starts(model, [model.state(start, values) for start in whole], 0.0)
    return whole


def assumed(
    system: System,
    preset: str | None,
    parameters: Iterable[str] | None,
    given: Start | None,
    used: Start,
) -> tuple[Assumption, ...]:
    """The model's assumptions that the caller's parameters and start have not settled.

    `used` is the start after what `given` leaves out was filled in.
    """
    model = system.model
    declared = model.setup(preset).first_start
    names = {*map(canonical, [*(parameters or ()), *(given or ())]), *declared}
    return assumptions_of(model, system.values, used, names)


def check_range(name: str, low: float, high: float) -> None:
    """Raises a ModelError unless something can be varied from `low` to `high`."""
    if not -1e150 < low < high < 1e150:
        raise ModelError(f"the range of {name} must run from a number to a higher one")


def setting_for(
    model: Model,
    vary: Mapping[str, Range],
    parameters: Values | None,
    window: Mapping[str, Range] | None,
    preset: str | None,
    start: Start | None,
) -> tuple[System, Start, Window, float, list[int]]:
    """The system, start, window and span, and the variables whose window the caller gave."""
    model = model_for(model, [*vary, *(parameters or ())])
    for name, (low, high) in vary.items():
        model.values({name: low})
        check_range(name, low, high)
    values = model.values(parameters, preset)
    starts = given_starts(model, values, preset, [start] if start else [])
    box = window_for(model, values, preset, window, starts)
    start = starts[0] if starts else first_starts(model, values, preset, box)[-1]
    fixed = [model.variables.index(model.variable(name)) for name in window or ()]
    return System(model, values, box.size), start, box, span_for(model, values, preset), fixed
