"""Linear sums that the equations conserve, such as S + I + R, and the smaller system they leave."""

from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache
from itertools import combinations, islice, product
from typing import NamedTuple

import numpy as np

from ...model.expr import Expr, names_in, node, number, substitute, symbol, total, walk
from ...model.functions import evaluate
from ...model.model import Model, Start
from ...model.names import pretty
from ...model.printing import number_text
from ...model.typeset import figure
from ...solve.arrays import Floats, floats, quietly
from ...solve.program import lag_name, lagged, lags_in, program_of
from ...solve.system import System, steady_equations
from ...solve.tape import Exprs, symbols, tabulated
from ..equilibria.populations import stay_positive
from ..window import Window

Weights = tuple[tuple[float, ...], ...]  # a row for each sum

# Of the largest rate: well above rounding, and well below a slow leak such as births per second.
_CONSERVED = 1e-13
_DIGITS = 10  # to which the weights are known, so that 1 is exactly 1
_MOST_BASES = 200  # that are tried for one without a negative weight
_MOST_COMBINED = 8  # sums, among whose combinations a plain total is sought
_VALUES_TRIED = 3  # sets of parameters, at all of which a general sum must hold
_LEFT_OVER = 1e-11  # relative: totals are kept to twelve digits, so less than this is nothing


class Total(NamedTuple):
    """A conserved sum, and its value."""

    formula: str
    value: float


@lru_cache(maxsize=16)
def conserved_sums(system: System) -> Weights:
    """The sums of variables that are conserved at the present parameters.

    They are judged from the rates at scattered states.
    """
    return () if system.model.resets else _sums_of(_sampled_rates(system))


@lru_cache(maxsize=64)
def general_sums(model: Model) -> Weights:
    """The sums that are conserved, with the same weights, whatever the parameters."""
    rates = [_sampled_rates(_at_random_values(model, seed)) for seed in range(_VALUES_TRIED)]
    return () if model.resets else _sums_of(np.vstack(rates))


def _at_random_values(model: Model, seed: int) -> System:
    factors = np.random.default_rng(seed).uniform(1.1, 1.9, len(model.parameters)).tolist()
    pairs = zip(model.parameters.items(), factors, strict=True)
    values = {name: (value or 0.1) * factor for (name, value), factor in pairs}
    return System(model, values, np.ones(len(model.variables)))


def _sums_of(rates: Floats) -> Weights:
    n = rates.shape[1]
    if len(rates) < 2 * n:
        return ()
    sizes = abs(rates).max(axis=0)
    sizes[sizes == 0] = 1
    _, singular, right = np.linalg.svd(rates / sizes, full_matrices=False)
    sums = right[singular <= _CONSERVED * len(rates)]
    return _plainest_basis(sums, sizes) if 0 < len(sums) < n else ()


@quietly
def _sampled_rates(system: System) -> Floats:
    """The rates at states of very different sizes, with a past that is unlike the present."""
    model, random = system.model, np.random.default_rng(0)
    owners = [model.variables.index(lag.args[0].name) for lag in lags_in(model)]
    scale = np.r_[system.scale, system.scale[owners], 100.0]
    count = 4 * system.n + 24
    points = random.uniform(0.05, 1, (count, len(scale))) * scale
    points[::3] *= 10 ** random.uniform(-3, 3, (len(points[::3]), 1))
    names = [*model.variables, *map(lag_name, range(len(owners))), "t"]
    equations = lagged(model) if owners else steady_equations(model)
    rates = tabulated(equations, names, system.values, points)
    if model.kind == "map":  # a change is a difference of states, and is as rounded as they are
        sizes = abs(points[:, : system.n] / system.scale).max(axis=1, keepdims=True)
        rates = rates / np.maximum(sizes, abs(rates / system.scale).max(axis=1, keepdims=True))
    else:
        rates = rates / (abs(rates / system.scale).max(axis=1, keepdims=True) + 1e-300)
    return np.asarray(rates[np.isfinite(rates).all(axis=1)])


def _plainest_basis(sums: Floats, sizes: Floats) -> Weights:
    """Sums with as few negative weights, and then as few terms, as can be found."""
    involved = np.flatnonzero(abs(sums).max(axis=0) > 10.0**-_DIGITS)
    bases = []
    for pivots in islice(combinations(involved.tolist(), len(sums)), _MOST_BASES):
        if abs(np.linalg.det(sums[:, pivots])) > 10.0**-_DIGITS:
            basis = np.linalg.solve(sums[:, pivots], sums)
            bases.append(np.where(abs(basis) > 10.0**-_DIGITS, basis, 0))
    best = min(bases, key=lambda rows: ((rows < 0).sum(), (rows != 0).sum()), default=sums)
    rows = tuple(_normalized(row / sizes) for row in best)
    plain = _independent(_head_counts(floats(rows)))
    if len(plain) <= sum(set(row) <= {0, 1} for row in rows):
        return rows
    # Beside S + I + R + D, the other sum says most as R - 10 D: the dead are a tenth of the cured.
    others = sorted((row for basis in bases for row in basis), key=np.count_nonzero)
    signed = (row * np.sign(row[row != 0][0]) + 0.0 for row in others)
    return _independent([*plain, *(_normalized(row / sizes) for row in signed)])


