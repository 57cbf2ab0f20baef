"""Equations from Mathematica and Maple, taken out of whatever commands stand round them."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from ..errors import ModelError
from ..functions import CAPITALIZED, FUNCTION_NAMES
from ..names import GREEK
from ..tokens import KEYWORDS
from .pasted import Pasted, assumed, leaving_out, passed_over

_NAME = r"[^\W\d_]\w*"
_SOLVING = re.compile(r"DSolve|dsolve|DEplot|RecurrenceTable|phaseportrait")
_CHANGING = re.compile(r"WhenEvent|events\s*=|Piecewise|piecewise")
_DEEPEST = 30


class _Part(NamedTuple):
    line: int
    text: str


def algebra_system(text: str) -> str | None:
    """ "Maple" or "Mathematica" if a text holds equations of that program, or else None."""
    if re.search(r"\bdiff\(\s*\w+(?:\(\w+\))?\s*,|\bD\(\w+\)\(", text):
        return "Maple"
    has_equation = re.search(r"(?:['′]\[\w+\]|\w\[\w+ ?\+ ?1\]|\bD\[\w+\[)", text) and "==" in text
    return "Mathematica" if has_equation else None


def _split(part: _Part) -> Iterator[_Part]:
    """The pieces of a text, split at the separators outside brackets.

    An operator at a line end joins the two lines.
    """
    text, depth, start = part.text + "\n", 0, 0
    for k, letter in enumerate(text):
        depth += (letter in "([{") - (letter in ")]}")
        is_end = letter in ",;" or (letter == ":" and text[k + 1] != "=")
        if letter == "\n" and depth <= 0:
            is_end = not re.search(r"[-+*/=^]\s*$", text[max(start, k - 40) : k]) and not re.match(
                r"\s*[-+*/]", text[k : k + 40]
            )
        if (is_end and depth <= 0) or k == len(text) - 1:
            piece = text[start:k]
            if piece.strip():
                lead = len(piece) - len(piece.lstrip())
                yield _Part(part.line + text.count("\n", 0, start + lead), piece.strip())
            start = k + 1


def _brackets(part: _Part) -> Iterator[_Part]:
    """The text inside each outermost pair of brackets."""
    depth = start = 0
    for k, letter in enumerate(part.text):
        if letter in "([{" and (depth := depth + 1) == 1:
            start = k + 1
        elif letter in ")]}" and (depth := depth - 1) == 0:
            yield _Part(part.line + part.text.count("\n", 0, start), part.text[start:k])


def _outside_brackets(text: str) -> str:
    """The text with all that its brackets hold blanked out."""
    depth, letters = 0, []
    for letter in text:
        depth -= letter in ")]}"
        letters.append(letter if depth <= 0 else " ")
        depth += letter in "([{"
    return "".join(letters)


def _statements(part: _Part, depth: int = 0) -> Iterator[tuple[int, str, str]]:
    """The line and the two sides of each equation, assignment and rule."""
    for piece in _split(part) if depth < _DEEPEST else ():
        signs = list(re.finditer(r"==|:=|->|→|(?<![<>!])=", _outside_brackets(piece.text)))
        ends = [0, *(end for sign in signs for end in sign.span()), len(piece.text)]
        *lefts, right = (
            piece.text[a:b].strip() for a, b in zip(ends[::2], ends[1::2], strict=True)
        )
        if len(signs) > 1 and signs[0][0] != signs[1][0]:
            # Maple's f := x -> …, or else an equation with a name.
            lefts = [f"{lefts[0]}({lefts[1].strip('()')})"] if signs[1][0] == "->" else lefts[1:]
        if re.search(r"=|->|→|\{", right) and not re.search(r"\bIf\[", right):
            for inner in _brackets(piece):
                yield from _statements(inner, depth + 1)
        elif lefts:
            yield from ((piece.line, left, right) for left in lefts)
        elif depth and (
            control := re.fullmatch(rf"\s*({_NAME})\s*,\s*([-\d.]+)\s*(?:,\s*)?", part.text)
        ):
            yield piece.line, control[1], control[2]  # {a, 1} of Manipulate
            return


def _in_our_terms(text: str) -> str:
    for pattern, replacement in (
        (
            r"\\\[(?:Curly)?([A-Z]\w*)\]",
            lambda m: GREEK.get(m[1].lower()) or GREEK.get(m[1][7:], m[1]),
        ),
        (r"Subscript\[(\w+),\s*(\w+)\]", r"\1_\2"),
        (r"\bDerivative\[([12])\]\[(\w+)\]", lambda m: m[2] + "'" * int(m[1])),
        (r"\*\^", "e"),
        (r"\bE\s*\^", "exp(1)^"),
        (r"\bPi\b", "pi"),
        (r"(?<=\w)_(?=\s*[,\]])", ""),
        (r"\[", "("),
        (r"\]", ")"),
        (
            r"\b(?:D|diff)\(\s*(\w+)(?:\(\w+\))?\s*,\s*(?:\w+\s*[$,]\s*\w+|\{\w+,\s*2\})\s*\)",
            r"\1''",
        ),
        (r"\b(?:D|diff)\(\s*(\w+)(?:\(\w+\))?\s*,\s*\w+\s*\)", r"\1'"),
        (r"\bdiff\((\w+'),\s*\w+\s*\)", r"\1'"),
        (r"\bD\((\w+)\)(?=\()", r"\1'"),
        (r"′", "'"),
        (r"\s+", " "),
    ):
        text = re.sub(pattern, replacement, text)
    return text


def from_algebra(text: str, system: str) -> Pasted:
    """Translates the equations in a text from Mathematica or Maple."""
    comments = r"\(\*.*?\*\)|\"[^\"\n]*\"|In\[\d+\]:=|^>|" + (
        r"\#[^\n]*|%[^\n]*" if system == "Maple" else r"(?!)"
    )
    plain = re.sub(
        comments, lambda m: "\n" * m[0].count("\n"), text, flags=re.DOTALL | re.MULTILINE
    )
    plain = re.sub(r"/\.(?!\d)", ",", plain)  # the rules after it are statements too
    if changing := _CHANGING.search(plain):
        line = plain.count("\n", 0, changing.start()) + 1
        raise ModelError(
            f'"{changing[0].strip("= ")}" is not understood, and the model depends on it', line
        )
    clock = re.search(rf"['′]\[({_NAME})\]|\bdiff\(\w+\(({_NAME})\)", plain)
    if clock and (name := clock[1] or clock[2]) != "t":
        plain = re.sub(rf"(?<!\w){name}(?!\w)", "t", plain)
    equations: dict[str, tuple[int, str]] = {}
    values: dict[str, tuple[int, str, str]] = {}
    is_solved = False
    guesses: dict[str, str] = {}  # by the name or the left side that was given twice
    for command in _split(_Part(1, plain)):
        for line, *sides in _statements(command):
            left, right = map(_in_our_terms, sides)
            head = re.fullmatch(rf"({_NAME})(?:\((?!t\)){_NAME}(?:, ?{_NAME})*\))?", left)
            earlier = values.get(head[1]) if head and is_solved else equations.get(left)
            if earlier and earlier[-1] != right:
                guesses.setdefault(
                    head[1] if head else left,
                    f"{left} is as on line {earlier[0]}, and not as on line {line}.",
                )
            if head and not (is_solved and head[1] in values):
                values[head[1]] = line, left, right
            elif not head and (
                "'" in left + right or re.fullmatch(rf"{_NAME}\((?:0\.?0*|\w+ ?\+ ?1)\)", left)
            ):
                equations.setdefault(left, (line, right))
            elif not head and "(t)" in left:
                values[left.partition("(")[0]] = line, left.replace("(t)", ""), right
        is_solved = is_solved or bool(_SOLVING.search(command.text))
    return _written(equations, values, guesses, text, system)


def _written(
    equations: dict[str, tuple[int, str]],
    values: dict[str, tuple[int, str, str]],
    given_twice: dict[str, str],
    text: str,
    system: str,
) -> Pasted:
    lines = [(line, f"{left} = {right}") for left, (line, right) in equations.items()]
    heads = " ".join(line for _, line in lines)
    known = {
        *re.findall(rf"({_NAME})(?:'|\(\w+ ?\+ ?1\) =)", heads),
        *re.findall(r"\((\w+) ?\+ ?1\) =", heads),
    }
    known |= {"t", "pi", *FUNCTION_NAMES, *CAPITALIZED, *KEYWORDS}
    free = []
    for line, statement in lines:  # it grows as the loop goes
        left = statement.partition(" = ")[0]
        own = re.findall(_NAME, left) if "'" not in left else []
        for name, bracket in re.findall(rf"[\d.]+(?:[eE][-+]?\d+)?|({_NAME})(\(?)", statement):
            if not name or name in known or name in own:
                continue
            known.add(name)
            if name in values:
                lines.append((values[name][0], " = ".join(values[name][1:])))
            elif bracket and (len(name) > 2 or f"{name}(t" in statement) and name not in GREEK:
                raise ModelError(f'"{name}" is not understood, and the model depends on it', line)
            else:
                free.append(name)
    lines = [(line, re.sub(r"(?<=[\w'])\(t\)", "", statement)) for line, statement in lines]
    guesses = [guess for key, guess in given_twice.items() if key in known or key in equations]
    note = passed_over(system, text, (line for line, _ in lines))
    return leaving_out(Pasted([*lines, *map(assumed, guesses)], [note]), free)
