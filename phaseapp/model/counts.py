"""What a model's flows add to it: the counts `new(I)` and `ever(I)`, and events for chance runs."""

from .equations import Equations
from .expr import Expr, names_in, node, symbol, walk
from .flows import flows_of
from .model import Event, Quantity
from .scope import COUNTS

_MOST_COUNTED = 12  # compartments for which the counts are offered


def counts_in(*formulas: Expr) -> list[Expr]:
    """The uses of `new(…)` and `ever(…)` in expanded formulas."""
    return [expr for expr in walk(formulas) if expr.op == "call" and expr.name in COUNTS]


def offered_counts(equations: Equations) -> list[Quantity]:
    """`new(X)` and `ever(X)` for each compartment that another one flows into."""
    targets = {flow.target for flow in flows_of(equations) if flow.source}
    names = [name for name in equations.variables if name in targets][:_MOST_COUNTED]
    return [
        Quantity(f"{word}({name})", node("call", symbol(name), name=word), is_named_term=True)
        for name in names
        for word in COUNTS
    ]


def flow_events(equations: Equations) -> tuple[Event, ...]:
    """An event for each flow, if the model is one of compartments.

    In equations alone that needs a flow between two of them, and losses that stop at 0.
    """
    flows = flows_of(equations)
    is_linked = any(flow.source and flow.target for flow in flows)
    stop_at_zero = all(flow.source in {None, *names_in(flow.rate)} for flow in flows)
    if equations.kind != "flow" or not (equations.arrows or (is_linked and stop_at_zero)):
        return ()
    return tuple(
        Event(
            f"{source or 'outside'} to {target or 'outside'}",
            rate,
            {name: step for name, step in ((source, -1), (target, 1)) if name},
        )
        for source, target, rate in flows
    )
