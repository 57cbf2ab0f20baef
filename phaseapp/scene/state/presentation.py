"""The part of a scene that says how it is laid out and presented."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple, Self

from ...analysis.readouts import all_readouts
from ...analysis.stages import linear_terms
from ...model.model import Model
from ...model.names import pretty
from ...model.tables import Table
from .part import Basis, Edit, Part, TableStore, only

USUALLY_PINNED = 3  # the first parameters
_LINES = {
    "title": "The model's title",
    "equations": "The equations",
    "values": "The parameter values",
    "outcome": "The outcome",
    "fate": "Where the selected trajectory goes",
    "effect": "The effect of interventions",
    "chance": "Runs that died out, or the Lyapunov exponent",
    "R0": "R₀, if it is derived",
    "R": "The effective R at the time cursor",
    "misfit": "The sum of squares",
    "estimates": "The estimates of a fit",
    "peaks": "The peaks of the selected trajectory",
    "finals": "Its final values",
}


def board_lines(model: Model) -> dict[str, str]:
    """The lines that the text panel can have for a model: each key, and what the line is."""
    stages = {"stages": "The growth factor and the stages"} if linear_terms(model) else {}
    readouts = {f"readout {q.name}": q.label or pretty(q.name) for q in all_readouts(model)}
    return _LINES | stages | readouts


def usual_main_view(model: Model) -> str:
    """The view that has most room at first.

    It is the timeline for a model typed as arrows, whose author thinks of an outbreak in time.
    """
    return "timeline" if model.equations.arrows and not model.equations.own_rates else "plane"


class Mark(NamedTuple):
    """A stroke of the pen, or a label at one point if it has a text. It is in data coordinates."""

    view: str  # with what its axes show, such as "plane N P"
    points: tuple[tuple[float, float], ...]
    text: str = ""


@dataclass(frozen=True)
class PresentationPart(Part):
    """The pinned sliders, the lines of text, the pen's marks, and the layout of the views."""

    pinned: tuple[str, ...] = ()
    text: Mapping[str, bool] = field(default_factory=dict)  # lines that were shown or hidden
    marks: tuple[Mark, ...] = ()
    main_view: str = "plane"  # or "timeline": the one that is given most room
    only_view: str = ""  # one that has all the room
    dividers: Mapping[str, tuple[float, ...]] = field(default_factory=dict)  # by `Split.key`

    keys = ("pinned", "text", "marks", "main_view", "only_view", "dividers")

    def stored(self, basis: Basis, store: TableStore) -> dict[str, Any]:
        return {
            "pinned": self.pinned,
            "text": dict(self.text) or None,
            "marks": [*map(_stored_mark, self.marks)] or None,
            "main_view": self.main_view,
            "only_view": self.only_view or None,
            "dividers": dict(self.dividers) or None,
        }

    def read(self, table: Table, basis: Basis, store: TableStore) -> Self:
        text, dividers = table.table("text", board_lines(basis.model)), table.table("dividers")
        shares = {key: dividers.numbers(key) for key in dividers.data}
        if any(not 1e-9 < share < 1e9 for listed in shares.values() for share in listed):
            raise table.error("dividers", "takes shares above 0")
        return replace(
            self,
            pinned=table.names("pinned", basis.model.parameters, self.pinned),
            text={key: text.get(key, bool) for key in text.data},
            marks=tuple(map(_read_mark, table.listed("marks", ("view", "x", "y", "text")))),
            main_view=table.one_of("main_view", ("plane", "timeline"), self.main_view),
            only_view=table.text("only_view"),
            dividers=shares,
        )

    def carried(self, edit: Edit, usual: Self) -> Self:
        is_usual = self.pinned == tuple(edit.before.values)[:USUALLY_PINNED]
        keeps_usual_view = self.main_view == usual_main_view(edit.before.model)
        lines = board_lines(edit.after.model)
        return replace(
            self,
            pinned=usual.pinned if is_usual else only(self.pinned, edit.after.values),
            text={key: is_shown for key, is_shown in self.text.items() if key in lines},
            main_view=usual.main_view if keeps_usual_view else self.main_view,
        )


def _stored_mark(mark: Mark) -> dict[str, Any]:
    x, y = zip(*mark.points, strict=True)
    return {"view": mark.view, "x": x, "y": y} | ({"text": mark.text} if mark.text else {})


def _read_mark(table: Table) -> Mark:
    x, y = table.numbers("x"), table.numbers("y")
    if not x or len(x) != len(y):
        raise table.error("y", "needs a number for each of x, and at least one")
    return Mark(table.get("view", str), tuple(zip(x, y, strict=True)), table.text("text"))
