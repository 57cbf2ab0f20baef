"""A flow or delay equation, laid out for the stepper."""

import math
from functools import lru_cache

import numpy as np

from ..model.calculus import jacobian, switches
from ..model.expr import (
    TIME,
    ZERO,
    Expr,
    names_in,
    node,
    number,
    substitute,
    symbol,
    walk,
    without_delays,
)
from ..model.factors import per_capita
from ..model.model import Model, Values
from .arrays import Flags, Floats
from .tape import Exprs, symbols, tabulated, tape_of

_MOST_JUMPS = 50_000


def lags_in(model: Model) -> list[Expr]:
    """The delayed values in the rates, such as N(t − τ)."""
    return [expr for expr in walk(model.equations.rates) if expr.op == "lag"]


def lag_name(k: int) -> str:
    """The name of the k-th delayed value. No model can have a name like it."""
    return f"#lag{k}"


@lru_cache(maxsize=64)
def undelayed(model: Model) -> Exprs:
    """The rates with each delayed value replaced by the present one."""
    return tuple(without_delays(model.equations.rates))


class Program:
    """The tape of a flow or a delay equation, with what the stepper must know about it.

    Its inputs are the state, t, the delayed values and the start. Its sections are the rates, the
    guards (formulas whose zeros are floors and resets) and the Jacobian.

    A variable whose rate is a multiple of itself is solved for its logarithm, so that it keeps
    its sign and its relative accuracy however rare it gets.
    """

    def __init__(self, model: Model) -> None:
        self.model = model
        self.lags = lags_in(model)
        state = symbols(*model.variables)
        rates = substitute(
            model.equations.rates, {lag: self._past(k, lag) for k, lag in enumerate(self.lags)}
        )
        quotients = [per_capita(rate, x) for rate, x in zip(rates, state, strict=True)]
        self.logarithmic = np.array([quotient is not None for quotient in quotients])
        self.rates = tuple(q or rate for q, rate in zip(quotients, rates, strict=True))
        self.floors = [v for v in model.variable_info.values() if v.floor is not None]
        guards = (
            *(number(_below(v.floor or 0.0)) - symbol(v.name) for v in self.floors),
            *(reset.crossing for reset in model.resets),
        )
        self.directions = [1] * len(self.floors) + [reset.direction for reset in model.resets]
        inputs = (*state, TIME, *symbols(*map(lag_name, range(len(self.lags)))))
        self.inputs = len(inputs)
        self.tape = tape_of(inputs, self.rates, guards, tuple(jacobian(self.rates, (*state, TIME))))
        histories = [v.history for v in model.variable_info.values() if v.history]
        self.timed = "t" in names_in(*model.equations.rates, *guards, *histories)
        self._clock_switches = tuple(
            switch
            for switch in switches([*rates, *guards])
            if "t" in (names := names_in(switch)) and names - {"t"} <= model.parameters.keys()
        )

    def _past(self, k: int, lag: Expr) -> Expr:
        variable, delay = lag.args
        history = self.model.variable_info[variable.name].history
        before = history or symbol(f"#start {variable.name}")
        before = substitute([before], {TIME: TIME - delay})[0]
        past = node("if", node("<", TIME, delay), before, symbol(lag_name(k)))
        return node("if", node("==", delay, ZERO), variable, past)

    def jumps(self, values: Values, start: float, end: float) -> Floats:
        """The times at which the rates jump whatever the state."""
        if not self._clock_switches:
            return np.empty(0)
        return _jumps(self._clock_switches, tuple(values.items()), *sorted((start, end)))

    def has_ratios(self, values: Values) -> bool:
        """Whether a rate is 0/0 at the origin, so that it depends on ratios of rare variables."""
        if self.lags or not self.logarithmic.any():
            return False
        inputs = (*self.model.variables, "t")
        at_origin = tabulated(self.rates, inputs, values, np.zeros((1, len(inputs))))
        return bool(np.isnan(at_origin).any())

    def kept_positive(self, values: Values, scale: Floats) -> Flags:
        """Which variables cannot fall below 0, of those that are not solved for their logarithm.

        It is judged from a sample of the states where each is 0.
        """
        model, n = self.model, len(scale)
        kept = ~self.logarithmic
        if self.logarithmic.all() or model.resets:
            return np.zeros(n, dtype=bool)
        sizes, signs = _sample(n + 1 + len(self.lags))
        owners = [model.variables.index(lag.args[0].name) for lag in self.lags]
        inputs = [*model.variables, "t", *map(lag_name, range(len(owners)))]
        while kept.any():
            positive = kept | self.logarithmic
            points = sizes * np.where([*positive, True, *positive[owners]], 1, signs)
            points = np.tile(points * [*scale, 100.0, *scale[owners]], (n, 1, 1))
            points[range(n), :, range(n)] = 0
            table = tabulated(lagged(model), inputs, values, points.reshape(-1, len(inputs)))
            holds = np.asarray(~(table.reshape(n, -1, n)[range(n), :, range(n)] < 0).any(axis=1))
            if holds[kept].all():
                break
            kept &= holds
        return kept


@lru_cache(maxsize=32)
def _jumps(steps: Exprs, items: tuple[tuple[str, float], ...], low: float, high: float) -> Floats:
    """The times at which step functions of t change. Many runs over one period share them."""
    spans, parts = np.array([[low, high]]), 4096
    for _ in range(19):
        grid = spans[:, :1] + (spans[:, 1:] - spans[:, :1]) * np.linspace(0, 1, parts + 1)
        grid[:, -1] = spans[:, 1]
        table = tabulated(steps, ["t"], dict(items), grid.reshape(-1, 1))
        table = np.nan_to_num(table).reshape(*grid.shape, len(steps))
        changed = (table[:, 1:] != table[:, :-1]).any(axis=2)
        spans = np.column_stack([grid[:, :-1][changed], grid[:, 1:][changed]])[:_MOST_JUMPS]
        parts = 8
    return spans[:, 1].copy()


@lru_cache(maxsize=64)
def lagged(model: Model) -> Exprs:
    """The rates, with a name of its own for each delayed value."""
    names = {lag: symbol(lag_name(k)) for k, lag in enumerate(lags_in(model))}
    return tuple(substitute(model.equations.rates, names))


@lru_cache(maxsize=16)
def _sample(n: int) -> tuple[Floats, Floats]:
    random = np.random.default_rng(0)
    sizes = 10 ** random.uniform(-6, 2, (256, n))
    sizes[:128] = random.uniform(0, 2, (128, n))
    return sizes, random.choice([-1.0, 1.0], sizes.shape)


def _below(floor: float) -> float:
    """A value just below a floor, so that a run which rests on it does not count as falling."""
    return math.nextafter(floor, -math.inf) if floor else -1e-300


@lru_cache(maxsize=64)
def program_of(model: Model) -> Program:
    return Program(model)
