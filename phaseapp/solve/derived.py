"""Formulas along a run, with the parameters and the past that held at each time."""

from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from ..model.counts import counts_in
from ..model.expr import Expr, number, substitute, symbol, walk
from ..model.flows import inflow
from ..model.functions import evaluate
from ..model.model import Quantity, Tally
from .arrays import Floats
from .program import lag_name
from .runs import Run
from .system import System
from .tape import Exprs, tabulated

# Gauss's rule of four points is far more exact than a step of the solver.
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(4)


def integrated(system: System, run: Run, formulas: Sequence[Expr], times: Floats) -> Floats:
    """A row of the formulas' integrals from time 0 to each time. For a map they are sums."""
    ends = np.union1d(run.t, np.clip(times, run.t.min(), run.t.max()))
    if system.model.kind == "map":
        parts = along(system, run, formulas, ends[:-1]) * np.diff(ends)[:, None]
    else:
        halves = np.diff(ends)[:, None] / 2
        values = along(system, run, formulas, (ends[:-1, None] + halves * (1 + _NODES)).ravel())
        parts = halves * (_WEIGHTS @ values.reshape(len(halves), len(_NODES), len(formulas)))
    totals = np.vstack([np.zeros(len(formulas)), np.cumsum(parts, axis=0)])
    totals -= totals[np.searchsorted(ends, 0.0)]
    return np.asarray(totals[np.minimum(np.searchsorted(ends, times), len(ends) - 1)])


def _counted(system: System, run: Run, count: Expr, times: Floats, since: Floats | None) -> Floats:
    """The values of one `new(…)` or `ever(…)`."""
    model, name = system.model, count.args[0].name
    rate = [inflow(model.equations, name)]
    if count.name == "ever":
        first = float(run.y[0, model.variables.index(name)])
        return first + integrated(system, run, rate, times)[:, 0]
    if since is None:
        return along(system, run, rate, times)[:, 0]
    totals = integrated(system, run, rate, np.r_[times, since])[:, 0]
    return totals[: len(times)] - totals[len(times) :]


@lru_cache(maxsize=64)
def _with_inputs(
    formulas: Exprs, variables: tuple[str, ...]
) -> tuple[Exprs, Exprs, list[str], Exprs]:
    """The counts and lags in formulas, the names of all inputs, and the formulas in those names."""
    counts = {count: symbol(f"#count{k}") for k, count in enumerate(counts_in(*formulas))}
    counted = substitute(formulas, counts)
    lags = [expr for expr in walk(counted) if expr.op == "lag"]
    names = [*variables, "t", *(x.name for x in counts.values()), *map(lag_name, range(len(lags)))]
    plain = substitute(counted, {lag: symbol(lag_name(k)) for k, lag in enumerate(lags)})
    return tuple(counts), tuple(lags), names, tuple(plain)


def along(
    system: System, run: Run, formulas: Sequence[Expr], times: Floats, since: Floats | None = None
) -> Floats:
    """A row of the formulas' values for each time.

    `new(I)` is a rate, or with `since` the number that came from each of those times on.
    """
    model = system.model
    table = np.empty((len(times), len(formulas)))
    if not (formulas and len(times)):
        return table
    counts, lags, names, plain = _with_inputs(tuple(formulas), model.variables)
    counted = [_counted(system, run, count, times, since) for count in counts]
    changes = [(0.0, system.values), *run.changes]
    leg = np.searchsorted([abs(time) for time, _ in changes], abs(times), side="right") - 1
    for k in np.unique(leg):
        values, moments = changes[k][1], times[leg == k]
        columns = [run.at(moments), moments, *(column[leg == k] for column in counted)]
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
    system: System,
    run: Run,
    quantities: Sequence[Quantity],
    times: Floats,
    since: Floats | None = None,
) -> Floats:
    """A row of derived quantities for each time of a run.

    Unlike `along`, it counts what interventions have removed where the model says it belongs.
    """
    model, formulas = system.model, [item.formula for item in quantities]
    if held := [q.formula for q in model.derived if q.at_start and q.formula in walk(formulas)]:
        first = along(system, run, held, np.zeros(1))[0].tolist()
        formulas = substitute(formulas, dict(zip(held, map(number, first), strict=True)))
    table = along(system, run, formulas, times, since)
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
    first = along(system, run, [tally.start], run.t[:1])[0, 0] if tally.start else 0.0
    return float(first + integrated(system, run, [tally.rate], run.t[-1:])[0, 0])
