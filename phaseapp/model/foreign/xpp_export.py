"""A model as an XPPAUT file."""

import re
import unicodedata
from collections.abc import Iterable, Iterator, Mapping

from ..counts import counts_in
from ..equations import Written
from ..errors import ModelError
from ..expr import COMPARISONS, Expr, fold, walk
from ..functions import FUNCTION_NAMES, evaluate
from ..model import Model, Range, Setup
from ..names import canonical
from ..noise import noises_in, per_time
from ..printing import ATOM, BINDING, number_text

_RESERVED = {
    *FUNCTION_NAMES,
    *("t", "pi", "start", "end", "of", "sum", "set", "delay", "then", "else", "not", "flr", "ran"),
    *("normal", "shift", "ishift", "del_shft", "hom_bcs", "poisson", "int", "nxxqq", "mouse_x"),
}
_LONGEST_NAME = 9
_FORMS = {
    "lag": "delay({0},{1})",
    "if": "(if({0})then({1})else({2}))",
    "floor": "flr({0})",
    "ceil": "(-flr(-({0})))",
    "not": "(not({0}))",
    "asinh": "ln({0}+sqrt(({0})^2+1))",
    "acosh": "ln({0}+sqrt(({0})^2-1))",
    "atanh": "(ln((1+({0}))/(1-({0})))/2)",
    "mod": "({0}-({1})*flr(({0})/({1})))",
}


def ode_text(model: Model, setup: Setup, window: Mapping[str, Range], span: float) -> str:
    """The text of an XPPAUT .ode file for a model, with the setup's values and first start."""
    return "".join(f"{line}\n" for line in _Writer(model).lines(setup, window, span))


def _set_names(titles: Iterable[str]) -> dict[str, str]:
    """An ASCII name for each preset. No two are alike, even with letter case set aside."""
    names: dict[str, str] = {}
    taken = set()
    for position, title in enumerate(titles, 1):
        letters = unicodedata.normalize("NFKD", title)
        plain = canonical("".join(c for c in letters if not unicodedata.combining(c)))
        stem = re.sub(r"[^A-Za-z0-9]+", "_", plain).strip("_") or f"preset_{position}"
        name, count = stem, 1
        while name.lower() in taken:
            count += 1
            name = f"{stem}_{count}"
        taken.add(name.lower())
        names[title] = name
    return names


def _comment(text: str) -> str:
    """An XPPAUT comment on one line, with no backslash, which would join the next line to it."""
    return "# " + " ".join(text.replace("\\", "").split())


