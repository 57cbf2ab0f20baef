"""Reading typed text as a system of equations."""

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass
from functools import lru_cache
from graphlib import CycleError, TopologicalSorter
from typing import Literal

from .arrows import Flow, ask_if_per_head, with_flows
from .assumptions import Answer, Assumption, replacing
from .declarations import noted_assumptions, read_declarations, without_declarations
from .errors import ModelError
from .expr import ONE, Expr, fold, names_in, number, rebuilt, substitute, symbol, walk
from .functions import evaluate
from .heads import DERIVATIVE, Role, Statement, read_statements
from .noise import check_linear, drift_of, is_random, noises_in, per_time
from .noise_words import read_noise, with_joined_heads
from .parser import parse_formula
from .scope import Scope
from .tokens import MAX_OPERATIONS, statements, too_many_operations
from .units import Unit, split_units

Kind = Literal["flow", "map", "delay"]
MAX_VARIABLES = 50


@dataclass(frozen=True)
class Written:
    """An equation, named term or function as the user wrote it, for typesetting and export."""

    role: Role
    name: str
    arguments: tuple[str, ...]
    body: Expr
    is_differential: bool = False  # its body is f dt + g dW


class _Expander:
    """Replaces named terms and the user's functions by their bodies."""

    def __init__(self, with_pi: bool) -> None:
        self.terms: dict[Expr, Expr] = {symbol("pi"): number(math.pi)} if with_pi else {}
        self.functions: dict[str, tuple[list[Expr], Expr]] = {}
        self.work = 0

    def define(self, item: Written, line: int) -> None:
        # Placeholders keep an argument from capturing the same name inside a named term.
        holes = [symbol(f"#{name}") for name in item.arguments]
        hidden = dict(zip(map(symbol, item.arguments), holes, strict=True))
        body = self.expand(substitute([item.body], hidden)[0] if hidden else item.body, line)
        if item.role == "function":
            self.functions[item.name] = holes, body
        else:
            self.terms[symbol(item.name)] = body

    def expand(self, root: Expr, line: int | None) -> Expr:
        def step(expr: Expr, args: list[Expr]) -> Expr:
            if expr.op == "call" and expr.name in self.functions:
                holes, body = self.functions[expr.name]
                self.work += body.size
                if self.work > 3 * MAX_OPERATIONS:
                    raise too_many_operations(line)
                result = substitute([body], dict(zip(holes, args, strict=True)))[0]
            else:
                result = self.terms.get(expr) or rebuilt(expr, args)
            if result.size > MAX_OPERATIONS:
                raise too_many_operations(line)
            return result

        return fold([root], step)[0]


@dataclass(frozen=True, eq=False)
class Equations:
    """A parsed system: its variables, rates, parameters and starts, and how the text was read."""

    kind: Kind
    variables: tuple[str, ...]
    rates: tuple[Expr, ...]  # expanded, and with the noise at 0; for a map, the next values
    noisy_rates: tuple[Expr, ...]  # the same with their noise; empty if there is none
    parameters: Mapping[str, float]
    starts: Mapping[str, Expr]
    written: tuple[Written, ...]
    definitions: tuple[Written, ...]  # the named terms and functions, each after those it needs
    warnings: tuple[str, ...]
    readings: tuple[Assumption, ...]  # how forms were read that could mean two things
    unvalued: tuple[str, ...]  # the parameters that were given no value, and are 1
    units: Mapping[str, Unit]  # typed after a value or a start
    can_be_negative: Mapping[str, bool]  # for the variables of which the text says it
    infected: tuple[str, ...] | None  # None if the text does not say
    arrows: tuple[Flow, ...]  # the flows that were typed as such
    own_rates: Mapping[str, Expr]  # the rates that were typed as equations, without the arrows
    places: Mapping[str, tuple[int, int]]  # in the text, of each parameter's number
    implied_starts: Mapping[str, str]  # such as S0, with its variable
    _scope: Scope
    _expander: _Expander

    def written_formula(self, text: str) -> Expr:
        """Parses a further formula in the names of these equations, without expanding it.

        Nothing is guessed: an unknown name is an error.
        """
        found = statements(text)
        if len(found) != 1:
            raise ModelError("one formula is expected")
        return parse_formula(found[0], self._scope.strict(text))

    def formula(self, text: str) -> Expr:
        """Parses a further formula, and expands its named terms and the user's functions."""
        self._expander.work = 0
        expr = self._expander.expand(self.written_formula(text), None)
        if is_random(expr):
            raise ModelError("noise has no value at a state, so only the equations can use it")
        return expr

    def is_constant(self, expr: Expr) -> bool:
        """Whether an expression uses no names but parameters."""
        return names_in(expr) <= self.parameters.keys()

    def constant_terms(self) -> dict[str, Expr]:
        """The named terms that depend on parameters alone, expanded, in the order written."""
        return self._terms(are_constant=True)

    def varying_terms(self) -> dict[str, Expr]:
        """The named terms that depend on the state or on time, expanded, in the order written."""
        return self._terms(are_constant=False)

    def _terms(self, are_constant: bool) -> dict[str, Expr]:
        names = [item.name for item in self.written if item.role == "value"]
        terms = [self._expander.terms[symbol(name)] for name in names]

        def is_constant(expr: Expr, args: list[bool]) -> bool:
            return expr.name in self.parameters if expr.op == "name" else all(args)

        found = zip(names, terms, fold(terms, is_constant), strict=True)
        wanted = {name: term for name, term, constant in found if constant == are_constant}
        if not is_random(*wanted.values()):
            return wanted
        return {name: term for name, term in wanted.items() if not is_random(term)}


