"""The Python interface (docs/interface.md)."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from .analysis.diagram import Diagram
from .analysis.framing import span_for, window_for
from .analysis.geometry import clipped
from .analysis.portrait import Survey
from .analysis.results import Cycle, Equilibrium, EquilibriumCurve, Separatrix
from .analysis.sweep import sweeping
from .model.catalog import load
from .model.document import parse_text
from .model.errors import ModelError
from .model.functions import evaluate
from .model.model import Model, Range, Values
from .model.names import canonical
from .solve.arrays import Floats, floats, quietly
from .solve.batch import solve_many
from .solve.runs import Run
from .solve.system import TOLERANCE, System

__all__ = ["ModelError", "analyze", "load", "parse", "simulate", "sweep"]

_MOST_ROWS = 10_000_000


@dataclass(frozen=True, eq=False)
class Portrait:
    kind: str
    variables: tuple[str, ...]
    parameters: dict[str, float]
    window: dict[str, Range]
    equilibria: list[Equilibrium]
    equilibrium_curves: list[EquilibriumCurve]
    nullclines: dict[str, list[Floats]]
    separatrices: list[Separatrix]
    cycles: list[Cycle]
    readouts: dict[str, float]
    warnings: list[str]


def parse(text: str) -> Model:
    """A model from typed equations."""
    return parse_text(text)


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
    """With no window to go by, the starts say what size of each variable matters."""
    sizes = abs(starts).max(axis=0, initial=0)
    return System(model, values, np.where(sizes > 0, sizes, sizes[sizes > 0].min(initial=1.0)))


@quietly
def simulate(
    model: Model,
    starts: Any,
    until: float,
    parameters: Values | None = None,
    *,
    preset: str | None = None,
    every: float | None = None,
    rtol: float = TOLERANCE,
) -> list[Run]:
    """A run from each start. It holds the solver's own steps, or the multiples of `every`."""
    states = checked_starts(model, starts, until)
    if not 1e-14 <= rtol <= 1e-2:
        raise ModelError("rtol must lie between 1e-14 and 1e-2")
    times = None if every is None else output_times(model, until, every)
    system = system_for(model, model.values(parameters, preset), states)
    runs = solve_many(system, states, float(until), rtol, dense=times is not None)
    return runs if times is None else [run.resampled(times) for run in runs]


def _survey(
    model: Model, parameters: Values | None, window: Mapping[str, Range] | None, preset: str | None
) -> Survey:
    values = model.values(parameters, preset)
    box = window_for(model, values, preset, window)
    needs_span = model.kind == "delay" or len(model.variables) > 2
    span = span_for(model, values, preset) if needs_span else 1.0
    return Survey(System(model, values, box.size), box, span)


@quietly
def analyze(
    model: Model,
    parameters: Values | None = None,
    window: Mapping[str, Range] | None = None,
    *,
    preset: str | None = None,
) -> Portrait:
    """Everything that lies in the window, edges included."""
    survey = _survey(model, parameters, window, preset)
    system, box = survey.system, survey.window

    def inside(line: Floats) -> list[Floats]:
        return clipped(line, box.low, box.high)

    nullclines: dict[str, list[Floats]] = {name: [] for name in model.variables}
    if model.kind == "flow" and system.n == 2 and not survey.model.depends_on_time:
        for name, lines in zip(model.variables, survey.whole_plane.nullclines, strict=True):
            nullclines[name] = [part for line in lines for part in inside(line)]
    return Portrait(
        kind=model.kind,
        variables=model.variables,
        parameters=dict(system.values),
        window={v: (a.low, a.high) for v, a in zip(model.variables, box.axes, strict=True)},
        equilibria=list(survey.equilibria),
        equilibrium_curves=[part for curve in survey.curves for part in curve.within(box)],
        nullclines=nullclines,
        separatrices=[
            Separatrix(branch.stability, branch.saddle, part, branch.run)
            for branch in survey.separatrices
            for part in inside(branch.points)
        ],
        cycles=[cycle for cycle in survey.cycles if box.contains(cycle.points).all()],
        readouts={item.name: evaluate(item.formula, system.values) for item in model.readouts},
        warnings=[*model.warnings, *survey.notes],
    )


@quietly
def sweep(
    model: Model,
    parameter: str,
    low: float,
    high: float,
    parameters: Values | None = None,
    window: Mapping[str, Range] | None = None,
    *,
    preset: str | None = None,
) -> Diagram:
    """Branches and bifurcations as one parameter goes from `low` to `high`."""
    model.values({parameter: low})
    if not -1e150 < low < high < 1e150:
        raise ModelError(f"the range of {parameter} must run from a number to a higher one")
    survey = _survey(model, parameters, window, preset)
    system = replace(survey.system, model=model)
    steps = sweeping(system, canonical(parameter), low, high, survey.window, survey.span)
    return [*steps][-1][1]
