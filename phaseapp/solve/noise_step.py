"""One step of an equation with noise, as expressions, so that a tape can take it.

A flow's step is split, as Strang's is: half a step of the drift, the noise, and the other half.
The noise is taken at the state before it acts, which makes the equation Itô's.
"""

from collections.abc import Sequence
from functools import lru_cache

from ..model.calculus import derivatives
from ..model.expr import (
    TIME,
    ZERO,
    Expr,
    fold,
    names_in,
    node,
    number,
    rebuilt,
    substitute,
    symbol,
    total,
)
from ..model.factors import per_capita, vanishing_factors
from ..model.model import Model, Reset
from ..model.noise import coefficients, noises_in, with_numbers
from .tape import Tape, symbols, tape_of

Floors = tuple[float | None, ...]  # for each variable, the value below which it may not fall
_STEP, _ROOT_OF_STEP = symbols("#step", "#root of step")
_HALF, _QUARTER = number(0.5), number(0.25)
# A path can touch a floor between two steps. Raising the floor by so many standard deviations of
# one step makes up for that: it is −ζ(1/2)/√(2π), the correction of Broadie, Glasserman and Kou.
_UNSEEN_DIP = number(0.5826)


@lru_cache(maxsize=32)
def step_tape(model: Model, floors: Floors) -> Tape:
    """The tape that gives the next state. Its inputs are those of `step_with_noise`."""
    step = _Step(model, floors)
    after = step.of_map() if model.kind == "map" else step.of_flow()
    return tape_of((*step.state, TIME, _STEP, _ROOT_OF_STEP, *step.noises), tuple(after))


def _if_less(a: Expr, b: Expr, then: Expr, otherwise: Expr) -> Expr:
    return node("if", node("<", a, b), then, otherwise)


