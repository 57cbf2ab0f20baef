"""A scene's trajectory as an experiment, and the others that it is compared with."""

from collections.abc import Iterable
from dataclasses import replace
from typing import NamedTuple

from ...analysis.what_if.experiments import Experiment
from ...model.errors import ModelError
from ...model.model import Range
from ...model.names import pretty, variable_of_start
from ...model.typeset import figure
from .comparison import MOST_VALUES, ComparisonPart
from .scene import MOST_SCENARIOS, Scenario, Scene, system_of
from .switches import GHOST
from .totals import leading_start

_MOST_DIFFERENCES = 3  # that a scenario's name tells


class Alternative(NamedTuple):
    """An experiment that is shown beside the scene's own."""

    name: str
    experiment: Experiment
    number: int  # its place among the scenarios, or among the several values
    is_scenario: bool


def experiment_of(scene: Scene) -> Experiment:
    """The selected trajectory; with none, the model's own."""
    interventions = scene.trajectory.interventions if scene.trajectory else ()
    return Experiment.of(system_of(scene), leading_start(scene), scene.span, interventions)


def with_input(scene: Scene, name: str, value: float) -> Scene:
    """The scene with a parameter, a start, or a number of an intervention set."""
    experiment = experiment_of(scene)
    if place := experiment.intervention_of(name):
        item = experiment.changed(name, value).interventions[place[0]]
        return scene.with_intervention(place[0], item)
    if name in scene.values:
        return scene.with_value(name, value)
    return scene.with_start_entries({variable_of_start(name): value})


def input_range(scene: Scene, name: str) -> Range:
    """The values over which an input is usually varied."""
    experiment = experiment_of(scene)
    if name in scene.values:
        return scene.slider_range(name)
    if not (place := experiment.intervention_of(name)):
        return scene.home[variable_of_start(name)]
    item = experiment.interventions[place[0]]
    if place[1] == "time":
        return 0.0, scene.span
    if item.action in ("remove", "multiply"):
        low, high = 0.0, 1.0 if item.amount <= 1 else 4.0
    else:
        low, high = scene.home.get(item.name) or scene.slider_range(item.name)
    return min(low, item.amount), max(high, item.amount)


def with_several(scene: Scene, name: str, values: Iterable[float]) -> Scene:
    """The scene with several values of a parameter or a start. With none, it has only its own."""
    ordered = tuple(sorted(set(values)))
    if len(ordered) > MOST_VALUES:
        raise ModelError(f"at most {MOST_VALUES} values can be compared")
    if ordered and not scene.trajectory:
        raise ModelError("add a start first: its trajectory is drawn for each value")
    return replace(scene, comparison=ComparisonPart(name if ordered else "", ordered))


def _is_same_run(scene: Scene, other: Scene) -> bool:
    return (scene.model.document, scene.values, scene.trajectory) == (
        other.model.document,
        other.values,
        other.trajectory,
    )


def is_frozen(scene: Scene) -> bool:
    """Whether the present setting is kept as a scenario."""
    return any(_is_same_run(scene, item.scene) for item in scene.scenarios)


def toggling_frozen(scene: Scene) -> Scene:
    """The scene with its present setting kept as a scenario, or no longer so."""
    others = tuple(item for item in scene.scenarios if not _is_same_run(scene, item.scene))
    if len(others) < len(scene.scenarios):
        return replace(scene, scenarios=others)
    if len(others) >= MOST_SCENARIOS:
        raise ModelError(f"At most {MOST_SCENARIOS} scenarios are kept. Remove one first.")
    frozen = replace(scene, scenarios=(), views={}, comparison=ComparisonPart())
    return replace(GHOST.turned(scene, True), scenarios=(*others, Scenario("", frozen)))


def _differences(own: Scene, scenes: list[Scene]) -> str:
    """What sets one scene apart from some others, in a few words."""
    alike = [other for other in scenes if other.model.document == own.model.document]
    parts = []
    if len(alike) < len(scenes):
        twins = [other for other in scenes if other.model.title == own.model.title]
        edition = "edited" if own.model.document == scenes[-1].model.document else "earlier"
        parts.append(own.model.title if len(twins) == len(alike) else f"{edition} model")
    for name, value in own.values.items():
        if any(other.values[name] != value for other in alike):
            parts.append(f"{pretty(name)} = {figure(value)}")
    start = leading_start(own)
    for name, value in zip(own.model.variables, own.model.state(start, own.values), strict=True):
        if any(leading_start(other).get(name) != start.get(name) for other in alike):
            parts.append(f"{pretty(name)}(0) = {figure(value)}")
    done = experiment_of(own).interventions
    if any(experiment_of(other).interventions != done for other in scenes):
        parts += [
            f"{item.text(own.model)} at {figure(item.time, 3)}"
            + ("" if item.end is None else f" to {figure(item.end, 3)}")
            for item in done
        ] or ["no intervention"]
    return ", ".join(parts[:_MOST_DIFFERENCES]) + ", …" * (len(parts) > _MOST_DIFFERENCES)


def scenario_names(scene: Scene) -> list[str]:
    """The name of each scenario. One that the user has not named says how it differs."""
    scenes = [*(item.scene for item in scene.scenarios), scene]
    return [item.name or _differences(item.scene, scenes) or "frozen" for item in scene.scenarios]


def present_name(scene: Scene) -> str:
    """What sets the scene's own trajectory apart from its alternatives. It may be empty."""
    scenes = [*(item.scene for item in scene.scenarios), scene]
    text = _differences(scene, scenes) if scene.scenarios else ""
    if name := scene.comparison.name:
        own = experiment_of(scene)
        value = f"{own.title_of(name)} = {figure(own.inputs[name])}"
        return text if value in text else ", ".join(filter(None, [value, text]))
    return text


def alternatives(scene: Scene) -> list[Alternative]:
    """The several values, then the scenarios that have a start, all over the scene's span."""
    found, name = [], scene.comparison.name
    if name and scene.trajectory:
        own = experiment_of(scene)
        present, title = own.inputs[name], own.title_of(name)
        found = [
            Alternative(f"{title} = {figure(value)}", own.changed(name, value), k, False)
            for k, value in enumerate(scene.comparison.values)
            if value != present
        ]
    return found + [
        Alternative(text, experiment_of(item.scene)._replace(span=scene.span), k, True)
        for k, (text, item) in enumerate(zip(scenario_names(scene), scene.scenarios, strict=True))
        if item.scene.trajectory
    ]
