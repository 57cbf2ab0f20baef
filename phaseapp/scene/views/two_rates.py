"""For one variable: its gain and its loss, as two curves that cross at the equilibria."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache, reduce
from operator import add
from typing import Self

from ...model.errors import ModelError
from ...model.expr import Expr, node
from ...model.flows import flows_of
from ...model.model import Model
from ...model.tables import Table
from ..state.part import Edit
from ..state.scene import Scene
from .registry import View


def _terms(expr: Expr, is_added: bool = True) -> Iterator[tuple[Expr, bool]]:
    """The terms of a sum as it was written, each with whether it is added or subtracted."""
    if expr.op in ("+", "-"):
        yield from _terms(expr.args[0], is_added)
        yield from _terms(expr.args[1], is_added == (expr.op == "+"))
    elif expr.op == "neg":
        yield from _terms(expr.args[0], not is_added)
    elif expr.op in ("*", "/") and len(leading := [*_terms(expr.args[0], is_added)]) == 1:
        yield node(expr.op, leading[0][0], expr.args[1]), leading[0][1]
    else:
        yield expr, is_added


@lru_cache(maxsize=32)
def gain_and_loss(model: Model) -> tuple[Expr, Expr] | None:
    """Two formulas whose difference is the rate of a model's one variable, if it has both.

    They are the terms as written, so that logistic growth stays whole beside a harvest.
    A rate with no such terms is multiplied out.
    """
    if model.kind != "flow" or len(model.variables) != 1:
        return None
    written = [*_terms(model.equations.rates[0])]
    for terms in (written, [(flow.rate, bool(flow.target)) for flow in flows_of(model.equations)]):
        gains, losses = ([term for term, sign in terms if sign == way] for way in (True, False))
        if gains and losses:
            return reduce(add, gains), reduce(add, losses)
    return None


@dataclass(frozen=True)
class TwoRatesView(View):
    """It has no settings: its range, and whether it is per capita, are the phase line's."""

    name, title, keys, rank = "two_rates", "Gain and loss", "Shift+L", 27
    about = "Two rates as curves that cross at the equilibria"
    words = "two rates growth harvest predation births deaths budworm"

    @classmethod
    def applies(cls, scene: Scene) -> bool:
        return gain_and_loss(scene.model) is not None

    @classmethod
    def first(cls, scene: Scene, parameters: Sequence[str]) -> Self:
        return cls()

    @classmethod
    def read(cls, table: Table, scene: Scene) -> Self:
        table.allow(())
        if not cls.applies(scene):
            raise ModelError(f"{table.path} needs one variable whose rate has a gain and a loss")
        return cls()

    def carried(self, edit: Edit) -> Self | None:
        return self if gain_and_loss(edit.after.model) else None
