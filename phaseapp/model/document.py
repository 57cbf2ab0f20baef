"""The TOML model format (docs/writing-a-model.md). Every other format is translated into it."""

import math
from collections.abc import Iterable, Mapping
from typing import Any

import tomli_w

from .counts import counts_in, flow_events, offered_counts
from .equations import Equations, parse_equations
from .errors import ModelError, unknown
from .expr import Expr, names_in, node, walk
from .model import (
    Event,
    Model,
    NamedIntervention,
    Naming,
    Parameter,
    Quantity,
    Range,
    Reset,
    Setup,
    Start,
    Tally,
    Threshold,
    Variable,
)
from .names import canonical
from .noise import DRIFT_NOTE
from .own_names import keeping_names
from .pasting.pasted import Pasted
from .pasting.reading import from_notebook, translate_if_needed
from .tables import Table, parse_toml
from .units import time_unit_of

FORMAT = 3  # earlier formats have fewer keys and statements, and are read as they are
MOST_MAIN_READOUTS = 3
_MOST_OFFERED = 12  # named terms, for the timeline
LAYERS = (
    *("field", "nullclines", "signs", "equilibria", "separatrices", "cycles", "basins"),
    *("levels", "thresholds", "trajectories", "strobe"),
)
_SETUP_KEYS = ("window", "starts", "span", "axes", "log", "layers")
_KEYS = (
    *("format", "title", "theme", "rank", "description", "equations", "time_unit", "warnings"),
    *("variables", "parameters", "presets", "readouts", "derived", "thresholds", "feasible"),
    *("conserved", "equilibria", "outcomes", "events", "resets", *_SETUP_KEYS),
    *("main_readouts", "interventions", "tally"),
)
_DIRECTIONS = {"up": 1, "down": -1, "both": 0}


def parse_text(text: str, title: str = "Typed equations") -> Model:
    """The model in a text, which is in the typed language or in any that can be pasted."""
    return _typed_or_pasted(text, title, translate_if_needed(text))


def parse_notebook(text: str, title: str) -> Model:
    return _typed_or_pasted(text, title, from_notebook(text))


def _typed_or_pasted(text: str, title: str, pasted: Pasted | None) -> Model:
    document: dict[str, Any] = {"format": FORMAT, "title": title, "equations": text}
    if pasted:
        document |= {"equations": pasted.text, "warnings": pasted.notes}
        document |= {"span": pasted.span} if pasted.span else {}
    return build_model(document)


def parse_model_file(text: str, title: str) -> Model:
    """The model in the text of a TOML model file. `title` serves if the file has none."""
    document = {"format": FORMAT, "title": title} | parse_toml(text)
    try:
        return build_model(keeping_names(document))
    except ModelError as error:
        raise _at_file_line(error, text) from None


def _at_file_line(error: ModelError, text: str) -> ModelError:
    """The error with its line counted from the top of the file, and not of the equations."""
    for offset, line in enumerate(text.split("\n")):
        key, _, value = line.partition("=")
        if error.line and key.strip() == "equations":
            below = value.strip() in ('"""', "'''")
            return ModelError(error.cause, error.line + offset + below)
    return error


def model_file_text(document: Mapping[str, Any]) -> str:
    return tomli_w.dumps(document, multiline_strings=True)


def build_model(document: Mapping[str, Any]) -> Model:
    """The model that a parsed TOML document describes. Every key is checked."""
    top = Table(document)
    top.check_format(FORMAT)
    top.allow(_KEYS)
    top.get("rank", int, 0)
    equations = parse_equations(top.get("equations", str))
    read = Reader(equations)
    default = read.setup(top, Setup(equations.parameters))
    setups = {
        name: read.setup(table, default, read.values(table.table("parameters")))
        for name, table in top.named("presets", ("parameters", *_SETUP_KEYS)).items()
    }
    return Model(
        document=document,
        equations=equations,
        title=top.text("title", "Untitled"),
        theme=top.text("theme"),
        description=" ".join(top.text("description").split()),
        time_unit=top.text("time_unit", time_unit_of(equations.units)),
        variable_info=read.variables(top.table("variables")),
        parameter_info=read.parameters(top.table("parameters")),
        default=default,
        setups=setups,
        readouts=read.readouts(top),
        derived=read.derived(top),
        thresholds=tuple(
            map(read.threshold, top.listed("thresholds", ("variable", "at", "label")))
        ),
        feasible=read.feasible(top),
        conserved=read.optional(top, "conserved"),
        equilibrium_names=tuple(
            Naming(table.get("name", str), read.formula(table, "when"))
            for table in top.listed("equilibria", ("name", "when"))
        ),
        outcomes=tuple(
            Naming(table.get("text", str), read.formula(table, "when", constant=True))
            for table in top.listed("outcomes", ("text", "when"))
        ),
        events=tuple(map(read.event, top.listed("events", ("name", "rate", "change"))))
        or flow_events(equations),
        resets=tuple(map(read.reset, top.listed("resets", ("crossing", "direction", "assign")))),
        warnings=(
            *top.texts("warnings"),
            *equations.warnings,
            *[DRIFT_NOTE] * bool(equations.noisy_rates),
        ),
        main_readouts=read.main_readouts(top),
        interventions=read.interventions(top),
        tally=read.tally(top),
    )


