"""The measures that a view offers, and reads from a file."""

from ...analysis.readouts import all_readouts
from ...analysis.what_if.measures import KINDS, Measure, measurable, parse_measure
from ...model.model import Model
from ...model.tables import Table
from ..frames.frame import leading_variable, spreading
from ..state.scene import Scene

KIND_NAMES = {
    "max": "Peak",
    "time_of_max": "Time of peak",
    "final": "Final value",
    "mean": "Mean",
    "min": "Minimum",
}


def usual_measures(scene: Scene) -> tuple[Measure, Measure, Measure]:
    """The three likeliest measures: of the outbreak in an epidemic, and else of the outcome."""
    name = leading_variable(scene)
    if spreading(scene):
        last = f"ever({name})" if f"ever({name})" in measurable(scene.model) else name
        return Measure("max", name), Measure("time_of_max", name), Measure("final", last)
    return Measure("final", name), Measure("max", name), Measure("mean", name)


def whole_measures(model: Model) -> list[Measure]:
    """The measures that are not of one quantity: the period, and the readouts."""
    names = (item.name for item in all_readouts(model) if item.name != "period")
    return [Measure("period"), *(Measure("readout", name) for name in names)]


def all_measures(model: Model) -> list[Measure]:
    """Every measure of a model."""
    of_quantities = (Measure(kind, name) for name in measurable(model) for kind in KINDS)
    return [*of_quantities, *whole_measures(model)]


def read_measure(table: Table, key: str, text: str, model: Model) -> Measure:
    """The measure that a text under a key of a file names."""
    with table.blaming(key):
        return parse_measure(model, text)
