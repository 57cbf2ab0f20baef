"""What a statement defines, read from the left of its "=" sign."""

import re
from collections import Counter
from dataclasses import dataclass
from typing import Literal, NamedTuple

from .arrows import arrow_ends
from .tokens import Token

Role = Literal["flow", "map", "start", "function", "value", "arrow"]
DERIVATIVE = "#derivative"  # in a left side that must be solved for it

# These match what `shape_of` gives.
_NAME = r"@(?P<name>\w+) "
_OF_TIME = r"(?:[(\[] @(?:t|tau) [)\]] )?"
_DX = r"(?:@d @|@d)(?P<name>\w+) "
_DT = r"(?:@d @|@d)(?P<time>\w+) "
_D_DT = r"(?:frac \{ @d \} \{ @dt \} |@d / (?:@dt |@d @t ))"
_TWO = r"\^ (?:2 |\{ 2 \} )"
_DOTTED = rf"(\{{ )?{_NAME}(?(1)\}} )(?:_ (?:\{{ (?P<index>\d+) \}} |(?P<digit>\d+) ))?"
_DERIVATIVES = [
    (order, re.compile(rf"(?<!\S){form}"))
    for order, form in (
        (2, rf"{_NAME}' ' {_OF_TIME}"),
        (2, rf"ddot {_DOTTED}{_OF_TIME}"),
        (2, rf"@d {_TWO}{_NAME}{_OF_TIME}/ {_DT}{_TWO}"),
        (2, rf"frac \{{ @d {_TWO}{_NAME}{_OF_TIME}\}} \{{ {_DT}{_TWO}\}} "),
        (2, r"@d2(?P<name>\w+) / @d(?P<time>\w+)2 "),
        (1, rf"{_NAME}(?:' |\^ ' |\^ \{{ ' \}} ){_OF_TIME}"),
        (1, rf"{_NAME}\( @t \) ' "),
        (
            1,
            rf"{_D_DT}(\( )?{_NAME}{_OF_TIME}(?(1)\) )",
        ),
        (1, rf"frac \{{ {_DX}{_OF_TIME}\}} \{{ {_DT}\}} "),
        (1, rf"{_DX}{_OF_TIME}/ {_DT}"),
        (1, rf"dot {_DOTTED}{_OF_TIME}"),
    )
]
_FORMS: list[tuple[Role, str]] = [
    ("map", r"@(\w+) (?:\[|\(|_ {) @\w+ \+ 1 [\])}] "),
    ("start", r"@(\w+) [(\[] 0\.?0* [)\]] "),
    ("function", r"@(\w+) \( @\w+ (?:, @\w+ )*\) "),
    ("value", r"@(\w+) "),
]
_LONGEST_HEAD = 400  # tokens


@dataclass(frozen=True)
class Statement:
    """One statement of the equations: what it defines, and the tokens of its formula."""

    role: Role
    name: str
    arguments: tuple[str, ...]  # of a function; for a map, its index; for an arrow, its ends
    head: Token  # spans the whole left side
    body: list[Token]
    left: tuple[Token, ...] = ()  # if the derivative does not stand alone there
    time: str = "t"
    is_differential: bool = False  # it was written dx = f dt + g dW


class _Derivative(NamedTuple):
    name: str
    order: int
    time: str
    first: int  # its tokens
    stop: int


def shape_of(tokens: list[Token]) -> str:
    """The tokens as a text to match, with a space after each. A name is `@name`."""
    return "".join(f"@{t.text} " if t.kind == "name" else f"{t.text} " for t in tokens)


def _derivatives(tokens: list[Token]) -> list[_Derivative]:
    shape, found = shape_of(tokens), list[_Derivative]()
    for order, form in _DERIVATIVES:
        for match in form.finditer(shape):
            first, stop = (shape.count(" ", 0, end) for end in match.span())
            if not any(other.first < stop and first < other.stop for other in found):
                parts = match.groupdict()
                name = parts["name"] + (parts.get("index") or parts.get("digit") or "")
                time = parts.get("time") or ("tau" if "@tau " in match[0][1:] else "t")
                found.append(_Derivative(name, order, time, first, stop))
    return sorted(found, key=lambda item: item.first)


def _replaced(tokens: list[Token], names: dict[_Derivative, str]) -> list[Token]:
    tokens = list(tokens)
    for item in sorted(names, key=lambda item: -item.first):
        name, first = names[item], tokens[item.first]
        token = Token("name", name, first.line, first.start, tokens[item.stop - 1].end, (name,))
        tokens[item.first : item.stop] = [token]
    return tokens


def _sides(tokens: list[Token]) -> tuple[list[Token], list[Token]]:
    signs = [i for i, token in enumerate(tokens) if token.kind == "="]
    if not signs:
        whole = tokens[0]._replace(end=tokens[-1].end)
        raise whole.error('an equation needs an "=" sign, as in x\' = r x')
    left, body = tokens[: signs[0]], tokens[signs[0] + 1 :]
    if len(signs) > 1:
        raise tokens[signs[1]].error('a second "="; put each equation on a line of its own')
    if not left or not body:
        raise tokens[signs[0]].error(f'nothing stands {"after" if left else "before"} the "="')
    if len(left) > _LONGEST_HEAD:
        raise left[0].error("the left side is too long")
    return left, body