def statements_of(text: str) -> list[Statement]:
    return read_statements([*map(with_joined_heads, statements(without_declarations(text)))])


@lru_cache(maxsize=4)
def parse_equations(text: str, reads_noise: bool = True) -> Equations:
    """The equations in a text. Without `reads_noise`, `noise` is a name, as in release 2."""
    found = statements_of(text)
    found, noise_readings = read_noise(found, text) if reads_noise else (found, [])
    found, units, unit_readings = split_units(found, text)
    scope = _scope_of(found, text)
    parameters: dict[str, float] = {}
    places: dict[str, tuple[int, int]] = {}
    written: list[tuple[Written, Statement]] = []
    for statement in found:
        own = statement.arguments if statement.role == "function" else ()
        scope.has_counts = statement.role == "value"
        left = statement.left and parse_formula([*statement.left], scope, (DERIVATIVE,))
        body = parse_formula(statement.body, scope, own)
        if left:
            body = _solved(left, body, statement)
        if statement.role == "value" and _is_number(body, scope):
            places[statement.name] = statement.body[0].start, statement.body[-1].end
            _ask_about_percent(statement, text, scope)
            parameters[statement.name] = evaluate(body, {"pi": math.pi})
            if not math.isfinite(parameters[statement.name]):
                raise statement.head.error(f"the value of {statement.name} is not a number")
        else:
            item = Written(statement.role, statement.name, own, body, statement.is_differential)
            written.append((item, statement))
    parameters |= dict.fromkeys(scope.guessed, 1.0)
    scope.has_counts = True

    expander = _Expander(with_pi=not scope.defines("pi"))
    definitions = _in_order_of_need(written)
    for item, statement in definitions:
        expander.define(item, statement.head.line)
    own_rates, arrows, starts = {}, [], {}
    for item, statement in written:
        if item.role in ("flow", "map", "start", "arrow"):
            body = expander.expand(item.body, statement.head.line)
            constants = [e.args[1] for e in walk([body]) if e.op == "lag"]
            if not names_in(*constants) <= parameters.keys():
                raise statement.head.error("a delay must be constant")
            if any(e.op == "call" for e in walk([body])):
                raise statement.head.error(
                    "new(…) and ever(…) can be drawn and fitted, but not fed back"
                )
            if item.role in ("flow", "arrow"):
                _check_noise(body, statement)
            body = per_time(body) if item.role != "start" else body
            if item.role == "arrow":
                arrows.append(_flow(statement, body))
                ask_if_per_head(arrows[-1], statement.body, scope)
            elif item.role != "start":
                own_rates[item.name] = body
            elif names_in(body) <= parameters.keys():
                starts[item.name] = body
            else:
                raise statement.head.error("a start can use only numbers and parameters")
    rates = [with_flows(own_rates.get(name), name, arrows) for name in scope.variables]
    noisy_rates = tuple(rates) if noises_in(*rates) else ()
    if noisy_rates:
        own_rates = {name: drift_of(rate) for name, rate in own_rates.items()}
        arrows = [arrow._replace(rate=drift_of(arrow.rate)) for arrow in arrows]
    if sum(rate.size for rate in rates) > MAX_OPERATIONS:
        raise too_many_operations()
    implied, used = (
        {},
        names_in(
            *(item.body for item, _ in written if item.role in ("flow", "map", "arrow")), *rates
        ),
    )
    for statement in found:
        name, variable = statement.name, statement.name.removesuffix("0").removesuffix("_")
        if (
            name.endswith("0")
            and variable in scope.variables
            and variable not in starts
            and name not in used
            and statement.role == "value"
        ):
            start = expander.expand(symbol(name), statement.head.line)
            if names_in(start) <= parameters.keys() and _is_start(statement, start, scope):
                starts[variable], implied[name] = start, variable
    rates = [*map(drift_of, rates)] if noisy_rates else rates
    delayed = any(expr.op == "lag" for expr in walk(rates))
    return Equations(
        "map" if scope.index else "delay" if delayed else "flow",
        scope.variables,
        tuple(rates),
        noisy_rates,
        parameters,
        starts,
        _with_arrows(written, scope.variables),
        tuple(item for item, _ in definitions),
        tuple(scope.warnings),
        (*noted_assumptions(text), *scope.readings(), *unit_readings, *noise_readings),
        tuple(scope.guessed),
        units,
        *read_declarations(text, scope.variables),
        tuple(arrows),
        own_rates,
        places,
        implied,
        scope,
        expander,
    )


