"""Which column is the time, and which belongs to each of a model's quantities."""

import re
import unicodedata
from collections.abc import Collection, Mapping

import numpy as np
from numpy.typing import NDArray

from ..model.model import Model
from ..model.names import canonical

_UNIT_WORDS = {
    "year": "y(ea)?rs?|annees?|anos?|jahre?",
    "month": "months?|mois|monate?",
    "week": "weeks?|semaines?|wochen?",
    "day": "days?|jours?|dias?|tage?",
    "hour": "h(ou)?rs?|heures?|horas?|stunden?",
    "minute": "min(ute)?s?",
    "second": "seconds?",
}
_UNIT_SYMBOLS = {"y": "year", "wk": "week", "d": "day", "h": "hour", "s": "second", "sec": "second"}
_TIME_WORDS = re.compile(
    "t|time(stamp|point)?|date(time)?|datum|fecha|temps|tiempo|zeit|uhrzeit|clock"
    f"|gen(eration)?s?|steps?|row|{'|'.join(_UNIT_WORDS.values())}"
)
_REPLICATE_WORDS = re.compile(r"(\w+ )?(rep|replicates?|replication|repeat|wiederholung)( \w+)?")
_COUNT_WORDS = re.compile("n|nt|counts?|values?|numbers?|abundance|density|population|cases|size")
_SAME_STEM = 6  # letters: "infected" and "infectious" are one thing
_STEM_ONLY = 1  # the rank of a match that is a guess


def _words(name: str) -> list[str]:
    """The words of a name, in lower case, without accents, and without a unit in brackets."""
    plain = re.sub(r"(?<=.)[(\[].*", "", unicodedata.normalize("NFKD", name)).casefold()
    return re.findall(r"[^\W_]+", "".join(c for c in plain if not unicodedata.combining(c)))


def all_words(name: str) -> list[str]:
    """The words of a name, with those in brackets, and with NewCases as two."""
    return _words(re.sub(r"[(\[]|(?<=[a-z])(?=[A-Z])", " ", name))


def plain_name(name: str) -> str:
    """A column's name in lower case, without accents or a unit, for comparing."""
    return " ".join(_words(name))


def names_time(name: str) -> bool:
    """Whether a column's name says that it holds times."""
    words = _words(name)
    return 0 < len(words) < 4 and bool(
        _TIME_WORDS.fullmatch(words[0])
        or (len(words[-1]) > 3 and _TIME_WORDS.fullmatch(words[-1]) and "per" not in words)
    )


def unit_named(name: str) -> str:
    """The unit of time in a name such as "days" or "Time (h)", in the singular; or else ""."""
    words = _words(re.sub(r"[(\[]", " ", name))
    for word in words if "per" not in words else ():
        if unit := next((u for u, forms in _UNIT_WORDS.items() if re.fullmatch(forms, word)), ""):
            return unit
    return _UNIT_SYMBOLS.get(words[-1], "") if words else ""


def names_replicate(name: str) -> bool:
    """Whether a column's name says that it tells replicates apart."""
    return bool(_REPLICATE_WORDS.fullmatch(plain_name(name)))


def names_count(name: str) -> bool:
    """Whether a column's name is a general word for a count, such as "abundance"."""
    return bool(_COUNT_WORDS.fullmatch(plain_name(name)))


def time_column(columns: Mapping[str, NDArray[np.float64]], dates: Collection[str]) -> str:
    """The name of the column that is taken as the time.

    It is a column of dates; or else the finest that is named as a time; or else the first.
    """

    def rank(name: str) -> tuple[bool, bool, bool, int]:
        is_named = names_time(name)
        is_plain = is_named and len(_words(name)) == 1 and name != "T"  # as T cells are called
        return name in dates, is_plain, is_named, len(np.unique(columns[name])) * is_plain

    return max(columns, key=rank)


def quantity_labels(model: Model) -> dict[str, str]:
    """The labels of the variables and derived quantities, by name."""
    labels = {name: info.label for name, info in model.variable_info.items()}
    return labels | {quantity.name: quantity.label for quantity in model.derived}


def _fit(model: Model, name: str, label: str, column: str) -> int:
    """How well a column's name suits a quantity; 0 if not at all."""
    plain, wanted = plain_name(column), plain_name(label)
    if canonical(column) == name:
        return 5
    if canonical(re.sub(r"\s*[(\[].*", "", column)) == name:
        return 4
    if wanted and plain.removesuffix("s") == wanted.removesuffix("s"):
        return 3
    if plain.replace(" ", "") == name.casefold() and column not in model.parameters:
        return 2
    is_one_word = " " not in plain + wanted and len(wanted) >= _SAME_STEM
    return int(is_one_word and plain[:_SAME_STEM] == wanted[:_SAME_STEM])


def is_named_after(model: Model, name: str, column: str) -> bool:
    """Whether a column has a quantity's name or label, and not merely one like it."""
    return _fit(model, name, quantity_labels(model)[name], column) > _STEM_ONLY


def matched(model: Model, columns: Collection[str], taken: Collection[str] = ()) -> dict[str, str]:
    """The column for each quantity whose name or label one has. Those `taken` are left out."""
    labels = {k: label for k, label in quantity_labels(model).items() if k not in taken}
    pairs = [
        (_fit(model, *item, column), item[0], column)
        for item in labels.items()
        for column in columns
    ]
    ties: dict[str, str] = {}
    for fit, name, column in sorted(pairs, key=lambda pair: -pair[0]):
        if fit and name not in ties and column not in ties.values():
            ties[name] = column
    return ties
