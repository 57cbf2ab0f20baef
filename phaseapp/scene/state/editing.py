"""A model from the two texts of the editor: its equations, and its details in TOML."""

from collections.abc import Callable, Mapping, Sequence
from copy import deepcopy
from dataclasses import replace
from secrets import token_hex
from typing import Any, NamedTuple

from ...model.catalog import built_in_entries, is_built_in_id, load
from ...model.document import FORMAT, build_model, model_file_text
from ...model.equations import parse_equations
from ...model.errors import ModelError, said_of
from ...model.files import read_text, resource
from ...model.model import Model, Values
from ...model.names import listed, pretty
from ...model.pasting.reading import translate_if_needed
from ...model.printing import number_text, to_text
from ...model.tables import parse_toml
from ...solve.cancel import checkpoint
from .plane import layers_of
from .scene import UNSAVED, Scene
from .trajectories import has_chance, storable

Document = Mapping[str, Any]
# These were worked out for one set of equations, and would be false labels on another.
_CLAIMS = (
    "description",
    "outcomes",
    "readouts",
    "derived",
    "thresholds",
    "conserved",
    "events",
    "presets",
    "main_readouts",
    "interventions",
    "tally",
)


_NEED_OTHERS = ("log", "main_readouts", "interventions")  # they name parts of other details
_MOST_NAMED = 4  # variables in a title
_UNNAMED = ("", "My model")  # the second was the title of every typed model in releases 1 and 2


class Edited(NamedTuple):
    """The model that the editor's texts give, and the keys of the details that no longer fit."""

    model: Model
    left_out: list[str]


def details_of(document: Document) -> dict[str, Any]:
    return {key: value for key, value in document.items() if key not in ("format", "equations")}


def details_text(document: Document) -> str:
    return model_file_text(details_of(document))


def original_of(model: Model) -> Model | None:
    """The built-in model with the same title and equations, if any.

    Labels and ranges may differ.
    """
    models = (load(entry.key) for entry in built_in_entries() if entry.title == model.title)
    return next((m for m in models if m.document["equations"] == model.document["equations"]), None)


def built_in_like(model: Model) -> Model | None:
    """The built-in model with a given model's title and rates, to which that may add terms."""
    models = (load(entry.key) for entry in built_in_entries() if entry.title == model.title)
    return next((m for m in models if m.equations.rates == model.equations.rates), None)


def is_typed(scene: Scene) -> bool:
    """Whether the scene's equations are the user's own, and are in no model file."""
    return scene.source.startswith(UNSAVED) and original_of(scene.model) is None


def title_from(variables: Sequence[str]) -> str:
    """A title for a model that was given none, such as "SEIR model" or "Model of x and y"."""
    names = [pretty(name) for name in variables]
    if 2 < len(names) <= 2 * _MOST_NAMED and all(len(n) == 1 and n.isupper() for n in names):
        return f"{''.join(names)} model"
    if len(names) > _MOST_NAMED:
        names[_MOST_NAMED - 1 :] = [f"{len(names) - _MOST_NAMED + 1} more"]
    return f"Model of {listed(names)}"


def is_unnamed(model: Model) -> bool:
    """Whether the model's title is one that the program gave it."""
    return model.title in (*_UNNAMED, title_from(model.variables))


def with_title(model: Model, title: str) -> Model:
    return replace(model, title=title, document={**model.document, "title": title})


def named(model: Model) -> Model:
    """The model, with a title from its variables if it has none."""
    has_title = model.document.get("title", "").strip()
    return model if has_title else with_title(model, title_from(model.variables))


def own_details(model: Model) -> dict[str, Any]:
    """The model's details, less a title that the program gave it, which follows the variables."""
    details = details_of(model.document)
    return {k: v for k, v in details.items() if k != "title" or not is_unnamed(model)}


def copy_title(original: Model) -> str:
    return f"{original.title} (copy)"


def examples() -> dict[str, str]:
    """Equations to begin from, by title."""
    return parse_toml(read_text(resource("examples.toml")))


def with_values(text: str, values: Values) -> str:
    """The text of the equations, with the given values in place of its parameters' own."""
    equations = parse_equations(text)
    moved = {
        k: number_text(float(f"{v:.12g}"))
        for k, v in values.items()
        if equations.parameters.get(k, v) != v
    }
    placed = sorted(
        ((*equations.places[k], moved[k]) for k in moved if k in equations.places), reverse=True
    )
    for start, end, number in placed:
        text = text[:start] + number + text[end:]
    added = ", ".join(f"{k} = {number}" for k, number in moved.items() if k not in equations.places)
    return f"{text.rstrip()}\n{added}\n" if added else text


def with_changed_details(scene: Scene, change: Callable[[dict[str, Any]], object]) -> Scene:
    """The scene with its model's details changed.

    `change` alters a copy of the document, though not its equations.
    """
    document = deepcopy(dict(scene.model.document)) | {"format": FORMAT}
    change(document)
    return with_model(scene, build_model(document))


