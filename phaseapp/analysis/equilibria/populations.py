"""Which variables cannot fall below 0, and which of those count something."""

import math
import re
from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from ...model.expr import ZERO, Expr, names_in, number, substitute, symbol, walk, without_delays
from ...model.model import Model
from ...model.names import stem_and_index
from ...model.noise import noises_in
from ...model.terms import Term, signed_terms, transfers
from ...solve.arrays import Flags, Floats
from ...solve.maps import orbits
from ...solve.program import program_of, undelayed
from ...solve.system import System, steady_equations
from ..window import Window
from .roots import scattered

# Textbooks give these names to a population and to a mere coordinate alike.
_NEUTRAL_NAMES = frozenset("xyzuvw")
_POPULATION_NAME = re.compile(r"[NP]|(?i:pop|prey|pred|host|fish|rabbit|fox|hare|cell|biomass)\w*")
_SYMMETRY_TOLERANCE = 1e-9  # relative: far above rounding, far below any asymmetric term
_TRIAL_GENERATIONS = 50
_ANY_TIME = 0.7317  # at which no usual forcing is 0
_FAR_BELOW = 100.0  # in scales: a negative value that outweighs the other terms of a rate
_NEGATIVE_TRIALS = -np.logspace(
    -3, 6, 10
)  # in scales; a pole at any negative value lies among them


def stay_positive(system: System) -> Flags:
    """The variables that never fall below 0 if they start above it."""
    model, program = system.model, program_of(system.model)
    floors = [v.floor is not None and v.floor >= 0 for v in model.variable_info.values()]
    if model.kind == "map":
        trial = orbits(system, [[*(0.1 * system.scale), 0]], _TRIAL_GENERATIONS)[0]
        return np.asarray(program.logarithmic | (trial >= 0).all(axis=0) | floors)
    kept = program.kept_positive(system.values, system.scale)
    return np.asarray(program.logarithmic | kept | floors)


@lru_cache(maxsize=64)
def _stated(model: Model) -> tuple[Flags, Flags]:
    """The variables that the model says are never negative, and those of which it says either."""
    signs = dict(model.equations.can_be_negative)
    declared = model.events if "events" in model.document else ()
    counted = {name for event in declared for name in event.change}
    counted |= {name for arrow in model.equations.arrows for name in arrow[:2] if name}
    bounded = {margin.args[0].name for margin in model.feasible if margin.args[1:] == (ZERO,)}
    for name, info in model.variable_info.items():
        if name in counted | bounded or (info.floor is not None and info.floor >= 0):
            signs.setdefault(name, False)
    return (
        np.array([signs.get(name) is False for name in model.variables]),
        np.array([name in signs for name in model.variables]),
    )


def _is_described(model: Model, name: str) -> bool:
    """Whether the model's author has labeled the variable, and drawn it from 0 upwards."""
    low, _ = model.default.window.get(name, (-1, 0))
    return bool(model.variable_info[name].label) and low >= 0


def _is_named_as_population(model: Model, name: str) -> bool:
    return _is_described(model, name) or bool(_POPULATION_NAME.fullmatch(stem_and_index(name)[0]))


@lru_cache(maxsize=64)
def _neutral(model: Model) -> Flags:
    infos = model.variable_info.values()
    return np.array([stem_and_index(v.name)[0] in _NEUTRAL_NAMES and not v.label for v in infos])


def _only(name: str, sign: int) -> Term:
    return Term(sign, frozenset({(symbol(name), 1.0)}))


@lru_cache(maxsize=64)
def _written_as_populations(model: Model) -> Flags:
    """The variables that have a population's name or description, or a place among compartments.

    A compartment exchanges a term with another, and does not grow by itself alone.
    """
    linked = {name for item in transfers(model) for name in item[:2]}
    terms = dict(zip(model.variables, signed_terms(model), strict=True))

    def is_compartment(name: str) -> bool:
        if model.kind == "map":  # a stage is made of what other stages give it
            is_fed = any(_only(other, 1) in terms[name] for other in terms if other != name)
            return name in linked or (is_fed and all(term.sign > 0 for term in terms[name]))
        return name in linked and _only(name, 1) not in terms[name]

    return np.array(
        [is_compartment(name) or _is_named_as_population(model, name) for name in model.variables]
    )


@lru_cache(maxsize=64)
def _divisors(model: Model) -> tuple[Expr, ...]:
    """The sums in denominators, such as K + x, that have no exponential in them."""
    below = (expr.args[1] for expr in walk(undelayed(model)) if expr.op == "/")
    return tuple(e for e in below if names_in(e) and all(part.op != "exp" for part in walk([e])))


def _behaves_as_population(system: System, i: int) -> bool:
    """Whether a variable's rate vanishes with it, or the rates have no meaning below its 0."""
    states = np.tile(system.scale * np.linspace(0.31, 0.67, system.n), (12, 1))
    states[1:, i] = np.r_[0, _NEGATIVE_TRIALS * system.scale[i]]
    table = system.table([*undelayed(system.model), *_divisors(system.model)], states)
    rates, divisors = table[:, : system.n], table[:, system.n :]
    is_undefined = np.isnan(rates[2:5]).any(axis=1).all() and not np.isnan(rates[0]).any()
    return bool(rates[1, i] == 0 or is_undefined or (divisors[0] * divisors[2:] < 0).any())


