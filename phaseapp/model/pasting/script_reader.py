"""Follows a script's statements. What one may change, but is not understood, becomes unknown."""

from collections.abc import Callable
from dataclasses import replace

from ..errors import ModelError
from ..expr import ZERO, Expr
from . import script_arrays as arrays
from .script_changes import Change
from .script_evaluator import Evaluator, holds_return, is_return
from .script_expressions import Node, nodes_of
from .script_meanings import is_truth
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

_PRINTING = {"print", "println", "disp", "fprintf", "cat", "message", "stopifnot"}
_HARMLESS = {"import", "using", "pass", "assert", *_PRINTING}
# Each of these can set any name.
_LOADING = {
    *("source", "load", "eval", "evalin", "exec", "assign", "assignin", "list2env", "include"),
    *("globals", "locals", "vars", "setattr"),
}
# NumPy's and the standard library's functions that change their first argument.
_IN_PLACE = {"fill_diagonal", "shuffle", "put", "place", "putmask", "copyto", "at", "setitem"}
_DRAWING = ("plot!", "scatter!", "hline!", "vline!", "quiver!", "lines!")


class ScriptReader(Evaluator):
    """Follows a script's statements, and keeps what each name stands for."""

    def __init__(self, language: Language) -> None:
        super().__init__(language)
        self.is_strict = False  # in the rate function, where every line counts
        self.is_skipped = False  # in a branch whose condition is known to be false
        self.item_lines: set[int] = set()  # those that set an item of a vector
        self._globals = Store() if language == "MATLAB" else _store(self.top)

    def unread(self, tree: Node) -> bool:
        """Handles a line that cannot be read. Returns whether it may use a solver's result."""
        raise NotImplementedError

    def run(self, statements: list[Node], scope: Scope) -> Value:
        """Follows statements, and gives what they return, or else the value of the last."""
        result: Value = Unknown(statements[0].line if statements else 0, "nothing is returned here")
        pending = statements[::-1]
        while pending:
            tree = pending.pop()
            if tree.op == "block":
                pending += reversed(tree.args)
            elif is_return(tree):
                return (
                    self.value(tree.args[-1], scope)
                    if len(tree.args) > (tree.op == "call")
                    else result
                )
            elif tree.op == "if":
                ends_here = holds_return(tree)
                result = self._branch(tree, pending[::-1] if ends_here else [], scope)
                if ends_here:
                    return result
            elif tree.op == "assign":
                result = self._assignment(tree, scope)
            elif tree.op == "loop":
                result = self._loop(tree, scope)
                if holds_return(tree):
                    return result
            elif tree.op == "unknown":
                result = self._pass_over(tree, scope)
            elif tree.op in ("global", "import"):
                self._declare(tree, scope)
            else:
                result = self._expression(tree, scope, is_last=not pending)
        return result

    def _expression(self, tree: Node, scope: Scope, is_last: bool) -> Value:
        result = self.value(tree, scope)
        is_idle = tree.op in ("string", "name") or (
            tree.op == "call" and tree.args[0].text in _PRINTING
        )
        if self.is_strict and not (is_last or is_idle):
            raise ModelError("this line of the rate function assigns nothing", tree.line)
        if tree.op in ("&&", "||"):  # Julia's t > 5 && (k = 0)
            for part in (part for part in nodes_of(tree) if part.op == "named"):
                self._bind(
                    part.text,
                    Unknown(tree.line, "this assignment is not understood"),
                    scope,
                    tree.line,
                )
        return result

    def _declare(self, tree: Node, scope: Scope) -> None:
        for part in tree.args:
            if tree.op == "global":
                is_outer = tree.text == "nonlocal"
                self.shared[part.text] = (
                    self._outer(part.text, scope) if is_outer else self._globals
                )
            else:
                origin = part.args[0].text
                self.imports[origin if part.text == "*" else part.text] = origin
                if part.text in scope:
                    self._bind(
                        part.text,
                        Unknown(tree.line, f"{part.text} is replaced by an import"),
                        scope,
                        tree.line,
                    )

    def _outer(self, name: str, scope: Scope) -> Store:
        return next(
            (m for m in scope.maps[1:] if name in m and isinstance(m, Store)), _store(self.top)
        )

    def foreign_call(self, tree: Node, name: str, arguments: Vector, scope: Scope) -> Value:
        cause = Unknown(tree.line, f'"{name or "this call"}" is not understood')
        if name in _LOADING and not (self.language == "Python" and name == "load"):
            self._forget_all(name, scope, tree.line)
        if _changes_in_place(name):
            self.log.spoil(next(iter(arguments.values), None), cause)
        self.log.spoil(arguments.named.get("out"), cause)
        return cause

    def _forget_all(self, name: str, scope: Scope, line: int) -> None:
        cause = Unknown(line, f'"{name}" may change any value')
        if self.is_strict:
            raise cause.error()
        for key in [key for key, value in scope.items() if isinstance(value, Expr | Vector)]:
            self._bind(key, cause, scope, line)

    def _pass_over(self, tree: Node, scope: Scope) -> Value:
        cause = Unknown(tree.line, "this line is not understood", is_solution=self.unread(tree))
        if self.is_strict and tree.text not in _HARMLESS:
            raise ModelError(f"{cause.cause}, and it is in the rate function", tree.line)
        if tree.text in _LOADING:
            self._forget_all(tree.text, scope, tree.line)
        targets = [part.text for part in tree.args if part.op == "name"]
        if self.language in ("Python", "Julia"):  # where a vector is changed in place
            words = [part.text for part in tree.args if part.op == "string"]
            is_changing = tree.text == "del" or any(map(_changes_in_place, words))
            for name in words if is_changing else [tree.text, *targets]:
                self.log.spoil(scope.get(name), cause)
        for name in targets:
            self._bind(name, cause, scope, tree.line)
        return cause

    def perhaps(self, action: Callable[[], Value], cause: Unknown) -> Value:
        result, changes = self.log.tried(action)
        for store, key, value in changes.values():
            if value is not store.get(key):
                self.log.write(
                    store, key, cause._replace(is_solution=holds_solution(value)), cause.line
                )
        return result

    def _loop(self, tree: Node, scope: Scope) -> Value:
        is_loop = tree.text in ("for", "parfor", "while", "each")
        what = "a loop" if is_loop else f'a block that begins with "{tree.text}"'
        cause = Unknown(tree.line, f"{what} is not understood")
        if self.is_strict:
            raise ModelError(f"{cause.cause}, and it is in the rate function", tree.line)
        if tree.text in ("def", "function", "class"):  # its body is not run here
            tree = tree._replace(args=(tree.args[0], Node("block", tree.line)))
        inner = scope.new_child(Store()) if tree.text == "each" else scope
        for target in tree.args[0].args:
            self._bind(target.text, cause._replace(is_loop_variable=is_loop), inner, tree.line)
        # The solver may be called in it. The second pass sees what the first has changed.
        results = [
            self.perhaps(lambda: self.run([tree.args[1]], inner), cause) for _ in range(1 + is_loop)
        ]
        return cause._replace(is_solution=any(map(holds_solution, results)))

    def _branch(self, tree: Node, after: list[Node], scope: Scope) -> Value:
        if tree.args[0].op == "==" and tree.args[0].args[0].text == "__name__":
            return self.run([tree.args[1], *after], scope)
        condition = self.names.single(self.value(tree.args[0], scope), tree.line)
        if isinstance(condition, Vector):
            condition = arrays.refused(tree.line, "a condition on a whole vector")
        truth, was_skipped, outcomes = self.names.constant(condition), self.is_skipped, []
        for way, is_taken in zip(tree.args[1:], (True, False), strict=True):
            self.is_skipped = was_skipped or (truth is not None and bool(truth) != is_taken)
            outcomes.append(self.log.tried(lambda way=way: self.run([way, *after], scope)))  # type: ignore[misc]
        self.is_skipped = was_skipped
        (first, taken), (second, other) = outcomes
        for place, (store, key, _) in (taken | other).items():
            name = key if isinstance(key, str) else ""
            old = Change(
                store,
                key,
                scope.get(name) if store is scope.maps[0] else store.get(key, store.filling),
            )
            merged = self._either(
                condition, taken.get(place, old).value, other.get(place, old).value, name, tree.line
            )
            self.log.write(
                store, key, self.names.give(name, merged, tree.line) if name else merged, tree.line
            )
        return self._either(condition, first, second, "", tree.line)

    def _either(
        self, condition: Value, a: Value | None, b: Value | None, name: str, line: int
    ) -> Value:
        if a is None or b is None:
            cause = "this condition leaves a name without a value"
            return Unknown(line, cause, is_solution=holds_solution(a or b))
        if a is b:
            return a
        if isinstance(a, Vector) and isinstance(b, Vector) and not (a.is_open or b.is_open):
            if (a.names, a.is_row, a.is_list) != (b.names, b.is_row, b.is_list) and len(
                a.items
            ) > 1:
                return Unknown(line, "this condition chooses between vectors of different kinds")
            items = {
                k: self._either(
                    condition, a.items.get(k, a.filling), b.items.get(k, b.filling), "", line
                )
                for k in sorted({*a.items, *b.items})
            }
            return replace(a, items=items)
        if arrays.is_many(a) or arrays.is_many(b):
            return unknown_in(a, b) or Unknown(
                line, "this condition chooses between a number and a vector"
            )
        return arrays.operate(
            self.names, "if", [condition, self._formula(a, name), self._formula(b, name)], line
        )

    def _formula(self, value: Value, name: str) -> Value:
        """The formula behind a name that a branch assigned, since it needs no name of its own."""
        known = self.names.get(value) if isinstance(value, Expr) else None
        return known.formula if known and known.formula and known.name == name else value

    def _bind(self, name: str, value: Value, scope: Scope, line: int) -> None:
        self.log.write(self.shared.get(name, _store(scope)), name, value, line)

    def _assignment(self, tree: Node, scope: Scope) -> Value:
        (target, formula), line = tree.args, tree.line
        if tree.text == "hoisted":
            return Unknown(line, "nothing is returned here")
        value = self.value(formula, scope)
        if self.language == "MATLAB" and target.op == "call":
            whole = scope.maps[0].get(self._root(target))
            is_literal = whole is None and formula.text in ("true", "false")
            if is_literal or is_truth(whole or value, self.names):  # later items may be rounded
                value = Unknown(line, "an array of true and false is not understood")
        if tree.text == "<<-":
            root = self._root(target)
            outer, self.shared = self.shared, self.shared | {root: self._outer(root, scope)}
            self.assign(target, value, scope, line)
            self.shared = outer
            return value
        is_in_place = self.language == "Python" and tree.text in ("+=", "-=", "*=", "/=")
        if is_in_place and isinstance(old := self.value(target, scope), Vector) and not old.is_open:
            self._fill(old, value, line)
            return old
        return self.assign(target, value, scope, line)

    def assign(self, target: Node, value: Value, scope: Scope, line: int) -> Value:
        if target.op == "name":
            if isinstance(value, Function) and not value.name:
                value = value._replace(name=target.text)
            elif isinstance(value, Vector) and not value.is_open:
                value.line = value.line or line
            elif isinstance(value, Vector) and value in self.free.values() and self.language == "R":
                value = self.names.single(value, line)
            value = self.names.give(target.text, value, line)
            self._bind(target.text, value, scope, line)
        elif target.op in ("list", "rows"):
            self._unpack(target, value, scope, line)
        elif target.op in ("index", "call", "field"):
            self._assign_item(target, value, scope, line)
        else:
            for part in (part for part in nodes_of(target) if part.op in ("name", "string")):
                self._bind(
                    part.text, Unknown(line, "this assignment is not understood"), scope, line
                )
        return value

    def _unpack(self, target: Node, value: Value, scope: Scope, line: int) -> None:
        parts = [p for row in target.args for p in row.args] if target.op == "rows" else target.args
        if self.language == "MATLAB" and len(parts) == 1:
            self.assign(parts[0], value, scope, line)
            return
        is_sized = isinstance(value, Vector) and not (value.is_open or value.is_unsized)
        count = len(value.values) if is_sized and isinstance(value, Vector) else len(parts)
        if not isinstance(value, Unknown) and (
            self.language == "MATLAB"
            or any(part.op == "spread" for part in parts)
            or (self.language == "Python" and count != len(parts))
            or (self.language == "Julia" and isinstance(value, Vector) and value.is_matrix)
        ):
            value = unknown_in(value) or Unknown(line, "these names cannot be paired with values")
        items = [
            self.item(value, part.text if target.text else k, line) for k, part in enumerate(parts)
        ]
        for part, item in zip(parts, items, strict=True):
            self.assign(part, item, scope, line)

    def _fill(self, whole: Vector, value: Value, line: int) -> None:
        """Sets all the items in place, as du[:] = and += do."""
        is_sized = not whole.is_unsized
        items = value.values if isinstance(value, Vector) and not value.is_open else [value]
        if len(items) == 1 and not whole.is_list:
            items *= len(whole.values) if is_sized else items[0] is not ZERO
            if not is_sized and not items and not whole.items:
                return
        fits = len(items) == len(whole.values) if is_sized else len(items) >= len(whole.values)
        if isinstance(value, Unknown) or not fits or whole.is_integer or not whole.is_flat:
            self.log.spoil(
                whole, unknown_in(value) or arrays.refused(line, "this change of a whole vector")
            )
            return
        for k, item in enumerate(items):
            self.log.write(whole.store, k, item, line)
        self.item_lines.add(line)

    def _assign_item(self, target: Node, value: Value, scope: Scope, line: int) -> None:
        (head, *rest), name = target.args, self._root(target)
        copies = self.language in ("R", "MATLAB")  # no other name sees the change
        visible = scope.maps[0] if self.language == "MATLAB" else scope
        whole = self.shared.get(name, visible).get(name)
        cause = arrays.refused(line, "an assignment to anything but one fixed item of a vector")
        cause = cause._replace(is_solution=holds_solution(value))
        if self.language == "R" and target.op == "call":
            self._set_names(target, value, scope, line)
            return
        if isinstance(whole, Unknown | Function):
            return
        key = target.text if target.op == "field" else self.key(whole, tuple(rest), scope)
        is_all = [part.text for part in rest] == [":"]
        if isinstance(whole, Expr) and key == 0 and head.op == "name":
            self._bind(name, self.names.give(name, value, line), scope, line)
            return
        if whole is None or (copies and isinstance(whole, Expr)):
            whole = Vector({} if whole is None else {0: whole}, label=name)
            whole = replace(whole, filling=ZERO if self.language == "MATLAB" else None)
            self._bind(name, whole, scope, line)
        is_long = arrays.is_many(value) or (isinstance(value, Unknown) and bool(value.ends))
        if not isinstance(whole, Vector) or whole.is_open:
            self._bind(name, cause, scope, line)
            return
        if copies:
            is_new = self.language == "MATLAB" and len(whole.values) < 2 and not whole.is_unsized
            is_row = len(rest) == 1 or (bool(rest) and rest[0].text == "1" and key != 0)
            whole = replace(
                whole, is_row=is_row if is_new and target.op != "field" else whole.is_row
            )
            self._bind(name, whole, scope, line)
        size = self.names.constant(value) if whole.is_integer and not whole.is_list else 0.0
        if is_all and head.op == "name":
            self._fill(whole, value, line)
        elif size is None or not size.is_integer():
            self.log.spoil(
                whole, Unknown(line, "NumPy would round this, in an array of whole numbers")
            )
        elif (
            key is None
            or head.op != "name"
            or (isinstance(key, int) and (is_long or not whole.is_flat))
        ):
            if copies:
                self._bind(name, cause, scope, line)
            else:
                self.log.spoil(whole, cause)
        else:
            item = self.names.give(key, value, line) if isinstance(key, str) else value
            if isinstance(key, int) and isinstance(item, Vector) and not whole.is_list:
                item = self.names.single(item, line)
            self.log.write(whole.store, whole.place(key), item, line)
            self.item_lines.add(line)

    def _root(self, target: Node) -> str:
        """The name that an assignment to x[1]$a, or to R's names(x), changes."""
        while target.args:
            is_wrapped = self.language == "R" and target.op == "call" and len(target.args) > 1
            target = target.args[is_wrapped]
        return target.text

    def _set_names(self, target: Node, value: Value, scope: Scope, line: int) -> None:
        """Follows R's names(x) <- …. Any other function on the left makes x unknown."""
        name, function = self._root(target), target.args[0].text
        whole = scope.get(name)
        labels = value.values if isinstance(value, Vector) else [value]
        whole = Vector.of([whole]) if isinstance(whole, Expr) else whole
        is_plain = function == "names" and [part.op for part in target.args[1:]] == ["name"]
        if is_plain and isinstance(whole, Vector) and all(isinstance(x, str) for x in labels):
            pairs = zip(map(str, labels), whole.values, strict=False)
            items = {k: self.names.give(label, item, line) for k, (label, item) in enumerate(pairs)}
            names = {str(label): k for k, label in reversed(list(enumerate(labels)))}
            self._bind(name, replace(whole, items=whole.items | items, names=names), scope, line)
        elif not isinstance(whole, Unknown):
            self._bind(
                name, Unknown(line, f'this use of "{function}" is not understood'), scope, line
            )


def _changes_in_place(function: str) -> bool:
    """Whether a function that the script does not define changes its first argument."""
    return function in _IN_PLACE or (function.endswith("!") and function not in _DRAWING)


def _store(scope: Scope) -> Store:
    store = scope.maps[0]
    assert isinstance(store, Store)
    return store
