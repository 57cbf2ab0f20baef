"""Turning a fitted scene into an `EarlierFit`, and back."""

from dataclasses import replace
from typing import NamedTuple

from ...data.table import DataTable
from ...model.catalog import is_built_in_id
from ...model.document import build_model, model_file_text
from ...model.errors import said_of
from ...model.names import pretty
from ...model.tables import Table, parse_toml
from ..state.earlier_fits import EarlierFit, fingerprint_of
from ..state.editing import built_in_like, unsaved_source
from ..state.scene import Scene
from .scene_tables import read_scene, scene_table


class _OneTable(NamedTuple):
    """The `TableStore` of an earlier fit, whose table is that of the scene which keeps it."""

    table: DataTable

    def key_for(self, table: DataTable) -> str:
        return ""

    def table_at(self, key: str) -> DataTable:
        return self.table


def _title(scene: Scene) -> str:
    """The title for a model in the table of fits.

    A built-in model keeps its own. An edited one may have outgrown its title, so it gets its
    letters.
    """
    names = [*map(pretty, scene.model.variables)]
    letters = ("" if max(map(len, names)) == 1 else " ").join(names)
    return scene.model.title if built_in_like(scene.model) else letters


def record_of(scene: Scene, aic: float) -> EarlierFit:
    """The record of a scene that is at a fit."""
    assert scene.data
    # The path of a model's file would mean nothing on another machine.
    source = scene.source if is_built_in_id(scene.source) else ""
    table = scene_table(
        replace(scene, source=source).with_fit(earlier=()), _OneTable(scene.data.table)
    )
    return EarlierFit(
        _title(scene),
        scene.fit.free,
        scene.fit.errors,
        aic,
        fingerprint_of(scene.model, scene.data),
        scene.model.document,
        parse_toml(model_file_text(table)),  # as it will come back from a file
    )


def returned_to(scene: Scene, fit: EarlierFit, earlier: tuple[EarlierFit, ...]) -> Scene:
    """The scene that a fit left, with this scene's table and with these earlier fits."""
    if not scene.data:
        return scene
    is_same = fit.model == scene.model.document
    with said_of("The earlier fit"):
        model = scene.model if is_same else build_model(fit.model)
        found = read_scene(Table(fit.scene), model, "", _OneTable(scene.data.table))
    source = scene.source if is_same else found.source or unsaved_source(found)
    return replace(found, source=source).with_fit(earlier=earlier)