def populations(system: System) -> Flags:
    """The variables whose negative values mean nothing: as the model says, or else as it seems.

    Staying positive is not enough: so does a voltage, and the x of x' = r x − x³.
    """
    model, (stated, is_said) = system.model, _stated(system.model)
    if is_said.all():
        return stated
    positive = stay_positive(system) & ~is_said
    found = positive & (_written_as_populations(model) | program_of(model).logarithmic)
    for i in np.flatnonzero(positive & ~found).tolist():
        found[i] = _behaves_as_population(system, i)
    doubtful = found & _neutral(model)
    is_alone = system.n == 1 and model.kind != "map"
    if doubtful.any() and (is_alone or has_mirror_symmetry(system)):
        found &= ~doubtful
    elif not (found | stated).all():  # beside a coordinate, y' = −y is one too
        terms = zip(model.variables, signed_terms(model), strict=True)
        found &= ~(doubtful & [own == {_only(name, -1)} for name, own in terms])
    if model.has_noise:
        found &= ~_signed_by_noise(system, found, stated)
    return np.asarray(found | stated)


def _signed_by_noise(system: System, guessed: Flags, stated: Flags) -> Flags:
    """The variables that noise takes below 0, itself or through others, and that count nothing.

    The drift of dX = −k X dt + s dW keeps X positive, but says nothing of what X is. So a guessed
    population stays one only for its name, its place in an epidemic, or a nonlinear rate.
    """
    model, n = system.model, system.n
    is_epidemic = {"S", "I"} <= set(model.variables)
    linked = {name for item in transfers(model) for name in item[:2] if is_epidemic}
    is_named = [name in linked or _is_named_as_population(model, name) for name in model.variables]
    linear = {frozenset(), *(_only(name, 1).factors for name in model.variables)}
    is_curved = np.array([any(t.factors not in linear for t in own) for own in signed_terms(model)])

    def at_zero(rates: Sequence[Expr], signs: Floats) -> Floats:
        """Each variable's rate where that variable is 0."""
        states = (1 - np.eye(n)) * signs * system.scale * np.linspace(0.31, 0.67, n)
        return system.table(rates, states, _ANY_TIME).diagonal()

    noises = noises_in(*model.equations.noisy_rates)
    draws = {noise: number(1 + math.sqrt(k)) for k, noise in enumerate(noises)}
    shaken = without_delays(substitute(model.equations.noisy_rates, draws))
    is_pushed = abs(at_zero(shaken, np.ones(n)) - at_zero(undelayed(model), np.ones(n))) > 0
    is_free = ~(stated | (guessed & is_named))
    signed = is_pushed & is_free & ~(guessed & is_curved & (not has_mirror_symmetry(system)))
    while signed.any():
        falls = at_zero(undelayed(model), np.where(signed, -_FAR_BELOW, 1.0)) < 0
        if not (falls & is_free & ~signed).any():
            break
        signed |= falls & is_free
    return np.asarray(signed)


def named_as_populations(model: Model) -> Flags:
    """The variables with a population's name or description, of whose sign nothing is said."""
    is_named = [_is_named_as_population(model, name) for name in model.variables]
    return np.asarray(is_named & ~_stated(model)[1])


def guessed_populations(system: System) -> Flags:
    """The variables that are taken as populations, though the model does not say so."""
    is_described = [_is_described(system.model, name) for name in system.model.variables]
    return np.asarray(populations(system) & ~(_stated(system.model)[1] | is_described))


def two_sided(system: System) -> Flags:
    """The variables that are no populations, and whose negative half mirrors or is cut off by 0."""
    is_cut = program_of(system.model).logarithmic & (system.n > 1)
    return np.asarray(~populations(system) & (is_cut | has_mirror_symmetry(system)))


def are_possible(system: System, states: Floats, with_guesses: bool = True) -> Flags:
    """Which states have no negative population, and lie in the model's feasible region.

    Without guesses, only what the model says counts.
    """
    possible = np.asarray((states >= 0).all(axis=1))
    if not possible.all():
        counted = populations(system) & (with_guesses or ~guessed_populations(system))
        possible = np.asarray((states[:, counted] >= 0).all(axis=1))
    if system.model.feasible:
        margins = system.table(system.model.feasible, states)
        possible &= (margins >= -_SYMMETRY_TOLERANCE * abs(states).sum(axis=1)[:, None]).all(axis=1)
    return possible


def has_mirror_symmetry(system: System) -> bool:
    """Whether changing the signs of some variables only changes those of their rates."""
    states = scattered(Window.of((0.0, size) for size in system.scale.tolist()))[:16:2]
    equations = steady_equations(system.model)
    rates = system.table(equations, states)
    singles = 1 - 2 * np.eye(system.n)
    pairs = -singles if system.n == 3 else ()  # as in the Lorenz system
    for signs in (*singles, *pairs, -np.ones(system.n)):
        gaps = abs(system.table(equations, states * signs) * signs - rates)
        if (gaps <= _SYMMETRY_TOLERANCE * abs(rates)).all():
            return True
    return False
