"""The names and formulas of an XPPAUT file, in our terms."""

import math
import re
from collections.abc import Sequence

from ..errors import ModelError, unknown
from ..expr import COMPARISONS, TIME, ZERO, Expr, fold, names_in, node, number, rebuilt, symbol
from ..functions import evaluate
from ..spellings import Spellings
from .formulas import Dialect, check_operations, parse_foreign
from .translation import at_line, builtin_call
from .xpp_lines import unsupported
from .xpp_statements import Declarations, Item

_XPP = Dialect(
    {"+": 1, "-": 1, "or": 1, "*": 2, "/": 2, "and": 2, "^": 3, **dict.fromkeys(COMPARISONS, 3)}, 2
)
_FUNCTIONS = {"ln": "log", "flr": "floor"}
_LEADING_NUMBER = re.compile(r"-?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?")
_ZERO_DIVISOR = number(2.23e-15)


def leading_number(text: str) -> float:
    """The number at the front of a text, or 0. It is all that XPPAUT reads of a value."""
    match = _LEADING_NUMBER.match(text)
    return float(match[0]) if match else 0.0


class Formulas:
    """Translates the names, values and formulas that one XPPAUT file declares."""

    def __init__(self, found: Declarations, clock: Expr, guards_divisors: bool) -> None:
        check_operations(item.text for item in found.of("flow", "map", "fixed", "function"))
        self.notes, self.clock, self.guards_divisors = found.notes, clock, guards_divisors
        self.spellings = Spellings()
        self.declared: dict[str, Item] = {}
        self.values: dict[str, float] = {}
        for item in found.of("flow", "map", "parameter", "fixed", "function", "wiener"):
            key = item.name.lower()
            if not re.fullmatch(r"[a-z_]\w*", key, re.ASCII) or key in ("t", "pi"):
                raise ModelError(f'"{item.name[:40]}" cannot be a name', item.line)
            if key in self.declared:
                place = f"is already defined on line {self.declared[key].line}"
                raise ModelError(f"{item.name} {place}; letter case does not count", item.line)
            self.declared[key] = item
            self.spellings.add(key, item.name)
        for item in found.of("parameter"):
            self.values[self.name(item)] = self.value(item)

    def role(self, name: str) -> str:
        return self.declared[name.lower()].role if name.lower() in self.declared else ""

    def name(self, item: Item) -> str:
        return self.spellings[item.name.lower()]

    def argument(self, name: str) -> str:
        return "t" if name.lower() == "t" else self.spellings.add(name.lower(), name)

    def variable(self, item: Item) -> str:
        if self.role(item.name) not in ("flow", "map"):
            known = [
                other.name for other in self.declared.values() if other.role in ("flow", "map")
            ]
            raise ModelError(unknown("variable", item.name, known).cause, item.line)
        return self.name(item)

    def value(self, item: Item) -> float:
        """The value of an item: a number, or what a formula of the earlier parameters comes to."""
        theirs = value = leading_number(item.text.removeprefix("+"))
        if not _LEADING_NUMBER.fullmatch(item.text):
            try:
                value = self.constant(self.formula(item.line, item.text))
            except ModelError:
                if not _LEADING_NUMBER.match(item.text):
                    raise
        if not abs(value) < 1e300:
            raise ModelError(f"the value of {item.name} is not a number", item.line)
        self.compare(item, value, theirs)
        return value

    def compare(self, item: Item, ours: float, theirs: float) -> None:
        """Records an assumption if we read a value otherwise than XPPAUT would."""
        if ours != theirs:
            reading = f"{item.name} is read as {item.text.strip()[:40]}"
            self.notes.assume(item.line, f"{reading}; XPPAUT would take {theirs:g}")

    def constant(self, expr: Expr) -> float:
        known = self.values | {"pi": math.pi}
        try:
            return evaluate(expr, known) if names_in(expr) <= known.keys() else math.nan
        except KeyError:  # it calls one of the user's functions
            return math.nan

    def formula(self, line: int, text: str, arguments: Sequence[str] = ()) -> Expr:
        own = {name.lower(): self.argument(name) for name in arguments}

        def ours(expr: Expr, args: list[Expr]) -> Expr:
            key = expr.name.lower()
            if expr.op == "call":
                return self._call(expr.name, args)
            if expr.op == "/" and self.guards_divisors and args[1].value == 0:
                args[1] = node("if", node("==", args[1], ZERO), _ZERO_DIVISOR, args[1])
            if expr.op != "name":
                return rebuilt(expr, args)
            if key in own or key in self.declared:
                return symbol(own.get(key) or self.spellings[key])
            if key not in ("t", "pi"):
                raise unknown("name", expr.name, (item.name for item in self.declared.values()))
            return self.clock if key == "t" else symbol("pi")

        with at_line(line):
            return fold([parse_foreign("".join(text.split()), _XPP)], ours)[0]

    def _call(self, written: str, args: list[Expr]) -> Expr:
        key = written.lower()
        if self.role(key) == "function":
            return node("call", *args, name=self.spellings[key])
        if key in self.declared:
            raise ModelError(f'{written} is no function; a product needs a "*"')
        if key == "delay":
            flows = [self.name(item) for item in self.declared.values() if item.role == "flow"]
            if len(args) != 2 or args[0].op != "name" or args[0].name not in flows:
                raise ModelError(
                    "a delay should look like delay(x,tau), with x a variable of a flow"
                )
            if names_in(args[1]) & {TIME.name, *flows}:
                raise unsupported("delay", "of a length that varies")
            return node("lag", *args)
        call = builtin_call(written, _FUNCTIONS.get(key, key), args)
        if key == "mod" and not self.constant(args[1]) > 0:
            # With a negative divisor theirs is C's remainder, plus the divisor if that is negative.
            rest = node("sign", args[0]) * node("mod", *(node("abs", arg) for arg in args))
            return rest + node("<", rest, ZERO) * args[1]
        return call
