"""A model: equations, and everything that a model file says about them."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property, lru_cache
from typing import Any

from .equations import Equations, Kind
from .errors import ModelError, unknown
from .expr import Expr, names_in
from .functions import evaluate
from .names import canonical, pretty

Range = tuple[float, float]
Values = Mapping[str, float]
# Each entry is a number, or a formula of the parameters that follows the sliders.
Start = Mapping[str, float | str]


@dataclass(frozen=True)
class Variable:
    """What a model says of one variable, besides its equation."""

    name: str
    label: str = ""
    unit: str = ""
    floor: float | None = None  # a run ends when the variable falls to it
    history: Expr | None = None  # before time 0, in a delay equation

    @property
    def title(self) -> str:
        """The label, name and unit together, as on an axis."""
        text = f"{self.label} {pretty(self.name)}".strip()
        return f"{text} ({self.unit})" if self.unit else text


@dataclass(frozen=True)
class Parameter:
    """What a model says of one parameter, with the range and scale of its slider."""

    name: str
    range: Range
    meaning: str = ""
    unit: str = ""
    log: bool = False

    def is_log_from(self, low: float) -> bool:
        """Whether a range that begins at `low` is logarithmic, which needs it to be positive."""
        return self.log and low > 0


@dataclass(frozen=True)
class Quantity:
    """A readout (of the parameters) or a derived quantity (of the state too)."""

    name: str
    formula: Expr
    label: str = ""
    unit: str = ""
    when: Expr | None = None
    timeline: bool = False
    against: str = ""
    is_named_term: bool = False  # of the equations; it is only offered on the timeline
    at_start: bool = False  # it keeps the value that it has at the start of a run


@dataclass(frozen=True)
class Threshold:
    """A labeled value of one variable, drawn as a line. It is a formula of the parameters."""

    variable: str
    at: Expr
    label: str


@dataclass(frozen=True)
class Naming:
    """A name for an equilibrium, or a sentence on the outcome, with the condition for it."""

    text: str
    when: Expr


@dataclass(frozen=True)
class Event:
    """A birth, death or infection: it happens at a rate, and changes counts by whole numbers."""

    name: str
    rate: Expr
    change: Mapping[str, int]


@dataclass(frozen=True)
class Reset:
    """Assignments, made in order, when a formula crosses zero."""

    crossing: Expr
    direction: int  # 1 upwards, -1 downwards, 0 either way
    assignments: tuple[tuple[str, Expr], ...]


@dataclass(frozen=True)
class NamedIntervention:
    """The model's word for removing a share of a variable, such as "vaccinate"."""

    name: str
    variable: str
    # Derived quantities: one that would wrongly count what is removed, and one that should.
    counted_in: str = ""
    belongs_in: str = ""


@dataclass(frozen=True)
class Tally:
    """A quantity that adds up along a run, such as the number ever infected."""

    label: str
    rate: Expr
    start: Expr | None = None


@dataclass(frozen=True)
class Setup:
    """The settings of a first picture: the model's own, or those of a preset."""

    parameters: Values = field(default_factory=dict)
    window: Mapping[str, Range] = field(default_factory=dict)
    starts: tuple[Start, ...] = ()
    span: float | None = None
    axes: tuple[str, ...] = ()
    log: tuple[str, ...] = ()
    layers: tuple[str, ...] = ()

    @property
    def first_start(self) -> Start:
        """The first of the starts, or an empty one if there are none."""
        return self.starts[0] if self.starts else {}


_formula = lru_cache(maxsize=256)(Equations.formula)


@dataclass(frozen=True, eq=False, repr=False)
class Model:
    """A model's equations, with all that its file says about them.

    It is made by `phaseapp.load` or `phaseapp.parse`, and never changed afterwards.
    """

    document: Mapping[str, Any]
    equations: Equations
    title: str
    theme: str
    description: str
    time_unit: str
    variable_info: Mapping[str, Variable]
    parameter_info: Mapping[str, Parameter]
    default: Setup
    setups: Mapping[str, Setup]
    readouts: tuple[Quantity, ...]
    derived: tuple[Quantity, ...]
    thresholds: tuple[Threshold, ...]
    feasible: tuple[Expr, ...]  # each is at least 0 in the feasible region
    conserved: Expr | None
    equilibrium_names: tuple[Naming, ...]
    outcomes: tuple[Naming, ...]
    events: tuple[Event, ...]
    resets: tuple[Reset, ...]
    warnings: tuple[str, ...]
    main_readouts: tuple[str, ...] | None = None  # None if the model does not say
    interventions: tuple[NamedIntervention, ...] = ()
    tally: Tally | None = None

    def __repr__(self) -> str:
        return f"<Model {self.title!r}>"

    @property
    def kind(self) -> Kind:
        return self.equations.kind

    @property
    def variables(self) -> tuple[str, ...]:
        return self.equations.variables

    @property
    def parameters(self) -> dict[str, float]:
        """The default value of each parameter, in a new dictionary."""
        return dict(self.equations.parameters)

    @property
    def presets(self) -> tuple[str, ...]:
        return tuple(self.setups)

    @cached_property
    def depends_on_time(self) -> bool:
        return "t" in names_in(*self.equations.rates)

    @property
    def has_noise(self) -> bool:
        return bool(self.equations.noisy_rates)

    def setup(self, preset: str | None = None) -> Setup:
        """The setup of a preset, or the model's own if none is named."""
        if not preset:
            return self.default
        for name, setup in self.setups.items():
            if preset == name or (preset not in self.setups and preset.lower() == name.lower()):
                return setup
        raise unknown("preset", preset, self.setups)

    def values(self, changes: Values | None = None, preset: str | None = None) -> dict[str, float]:
        """Every parameter's value: the preset's, with some changed."""
        values = dict(self.setup(preset).parameters)
        for given, value in (changes or {}).items():
            name = canonical(given)
            if name not in values:
                raise unknown("parameter", given, values)
            if not math.isfinite(value):
                raise ModelError(f"{given} must be a finite number")
            values[name] = float(value)
        return values

    def variable(self, given: str) -> str:
        """The canonical spelling of a variable's name. An unknown one is a ModelError."""
        if canonical(given) not in self.variables:
            raise unknown("variable", given, self.variables)
        return canonical(given)

    def state(self, start: Start, values: Values) -> tuple[float, ...]:
        """A start as numbers. A variable that it leaves out has its typed start, or 1."""

        def entry(name: str) -> float:
            given = start.get(name)
            if given is None:
                typed = self.equations.starts.get(name)
                return evaluate(typed, values) if typed else 1.0
            if isinstance(given, str):
                return evaluate(_formula(self.equations, given), values)
            return float(given)

        return tuple(map(entry, self.variables))
