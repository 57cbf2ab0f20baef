"""The public function `measure`."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from ..analysis.feasible import start_warnings
from ..analysis.totals.starts import adding_up
from ..analysis.what_if.elasticities import sensitivity
from ..analysis.what_if.experiments import Experiment
from ..analysis.what_if.measures import Reading, parse_measure, readings
from ..model.assumptions import Assumption
from ..model.document import model_for
from ..model.errors import ModelError, unknown
from ..model.model import Model, Range, Start, Values
from ..model.names import canonical, is_start_name, listed, start_name, variable_of_start
from ..model.typeset import figure
from ..solve.arrays import Floats, floats, quietly
from .inputs import assumed, check_range, checked_starts, given_starts, system_for

_MOST_POINTS = 10_000


@dataclass(frozen=True, eq=False)
class Measured:
    """One measure of a run. A number that does not exist is None, or NaN in `values`."""

    value: float | None
    elasticities: dict[str, float | None]
    values: Floats


@dataclass(frozen=True, eq=False)
class Measurements:
    """All that `measure` finds, with each measure under its formula."""

    measures: dict[str, Measured]
    parameter: str | None
    values: Floats
    warnings: list[str]
    assumptions: tuple[Assumption, ...]


@quietly
def measure(
    model: Model,
    of: str | Sequence[str],
    until: float,
    parameters: Values | None = None,
    *,
    vary: Mapping[str, Range] | None = None,
    points: int = 50,
    preset: str | None = None,
    start: Start | None = None,
) -> Measurements:
    """Measures such as "max(I)" of the run from a start, with their elasticities.

    `vary` names one parameter, or a start such as "I(0)", and the range to take them along.
    """
    model = model_for(model, [*(vary or ()), *(parameters or ())])
    measures = {text: parse_measure(model, text) for text in ([of] if isinstance(of, str) else of)}
    if not measures:
        raise ModelError('name a measure, such as "max(I)"')
    if not 0 < until < math.inf:
        raise ModelError("the end time must be a finite number above 0")
    values = model.values(parameters, preset)
    declared = model.setup(preset).first_start
    used = (
        given_starts(model, values, preset, [start])
        if start
        else [adding_up(model, values, declared)]
    )[0]
    states = checked_starts(model, [model.state(used, values)], until)
    system = system_for(model, values, states)
    experiment = Experiment.of(system, used, float(until))
    name, grid = _grid(experiment, vary, points) if vary else (None, np.empty(0))
    along: list[list[Reading]] = [[] for _ in measures]
    if name:
        along = readings([experiment.changed(name, x) for x in grid.tolist()], [*measures.values()])
    found, warnings = {}, [*model.warnings, *start_warnings(system, states.tolist())]
    for (text, item), column in zip(measures.items(), along, strict=True):
        reading, elasticities = sensitivity(experiment, item)
        found[text] = Measured(
            _number(reading),
            {parameter: _number(slope) for parameter, slope in elasticities.items()},
            floats([point.value for point in column]),
        )
        warnings += [f"{text}: {reading.doubt}"] if reading.doubt else []
        for doubt, names in (
            _by_doubt(elasticities).items() if found[text].value is not None else ()
        ):
            warnings.append(f"{text} has no elasticity to {listed(names, 'or')}: {doubt}")
        for doubt, places in _by_doubt(dict(zip(map(figure, grid), column, strict=True))).items():
            some = (
                places
                if len(places) < 4
                else [f"{len(places)} values from {places[0]} to {places[-1]}"]
            )
            warnings.append(f"{text} at {name} = {listed(some)}: {doubt}")
    assumptions = assumed(system, preset, parameters, start, used)
    return Measurements(found, name, grid, warnings, assumptions)


def _number(reading: Reading) -> float | None:
    return None if math.isnan(reading.value) else reading.value


def _by_doubt(found: Mapping[str, Reading]) -> dict[str, list[str]]:
    groups: dict[str, list[str]] = {}
    for key, reading in found.items():
        if reading.doubt:
            groups.setdefault(reading.doubt, []).append(key)
    return groups


def _grid(experiment: Experiment, vary: Mapping[str, Range], points: int) -> tuple[str, Floats]:
    """The input that is varied, and its evenly spaced values."""
    if len(vary) != 1:
        raise ModelError("a measure is taken along one parameter or start at a time")
    ((given, (low, high)),) = vary.items()
    name = canonical(variable_of_start(given))
    name = start_name(name) if is_start_name(given) else name
    if name not in experiment.inputs:
        raise unknown("parameter or start", given, experiment.inputs)
    check_range(given, low, high)
    if not 2 <= points <= _MOST_POINTS:
        raise ModelError(f"the number of points must lie between 2 and {_MOST_POINTS:,}")
    return name, np.linspace(low, high, points)
