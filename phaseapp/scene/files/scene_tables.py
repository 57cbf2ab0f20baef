"""A scene as a TOML table (docs/lectures.md). What a table leaves out comes from its preset."""

from dataclasses import fields, replace
from typing import Any

from ...model.document import Reader
from ...model.errors import unknown
from ...model.model import Model, Start
from ...model.tables import Table
from ..frames.building import first_scene, with_rates_in_view
from ..state.part import Part, TableStore, read_ranges
from ..state.scene import Scene
from ..views.layout import view_titles
from ..views.registry import registered_views


def scene_keys() -> list[str]:
    """All the keys that a scene's table can have, besides `model` and those of its scenarios."""
    parts = (f.type for f in fields(Scene) if isinstance(f.type, type) and issubclass(f.type, Part))
    own = ["source", "preset", "parameters", "home", "span"]
    return [*own, *(key for part in parts for key in part.keys), *registered_views()]


def scene_table(scene: Scene, store: TableStore) -> dict[str, Any]:
    """The table for a scene, without its model and its scenarios."""
    table: dict[str, Any] = {
        "source": scene.source,
        "preset": scene.preset,
        "parameters": dict(scene.values),
        "home": dict(scene.home),
        "span": scene.span,
    }
    for part in scene.parts.values():
        table |= part.stored(scene, store)
    table |= {name: view.stored() for name, view in scene.views.items()}
    return {key: value for key, value in table.items() if value is not None}


def read_scene(table: Table, model: Model, source: str, store: TableStore) -> Scene:
    """The scene that a table describes, without its scenarios."""
    reader, data = Reader(model.equations), table.data
    preset = table.text("preset")
    if preset and preset not in model.setups:
        raise unknown("preset", preset, model.setups).within(table.path)
    home = read_ranges(reader.by_variable(table.table("home" if "home" in data else "window")))
    values = reader.values(table.table("parameters"))
    # Choosing a start and a span takes trial runs, which a table that has its own is spared.
    has_starts = "seeds" in data and ("slice" in data or len(model.variables) < 3)
    span = table.positive("span") if "span" in data else None
    starts: list[Start] = [{}] if has_starts else []
    scene = first_scene(model, table.text("source", source), preset, values, home, starts, span)
    parts: dict[str, Any] = {k: part.read(table, scene, store) for k, part in scene.parts.items()}
    scene = replace(scene, preset=table.text("preset", scene.preset), **parts)
    table.one_of("only_view", ("", *view_titles()), "")
    for name, kind in registered_views().items():
        if name in data:
            scene = scene.with_view(kind.read(table.table(name), scene))
    return scene if "rate_window" in data else with_rates_in_view(scene)
