"""The part of a scene that gives a parameter or a start several values at once."""

from dataclasses import dataclass, replace
from typing import Any, Self

from ...model.model import Model
from ...model.names import start_name
from ...model.tables import Table
from .part import Basis, Edit, Part, TableStore

MOST_VALUES = 9


def variable_inputs(model: Model) -> list[str]:
    """The names that can take several values: the parameters, then the starts."""
    return [*model.parameters, *map(start_name, model.variables)]


@dataclass(frozen=True)
class ComparisonPart(Part):
    """The further values for which the selected trajectory is drawn, in rising order."""

    name: str = ""
    values: tuple[float, ...] = ()

    keys = ("several",)

    def stored(self, basis: Basis, store: TableStore) -> dict[str, Any]:
        return {"several": dict(vars(self)) if self.values else None}

    def read(self, table: Table, basis: Basis, store: TableStore) -> Self:
        if "several" not in table.data:
            return self
        own = table.table("several", ("name", "values"))
        values = tuple(sorted(set(own.numbers("values"))))
        if not 0 < len(values) <= MOST_VALUES:
            raise own.error("values", f"takes from 1 to {MOST_VALUES} numbers")
        return replace(self, name=own.one_of("name", variable_inputs(basis.model)), values=values)

    def carried(self, edit: Edit, usual: Self) -> Self:
        return self if self.name in variable_inputs(edit.after.model) else usual
