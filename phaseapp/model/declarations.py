"""Statements of a fact about variables, such as `N >= 0`, and comments that record a guess."""

import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from .assumptions import Answer, Assumption
from .errors import ModelError, unknown
from .names import canonical

_NAME = r"\\?[^\W\d]\w*"
_NAMES = rf"{_NAME}(?:[ \t]*,[ \t]*{_NAME}){{0,60}}"
_DECLARATION = re.compile(
    rf"""[ \t]*(?:
        (?P<populations>{_NAMES}[ \t]*(?:>=|≥)[ \t]*0)
      | (?P<signed>{_NAMES})[ \t]+can[ ]be[ ]negative
      | [Ii]nfected[ \t]*:[ \t]*(?P<infected>{_NAMES})
    )(?=[ \t\r]*(?:[;\#%]|,(?!\d)|$))""",
    re.VERBOSE | re.MULTILINE,
)
_LINE_WITH_ONE = re.compile(r"^.*(?:>=|≥|negative|nfected).*", re.MULTILINE)
_PUNCTUATION = re.compile(r"\\[,;]|[#%].*|[,;()\[\]{}]")
_ASSUMED = re.compile(r"^[ \t]*# assumed: (.+?)\r?$\n?", re.MULTILINE)


class Declarations(NamedTuple):
    """What the text says of its variables."""

    can_be_negative: dict[str, bool]  # only for the variables of which it is said
    infected: tuple[str, ...] | None  # None if the text does not say


def _declarations(text: str) -> Iterator[re.Match[str]]:
    """The declarations in a text. Each begins a line, or follows a "," or ";" outside brackets."""
    for line in _LINE_WITH_ONE.finditer(text):
        starts, depth = [line.start()], 0
        for sign in _PUNCTUATION.finditer(text, *line.span()):
            depth += (sign[0] in "([{") - (sign[0] in ")]}")
            if sign[0] in ",;" and not depth:
                starts.append(sign.end())
        end = 0
        for start in starts:
            if start >= end and (match := _DECLARATION.match(text, start)):
                end = match.end()
                yield match


def without_declarations(text: str) -> str:
    """The text with its declarations blanked out by spaces, so that all else keeps its position."""
    parts, end = list[str](), 0
    for match in _declarations(text):
        parts += text[end : match.start()], " " * len(match[0])
        end = match.end()
    return "".join([*parts, text[end:]])


def read_declarations(text: str, variables: Sequence[str]) -> Declarations:
    """The declarations in a text. A name that is no variable is refused by its line."""
    signs: dict[str, bool] = {}
    infected = None
    for match in _declarations(text):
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
