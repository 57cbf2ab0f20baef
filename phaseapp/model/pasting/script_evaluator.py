"""The values of a script's expressions, with formulas in place of numbers. Nothing in it is run."""

import math
from collections import ChainMap
from collections.abc import Callable
from dataclasses import replace

from ..errors import ModelError
from ..expr import Expr, number
from . import script_arrays as arrays
from .script_changes import ChangeLog
from .script_expressions import Node, nodes_of
from .script_forms import CONSTANTS, EULER, FUNCTIONS, NO_NUMBERS, OPERATORS, applied
from .script_meanings import LONGEST, Use
from .script_tokens import Language
from .script_values import Function, Names, Scope, Store, Unknown, Value, Vector, holds_solution

_MOST_STEPS, _DEEPEST = 200_000, 12
_STATEMENTS = ("block", "assign", "if", "loop", "unknown", "return")
_LIBRARIES = (
    "numpy",
    "math",
    "scipy",
    "scipy.special",
    "pylab",
    "jax.numpy",
    "collections",
    "Base",
)
_USUAL_IMPORTS = {"np": "numpy", "sp": "scipy", "pl": "pylab", "jnp": "jax.numpy"}
_COPYING_METHODS = ("values", "copy", "flatten", "ravel", "tolist")
_READING_METHODS = ("sum", "mean", "min", "max", "dot", "get", "keys", "items", "index", "reshape")
_OPEN = "open names"  # no name of a script: it marks a with() whose names are not all given


