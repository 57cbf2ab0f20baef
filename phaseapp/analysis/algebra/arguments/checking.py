"""Checking the formulas of each argument against the rates, at random values."""

import math
from collections.abc import Iterable, Iterator

import numpy as np

from ....model.calculus import derivatives, rounding
from ....model.expr import Expr, node, symbol, total, without_delays
from ..checking import value_of
from .region import change_of
from .results import Answer, Dulac, Lyapunov, Question, Scaling, all_hold

_TRIALS = 24
_AGREES = 1e-10  # of the size of the terms, as `rounding` measures it
Trial = dict[str, float]


def _trials(question: Question, positive: Iterable[str]) -> Iterator[Trial]:
    """Random values. A variable has either sign, unless it is among the positive ones."""
    random, signed = np.random.default_rng(0), set(question.variables) - set(positive)
    for spread in np.linspace(0.05, 1, _TRIALS).tolist():
        trial = {name: x * math.exp(spread * random.normal()) for name, x in question.values}
        yield trial | {name: trial[name] * random.choice([-1, 1]) for name in sorted(signed)}


def _signs(formula: Expr, trials: Iterable[Trial]) -> set[int]:
    """The signs that a formula has where it has a value; 0 is within rounding of 0."""
    (size,) = rounding([formula])
    pairs = ((value_of(formula, at), _AGREES * value_of(size, at)) for at in trials)
    return {(x > error) - (x < -error) for x, error in pairs if math.isfinite(x + error)}


def _is_conserved(question: Question, formula: Expr) -> bool:
    change = change_of(formula, question.variables, question.rates)
    trials = [at for at in _trials(question, question.variables) if value_of(formula, at) < np.inf]
    return _signs(change, trials) == {0}


def _is_dulac(question: Question, found: Dulac) -> bool:
    pairs = zip(question.rates, question.variables, strict=True)
    divergence = total(derivatives([found.multiplier * f], symbol(x))[0] for f, x in pairs)
    trials = list(_trials(question, found.positive))
    return _signs(node("-", divergence, found.divergence), trials) == {0} and all(
        _signs(divergence, [at]) <= {0, found.claims[0].sign(at)}
        for at in trials
        if found.claims and all_hold(found.claims, at)
    )


def _is_lyapunov(question: Question, found: Lyapunov) -> bool:
    function, said = map(found.written_out, (found.function, found.change))
    change = change_of(function, question.variables, question.rates)
    trials = list(_trials(question, found.positive))
    proved = [at for at in trials if all_hold(found.claims, at)]
    rests = [at | {name: value_of(x, at) for name, x in found.rest} for at in proved]
    return (
        _signs(node("-", change, said), trials) == {0}
        and 1 not in _signs(change, proved)
        and not any(
            value_of(function, at) < value_of(function, rest)
            for at, rest in zip(proved, rests, strict=True)
        )
    )


def _is_scaling(question: Question, found: Scaling) -> bool:
    old, new = without_delays(question.rates), without_delays(found.rates)
    agreed = set()
    for at in _trials(question, question.variables):
        at["t"] = 0.7
        scaled = {name: value_of(x, at) for name, x in (*found.variables, *found.groups)}
        scaled["t"] = value_of(found.time[1], at)
        for name, (own, _), before, after in zip(
            question.variables, found.variables, old, new, strict=True
        ):
            expected = value_of(before, at) * scaled[own] / at[name] * at["t"] / scaled["t"]
            if math.isfinite(expected):
                agreed.add(math.isclose(value_of(after, scaled), expected, rel_tol=1e-6))
    return agreed == {True}


def checked(question: Question, answer: Answer) -> Answer:
    """The answer without the formulas that fail."""
    return answer._replace(
        conserved=tuple(x for x in answer.conserved if _is_conserved(question, x)),
        dulac=tuple(x for x in answer.dulac if _is_dulac(question, x)),
        lyapunov=tuple(x for x in answer.lyapunov if _is_lyapunov(question, x)),
        scaling=answer.scaling
        if answer.scaling and _is_scaling(question, answer.scaling)
        else None,
    )
