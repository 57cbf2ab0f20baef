"""What all parts of a scene have in common: how they are stored, and how they follow an edit."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any, ClassVar, Protocol, Self

from ...data.table import DataTable
from ...model.model import Model, Range, Setup, Values
from ...model.tables import Table
from ...solve.tolerances import ROUNDING


@dataclass(frozen=True)
class Basis:
    """The model with its values and scales, which is all that a part may depend on."""

    model: Model
    source: str  # a built-in id, a path, UNSAVED and the path or a token, or nothing
    preset: str
    values: Values
    home: Mapping[str, Range]  # the first view, which also sets the scale of each variable
    span: float  # the length of a trajectory in time

    @property
    def setup(self) -> Setup:
        """The first picture that the model declares for the preset."""
        return self.model.setup(self.preset if self.preset in self.model.setups else None)

    @property
    def is_preset(self) -> bool:
        """Whether the parameters are still those of the preset."""
        return self.values == self.setup.parameters

    def slider_range(self, name: str) -> Range:
        """The parameter's declared range, widened to hold its present value."""
        low, high = self.model.parameter_info[name].range
        return min(low, self.values[name]), max(high, self.values[name])


@dataclass(frozen=True)
class Edit:
    """A change of the model, from the scene in which a part was set to the new model's first."""

    before: Basis
    after: Basis

    @property
    def keeps_motion(self) -> bool:
        """Whether the edit keeps the model's own trajectory, as a space or a comment does."""
        old, new = (
            (b.model.variables, b.model.kind, e.rates, e.starts, e.can_be_negative, b.setup.starts)
            for b, e in ((basis, basis.model.equations) for basis in (self.before, self.after))
        )
        noisy = {basis.model.equations.noisy_rates for basis in (self.before, self.after)}
        return old == new and len(noisy) == 1 and self.before.values == self.after.values

    def declares_anew(self, key: str) -> bool:
        """Whether the edit changed this key of the model's first picture, which then wins."""
        return bool(getattr(self.before.setup, key) != getattr(self.after.setup, key))


class TableStore(Protocol):
    """The tables of data of one file, in which each is kept once."""

    def key_for(self, table: DataTable) -> str:
        """Adds a table to the file, and returns its key there."""

    def table_at(self, key: str) -> DataTable:
        """Returns the file's table with that key."""


class Part:
    """A group of a scene's settings. A subclass is a frozen dataclass."""

    keys: ClassVar[tuple[str, ...]]  # of a scene's table in a file (docs/lectures.md)

    def stored(self, basis: Basis, store: TableStore) -> dict[str, Any]:
        """Returns the part's entries for a scene's table. Those that are None are left out."""
        raise NotImplementedError

    def read(self, table: Table, basis: Basis, store: TableStore) -> Self:
        """Returns this part with what a scene's table says in place of its own settings."""
        raise NotImplementedError

    def carried(self, edit: Edit, usual: Self) -> Self:
        """Returns what is left of the part after an edit.

        `usual` is the new model's first such part.
        """
        raise NotImplementedError


def is_showable(low: float, high: float, log: bool = False) -> bool:
    """Whether the ends of a range can be told apart in floating point."""
    wide = high - low > max(ROUNDING * max(abs(low), abs(high)), 1e-100)
    return math.isfinite(low) and wide and -1e100 < low < high < 1e100 and (low > 1e-100 or not log)


def read_range(table: Table, key: str, default: Range = (0.0, 1.0)) -> Range:
    """A range from a file, which must be one that can be drawn."""
    ends = table.range(key) if key in table.data else default
    if not is_showable(*ends):
        raise table.error(key, "is too narrow or too wide to draw")
    return ends


def read_ranges(table: Table) -> dict[str, Range]:
    """The range under each key of a table."""
    return {name: read_range(table, name) for name in table.data}


def only(names: Iterable[str], known: Iterable[str]) -> tuple[str, ...]:
    """The names that are among the known ones, in their own order."""
    return tuple(filter(set(known).__contains__, names))
