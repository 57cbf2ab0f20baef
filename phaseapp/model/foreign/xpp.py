"""XPPAUT's .ode and .dif files."""

import math
import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import count
from typing import Any

from ..equations import Written
from ..errors import ModelError
from ..expr import TIME, ZERO, Expr, names_in, number, substitute, walk, without_delays
from ..functions import evaluate
from ..model import Model
from ..noise import coefficients, noises_in
from ..pasting.pasted import assumed
from ..printing import number_text, statement_text, to_text
from .translation import translated
from .xpp_formulas import Formulas, leading_number
from .xpp_lines import unsupported
from .xpp_statements import Declarations, Global, Item, read_declarations

_OPTIONS = ("total", "xlo", "xhi", "ylo", "yhi", "xp", "yp", "meth", "delay", "t0", "dt", "dll_lib")
_WHEN_STORED = ("out_put", "no_interp")


def parse_ode(text: str, title: str, discrete: bool = False) -> Model:
    """The model in the text of an XPPAUT file. If `discrete`, its equations are a map."""
    found = read_declarations(text)
    reader = _Reader(found, discrete, guards_divisors=False)
    model = reader.model(title)
    if _has_varying_noise(model) and not reader.method.startswith("e"):
        found.notes.assume(
            found.of("wiener")[0].line,
            "the noise is read as Itô's; without meth=euler, XPPAUT would come to Stratonovich's",
        )
        model = reader.model(title)
    if _has_first_rates(model):
        return model
    found.notes.warnings["a divisor of 0 counts as 2.23e-15, as in XPPAUT"] = None
    guarded = _Reader(found, discrete, guards_divisors=True).model(title)
    return guarded if _has_first_rates(guarded) else model


def parse_dif(text: str, title: str) -> Model:
    return parse_ode(text, title, discrete=True)


def _has_first_rates(model: Model) -> bool:
    start = dict(zip(model.variables, model.state({}, model.parameters), strict=True))
    present = without_delays(model.equations.rates)
    return all(math.isfinite(evaluate(e, model.parameters | start | {"t": 0})) for e in present)


def _has_varying_noise(model: Model) -> bool:
    """Whether a flow's noise depends on the state, so that its two readings can differ."""
    rates = model.equations.noisy_rates if model.kind != "map" else ()
    sizes = (size for rate in rates for size in coefficients(rate, noises_in(rate)))
    return not names_in(*sizes).isdisjoint(model.variables)


def _options(items: Sequence[Item]) -> dict[str, Item]:
    """The XPPAUT options that we read, by their keys.

    A key counts if it starts with a known one, and the last setting wins.
    """
    return {
        key: item
        for item in items
        for key in _OPTIONS
        if item.name.lower().startswith(key) and not item.name[len(key) :].isdigit()
    }