def model_for(model: Model, given: Iterable[str]) -> Model:
    """The model, rebuilt if need be so that it has the `given` names as parameters.

    Release 1 read some names whole, such as ahN, that are now read as products.
    """
    missing = [name for name in map(canonical, given) if name not in model.parameters]
    document = keeping_names(model.document, missing) if missing else model.document
    return model if document is model.document else build_model(document)


def slider_range(value: float) -> Range:
    """A slider's range for a value: it has round ends, and holds the value well inside."""
    if value == 0:
        return -1.0, 1.0
    size = min(max(abs(value), 1e-290), 1e290)
    unit = 10.0 ** math.floor(math.log10(size))
    top = next(step * unit for step in (3, 5, 10, 20, 30) if step * unit >= 2.5 * size)
    top = float(f"{top:.3g}")  # 3 times 0.1 is not 0.3
    return (0.0, top) if value > 0 else (-top, top)


class Reader:
    """Reads and checks the parts of a model file that refer to one set of equations."""

    def __init__(self, equations: Equations) -> None:
        self.equations = equations

    def formula(self, table: Table, key: str, constant: bool = False, delays: bool = False) -> Expr:
        """The expanded formula under a key. If `constant`, it may use only parameters."""
        value = table.data.get(key)
        text = repr(table.number(key)) if isinstance(value, int | float) else table.get(key, str)
        with table.blaming(key):
            expr = self.equations.formula(text)
            if constant and not self.equations.is_constant(expr):
                raise ModelError("only numbers and parameters can be used here")
            if counts_in(expr) and not (delays and "against" not in table.data):
                raise ModelError("new(…) and ever(…) can be used only in a curve for the timeline")
            for lag in (part for part in walk([expr]) if part.op == "lag"):
                if not (delays and self.equations.is_constant(lag.args[1])):
                    raise ModelError(
                        "a delay is constant, and in the equations or derived quantities"
                    )
        return expr

    def optional(self, table: Table, key: str, constant: bool = False) -> Expr | None:
        """The expanded formula under a key, or None if the key is missing."""
        return self.formula(table, key, constant) if key in table.data else None

    def keyed(self, table: Table, what: str, known: Iterable[str]) -> Table:
        """The table with its keys in canonical spelling, each checked to be `known`.

        `what` is the word for a key in an error message.
        """
        spelled = Table({canonical(key): value for key, value in table.data.items()}, table.path)
        spelled.allow(known, what)
        return spelled

    def by_variable(self, table: Table) -> Table:
        return self.keyed(table, "variable", self.equations.variables)

    def variable_names(self, table: Table, key: str, names: Iterable[str]) -> tuple[str, ...]:
        spelled = tuple(map(canonical, names))
        for name in spelled:
            if name not in self.equations.variables:
                raise unknown("variable", name, self.equations.variables).within(table.place(key))
        return spelled

    def values(self, table: Table) -> dict[str, float]:
        table = self.keyed(table, "parameter", self.equations.parameters)
        return {name: table.number(name) for name in table.data}

    def start(self, table: Table) -> Start:
        table = self.by_variable(table)
        for name in table.data:
            self.formula(table, name, constant=True)
        return {k: v if isinstance(v, str) else float(v) for k, v in table.data.items()}

    def setup(self, table: Table, base: Setup, values: Mapping[str, float] | None = None) -> Setup:
        """The setup in a table, with what it leaves out taken from `base`."""
        window = self.by_variable(table.table("window"))
        axes = self.variable_names(table, "axes", table.texts("axes", base.axes))
        if axes and not len(set(axes)) == len(axes) == min(2, len(self.equations.variables)):
            raise table.error("axes", "must name two different variables")
        layers = table.texts("layers", base.layers)
        Table(dict.fromkeys(layers), table.place("layers")).allow(LAYERS, "layer")
        setup = Setup(
            parameters={**base.parameters, **(values or {})},
            window={**base.window, **{name: window.range(name) for name in window.data}},
            starts=tuple(map(self.start, table.listed("starts"))) or base.starts,
            span=table.positive("span") if "span" in table.data else base.span,
            axes=axes,
            log=self.variable_names(table, "log", table.texts("log", base.log)),
            layers=layers,
        )
        for name in setup.log:
            if setup.window.get(name, (0, 0))[0] <= 0:
                raise table.error("log", f"needs a window for {name} that begins above 0")
        return setup

    def unit(self, table: Table, name: str) -> str:
        """The unit that the table gives, or else the one typed after the value."""
        typed = self.equations.units.get(name)
        return table.text("unit", typed.text if typed else "")

    def variables(self, outer: Table) -> dict[str, Variable]:
        outer = self.by_variable(outer)
        found = {}
        for name in self.equations.variables:
            table = outer.table(name, ("label", "unit", "floor", "history"))
            history = self.optional(table, "history")
            if history and names_in(history) & set(self.equations.variables):
                raise table.error("history", "can use only t and parameters")
            floor = table.number("floor") if "floor" in table.data else None
            found[name] = Variable(
                name, table.text("label"), self.unit(table, name), floor, history
            )
        return found

    def parameters(self, outer: Table) -> dict[str, Parameter]:
        outer = self.keyed(outer, "parameter", self.equations.parameters)
        found = {}
        for name, value in self.equations.parameters.items():
            table = outer.table(name, ("meaning", "unit", "range", "log"))
            ends = table.range("range") if "range" in table.data else slider_range(value)
            log = table.get("log", bool, False)
            if log and ends[0] <= 0:
                raise table.error("log", "needs a range that begins above 0")
            found[name] = Parameter(name, ends, table.text("meaning"), self.unit(table, name), log)
        return found

    def readouts(self, top: Table) -> tuple[Quantity, ...]:
        return tuple(
            Quantity(
                name,
                self.formula(table, "formula", constant=True),
                table.text("label"),
                table.text("unit"),
                self.optional(table, "when", constant=True),
            )
            for name, table in top.named("readouts", ("formula", "label", "unit", "when")).items()
        )

    def derived(self, top: Table) -> tuple[Quantity, ...]:
        keys = ("formula", "label", "unit", "timeline", "against", "at_start")
        tables = top.named("derived", keys)
        terms = self.equations.varying_terms().items()
        offered = [Quantity(*term, is_named_term=True) for term in terms if term[0] not in tables]
        declared = tuple(
            Quantity(
                name,
                self.formula(table, "formula", delays=True),
                table.text("label"),
                table.text("unit"),
                timeline=table.get("timeline", bool, False),
                at_start=table.get("at_start", bool, False),
                against="".join(
                    self.variable_names(table, "against", filter(None, [table.text("against")]))
                ),
            )
            for name, table in tables.items()
        )
        return (*declared, *offered[:_MOST_OFFERED], *offered_counts(self.equations))

    def main_readouts(self, top: Table) -> tuple[str, ...] | None:
        if "main_readouts" not in top.data:
            return None
        names = top.texts("main_readouts")
        known = [*top.table("readouts").data, *self.equations.constant_terms()]
        Table(dict.fromkeys(names), top.place("main_readouts")).allow(known, "readout")
        if len(names) > MOST_MAIN_READOUTS:
            raise top.error("main_readouts", f"takes at most {MOST_MAIN_READOUTS} names")
        return names

    def interventions(self, top: Table) -> tuple[NamedIntervention, ...]:
        found = []
        for table in top.listed("interventions", ("name", "variable", "counted_in", "belongs_in")):
            (variable,) = self.variable_names(table, "variable", [table.get("variable", str)])
            quantities = table.text("counted_in"), table.text("belongs_in")
            Table(dict.fromkeys(filter(None, quantities)), table.path).allow(
                top.table("derived").data, "derived quantity"
            )
            found.append(NamedIntervention(table.get("name", str), variable, *quantities))
        return tuple(found)

    def tally(self, top: Table) -> Tally | None:
        if "tally" not in top.data:
            return None
        table = top.table("tally", ("label", "rate", "start"))
        return Tally(
            table.get("label", str), self.formula(table, "rate"), self.optional(table, "start")
        )

    def threshold(self, table: Table) -> Threshold:
        (name,) = self.variable_names(table, "variable", [table.get("variable", str)])
        return Threshold(name, self.formula(table, "at", constant=True), table.text("label"))

    def feasible(self, top: Table) -> tuple[Expr, ...]:
        """For each inequality of the feasible region, a formula that is at least 0 inside."""
        margins = []
        for text in top.texts("feasible"):
            test = self.formula(Table({"feasible": text}), "feasible")
            if test.op not in ("<", "<=", ">", ">="):
                raise top.error("feasible", 'must list inequalities, such as "S + I <= N"')
            margins.append(node("-", *(test.args if ">" in test.op else test.args[::-1])))
        return tuple(margins)

    def event(self, table: Table) -> Event:
        change = self.by_variable(table.table("change"))
        counts = {name: change.get(name, int) for name in change.data}
        return Event(table.text("name"), self.formula(table, "rate"), counts)

    def reset(self, table: Table) -> Reset:
        if self.equations.kind == "map":
            raise ModelError("a map cannot have resets; use a conditional").within(table.path)
        direction = table.text("direction", "up")
        if direction not in _DIRECTIONS:
            raise unknown("direction", direction, _DIRECTIONS).within(table.path)
        targets = [*self.equations.variables, *self.equations.parameters]
        assignments = []
        for text in table.texts("assign"):
            name, _, formula = text.partition("=")
            one = self.keyed(Table({name: formula}, table.place("assign")), "name", targets)
            assignments.append((canonical(name), self.formula(one, canonical(name))))
        return Reset(self.formula(table, "crossing"), _DIRECTIONS[direction], tuple(assignments))