def _check_noise(body: Expr, statement: Statement) -> None:
    try:
        check_linear(body, statement.is_differential)
    except ModelError as error:
        # dW is no noise if the text has a W of its own.
        is_taken = any(token.text == "dW" for token in statement.body)
        hint = "; W is a name of yours, so write dB or noise for the noise" * is_taken
        raise statement.head.error(error.cause + hint) from None


def _flow(statement: Statement, rate: Expr) -> Flow:
    source, target = statement.arguments
    return Flow(source or None, target or None, rate)


def _with_arrows(
    written: list[tuple[Written, Statement]], variables: tuple[str, ...]
) -> tuple[Written, ...]:
    """What is typeset and exported: the statements, with the arrows gathered into equations."""
    arrows = [_flow(statement, item.body) for item, statement in written if item.role == "arrow"]
    items = [item for item, _ in written if item.role not in ("start", "arrow")]
    if not arrows:
        return tuple(items)
    own = {item.name: per_time(item.body) for item in items if item.role == "flow"}
    rates = (
        Written("flow", name, (), with_flows(own.get(name), name, arrows)) for name in variables
    )
    return (*rates, *(item for item in items if item.role != "flow"))


def _solved(left: Expr, right: Expr, statement: Statement) -> Expr:
    """The formula for the derivative, from an equation whose left side holds it once."""
    while left.name != DERIVATIVE:
        is_first = DERIVATIVE in names_in(left.args[0])
        inner, other = left.args[0 if is_first else 1], left.args[-1 if is_first else 0]
        if left.op == "neg":
            right = -right
        elif left.op == "+":
            right = right - other
        elif left.op == "-":
            right = right + other if is_first else other - right
        elif left.op == "*" and other.op == "/" and other.args[0] is ONE:
            right = other.args[1] * right
        elif left.op == "*":
            right = right / other
        elif left.op == "/" and is_first:
            right = other * right
        else:
            raise statement.head.error("the derivative can only be multiplied, or added to")
        left = inner
    return right


def _is_start(statement: Statement, value: Expr, scope: Scope) -> bool:
    """Whether a value such as S0 is read as the start of its variable.

    R0 is the one such name that usually means something else, so it may record an assumption.
    """
    if statement.name != "R0":
        return True
    is_start = value.op in ("name", "number", "+", "-")
    if is_start and [token.text for token in statement.body] != ["0"]:
        answers = Answer("The start of R", "R(0) = R0"), Answer("Something else", "R(0) = 0")
        scope.assume(statement.head, "R0 is read as the start of R", *answers)
    return is_start


