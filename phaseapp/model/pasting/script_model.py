"""Finds the model of a script that does not show how it is solved."""

import re

from ..errors import ModelError
from ..expr import Expr
from .script_expressions import Node, nodes_of
from .script_solvers import solver_named
from .script_solves import Rates, SolveFinder
from .script_values import Function, Unknown, Value, Vector

_TIMES = ("t", "time", "times", "Time", "tt", "T", "_", "~", "_t", "t_")
_STARTS = r"(?i)(?:[uxyz]_?0|[xy]?_?(?:ini|start|state)\w*|ics?)"
_DERIVATIVES = (
    r"d_?(\w+?)[._]?dt",
    r"dt([A-Z]\w*)",
    r"d[._]?(\w+)",
    r"(\w+?)[._]?(?:[dD]ot|prime)",
)


def _derived_from(name: str) -> list[str]:
    """The variables that a name such as dNdt may be the rate of."""
    matches = (re.fullmatch(form, name) for form in _DERIVATIVES)
    return [match[1] for match in matches if match]


class ModelFinder(SolveFinder):
    """Finds the model in a script: from its solver if it calls one, or else from its names."""

    def model_of(self, script: Node) -> Rates:
        for tree in nodes_of(script):
            if tree.op == "assign":
                name = tree.args[0].text
                self.with_rates.update(_derived_from(name))
                if tree.text == "hoisted":  # MATLAB's functions may stand anywhere
                    self.top[name] = Function(tree.args[1], None, name=name)
        self.run([script], self.top)
        for function in [f for f in self.top.values() if isinstance(f, Function)]:
            if not (self.found or self.problems or function.parameters):  # such as main()
                self.call(function, Vector(), self.top, function.node.line)
        for solve in self.problems.values() if not self.found else ():
            self.solved(solve, self.top)
        found = self.found or self._without_solver(script)
        self.guess_which_solve()
        self._resolve_later_values(found)
        return found

    def by_their_names(self, rates: list[Expr], line: int) -> Rates:
        """The model for rates that have names such as dNdt, where N becomes a variable.

        The line is that of the rate function, or 0 if there is none.
        """
        used = {self.names[key].name: key for key in self.names.needed(rates)}
        variables: list[Expr] = []
        starts: list[Value | None] = []
        for rate in rates:
            options = _derived_from(self.names[rate].name) if rate in self.names else []
            if not options:
                raise ModelError(
                    "name each rate after its variable, such as dN for N", line or None
                )
            name = next((option for option in options if option in used), options[0])
            given = self.top.get(name) or self.in_any_vector(name)
            variable = used.get(name) or self.names.add(name, None, line or 1)
            starts.append(self.names[variable].formula or given)
            self.names[variable].formula = None
            variables.append(variable)
        order = [self.names[variable].name for variable in variables]
        if len(set(order)) < len(order):
            raise ModelError("two of these rates are named after one variable", line or None)
        for label, start in self.top.items() if self.language == "R" and line > 0 else ():
            if (
                isinstance(start, Vector)
                and sorted(start.names) == sorted(order) != []
                and list(start.names) != order
            ):
                raise ModelError(
                    f"the rates are not in the order of the variables in {label}", line
                )
        return Rates(variables, rates, starts)

    def _resolve_later_values(self, found: Rates) -> None:
        """Gives the rates the constants that are defined after them, as a handout may do."""
        for key in self.names.needed(found.rates):
            known, later = self.names[key], self.top.get(self.names[key].name)
            if known.formula or key in found.variables or later is None:
                continue
            if isinstance(later, Unknown):
                raise later.error()
            if isinstance(later, Expr) and key not in self.names.needed([later]):
                source = self.names.get(later, known)
                known.formula, known.line = source.formula or later, source.line

    def _without_solver(self, script: Node) -> Rates:
        if not any(isinstance(value, Function) for value in self.top.values()):
            self.top.update(self.described)
        functions = {k: v for k, v in self.top.items() if isinstance(v, Function)}
        for tree in nodes_of(script):
            if tree.op == "call" and solver_named(tree.args[0].text, self.language):
                self.guesses[
                    f"the solve on line {tree.line} is never reached, so values and starts are "
                    "taken from the top level of the script."
                ] = None
                break
        called = {
            tree.args[0].text
            for f in functions.values()
            for tree in nodes_of(f.node)
            if tree.op == "call"
        }
        candidates = [f for name, f in functions.items() if name not in called and f.parameters]
        timed = [f for f in candidates if len(f.parameters) > 1 and set(f.parameters) & set(_TIMES)]
        if timed or (candidates and not self._top_rates()):
            first, *others = timed or candidates
            if others:
                listed = " or ".join(other.name or "another" for other in others[:3])
                self.guesses[
                    f"the model is {first.name or 'the first function'}, and not {listed}."
                ] = None
            return self._unsolved(first)
        return self._from_lines(script)

    def _unsolved(self, function: Function) -> Rates:
        parameters = function.parameters[
            self.language == "Julia" and len(function.parameters) == 4 :
        ]
        clock = next((name for name in _TIMES if name in parameters), None)
        if clock is None and len(parameters) > 1:
            raise ModelError("a rate function takes the time t and the state", function.node.line)
        label = next((name for name in parameters if name != clock), "")
        order = ["t" if name == clock else "y" if name == label else "" for name in parameters]
        order = order[: max(k for k, role in enumerate(order) if role) + 1] if any(order) else ["y"]
        others = [
            self.top.get(name, Vector(label=name, is_open=True))
            for name, role in zip(parameters, order, strict=False)
            if not role
        ]
        keys = [
            label,
            f"{label}0",
            f"{label}_0",
            *(k for k in self.top if re.fullmatch(_STARTS, k)),
        ]
        vectors = {key: v for key in keys if isinstance(v := self.top.get(key), Vector)}
        key, start = next(iter(vectors.items()), ("", None))
        if start and (len(vectors) > 1 or not (start.names or key.startswith(label))):
            self.guesses[f"{key} holds the starts."] = None
        return self.rates_of(function, order, start, others[:1], self.top)

    def _top_rates(self) -> dict[str, Value]:
        def is_rate(name: str, value: Value) -> bool:
            if isinstance(value, Vector):
                return any(option in self.free for option in _derived_from(name))
            if isinstance(value, Unknown):
                return name.endswith("dt") and len(name) > 2
            known = self.names.get(value) if isinstance(value, Expr) else None
            return bool(
                known
                and known.formula
                and _derived_from(name)
                and self._varies(known.formula, name)
            )

        return {name: value for name, value in self.top.items() if is_rate(name, value)}

    def _varies(self, formula: Expr, name: str) -> bool:
        """Whether a formula uses a variable that has a rate, as `delta = 2*a` does not."""
        variables = {option for other in self.top for option in _derived_from(other)}
        used = {self.names[key].name for key in self.names.needed([formula])}
        own = _derived_from(name)
        is_plain = name.endswith("dt") or any(len(o) <= 2 or o in self.free for o in own)
        return bool(used & variables) and is_plain

    def _from_lines(self, script: Node) -> Rates:
        """The model of a script whose rates stand by themselves, with no function round them."""
        for name, value in self.top.items():
            if (
                isinstance(value, Unknown)
                and name[:1] == "d"
                and set(_derived_from(name)) & {*self.free, *self.top}
            ):
                raise value.error()
        rates = self._top_rates()
        for tree in script.args if rates else ():
            if tree.op in ("+", "-", "*", "neg"):
                raise ModelError(
                    "this line assigns nothing; does it belong to the one before?", tree.line
                )
        for name, value in rates.items():
            if isinstance(value, Vector):
                state = self.free[next(o for o in _derived_from(name) if o in self.free)]
                formulas = self.formulas(value, value.line or 1)
                variables = self.formulas(state, 1, len(formulas))
                if len(variables) > len(formulas):
                    raise ModelError(f"{name} has fewer rates than {state.label} has variables")
                start = self.top.get(f"{state.label}0")
                starts = [
                    *(start.values if isinstance(start, Vector) else []),
                    *[None] * len(formulas),
                ]
                return Rates(variables, formulas, starts[: len(formulas)])
        if not rates:
            raise ModelError(
                f"this looks like {self.language}, but no rate function was found in it; "
                "write the equations as dx/dt = …"
            )
        formulas = [self.formulas(value, 1)[0] for value in rates.values()]
        if any(self.names[key].name == "dt" for key in self.names.needed(formulas)):
            self.guesses[f"{next(iter(rates))} is a rate, though the script uses a step dt."] = None
        return self.by_their_names(formulas, 0)
