"""The part of a scene that holds a table of observations, and how the model is fitted to it."""

from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any, Self

from ...analysis.fitting.likelihood import COUNT_KINDS, ErrorKind, error_kind
from ...analysis.fitting.problem import free_name, free_names
from ...data.choices import retied
from ...data.dataset import Dataset, dataset_for
from ...data.matching import quantity_labels
from ...data.meanings import counting
from ...model.errors import ModelError, said_of
from ...model.tables import Table
from .earlier_fits import EarlierFit
from .part import Basis, Edit, Part, TableStore, only

_KEYS = (
    *("table", "time", "columns", "origin", "levels", "time_unit", "guessed"),
    *("free", "log", "errors", "fits"),
)


@dataclass(frozen=True)
class FitPart(Part):
    """The data of a scene, if it has any, with the settings of a fit."""

    data: Dataset | None = None
    free: tuple[str, ...] = ()  # the parameters and starts, such as "N(0)", that a fit may change
    errors: ErrorKind = "normal"
    earlier: tuple[EarlierFit, ...] = ()  # to these data, with this model or others

    keys = ("data",)

    def stored(self, basis: Basis, store: TableStore) -> dict[str, Any]:
        if not (data := self.data):
            return {}
        entry: dict[str, Any] = {
            "table": store.key_for(data.table),
            "time": data.time,
            "columns": dict(data.ties),
            "origin": data.origin,
        }
        rest = {
            "levels": dict(data.levels),
            "time_unit": data.time_unit,
            "guessed": sorted(data.guessed),
            "errors": self.errors if self.errors in COUNT_KINDS else "",
            "fits": [vars(fit) for fit in self.earlier],
        }
        entry |= {key: value for key, value in rest.items() if value}
        return {"data": entry | {"free": self.free, "log": self.errors == "log"}}

    def read(self, table: Table, basis: Basis, store: TableStore) -> Self:
        if "data" not in table.data:
            return self
        table = table.table("data", _KEYS)
        key, columns, levels = (
            table.get("table", str),
            table.table("columns"),
            table.table("levels"),
        )
        with said_of(table.path):
            data = dataset_for(
                basis.model,
                store.table_at(key),
                {name: columns.get(name, str) for name in columns.data},
                table.text("time") or None,
                table.number("origin") if "origin" in table.data else None,
                matches_rest="columns" not in table.data,
                levels={name: levels.get(name, str) for name in levels.data},
                time_unit=table.text("time_unit"),
            )
            data = replace(data, guessed=frozenset(table.texts("guessed")))
            free = tuple(free_name(basis.model, name) for name in table.texts("free"))
            errors = error_kind(table.text("errors") or None, table.get("log", bool, False))
        earlier = tuple(map(EarlierFit.read, table.listed("fits")))
        return replace(self, data=data, free=free, errors=errors, earlier=earlier)

    def carried(self, edit: Edit, usual: Self) -> Self:
        """The part after an edit. The table stays, tied to those variables that are left."""
        model = edit.after.model
        if not (data := self.data):
            return self
        ties = {name: column for name, column in data.ties if name in quantity_labels(model)}
        is_alike = len(ties) == len(data.ties) and data.summed == counting(model, "new") & set(ties)
        if not (ties and is_alike and model.time_unit == edit.before.model.time_unit):
            with suppress(ModelError):
                data = retied(model, data, ties or None)
        return replace(self, data=data, free=only(self.free, free_names(model)))
