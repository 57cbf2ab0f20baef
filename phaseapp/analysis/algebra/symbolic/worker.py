"""Run as a module, this reads a task, and writes ever more of its working until it is stopped."""

import os
import signal
import sys
import time
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial

import sympy

from ....model.expr import ZERO, symbol
from ....model.factors import per_capita
from ....solve.processes import receive, send
from ..results import LEFT_OUT, ClosedForm, Nullcline, Task, Working
from .converting import NoFormulaError, Sym, Symbols, tidy
from .effort import within_effort
from .next_generation import next_generation
from .solving import factors, linear_solution, solutions
from .stability import Inequalities

_EFFORT = 5.0  # seconds of processor time, for each step
_WHOLE_EFFORT = 20.0  # and for all of them
_MOST_EQUILIBRIA = 16


class _Steps:
    """Each step adds to the `working`, or raises."""

    def __init__(self, task: Task) -> None:
        self.task, self.symbols, self.working = task, Symbols(task), Working()
        self._states: list[list[Sym]] = []

    def all(self) -> Iterator[tuple[Callable[[], None], str]]:
        """Each with the name of what it derives, the quick ones first."""
        task = self.task
        if task.kind != "delay":
            yield self._jacobian, "the Jacobian in factors"
        if task.infected:
            yield self._next_generation, "R₀"
        if task.kind == "flow" or len(task.variables) > 1:
            yield self._nullclines, "the nullclines"
        yield self._equilibria, "some equilibria"
        for k in range(len(self._states)):
            yield partial(self._linearize, k), "the stability of some equilibria"
        if task.kind != "delay":
            yield self._linearize_anywhere, "stability in general"

    def say(self, warning: str) -> None:
        warnings = tuple(dict.fromkeys([*self.working.warnings, warning]))
        self.working = replace(self.working, warnings=warnings)

    def _free(self) -> tuple[list[Sym], list[Sym]]:
        """The variables that no total determines, and their steady equations."""
        symbols, task = self.symbols, self.task
        changes = {symbols.by_name[k]: symbols.of(formula) for k, formula in task.following.items()}
        pairs = [p for p in zip(symbols.variables, task.steady, strict=True) if p[0] not in changes]
        return [x for x, _ in pairs], [symbols.of(rate).subs(changes) for _, rate in pairs]

    def _slopes(self, variables: list[Sym], steady: list[Sym]) -> Sym:
        matrix = sympy.Matrix(steady).jacobian(variables)
        return matrix + sympy.eye(len(variables)) if self.task.kind == "map" else matrix

    def _jacobian(self) -> None:
        matrix = self._slopes(self.symbols.variables, [*map(self.symbols.of, self.task.steady)])
        self.working = replace(self.working, jacobian=self.symbols.matrix(matrix.applyfunc(tidy)))

    def _next_generation(self) -> None:
        self.working = replace(self.working, next_generation=next_generation(self.symbols))

    def _nullclines(self) -> None:
        symbols, (variables, steady), found = self.symbols, self._free(), []
        for x, rate in zip(variables, steady, strict=True):
            typed, own = self.task.steady[self.task.variables.index(x.name)], symbol(x.name)
            is_as_typed = not self.task.following and self.task.kind != "map"
            quotient = per_capita(typed, own) if is_as_typed else None
            arms = []
            for factor in sorted(factors(rate, variables), key=sympy.count_ops):
                solved = ((y, linear_solution(factor, y)) for y in reversed(variables))
                sides = next(
                    ((y, tidy(s[0])) for y, s in solved if s), (tidy(factor), sympy.S.Zero)
                )
                arms.append((symbols.short(sides[0]), symbols.short(sides[1])))
            factored = own * quotient if quotient else symbols.short(sympy.factor_terms(rate))
            found.append(Nullcline(x.name, factored, tuple(arms)))
        self.working = replace(self.working, nullclines=tuple(found))

    def _equilibria(self) -> None:
        symbols, (variables, steady) = self.symbols, self._free()
        following = {symbols.by_name[k]: symbols.of(f) for k, f in self.task.following.items()}
        for found in solutions(steady, variables):
            if (poly := found.polynomial) is not None:
                self._add_polynomial(poly)
                continue
            state = [tidy(following.get(x, x).subs(found.formulas)) for x in symbols.variables]
            if state in self._states or any(x.has(sympy.I, sympy.nan, sympy.zoo) for x in state):
                continue
            if len(self._states) == _MOST_EQUILIBRIA:
                raise NoFormulaError
            try:
                form = ClosedForm(tuple(map(symbols.short, state)))
                self.working = replace(self.working, equilibria=(*self.working.equilibria, form))
                self._states.append(state)
            except NoFormulaError:
                self.say(LEFT_OUT)

    def _add_polynomial(self, poly: Sym) -> None:
        """From its highest power down."""
        poly, total = -poly if self.symbols.usual(poly.LC()) < 0 else poly, ZERO
        try:
            for (power,), coefficient in poly.terms():
                size = self.symbols.short(tidy(coefficient))
                is_loss = size.op == "neg" or size.value < 0
                term = (-size if is_loss else size) * self.symbols.ours(poly.gen**power)
                total = total - term if is_loss else total + term
            polynomials = tuple(dict.fromkeys([*self.working.polynomials, total]))
            self.working = replace(self.working, polynomials=polynomials)
        except NoFormulaError:
            self.say(LEFT_OUT)

    def _linearize(self, k: int) -> None:
        def change(form: ClosedForm) -> None:
            forms = self.working.equilibria
            self.working = replace(self.working, equilibria=(*forms[:k], form, *forms[k + 1 :]))

        state, inequalities = self._states[k], Inequalities(self.symbols)
        if any(x.has(*self.symbols.variables) for x in state):
            return
        change(replace(self.working.equilibria[k], exists=inequalities.existence(state)))
        if self.task.kind != "delay":
            place = dict(zip(self.symbols.variables, state, strict=True))
            matrix = self._slopes(*self._free()).subs(place).applyfunc(tidy)
            change(replace(self.working.equilibria[k], linearized=inequalities.linearized(matrix)))

    def _linearize_anywhere(self) -> None:
        matrix = self._slopes(*self._free()).applyfunc(tidy)
        self.working = replace(self.working, anywhere=Inequalities(self.symbols).linearized(matrix))


def _attempt(steps: _Steps, step: Callable[[], None], subject: str, seconds: float) -> None:
    """Takes a step, and if that fails, says in the working what is missing and why."""
    sympy.core.random.seed(0)  # factoring tries random points, and some take far longer
    try:
        if seconds > 0 and within_effort(step, seconds):
            return
        steps.working = replace(steps.working, is_finished=False)
        steps.say(f"the search for a formula for {subject} took too long, and was stopped")
    except Exception:  # SymPy gives up with errors of many kinds
        steps.say(f"no short formula for {subject} was found")


def _serve() -> None:
    """Each message also says whether it is the last."""
    steps = _Steps(receive(sys.stdin.buffer))
    limit = time.process_time() + _WHOLE_EFFORT
    for step, subject in steps.all():
        _attempt(steps, step, subject, min(_EFFORT, limit - time.process_time()))
        send(sys.stdout.buffer, (steps.working, False))
    send(sys.stdout.buffer, (steps.working, True))


if __name__ == "__main__":
    signal.signal(signal.SIGINT, signal.default_int_handler)  # it may be inherited as ignored
    _serve()
    os._exit(0)
