"""Parsing the tokens of one formula into an expression."""

import math
from functools import reduce

from .assumptions import Answer, replacing
from .expr import COMPARISONS, ONE, TIME, Expr, names_in, node, number, symbol
from .functions import ALIASES, ARITY, FUNCTION_NAMES, RECIPROCALS
from .names import stem_and_index
from .scope import Scope
from .tokens import (
    AMBIGUOUS_COMMA,
    BRACKETS,
    MAX_NESTING,
    MAX_OPERATIONS,
    Token,
    decimal_comma,
    too_many_operations,
)

_OR, _AND, _COMPARE, _SUM, _PRODUCT, _POWER = range(1, 7)
_BINDING = {
    "or": _OR,
    "and": _AND,
    **dict.fromkeys(COMPARISONS, _COMPARE),
    **dict.fromkeys("+-", _SUM),
    **dict.fromkeys("*/", _PRODUCT),
    "^": _POWER,
}
_OPERANDS = {"number", "name", "count", "frac", *BRACKETS}


def parse_formula(tokens: list[Token], scope: Scope, arguments: tuple[str, ...] = ()) -> Expr:
    """The formula as written: named terms and the user's functions are not yet expanded."""
    if len(tokens) > 4 * MAX_OPERATIONS:
        raise too_many_operations(tokens[0].line)
    parser = _Parser(scope.resolve(tokens, arguments), scope, arguments)
    try:
        expr = parser.expression(_OR)
    except RecursionError:
        raise tokens[0].error(f"the limit is {MAX_NESTING} levels of nesting") from None
    parser.expect("end")
    return expr


