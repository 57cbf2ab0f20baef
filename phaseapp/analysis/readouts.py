"""What a model's declarations say at the present values: readouts, outcome, peaks, checks."""

from functools import lru_cache
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from ..model.calculus import jacobian
from ..model.expr import ONE
from ..model.model import Model, Quantity
from ..model.names import canonical
from ..model.tolerant import tolerant_values
from ..solve.arrays import Floats
from ..solve.chance import check_events
from ..solve.runs import Run
from ..solve.system import System
from ..solve.tape import Exprs, symbols
from .equilibria.roots import scattered
from .window import Window

_STANDS_OUT = 1.2  # times both ends of a run
_CONSTANT = 1e-8  # relative: what may be left of terms that cancel
_CLEAR_PEAK = 1e-5  # of its height: a thousand times the solver's error


class Peak(NamedTuple):
    time: float
    value: float


@lru_cache(maxsize=64)
def all_readouts(model: Model) -> tuple[Quantity, ...]:
    """All the readouts: the declared ones, then named terms that depend on parameters alone."""
    declared = {canonical(readout.name) for readout in model.readouts}
    terms = model.equations.constant_terms()
    return (
        *model.readouts,
        *(Quantity(*term) for term in terms.items() if term[0] not in declared),
    )


def readout_values(system: System) -> dict[str, float]:
    """Every readout by name, whether or not it applies."""
    items = all_readouts(system.model)
    values = tolerant_values([item.formula for item in items], system.values)
    return {item.name: value for item, value in zip(items, values, strict=True)}


def readouts(system: System) -> list[tuple[Quantity, float]]:
    """The readouts that apply at the present values, each with its value."""
    items, values = all_readouts(system.model), readout_values(system)
    truths = tolerant_values([item.when or ONE for item in items], system.values)
    return [
        (item, values[item.name]) for item, truth in zip(items, truths, strict=True) if truth > 0
    ]


def outcome(system: System) -> str:
    """The first of the model's sentences whose condition holds; "" if there is none."""
    outcomes = system.model.outcomes
    truths = tolerant_values([item.when for item in outcomes], system.values)
    return next((item.text for item, truth in zip(outcomes, truths, strict=True) if truth > 0), "")


@lru_cache(maxsize=64)
def _conserved_gradient(model: Model) -> Exprs:
    conserved = [model.conserved] if model.conserved else []
    return tuple(jacobian(conserved, symbols(*model.variables)))


def is_conserved(system: System, window: Window) -> bool:
    """Whether the declared quantity really stays constant."""
    model = system.model
    if model.conserved is None or model.kind == "delay":
        return False
    states = scattered(window)[:80:2]
    rates = system.rates(states)
    with np.errstate(all="ignore"):
        if model.kind == "map":
            terms = np.hstack([system.table([model.conserved], x) for x in (rates, states)]) * [
                1,
                -1,
            ]
        else:
            terms = system.table(_conserved_gradient(model), states) * rates
        return not (abs(terms.sum(axis=1)) > _CONSTANT * abs(terms).sum(axis=1)).any()


def declaration_warnings(system: System, window: Window) -> list[str]:
    """Warnings on where the declared events or conserved quantity disagree with the equations."""
    warnings = []
    if system.model.events:
        warnings += check_events(system, scattered(window)[:80:2])
    if system.model.conserved is not None and not is_conserved(system, window):
        warnings.append("the quantity declared as conserved is not constant along the runs")
    return warnings


# A run can take many megabytes, so this cache must not keep one alive.
_peaks_of: WeakKeyDictionary[Run, dict[int, list[Peak]]] = WeakKeyDictionary()


def peaks(run: Run, i: int) -> list[Peak]:
    """The first two maxima of a variable that stand clear of the solver's error."""
    known = _peaks_of.setdefault(run, {})
    if i not in known:
        known[i] = _find_peaks(run, i)
    return known[i]


def _find_peaks(run: Run, i: int) -> list[Peak]:
    times, states = run.fine
    values = states[:, i]
    tops = np.flatnonzero((values[1:-1] > values[:-2]) & (values[1:-1] >= values[2:])) + 1
    found: list[Peak] = []
    since = 0
    for k in tops[:200]:
        clear = _CLEAR_PEAK * abs(values[k])
        if min(values[k] - values[since:k].min(), values[k] - values[k:].min()) <= clear:
            continue
        since = k
        grid: Floats = times[k : k + 1]
        if run.record is not None:
            grid = np.linspace(times[k - 1], times[k + 1], 200)
        heights = run.at(grid)[:, i]
        found.append(Peak(float(grid[heights.argmax()]), float(heights.max())))
        if len(found) == 2:
            break
    return found


def lone_peak(run: Run, i: int) -> Peak | None:
    """A variable's only peak, if it is well above both ends of the run, as in an outbreak."""
    levels = run.y[:, i]
    highest_end = abs(levels[[0, -1]]).max()
    is_high = levels > (levels.max() + levels.min()) / 2
    if np.count_nonzero(is_high[1:] & ~is_high[:-1]) > 2:  # it oscillates, as its steps show
        return None
    tops = peaks(run, i)
    return tops[0] if len(tops) == 1 and tops[0].value > _STANDS_OUT * highest_end else None
