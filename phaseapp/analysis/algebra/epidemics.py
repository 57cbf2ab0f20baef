"""Whether a model is an epidemic, which of its compartments are infected, and on what evidence."""

import re
from collections.abc import Iterator
from functools import lru_cache
from itertools import combinations
from typing import NamedTuple

import numpy as np

from ...model.assumptions import Answer, Assumption
from ...model.model import Model
from ...model.names import pretty
from ...solve.arrays import Floats, quietly
from ...solve.system import steady_equations
from ...solve.tolerances import ROUNDING
from ...solve.zeros import Zeros

Members = frozenset[int]  # variables, by their places

_MOST_VARIABLES = 12  # for which every set of them is tried
_TRACE = 1e-30  # of a state: enough to show a gain, while a product of two is lost beside it
_FEW = 1e-9  # of a state: rare, and yet 1 - exp(-x) is not rounded to 0
_INFECTED_WORD = re.compile(
    r"(?<!un)(?<!non)(?<!non-)(?<!dis)infect|^inf(_|\d|$)|^ill$|sick|diseased|virus|virion|viral|pathogen",
    re.IGNORECASE,
)
_SUSCEPTIBLE_WORD = re.compile(r"^sus|suscept|uninfect|healthy", re.IGNORECASE)
_SUFFIX = r"(_\w+|\d+|\w{1,2})?"
_LETTER_I, _LETTER_S = re.compile(f"[Ii]{_SUFFIX}"), re.compile(f"[Ss]{_SUFFIX}")
_COMPARTMENT_LETTER = re.compile(f"[EIARQHDeiar]{_SUFFIX}")
_WITHIN_HOST = frozenset("TIV")  # target cells, infected cells and virus


class Infected(NamedTuple):
    """The infected compartments of a model, split into the said and the guessed."""

    said: tuple[str, ...] = ()  # by the user, or by names and labels
    guessed: tuple[str, ...] = ()  # from the form of the equations alone


class _Names:
    """Which variables are infected or susceptible, by their names and labels.

    The letter I alone may be an intensity.
    """

    def __init__(self, model: Model) -> None:
        names = model.variables
        words = [model.variable_info[name].label or name for name in names]
        twins = {
            k: names.index(twin)
            for k, name in enumerate(names)
            for match in re.finditer("I|^i|(?<=_)i$", name)
            if (twin := name[: match.start()] + "Ss"[match[0] == "i"] + name[match.end() :])
            in names
            and words[k] == name
        }
        self.by_word = frozenset(k for k, word in enumerate(words) if _INFECTED_WORD.search(word))
        self.infected = self.by_word.union(
            twins, (k for k, word in enumerate(words) if _LETTER_I.fullmatch(word))
        )
        self.susceptible = frozenset(twins.values()).union(
            k
            for k, word in enumerate(words)
            if _LETTER_S.fullmatch(word) or _SUSCEPTIBLE_WORD.search(word)
        )
        if set(words) >= _WITHIN_HOST:
            self.susceptible |= {words.index("T")}
        self.are_all_compartments = all(map(_COMPARTMENT_LETTER.fullmatch, words))


