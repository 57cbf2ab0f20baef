"""One spelling for each name, and its typeset forms."""

import re
import unicodedata
from collections.abc import Sequence
from functools import lru_cache

_GREEK_WORDS = (
    "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi omicron pi rho "
    "sigma tau upsilon phi chi psi omega"
)
_SMALL = dict(zip(_GREEK_WORDS.split(), "αβγδεζηθικλμνξοπρστυφχψω", strict=True))
_CAPITALS = ("gamma", "delta", "theta", "lambda", "xi", "pi", "sigma", "phi", "psi", "omega")
GREEK = _SMALL | {word.title(): _SMALL[word].upper() for word in _CAPITALS}
GREEK_WORD = {letter: word for word, letter in GREEK.items()}
_SUBSCRIPTS = str.maketrans("0123456789aeiorx", "₀₁₂₃₄₅₆₇₈₉ₐₑᵢₒᵣₓ")


def canonical(name: str) -> str:
    r"""The one spelling of a name: `α₁₂`, `\alpha_{12}` and `alpha12` all give `alpha12`."""
    plain = unicodedata.normalize("NFKC", name).strip()
    plain = re.sub(r"[\\{}]", "", "".join(GREEK_WORD.get(letter, letter) for letter in plain))
    return re.sub(r"(?<=[^\W\d_])_(?=\d)", "", plain)


def stem_and_index(name: str) -> tuple[str, str]:
    """A name split before its subscript: `alpha12` gives ("alpha", "12")."""
    match = re.fullmatch(r"([^\W\d_]+)(?:_(\w+)|(\d+))", name)
    return (match[1], match[2] or match[3]) if match else (name, "")


@lru_cache(maxsize=1024)
def pretty(name: str) -> str:
    """The name for a plain-text label: `alpha12` gives `α₁₂`."""
    stem, index = stem_and_index(name)
    lowered = index.isdigit() or (len(index) == 1 and ord(index) in _SUBSCRIPTS)
    tail = index.translate(_SUBSCRIPTS) if lowered or not index else f"_{index}"
    return GREEK.get(stem, stem) + tail


_AT_START = "(0)"


def start_name(variable: str) -> str:
    """The name under which a variable's start is fitted or varied, such as "N(0)"."""
    return variable + _AT_START


def is_start_name(name: str) -> bool:
    return name.endswith(_AT_START)


def variable_of_start(name: str) -> str:
    """The variable in the name of a start: "N(0)" gives "N". Any other name stays as it is."""
    return name.removesuffix(_AT_START)


def pretty_input(name: str) -> str:
    """The label of a parameter or a start: `N1(0)` gives `N₁(0)`."""
    return pretty(variable_of_start(name)) + _AT_START * is_start_name(name)


def listed(words: Sequence[str], conjunction: str = "and") -> str:
    """The words as a phrase: "S, I and R"."""
    return (
        f"{', '.join(words[:-1])} {conjunction} {words[-1]}" if len(words) > 1 else "".join(words)
    )