def _head_counts(sums: Floats) -> list[tuple[float, ...]]:
    """The combinations of the sums in which every weight is 0 or 1, the shortest first."""
    if not 1 < len(sums) <= _MOST_COMBINED:
        return []
    pivots = [np.flatnonzero((row != 0) & (np.count_nonzero(sums, axis=0) == 1)) for row in sums]
    if not all(map(len, pivots)):
        return []
    choices = floats([*product((0, 1), repeat=len(sums))][1:])
    rows = choices @ floats([row / row[own[0]] for row, own in zip(sums, pivots, strict=True)])
    plain = [row for row in rows.round(_DIGITS - 2) + 0.0 if set(row) <= {0, 1}]
    return [tuple(row.tolist()) for row in sorted(plain, key=np.count_nonzero)]


def _independent(rows: Sequence[tuple[float, ...]]) -> Weights:
    """The rows that are no combination of the ones before them."""
    kept: list[tuple[float, ...]] = []
    for row in rows:
        if np.linalg.matrix_rank([*kept, row], 10.0 ** (2 - _DIGITS)) > len(kept):
            kept.append(row)
    return tuple(kept)


def _normalized(row: Floats) -> tuple[float, ...]:
    """A row of weights in whole numbers if it can be, and otherwise with a largest weight of 1."""
    whole = row / abs(row[row != 0]).min()
    if abs(whole - np.round(whole)).max() > 10.0**-_DIGITS * abs(whole).max():
        whole = row / abs(row).max()
    return tuple(float(f"{weight:.{_DIGITS + 2}g}") for weight in whole)


def is_bounding(sums: Weights) -> bool:
    """Whether each variable in the sums is in one with no negative weight, which limits it."""
    weights = floats(sums)
    return bool((weights[(weights >= 0).all(axis=1)].any(axis=0) == weights.any(axis=0)).all())


def held_sums(system: System, varied: str = "", values: Sequence[float] = ()) -> Weights:
    """The conserved totals of populations, which a portrait keeps fixed.

    They count only if they last through these `values` of the parameter `varied`.

    A plane is worth seeing whole if it has a total only by the accident of its present parameters.
    """
    if system.n == 1 or (system.n == 2 and not _has_sums_in_general(system.model)):
        return ()
    if not (sums := conserved_sums(system)):
        return ()
    weights = floats(sums)
    if not is_bounding(sums) or not stay_positive(system)[weights.any(axis=0)].all():
        return ()
    if system.n == 2 and not weights.all():
        return ()
    for value in values:
        rates = _sampled_rates(system.changed({varied: value}))
        if (abs(rates @ weights.T) > 10.0**-_DIGITS * (abs(rates) @ abs(weights.T))).any():
            return ()
    return sums


def keeps_sum(system: System, size: float) -> bool:
    """Whether the sum of all the variables stays at this size, though it may change at others."""
    if system.n < 2 or system.model.kind == "delay" or not size > 0:
        return False
    states = size * np.random.default_rng(0).dirichlet(np.ones(system.n), 8)
    rates = system.table(steady_equations(system.model), states)
    return bool((abs(rates.sum(axis=1)) < 10 * _CONSERVED * abs(rates).sum(axis=1)).all())


@lru_cache(maxsize=64)
def _has_sums_in_general(model: Model) -> bool:
    return bool(conserved_sums(_at_random_values(model, 0)))


def sum_formula(model: Model, weights: Sequence[float]) -> str:
    """A weighted sum of the variables, as text in the typed language."""
    terms = [
        f"{'-' if weight < 0 else '+'} {number_text(abs(weight))}*{name}".replace(" 1*", " ")
        for weight, name in zip(weights, model.variables, strict=True)
        if weight
    ]
    return " ".join(terms).removeprefix("+ ")


