"""The color of each variable and derived quantity.

What a quantity is decides its color, not where it stands in the equations. So the infectious are
orange in every model, and predators too.
"""

import re
from functools import lru_cache
from itertools import count

from ..model.model import Model
from .theme import Theme

# For each place in the theme's series, the labels or names that claim it.
_CLAIMS = tuple(
    re.compile(rf"({words})\b", re.IGNORECASE)
    for words in (
        "susceptibles?|prey|species 1",
        "infect(ious|ed|ives?)|predators?|species 2",
        "recovered|removed|immune|species 3",
        "exposed|latent",
        "vaccinated",
        "(effective )?reproduction number",
    )
)
_COMPARTMENTS = "SIREV"  # in the same order; they count if a model has both S and I


def _claim(name: str, label: str, has_compartments: bool) -> int | None:
    for number, words in enumerate(_CLAIMS):
        if words.match(label or name):
            return number
    return _COMPARTMENTS.index(name) if has_compartments and name in [*_COMPARTMENTS] else None


@lru_cache(maxsize=32)
def color_numbers(model: Model) -> tuple[int, ...]:
    """A different place in the theme's series for each variable, then each derived quantity."""
    items = [(name, model.variable_info[name].label) for name in model.variables]
    items += [(item.name, item.label) for item in model.derived]
    has_compartments = {"S", "I"} <= set(model.variables)
    claimed: dict[int, int] = {}
    for k, (name, label) in enumerate(items):
        number = _claim(name, label, has_compartments)
        if number is not None and number not in claimed.values():
            claimed[k] = number
    free = (number for number in count() if number not in claimed.values())
    return tuple(claimed[k] if k in claimed else next(free) for k in range(len(items)))


def color_of(theme: Theme, model: Model, index: int) -> str:
    """The color of a variable, or of a derived quantity, which is counted after the variables."""
    return theme.color(color_numbers(model)[index])
