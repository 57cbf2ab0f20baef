"""Formulas of XPPAUT and MATLAB: no implied products, and every operator groups from the left."""

import math
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass

from ..errors import ModelError
from ..expr import Expr, node, number, symbol
from ..tokens import MAX_NESTING, MAX_OPERATIONS, too_many_operations

_TOKEN = re.compile(
    r"(?P<number>(?:\d+(?:\.(?![*/^]))?\d*|\.\d+)(?:[eE][-+]?\d+)?)|(?P<name>[^\W\d]\w*)"
    r"|\*\*|\.[*/^]|[<>=!~]=|&&|\|\||\S",
    re.ASCII,
)
_BINARY = re.compile(r"[\w)](?<![\d.][eE])\s*\.?[-+*/^]")  # but not the sign in 1e-3
_SAME_AS = {
    **{"**": "^", ".^": "^", ".*": "*", "./": "/", "~=": "!=", "~": "not"},
    **{"&": "and", "&&": "and", "|": "or", "||": "or"},
}


@dataclass(frozen=True)
class Dialect:
    """How tightly each operator binds in another program's formulas."""

    binding: Mapping[str, int]
    prefix: int  # how tightly a sign or `not` binds


def check_operations(formulas: Iterable[str]) -> None:
    """Refuses formulas that surely hold too many operations, which would take seconds to parse."""
    if sum(len(_BINARY.findall(text)) for text in formulas) > MAX_OPERATIONS:
        raise too_many_operations()


def parse_foreign(text: str, dialect: Dialect) -> Expr:
    """Parses a formula of another program into an expression.

    Every function is left as a `call`, and every name as it was spelled.
    """
    check_operations([text])
    parser = _Parser(text, dialect)
    try:
        expr = parser.expression(0)
    except RecursionError:
        raise ModelError(f"the limit is {MAX_NESTING} levels of nesting") from None
    parser.expect("")
    return expr


class _Parser:
    def __init__(self, text: str, dialect: Dialect) -> None:
        self.tokens = [(m.lastgroup, _SAME_AS.get(m[0], m[0])) for m in _TOKEN.finditer(text)]
        if len(self.tokens) > 4 * MAX_OPERATIONS:
            raise too_many_operations()
        self.tokens.append((None, ""))
        self.dialect, self.at = dialect, 0

    def take(self, text: str) -> bool:
        found = self.tokens[self.at][1].lower() == text
        self.at += found
        return found

    def expect(self, text: str) -> None:
        seen = self.tokens[self.at][1]
        if self.take(text):
            return
        if seen:
            raise ModelError(f'"{seen}" is not expected here')
        raise ModelError('"(" is never closed' if text == ")" else f'"{text}" is missing')

    def expression(self, loosest: int) -> Expr:
        left = self.operand(loosest)
        while self.dialect.binding.get(op := self.tokens[self.at][1], -1) >= loosest:
            self.at += 1
            left = node(op, left, self.expression(self.dialect.binding[op] + 1))
        return left

    def operand(self, loosest: int) -> Expr:
        kind, text = self.tokens[self.at]
        self.at += bool(text)
        if text.lower() in ("-", "+", "not"):
            inner = self.expression(max(loosest, self.dialect.prefix + 1))
            return inner if text == "+" else node("neg" if text == "-" else "not", inner)
        if kind == "number":
            if not math.isfinite(float(text)):
                raise ModelError(f"{text[:20]} is too large a number")
            return number(float(text))
        if text == "(":
            return self.closed()
        if kind != "name":
            found = f'"{text}" stands' if text else "the formula ends"
            raise ModelError(f"{found} where a number or a name should come")
        if not self.take("("):
            return symbol(text)
        if text.lower() == "if":
            return node("if", self.closed(), self.branch("then"), self.branch("else"))
        arguments = [self.expression(0)]
        while self.take(","):
            arguments.append(self.expression(0))
        self.expect(")")
        return node("call", *arguments, name=text)

    def closed(self) -> Expr:
        inner = self.expression(0)
        self.expect(")")
        return inner

    def branch(self, word: str) -> Expr:
        self.expect(word)
        self.expect("(")
        return self.closed()