class Reduction:
    """A system with each total fixed at its value for a start, and one variable fewer for each.

    A start that is a formula, such as `N - 5`, makes the total follow the parameters. The variables
    in `keep` stay free if they can.
    """

    def __init__(self, full: System, sums: Weights, start: Start, keep: Sequence[int] = ()) -> None:
        model, weights = full.model, floats(sums)
        self.full, self.sums, self.start = full, sums, start
        self.dependent = _dependent(model, sums, tuple(keep))
        self.free = [i for i in range(full.n) if i not in self.dependent]
        entries = start_formulas(model, start)
        numbers = floats([0.0 if names_in(e) else evaluate(e, {}) for e in entries])
        moving = tuple(e if names_in(e) else number(0) for e in entries)
        constants = {
            _total_name(k): rounded_total(value) for k, value in enumerate(weights @ numbers)
        }
        reduced, self.formulas = _reduced_model(model, sums, self.dependent, moving)
        self.system = System(reduced, {**full.values, **constants}, full.scale[self.free])
        self.values = weights @ floats(model.state(start, full.values))
        self.key = full, self.dependent, moving, tuple(constants.values())
        self.embedding = np.eye(full.n)[:, self.free]
        self.embedding[list(self.dependent)] = -np.linalg.solve(
            weights[:, self.dependent], weights[:, self.free]
        )

    @property
    def totals(self) -> list[Total]:
        pairs = zip(self.sums, self.values.tolist(), strict=True)
        return [Total(sum_formula(self.full.model, row), value) for row, value in pairs]

    @property
    def text(self) -> str:
        """The totals as text, such as "S + I + R = 1000"."""
        names = [pretty(name) for name in self.full.model.variables]
        sides = (
            " + ".join(
                name if weight == 1 else f"{figure(weight, 3)} {name}"
                for weight, name in zip(row, names, strict=True)
                if weight
            )
            .replace("+ −", "− ")
            .replace("− 1 ", "− ")
            for row in self.sums
        )
        pairs = zip(sides, self.values.tolist(), strict=True)
        return " and ".join(f"{side} = {figure(value)}" for side, value in pairs)

    def window(self, whole: Window) -> Window:
        return Window(tuple(whole.axes[i]._replace(source=k) for k, i in enumerate(self.free)))

    def lifted(self, states: Floats, varied: tuple[str, Floats] | None = None) -> Floats:
        """Whole states, from rows of the free variables. A parameter may vary from row to row."""
        names, points = list(self.system.model.variables), states
        if varied:
            names, points = [*names, varied[0]], np.column_stack([states, varied[1]])
        rest = tabulated(self.formulas, names, self.system.values, points)
        whole = np.empty((len(states), self.full.n))
        rounding = _LEFT_OVER * (abs(states) @ abs(self.embedding[list(self.dependent)]).T)
        whole[:, self.free] = states
        whole[:, self.dependent] = np.where(abs(rest) <= rounding, 0, rest)
        return whole


def rounded_total(value: float) -> float:
    """A total to twelve digits, so that all the starts which keep it give the very same one."""
    return float(f"{value:.12g}")


def start_formulas(model: Model, start: Start) -> Exprs:
    """The start of each variable, as a number or as a formula of the parameters."""

    def entry(name: str) -> Expr:
        given = start.get(name)
        if given is None:
            return model.equations.starts.get(name, number(1))
        return model.equations.formula(given) if isinstance(given, str) else number(given)

    return tuple(map(entry, model.variables))


def _total_name(k: int) -> str:
    return f"#total{k}"


@lru_cache(maxsize=64)
def _dependent(model: Model, sums: Weights, keep: tuple[int, ...]) -> tuple[int, ...]:
    """The indices of the variables that the totals determine.

    They are the last variables, but not one that can die out, whose zero must stay exact.
    """
    weights, can_die_out = floats(sums), program_of(model).logarithmic
    chosen: list[int] = []
    for i in sorted(range(weights.shape[1]), key=lambda i: (i in keep, can_die_out[i], -i)):
        if np.linalg.matrix_rank(weights[:, [*chosen, i]]) > len(chosen):
            chosen.append(i)
    return tuple(chosen)


@lru_cache(maxsize=32)
def _reduced_model(
    model: Model, sums: Weights, dependent: tuple[int, ...], moving: Exprs
) -> tuple[Model, Exprs]:
    """The model in its free variables, and each dependent variable's formula in those."""
    weights, state = floats(sums), symbols(*model.variables)
    free = [i for i in range(len(state)) if i not in dependent]

    def weighted(row: Floats, terms: Sequence[Expr]) -> Expr:
        return total(number(weight) * term for weight, term in zip(row, terms, strict=True))

    totals = [symbol(_total_name(k)) + weighted(row, moving) for k, row in enumerate(weights)]
    rests = [
        whole - weighted(row[free], [state[i] for i in free])
        for whole, row in zip(totals, weights, strict=True)
    ]
    formulas = tuple(weighted(row, rests) for row in np.linalg.inv(weights[:, dependent]))
    changes = dict(zip((state[i] for i in dependent), formulas, strict=True))
    for lag in walk(model.equations.rates):
        if lag.op == "lag" and lag.args[0] in changes:
            past = {state[i]: node("lag", state[i], lag.args[1]) for i in free}
            changes[lag] = substitute([changes[lag.args[0]]], past)[0]
    names = tuple(model.variables[i] for i in free)
    equations = replace(
        model.equations,
        variables=names,
        rates=tuple(substitute([model.equations.rates[i] for i in free], changes)),
        parameters={**model.parameters, **dict.fromkeys(map(_total_name, range(len(sums))), 0.0)},
    )
    namings = (replace(n, when=substitute([n.when], changes)[0]) for n in model.equilibrium_names)
    reduced = replace(
        model,
        equations=equations,
        variable_info={name: model.variable_info[name] for name in names},
        equilibrium_names=tuple(namings),
        feasible=tuple(substitute(model.feasible, changes)),
        conserved=None,
        events=(),
    )
    return reduced, formulas
