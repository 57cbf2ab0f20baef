"""The scene of a model's dimensionless form, at the values that match the present ones."""

from dataclasses import replace

from ...analysis.algebra.arguments.results import Scaling
from ...analysis.algebra.checking import value_of
from ...model.document import parse_text
from ...model.printing import number_text, to_text
from ..state.editing import unsaved_source
from ..state.scene import Scene
from .building import first_scene


def scaled_scene(scene: Scene, scaling: Scaling) -> Scene:
    """It has the scene's starts, view and span, each scaled."""
    model, ones = scene.model, {**scene.values, **dict.fromkeys([*scene.model.variables, "t"], 1.0)}
    names = [name for name, _ in scaling.variables]
    factors = [value_of(formula, ones) for _, formula in scaling.variables]
    head = "{}(t+1)" if model.kind == "map" else "{}'"
    lines = [f"{head.format(k)} = {to_text(x)}" for k, x in zip(names, scaling.rates, strict=True)]
    lines += [f"{k} = {number_text(float(f'{value_of(x, ones):.12g}'))}" for k, x in scaling.groups]
    meanings = (*scaling.variables, ("time", scaling.time[1]), *scaling.groups)
    lines += [f"# {name} stands for {to_text(x)}" for name, x in meanings if x.name != name]
    ranges = {
        name: (factor * scene.plane.ranges[old][0], factor * scene.plane.ranges[old][1])
        for name, factor, old in zip(names, factors, model.variables, strict=True)
    }
    starts = [
        {
            name: factor * x
            for name, factor, x in zip(names, factors, scene.state(item), strict=True)
        }
        for item in scene.trajectories.items
    ]
    scaled = parse_text("\n".join(lines) + "\n", f"{model.title}, dimensionless")
    span = scene.span * value_of(scaling.time[1], ones)
    found = first_scene(scaled, ranges=ranges, starts=starts, span=span)
    return replace(found, source=unsaved_source(found))
