"""Endemic states by way of the force of infection. Once that is given, the equations are linear."""

from collections import Counter
from collections.abc import Iterator, Sequence

import sympy
from sympy.polys.fields import sfield
from sympy.polys.matrices import DomainMatrix

from .converting import NoFormulaError, Sym, Symbols, shortest, tidy
from .next_generation import is_pool, terms_of

Definitions = dict[Sym, Sym]  # each may use those before it

_MOST_FORCES = 2  # as between host and vector; more lead to a polynomial of high degree
_FORCE_NAMES = ("lambda", "phi", "theta", "psi", "force")
_CONSTANT_NAMES = ("k", "c", "q", "z", "const")
_MOST_CONSTANTS = 99


def _unused(stems: Sequence[str], endings: Sequence[str], symbols: Symbols) -> str:
    """The first stem that gives no name of the model, with any of the endings."""
    taken = {name.replace("_", "") for name in symbols.task.values}
    for stem in stems:
        if not taken & {stem + ending for ending in endings}:
            return stem
    raise NoFormulaError


def _nested(polynomial: Sym) -> Sym:
    """A polynomial with its commonest name taken out as a factor, again and again.

    This is far quicker than factoring.
    """
    terms = sympy.Add.make_args(polynomial)
    counts = Counter(
        base
        for term in terms
        for base, power in term.as_powers_dict().items()
        if not base.is_number and power.is_Integer and power > 0
    )
    name = max(sorted(counts, key=str), key=counts.__getitem__, default=None)
    if name is None or counts[name] < 2:
        return polynomial
    inside = [term for term in terms if term.as_powers_dict()[name] > 0]
    rest = sympy.Add(*(term for term in terms if term not in inside))
    return name * _nested(sympy.Add(*(term / name for term in inside))) + _nested(rest)


def _lowest_terms(formula: Sym) -> tuple[Sym, Sym]:
    """The numerator and denominator of a formula, in lowest terms.

    Sparse polynomials cancel far faster than `cancel` does.
    """
    if not formula.free_symbols:
        return formula, sympy.S.One
    fraction = sfield(formula)[1]
    return fraction.numer.as_expr(), fraction.denom.as_expr()


def _cancelled(formula: Sym) -> Sym:
    above, below = _lowest_terms(formula)
    return _nested(above) / _nested(below)


def _numerator(formula: Sym, unknown: Sym) -> Sym:
    """The numerator of a formula, as a polynomial in the unknown."""
    above = _lowest_terms(formula)[0]
    if not above.is_polynomial(unknown):
        raise NoFormulaError
    return sympy.Poly(above, unknown)


def _solved(matrix: Sym, right: Sym) -> list[Sym]:
    """The solution of linear equations, with no fractions on the way, since they are slow."""
    whole = matrix.row_join(right)
    powers = (p for p in whole.atoms(sympy.Pow) if not (p.exp.is_Integer and p.exp > 0))
    opaque = {p: sympy.Dummy() for p in sorted({*powers, *whole.atoms(sympy.Function)}, key=str)}
    rows = DomainMatrix.from_Matrix(whole.xreplace(opaque).expand())
    above, below = rows[:, :-1].solve_den(rows[:, -1:])
    back = {dummy: part for part, dummy in opaque.items()}
    return [(x / rows.domain.to_sympy(below)).xreplace(back) for x in above.to_Matrix()]


