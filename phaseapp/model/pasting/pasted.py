"""The result of translating a pasted text."""

from collections.abc import Iterable
from contextlib import suppress
from itertools import groupby
from typing import NamedTuple

from ..equations import parse_equations
from ..errors import ModelError
from ..names import canonical

_MOST_RANGES = 12


class Pasted(NamedTuple):
    """A pasted text in the typed language, with notes on it and the span that it gave."""

    lines: list[tuple[int, str]]  # in the typed language, each with the line that it came from
    notes: list[str]
    span: float | None = None

    @property
    def text(self) -> str:
        return "".join(f"{line}\n" for _, line in self.lines)


def passed_over(language: str, text: str, used: Iterable[int]) -> str:
    """A note on the lines that are not blank and were not used."""
    kept = set(used)
    filled = [k for k, line in enumerate(text.split("\n"), 1) if any(map(str.isalnum, line))]
    runs = [list(run) for is_used, run in groupby(filled, kept.__contains__) if not is_used]
    ranges = [f"{run[0]}–{run[-1]}" if len(run) > 1 else f"{run[0]}" for run in runs]
    if not ranges:
        return f"read as {language}"
    listed = ", ".join(ranges[:_MOST_RANGES] + ["…"] * (len(ranges) > _MOST_RANGES))
    words = ("lines", "were") if sum(map(len, runs)) > 1 else ("line", "was")
    return f"read as {language}; {words[0]} {listed} {words[1]} passed over"


def assumed(sentence: str) -> tuple[int, str]:
    """An `# assumed:` comment with its line number, from which the parser makes an Assumption."""
    return 1, f"# assumed: {' '.join(sentence.split())}"


def leaving_out(pasted: Pasted, names: list[str]) -> Pasted:
    """The translation, with the names that have no value left for the parser to ask about.

    One that it would read as something else, such as rN as r times N, is given a value here.
    """
    if not names:
        return pasted
    kept: Iterable[str] = ()
    with suppress(ModelError):
        kept = parse_equations(pasted.text).parameters
    lines = list(pasted.lines)
    for name in names:
        if canonical(name) not in kept:
            lines += [assumed(f"{name} was given no value, and is 1."), (1, f"{name} = 1")]
    note = f"no value was given for {', '.join(names)}; 1 is used"
    return pasted._replace(lines=lines, notes=[*pasted.notes, note])
