"""Checking each formula against the numerical analysis, at random values, before it is shown."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import cache, partial

import numpy as np

from ...model.expr import Expr, names_in, substitute, symbol
from ...model.functions import evaluate
from ...model.model import Values
from ...solve.arrays import Floats, floats
from ...solve.cancel import checkpoint
from ...solve.zeros import Zeros
from ..equilibria.roots import find_roots
from ..window import Window
from .results import (
    LEFT_OUT,
    PI,
    ClosedForm,
    Condition,
    Linearized,
    Matrix,
    NextGeneration,
    Nullcline,
    Task,
    Working,
)

_TRIALS, _SEARCHES = 24, 4
_AGREES = 1e-7  # relative, after the cancellation in a long formula
_CLEAR = 1e-6  # relative: nearer a threshold than this, a trial decides nothing


def value_of(formula: Expr, values: Values) -> float:
    return evaluate(formula, {PI: math.pi, **values})


def values_of(formulas: Sequence[Expr], values: Values) -> Floats:
    return floats([value_of(formula, values) for formula in formulas])


def matrix_of(rows: Matrix, values: Values) -> Floats:
    return floats([values_of(row, values) for row in rows])


def _agree(found: Floats, expected: Floats, size: Floats | float = 0.0) -> bool:
    return bool((abs(found - expected) <= _AGREES * (abs(expected) + size)).all())


def _holds(condition: Condition, values: Values) -> bool:
    return value_of(condition.larger, values) > value_of(condition.smaller, values)


class Checker:
    """Tries the formulas for one task at random values of the parameters and variables.

    A formula passes if it has a value in at least one trial, and is right in all those.
    """

    def __init__(self, task: Task) -> None:
        self.task, random = task, np.random.default_rng(0)
        spreads = np.linspace(0.05, 1, _TRIALS)[:, None] * random.normal(
            size=(_TRIALS, len(task.values))
        )
        self._trials = [
            dict(
                zip(
                    task.values,
                    (floats([*task.values.values()]) * np.exp(row)).tolist(),
                    strict=True,
                )
            )
            for row in spreads
        ]
        self._free = [name for name in task.variables if name not in task.following]
        steady = substitute(task.steady, {symbol(k): x for k, x in task.following.items()})
        self._reduced = [steady[task.variables.index(name)] for name in self._free]
        self._roots = cache(self._find_roots)

    def _passes(self, test: Callable[[dict[str, float]], bool | None]) -> bool:
        checkpoint()
        results = [test(values) for values in self._trials]
        return True in results and False not in results

    def _linear(self, values: Values, is_whole: bool) -> tuple[Floats, Floats, Floats]:
        """The steady equations, their slopes, and the size of their terms."""
        names = self.task.variables if is_whole else self._free
        zeros, state = (
            Zeros(self.task.steady if is_whole else self._reduced, names, values),
            floats([values[k] for k in names]),
        )
        rates, slopes, noise = (part[0] for part in zeros.linear([state]))
        sizes = abs(floats([self.task.values[k] for k in names])) + abs(state)
        return rates, slopes, np.nan_to_num(abs(slopes) @ sizes, posinf=0) + noise / _AGREES * 100

    def _at(self, state: Sequence[Expr], values: Values) -> dict[str, float] | None:
        place = values_of(state, values)
        return (
            {**values, **dict(zip(self.task.variables, place.tolist(), strict=True))}
            if np.isfinite(place).all()
            else None
        )

    def _is_steady(self, state: Sequence[Expr], values: Values) -> bool | None:
        if not (place := self._at(state, values)):
            return None
        rates, _, sizes = self._linear(place, True)
        return _agree(rates, 0 * sizes, sizes) if np.isfinite(rates).all() else None

    def _is_jacobian(self, rows: Matrix, values: Values, is_whole: bool) -> bool | None:
        slopes = self._linear(values, is_whole)[1]
        slopes = slopes + np.eye(len(slopes)) * (self.task.kind == "map")
        found = matrix_of(rows, values)
        return (
            _agree(found, slopes, abs(slopes).max() * 1e-3)
            if np.isfinite([slopes, found]).all()
            else None
        )

    def _is_linearized(
        self, linear: Linearized, exists: Sequence[Condition], place: Values | None
    ) -> bool | None:
        if not place or not (is_right := self._is_jacobian(linear.jacobian, place, False)):
            return None if not place else is_right
        matrix = matrix_of(linear.jacobian, place)
        roots, size = np.linalg.eigvals(matrix), abs(matrix).max()
        if linear.trace and linear.determinant:
            found = values_of([linear.trace, linear.determinant], place)
            if not _agree(
                found, floats([matrix.trace(), np.linalg.det(matrix)]), floats([size, size**2])
            ):
                return False
        growth = (
            abs(roots).max() - 1
            if self.task.kind == "map"
            else roots.real.max() / (abs(roots).max() or 1)
        )
        if (
            linear.conditions is None
            or abs(growth) < _CLEAR
            or not all(_holds(c, place) for c in exists)
        ):
            return True
        return bool(
            all(_holds(condition, place) for condition in linear.conditions) == (growth < 0)
        )

    def _exists_when_said(self, form: ClosedForm, values: Values) -> bool:
        state = values_of(form.state, values)
        counts = [name in self.task.positive for name in self.task.variables]
        is_there = np.isfinite(state).all() and (state[counts] >= 0).all()
        return all(_holds(condition, values) for condition in form.exists) == bool(is_there)

    def _checked_form(self, form: ClosedForm) -> ClosedForm:
        linear = form.linearized
        if form.exists and not self._passes(lambda values: self._exists_when_said(form, values)):
            return replace(form, exists=(), linearized=None)
        if linear and not self._passes(
            lambda v: self._is_linearized(linear, form.exists, self._at(form.state, v))
        ):
            return replace(form, linearized=None)
        return form

    def _is_nullcline(self, line: Nullcline, values: Values) -> bool | None:
        k = self._free.index(line.variable)
        rates, _, sizes = self._linear(values, False)
        if not np.isfinite(rates[k]):
            return None
        is_right = _agree(values_of([line.rate], values), rates[k], sizes[k])
        for left, right in line.arms:
            if left.name in self._free:
                rates, _, sizes = self._linear(
                    {**values, left.name: value_of(right, values)}, False
                )
                is_right &= not abs(rates[k]) > _AGREES * sizes[k]
        return is_right

    def _is_threshold(self, found: NextGeneration, values: Values) -> bool | None:
        """Whether a next-generation matrix is right at these values, or None if they do not tell.

        F − V must be the Jacobian, R₀ the spectral radius, and R₀ = 1 where the disease-free state
        changes stability.
        """
        if not (place := self._at(found.disease_free, values)):
            return None
        own = [self.task.variables.index(name) for name in found.infected]
        slopes = self._linear(place, True)[1][np.ix_(own, own)]
        f, v = matrix_of(found.new_cases, values), matrix_of(found.transitions, values)
        radius, inverse = value_of(found.radius, values), np.linalg.pinv(np.nan_to_num(v))
        # Such values, as of a share above 1, are outside the model's meaning.
        if (
            not np.isfinite([slopes, f, v]).all()
            or (f < 0).any()
            or (inverse < -_AGREES * abs(inverse).max()).any()
        ):
            return None
        is_free = not self._linear(place, True)[0][own].any()
        size, growth = abs(f).max() + abs(v).max(), np.linalg.eigvals(slopes).real.max()
        return (
            bool(self._is_steady(found.disease_free, values) if found.is_at_rest else is_free)
            and _agree(f - v, slopes, size)
            and _agree(floats(radius), abs(np.linalg.eigvals(f @ inverse)).max())
            and (abs(radius - 1) < _CLEAR or (radius > 1) == (growth > 0))
        )

    def _find_roots(self, k: int) -> Floats:
        """The isolated equilibria that the numerical search finds in trial k."""
        values, task = self._trials[k], self.task
        reach = [
            (-12 * abs(values[x]) * (x not in task.positive), 12 * abs(values[x]))
            for x in self._free
        ]
        roots = find_roots(self._reduced, self._free, values, Window.of(reach)).isolated
        has_rates = np.isfinite(Zeros(self._reduced, self._free, values).at(roots)).all(axis=1)
        return np.asarray(roots[has_rates])

    def _root_places(self) -> Iterator[dict[str, float]]:
        for k in range(0, _TRIALS, _TRIALS // _SEARCHES):
            for root in self._roots(k):
                yield self._trials[k] | dict(zip(self._free, root.tolist(), strict=True))

    def _is_given_by(self, form: ClosedForm, place: Values) -> bool:
        formulas = [form.state[self.task.variables.index(name)] for name in self._free]
        sizes = abs(floats([self.task.values[name] for name in self._free]))
        return _agree(
            values_of(formulas, place), floats([place[k] for k in self._free]), 100 * sizes
        )

    def _lies_on(self, form: ClosedForm, curve: ClosedForm) -> bool:
        """Whether an equilibrium is a mere part of a line or surface of equilibria."""
        own, other = (len(names_in(*x.state) & set(self._free)) for x in (form, curve))
        place = self._at(form.state, self._trials[0])
        return own < other and place is not None and self._is_given_by(curve, place)

    def _solves(self, polynomial: Expr, place: Values) -> bool:
        unknowns = [name for name in self._free if name in names_in(polynomial)]
        zeros, point = (
            Zeros([polynomial], unknowns, {PI: math.pi, **place}),
            [[place[k] for k in unknowns]],
        )
        return bool(zeros.hold(point, _AGREES * abs(floats(point)))[0])

    def checked(self, working: Working) -> Working:
        """The algebra without the formulas that fail, and with warnings on what is missing."""
        passes, warnings = self._passes, list(working.warnings)
        jacobian, anywhere, found = working.jacobian, working.anywhere, working.next_generation
        if jacobian and not passes(partial(self._is_jacobian, jacobian, is_whole=True)):
            jacobian = ()  # the plain derivatives take its place
        if anywhere and not passes(partial(self._is_linearized, anywhere, ())):
            anywhere = None
        if found and not passes(partial(self._is_threshold, found)):
            found = None
            warnings.append(
                "R₀ is left out, since the formula for it failed a check against the numbers"
            )
        lines = [line for line in working.nullclines if passes(partial(self._is_nullcline, line))]
        if len(lines) < len(working.nullclines):
            warnings.append("a nullcline is left out, since it failed a check against the numbers")
        forms = [
            self._checked_form(form)
            for form in working.equilibria
            if passes(partial(self._is_steady, form.state))
        ]
        if sum(bool(f.steps) for f in forms) < sum(bool(f.steps) for f in working.equilibria):
            warnings.append(LEFT_OUT)
        curves = [form for form in forms if names_in(*form.state) & set(self._free)]
        forms = [form for form in forms if not any(self._lies_on(form, curve) for curve in curves)]
        others = [
            p for p in self._root_places() if not any(self._is_given_by(form, p) for form in forms)
        ]
        polynomials = [x for x in working.polynomials if any(self._solves(x, p) for p in others)]
        if not all(any(self._solves(x, p) for x in polynomials) for p in others):
            warnings.append(LEFT_OUT)
        return Working(
            jacobian,
            tuple(lines),
            tuple(forms),
            tuple(polynomials),
            anywhere,
            found,
            tuple(dict.fromkeys(warnings)),
            working.is_finished,
        )