class _Reader:
    def __init__(self, found: Declarations, discrete: bool, guards_divisors: bool) -> None:
        self.found, self.notes, self.options = found, found.notes, _options(found.options)
        if "dll_lib" in self.options:
            raise unsupported("dll_lib", "external C code", self.options["dll_lib"].line)
        self.method = self.options["meth"].text.lower() if "meth" in self.options else ""
        self.is_map = discrete or bool(found.of("map")) or self._asks_for_map()
        self.origin = leading_number(self.options["t0"].text) if "t0" in self.options else 0.0
        if self.origin:
            self.notes.warn(self.options["t0"].line, "time is counted from t0 here")
        if "dt" in self.options and leading_number(self.options["dt"].text) < 0:
            self.notes.assume(
                self.options["dt"].line, "XPPAUT would run backwards; runs go forwards"
            )
        self.formulas = Formulas(found, TIME + number(self.origin), guards_divisors)
        self.bodies = {
            item: self.formulas.formula(item.line, item.text, item.arguments)
            for item in found.of("flow", "map", "fixed", "function", "aux")
        }
        self.delayed = [item for item, body in self.bodies.items() if _has_delay(body)]
        if self.is_map and (self.delayed or found.events):
            name, line = (
                ("delay", self.delayed[0].line)
                if self.delayed
                else ("global", found.events[0].line)
            )
            raise unsupported(name, "in a map", line)

    def _asks_for_map(self) -> bool:
        method = self.options.get("meth")
        if method and method.text.lower().startswith(("dop", "dor", "dp")):
            self.notes.assume(method.line, f"XPPAUT would take meth={method.text} to mean a map")
            return False
        return bool(method and method.text.lower().startswith("d"))

    def model(self, title: str) -> Model:
        found, formulas = self.found, self.formulas
        if not found.of("flow", "map"):
            hints = list(self.notes.warnings)[:1]
            raise ModelError("; ".join(["there is no equation, such as x'=r*x", *hints]))
        self._warn_of_stale_values()
        equations = [*self._definitions(), *self._noises(), *self._starts()]
        noisy = self._noisy_outputs()
        plotted = self.options["yp"].text.lower() if "yp" in self.options else ""
        rest = {
            "title": title,
            "description": " ".join(self.notes.opening).strip()[:600],
            "variables": self._histories(),
            "derived": {
                item.name: {"formula": to_text(body), "timeline": item.name.lower() == plotted}
                for item, body in self.bodies.items()
                if item.role == "aux" and item not in noisy
            },
            "resets": [self._reset(event) for event in found.events],
            "presets": {name: self._preset(items) for name, items in found.sets.items()},
            **self._view(self.options),
        }
        equations += [
            (
                item.line,
                f"{formulas.name(item)} = {number_text(formulas.values[formulas.name(item)])}",
            )
            for item in found.of("parameter")
        ]
        equations += map(assumed, self.notes.guesses)
        return translated(equations, rest | {"warnings": list(self.notes.warnings)})

    def _definitions(self) -> Iterator[tuple[int, str]]:
        for item in [*self.found.of("flow", "map"), *self.found.of("fixed", "function")]:
            arguments = tuple(map(self.formulas.argument, item.arguments))
            role: Any = "function" if arguments else "map" if self.is_map else "flow"
            role = "value" if item.role == "fixed" else role
            yield (
                item.line,
                statement_text(
                    Written(role, self.formulas.name(item), arguments, self.bodies[item])
                ),
            )

    def _noises(self) -> Iterator[tuple[int, str]]:
        """A named term for each `wiener`, which is a noise of its own."""
        taken = set(self.formulas.spellings.values())
        free = (name for k in count(1) if (name := f"noise{k}") not in taken)
        for item in self.found.of("wiener"):
            yield item.line, f"{self.formulas.name(item)} = {next(free)}"

    def _noisy_outputs(self) -> list[Item]:
        """The `aux` quantities that use noise. They are left out, with a warning."""
        name, uses = self.formulas.name, self.bodies.items()
        noisy, added = set[str](), {name(item) for item in self.found.of("wiener")}
        users: list[Item] = []
        while added:
            noisy |= added
            users = [item for item, body in uses if any(e.name in noisy for e in walk([body]))]
            added = {name(item) for item in users if item.role in ("fixed", "function")} - noisy
        outputs = [item for item in users if item.role == "aux"]
        for item in outputs:
            self.notes.warn(item.line, f"{item.name} is left out, since noise has no curve")
        return outputs

    def _warn_of_stale_values(self) -> None:
        name, fixed = self.formulas.name, self.found.of("fixed")
        functions = {name(item): item for item in self.found.of("function")}
        later = {name(item) for item in fixed}
        for item in fixed:
            later.discard(name(item))
            used = {expr.name for expr in walk([self.bodies[item]])}
            used |= {
                e.name for e in walk(self.bodies[functions[f]] for f in used & functions.keys())
            }
            for other in sorted(used & later)[:1]:
                self.notes.assume(
                    item.line, f"{other} is defined later; XPPAUT would use a stale value"
                )
        if self.delayed and not (
            "delay" in self.options and leading_number(self.options["delay"].text)
        ):
            self.notes.assume(
                self.delayed[0].line, 'without "@ delay=", XPPAUT would ignore this delay'
            )

    def _starts(self) -> Iterator[tuple[int, str]]:
        formulas = self.formulas
        starts = {formulas.name(item): (item.line, "0") for item in self.found.of("flow", "map")}
        last = {formulas.variable(item): item for item in self.found.of("init", "history")}
        for name, item in last.items():
            if item.role == "init":
                starts[name] = item.line, number_text(formulas.value(item))
            else:
                first = substitute([self._history(item)], {TIME: ZERO})[0]
                formulas.compare(item, formulas.constant(first), leading_number(item.text))
                starts[name] = item.line, to_text(first)
        yield from ((line, f"{name}(0) = {text}") for name, (line, text) in starts.items())

    def _history(self, item: Item) -> Expr:
        return self.formulas.formula(item.line, item.text)

    def _histories(self) -> dict[str, dict[str, str]]:
        if not self.delayed:
            return {}
        past = {self.formulas.name(item): ZERO for item in self.found.of("flow")}
        past |= {self.formulas.variable(i): self._history(i) for i in self.found.of("history")}
        return {name: {"history": to_text(expr)} for name, expr in past.items()}

    def _reset(self, event: Global) -> dict[str, Any]:
        formulas, assignments = self.formulas, []

        def text(formula: str) -> str:
            expr = formulas.formula(event.line, formula)
            if _has_delay(expr):
                raise unsupported("delay", "in a global event", event.line)
            return to_text(expr)

        assigned: set[str] = set()
        for name, formula in event.assignments:
            # XPPAUT sets parameters, and works out fixed quantities, only after the event.
            for used in re.findall(r"\w+", formula.lower()):
                role = formulas.role(used)
                if (role == "parameter" and used in assigned) or (role == "fixed" and assigned):
                    self.notes.assume(event.line, f"XPPAUT would use {used} from before this event")
            assigned.add(name.lower())
            if formulas.role(name) in ("flow", "parameter"):
                assignments.append(f"{formulas.spellings[name.lower()]} = {text(formula)}")
            elif name.lower() not in _WHEN_STORED:
                raise unsupported(
                    name, "a target of global that is no variable or parameter", event.line
                )
        direction = {1: "up", -1: "down", 0: "both"}[event.sign]
        return {"crossing": text(event.condition), "direction": direction, "assign": assignments}

    def _preset(self, items: list[Item]) -> dict[str, Any]:
        formulas = self.formulas
        values, start = (
            {formulas.name(i): formulas.value(i) for i in items if formulas.role(i.name) in roles}
            for roles in (("parameter",), ("flow", "map"))
        )
        options = _options([item for item in items if not formulas.role(item.name)])
        preset = {"parameters": values, "starts": [start] if start else []}
        preset |= self._view(self.options | options) if options else {}
        return {key: value for key, value in preset.items() if value}

    def _view(self, options: dict[str, Item]) -> dict[str, Any]:
        variables = [item.name.lower() for item in self.found.of("flow", "map")]
        numbers = {"total": 20.0, "xlo": 0.0, "xhi": 20.0, "ylo": -1.0, "yhi": 1.0}
        for key in numbers.keys() & options.keys():
            with suppress(ModelError):
                numbers[key] = self.formulas.value(options[key])
        window, axes = {}, []
        for axis, shown in (("x", "t"), ("y", variables[0])):
            shown = options[f"{axis}p"].text.lower() if f"{axis}p" in options else shown
            low, high = sorted((numbers[f"{axis}lo"], numbers[f"{axis}hi"]))
            if shown in variables:
                axes.append(self.formulas.spellings[shown])
                if low < high and {f"{axis}lo", f"{axis}hi"} & options.keys():
                    window[axes[-1]] = [low, high]
        axes = axes if len(set(axes)) == 2 else []
        return {"window": window, "axes": axes, "span": abs(numbers["total"])}


def _has_delay(expr: Expr) -> bool:
    return any(part.op == "lag" for part in walk([expr]))
