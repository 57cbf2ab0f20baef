"""The part of a scene that says what the timeline shows."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any, Self

from ...model.model import Model, Range
from ...model.tables import Table
from .part import Basis, Edit, Part, TableStore, read_ranges


def curve_names(model: Model) -> list[str]:
    """The names of all the curves that the model's timeline can show."""
    return [*model.variables, *(quantity.name for quantity in model.derived)]


@dataclass(frozen=True)
class TimelinePart(Part):
    """The curves on the timeline, and their vertical axes."""

    series: frozenset[str] = frozenset()
    # By the first curve on each vertical axis. An axis with no entry follows its curves.
    ranges: Mapping[str, Range] = field(default_factory=dict)
    other_axis: frozenset[str] = frozenset()  # curves that the user has moved to the other side

    keys = ("series", "timeline_window", "other_axis")

    def stored(self, basis: Basis, store: TableStore) -> dict[str, Any]:
        return {
            "series": sorted(self.series),
            "timeline_window": dict(self.ranges) or None,
            "other_axis": sorted(self.other_axis) or None,
        }

    def read(self, table: Table, basis: Basis, store: TableStore) -> Self:
        known = curve_names(basis.model)
        return replace(
            self,
            series=frozenset(table.names("series", known, self.series)),
            ranges=read_ranges(table.table("timeline_window", known)),
            other_axis=frozenset(table.names("other_axis", known)),
        )

    def carried(self, edit: Edit, usual: Self) -> Self:
        """The part after an edit.

        A curve that was switched on or off stays so, and a new one shows if it usually does.
        """
        known, before = (
            frozenset(curve_names(edit.after.model)),
            set(curve_names(edit.before.model)),
        )
        series = (self.series & known) | (usual.series - before)
        return replace(
            self,
            series=series if series or not self.series else usual.series,
            ranges={name: ends for name, ends in self.ranges.items() if name in known},
            other_axis=self.other_axis & known,
        )