class _Step:
    def __init__(self, model: Model, floors: Floors) -> None:
        self.model, self.state = model, symbols(*model.variables)
        self.floors = [None if floor is None else number(floor) for floor in floors]
        self.noises = noises_in(*model.equations.noisy_rates)

    def _at(self, exprs: Sequence[Expr], state: Sequence[Expr], time: Expr) -> list[Expr]:
        return substitute(exprs, {**dict(zip(self.state, state, strict=True)), TIME: time})

    def _kept(self, before: Sequence[Expr], after: Sequence[Expr]) -> list[Expr]:
        """A new state with no variable below its floor. Any floor but 0 holds on to a variable."""
        kept = []
        for old, new, floor in zip(before, after, self.floors, strict=True):
            above = node("max", new, floor) if floor else new
            kept.append(above if floor in (None, ZERO) else _unless_at(floor, old, above))
        return kept

    def of_map(self) -> list[Expr]:
        """The next generation. Noise alone brings back no population that has died out."""
        equations, after = self.model.equations, []
        rates = zip(self.state, self.floors, equations.rates, equations.noisy_rates, strict=True)
        for x, floor, drift, noisy in rates:
            after.append(_unless_at(ZERO, node("max", x, drift), noisy) if floor is ZERO else noisy)
        return self._kept(self.state, after)

    def of_flow(self) -> list[Expr]:
        middle = TIME + _HALF * _STEP
        drifted = self._half_of_drift(self.state, TIME)
        after = self._half_of_drift(self._at(self._after_noise(), drifted, middle), middle)
        for reset in self.model.resets:
            after = self._after_reset(reset, after)
        return after

    def _half_of_drift(self, state: Sequence[Expr], time: Expr) -> list[Expr]:
        """The state after half a step without noise, by the midpoint method."""

        def moved(by: Expr, at: Sequence[Expr], when: Expr) -> list[Expr]:
            rates = self._at(self.model.equations.rates, at, when)
            return self._kept(state, [x + by * f for x, f in zip(state, rates, strict=True)])

        quarter = _QUARTER * _STEP
        return moved(_HALF * _STEP, moved(quarter, state, time), time + quarter)

    def _after_noise(self) -> list[Expr]:
        """The state after a whole step of the noise alone."""
        sizes = [coefficients(rate, self.noises) for rate in self.model.equations.noisy_rates]
        shares = [
            [self._share(size, x) for size in row] for row, x in zip(sizes, self.state, strict=True)
        ]
        # What one variable gains and another loses must take one kind of step, to keep their sum.
        is_linear = [all(row[j] for row in shares) for j in range(len(self.noises))]
        after = []
        for i, x in enumerate(self.state):
            own = [j for j, size in enumerate(sizes[i]) if size is not ZERO]
            if own and all(is_linear[j] for j in own):
                parts = [(shares[i][j] or ZERO, self.noises[j]) for j in own]
                power = total(q * dw - _HALF * q * q * _STEP for q, dw in parts)
                after.append(x * node("exp", power))  # the exact solution, which keeps its sign
            else:
                after.append(self._after_euler_step(i, sizes[i]) if own else x)
        return self._kept(self.state, after)

    def _share(self, size: Expr, x: Expr) -> Expr | None:
        """The q of a noise of size q x, or None if no q that is free of the state gives it."""
        share = ZERO if size is ZERO else per_capita(size, x)
        return share if share and names_in(share).isdisjoint(self.model.variables) else None

    def _after_euler_step(self, i: int, sizes: list[Expr]) -> Expr:
        """A variable after the Euler–Maruyama step of its noise, which passes no bound."""
        x, floor = self.state[i], self.floors[i]
        defined = fold(sizes, self._with_real_roots)
        new = x + total(size * dw for size, dw in zip(defined, self.noises, strict=True))
        first, *others = (self._zeros(size, x) for size in sizes if size is not ZERO)
        stops = [level for level in first if all(level in other for other in others)]
        for level in stops:  # noise cannot carry a variable past a value at which it vanishes
            new = _if_less((x - level) * (new - level), ZERO, level, new)
        if floor is None or floor in stops:
            return new
        *at_floor, inflow = substitute([*defined, self.model.equations.rates[i]], {x: floor})
        spread = node("sqrt", total(size * size for size in at_floor))
        raised = floor + _UNSEEN_DIP * spread * _ROOT_OF_STEP
        stopped = _unless_at(floor, x, _if_less(new, raised, floor, new))
        # With an inflow 0 is a mirror, since a population cannot stay there.
        return _if_less(ZERO, inflow, node("abs", new), stopped) if floor is ZERO else stopped

    def _with_real_roots(self, expr: Expr, args: list[Expr]) -> Expr:
        """An operation in which a square root is 0 where a step has just left its domain."""
        if expr.op == "sqrt" and not names_in(expr).isdisjoint(self.model.variables):
            return node("sqrt", node("max", args[0], ZERO))
        return rebuilt(expr, args)

    def _zeros(self, size: Expr, x: Expr) -> list[Expr]:
        """The fixed values of a variable at which a factor of a noise's size is 0."""
        levels, varying = [], {*self.model.variables, "t"}
        for factor in vanishing_factors(size):
            base = factor.args[0] if factor.op == "^" and factor.args[1].value > 0 else factor
            (slope,) = derivatives([base], x)
            is_straight = slope is not ZERO and names_in(slope).isdisjoint(varying)
            if is_straight and names_in(base) & varying == {x.name}:
                levels.append(-with_numbers([base], {x: ZERO})[0] / slope)
        return levels

    def _after_reset(self, reset: Reset, state: list[Expr]) -> list[Expr]:
        """The state at the end of a step, with a reset made if its formula has crossed 0."""
        end, was = TIME + _STEP, reset.crossing
        (now,) = self._at([was], state, end)
        up = node("and", node("<", was, ZERO), node("<=", ZERO, now))
        down = node("and", node("<", ZERO, was), node("<=", now, ZERO))
        fires = {1: up, -1: down, 0: node("or", up, down)}[reset.direction]
        after = [*state]
        for name, formula in reset.assignments:
            after[self.state.index(symbol(name))] = self._at([formula], after, end)[0]
        return [a if a is b else node("if", fires, a, b) for a, b in zip(after, state, strict=True)]


def _unless_at(floor: Expr, old: Expr, new: Expr) -> Expr:
    """A new value, or the floor if the old one was on it. An undefined value stays undefined."""
    return _if_less(floor, old, new, node("max", old, floor))
