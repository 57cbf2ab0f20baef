"""The public functions `sweep` (a bifurcation diagram) and `regions` (an outcome map)."""

from collections.abc import Mapping
from dataclasses import replace

from ..analysis.bifurcations.at_totals import sweeping_at_totals
from ..analysis.bifurcations.diagram import Diagram
from ..analysis.regions.results import OutcomeMap
from ..analysis.window import Window
from ..model.errors import ModelError
from ..model.model import Model, Range, Start, Values
from ..model.names import canonical
from ..solve.arrays import quietly
from ..solve.runs import Axis
from .inputs import assumed, setting_for


@quietly
def sweep(
    model: Model,
    parameter: str,
    low: float,
    high: float,
    parameters: Values | None = None,
    window: Mapping[str, Range] | None = None,
    *,
    preset: str | None = None,
    start: Start | None = None,
) -> Diagram:
    """The bifurcation diagram as one parameter goes from `low` to `high`.

    Conserved totals keep their values for the start.
    """
    varied = {parameter: (low, high)}
    system, used, box, span, fixed = setting_for(model, varied, parameters, window, preset, start)
    steps = sweeping_at_totals(system, used, canonical(parameter), low, high, box, span, fixed)
    assumptions = assumed(system, preset, [parameter, *(parameters or ())], start, used)
    return replace([*steps][-1][1], assumptions=assumptions)


@quietly
def regions(
    model: Model,
    vary: Mapping[str, Range],
    parameters: Values | None = None,
    window: Mapping[str, Range] | None = None,
    *,
    preset: str | None = None,
    start: Start | None = None,
) -> OutcomeMap:
    """The outcome map: what attracts where, over the ranges of two parameters.

    Conserved totals keep their values for the start.
    """
    from ..analysis.regions.mapping import mapping  # SciPy's image tools are slow to import

    if len(set(map(canonical, vary))) != 2:
        raise ModelError("an outcome map needs two different parameters to vary")
    system, used, box, span, fixed = setting_for(model, vary, parameters, window, preset, start)
    first, second = map(canonical, vary)
    ranges = tuple(
        Axis(k, low, high, system.model.parameter_info[canonical(name)].is_log_from(low))
        for k, (name, (low, high)) in enumerate(vary.items())
    )
    steps = mapping(system, used, (first, second), Window(ranges), box, span, fixed)
    assumptions = assumed(system, preset, [*vary, *(parameters or ())], start, used)
    return replace([*steps][-1][1], assumptions=assumptions)
