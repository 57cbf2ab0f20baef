"""The public functions `simulate` and `analyze`."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..analysis.analyzer import Analyzer
from ..analysis.angles import listed_once, wrapped
from ..analysis.cycles.checks import cycle_warnings
from ..analysis.cycles.comparing import with_reached
from ..analysis.fates.fate import Fate, FateKind
from ..analysis.feasible import start_warnings
from ..analysis.framing import first_starts, span_for, window_for
from ..analysis.geometry import clipped
from ..analysis.outside import MOST_OUTSIDE
from ..analysis.readouts import outcome, readout_values
from ..analysis.reduced_analyzer import ReducedAnalyzer
from ..analysis.results import Cycle, Equilibrium, EquilibriumCurve, Separatrix
from ..analysis.stages import StageStructure, stage_structure
from ..analysis.totals.sums import Reduction, Total, conserved_sums
from ..model.assumptions import Assumption
from ..model.document import model_for
from ..model.errors import ModelError
from ..model.flows import flows_of
from ..model.model import Model, Range, Start, Values
from ..model.printing import to_text
from ..model.typeset import figure
from ..solve.arrays import Floats, floats, quietly
from ..solve.batch import solve_many
from ..solve.periodicity import angles, forcing_period
from ..solve.runs import Run
from ..solve.solving import solve
from ..solve.system import TOLERANCE, System
from .inputs import assumed, checked_starts, given_starts, output_times, system_for

_STEPS_FOR_A_FATE = 60_000


@dataclass(frozen=True, eq=False)
class RunFate:
    """The fate of the trajectory from one start. It has a state only if that settles."""

    start: Floats
    fate: str
    text: str
    state: Floats | None
    lyapunov_exponent: float | None = None  # only if it is chaotic


@dataclass(frozen=True, eq=False)
class Portrait:
    """All that `analyze` finds: equilibria, cycles, nullclines, readouts and the fates of runs."""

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
    outside: list[Equilibrium]
    runs: list[RunFate]
    outcome: str
    totals: list[Total]
    equilibria_at_totals: list[Equilibrium]
    why_no_cycles: str
    assumptions: list[Assumption]
    flows: list[dict[str, str | None]]
    forcing_period: float | None
    angles: dict[str, float]  # the period of each
    stage_structure: StageStructure | None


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
    model, states = model_for(model, parameters or ()), checked_starts(model, starts, until)
    if not 1e-14 <= rtol <= 1e-2:
        raise ModelError("rtol must lie between 1e-14 and 1e-2")
    times = None if every is None else output_times(model, until, every)
    system = system_for(model, model.values(parameters, preset), states)
    runs = solve_many(system, states, float(until), rtol, dense=times is not None)
    return runs if times is None else [run.resampled(times) for run in runs]


def _fate_from(
    analyzer: Analyzer | ReducedAnalyzer, system: System, start: Floats, span: float
) -> Fate:
    if not np.isfinite(start).all():
        return Fate(FateKind.ENDED, "the start is not a number")
    return analyzer.fate(solve(system, start, span, budget=_STEPS_FOR_A_FATE))


def _is_inside(analyzer: Analyzer, cycle: Cycle) -> bool:
    """Whether a cycle is wholly in the window, in which its angles may take any turn."""
    window = analyzer.window
    points = wrapped(cycle.points, angles(analyzer.system), window.low + window.size / 2)
    return bool(window.contains(points).all())


def _beyond_window(analyzer: Analyzer, cycles: Sequence[Cycle]) -> list[str]:
    """Warnings on what was found but is in no list, with these cycles that leave the window."""
    warnings = [
        f"a cycle ({cycle.stability}, period {figure(cycle.period)}) reaches beyond the window"
        for cycle in cycles
        if analyzer.model.kind != "map" or cycle.stability == "stable"
    ]
    if analyzer.outside.has_more or analyzer.outside.has_more_negative:
        warnings.append(f"only the nearest {MOST_OUTSIDE} equilibria beyond the window are listed")
    return warnings


@quietly
def analyze(
    model: Model,
    parameters: Values | None = None,
    window: Mapping[str, Range] | None = None,
    *,
    preset: str | None = None,
    starts: Sequence[Start] = (),
) -> Portrait:
    """The portrait of a model.

    It holds everything in the window, edges included; the equilibria beyond it; and where the run
    from each start goes.
    """
    model = model_for(model, parameters or ())
    values = model.values(parameters, preset)
    given, starts = starts, given_starts(model, values, preset, starts)
    box = window_for(model, values, preset, window, starts)
    starts = starts or first_starts(model, values, preset, box)
    span = span_for(model, values, preset)
    analyzer = Analyzer(System(model, values, box.size), box, span)
    system, reduced = analyzer.system, None
    if (sums := conserved_sums(system)) and np.isfinite(model.state(starts[-1], values)).all():
        reduced = ReducedAnalyzer(Reduction(system, sums, starts[-1]), box, span)
    states = floats([model.state(start, values) for start in starts])
    fates = [_fate_from(reduced or analyzer, system, state, span) for state in states]
    found = with_reached(system, (reduced or analyzer).cycles, [fate.cycle for fate in fates])
    cycles = [cycle for cycle in found if _is_inside(analyzer, cycle)]
    # A caller who gives the range of an angle asks for all that lies in it.
    ranged = [model.variable(name) for name in window or ()]
    turns = {i: turn for i, turn in angles(system).items() if model.variables[i] not in ranged}

    assumptions = [
        item
        for own, used in zip(given or model.setup(preset).starts or [{}], starts, strict=True)
        for item in assumed(system, preset, parameters, own, used)
    ]

    def inside(line: Floats) -> list[Floats]:
        return clipped(line, box.low, box.high)

    nullclines: dict[str, list[Floats]] = {name: [] for name in model.variables}
    if model.kind == "flow" and system.n == 2 and not analyzer.model.depends_on_time:
        for name, lines in zip(model.variables, analyzer.whole_plane.nullclines, strict=True):
            nullclines[name] = [part for line in lines for part in inside(line)]
    return Portrait(
        kind=model.kind,
        variables=model.variables,
        parameters=dict(system.values),
        window={v: (a.low, a.high) for v, a in zip(model.variables, box.axes, strict=True)},
        equilibria=listed_once(analyzer.equilibria, turns, box.size),
        equilibrium_curves=[part for curve in analyzer.curves for part in curve.within(box)],
        nullclines=nullclines,
        separatrices=[
            Separatrix(branch.stability, branch.saddle, part, branch.run)
            for branch in analyzer.separatrices
            for part in inside(branch.points)
        ],
        cycles=cycles,
        readouts=readout_values(system),
        warnings=[
            *model.warnings,
            *analyzer.notes,
            *_beyond_window(analyzer, [cycle for cycle in found if cycle not in cycles]),
            *cycle_warnings(found),
            *start_warnings(system, states.tolist()),
        ],
        outside=[*analyzer.outside.equilibria, *analyzer.outside.negative],
        runs=[
            RunFate(x, f.kind.value, f.text, f.state, f.lyapunov_exponent)
            for x, f in zip(states, fates, strict=True)
        ],
        outcome=outcome(system),
        totals=reduced.reduction.totals if reduced else [],
        equilibria_at_totals=[*reduced.equilibria, *reduced.outside.equilibria] if reduced else [],
        why_no_cycles="none wholly in the window" if found else (reduced or analyzer).why_no_cycles,
        assumptions=[*dict.fromkeys(assumptions)],
        flows=[
            {"from": a, "to": b, "rate": to_text(rate)} for a, b, rate in flows_of(model.equations)
        ],
        forcing_period=forcing_period(system),
        angles={model.variables[i]: period for i, period in angles(system).items()},
        stage_structure=stage_structure(system),
    )
