"""The part of a scene that says which steps of the algebra are presented."""

from dataclasses import dataclass, replace
from typing import Any, Self

from ...model.tables import Table
from .part import Basis, Edit, Part, TableStore

ALGEBRA_STEPS = ("nullclines", "equilibria", "jacobian", "linearization", "conditions", "R0")


@dataclass(frozen=True)
class AlgebraPart(Part):
    """The steps of the algebra that a presentation shows, and the user's choices for them."""

    steps: tuple[str, ...] = ()
    infected: tuple[str, ...] | None = None  # for R₀, if they are not those inferred

    keys = ("working", "infected")

    def stored(self, basis: Basis, store: TableStore) -> dict[str, Any]:
        return {"working": self.steps or None, "infected": self.infected}

    def read(self, table: Table, basis: Basis, store: TableStore) -> Self:
        infected = table.names("infected", basis.model.variables)
        return replace(
            self,
            steps=table.names("working", ALGEBRA_STEPS),
            infected=infected if "infected" in table.data else None,
        )

    def carried(self, edit: Edit, usual: Self) -> Self:
        has_all = set(self.infected or ()) <= set(edit.after.model.variables)
        return self if has_all else replace(self, infected=None)
