"""The steps of the algebra, as the algebra process takes them."""

import time
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace
from functools import partial

import sympy

from ....compute.job import report
from ....model.expr import ONE, ZERO, Expr, substitute, symbol
from ....model.factors import per_capita
from ..results import ClosedForm, Condition, Nullcline, Task, Working
from .converting import LONGEST, NoFormulaError, Sym, Symbols, tidy
from .effort import within_effort
from .endemic import Definitions, EndemicStates
from .next_generation import next_generation
from .solving import factors, linear_solution, solutions
from .stability import Inequalities

_EFFORT = 8.0  # seconds of processor time, for each step
_WHOLE_EFFORT = 24.0  # and for all of them
# The plain derivatives stand in for the first, and the window says where it lacks the second.
_SAID_IN_PLACE = _JACOBIAN, _STABILITY = "the Jacobian in factors", "the conditions of stability"
_MOST_EQUILIBRIA = 16
_MOST_ELIMINATED = 3  # variables, beyond which the force of infection is tried first


class _Steps:
    """The steps of the algebra for one task. Each adds its formulas to `working`, or raises."""

    def __init__(self, task: Task) -> None:
        self.task, self.symbols, self.working = task, Symbols(task), Working()
        self._states: dict[int, list[Sym]] = {}  # of the equilibria that are written out

    def all(self) -> Iterator[tuple[Callable[[], None], str]]:
        """The steps, each with the name of what it derives, the quick ones first."""
        task = self.task
        if task.kind != "delay":
            yield self._jacobian, _JACOBIAN
        if task.infected:
            yield self._next_generation, "R₀"
        if task.kind == "flow" or len(task.variables) > 1:
            yield self._nullclines, "the nullclines"
        yield self._equilibria, "some equilibria"
        for k in self._states:
            yield partial(self._linearize, k), _STABILITY
        if task.kind != "delay":
            yield self._linearize_anywhere, _STABILITY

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
        """Adds the equilibria.

        A large epidemic goes by its forces of infection, since eliminating one variable after
        another takes too long.
        """
        variables, steady = self._free()
        is_large = len(variables) > _MOST_ELIMINATED
        if is_large and (endemic := self._endemic()):
            healthy = [self.symbols.by_name[name] for name in self.task.infected]
            steady = [*self._without_disease(steady), *healthy]
            is_whole = self._add_solutions(steady, variables)
            self._add_endemic(*endemic)
        else:
            is_whole = self._add_solutions(steady, variables)
            if not (is_whole or is_large) and (endemic := self._endemic()):
                self._add_endemic(*endemic)
                is_whole = True
        if not is_whole:
            raise NoFormulaError

    def _without_disease(self, steady: list[Sym]) -> list[Sym]:
        healthy = {self.symbols.by_name[name]: 0 for name in self.task.infected}
        return [rate.subs(healthy) for rate in steady]

    def _endemic(self) -> tuple[list[Definitions], Definitions] | None:
        """The endemic states and the forces of infection, or None if that method does not apply."""
        if not self.task.infected or set(self.task.infected) & set(self.task.following):
            return None
        try:
            states = EndemicStates(self.symbols)
            return states.all(), states.forces
        except NoFormulaError:
            return None

    def _add_solutions(self, steady: list[Sym], variables: list[Sym]) -> bool:
        """Adds the solutions of the steady equations. Returns whether all were short enough."""
        symbols, is_whole = self.symbols, True
        following = {symbols.by_name[k]: symbols.of(f) for k, f in self.task.following.items()}
        for found in solutions(steady, variables):
            if len(self.working.equilibria) >= _MOST_EQUILIBRIA:
                raise NoFormulaError
            try:
                if found.polynomial is not None:
                    self._add_polynomial(found.polynomial)
                else:
                    state = (following.get(x, x).subs(found.formulas) for x in symbols.variables)
                    self._add_state([*map(tidy, state)])
            except NoFormulaError:
                is_whole = False
        return is_whole

    def _add_state(self, state: list[Sym]) -> None:
        is_defined = not any(x.has(sympy.I, sympy.nan, sympy.zoo) for x in state)
        if is_defined and state not in self._states.values():
            self._add_form(ClosedForm(tuple(map(self.symbols.short, state))))
            self._states[len(self.working.equilibria) - 1] = state

    def _add_form(self, form: ClosedForm) -> None:
        self.working = replace(self.working, equilibria=(*self.working.equilibria, form))

    def _add_endemic(self, states: list[Definitions], forces: Definitions) -> None:
        """Adds the endemic states: written out if that is short, and otherwise in steps."""
        for steps in states:
            whole = Definitions()
            for name, formula in steps.items():
                whole[name] = formula.xreplace(whole)
            state = [whole[x] for x in self.symbols.variables]
            if max(map(sympy.count_ops, state)) <= LONGEST and len(state) <= _MOST_ELIMINATED + 1:
                with suppress(NoFormulaError):
                    self._add_state([*map(tidy, state)])
                    continue
            self._add_form(self._in_steps(steps, forces, len(states) == 1))

    def _in_steps(self, steps: Definitions, forces: Definitions, is_only: bool) -> ClosedForm:
        ours, found = self.symbols.ours, self.working.next_generation
        lines = tuple((name.name, ours(formula)) for name, formula in steps.items())
        whole: dict[Expr, Expr] = {}
        for name, formula in lines:
            whole[symbol(name)] = substitute([formula], whole)[0]
        return ClosedForm(
            tuple(whole[symbol(name)] for name in self.task.variables),
            # The check against the numbers withdraws this where it is not so.
            (Condition(r"R_0 \gt 1", found.radius, ONE),) if found and is_only else (),
            steps=lines,
            forces=tuple((name.name, ours(formula)) for name, formula in forces.items()),
        )

    def _add_polynomial(self, poly: Sym) -> None:
        """Adds a polynomial that is 0 at some equilibria, from its highest power down."""
        poly, total = -poly if self.symbols.usual(poly.LC()) < 0 else poly, ZERO
        for (power,), coefficient in poly.terms():
            size = self.symbols.short(tidy(coefficient))
            is_loss = size.op == "neg" or size.value < 0
            term = (-size if is_loss else size) * self.symbols.ours(poly.gen**power)
            total = total - term if is_loss else total + term
        polynomials = tuple(dict.fromkeys([*self.working.polynomials, total]))
        self.working = replace(self.working, polynomials=polynomials)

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
            matrix = self._slopes(*self._free()).subs(place)
            if matrix.rows > _MOST_ELIMINATED and max(map(sympy.count_ops, matrix)) > LONGEST:
                return
            matrix = matrix.applyfunc(tidy)
            change(replace(self.working.equilibria[k], linearized=inequalities.linearized(matrix)))

    def _linearize_anywhere(self) -> None:
        matrix = self._slopes(*self._free()).applyfunc(tidy)
        self.working = replace(self.working, anywhere=Inequalities(self.symbols).linearized(matrix))


def _attempt(steps: _Steps, step: Callable[[], None], subject: str, seconds: float) -> None:
    """Takes a step, and if that fails, adds a warning on what is missing and why."""
    sympy.core.random.seed(0)  # factoring tries random points, and some take far longer
    try:
        if seconds > 0 and within_effort(step, seconds):
            return
        steps.working = replace(steps.working, is_finished=False)
        steps.say(f"the search for a formula for {subject} took too long, and was stopped")
    except Exception:  # SymPy gives up with errors of many kinds
        if subject not in _SAID_IN_PLACE:
            steps.say(f"no short formula for {subject} was found")


def derive(task: Task) -> Working:
    """Returns the formulas for a task, and reports those so far after each step."""
    steps = _Steps(task)
    limit = time.process_time() + _WHOLE_EFFORT
    for step, subject in steps.all():
        _attempt(steps, step, subject, min(_EFFORT, limit - time.process_time()))
        report(0, steps.working)
    return steps.working
