"""The dimensionless form of a model.

Multiplying each name by its own power of a number leaves the equations as they are if the powers
solve some linear equations. Each independent solution lets one parameter be made 1.
"""

from collections.abc import Iterator, Sequence
from itertools import combinations, count, islice

import sympy

from ....model.expr import COMPARISONS, ONE, TIME, ZERO, Expr, fold, names_in, rebuilt, symbol
from ..arguments.results import Scaling
from .converting import Sym, Symbols

_MOST_CHOICES = 400  # of the parameters that are made 1
_ALIKE = ("+", "-", "neg", "min", "max", "abs", "mod")  # the result has its arguments' dimension
_VARIABLES = ("u", "v", "w", "z", "p", "q")
_GROUPS = ("alpha", "beta", "gamma", "delta", "kappa", "rho", "sigma", "eta", "theta", "phi")


def _symmetries(symbols: Symbols, names: Sequence[str]) -> Sym:
    """A row of powers for each scaling that leaves the equations unchanged."""
    task, powers = symbols.task, {name: sympy.Dummy() for name in names}
    equations = [powers["t"]] if task.kind == "map" else []

    def alike(*parts: Sym) -> Sym:
        first, *others = [part for part in parts if part is not None] or [None]
        equations.extend(first - other for other in others)
        return first

    def dimension(expr: Expr, args: list[Sym]) -> Sym:
        """None for 0, which has every dimension."""
        none = sympy.S.Zero
        if not args:
            return powers[expr.name] if expr.name else None if expr is ZERO else none
        if expr.op in (*_ALIKE, "if"):
            return alike(*args[expr.op == "if" :])
        if expr.op in ("*", "/", "sqrt", "^") and None in args:
            return None if args[0] is None or expr.op == "*" else none
        if expr.op in ("*", "/"):
            return args[0] + args[1] * (1 if expr.op == "*" else -1)
        if expr.op == "sqrt":
            return args[0] / 2
        if expr.op == "^" and not names_in(expr.args[1]) & {*task.variables, "t"}:
            equations.extend(powers[name] for name in names_in(expr.args[1]))
            return args[0] * symbols.of(expr.args[1])
        if expr.op == "lag":
            alike(args[1], powers["t"])
            return args[0]
        alike(*args, None if expr.op in (*COMPARISONS, "heav", "sign") else none)
        return none

    for name, found in zip(task.variables, fold(task.steady, dimension), strict=True):
        alike(found, powers[name] - powers["t"])
    rows = [[sympy.diff(row, power) for power in powers.values()] for row in [*equations, 0]]
    vectors = sympy.Matrix(rows).nullspace(simplify=sympy.cancel)
    return sympy.Matrix([list(vector) for vector in vectors] or [[0] * len(names)])


def _unused(wanted: Sequence[str], taken: set[str]) -> Iterator[str]:
    yield from (name for name in wanted if name not in taken)
    yield from (name for k in count(1) if (name := f"{wanted[0]}{k}") not in taken)


def _without_ones(expr: Expr, args: list[Expr]) -> Expr:
    if expr.op in ("^", "sqrt") and args[0] is ONE:
        return ONE
    if expr.op == "neg" or (expr.op == "*" and args[0] is -ONE):
        return -args[-1]
    if expr.op in ("*", "/"):
        return args[0] * args[1] if expr.op == "*" else args[0] / args[1]
    return rebuilt(expr, args)


def scaling_of(symbols: Symbols) -> Scaling:
    """The scaling with the simplest variables and time, which is usually a textbook's."""
    task, used = symbols.task, names_in(*symbols.task.steady)
    parameters = [name for name in task.values if name in used and name not in task.variables]
    units = [name for name in parameters if name in task.positive]  # time must not run backwards
    moving = [*task.variables, "t"]
    names = [*units, *(name for name in parameters if name not in units), *moving]
    rows, pivots = _symmetries(symbols, names).rref(simplify=sympy.cancel)
    rank = sum(pivot < len(units) for pivot in pivots)

    def cost(table: Sym) -> int:
        costs = [
            sum(
                0 if k == 0 else 2 if abs(k) == 1 else 3 if k.is_Integer else 5 for k in table[:, j]
            )
            for j in range(len(names))
        ]
        return sum(costs) + 2 * sum(costs[-len(moving) :])

    tables = {pivots[:rank]: rows[:rank, :]}
    for chosen in islice(combinations(range(len(units)), rank), _MOST_CHOICES if rank else 0):
        if (square := rows[:rank, list(chosen)]).det() != 0:
            tables[chosen] = square.inv() * rows[:rank, :]
    ones = min(tables, key=lambda chosen: cost(tables[chosen]))

    def formula(name: str) -> Expr:
        powers = zip(ones, tables[ones][:, names.index(name)], strict=True)
        factor = sympy.Mul(*(symbols.by_name[names[k]] ** -power for k, power in powers))
        return symbols.ours(factor * symbols.by_name[name])

    symbols.by_name["t"] = time = sympy.Symbol("t", real=True)
    symbols.define(time, sympy.S.One)
    taken, changes = set(task.values), {symbol(names[k]): ONE for k in ones}

    def renamed(old: Sequence[str], wanted: Sequence[str]) -> tuple[tuple[str, Expr], ...]:
        fresh, found = _unused(wanted, taken), []
        for name in old:
            is_kept = (own := formula(name)) is symbol(name)
            found.append((name if is_kept else next(fresh), own))
            changes[symbol(name)] = TIME if name == "t" else symbol(found[-1][0])
        return tuple(found)

    variables, (clock,) = renamed(task.variables, _VARIABLES), renamed(["t"], ("tau", "s"))
    groups = renamed([name for name in parameters if symbol(name) not in changes], _GROUPS)
    rates = fold(task.steady, lambda expr, args: changes.get(expr) or _without_ones(expr, args))
    return Scaling(variables, clock, groups, tuple(rates))
