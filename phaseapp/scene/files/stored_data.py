"""The tables of data that a lecture holds, each kept once (docs/lectures.md)."""

from dataclasses import replace
from functools import lru_cache
from typing import Any

import numpy as np

from ...analysis.fitting.problem import free_name
from ...data.dataset import dataset_for
from ...data.table import Answers, Column, DataTable, Factor
from ...model.assumptions import Answer, Assumption
from ...model.errors import said_of, unknown
from ...model.printing import number_text
from ...model.tables import Table
from ..state.scene import Scene
from .storage import file_stem

_DATA_KEYS = ("table", "time", "columns", "origin", "levels", "time_unit", "guessed", "free", "log")


def _text(values: Column) -> str:
    """A column is one text, since TOML would take a line for each number."""
    return " ".join(map(number_text, values.tolist()))


@lru_cache(maxsize=8)
def _document(table: DataTable) -> dict[str, Any]:
    columns = {name: _text(values) for name, values in table.columns.items()}
    rest = {
        "dates": sorted(table.dates),
        "notes": list(table.notes),
        "remarks": dict(table.remarks),
        "clocks": sorted(table.clocks),
        "groups": {
            name: {"levels": list(levels), "rows": _text(codes)}
            for name, (levels, codes) in table.factors.items()
        },
        # The file is not stored, so all that can be done with a guess is to confirm it.
        "assumptions": [
            {"about": about, "text": text, "option": kept.option, "value": kept.text}
            for _, about, text, (kept, *_) in table.assumptions
        ],
    }
    return {"name": table.name, "columns": columns} | {
        key: value for key, value in rest.items() if value
    }


def _numbers(table: Table, key: str) -> Column:
    text = table.get(key, str)
    try:
        values = np.array(text.split(), dtype=float)
    except ValueError:
        raise table.error(key, "must be a text of numbers with spaces between") from None
    return np.where(abs(values) < 1e100, values, np.nan)


def _factor(table: Table, count: int) -> Factor:
    levels, codes = table.texts("levels"), _numbers(table, "rows")
    if len(codes) != count or not np.isin(codes[np.isfinite(codes)], range(len(levels))).all():
        raise table.error("rows", "must give the place of a level for each row")
    return Factor(levels, codes)


def _assumption(table: Table) -> Assumption:
    if (option := table.text("option")) not in Answers._fields:
        raise unknown("option", option, Answers._fields).within(table.path)
    kept = Answer("That is right", table.text("value"), option=option)
    return Assumption("column", table.text("about"), table.text("text"), (kept,))


def _read(table: Table) -> DataTable:
    table.allow(("name", "columns", "dates", "notes", "remarks", "clocks", "groups", "assumptions"))
    texts, remarks = table.table("columns"), table.table("remarks")
    columns = {name: _numbers(texts, name) for name in texts.data}
    if len(columns) < 2 or len({len(values) for values in columns.values()}) > 1:
        raise table.error("columns", "must be two or more of the same length")
    count, groups = len(next(iter(columns.values()))), table.named("groups", ("levels", "rows"))
    return DataTable(
        table.text("name"),
        columns,
        frozenset(table.texts("dates")),
        table.texts("notes"),
        {name: remarks.text(name) for name in remarks.data},
        frozenset(table.texts("clocks")),
        {name: _factor(group, count) for name, group in groups.items()},
        tuple(map(_assumption, table.listed("assumptions", ("about", "text", "option", "value")))),
    )


class StoredTables:
    """A damaged one fails only the scenes that use it."""

    def __init__(self, top: Table) -> None:
        self._stored = top.table("tables")
        self._tables: dict[str, DataTable] = {}

    def documents(self) -> dict[str, dict[str, Any]]:
        return {key: _document(table) for key, table in self._tables.items()}

    def entry(self, scene: Scene) -> dict[str, Any]:
        """The part of a scene's table that speaks of data."""
        if not (data := scene.data):
            return {}
        key = next((k for k, known in self._tables.items() if known is data.table), "")
        if not key:
            key = f"{file_stem(data.table.name)}-{len(self._tables) + 1}"
            self._tables[key] = data.table
        entry: dict[str, Any] = {
            "table": key,
            "time": data.time,
            "columns": dict(data.ties),
            "origin": data.origin,
        }
        rest = {
            "levels": dict(data.levels),
            "time_unit": data.time_unit,
            "guessed": sorted(data.guessed),
        }
        entry |= {key: value for key, value in rest.items() if value}
        return {"data": entry | {"free": scene.free, "log": scene.fits_logarithms}}

    def with_data(self, scene: Scene, outer: Table) -> Scene:
        if "data" not in outer.data:
            return scene
        table = outer.table("data", _DATA_KEYS)
        key, columns, levels = (
            table.get("table", str),
            table.table("columns"),
            table.table("levels"),
        )
        if key not in self._tables and key not in self._stored.data:
            raise unknown("table", key, self._stored.data).within(table.path)
        if key not in self._tables:
            self._tables[key] = _read(self._stored.table(key))
        with said_of(table.path):
            data = dataset_for(
                scene.model,
                self._tables[key],
                {name: columns.get(name, str) for name in columns.data},
                table.text("time") or None,
                table.number("origin") if "origin" in table.data else None,
                matches_rest="columns" not in table.data,
                levels={name: levels.get(name, str) for name in levels.data},
                time_unit=table.text("time_unit"),
            )
            data = replace(data, guessed=frozenset(table.texts("guessed")))
            free = tuple(free_name(scene.model, name) for name in table.texts("free"))
        return replace(scene, data=data, free=free, fits_logarithms=table.get("log", bool, False))