def _ask_about_percent(statement: Statement, text: str, scope: Scope) -> None:
    number_token = statement.body[-1]
    sign = re.compile(
        r" ?%(?= *(?:$|[,;#]|per\b|/|a (?:day|week|month|year)))", re.MULTILINE
    ).match(text, number_token.end)
    if sign and len(statement.body) == 1:
        written, whole = number_token.text, number_token._replace(end=sign.end())
        share = f"{float(written.replace(',', '.')) / 100:g}"
        reading = f'"%" begins a comment, so {statement.name} is {written}, and not {share}'
        scope.assume(whole, reading, replacing(whole, written), replacing(whole, share))


def _is_number(body: Expr, scope: Scope) -> bool:
    constants = set() if scope.defines("pi") else {"pi"}
    return all(e.op != "call" and (e.op != "name" or e.name in constants) for e in walk([body]))


def _with_compartments(found: list[Statement]) -> list[Statement]:
    """The statements with each arrow replaced by one for each variable that it first names."""
    equations = {s.name: s for s in reversed(found) if s.role in ("flow", "map")}
    result, placed = list[Statement](), set[str]()
    for statement in found:
        if statement.role == "arrow":
            for name in filter(None, statement.arguments):
                if name not in placed:
                    result.append(
                        equations.get(name, Statement("flow", name, (), statement.head, []))
                    )
                    placed.add(name)
        elif not (statement.name in placed and equations.get(statement.name) is statement):
            result.append(statement)
            placed |= {statement.name} if statement.role in ("flow", "map") else set()
    return result


def _scope_of(found: list[Statement], text: str) -> Scope:
    first: dict[tuple[str, bool], Statement] = {}
    arrows = [statement for statement in found if statement.role == "arrow"]
    found = _with_compartments(found)
    for statement in found:
        earlier = first.setdefault((statement.name, statement.role == "start"), statement)
        if earlier is not statement:
            raise statement.head.error(_defined_twice(earlier, statement))
        if statement.name == "t":
            raise statement.head.error("t is time, and cannot be defined")
        if not statement.name[0].isalpha():
            raise statement.head.error(f'"{statement.name}" is no name')
    dynamic = [statement for statement in found if statement.role in ("flow", "map")]
    if not dynamic:
        raise ModelError("there is no equation; write one such as x' = r x")
    if len(dynamic) > MAX_VARIABLES:
        raise dynamic[MAX_VARIABLES].head.error(f"the limit is {MAX_VARIABLES} variables")
    for statement in dynamic:
        if (statement.role, statement.arguments) != (dynamic[0].role, dynamic[0].arguments):
            raise statement.head.error("all equations must be flows, or all maps with one index")
    if arrows and dynamic[0].role == "map":
        raise arrows[0].head.error("arrows are for flows, and not for maps")
    variables = tuple(statement.name for statement in dynamic)
    timed = next((statement for statement in dynamic if statement.time != "t"), dynamic[0])
    if timed.time in variables or any(s.time not in (timed.time, "t") for s in dynamic):
        raise timed.head.error("all derivatives must be by one time, which has no equation")
    for statement in found:
        if statement.role == "start" and statement.name not in variables:
            raise statement.head.error(f"{statement.name} has a start but no equation")
    return Scope(
        variables,
        {s.name for s in found if s.role == "value"},
        {s.name: len(s.arguments) for s in found if s.role == "function"},
        index=dynamic[0].arguments[0] if dynamic[0].role == "map" else None,
        time=timed.time,
        text=text,
    )


def _defined_twice(earlier: Statement, later: Statement) -> str:
    name, roles = later.name, {earlier.role, later.role}
    hint = f"; for a start write {name}(0) = …" if "value" in roles and len(roles) > 1 else ""
    return f"{name} is already defined on line {earlier.head.line}{hint}"


def _in_order_of_need(
    written: list[tuple[Written, Statement]],
) -> list[tuple[Written, Statement]]:
    defined = {pair[0].name: pair for pair in written if pair[0].role in ("value", "function")}
    needs = {
        name: [
            e.name for e in walk([item.body]) if e.name in defined and e.name not in item.arguments
        ]
        for name, (item, _) in defined.items()
    }
    try:
        return [defined[name] for name in TopologicalSorter(needs).static_order()]
    except CycleError as error:
        loop = error.args[1][::-1]
        chain = " needs ".join(loop if len(loop) < 12 else [*loop[:10], "…"])
        raise defined[loop[0]][1].head.error(f"a circular definition: {chain}") from None