class EndemicStates:
    """The endemic equilibria of an epidemic, found by way of its forces of infection.

    It raises `NoFormulaError` unless given forces leave linear equations with one solution.
    """

    def __init__(self, symbols: Symbols) -> None:
        task, state = symbols.task, symbols.variables
        self._symbols, self._constants, self._forces = symbols, Definitions(), Definitions()
        self._infected = [symbols.by_name[name] for name in task.infected]
        equations = [
            x - symbols.of(task.following[x.name])
            if x.name in task.following
            else self._with_forces(symbols.of(rate))
            for x, rate in zip(state, task.steady, strict=True)
        ]
        if not 0 < len(self._forces) <= _MOST_FORCES:
            raise NoFormulaError
        matrix = sympy.Matrix(equations).jacobian(state)
        inflow = sympy.Matrix(equations).subs(dict.fromkeys(state, 0))
        trial = {force: sympy.Rational(37, 100 + k) for k, force in enumerate(self._forces)}
        exact = {symbols.by_name[k]: sympy.Rational(x) for k, x in task.values.items()}
        if inflow.is_zero_matrix or matrix.subs(trial).xreplace(exact).det("domain-ge") == 0:
            raise NoFormulaError
        matrix = matrix.applyfunc(self._with_constants)
        self._state = dict(zip(state, _solved(matrix, -inflow), strict=True))
        self._own_equations = {
            x: _cancelled(x - rate / slope) if slope != 0 else None
            for x, rate, slope in zip(
                state, matrix * sympy.Matrix(state) + inflow, matrix.diagonal(), strict=True
            )
        }

    def _with_forces(self, rate: Sym) -> Sym:
        """A rate with each incidence written as a class times a force of infection."""
        state, linear, forces = self._symbols.variables, [], Definitions()
        for term in terms_of(rate, state, self._infected):
            if not any(term.diff(x).has(*state) for x in state):
                linear.append(term)
                continue
            parts = sympy.Mul.make_args(term)
            classes = [p for p in parts if p in state or is_pool(p, state, self._infected)]
            if not classes:
                raise NoFormulaError
            at_risk = min(classes, key=lambda p: (p in self._infected, str(p)))
            forces[at_risk] = forces.get(at_risk, 0) + term / at_risk
        return sympy.Add(*linear, *(x * self._as_multiple(force) for x, force in forces.items()))

    def _as_multiple(self, force: Sym) -> Sym:
        """A force as a constant times a symbol, which is a new one if no known one will do."""
        if force.subs(dict.fromkeys(self._infected, 0)) != 0:
            raise NoFormulaError  # crowding, say, which goes on without the disease
        for name, known in self._forces.items():
            if not (ratio := sympy.cancel(force / known)).has(*self._symbols.variables):
                return sympy.factor(ratio) * name
        sign = -1 if self._symbols.usual(force) < 0 else 1
        stem = _unused(_FORCE_NAMES, ["", *map(str, range(_MOST_FORCES + 1))], self._symbols)
        name = sympy.Symbol(f"{stem}_{len(self._forces) + 1}" if self._forces else stem, real=True)
        self._forces[name] = tidy(sign * force)
        self._symbols.define(name, sign * force)
        return sign * name

    def _abbreviated(self, formula: Sym) -> Sym:
        """A sum of parameters as a constant, such as k₁ for γ + μ."""
        if not sympy.factor_terms(formula).as_coeff_Mul()[1].is_Add:
            return formula
        sign = -1 if self._symbols.usual(formula) < 0 else 1
        for name, known in self._constants.items():
            if known == sign * formula:
                return sign * name
        stem = _unused(_CONSTANT_NAMES, [*map(str, range(_MOST_CONSTANTS))], self._symbols)
        name = sympy.Symbol(f"{stem}_{len(self._constants) + 1}", real=True)
        self._constants[name] = sign * formula
        self._symbols.define(name, sign * formula)
        return sign * name

    def _with_constants(self, entry: Sym) -> Sym:
        constant, rest = entry.as_independent(*self._forces, as_Add=True)
        return self._abbreviated(constant) + rest

    def _force_values(self) -> Iterator[Definitions]:
        """The values of the forces of infection that give rise to themselves, apart from 0.

        The last force is found first.
        """
        *others, last = self._forces
        made = {name: _cancelled(x.xreplace(self._state)) for name, x in self._forces.items()}
        following = Definitions()
        for name in others:
            balance = _numerator(name - made[name], name)
            # Strains, unlike a host and its vector, can each do without the other.
            if balance.degree() != 1 or any(x.subs(k, 0) == 0 for k, x in made.items()):
                raise NoFormulaError
            following[name] = _cancelled(-balance.nth(0) / balance.nth(1))
        balance = _numerator(1 - made[last].xreplace(following) / last, last)
        if balance.degree() == 1:
            roots = [_cancelled(-balance.nth(0) / balance.nth(1))]
        elif balance.degree() == 2:
            a, b, c = (self._named_coefficient(x) for x in balance.all_coeffs())
            roots = [(-b + sign * sympy.sqrt(b**2 - 4 * a * c)) / (2 * a) for sign in (-1, 1)]
        elif balance.degree() == 0:
            roots = []
        else:
            raise NoFormulaError
        yield from ({last: root} | following for root in roots)

    def _named_coefficient(self, formula: Sym) -> Sym:
        return sympy.Mul(*map(self._abbreviated, sympy.Mul.make_args(_nested(formula))))

    def _in_steps(self) -> Definitions:
        """A formula for each variable: in the forces, or if shorter in earlier variables."""
        steps, options = Definitions(), {x: [_cancelled(f)] for x, f in self._state.items()}
        while options:
            known = set(steps)
            for x, forms in options.items():
                own = self._own_equations[x]
                if own is not None and own.free_symbols & set(self._state) <= known:
                    forms.append(own)
            best = {x: shortest(*forms) for x, forms in options.items()}
            x = min(best, key=lambda x: sympy.count_ops(best[x])) if steps else next(iter(best))
            steps[x] = best[x]
            del options[x]
            for y, forms in options.items() if steps[x] != 0 else ():
                forms.append(_cancelled(self._state[y] / self._state[x]) * x)
        return steps

    def all(self) -> list[Definitions]:
        """The definitions of each endemic state: the constants, the forces, then the variables."""
        values, steps = list(self._force_values()), self._in_steps()
        return [self._constants | forces | steps for forces in values]

    @property
    def forces(self) -> Definitions:
        """What each force stands for."""
        return self._forces
