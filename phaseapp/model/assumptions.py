"""The record of a guess: what was not given, how it is read, and the edits that settle it."""

from collections.abc import Iterable, Sequence
from typing import Literal, NamedTuple

from .tokens import Token

AssumptionKind = Literal["start", "value", "domain", "infected", "form", "column", "unit"]


class Answer(NamedTuple):
    """An edit of the equations' text that settles an assumption.

    With no place, it is a line to add.
    """

    label: str
    text: str
    place: tuple[int, int] | None = None
    other_places: tuple[tuple[int, int], ...] = ()  # where the same words stand again
    option: str = ""  # if given, no text is edited: this option of a table gets `text` as its value

    def applied(self, equations: str) -> str:
        """The text of the equations with this edit made."""
        if self.place is None:
            return f"{equations.rstrip()}\n{self.text}\n"
        for start, end in sorted({self.place, *self.other_places}, reverse=True):
            equations = equations[:start] + self.text + equations[end:]
        return equations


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
    """The assumptions in their order, with one for each sentence.

    One sentence can speak of several names, and then each name has a record with that sentence.
    """
    found: dict[str, Assumption] = {}
    for assumption in assumptions:
        found.setdefault(assumption.text, assumption)
    return tuple(found.values())


def for_each(
    kind: AssumptionKind, names: Sequence[str], text: str, *answers: Answer
) -> list[Assumption]:
    """An assumption for each name, all with one sentence and the same answers."""
    return [Assumption(kind, name, text, answers) for name in names]
