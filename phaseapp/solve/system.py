"""A model with values for its parameters: what every solver and analysis starts from."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from typing import Any

import numpy as np

from ..model.expr import ONE, TIME, ZERO, Expr, fold, names_in, node, rebuilt, substitute
from ..model.functions import evaluate
from ..model.model import Model, Values
from .arrays import Floats, floats
from .kernels.state import HIGH, KEPT, LOW, MATRIX, PLAIN, POSITIVE, SCALE, STATE, TREAT, State
from .program import program_of, undelayed
from .runs import LARGEST
from .tape import Exprs, symbols, tabulated

TOLERANCE = 1e-8


@dataclass(frozen=True, eq=False)
class System:
    """A model, the values of its parameters, and the scale of its variables."""

    model: Model
    values: Values
    scale: Floats  # the size of each variable that matters, which stands in for units

    @property
    def n(self) -> int:
        """The number of variables."""
        return len(self.scale)

    def changed(self, changes: Values) -> "System":
        return replace(self, values={**self.values, **changes})

    def unforced(self, varied: str = "") -> "System":
        """The system without time in its equations, if every term with time is multiplied by a 0.

        Otherwise it is the same system. The parameter `varied` never counts as 0.
        """
        if not self.model.depends_on_time:
            return self
        zeros = frozenset(name for name, value in self.values.items() if not value) - {varied}
        return replace(self, model=_unforced(self.model, zeros))

    def table(self, exprs: Sequence[Expr], states: Any, times: Any = 0.0) -> Floats:
        """A row of the formulas' values for each state."""
        points = np.empty((len(states), self.n + 1))
        points[:, :-1], points[:, -1] = states, times
        return tabulated(exprs, (*self.model.variables, "t"), self.values, points)

    def rates(self, states: Any, times: Any = 0.0) -> Floats:
        return self.table(undelayed(self.model), states, times)

    @cached_property
    def delays(self) -> Floats:
        """A row for each delayed value: its variable, and its delay."""
        rows = [
            (self.model.variables.index(lag.args[0].name), evaluate(lag.args[1], self.values))
            for lag in program_of(self.model).lags
        ]
        return floats(rows).reshape(-1, 2)

    @cached_property
    def _blank(self) -> tuple[State, Floats]:
        program, n = program_of(self.model), self.n
        state = np.zeros(1, STATE)
        s = state[0]
        s["n"], s["first"], s["outputs"] = n, program.tape.first, program.inputs
        s["rates_end"], s["guards_end"], s["jacobian_end"] = program.tape.ends
        s["jacobian"] = program.inputs + n + len(program.directions)
        s["lags"], s["may_be_stiff"] = len(program.lags), not program.lags
        s["has_ratios"] = program.has_ratios(self.values)
        s["earliest"], s["latest"], s["longest"] = -np.inf, np.inf, np.inf
        work = np.zeros((MATRIX + n, n))
        kept = program.kept_positive(self.values, self.scale)
        work[TREAT] = np.where(program.logarithmic, POSITIVE, np.where(kept, KEPT, PLAIN))
        work[SCALE], work[LOW], work[HIGH] = self.scale, -LARGEST, LARGEST
        return state, work

    def stepper(self, box: Floats | None = None, **settings: float) -> tuple[State, Floats]:
        """A fresh state record and work array for the stepper.

        A run ends outside the `box`, which is a row of low ends and a row of high ends.
        """
        state, work = self._blank[0].copy(), self._blank[1].copy()
        for name, value in settings.items():
            state[name] = value
        if box is not None:
            work[LOW], work[HIGH] = box
        return state, work


@lru_cache(maxsize=32)
def _unforced(model: Model, zeros: frozenset[str]) -> Model:
    def simplified(expr: Expr, args: list[Expr]) -> Expr:
        is_zero = (expr.op == "*" and ZERO in args) or (expr.op in ("/", "neg") and args[0] is ZERO)
        return (
            ZERO if is_zero or (expr.op == "name" and expr.name in zeros) else rebuilt(expr, args)
        )

    rates = model.equations.rates
    if "t" in names_in(*fold(rates, simplified)):
        return model
    return replace(
        model, equations=replace(model.equations, rates=tuple(substitute(rates, {TIME: ONE})))
    )


@lru_cache(maxsize=256)
def steady_equations(model: Model, period: int = 1) -> Exprs:
    """The formulas that are zero at an equilibrium.

    For a map, they are zero at a point that returns after `period` generations.
    """
    if model.kind != "map":
        return undelayed(model)
    state = symbols(*model.variables)
    image = list(state)
    for _ in range(period):
        image = substitute(model.equations.rates, dict(zip(state, image, strict=True)))
    return tuple(node("-", after, x) for after, x in zip(image, state, strict=True))
