"""The text of an XPPAUT file as statements: comments dropped, lines joined, arrays written out."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

from ..errors import ModelError
from ..tokens import MAX_TEXT

_RANGE = re.compile(r"\[\s*(-?\d{1,9})\s*\.\.\s*(-?\d{1,9})\s*\]")
_INDEX = re.compile(
    r"\[\s*(?:j\s*(?:([-+*])\s*(\d{1,9}))?|(-?\d{1,9})(\.\d*)?)\s*\]", re.IGNORECASE
)
_END = re.compile(r"d\w*(?:$|\s++(?!=|'|/|\([^()]*\)\s*=))", re.IGNORECASE)
_MOST_STATEMENTS = 20_000


class Line(NamedTuple):
    number: int
    text: str


@dataclass
class Notes:
    """The comments, warnings and guesses that are gathered while an XPPAUT file is read."""

    opening: list[str] = field(default_factory=list)  # the comments at the top
    warnings: dict[str, None] = field(default_factory=dict)

    guesses: dict[str, None] = field(default_factory=dict)

    def assume(self, line: int, text: str) -> None:
        """Warns of a place where the file is not read as XPPAUT would read it."""
        self.warn(line, text)
        if len(self.guesses) < 50:
            self.guesses[f"line {line}: {text}"] = None

    def warn(self, line: int, text: str) -> None:
        if len(self.warnings) < 50:
            self.warnings[f"line {line}: {text}"] = None


def unsupported(name: str, meaning: str, line: int | None = None) -> ModelError:
    return ModelError(f'"{name}" ({meaning}) is not supported', line)


def _joined(text: str, notes: Notes) -> Iterator[Line]:
    held: list[str] = []
    begun = False
    for number, raw in enumerate([*text.split("\n"), ""], 1):
        line = raw.strip()
        if re.match(r"#include\s+\S+$", line) and not held:
            raise unsupported("#include", "another file", number)
        if not held and line[:1] in "#%" and line != "%" and not line.startswith("%["):
            if "\\" in line:
                notes.assume(
                    number, 'XPPAUT would drop the next line, for the "\\" in this comment'
                )
            notes.opening += [] if begun else [line.strip("#% \t")]
            continue
        if line.startswith("@") and raw[0] != "@" and not held:
            notes.assume(number, "XPPAUT would ignore these options, because they are indented")
        begun = True
        kept, joins, dropped = raw.partition("\\")
        held.append(kept)
        if dropped.strip()[:1] not in ("", "#"):
            notes.warn(number, 'the text after "\\" is dropped, as in XPPAUT')
        if not joins:
            yield Line(number - len(held) + 1, "".join(held).strip())
            held = []


def _indexed(line: Line, j: int | None, notes: Notes) -> Line:
    def index(match: re.Match[str]) -> str:
        operator, amount, fixed, fraction = match.groups()
        if fraction:
            notes.warn(line.number, f"{match[0]} is the index {fixed}, and no bracket")
        if fixed is None and j is None:
            raise ModelError('"[j]" stands outside an array', line.number)
        a, b = int(fixed or j or 0), int(amount or 0)
        value = a * b if operator == "*" else a - b if operator == "-" else a + b
        return str(value) if value >= 0 else f"({value})"

    text = _INDEX.sub(index, _RANGE.sub(str(j), line.text))
    if text.count("[") > text.count("]") and "#" not in text:
        raise ModelError('"[" is never closed', line.number)
    return line._replace(text=text)


def _blocks(text: str, notes: Notes) -> Iterator[tuple[list[Line], re.Match[str] | None]]:
    """The lines in groups that are repeated together, each with its index range if it has one."""
    lines = _joined(text, notes)
    for line in lines:
        if _END.match(line.text):
            if not "done".startswith(word := line.text.split()[0].lower()):
                notes.warn(line.number, f'"{word}" ends the file, as any word with a d first does')
            return
        if line.text.startswith("%["):
            block = []
            while (inner := next(lines, None)) and inner.text != "%":
                block.append(inner)
            yield block, _RANGE.search(line.text)
        elif line.text not in ("", "%"):
            yield [line], None if line.text[0] == '"' else _RANGE.search(line.text)


def statement_lines(text: str, notes: Notes) -> list[Line]:
    found: list[Line] = []
    size = 0
    for block, span in _blocks(text, notes):
        indices = range(int(span[1]), int(span[2]) + 1) if span else [None]
        size += len(indices) * sum(len(line.text) for line in block)
        if len(found) + len(indices) * len(block) > _MOST_STATEMENTS or size > MAX_TEXT:
            limit = f"the limit is {_MOST_STATEMENTS:,} statements or 1 MB, with arrays written out"
            raise ModelError(limit, block[0].number)
        for j in indices if block else ():
            found += [line if line.text[:1] == '"' else _indexed(line, j, notes) for line in block]
    return [line for line in found if line.text]