class _Parser:
    def __init__(self, tokens: list[Token], scope: Scope, arguments: tuple[str, ...]) -> None:
        self.tokens = [*tokens, tokens[-1]._replace(kind="end")]
        self.at = 0
        self.scope = scope
        self.arguments = arguments
        self.depth = 0
        self.bars = 0

    @property
    def next(self) -> Token:
        return self.tokens[self.at]

    def take(self, kind: str) -> bool:
        found = self.next.kind == kind
        self.at += found
        return found

    def expect(self, kind: str) -> None:
        token = self.next
        if token.kind == "," and self.tokens[self.at + 1].kind == "number":
            raise decimal_comma(token)
        if token.kind == "'":
            raise token.error("a derivative cannot stand on the right side")
        if not self.take(kind):
            raise token.error(f'"{token.text}" is not expected here')

    def nest(self, levels: int) -> None:
        self.depth += levels
        if self.depth > MAX_NESTING:
            raise self.next.error(f"the limit is {MAX_NESTING} levels of nesting")

    def expression(self, loosest: int) -> Expr:
        left = self.operand()
        previous = ""
        while True:
            token = self.next
            implied = token.kind in _OPERANDS or (token.kind == "|" and not self.bars)
            op = "*" if implied else token.kind
            binding = _BINDING.get(op, 0)
            if binding < loosest:
                return left
            if implied and token.kind == self.tokens[self.at - 1].kind == "number":
                raise token.error("two numbers stand side by side, with no operator")
            if implied and previous == "/":
                self._ask_about_division(token)
            sign = self.at
            self.at += not implied
            self.nest(op == "^")
            right = self.expression(binding + (op != "^"))
            self.nest(-(op == "^"))
            if op in COMPARISONS and previous in COMPARISONS:
                last = left.args[1] if left.op != "and" else left.args[1].args[1]
                left = node("and", left, node(op, last, right))
            elif op == "^" and left is symbol("e") and not self.is_own("e"):
                self._assume_exponential(sign)
                left = node("exp", right)
            else:
                left = node(op, left, right)
            previous = op

    def _ask_about_division(self, token: Token) -> None:
        """Records that a product after a division is outside it, as in 1/2x.

        The divisor is the token before `token`, and the product goes on from `token`.
        """
        before, last = self.tokens[self.at - 1], self.at
        reading = "a product after a division is outside it: 1/2x is read as (1/2)x"
        while self.tokens[last + 1].kind == "name":
            last += 1
        if (
            before.kind in ("name", "number")
            and token.kind == "name"
            and self.tokens[self.at - 2].kind == "/"
            and self.tokens[last + 1].kind not in ("^", *BRACKETS)
        ):
            whole, factors = (
                before._replace(end=self.tokens[last].end),
                [t.text for t in self.tokens[self.at : last + 1]],
            )
            answers = (
                replacing(whole, "*".join([before.text, *factors]), f"Only by {before.text}"),
                replacing(whole, f"({before.text} {' '.join(factors)})", "By all of it"),
            )
            self.scope.assume(token, reading, *answers)
        elif before.end <= token.start:
            self.scope.assume(
                token, reading, Answer("That is right", "*", (before.end, token.start))
            )
        else:  # inside one word, whose own reading is to be settled first
            self.scope.assume(token, reading)

    def _assume_exponential(self, sign: int) -> None:
        """Records that e^x is read as exp(x). `sign` is the index of the "^"."""
        base, first, last = self.tokens[sign - 1], self.tokens[sign + 1], self.tokens[self.at - 1]
        answers = [Answer("A parameter", "e = 1")]
        if self.next.start >= last.end or self.next.kind == "end":
            power = self.scope.text[first.start : last.end]
            power = power[1:-1] if first.kind in BRACKETS and "^" not in power else power
            written = f"{self.scope.source(base)[:-1]} exp({power})".lstrip()
            answers.insert(0, replacing(base._replace(end=last.end), written, "Write it as exp"))
        reading = '"e" is read as 2.718…, the base of the natural logarithm'
        self.scope.assume(base, reading, *answers * (len(answers) > 1))

    def _assume_number(self, token: Token) -> None:
        """Records how 5,000 or 1,500 is read, since the comma could part thousands or decimals."""
        typed = self.scope.source(token)
        small, large = f"{float(typed.replace(',', '.')):g}", typed.replace(",", "")
        taken, other = (large, small) if token.text == large else (small, large)
        reading = f"{typed} is read as {taken}; if {other} is meant, write that"
        self.scope.assume(token, reading, replacing(token, taken), replacing(token, other))

    def is_own(self, name: str) -> bool:
        return name in self.arguments or self.scope.defines(name)

    def operand(self) -> Expr:
        token = self.next
        self.at += 1
        if token.kind == "number":
            value = float(token.text.replace(",", "."))
            if AMBIGUOUS_COMMA.fullmatch(self.scope.source(token)):
                self._assume_number(token)
            if not math.isfinite(value):
                raise token.error(f"{token.text[:20]} is too large a number")
            return number(value)
        if token.kind == "name":
            return self.named(token)
        if token.kind == "count":
            return node("call", *self.call_arguments(token, 1), name=token.text)
        if token.kind == "frac":
            return node("/", self.operand(), self.operand())
        self.nest(1)
        if token.kind in BRACKETS:
            bars, self.bars = self.bars, 0
            inner = self.expression(_OR)
            self.bars = bars
            self.expect(BRACKETS[token.kind])
        elif token.kind == "|":
            self.bars += 1
            inner = node("abs", self.expression(_OR))
            self.bars -= 1
            if not self.take("|"):
                raise token.error('"|" is never closed')
        elif token.kind in ("+", "-"):
            inner = self.expression(_POWER)
            inner = node("neg", inner) if token.kind == "-" else inner
        elif token.kind == "not":
            inner = node("not", self.expression(_COMPARE))
        elif token.kind == "end":
            raise token.error(f'the formula ends after "{token.text}"')
        else:
            raise token.error(f'"{token.text}" stands where a number or a name should')
        self.nest(-1)
        return inner

    def named(self, token: Token) -> Expr:
        name = token.text
        if name in self.arguments:
            return symbol(name)
        if name in self.scope.variables:
            return self.variable(token)
        if name in self.scope.functions:
            arguments = self.call_arguments(token, self.scope.functions[name])
            return node("call", *arguments, name=name)
        if name == "pow" and not self.is_own(name):
            return node("^", *self.call_arguments(token, 2))
        if name in FUNCTION_NAMES and not self.is_own(name):
            return self.builtin(token)
        if [later.text for later in self.tokens[self.at : self.at + 3]] == ["(", "t", ")"]:
            bracket = token._replace(start=self.next.start, end=self.tokens[self.at + 2].end)
            answers = [
                replacing(bracket, "*t", "A product"),
                replacing(bracket, "", f"Only {name}"),
            ]
            stem, index = stem_and_index(name)
            if (
                stem in ("xi", "eta") and name in self.scope.guessed
            ):  # as Langevin's equation has it
                noise = f"noise_{index}" if index else "noise"
                answers.append(replacing(token._replace(end=bracket.end), noise, "White noise"))
            self.scope.assume(token, f"{name}(t) is read as the product {name}·t", *answers)
        return (
            TIME
            if name in (self.scope.index, self.scope.time) and not self.is_own(name)
            else symbol(name)
        )

    def variable(self, token: Token) -> Expr:
        """Parses a variable, which may carry a time: x, x(t), x[n] or x(t - tau)."""
        name = token.text
        subscript = self.next.kind == "_"
        ahead = self.tokens[self.at + subscript : self.at + subscript + 3]
        clock = self.scope.index or self.scope.time
        if len(ahead) < 3 or ahead[0].kind not in BRACKETS or ahead[1].text not in (clock, "t"):
            return symbol(name)
        if ahead[2].kind == BRACKETS[ahead[0].kind]:
            self.at += 3 + subscript
            return symbol(name)
        if ahead[2].kind not in ("+", "-"):
            return symbol(name)
        if self.scope.index:
            raise token.error(
                f"a map can use only {name}[{clock}]; keep other generations in further variables"
            )
        if ahead[2].kind == "+":
            raise token.error(f"{name}(t + …) lies in the future; for a product write {name}*(…)")
        self.at += 2 + subscript
        delay = self.expression(_SUM)
        self.expect(BRACKETS[ahead[0].kind])
        if names_in(delay) & {"t", *self.scope.variables}:
            raise token.error(f"a delay must be constant; for a product write {name}*(…)")
        return node("lag", symbol(name), _negated(delay))

    def builtin(self, token: Token) -> Expr:
        name = ALIASES.get(token.text, token.text)
        if name == "if":
            return self.conditional(token)
        self.nest(1)
        exponent = self.operand() if self.take("^") else None
        if name in ("min", "max"):
            arguments = self.call_arguments(token, 2, or_more=True)
            result = reduce(lambda a, b: node(name, a, b), arguments)
        else:
            if self.next.kind in ("name", "number", "frac", "|") and ARITY.get(name, 1) == 1:
                arguments = [self.expression(_POWER)]
                if self.next.kind in ("name", "number") and self.next.text not in FUNCTION_NAMES:
                    raise token.error(f"put brackets round the argument of {token.text}")
            else:
                arguments = self.call_arguments(token, ARITY.get(name, 1), nested=False)
            result = node(RECIPROCALS.get(name, name), *arguments)
        self.nest(-1)
        if name in RECIPROCALS:
            result = node("/", ONE, result)
        if exponent is not None and (exponent.op == "neg" or exponent.value < 0):
            raise token.error(f"a negative power on {token.text} is ambiguous; write it out")
        return result if exponent is None else node("^", result, exponent)

    def conditional(self, token: Token) -> Expr:
        """Parses a conditional: `if(c, a, b)`, or `if c then a else b`."""
        start = self.at
        if not any(later.kind == "then" for later in self.tokens[start : start + 2000]):
            return node("if", *self.call_arguments(token, 3))
        self.nest(1)
        condition = self.expression(_OR)
        self.expect("then")
        taken = self.expression(_OR)
        if not self.take("else"):
            raise token.error('this "if" has no "else"')
        other = self.operand() if self.next.kind == "(" else self.expression(_OR)
        self.nest(-1)
        return node("if", condition, taken, other)

    def call_arguments(
        self, function: Token, count: int, or_more: bool = False, nested: bool = True
    ) -> list[Expr]:
        opening = self.next
        if opening.kind not in BRACKETS:
            raise function.error(f"{function.text} is a function: write {function.text}(…)")
        self.at += 1
        self.nest(nested)
        bars, self.bars = self.bars, 0
        arguments = [self.expression(_OR)]
        tight_comma = None
        while self.take(","):
            before, comma, after = self.tokens[self.at - 2 : self.at + 1]
            if before.kind == after.kind == "number" and before.end + 1 == after.start:
                tight_comma = comma
            arguments.append(self.expression(_OR))
        self.bars = bars
        self.nest(-nested)
        self.expect(BRACKETS[opening.kind])
        if tight_comma and len(arguments) > count:
            raise decimal_comma(tight_comma)
        if len(arguments) < count or (len(arguments) > count and not or_more):
            wanted = f"{count} argument{'s' if count > 1 else ''}"
            raise function.error(f"{function.text} takes {wanted}, not {len(arguments)}")
        return arguments


def _negated(expr: Expr) -> Expr:
    """The negative of an expression that begins with a minus, without a double sign."""
    spine = []
    while expr.op in ("+", "-", "*", "/"):
        spine.append(expr)
        expr = expr.args[0]
    result = -expr
    for outer in reversed(spine):
        result = node({"+": "-", "-": "+"}.get(outer.op, outer.op), result, outer.args[1])
    return result
