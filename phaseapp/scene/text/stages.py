"""The long run of a linear map with no negative entry, for the results and the text panel."""

from collections.abc import Iterator

from ...analysis.stages import StageStructure
from ...model.model import Model
from ...model.names import pretty
from ...model.typeset import figure
from ...solve.arrays import Floats
from .run_facts import Fact

_MOST_IN_LINE = 4  # stages


def stage_rows(model: Model, found: StageStructure) -> Iterator[Fact]:
    """The title and the figures of each vector that exists. A model of one stage has none."""
    names = [*map(pretty, model.variables)]

    def row(numbers: Floats, unit: str = "") -> str:
        pairs = zip(names, numbers, strict=True)
        return ", ".join(f"{name}\xa0{figure(x, 3)}{unit}" for name, x in pairs)

    shares, values = found.stable_distribution, found.reproductive_values
    if shares is not None and len(names) > 1:
        title = "stable stage distribution" if found.settles else "shares that would not change"
        yield title, row(100 * shares, "%")
    if values is not None and len(names) > 1:
        yield "reproductive values", row(values)


def stage_facts(model: Model, found: StageStructure) -> list[Fact]:
    """The growth factor, and the vectors of a model that has few enough stages for one line."""
    rows = stage_rows(model, found) if len(model.variables) <= _MOST_IN_LINE else ()
    return [("growth factor", figure(found.growth_factor)), *rows]