def with_model(scene: Scene, model: Model) -> Scene:
    """The scene with another model, which must have the same variables and parameters."""
    gained = set(layers_of(model)) - set(layers_of(scene.model))
    return (
        replace(
            scene,
            model=model,
            source=unsaved_source(scene),
            scenarios=tuple(
                item._replace(scene=replace(item.scene, model=model))
                if item.scene.model.document == scene.model.document
                else item
                for item in scene.scenarios
            ),
        )
        .with_plane(layers=scene.plane.layers | (gained & {"thresholds"}))
        .with_trajectories(chance=scene.trajectories.chance if has_chance(model) else None)
    )


def unsaved_source(scene: Scene) -> str:
    source = scene.source
    is_file = source and not is_built_in_id(source)
    return (
        source if source.startswith(UNSAVED) else f"{UNSAVED}{source if is_file else token_hex(4)}"
    )


def with_details(equations: str, details: str) -> Edited:
    """The model of the equations and the details, exactly as they were typed."""
    pasted = translate_if_needed(equations)
    equations = pasted.text if pasted else equations
    with said_of("Details"):
        document = parse_toml(details) | {"format": FORMAT, "equations": equations}
        return Edited(named(build_model(document)), [])


def with_equations(equations: str, details: Document, original: Model | None) -> Edited:
    """The model of new equations, with those of the details that still fit.

    What a built-in `original` claims about its own equations is left out once they change.
    """
    pasted = translate_if_needed(equations)
    equations = pasted.text if pasted else equations
    rates = parse_equations(equations).rates
    document: dict[str, Any] = {"format": FORMAT, "equations": equations}
    left_out: list[str] = []

    def fits(key: str, value: Any) -> bool:
        checkpoint()
        try:
            build_model(document | {key: value})
        except ModelError:
            return False
        document[key] = value
        return True

    for key, value in sorted(details.items(), key=lambda item: item[0] in _NEED_OTHERS):
        inherited = original is not None and original.document.get(key) == value
        if key in _CLAIMS and inherited and original and original.equations.rates != rates:
            left_out.append(key)
        elif not fits(key, value):
            left_out.append(key)
            for name, part in value.items() if isinstance(value, dict) else ():
                fits(key, document.get(key, {}) | {name: part})
            for part in value if isinstance(value, list) else ():
                fits(key, [*document.get(key, []), part])
    model = build_model(document)
    if original and model.title == copy_title(original) and model.variables != original.variables:
        model = with_title(model, "")  # it is another model by now
    return Edited(named(model), left_out)


def as_seen(scene: Scene) -> dict[str, Any]:
    """The model's document, with the present picture as its first one."""
    # A start that was only assumed must not come back as one that the model gives.
    stated = [
        {
            name: x
            for name, x in storable(trajectory.start).items()
            if name not in trajectory.assumed
        }
        for trajectory in scene.trajectories.items
    ]
    document: dict[str, Any] = dict(scene.model.document) | {
        "window": {name: list(ends) for name, ends in scene.plane.ranges.items()},
        "span": scene.span,
        "starts": [start for start in stated if start or len(stated) > 1],
        "axes": list(scene.plane.axes),
        "log": sorted(scene.plane.log),
        "layers": sorted(scene.plane.layers),
    }
    moved = {k: v for k, v in scene.values.items() if v != scene.model.parameters[k]}
    if moved and scene.values != scene.model.setup(scene.preset).parameters:
        name = ", ".join(f"{k} = {number_text(v)}" for k, v in moved.items())[:60]
        document["presets"] = {**document.get("presets", {}), name: {"parameters": moved}}
    return {key: value for key, value in document.items() if value != []}


def samples(scene: Scene) -> dict[str, Document]:
    """An example of each kind of detail, in the model's own names, for the user to change."""
    model = scene.model
    x, p = model.variables[0], next(iter(model.parameters), "1")
    return {
        "Description": {"description": "What the model assumes.", "time_unit": "days"},
        "Window and time span": {
            "window": {k: [*v] for k, v in scene.plane.ranges.items()},
            "span": scene.span,
        },
        "Preset of the present values": {
            "presets": {"my preset": {"parameters": dict(scene.values)}}
        },
        "Readout": {"readouts": {"my_readout": {"formula": f"2 {p}", "label": "my readout"}}},
        "Derived quantity": {"derived": {"my_quantity": {"formula": f"2 {x}", "timeline": True}}},
        "Feasible region": {"feasible": [f"{x} >= 0"]},
        "Conserved quantity": {"conserved": " + ".join(model.variables)},
        "Name of an equilibrium": {"equilibria": [{"name": "extinct", "when": f"{x} == 0"}]},
        "Outcome in words": {"outcomes": [{"text": "What happens.", "when": f"{p} > 0"}]},
        "Birth-death events, from the rates": {
            "events": [
                {
                    "name": f"{name} {verb}",
                    "rate": f"max({to_text(part)}, 0)",
                    "change": {name: step},
                }
                for name, rate in zip(model.variables, model.equations.rates, strict=True)
                for verb, part, step in (("gains", rate, 1), ("loses", -rate, -1))
            ]
        },
    }


def merged(own: Any, sample: Any) -> Any:
    """The user's details with a sample merged in.

    It adds what is missing, and an item to a list of tables or formulas.
    """
    if isinstance(own, dict) and isinstance(sample, dict):
        return own | {
            key: merged(own[key], value) if key in own else value for key, value in sample.items()
        }
    if isinstance(own, list) and isinstance(sample, list) and isinstance(sample[0], dict | str):
        return own + sample
    return own
