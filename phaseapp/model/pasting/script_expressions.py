"""The expressions of a script, as a tree that is the same for all four languages."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from ..expr import COMPARISONS
from .script_tokens import Language, Token

(
    _ANY_OPERATOR, _OR, _AND, _EACH_OR, _EACH_AND, _NOT, _COMPARE, _BIT_OR, _BIT_AND, _RANGE,
    _SUM, _PRODUCT, _PERCENT, _R_RANGE, _SIGN, _POWER,
) = range(1, 17)  # fmt: skip
_COMMON = {
    **dict.fromkeys(COMPARISONS, _COMPARE),
    **{"+": _SUM, "-": _SUM, "*": _PRODUCT, "/": _PRODUCT, "^": _POWER, "**": _POWER},
}
_DOTTED = {".+": _SUM, ".-": _SUM, ".*": _PRODUCT, "./": _PRODUCT, ".^": _POWER}
# How tightly each operator binds. That one is parsed does not give it a meaning: see script_forms.
_BINDING: dict[Language, dict[str, int]] = {
    "Python": _COMMON | {"or": _OR, "and": _AND, "|": _BIT_OR, "&": _BIT_AND, "^": _BIT_OR}
    | dict.fromkeys(["%", "//", "@"], _PRODUCT),
    "R": _COMMON | {"||": _OR, "|": _OR, "&&": _AND, "&": _AND, ":": _R_RANGE},
    "MATLAB": _COMMON | _DOTTED
    | {"||": _OR, "&&": _AND, "|": _EACH_OR, "&": _EACH_AND, ":": _RANGE},
    "Julia": _COMMON | _DOTTED
    | {"||": _OR, "&&": _AND, "|": _SUM, "&": _PRODUCT, "%": _PRODUCT, ":": _RANGE},
}  # fmt: skip
_CLOSING = {"(": ")", "[": "]", "{": "}"}


class Node(NamedTuple):
    """One node of a script's syntax tree.

    It is an operator with its operands, or one of these, whose parts are in `args`:

    number, name, string; call and index (of what, then the arguments); field (of what; its name is
    the text); named (an argument or item, under the text); list; rows (of a matrix); transpose;
    slice; function (its body, then its parameters; in MATLAB the text is the result's name); block
    (the text is its last line); assign (the text is its sign); return; if; loop (its variables,
    its body; the text is its keyword); global (its names); import (a named string for each name);
    unknown (the names that it may assign, then every name in it as a string).
    """

    op: str
    line: int
    args: tuple["Node", ...] = ()
    text: str = ""


def nodes_of(tree: Node) -> Iterator[Node]:
    pending = [tree]
    while pending:
        yield (found := pending.pop())
        pending += reversed(found.args)


class UnreadableError(Exception):
    """Raised where a statement cannot be parsed, which then becomes an `unknown` node."""

    pass


class ExpressionParser:
    def __init__(self, tokens: list[Token], language: Language) -> None:
        self.tokens, self.language, self.at = tokens, language, 0
        self.within = ""  # the innermost open bracket
        self._took_comma = False  # in the brackets that were closed last

    @property
    def next(self) -> Token:
        if self.within == "(" or (self.within and self.language in ("R", "Python")):
            self.skip_newlines()
        return self.tokens[self.at]

    def skip_newlines(self) -> None:
        while self.tokens[self.at].kind == "newline":
            self.at += 1

    def advance(self) -> Token:
        token = self.next
        self.at += token.kind != "end"
        return token

    def take(self, *texts: str) -> bool:
        found = self.next.text in texts and self.next.kind != "string"
        self.at += found
        return found

    def expect(self, text: str) -> None:
        if not self.take(text):
            raise UnreadableError

    def construct(self, token: Token) -> Node | None:
        """Parses what begins with this token and holds statements, such as a function in R.

        It returns None if nothing of that kind begins here.
        """
        raise NotImplementedError

    def _begins_an_item(self) -> bool:
        """Whether the next token begins a new item of a matrix.

        In the brackets of MATLAB and Julia, `[a -b]` has two items and `[a - b]` has one.
        """
        if self.within != "[" or self.language in ("R", "Python") or not self.next.is_spaced:
            return False
        return self.next.kind in ("(", "[") or (
            self.next.kind in ("+", "-") and not self.tokens[self.at + 1].is_spaced
        )

    def expression(self, loosest: int = 0) -> Node:
        left = self._unary()
        compared: Node | None = None  # the right side of a comparison just before
        while not self._begins_an_item():
            op, line = self.next.text if self.next.kind != "string" else "", self.next.line
            is_percent = self.language == "R" and op.startswith(("%", "|>"))
            binding = _PERCENT if is_percent else _BINDING[self.language].get(op, -1)
            if binding <= loosest or (op == ":" and self._is_else()):
                break
            self.at += 1
            self.skip_newlines()
            if binding == _POWER and self.language == "MATLAB":
                right = self._matlab_exponent()
            else:
                right = self.expression(binding - (binding == _POWER))
            if compared and binding == _COMPARE and self.language != "MATLAB":
                if self.language == "R":
                    raise UnreadableError
                both = "and" if self.language == "Python" else "&&"  # a < b < c
                left = Node(both, line, (left, Node(op, line, (compared, right))))
            else:
                left = Node(op, line, (left, right))
            compared = right if binding == _COMPARE else None
        return left if loosest else self._conditional(left)

    def _matlab_exponent(self) -> Node:
        """Parses an exponent in MATLAB, whose sign stops at a further power: a^-b^c is (a^-b)^c."""
        token = self.next
        if self.take("-"):
            return Node("neg", token.line, (self._matlab_exponent(),))
        self.take("+")
        exponent = self._postfix(self._atom())
        if exponent.op == "transpose":  # a.^b' is (a.^b)'
            raise UnreadableError
        return exponent

    def _is_else(self) -> bool:
        return self.language == "Julia" and self.next.is_spaced

    def _conditional(self, first: Node) -> Node:
        if self.language == "Python" and self.take("if"):
            condition = self.expression(_ANY_OPERATOR)
            self.expect("else")
            return Node("if", first.line, (condition, first, self.expression()))
        if self.language == "Julia" and self.take("?"):
            taken = self.expression()
            self.expect(":")
            return Node("if", first.line, (first, taken, self.expression()))
        if self.language == "Julia" and self.take("->"):
            parameters = first.args if first.op == "list" else (first,)
            return Node("function", first.line, (self.expression(), *parameters))
        return first

    def _unary(self) -> Node:
        token = self.next
        if self.take("-", "+"):
            inner = self.expression(_SIGN)
            return Node("neg", token.line, (inner,)) if token.kind == "-" else inner
        if self._takes_not():
            reach = _NOT if self.language in ("R", "Python") else _SIGN
            return Node("not", token.line, (self.expression(reach),))
        if self.take("*", "**"):
            return Node("spread", token.line, (self._unary(),))
        result = self._postfix(self._atom())
        is_joined = self.next.kind in ("name", "(") and not self.next.is_spaced
        if self.language == "Julia" and token.kind == "number" and is_joined:
            if re.fullmatch(r"f\d*" if token.text != "0" else r"[fxob]\w*", self.next.text):
                raise UnreadableError  # 1f0 and 0x1F are numbers
            return Node("*", token.line, (result, self.expression(_SIGN)))
        return result

    def _takes_not(self) -> bool:
        if self.language == "MATLAB" and self.next.kind == "~":  # or else it is an unused name
            return self.tokens[self.at + 1].kind not in (",", ")", "]") and self.take("~")
        return self.take("not" if self.language == "Python" else "!")

    def _atom(self) -> Node:
        token = self.advance()
        if made := self.construct(token):
            return made
        if token.kind in ("number", "name"):
            return Node(token.kind, token.line, text=token.text)
        if token.kind == "string":
            return Node("string", token.line, text=token.text.strip("'\""))
        if token.kind == ":" and self.language == "Julia" and self.next.kind == "name":
            return Node("string", token.line, text=self.advance().text)
        if token.kind in ("~", ":"):
            return Node("name", token.line, text=token.text)
        if token.kind not in _CLOSING:
            raise UnreadableError
        rows = self.rows(token.kind)
        items = [item for row in rows for item in row]
        is_plain = len(items) == len(rows[0]) == 1 and items[0].op != "named"
        if token.kind == "(" and is_plain and self.tokens[self.at - 2].kind != ",":
            return items[0]
        has_commas = self.language == "Julia" and self._took_comma
        if token.kind == "[" and self.language in ("MATLAB", "Julia") and not has_commas:
            filled = (Node("list", token.line, tuple(row)) for row in rows if row)
            return Node("rows", token.line, tuple(filled))
        return Node("list", token.line, tuple(items), "by name" if not rows[0] else "")

    def rows(self, opening: str, is_call: bool = False) -> list[list[Node]]:
        """Parses the items up to the closing bracket, in rows. Only a matrix has more than one."""
        outer, self.within = self.within, "(" if is_call else opening
        rows: list[list[Node]] = [[]]
        has_comma = False
        try:
            while not self.take(_CLOSING[opening]):
                if self.take(";", "\n"):
                    rows.append([])
                elif self.take(","):
                    has_comma = True
                    if self.language != "MATLAB":
                        self.skip_newlines()
                else:
                    rows[-1].append(self._item(opening))
                    is_parted = self.next.text in (",", ";", "\n", _CLOSING[opening])
                    if not is_parted and (self.within != "[" or self.language in ("R", "Python")):
                        raise UnreadableError
        finally:
            self.within, self._took_comma = outer, has_comma
        return rows

    def _item(self, opening: str) -> Node:
        if self.language == "Python" and opening == "[" and self._is_slice():
            line = self.next.line
            parts = []
            while self.next.kind not in (",", "]"):
                parts += [] if self.take(":") else [self.expression()]
            return Node("slice", line, tuple(parts)) if parts else Node("name", line, text=":")
        item = self.expression()
        if self.language in ("Python", "Julia") and self.take("for"):
            return self._comprehension(item)
        if self.language == "R" and self.take("<-"):
            return Node("assign", item.line, (item, self.expression()), "<-")
        is_key = item.op in ("name", "string")
        if is_key and (self.take("=", "=>") or (opening == "{" and self.take(":"))):
            return Node("named", item.line, (self.expression(),), item.text)
        return item

    def _ahead(self) -> Iterator[tuple[int, Token]]:
        """The tokens up to the closing bracket, each with its place, but none in inner brackets."""
        depth = 0
        for at in range(self.at, len(self.tokens)):
            token = self.tokens[at]
            if depth == 0:
                yield at, token
            depth += (token.kind in _CLOSING) - (token.kind in _CLOSING.values())
            if depth < 0:
                return

    def _is_slice(self) -> bool:
        marks = (token.text for _, token in self._ahead() if token.text in (":", ",", "lambda"))
        return next(marks, "") == ":"

    def _comprehension(self, item: Node) -> Node:
        *_, (end, _) = self._ahead()
        names, is_target = [], True
        for token in self.tokens[self.at : end]:
            if token.text in ("for", "in", "=", "∈"):
                is_target = token.text == "for"
            elif is_target and token.kind == "name":
                names.append(Node("name", token.line, text=token.text))
        self.at = end
        return Node("loop", item.line, (Node("list", item.line, tuple(names)), item), "each")

    def _postfix(self, left: Node) -> Node:
        while left.op != "number" and not self._begins_an_item():
            token = self.next
            if token.kind in ("(", "["):
                self.at += 1
                items = [item for row in self.rows(token.kind, is_call=True) for item in row]
                if token.kind == "[" and self.language == "R" and [i.op for i in items] == ["list"]:
                    items = list(items[0].args)  # x[["a"]]
                left = Node("call" if token.kind == "(" else "index", left.line, (left, *items))
            elif self.take(".", "$", "::"):
                if self.next.kind == "name":  # or else it is Julia's exp.(x)
                    left = Node("field", left.line, (left,), self.advance().text)
            elif self.take("'"):
                left = Node("transpose", token.line, (left,))
            else:
                break
        return left
