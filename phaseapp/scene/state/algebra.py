"""The part of a scene that says which steps of the algebra are shown, and the choices for them."""

from contextlib import suppress
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Any, Self

from ...analysis.algebra.arguments.region import (
    Outline,
    Region,
    drawn_region,
    state_formula,
    typed_region,
)
from ...model.errors import ModelError
from ...model.expr import Expr
from ...model.model import Model
from ...model.tables import Table
from .part import Basis, Edit, Part, TableStore

PICTURED_STEPS = ("conserved", "region", "dulac", "lyapunov")  # these have a picture in the plane
ARGUMENT_STEPS = (*PICTURED_STEPS, "scaling")
ALGEBRA_STEPS = (
    *("nullclines", "equilibria", "jacobian", "linearization", "conditions", "R0"),
    *ARGUMENT_STEPS,
)
_OWN = ("region", "multiplier", "lyapunov")


@lru_cache(maxsize=32)
def region_from(model: Model, given: str | tuple[Outline, ...]) -> Region:
    """The region that was typed or drawn. One that makes no sense is a ModelError."""
    if isinstance(given, str):
        return typed_region(model, given)
    return drawn_region(model.variables, given)


@lru_cache(maxsize=32)
def own_formula(model: Model, text: str) -> Expr | None:
    """The user's multiplier or V, if one was typed. One that makes no sense is a ModelError."""
    return state_formula(model, text) if text else None


def check_own(model: Model, key: str, given: Any) -> None:
    """Raises a ModelError if the user's region, multiplier or V does not suit the model."""
    if given and key == "region":
        region_from(model, given)
    elif given:
        own_formula(model, given)


@dataclass(frozen=True)
class AlgebraPart(Part):
    """The steps of the algebra that a presentation shows, and the user's choices for them."""

    steps: tuple[str, ...] = ()
    infected: tuple[str, ...] | None = None  # for R₀, if they are not those inferred
    picture: str = ""  # the step whose picture the plane shows
    region: str | tuple[Outline, ...] = ""  # inequalities or corners; else the feasible region
    multiplier: str = ""  # the user's own, for Dulac's criterion
    lyapunov: str = ""  # the user's own V

    keys = ("working", "infected", "picture", *_OWN)

    def stored(self, basis: Basis, store: TableStore) -> dict[str, Any]:
        own = {key: getattr(self, key) or None for key in ("picture", *_OWN)}
        return {"working": self.steps or None, "infected": self.infected, **own}

    def read(self, table: Table, basis: Basis, store: TableStore) -> Self:
        infected = table.names("infected", basis.model.variables)
        is_drawn = isinstance(table.data.get("region"), list)
        own: dict[str, Any] = {
            key: _read_outlines(table) if key == "region" and is_drawn else table.text(key)
            for key in _OWN
        }
        for key, given in own.items():
            try:
                check_own(basis.model, key, given)
            except ModelError as error:
                raise table.error(key, f"cannot be used: {error.cause}") from None
        return replace(
            self,
            steps=table.names("working", ALGEBRA_STEPS),
            infected=infected if "infected" in table.data else None,
            picture=table.one_of("picture", PICTURED_STEPS) if table.text("picture") else "",
            **own,
        )

    def carried(self, edit: Edit, usual: Self) -> Self:
        model = edit.after.model
        has_all = set(self.infected or ()) <= set(model.variables)
        own: dict[str, Any] = dict.fromkeys(_OWN, "")
        for key in _OWN:
            with suppress(ModelError):
                check_own(model, key, getattr(self, key))
                own[key] = getattr(self, key)
        if not isinstance(self.region, str) and model.variables != edit.before.model.variables:
            is_swapped = model.variables == edit.before.model.variables[::-1]
            swapped = tuple(tuple((y, x) for x, y in line) for line in self.region)
            own["region"] = swapped if is_swapped else ""
        return replace(self, infected=self.infected if has_all else None, **own)


def _read_outlines(table: Table) -> tuple[Outline, ...]:
    def items(outer: Table, key: Any) -> Table:
        return Table(dict(enumerate(outer.get(key, list))), outer.place(key))

    lines = [items(outer, k) for outer in [items(table, "region")] for k in outer.data]
    outlines: Any = tuple(tuple(line.numbers(k) for k in line.data) for line in lines)
    if any(len(corner) != 2 for line in outlines for corner in line):
        raise table.error("region", "needs two numbers for each corner")
    return tuple(outlines)