class _Writer:
    def __init__(self, model: Model) -> None:
        self.model = model
        self.names: dict[str, str] = {}
        self.taken = set(_RESERVED)
        equations = model.equations
        for name in (
            *model.variables,
            *equations.parameters,
            *(d.name for d in equations.definitions),
        ):
            self.names[name] = self.fresh(name)
        noises = noises_in(*(per_time(item.body) for item in equations.written))
        self.noises = {noise.name: self.fresh("w") for noise in noises}

    def fresh(self, name: str) -> str:
        """A name like the given one that XPPAUT accepts, and that is not yet taken."""
        stem = re.sub(r"\W", "", name, flags=re.ASCII)
        stem = candidate = (stem if stem[:1].isalpha() else f"v{stem}")[:_LONGEST_NAME]
        count = 1
        while candidate.lower() in self.taken:
            count += 1
            candidate = f"{stem[: _LONGEST_NAME - 1 - len(str(count))]}_{count}"
        self.taken.add(candidate.lower())
        return candidate

    def text(self, root: Expr, own: Mapping[str, str] | None = None) -> str:
        names = self.names | self.noises | dict(own or {})

        def show(expr: Expr, parts: list[tuple[str, int]]) -> tuple[str, int]:
            texts = [text for text, _ in parts]
            if expr.op == "number":
                return (
                    number_text(expr.value) if expr.value >= 0 else f"({number_text(expr.value)})"
                ), ATOM
            if expr.op == "name":
                return names.get(expr.name, expr.name), ATOM
            if expr.op == "digamma":
                raise ModelError("XPPAUT has no digamma function")
            if expr.op in _FORMS and not (expr.op == "mod" and expr.args[1].value > 0):
                return _FORMS[expr.op].format(*texts), ATOM
            if expr.op not in BINDING:
                return f"{names.get(expr.name, expr.op)}({','.join(texts)})", ATOM
            # Only + - * / bind as usual in XPPAUT, so everything else gets brackets.
            binding = BINDING[expr.op]
            usual = expr.op in ("+", "-", "*", "/")
            least = (binding, binding + 1) if usual else (ATOM, ATOM)
            wrapped = [
                t if b >= need else f"({t})" for (t, b), need in zip(parts, least, strict=False)
            ]
            if expr.op == "neg":
                return f"(-{wrapped[0]})", ATOM
            if expr.op == "!=":
                wrapped[0] = f"({wrapped[0]})"
            joined = {"and": "&", "or": "|"}.get(expr.op, expr.op).join(wrapped)
            return (
                (f"({joined})", ATOM)
                if expr.op in (*COMPARISONS, "and", "or")
                else (joined, binding)
            )

        return fold([per_time(root)], show)[0][0]

    def statement(self, item: Written) -> str:
        own = {name: self.names.get(name) or self.fresh(name) for name in item.arguments}
        tail = {"flow": "'", "map": "(t+1)", "function": f"({','.join(own.values())})"}
        return f"{self.names[item.name]}{tail.get(item.role, '')}={self.text(item.body, own)}"

    def assigned(self, values: Mapping[str, float]) -> list[str]:
        return [f"{self.names[name]}={number_text(value)}" for name, value in values.items()]

    def start(self, setup: Setup) -> dict[str, float]:
        state = self.model.state(setup.starts[0] if setup.starts else {}, setup.parameters)
        return dict(zip(self.model.variables, state, strict=True))

    def lines(self, setup: Setup, window: Mapping[str, Range], span: float) -> Iterator[str]:
        model, names, start = self.model, self.names, self.start(setup)
        yield _comment(model.title)
        yield from (f"# {old} is called {new} here" for old, new in names.items() if old != new)
        for variable in model.variable_info.values():
            if variable.floor is not None:
                yield f"# a run should end if {names[variable.name]} falls to {variable.floor:g}"
        yield from (f"par {item}" for item in self.assigned(setup.parameters))
        yield from (f"wiener {name}" for name in self.noises.values())
        # XPPAUT has nothing like new(I).
        counted = {
            name for name, term in model.equations.varying_terms().items() if counts_in(term)
        }
        yield from (self.statement(d) for d in model.equations.definitions if d.name not in counted)
        yield from (self.statement(w) for w in model.equations.written if w.role in ("flow", "map"))
        declared = (q for q in model.derived if not (q.is_named_term or counts_in(q.formula)))
        yield from (f"aux {self.fresh(q.name)}={self.text(q.formula)}" for q in declared)
        for reset in model.resets:
            changes = ";".join(f"{names[name]}={self.text(to)}" for name, to in reset.assignments)
            for sign in (reset.direction,) if reset.direction else (1, -1):
                yield f"global {sign} {self.text(reset.crossing)} {{{changes}}}"
        lags = [
            e
            for e in walk([*model.equations.rates, *(q.formula for q in model.derived)])
            if e.op == "lag"
        ]
        for name, variable in model.variable_info.items() if lags else ():
            past = self.text(variable.history) if variable.history else number_text(start[name])
            yield f"{names[name]}(0)={past}"
        yield from (f"init {item}" for item in self.assigned(start))
        for title, name in _set_names(model.setups).items():
            preset = model.setups[title]
            values = ",".join(self.assigned({**preset.parameters, **self.start(preset)}))
            if not title.isascii():
                yield _comment(f"{title} is called {name} here")
            yield f"set {name} {{{values}}}"
        if lags:
            yield f"@ delay={1.5 * max(evaluate(lag.args[1], setup.parameters) for lag in lags):g}"
        yield from self.options(setup, window, span)
        yield "done"

    def options(self, setup: Setup, window: Mapping[str, Range], span: float) -> Iterator[str]:
        method = "meth=discrete" if self.model.kind == "map" else f"dt={span / 10_000:g}"
        if self.noises:  # it scales noise by dt, and only Euler's method gives Itô's equation
            method += ",dt=1" if self.model.kind == "map" else ",meth=euler"
        yield f"@ total={number_text(span)},{method},bound=1e30,maxstor=100000"
        shown = [
            (self.names[name], window[name]) for name in (setup.axes or self.model.variables)[:2]
        ]
        for axis, (name, (low, high)) in zip("xy", [("t", (0.0, span)), *shown][-2:], strict=True):
            yield f"@ {axis}p={name},{axis}lo={number_text(low)},{axis}hi={number_text(high)}"