class _Structure:
    """The equations, probed at a state and at values that have nothing special about them."""

    def __init__(self, model: Model) -> None:
        random, self.n = np.random.default_rng(0), len(model.variables)
        values = {k: (x or 0.1) * random.uniform(0.8, 1) for k, x in model.parameters.items()}
        self._zeros = Zeros(steady_equations(model), model.variables, values)
        self._state = random.uniform(0.1, 0.3, self.n) * min(1, 3 / self.n)

    def _without(self, members: Members, left: float = 0.0) -> Floats:
        return self._state * np.where(np.isin(range(self.n), list(members)), left, 1)

    def _refilled(self, members: Members) -> Members:
        rates = self._zeros.at([self._without(members)])[0]
        return frozenset(k for k in members if rates[k])

    def smallest_closed(self) -> Iterator[Members]:
        """The smallest sets of variables that stay at 0 once they are all 0."""
        closed: list[Members] = []
        for size in range(1, self.n + 1 if self.n <= _MOST_VARIABLES else 0):
            for members in map(frozenset, combinations(range(self.n), size)):
                if not any(known <= members for known in closed) and not self._refilled(members):
                    closed.append(members)
                    yield members

    def leading_to(self, cases: Members, susceptible: Members) -> Members:
        """The cases that come from the susceptible, and all that leads to them when rare."""
        empty = frozenset(range(self.n)) - susceptible
        while refilled := self._refilled(empty):
            empty -= refilled
        rare, slopes = self._zeros.linear([self._without(empty, x) for x in (_TRACE, _FEW)])[1]
        feeds = rare > _TRACE**0.5
        found = cases & empty
        while more := {k for k in empty - found if feeds[list(found), k].any()}:
            found |= more
        is_caught = (slopes[np.ix_(list(found), list(susceptible))] > 0).any() if found else False
        return found if is_caught and not self._refilled(found) else frozenset()

    def can_spread(self, members: Members) -> bool:
        """Whether the set is not merely used up, and when rare, no member holds another back."""
        slopes = self._zeros.linear([self._without(members, _TRACE), self._state])[1]
        rare, common = slopes[:, list(members)][:, :, list(members)]
        can_grow = (rare > 0).any() or not np.allclose(rare, common, rtol=ROUNDING, atol=0)
        return bool(can_grow and (rare - np.diag(rare.diagonal()) > -(_TRACE**0.5)).all())

    def is_filled_by_contact(self, members: Members, is_strict: bool) -> bool:
        """Whether a set of variables gains what another class loses.

        If `is_strict`, it must be by mass action, from a class that cannot breed.
        """
        others = (k for k in range(self.n) if k not in members)
        return any(self._is_filled_from(members, k, is_strict) for k in others)

    def _is_filled_from(self, members: Members, source: int, is_strict: bool) -> bool:
        state, healthy, own = self._state, self._without(members), sorted(members)
        crowded = state * np.where(np.arange(self.n) == source, 2, 1)
        rates = self._zeros.at([state, healthy, crowded, np.where(healthy, crowded, 0)])
        effect = rates[2] - rates[3] - (rates[0] - rates[1])
        gained, slopes = effect[own].sum(), self._zeros.linear([healthy * 1e-6, state, crowded])[1]
        is_moved = gained > 0 and abs(gained + effect[source]) < ROUNDING * gained
        is_bilinear = np.allclose(
            slopes[1, own, source], slopes[2, own, source], rtol=ROUNDING, atol=0
        )
        return bool(
            is_moved and (not is_strict or (is_bilinear and slopes[0, source, source] <= 0))
        )


@lru_cache(maxsize=32)
@quietly
def infected_in(model: Model) -> Infected:
    """The infected compartments of a model.

    They are as the text states them, or else as the names and the form of the equations suggest.
    """
    if (stated := model.equations.infected) is not None:
        return Infected(stated)
    if model.depends_on_time:
        return Infected()
    names, structure = _Names(model), _Structure(model)
    said, guessed = structure.leading_to(names.infected, names.susceptible), frozenset[int]()
    healthy = names.susceptible if said else frozenset()
    closed = [members for members in structure.smallest_closed() if not members & healthy]
    for members in closed:
        is_named = members & (names.infected if names.are_all_compartments else names.by_word)
        if is_named and structure.can_spread(members):
            said |= members
        elif structure.is_filled_by_contact(members, is_strict=not members & names.infected):
            guessed |= members
    said_names, guessed_names = (
        tuple(model.variables[k] for k in sorted(found)) for found in (said, guessed - said)
    )
    return Infected(said_names, guessed_names)


def infected_compartments(model: Model) -> tuple[str, ...]:
    """The compartments that R₀ counts as infected, whether said or guessed."""
    said, guessed = infected_in(model)
    return tuple(name for name in model.variables if name in (*said, *guessed))


def is_epidemic(model: Model) -> bool:
    """Whether names, labels or the user say that a model is an epidemic.

    Only then may its results speak of a disease.
    """
    return bool(infected_in(model).said)


def epidemic_assumptions(model: Model) -> tuple[Assumption, ...]:
    """An assumption for each compartment that only the form of the equations marks as infected."""
    said, guessed = infected_in(model)
    everyone = ", ".join(infected_compartments(model))
    refusal = Answer(
        f"Only {', '.join(map(pretty, said))}" if said else "Not an epidemic",
        f"infected: {', '.join(said) or 'none'}",
    )
    return tuple(
        Assumption(
            "infected",
            name,
            f"R₀ counts {pretty(name)} as infected, only because it spreads as an infection would",
            (Answer("It is infected", f"infected: {everyone}"), refusal),
        )
        for name in guessed
    )
