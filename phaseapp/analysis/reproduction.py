"""The effective reproduction number: how many people one case would infect as things stand."""

from functools import lru_cache

import numpy as np

from ..model.arrows import with_flows
from ..model.calculus import jacobian
from ..model.expr import Expr, fold, names_in, rebuilt, substitute, symbol
from ..model.flows import flows_of
from ..model.model import Model
from ..solve.arrays import Floats
from ..solve.derived import along
from ..solve.runs import Run
from ..solve.system import System
from ..solve.tape import symbols


@lru_cache(maxsize=16)
def _matrices(model: Model, infected: tuple[str, ...]) -> tuple[Expr, ...]:
    """The entries of the next-generation matrices F and V, row by row, at any state.

    The infected count as they are in a population's size and in a pool such as N − I, so there
    they are held fixed while the slopes are taken.
    """
    cases = symbols(*infected)
    held = {case: symbol(f"#held {case.name}") for case in cases}

    def holding(expr: Expr, args: list[Expr]) -> Expr:
        if expr.op in ("/", "-"):
            args = [args[0], *substitute(args[1:], held)]
        return rebuilt(expr, args)

    flows = [
        flow._replace(rate=fold([flow.rate], holding)[0]) for flow in flows_of(model.equations)
    ]
    # Virus that infected cells shed comes from outside, but it is no new infection.
    new = [
        flow
        for flow in flows
        if flow.target in infected
        and flow.source not in infected
        and (flow.source or not _is_shed(flow.rate, model, infected))
    ]
    others = [flow for flow in flows if flow not in new]
    gains = [with_flows(None, name, new) for name in infected]
    losses = [-with_flows(None, name, others) for name in infected]
    slopes = [*jacobian(gains, cases), *jacobian(losses, cases)]
    return tuple(substitute(slopes, {copy: case for case, copy in held.items()}))


def _is_shed(rate: Expr, model: Model, infected: tuple[str, ...]) -> bool:
    """Whether a flow depends on the infected alone."""
    return names_in(rate) <= {*infected, *model.parameters}


def effective_r(system: System, run: Run, infected: tuple[str, ...], times: Floats) -> Floats:
    """The reproduction number at times of a run, with the parameters then in force; NaN if none."""
    n = len(infected)
    table = along(system, run, _matrices(system.model, infected), times).reshape(-1, 2, n, n)
    found = np.full(len(times), np.nan)
    for k, (new, transitions) in enumerate(table):
        if np.isfinite(table[k]).all() and np.linalg.eigvals(transitions).real.min() > 0:
            found[k] = abs(np.linalg.eigvals(new @ np.linalg.inv(transitions))).max()
    return found
