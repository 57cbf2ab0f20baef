"""Formulas along a run, with the parameters and the past that held at each time."""

from collections.abc import Sequence

import numpy as np

from ..model.expr import Expr, number, substitute, symbol, walk
from ..model.functions import evaluate
from ..model.model import Quantity, Tally
from .arrays import Floats
from .program import lag_name
from .runs import Run
from .system import System
from .tape import tabulated


def along(system: System, run: Run, formulas: Sequence[Expr], times: Floats) -> Floats:
    """A row of the formulas' values for each time."""
    model = system.model
    table = np.empty((len(times), len(formulas)))
    if not formulas:
        return table
    lags = [expr for expr in walk(formulas) if expr.op == "lag"]
    names = [*model.variables, "t", *map(lag_name, range(len(lags)))]
    plain = substitute(formulas, {lag: symbol(lag_name(k)) for k, lag in enumerate(lags)})
    changes = [(0.0, system.values), *run.changes]
    leg = np.searchsorted([abs(time) for time, _ in changes], abs(times), side="right") - 1
    for k in np.unique(leg):
        values, moments = changes[k][1], times[leg == k]
        columns = [run.at(moments), moments]
        for lag in lags:
            name, earlier = lag.args[0].name, moments - evaluate(lag.args[1], values)
            past = run.at(earlier)[:, model.variables.index(name)]
            if history := model.variable_info[name].history:
                before = tabulated([history], ["t"], values, earlier[:, None])[:, 0]
                past = np.where(earlier < 0, before, past)
            columns.append(past)
        table[leg == k] = tabulated(plain, names, values, np.column_stack(columns))
    return table


def quantities_along(
    system: System, run: Run, quantities: Sequence[Quantity], times: Floats
) -> Floats:
    """A row of derived quantities for each time of a run.

    Unlike `along`, it counts what interventions have removed where the model says it belongs.
    """
    model, formulas = system.model, [item.formula for item in quantities]
    if held := [item.formula for item in model.derived if item.at_start]:
        first = along(system, run, held, np.zeros(1))[0].tolist()
        formulas = substitute(formulas, dict(zip(held, map(number, first), strict=True)))
    table = along(system, run, formulas, times)
    for time, _ in run.changes[1:] if model.kind != "map" else ():
        before, after = run.at([np.nextafter(time, -np.inf), time])
        for named in model.interventions:
            removed = max((before - after)[model.variables.index(named.variable)], 0)
            signs = [
                (q.name == named.belongs_in) - (q.name == named.counted_in) for q in quantities
            ]
            table += removed * np.outer(times >= time, signs)
    return table


def tallied(system: System, run: Run, tally: Tally) -> float:
    """The value of a tally at the end of a run."""
    times = run.fine[0]
    total = along(system, run, [tally.start], times[:1])[0, 0] if tally.start else 0.0
    if system.model.kind == "map":
        return float(total + along(system, run, [tally.rate], times[:-1]).sum())
    middles = (times[1:] + times[:-1]) / 2  # so that no value is taken on a jump
    return float(total + along(system, run, [tally.rate], middles)[:, 0] @ np.diff(times))
