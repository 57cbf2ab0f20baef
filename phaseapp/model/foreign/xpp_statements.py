"""What each statement of an XPPAUT file declares. Formulas are still text here."""

import re
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from ..errors import ModelError
from .translation import at_line
from .xpp_lines import Line, Notes, statement_lines, unsupported

Role = Literal["flow", "map", "parameter", "fixed", "function", "aux", "init", "history", "wiener"]

_NAME = r"(\w+)\s*"
_HEADS: list[tuple[Role, str]] = [
    ("flow", rf"{_NAME}'\s*"),
    ("flow", rf"d{_NAME}/\s*dt\s*"),
    ("map", rf"{_NAME}\(\s*t\s*\+\s*1\s*\)\s*"),
    ("history", rf"{_NAME}\(\s*0\s*\)\s*"),
    ("function", rf"{_NAME}\(([\w\s,]+)\)\s*"),
    ("fixed", rf"!?\s*{_NAME}"),
]
_REFUSED_KEYWORDS = {
    "v": ("volt", "a Volterra integral"),
    "ex": ("export", "external C code"),
    "so": ("solv", "an algebraic equation"),
    "ta": ("table", "a table of values"),
    "ma": ("markov", "a Markov chain"),
    "sp": ("special", "a network operator"),
    "gr": ("group", "a group of copies"),
}
_REFUSED_CALLS = {
    **dict.fromkeys(("normal", "ran", "poisson"), "a random number"),
    **dict.fromkeys(("sum", "shift", "ishift", "del_shft"), "indexing by position"),
    "int": "a Volterra integral",
}
_REFUSED_CALL = re.compile(
    rf"\b(?:({'|'.join(_REFUSED_CALLS)})(?<!int)\s*\(|(int)\s*[\[{{])", re.IGNORECASE
)


class Item(NamedTuple):
    """One name that an XPPAUT file declares, with its role and the text of its value."""

    line: int
    role: Role
    name: str
    text: str
    arguments: tuple[str, ...] = ()


class Global(NamedTuple):
    """An XPPAUT `global` event: assignments that are made when a condition crosses zero."""

    line: int
    sign: int
    condition: str
    assignments: list[tuple[str, str]]


@dataclass
class Declarations:
    """All that an XPPAUT file declares: its items, options, events and named sets."""

    notes: Notes = field(default_factory=Notes)
    items: list[Item] = field(default_factory=list)
    options: list[Item] = field(default_factory=list)
    events: list[Global] = field(default_factory=list)
    sets: dict[str, list[Item]] = field(default_factory=dict)

    def of(self, *roles: Role) -> list[Item]:
        return [item for item in self.items if item.role in roles]


def read_declarations(text: str) -> Declarations:
    found = Declarations()
    lines = statement_lines(text, found.notes)
    if lines and re.match(r"\d+(\s+\d+)*$", lines[0].text):
        raise unsupported("old format", "a count on the first line", lines[0].number)
    for line in lines:
        with at_line(line.number):
            _read(line, found)
    return found


def _split(text: str, separators: str) -> list[str]:
    """The parts of a text, split at the separators that are outside brackets."""
    parts, depth, start = [], 0, 0
    for i, letter in enumerate(text):
        depth += (letter == "(") - (letter == ")")
        if depth <= 0 and letter in separators:
            parts.append(text[start:i])
            start = i + 1
    return [part for part in [*parts, text[start:]] if part.strip()]


def _listed(line: int, role: Role, text: str) -> list[Item]:
    tight = re.sub(r" ?([=*/^+-]) ?", r"\1", " ".join(text.split()))
    pairs = (part.partition("=") for part in _split(tight, ",; "))
    return [Item(line, role, name, value or "0") for name, _, value in pairs]


def _read(line: Line, found: Declarations) -> None:
    number, text = line
    if text[0] == '"':
        if match := re.match(r'"\s*\{(.*)\}(.*)', text):
            found.sets[match[2].strip() or match[1]] = _listed(number, "init", match[1])
        return
    text = text.partition("#")[0].strip()
    if refused := _REFUSED_CALL.search(text):
        name = (refused[1] or refused[2]).lower()
        raise unsupported(name, _REFUSED_CALLS[name])
    if text.startswith("@"):
        if re.match(r"@\S", text) or re.search(r"\s=|=\s", text):
            found.notes.assume(number, "XPPAUT would ignore an option here, for its spacing")
        found.options += _listed(number, "init", text[1:])
    elif re.match(r"0\s*=", text):
        raise unsupported("0=", "an algebraic equation, with solv")
    elif not _read_definition(number, text, found):
        word, rest = [*text.split(maxsplit=1), "", ""][:2]
        if not re.fullmatch(r"[\w.:,!-]*", word):
            raise ModelError(f'"{text[:40]}" is no statement of XPPAUT')
        _read_keyword(number, word.lower(), rest, found)


def _read_definition(number: int, text: str, found: Declarations) -> bool:
    head, equals, body = text.partition("=")
    for role, form in _HEADS if equals and len(head) < 1000 else ():
        if match := re.fullmatch(form, head, re.IGNORECASE | re.ASCII):
            if re.match(r"\w+\s+\S", head) or (role == "function" and " " in match[2]):
                found.notes.assume(number, 'XPPAUT would misread the space before this "="')
            arguments = re.split(r"\s*,\s*", match[2].strip()) if role == "function" else []
            body, *more = _split(body, ",;") or [""] if role == "history" else [body]
            found.items.append(Item(number, role, match[1], body, tuple(arguments)))
            for other in more:
                found.notes.assume(number, "XPPAUT would read only the first start on this line")
                if not _read_definition(number, other.strip(), found):
                    raise ModelError(f'"{other.strip()[:40]}" is not expected here')
            return True
    return False


def _read_keyword(number: int, word: str, rest: str, found: Declarations) -> None:
    for start, (name, meaning) in _REFUSED_KEYWORDS.items():
        if word.startswith(start):
            raise unsupported(name, meaning)
    if word.startswith("op"):
        found.notes.assume(number, f'the options in the file "{rest[:40]}" are not read')
    elif word.startswith(("p", "n", "i")):
        for item in _listed(number, "init" if word[0] == "i" else "parameter", rest):
            if item.name.endswith("(0)"):
                found.notes.assume(number, f"{item.name} is read as a start; XPPAUT may ignore it")
                item = item._replace(role="init", name=item.name.removesuffix("(0)"))
            found.items.append(item)
    elif word.startswith("w"):
        found.items += _listed(number, "wiener", rest)
    elif word.startswith("au"):
        name, _, body = rest.partition("=")
        found.items.append(Item(number, "aux", name.strip(), body))
    elif word.startswith("se"):
        name, _, body = rest.partition("{")
        found.sets[name.strip()] = _listed(number, "init", body.rpartition("}")[0])
    elif word.startswith("g"):
        match = re.fullmatch(r"([-+]?[01])\s+\{?([^{}]+)(?:\}\s*)?\{([^{}]*)\}", rest)
        if not match:
            raise ModelError("an event should look like: global 1 x-1 {x=0}")
        pairs = (part.partition("=") for part in _split(match[3], ";"))
        assignments = [(name.strip(), body) for name, _, body in pairs]
        found.events.append(Global(number, int(match[1]), match[2], assignments))
    elif word and not word.startswith(("b", "on")):
        found.notes.warn(number, f'"{word[:40]}" is no keyword; the line is skipped, as in XPPAUT')
