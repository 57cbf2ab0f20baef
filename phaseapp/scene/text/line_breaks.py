"""Where a formula in LaTeX can be broken, so that it need not be set smaller."""

import re
from collections.abc import Callable, Iterator

_TOKEN = re.compile(r"\\(?:left|right)(?![A-Za-z]) *(?:\\[A-Za-z]+|\\?.)|\\[A-Za-z]+|\\.|.", re.S)
_NAMED = ("lt", "gt", "le", "ge", "approx", "iff", "Rightarrow", "Leftrightarrow", "quad", "qquad")
_SIGNS = frozenset(["+", "-", "=", "<", ">", *(f"\\{name}" for name in _NAMED)])
_OPENS = re.compile(r"\{|\\left(?![A-Za-z])|\\begin$")
_CLOSES = re.compile(r"\}|\\right(?![A-Za-z])|\\end$")
_MOST_PIECES = 40  # each is typeset to measure it


def _groups(latex: str) -> Iterator[str]:
    """The outermost items: single tokens, and whole groups in braces or brackets."""
    depth, group = 0, ""
    for token in _TOKEN.findall(latex):
        depth += bool(_OPENS.match(token)) - bool(_CLOSES.match(token))
        group += token
        if depth <= 0:
            yield group
            group = ""
    yield group


def _at_signs(latex: str) -> list[str]:
    pieces, last = [""], ""
    for group in _groups(latex):
        is_binary = group in _SIGNS and last not in ("", "{}", "^", "_", "(", *_SIGNS)
        if is_binary or (group in ("(", "/") and last == ")"):
            pieces.append("{}")
        pieces[-1] += group
        last = group.strip() or last
    return pieces


def _opened(latex: str) -> str:
    """A formula rewritten so that a line may end inside it.

    Its outermost fractions are put on one line, and its brackets become plain ones.
    """
    groups, text = [*_groups(latex)][::-1], ""
    while groups:
        group = groups.pop()
        if group == r"\frac" and len(groups) > 1 and groups[-1][:1] == groups[-2][:1] == "{":
            # A sum needs its brackets, and so does whatever stands beside the fraction.
            group = f"(({groups.pop()[1:-1]})/({groups.pop()[1:-1]}))"
            is_alone = text.strip().endswith(tuple(_SIGNS)) or not text.strip("{} ")
            group = group[1:-1] if is_alone and not "".join(groups).strip() else group
        elif group.startswith(r"\left(") and group.endswith(r"\right)"):
            group = f"({group[6:-7]})"
        text += group
    return text


def _pieces(latex: str, room: float, width_of: Callable[[str], float]) -> list[str]:
    if width_of(latex) <= room:
        return [latex]
    if 1 < len(parts := _at_signs(latex)) <= _MOST_PIECES:
        return [piece for part in parts for piece in _pieces(part, room, width_of)]
    return [latex] if (opened := _opened(latex)) == latex else _pieces(opened, room, width_of)


def broken(latex: str, room: float, width_of: Callable[[str], float]) -> list[str]:
    """A formula as lines that fit the room. What cannot be broken, such as a root, stays wider."""
    lines, width = list[str](), 0.0
    for piece in _pieces(latex, room, width_of):
        width += (size := width_of(piece))
        if lines and width <= room:
            lines[-1] += " " + piece.removeprefix("{}")
        else:
            lines, width = [*lines, piece], size
    return lines