class Evaluator:
    """Works out a script's expressions as formulas. Subclasses add the statements."""

    def __init__(self, language: Language) -> None:
        self.language, self.names, self.log = language, Names(), ChangeLog()
        self.top: Scope = ChainMap(Store())
        self.free: dict[str, Vector] = {}  # the names that nothing defines
        self.with_rates: set[str] = set()  # the names that the script has a rate for, as dT for T
        self.imports = dict(_USUAL_IMPORTS)  # Python's; a star's key is its whole origin
        self.shared: dict[str, Store] = {}  # where the current function's globals are kept
        self.guesses: dict[str, None] = {}
        self.first_index = 0 if language == "Python" else 1
        self._steps = self._depth = self._solutions_met = 0
        self._named_items: dict[tuple[str, Expr], Expr] = {}

    def run(self, statements: list[Node], scope: Scope) -> Value:
        raise NotImplementedError

    def perhaps(self, action: Callable[[], Value], cause: Unknown) -> Value:
        """Does what may or may not happen, so that all it changes is unknown."""
        raise NotImplementedError

    def foreign_call(self, tree: Node, name: str, arguments: Vector, scope: Scope) -> Value:
        """The result of a function that is neither the script's own nor on the list."""
        raise NotImplementedError

    def value(self, tree: Node, scope: Scope) -> Value:
        self._steps += 1
        if self._steps > _MOST_STEPS:
            raise ModelError("the script is too long to follow", tree.line)
        before, result = self._solutions_met, self._value(tree, scope)
        self._solutions_met += holds_solution(result)
        if isinstance(result, Unknown) and self._solutions_met > before:
            return result._replace(is_solution=True)
        return result

    def _value(self, tree: Node, scope: Scope) -> Value:
        line, args = tree.line, tree.args
        match tree.op:
            case "number":
                size = float(tree.text.rstrip("L").replace("_", ""))
                return number(size) if math.isfinite(size) else Unknown(line, "this is too large")
            case "string":
                return tree.text
            case "name":
                return self.look_up(tree.text, scope, line)
            case "function":
                return self._function(tree, scope)
            case "list":
                return self._list(tree, scope)
            case "rows":
                rows = [[self.value(item, scope) for item in row.args] for row in args]
                return arrays.concatenated(rows, line)
            case "field" if self._library(args[0], scope):
                return self._imported(tree.text, line)
            case "field":
                return self.item(self.value(args[0], scope), tree.text, line)
            case "index":
                return self._indexed(self.value(args[0], scope), args[1:], scope, line)
            case "call":
                return self._called(tree, scope)
            case op if op in _STATEMENTS:
                if holds_return(tree):
                    raise ModelError("a return inside an expression is not understood", line)
                return self.run([tree], scope)
        values = [self.value(arg, scope) for arg in args]
        use = Use(tree.op, Vector.of(values), self.names, line)
        if any(isinstance(value, Vector) and value.is_list for value in values):
            return Unknown(line, f'"{tree.op}" with a list is no arithmetic')
        return applied(OPERATORS[self.language], use)

    def _function(self, tree: Node, scope: Scope) -> Function:
        if self.language == "MATLAB":  # a handle keeps the values that it was made with
            kept = {name: store[name] for name, store in self.shared.items() if name in store}
            return Function(tree, ChainMap(Store({**scope, **kept})))
        given = tuple(part for part in tree.args[1:] if part.op == "named")
        return Function(
            tree, scope, self.arguments(given, scope) if self.language == "Python" else None
        )

    def _list(self, tree: Node, scope: Scope) -> Value:
        if loop := next((part for part in tree.args if part.op == "loop"), None):
            return self.value(loop, scope)
        items = self.arguments(tree.args, scope)
        if self.language != "Python":
            return items
        has_point = any(
            n.op == "/" or (n.op == "number" and not n.text.isdigit()) for n in nodes_of(tree)
        )
        sizes = (self.names.constant(value) for value in items.values)
        is_integer = not has_point and all(size is not None and size.is_integer() for size in sizes)
        return replace(items, is_list=True, is_integer=is_integer)

    def _library(self, tree: Node, scope: Scope) -> str:
        """The library of mathematics that np or scipy.special stands for, if it is one."""
        path = ""
        while tree.op == "field":
            tree, path = tree.args[0], f".{tree.text}{path}"
        path = self.imports.get(tree.text, tree.text) + path
        return path if tree.op == "name" and tree.text not in scope and path in _LIBRARIES else ""

    def _imported(self, name: str, line: int) -> Value:
        known = {"pi": CONSTANTS["Python"]["pi"], "e": EULER}
        if name in ("float64", "double"):
            return "float"
        return known.get(name) or Unknown(line, f'"{name}" is not understood')

    def _has_star(self, *modules: str) -> bool:
        return any(f"{module}.*" in self.imports for module in modules)

    def look_up(self, name: str, scope: Scope, line: int) -> Value:
        if name in self.shared and name in self.shared[name]:
            return self.shared[name][name]
        if name in scope:
            return scope[name]
        module, _, own = self.imports.get(name, "").rpartition(".")
        if module or (name == "e" and self._has_star(*_LIBRARIES)):
            is_known = not module or module in _LIBRARIES
            return (
                self._imported(own or name, line)
                if is_known
                else Unknown(line, f'"{name}" comes from another file')
            )
        if (self.language, name) in (("R", "NULL"), ("Python", "float")):
            return Vector() if name == "NULL" else name
        # A single letter may also be a name that the fragment does not define.
        is_letter = len(name) == 1 and name.isascii() and name.isalpha()
        if is_letter and (name in self.with_rates or _OPEN in scope):
            return self._undefined(name)
        if name in CONSTANTS[self.language]:
            if name == "e":
                self.guesses["e is Euler's number, since the script gives it no value."] = None
            return CONSTANTS[self.language][name]
        if name in NO_NUMBERS[self.language]:
            return Unknown(line, f'"{name}" is no fixed real number')
        return self._undefined(name)

    def _undefined(self, name: str) -> Value:
        return self.in_any_vector(name) or self.free.setdefault(
            name, Vector(label=name, is_open=True)
        )

    def in_any_vector(self, name: str) -> Value | None:
        """The item of this name in any vector at the top level of the script, or None.

        It serves a script that does not show how its vector of parameters is passed.
        """
        holders = {
            k: v.named[name]
            for k, v in self.top.items()
            if isinstance(v, Vector) and name in v.named
        }
        if len({id(value) for value in holders.values()}) > 1:
            first, second, *_ = holders
            self.guesses[f"values are taken from {first}, and not from {second}."] = None
        return next(iter(holders.values()), None)

    def arguments(self, trees: tuple[Node, ...], scope: Scope) -> Vector:
        result = Vector()
        for tree in trees:
            value = self.value(tree.args[0] if tree.op in ("named", "spread") else tree, scope)
            if tree.op == "spread":
                if not isinstance(value, Vector) or value.is_open or value.is_unsized:
                    cause = (
                        value
                        if isinstance(value, Unknown)
                        else Unknown(tree.line, 'the items after "*" are not known')
                    )
                    return Vector.of([*result.values, *[cause] * len(trees) * _DEEPEST])
                keys = {k: name for name, k in value.names.items()}
                for k, item in enumerate(value.values):
                    result.put(keys.get(k, len(result.items)), item)
            elif tree.op == "named":
                is_number = isinstance(value, Expr) and value.op != "name"
                given = self.names.give(tree.text, value, tree.line) if is_number else value
                is_repeated = self.language == "R" and tree.text in result.names  # the first counts
                result.put(len(result.items) if is_repeated else tree.text, given)
            else:
                result.put(len(result.items), value)
        return result

    def _place(self, tree: Node, scope: Scope) -> int | str | None:
        key = self.value(tree, scope)
        if isinstance(key, Expr) and key.op == "number" and key.value.is_integer():
            place = int(key.value) - self.first_index
            is_truth = tree.op == "name" and tree.text in CONSTANTS[self.language]
            return place if 0 <= place < LONGEST and not is_truth else None
        return key if isinstance(key, str) else None

    def key(self, whole: Value | None, trees: tuple[Node, ...], scope: Scope) -> int | str | None:
        """The place or name that an index picks, or None if it is not one fixed item.

        It reads x[2] and x["a"], and MATLAB's x(2, 1) and x(2, :) if x is a column.
        """
        places = [self._place(tree, scope) for tree in trees]
        if isinstance(whole, Vector) and whole.is_matrix and self.language != "Python":
            return None
        if len(trees) == 2 and self.language in ("MATLAB", "Julia"):
            is_fixed = isinstance(whole, Vector) and not whole.is_open and len(whole.values) > 1
            for along in [whole.is_row] if is_fixed and isinstance(whole, Vector) else [0, 1]:
                if places[1 - along] == 0 or trees[1 - along].text == ":":
                    return places[along]
        return places[0] if len(trees) == 1 else None

    def _indexed(self, whole: Value, trees: tuple[Node, ...], scope: Scope, line: int) -> Value:
        if isinstance(whole, Unknown):
            return whole._replace(ends=None)
        is_nested = isinstance(whole, Vector) and not whole.is_flat
        if [tree.text for tree in trees] == [":"] and not is_nested:
            if not isinstance(whole, Vector) or whole.is_open:
                return whole
            is_view = self.language == "Python" and not whole.is_list
            return whole if is_view else replace(whole, is_row=False)
        if is_nested and len(trees) == 2:
            row, column = (self._place(tree, scope) for tree in trees)
            if isinstance(row, int) and isinstance(column, int):
                return self.item(self.item(whole, row, line), column, line)
        key = self.key(whole, trees, scope)
        if key is None:
            return arrays.refused(line, "an index that is not one fixed item")
        return self.item(whole, key, line)

    def item(self, whole: Value, key: int | str, line: int) -> Value:
        if isinstance(whole, Unknown):
            return whole._replace(ends=None)
        if not isinstance(whole, Vector):
            is_first = key == 0 and isinstance(whole, Expr)
            return whole if is_first else Unknown(line, "this is not understood")
        name = key if isinstance(key, str) else f"{whole.label or 'p'}{key + self.first_index}"
        place = whole.names.get(key, -1) if isinstance(key, str) else key
        found = whole.items.get(place)
        if found is None and whole.is_open:
            found = (isinstance(key, str) and self.in_any_vector(key)) or self.names.add(
                name, None, line, True
            )
            whole.put(key, found)
        elif found is None:
            unknown = next((v for v in whole.items.values() if isinstance(v, Unknown)), None)
            is_filled = place >= 0 and (whole.is_unsized or place < len(whole.values))
            found = unknown or (whole.filling if is_filled else None)
        elif isinstance(found, Expr) and found.op != "name":
            if (name, found) not in self._named_items:  # so that it gets a slider
                self._named_items[name, found] = self.names.add(
                    name, found, whole.line or line, True
                )
            found = self._named_items[name, found]
        return found or Unknown(line, f"{name} is not given")

    def _called(self, tree: Node, scope: Scope) -> Value:
        (head, *rest), line = tree.args, tree.line
        own = scope.get(head.text) if head.op == "name" else None
        if head.op == "name" and head.text in self.shared:
            own = self.shared[head.text].get(head.text, own)
        if self.language == "R" and not isinstance(own, Function | Unknown):  # c <- 2; c(1, 2)
            own = next((f for m in scope.maps if isinstance(f := m.get(head.text), Function)), None)
        name = self._listed_name(head, scope)
        if self.language == "MATLAB" and not isinstance(own, Function):
            could_be_vector = len(head.text) <= 2 or "par" in head.text.lower()
            is_item = could_be_vector and [part.op for part in rest] == ["number"]
            if own is not None or is_item or head.op != "name":
                return self._indexed(self.value(head, scope), tuple(rest), scope, line)
        if (self.language, name) == ("R", "with") and len(rest) == 2:
            return self._with(self.value(rest[0], scope), rest[1], scope)
        if isinstance(own, Function):
            return self.call(own, self.arguments(tuple(rest), scope), scope, line)
        if isinstance(own, Vector) and own.names and not own.items:  # a named tuple
            arguments = self.arguments(tuple(rest), scope)
            keys = {k: own.names.get(key, k) for key, k in arguments.names.items()}
            items = {keys.get(k, k): value for k, value in arguments.items.items()}
            return Vector(dict(sorted(items.items())), own.names, is_list=True)
        if name in FUNCTIONS[self.language] and (own is None or self.language == "R"):
            if name in ("min", "max") and len(rest) > 1 and self._has_star("numpy", "pylab"):
                self.guesses[f"{name} is Python's own, though NumPy 2's * would replace it."] = None
            use = Use(name, self.arguments(tuple(rest), scope), self.names, line)
            return applied(FUNCTIONS[self.language], use)
        written = (
            self.imports.get(head.text, head.text).rpartition(".")[2]
            if self.language == "Python"
            else head.text
        )
        cause = Unknown(line, f'"{written or "this call"}" is not understood')
        # R works out an argument only if it is used, so its assignments may not happen.
        given = self.perhaps(lambda: self.arguments(tuple(rest), scope), cause)
        assert isinstance(given, Vector)
        if head.op != "name" and not name:
            owner = self.value(head.args[0] if head.op == "field" else head, scope)
            if isinstance(owner, Vector) and not (
                owner.is_open and owner.label in self.free and written not in _COPYING_METHODS
            ):
                return self._method(owner, written, given, cause)
        return own if isinstance(own, Unknown) else self.foreign_call(tree, written, given, scope)

    def _listed_name(self, head: Node, scope: Scope) -> str:
        """The key in FUNCTIONS that a called name would have, or none if it is from elsewhere."""
        if head.op == "field":
            module, name = self._library(head.args[0], scope), head.text
        elif head.op == "name":
            module, _, name = self.imports.get(head.text, head.text).rpartition(".")
            if self.language != "Python" or not module:
                return head.text
        else:
            return ""
        if module not in _LIBRARIES:
            return ""
        return f"numpy.{name}" if name in ("min", "max") and self.language == "Python" else name

    def _method(self, owner: Vector, name: str, arguments: Vector, cause: Unknown) -> Value:
        if name in _COPYING_METHODS and not arguments.items:
            if owner.is_open:
                return owner
            if owner.is_flat or name == "values" or (name == "copy" and owner.names):
                return replace(owner, is_list=owner.is_list or name == "tolist")
        elif name not in _READING_METHODS:
            self.log.spoil(owner, cause)
        return cause

    def _with(self, data: Value, body: Node, scope: Scope) -> Value:
        if isinstance(data, Unknown):
            return data
        named = Store(data.named if isinstance(data, Vector) else {})
        parts = [data, *data.unnamed] if isinstance(data, Vector) else []
        if any(isinstance(part, Vector) and part.is_open for part in parts):
            named[_OPEN] = ""
        if spoiled := next((part for part in parts if isinstance(part, Unknown)), None):
            return spoiled
        return self.run([body], scope.new_child(named))

    def call(
        self,
        function: Function,
        arguments: Vector,
        caller: Scope,
        line: int,
        is_partial: bool = False,
    ) -> Value:
        """The result of calling one of the script's own functions.

        If `is_partial`, a parameter that gets no argument is looked up by its name.
        """
        if self._depth >= _DEEPEST:
            return Unknown(line, "functions call each other too deeply here")
        scope: Scope = (caller if function.scope is None else function.scope).new_child(Store())
        body, *parameters = function.node.args
        unnamed, named, missing = arguments.unnamed, arguments.named, []
        for parameter in parameters:
            name = parameter.text
            if parameter.op == "spread" or name == "...":
                scope[name], unnamed = replace(Vector.of(unnamed), is_list=True), []
            elif name in named:
                scope[name] = named.pop(name)
            elif unnamed:
                given = unnamed.pop(0)
                is_formula = isinstance(given, Expr) and given.op not in ("name", "number")
                scope[name] = given if is_formula else self.names.give(name, given, line)
            else:
                missing.append(parameter)
        if named or (unnamed and not is_partial):
            unknown = next((value for value in unnamed if isinstance(value, Unknown)), None)
            return unknown or Unknown(line, "the arguments of this call do not fit the function")
        for parameter in missing:
            name = parameter.text
            if function.defaults and name in function.defaults.names:
                scope[name] = function.defaults.named[name]
            elif parameter.op == "named":
                scope[name] = self.names.give(
                    name, self.value(parameter.args[0], scope), parameter.line
                )
            elif not is_partial:
                scope[name] = Unknown(line, f"this call gives no {name}")
        outer, self.shared = self.shared, {}
        self._depth += 1
        try:
            result = self.run([body], scope)
        finally:
            self._depth -= 1
            self.shared = outer
        if output := function.node.text:
            return scope.maps[0].get(output, Unknown(function.node.line, f"{output} is never set"))
        return result


def is_return(tree: Node) -> bool:
    return tree.op == "return" or (tree.op == "call" and tree.args[0].text == "return")


def holds_return(tree: Node) -> bool:
    return is_return(tree) or (
        tree.op in ("if", "block", "loop") and any(map(holds_return, tree.args))
    )
