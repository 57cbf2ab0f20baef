"""The record of a guess: what was not given, how it is read, and the edits that settle it."""

from collections.abc import Iterable
from typing import Literal, NamedTuple

from .tokens import Token

AssumptionKind = Literal["start", "value", "domain", "infected", "form", "column", "unit"]


class Answer(NamedTuple):
    """An edit of the equations' text. With no place, it is a line to add."""

    label: str
    text: str
    place: tuple[int, int] | None = None
    option: str = ""  # if given, no text is edited: this option of a table gets `text` as its value

    def applied(self, equations: str) -> str:
        if self.place is None:
            return f"{equations.rstrip()}\n{self.text}\n"
        return equations[: self.place[0]] + self.text + equations[self.place[1] :]


class Assumption(NamedTuple):
    """One thing that the program filled in because the user did not say it."""

    kind: AssumptionKind
    about: str  # a variable, a name, a column, or the text concerned
    text: str  # one sentence that says what was assumed
    answers: tuple[Answer, ...] = ()  # the first confirms how it is read meanwhile


def replacing(token: Token, text: str, label: str = "") -> Answer:
    """The answer that writes a text in place of a token."""
    return Answer(label or text, text, (token.start, token.end))


def distinct(assumptions: Iterable[Assumption]) -> tuple[Assumption, ...]:
    """The assumptions in their order, with one for each sentence."""
    found: dict[str, Assumption] = {}
    for assumption in assumptions:
        found.setdefault(assumption.text, assumption)
    return tuple(found.values())
