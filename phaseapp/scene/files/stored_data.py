"""The tables of data that a lecture holds, each kept once (docs/lectures.md)."""

from functools import lru_cache
from typing import Any

import numpy as np

from ...data.table import Answers, Column, DataTable, Factor
from ...model.assumptions import Answer, Assumption
from ...model.errors import unknown
from ...model.printing import number_text
from ...model.tables import Table
from .storage import file_stem


def _text(values: Column) -> str:
    """A column's numbers as one text, since TOML would take a line for each number."""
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
    """The `TableStore` of a lecture. A damaged table fails only the scenes that use it."""

    def __init__(self, top: Table) -> None:
        self._stored = top.table("tables")
        self._tables: dict[str, DataTable] = {}

    def documents(self) -> dict[str, dict[str, Any]]:
        return {key: _document(table) for key, table in self._tables.items()}

    def key_for(self, table: DataTable) -> str:
        key = next((k for k, known in self._tables.items() if known is table), "")
        if not key:
            key = f"{file_stem(table.name)}-{len(self._tables) + 1}"
            self._tables[key] = table
        return key

    def table_at(self, key: str) -> DataTable:
        if key not in self._tables and key not in self._stored.data:
            raise unknown("table", key, self._stored.data)
        if key not in self._tables:
            self._tables[key] = _read(self._stored.table(key))
        return self._tables[key]
