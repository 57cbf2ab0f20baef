"""What a column of cases means: those who are ill at the time, new in each interval, or so far."""

import re
from collections.abc import Iterator, Mapping
from typing import Literal

import numpy as np

from ..model.counts import counts_in
from ..model.model import Model
from .matching import all_words, matched
from .table import Column

Meaning = Literal["ill", "new", "ever"]
MEANING_TITLES: dict[Meaning, str] = {
    "ill": "ill at the time",
    "new": "new in each interval",
    "ever": "so far",
}
# In order: "total active cases" are ill at the time, and "cumulative incidence" is so far.
_MEANING_WORDS: dict[Meaning, re.Pattern[str]] = {
    "ill": re.compile("active|current(ly)?|prevalence|prevalent|bed|aktive?|activos|actifs"),
    "ever": re.compile(r"[ck]umul\w*|cum|acc?umul\w*|ever|far"),
    "new": re.compile(
        "new(ly)?|daily|weekly|monthly|per|inc|inciden(ce|t|cia)|inzidenz|onsets?"
        r"|neue?|neuinfektionen|nouveaux|nuev[oa]s|novos|nuovi"
    ),
}
_TOTAL_WORDS = re.compile("tot(al(e|es|s)?)?|gesamt|sum")  # of all times, or only of all places
_CASE_WORDS = re.compile(
    "cases?|confirmed|reported|reports|notifi(ed|cations)|positives?|infections"
    "|cas|casos|casi|falle|faelle|fallzahl"
)
_FILLERS = re.compile("n|no|num(ber)?|of|count|so|in|day|week|month")
_INFECTED = re.compile(r"i(_\w+|\d+|\w)?|(.* )?(infect\w*|ill|sick)( .*)?", re.IGNORECASE)
_FEWEST_FOR_SHAPE = 5  # rows
_CORRECTION = 0.02  # of the largest value: how far a running total may be revised down
_SLOWED = 0.5  # of the steepest rise: a running total that ends below this has passed its peak


def quantity_for(variable: str, meaning: Meaning) -> str:
    """The name of the quantity that has this meaning, such as "new(I)"."""
    return variable if meaning == "ill" else f"{meaning}({variable})"


def counted_variables(model: Model) -> list[str]:
    """The variables for which new(…) is offered. Those that seem infected come first."""
    offered = {quantity.name for quantity in model.derived}
    names = [name for name in model.variables if quantity_for(name, "new") in offered]
    return sorted(names, key=lambda name: not _seems_infected(model, name))


def _seems_infected(model: Model, name: str) -> bool:
    return any(map(_INFECTED.fullmatch, (name, model.variable_info[name].label)))


def meaning_of(model: Model, name: str) -> tuple[str, Meaning] | None:
    """The variable and the meaning of a quantity such as I or new(I); None if it is no cases."""
    for variable in counted_variables(model):
        for meaning in MEANING_TITLES:
            is_cases = meaning != "ill" or _seems_infected(model, variable)
            if is_cases and name == quantity_for(variable, meaning):
                return variable, meaning
    return None


def counting(model: Model, word: Meaning) -> frozenset[str]:
    """The derived quantities whose formulas use new(…), or ever(…)."""
    return frozenset(
        quantity.name
        for quantity in model.derived
        if any(count.name == word for count in counts_in(quantity.formula))
    )


def _has(pattern: re.Pattern[str], column: str) -> bool:
    return any(map(pattern.fullmatch, all_words(column)))


def named_meaning(column: str) -> Meaning | None:
    """The meaning that a column's name states, if it does."""
    plain = re.sub(
        r"(?i)\bper[ _]*(\d|million|thousand|capita|cent).*", "", column.replace("_", " ")
    )
    return next((key for key, words in _MEANING_WORDS.items() if _has(words, plain)), None)


def guessed_meaning(model: Model, column: str, times: Column, values: Column) -> Meaning:
    """The likeliest meaning of a column of cases, from its name and else from its shape."""
    if meaning := named_meaning(column):
        return meaning
    rows = np.isfinite(times + values)
    values = values[rows][np.argsort(times[rows], kind="stable")]
    if len(values) >= _FEWEST_FOR_SHAPE:
        rises = np.diff(values)
        is_rising = (np.maximum.accumulate(values) - values).max() <= _CORRECTION * values.max()
        has_slowed = (rises >= 0).all() and rises[-2:].mean() < _SLOWED * rises.max()
        if is_rising and (_has(_TOTAL_WORDS, column) or has_slowed):
            return "ever"
    if not (_has(_CASE_WORDS, column) and len(values)):
        return "ill"
    # New cases seldom add up to more than the whole population.
    population = sum(model.state(model.default.first_start, model.parameters))
    return "ill" if values.max() <= population < values.sum() else "new"


def _case_ties(
    model: Model, columns: Mapping[str, Column], times: Column
) -> Iterator[tuple[Meaning, str, str]]:
    """The meaning, variable and name of each column whose name says that it counts cases."""
    variables = counted_variables(model)
    marks = (*_MEANING_WORDS.values(), _TOTAL_WORDS, _CASE_WORDS)
    for column, values in columns.items() if variables else ():
        words = all_words(column)
        rest = [w for w in words if not any(p.fullmatch(w) for p in (*marks, _FILLERS))]
        if any(_has(pattern, column) for pattern in marks):
            named = [name for name in matched(model, [" ".join(rest)]) if name in variables]
            is_cases = _has(_CASE_WORDS, column) or _has(_INFECTED, " ".join(rest))
            if named or is_cases or (not rest and _seems_infected(model, variables[0])):
                meaning = guessed_meaning(model, column, times, values)
                yield meaning, (named or variables)[0], column


def case_ties(model: Model, columns: Mapping[str, Column], times: Column) -> dict[str, str]:
    """A column for each variable whose cases seem to be counted, by the quantity that it means.

    New cases are preferred, since a running total only repeats them.
    """
    found: dict[str, tuple[str, str]] = {}
    ties = sorted(_case_ties(model, columns, times), key=lambda tie: tie[0] != "new")
    for meaning, variable, column in ties:
        found.setdefault(variable, (quantity_for(variable, meaning), column))
    return dict(found.values())


def as_named(model: Model, name: str, column: str) -> str:
    """The quantity for a column such as "I (new)", whose name adds a meaning to a variable's."""
    is_counted = name in counted_variables(model)
    return quantity_for(name, (named_meaning(column) if is_counted else None) or "ill")
