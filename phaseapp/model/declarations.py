"""Lines that state a fact about variables, such as `N >= 0`, and comments that record a guess."""

import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from .assumptions import Answer, Assumption
from .errors import ModelError, unknown
from .names import canonical

_NAMES = r"\\?\w+(?:[ \t]*,[ \t]*\\?\w+){0,60}"
_BOUND = rf"{_NAMES}[ \t]*(?:>=|≥)[ \t]*0"
_LINE = re.compile(
    rf"""^[ \t]*(?:
        (?P<populations>{_BOUND}(?:[ \t]*[,;][ \t]*{_BOUND}){{0,60}})
      | (?P<signed>{_NAMES})[ \t]+can[ ]be[ ]negative
      | [Ii]nfected[ \t]*:[ \t]*(?P<infected>{_NAMES})
    )(?=[ \t\r]*(?:[\#%]|$))""",
    re.VERBOSE | re.MULTILINE,
)
_ASSUMED = re.compile(r"^[ \t]*# assumed: (.+?)\r?$\n?", re.MULTILINE)


class Declarations(NamedTuple):
    """What the text says of its variables."""

    can_be_negative: dict[str, bool]  # only for the variables of which it is said
    infected: tuple[str, ...] | None  # None if the text does not say


def without_declarations(text: str) -> str:
    """The text with its declarations blanked out by spaces, so that all else keeps its position."""
    return _LINE.sub(lambda match: " " * len(match[0]), text)


def read_declarations(text: str, variables: Sequence[str]) -> Declarations:
    """The declarations in a text. A name that is no variable is refused by its line."""
    signs: dict[str, bool] = {}
    infected = None
    for match in _LINE.finditer(text):
        kind = match.lastgroup or ""
        place = text.count("\n", 0, match.start()) + 1, match.span(kind)
        names = [canonical(name) for name in re.findall(r"[^\W\d]\w*", match[kind])]
        if kind == "infected" and names == ["none"] and "none" not in variables:
            names = []
        for name in names:
            if name not in variables:
                raise ModelError(unknown("variable", name, variables).cause, *place)
            if kind != "infected" and signs.setdefault(name, kind == "signed") != (
                kind == "signed"
            ):
                raise ModelError(f"an earlier line says the opposite of {name}", *place)
        if kind == "infected":
            infected = tuple(dict.fromkeys([*(infected or ()), *names]))
    return Declarations(signs, infected)


def noted_assumptions(text: str) -> Iterator[Assumption]:
    """The guesses that a translation from another language left as `# assumed: …` comments."""
    for match in _ASSUMED.finditer(text):
        yield Assumption("form", match[1], match[1], (Answer("That is right", "", match.span()),))
