"""Finds the solves of a script, and reads the rate function of the first."""

from typing import NamedTuple

from ..errors import ModelError
from ..expr import ONE, TIME, ZERO, Expr, number, walk
from .script_expressions import Node, nodes_of
from .script_meanings import sequence
from .script_reader import ScriptReader
from .script_solvers import (
    GRIND,
    JULIA_OPTIONS,
    Solve,
    changes_the_runs,
    check_kind,
    check_matlab_options,
    solve_of,
    solver_named,
)  # fmt: skip
from .script_tokens import Language
from .script_values import (
    Function,
    Scope,
    Store,
    Unknown,
    Value,
    Vector,
    holds_solution,
    unknown_in,
)

_GRIND_SPAN = number(100)


class Rates(NamedTuple):
    """The model that was found in a script: its variables, with their rates and starts."""

    variables: list[Expr]
    rates: list[Expr]
    starts: list[Value | None]
    lines: range = range(0)  # of the rate function
    times: tuple[Expr, Expr] | None = None
    is_map: bool = False


class SolveFinder(ScriptReader):
    """A script reader that takes the model as it is when the script first solves it."""

    def __init__(self, language: Language) -> None:
        super().__init__(language)
        self.found: Rates | None = None
        self.described: dict[str, Value] = {}  # the arguments of a call that is given a function
        self.problems: dict[Vector, Solve] = {}  # Julia's, which are solved by a later call
        self._first: Solve | None = None
        self._later: dict[int, str] = {}  # the line of each other solve, and its function's name

    def by_their_names(self, rates: list[Expr], line: int) -> Rates:
        raise NotImplementedError

    def unread(self, tree: Node) -> bool:
        words = [part.text for part in tree.args if part.op == "string"]
        for word in words if tree.text not in ("def", "function", "using", "import") else ():
            check_kind(word, self.language, tree.line)
            is_solve = solver_named(word, self.language) or (self.problems and word == "solve")
            if is_solve and not self.is_skipped:
                self._unread_solve(f'this call of "{word}" is not understood', tree.line)
        if "odeset" in words:
            raise ModelError('this call of "odeset" is not understood', tree.line)
        return bool(self.found)

    def _unread_solve(self, cause: str, line: int) -> None:
        if not self._first:
            raise ModelError(cause, line)
        self._later.setdefault(line, "")

    def assign(self, target: Node, value: Value, scope: Scope, line: int) -> Value:
        if self.language == "MATLAB" and target.op == "field" and target.text in ("Events", "Mass"):
            raise changes_the_runs(target.text, line)
        return super().assign(target, value, scope, line)

    def foreign_call(self, tree: Node, name: str, arguments: Vector, scope: Scope) -> Value:
        line, result = (
            tree.line,
            Unknown(tree.line, f'the result of "{name}" is not worked out', is_solution=True),
        )
        if any(isinstance(value, Function) for value in arguments.named.values()):
            self.described = self.described or arguments.named
        if self.is_strict or self.is_skipped:
            return super().foreign_call(tree, name, arguments, scope)
        check_kind(name, self.language, line)
        if (self.language, name) == ("MATLAB", "odeset"):
            self._check_options(arguments, line)
        elif (self.language, name) == ("R", "run") and (
            "model" in scope or "odes" in arguments.names
        ):
            self.solved(self._grind(solve_of(name, GRIND, arguments, line), scope), scope)
            return result
        elif (self.language, name) == ("Julia", "solve"):
            self._julia_solve(arguments, scope, line)
            return result
        elif solver := solver_named(name, self.language):
            solve = solve_of(name, solver, arguments, line)
            if self.language == "Julia":
                self.problems[problem := Vector(label=name)] = solve
                return problem
            self.solved(solve, scope)
            return result
        return super().foreign_call(tree, name, arguments, scope)

    def _check_options(self, arguments: Vector, line: int) -> None:
        values = arguments.unnamed
        words = [*arguments.names, *(v for v in values[len(values) % 2 :: 2] if isinstance(v, str))]
        check_matlab_options(words, line)
        if "nonnegative" in map(str.lower, words):
            self.guesses[f"the option NonNegative on line {line} is left out."] = None

    def _grind(self, solve: Solve, scope: Scope) -> Solve:
        usual = {"state": "s", "parms": "p", "odes": "model"}
        given = {key: scope[name] for key, name in usual.items() if name in scope} | solve.given
        given["times"] = sequence(
            given.get("tmin", ZERO), given.get("tmax", _GRIND_SPAN), solve.line
        )
        return solve._replace(given=given)

    def _julia_solve(self, arguments: Vector, scope: Scope, line: int) -> None:
        for option in arguments.names:
            if option not in JULIA_OPTIONS:
                raise changes_the_runs(option, line)
        problem = next(iter(arguments.unnamed), None)
        if isinstance(problem, Vector) and problem in self.problems and not problem.items:
            self.solved(self.problems[problem], scope)
        elif holds_solution(problem):
            raise _in_stages(line)
        elif self.problems:
            self._unread_solve("the problem that is solved here is not understood", line)

    def solved(self, solve: Solve, scope: Scope) -> None:
        """Handles one solve. The first gives the model, and a later one is checked and noted."""
        function, line = solve.function, solve.line
        function = scope.get(function) if isinstance(function, str) else function
        if self._first:
            self._solved_again(solve, self._first, function)
            return
        if isinstance(function, Unknown):
            raise function.error()
        if not isinstance(function, Function):
            raise ModelError("the rate function that is solved here is not in the text", line)
        order, is_time_first = solve.solver.order.split(), solve.given.get("tfirst", ZERO)
        if is_time_first not in (ZERO, ONE):
            raise changes_the_runs("tfirst", line)
        order = ["t", "y", "args"] if is_time_first is ONE else order
        extra = solve.first("args", "parms", "p")
        if isinstance(extra, Unknown) and extra.cause.startswith('"NA"'):  # R's way to give none
            extra = Vector()
        if order[-1] in ("args", "rest"):
            if isinstance(extra, Unknown):
                raise extra.error()
            is_listed = isinstance(extra, Vector) and not extra.is_open
            others = (
                extra.values
                if isinstance(extra, Vector) and is_listed
                else [*filter(None, [extra])]
            )
            others += solve.rest if order[-1] == "rest" else []
        else:
            others = [Vector(label="p", is_open=True) if extra is None else extra]
        self._first = solve._replace(given=solve.given | {"func": function})
        found = self.rates_of(function, order, solve.start, others, scope, solve.ends, solve.given)
        self.found = found._replace(is_map=solve.is_map)
        self._guess_what_is_left_out(solve, found)

    def _guess_what_is_left_out(self, solve: Solve, found: Rates) -> None:
        where, rates = f"line {solve.line}", [self.names.expanded(rate) for rate in found.rates]
        if not solve.ends and TIME in walk(rates):
            self.guesses[f"the run on {where} begins at t = 0; its times are not understood."] = (
                None
            )
        if "events" in solve.given:
            self.guesses[f"the events on {where} are left out, so no run stops at them."] = None
        if (method := solve.given.get("method")) in ("euler", "rk4"):
            self.guesses[
                f"the fixed steps of {method} on {where} stand for the exact solution."
            ] = None

    def _solved_again(self, solve: Solve, first: Solve, function: Value | None) -> None:
        begun, ended = (solve.ends or (None,))[0], (first.ends or (None, None))[1]
        times = [self.names.constant(time) for time in (begun, ended, (first.ends or (None,))[0])]
        goes_on = times[0] is not None and times[0] == times[1] != times[2]
        is_restarted = (
            solve.line == first.line and unknown_in(solve.start) and not unknown_in(first.start)
        )
        if holds_solution(solve.start) or goes_on or is_restarted:
            raise _in_stages(solve.line)
        self._later.setdefault(solve.line, function.name if isinstance(function, Function) else "")

    def guess_which_solve(self) -> None:
        """Records the guess that the first solve is meant, if the script has several."""
        if not (self._first and self._later):
            return

        def described(line: int, name: str) -> str:
            return f"of {name} on line {line}" if name else f"on line {line}"

        function = self._first.function
        first = described(self._first.line, function.name if isinstance(function, Function) else "")
        others = [described(*pair) for pair in self._later.items() if pair[0] != self._first.line]
        if others:
            listed = " or ".join(others[:3]) + ", or any later one" * (len(others) > 3)
            self.guesses[f"the solve {first} is the one meant, and not that {listed}."] = None
        elif not unknown_in(self._first.start):  # or else it is the starts that are left out
            self.guesses[f"the solve {first} is repeated, and the first is the one meant."] = None

    def rates_of(
        self,
        function: Function,
        order: list[str],
        start: Value | None,
        others: list[Value],
        scope: Scope,
        times: tuple[Expr, Expr] | None = None,
        by_name: dict[str, Value] | None = None,
    ) -> Rates:
        """The model that a rate function gives, when it is called with symbols for the state."""
        line, parameters = function.node.line, function.parameters
        is_in_place = self.language == "Julia" and len(parameters) == 4
        label, parameters = parameters[0] if is_in_place else "", parameters[is_in_place:]
        if len(parameters) <= order.index("y"):
            raise ModelError("a rate function takes the time and the state", line)
        state = self._state(parameters[order.index("y")], start, line)
        clock = TIME + self.names.expanded(times[0]) if times else TIME
        self.is_strict, self.log.read_only_before = True, Store().age
        result = Vector(label=label, filling=ZERO, is_unsized=True) if is_in_place else None
        arguments = Vector.of([result] if result else [])
        for role in order:
            for value in [clock] if role == "t" else [state] if role == "y" else others:
                arguments.put(len(arguments.items), value)
        for key, value in (by_name or {}).items() if self.language == "R" else ():
            if key in parameters[len(order) :]:
                arguments.put(key, value)
        try:
            returned = self.call(function, arguments, scope, line, is_partial=True)
        finally:
            self.is_strict, self.log.read_only_before = False, 0
        if self.language == "R" and isinstance(returned, Vector) and returned.items:
            returned = returned.values[0]  # further items of the list are only for output
        rates = self.formulas(result or returned, line)
        starts = (
            start.values
            if isinstance(start, Vector) and not start.is_open
            else [start] * len(rates)
        )
        body = function.node.args[0]
        closing = int(body.text or 0) if body.op == "block" and self.language != "Python" else 0
        lines = range(line, max(*(part.line for part in nodes_of(body)), line, closing) + 1)
        if state.is_open and not (state.items or state.whole):
            if isinstance(start, Unknown):
                raise start.error()
            return self.by_their_names(rates, line)._replace(lines=lines, times=times)
        if state.whole and (state.items or len(rates) > 1):
            cause = unknown_in(start) or Unknown(line, f"the length of {state.label} is not known")
            raise cause.error()
        variables = self.formulas(state.whole or state, line, len(rates))
        if len(variables) != len(rates):
            raise ModelError(
                f"this function gives {len(rates)} rates for {len(variables)} variables", line
            )
        return Rates(variables, rates, [*starts, *[ZERO] * len(rates)][: len(rates)], lines, times)

    def _state(self, label: str, start: Value | None, line: int) -> Vector:
        if isinstance(start, Expr):
            start = Vector.of([start])
        if not isinstance(start, Vector) or start.is_open or start.is_unsized or not start.items:
            return Vector(label=label, is_open=True)
        if any(isinstance(item, Vector) and len(item.values) > 1 for item in start.values):
            raise ModelError("a start that is a matrix is not read", start.line or line)
        keys, count = {k: name for name, k in start.names.items()}, len(start.values)
        labels = [label if count == 1 else f"{label}{k + self.first_index}" for k in range(count)]
        items = [
            self.names.add(keys.get(k, labels[k]), None, line, k not in keys) for k in range(count)
        ]
        if (unknown := unknown_in(start)) and not unknown.is_loop_variable:
            raise unknown._replace(line=unknown.line or line).error()
        return Vector(dict(enumerate(items)), start.names, label)

    def formulas(self, value: Value, line: int, count: int = 0) -> list[Expr]:
        """The formulas in a value, in their order. An open vector is given `count` of them."""
        if isinstance(value, Vector) and value.is_open and count:
            count = max(count, len(value.values))
            value = Vector.of([self.item(value, k, line) for k in range(count)])
        value = self.names.single(value, line)
        if isinstance(value, Vector) and value.items:
            if any(isinstance(item, Vector) and len(item.values) > 1 for item in value.values):
                raise (unknown_in(value) or Unknown(line, "these rates are a matrix")).error()
            return [formula for item in value.values for formula in self.formulas(item, line)]
        if isinstance(value, Unknown):
            raise value._replace(line=value.line or line).error()
        if not isinstance(value, Expr):
            raise ModelError("this function gives no rates", line)
        return [value]


def _in_stages(line: int) -> ModelError:
    return ModelError(
        "this solve goes on from an earlier one, and a solve in stages is not read; "
        "write the change as a condition on t",
        line,
    )
