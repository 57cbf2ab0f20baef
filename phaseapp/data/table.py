"""A table of observations: columns of numbers, of which one is the time."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from pathlib import Path
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..model.assumptions import Assumption
from .matching import unit_named

Column = NDArray[np.float64]
Decimal = Literal["point", "comma"]
DateOrder = Literal["dmy", "mdy"]
Totals = Literal["skip", "keep"]

EPOCH = datetime(1970, 1, 1)
MOST_LEVELS = 40
ROW_NUMBERS = "there is no column of times, so the rows are taken as 0, 1, 2, …"


class Answers(NamedTuple):
    """What the user has said of a table that could be read in two ways."""

    decimal: Decimal | None = None
    dates: DateOrder | None = None
    sheet: str | None = None
    totals: Totals | None = None  # whether last rows that are labelled as sums are observations


class Source(NamedTuple):
    """A file or a pasted text, and how to read it."""

    given: Path | str
    answers: Answers = Answers()


class Factor(NamedTuple):
    """A column that sorts the rows into groups."""

    levels: tuple[str, ...]
    codes: Column  # for each row the place of its level, or NaN


@dataclass(frozen=True, eq=False)
class DataTable:
    """The columns of numbers in a table, by name, with notes on how they were read.

    NaN is a missing value. A long table has a further column for each level of its names.
    """

    name: str
    columns: Mapping[str, Column]
    dates: frozenset[str] = frozenset()  # these columns hold days since the `EPOCH`
    notes: tuple[str, ...] = ()  # on how it was read
    remarks: Mapping[str, str] = field(default_factory=dict)  # that matter if their column is used
    clocks: frozenset[str] = frozenset()  # these columns were written as 1:30, and hold hours
    factors: Mapping[str, Factor] = field(default_factory=dict)  # the columns of labels
    assumptions: tuple[Assumption, ...] = ()  # on how it was read
    source: Source | None = None  # to read it again in another way; a stored table has none
    lines: tuple[int, ...] = ()  # of each row in the source, if the rows stand there as rows

    def unit_of(self, column: str) -> str:
        """The unit of time of a column's numbers, such as "day"; or "" if nothing shows it."""
        if column in self.dates:
            return "day"
        return "hour" if column in self.clocks else unit_named(column)

    @property
    def rows(self) -> int:
        """The number of rows."""
        return len(next(iter(self.columns.values())))


def moment_of(days: float) -> datetime:
    """The date and time that is `days` after the epoch, to the nearest second of the calendar."""
    return EPOCH + timedelta(seconds=round(86_400 * min(max(days, -719_000), 2_932_000)))


def days_of(moment: datetime) -> float:
    """The number of days from the epoch to a moment."""
    return (moment.replace(tzinfo=None) - EPOCH) / timedelta(days=1)


def clock_text(hours: float) -> str:
    """A time of day or a duration as text, such as 36:00:00.000."""
    minutes, milliseconds = divmod(round(abs(hours) * 3_600_000), 60_000)
    return f"{'-' * (hours < 0)}{minutes // 60}:{minutes % 60:02}:{milliseconds / 1000:06.3f}"


def date_text(days: float) -> str:
    return moment_of(days).isoformat(" ", "minutes").removesuffix(" 00:00")