def _with_factors_apart(left: list[Token], uses: Counter[str]) -> list[Token]:
    """The tokens of a left side, with a factor split off the name of the derivative.

    εv' and mx'' are products, if that name stands nowhere else and its last part does.
    """
    result = []
    for k, token in enumerate(left):
        pieces, is_second = token.pieces, [t.kind for t in left[k + 1 : k + 3]] == ["'", "'"]
        if len(pieces) == 1 and is_second and len(token.text) == 2:
            pieces = tuple(token.text)
        is_derivative = k + 1 < len(left) and left[k + 1].kind in ("'", "/")
        is_used = len(pieces) > 1 and any(
            pieces[-1].removeprefix("d") in n for n in uses if n != token.text
        )
        if is_derivative and is_used and uses[token.text] == 1:
            result += [token._replace(text=piece, pieces=(piece,)) for piece in pieces]
        else:
            result.append(token)
    return result


def read_statements(found: list[list[Token]]) -> list[Statement]:
    """What each statement defines, read from its tokens.

    A second-order equation becomes two, with a new variable for the first derivative.
    """
    uses = Counter(token.text for tokens in found for token in tokens if token.kind == "name")
    is_arrow = [any(token.kind == "->" for token in tokens) for tokens in found]
    equations = (tokens for tokens, arrow in zip(found, is_arrow, strict=True) if not arrow)
    sides = [(_with_factors_apart(left, uses), body) for left, body in map(_sides, equations)]
    speeds: dict[str, str] = {}
    for item in (d for left, _ in sides for d in _derivatives(left) if d.order == 2):
        speed = "v" if not speeds and not any("v" in name for name in uses) else f"v_{item.name}"
        speeds.setdefault(item.name, speed + "_" * (speed in uses))
    read = (_read(left, body, speeds) for left, body in sides)
    return [
        statement
        for tokens, arrow in zip(found, is_arrow, strict=True)
        for statement in ([_arrow(tokens)] if arrow else next(read))
    ]


def _arrow(tokens: list[Token]) -> Statement:
    head, ends, body = arrow_ends(tokens)
    return Statement("arrow", ends[0] or ends[1], ends, head, body)


def _with_speeds_apart(tokens: list[Token], speeds: dict[str, str]) -> list[Token]:
    """The tokens with cx' split into c times x', where x has a second-order equation."""
    result = []
    for token, after in zip(tokens, [*tokens[1:], None], strict=True):
        name = next((x for x in speeds if token.text[1:] == x or token.pieces[1:] == (x,)), "")
        is_product = name and after and after.kind == "'" and token.text not in speeds
        pieces = (token.text.removesuffix(name), name) if is_product else ()
        result += [token._replace(text=piece, pieces=(piece,)) for piece in pieces] or [token]
    return result


def _read(left: list[Token], body: list[Token], speeds: dict[str, str]) -> list[Statement]:
    head = left[0]._replace(end=left[-1].end)

    def with_speeds(tokens: list[Token]) -> list[Token]:
        tokens = _with_speeds_apart(tokens, speeds) if speeds else tokens
        items = _derivatives(tokens[:_LONGEST_HEAD]) if speeds else []
        return _replaced(
            tokens, {d: speeds[d.name] for d in items if d.order == 1 and d.name in speeds}
        )

    left, body = with_speeds(left), with_speeds(body)
    if items := _derivatives(left):
        item = items[0]
        if len(items) > 1:
            raise head.error("the left side can hold only one derivative, besides lower ones")
        left = _replaced(left, {item: DERIVATIVE})
        if [token.text for token in left[1:]] in (["(", "0", ")"], ["[", "0", "]"]):
            raise head.error(f"{item.name} has a first-order equation, so its slope needs no start")
        if any(token.kind == "'" for token in left):
            raise head.error("a derivative above the second needs further variables: x' = u, …")
        rest = tuple(left) if len(left) > 1 else ()
        if item.order == 1:
            return [Statement("flow", item.name, (), head, body, rest, item.time)]
        speed = head._replace(kind="name", text=speeds[item.name], pieces=(speeds[item.name],))
        return [
            Statement("flow", item.name, (), head, [speed], time=item.time),
            Statement("flow", speed.text, (), head, body, rest, item.time),
        ]
    shape = shape_of(left)
    for role, form in _FORMS:
        if match := re.fullmatch(form, shape):
            arguments = tuple(token.text for token in left[1:] if token.kind == "name")
            if len(set(arguments)) < len(arguments):
                raise head.error(f"{match[1]} has two arguments of one name")
            return [Statement(role, match[1], arguments, head, body)]
    if re.fullmatch(r"@\w+ \( [\d.]+ \) ", shape):
        raise head.error("a start is given at time 0, as in x(0) = 1")
    raise head.error("the left side should look like x', dx/dt, x[n+1], x(0), f(u) or a name")
