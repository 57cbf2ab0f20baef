"""Telling a table's header and body from the titles, comments and footers round them."""

from collections import Counter
from typing import NamedTuple

from ..model.assumptions import Answer, Assumption
from ..model.errors import ModelError
from .cells import is_missing, is_value
from .matching import names_time
from .rows import MOST_ROWS, TOO_LONG, Row, Sheet
from .table import Totals
from .wide import upright

_MOST_ABOVE = 200  # rows
_SAMPLE = 200  # rows, from which the kind of each column is judged
_SUMMARIES = {"total", "totals", "grand total", "sum", "mean", "average", "median"}


class Body(NamedTuple):
    """The rows of a table below its header. Every row has a cell for each name."""

    names: list[str]
    rows: list[Row]
    valued: list[int]  # the columns that hold numbers or dates
    notes: list[str]
    assumptions: list[Assumption]
    is_turned: bool  # the table was wide, so its rows are no lines of the source


def _valued(rows: list[Row]) -> list[int]:
    found = []
    for k in range(max(len(row.cells) for row in rows)):
        cells = [
            row.cells[k] for row in rows if k < len(row.cells) and not is_missing(row.cells[k])
        ]
        cells = cells[:: 1 + len(cells) // _SAMPLE]
        if cells and 2 * sum(map(is_value, cells)) >= len(cells):
            found.append(k)
    return found


def _header_place(rows: list[Row], valued: list[int], width: int) -> int | None:
    """The index of the header, which is the fullest row of words above the values, or None.

    A comment counts if it has the table's width.
    """

    def words(row: Row) -> int:
        """How many of the columns of values a row names."""
        cells = [row.cells[k] for k in valued if k < len(row.cells)]
        if row.is_comment and len(row.cells) != width:
            return 0
        if cells and names_time(cells[0]):  # then the others may be numbers, as of flasks
            return sum(map(bool, cells))
        return 0 if any(map(is_value, cells)) else sum(map(bool, cells))

    def is_data(row: Row) -> bool:
        count = sum(is_value(row.cells[k]) for k in valued if k < len(row.cells))
        return not row.is_comment and not words(row) and count >= min(2, len(valued))

    def rank(k: int) -> tuple[bool, bool, int, bool, int]:
        """A key by which the likeliest header sorts last.

        Of two rows that are alike the later wins, unless it is a row of units.
        """
        cells = rows[k].cells
        is_units = all(cell[:1] in "([" for cell in cells)
        has_time = any(map(names_time, cells)) and len(cells) >= min(width, 2) and not is_units
        follows_header = (
            k - 1 in named and words(rows[k - 1]) == words(rows[k]) and not rows[k - 1].is_comment
        )
        return (
            not rows[k].is_comment and 2 * words(rows[k]) > len(valued),
            has_time,
            words(rows[k]),
            not follows_header,
            k,
        )

    first = next((k for k, row in enumerate(rows[:_MOST_ABOVE]) if is_data(row)), 0)
    named = [k for k in range(first) if 2 * words(rows[k]) >= len(valued)]
    return max(named, key=rank, default=None)


def _unique(names: list[str]) -> list[str]:
    seen: dict[str, None] = {}
    for k, given in enumerate(names, 1):
        name = given[:80] or f"column {k}"
        while name in seen:
            name = f"{name} ({k})"
        seen[name] = None
    return list(seen)


def _lined_up(names: list[str], rows: list[Row], separator: str) -> tuple[list[str], list[Row]]:
    """The names and the rows, padded so that each row has a cell for each name."""
    if all(
        len(row.cells) == len(names) + 1 and row.cells[0] == str(k) for k, row in enumerate(rows, 1)
    ):
        names = ["", *names]  # as R writes the numbers of the rows
    elif len(names) == 1 and separator == "," and not names_time(names[0]):
        rows = [row._replace(cells=[",".join(row.cells)]) for row in rows]  # decimal commas
    for row in rows:
        cause = f"this row has {len(row.cells)} cells, but the header has {len(names)} names"
        if len(row.cells) > len(names):
            hint = "; a number with a comma in it needs quotes" if separator == "," else ""
            raise ModelError(cause + hint, row.line)
        if separator == " " and 1 < len(row.cells) < len(names):  # nothing shows which is missing
            raise ModelError(
                f"{cause}; write NA for no value, and quote a name of two words", row.line
            )
        row.cells.extend([""] * (len(names) - len(row.cells)))
    return names, rows


def _summary_count(rows: list[Row]) -> int:
    """How many of the last rows sum up the others. A "Total" with many rows is a series."""
    labels = [next(filter(None, row.cells), "").lower().rstrip(":") for row in rows]
    counts, end = Counter(labels), len(rows)
    while end > 1 and labels[end - 1] in _SUMMARIES and counts[labels[end - 1]] == 1:
        end -= 1
    return len(rows) - end


def _skipped_totals(rows: list[Row], names: list[str]) -> list[Assumption]:
    """The assumption that the last rows are sums, if one has a time and could be an observation."""
    place = next((k for k, name in enumerate(names) if names_time(name)), 0)
    if not any(is_value(cell) for row in rows for cell in row.cells[place : place + 1]):
        return []
    label = next(filter(None, rows[0].cells))
    text = f'the rows from line {rows[0].line} on ("{label}") are taken as sums, and passed over'
    answers = (
        Answer("Pass over them", "skip", option="totals"),
        Answer("They are observations", "keep", option="totals"),
    )
    return [Assumption("column", names[rows[0].cells.index(label) % len(names)], text, answers)]


def body_of(sheet: Sheet, totals: Totals | None = None) -> Body:
    """The column names and rows of values in a sheet, without titles, comments or totals."""
    rows = upright(sheet.rows)
    plain = [row for row in rows if not row.is_comment and any(map(is_value, row.cells))]
    if not rows:
        raise ModelError("the table is empty")
    if not plain or not (valued := _valued(plain)):
        raise ModelError("there are no rows of numbers")
    widths = sorted(len(row.cells) for row in plain)
    place = _header_place(rows, valued, widths[-1 - len(widths) // 4])
    header = Row(0, [""] * widths[-1]) if place is None else rows[place]
    body = [row for row in plain if row.line > header.line and row.cells != header.cells]
    if len(body) > MOST_ROWS:
        raise ModelError(TOO_LONG)
    if not body:
        raise ModelError("the table has a header, but no rows")
    notes, assumptions = [*sheet.notes], [*sheet.assumptions]
    if totals != "keep" and (count := _summary_count(body)):
        assumptions += [] if totals else _skipped_totals(body[-count:], header.cells)
        notes.append(f"from line {body[-count].line} on, the rows sum up, and are passed over")
        body = body[:-count]
    names, body = _lined_up(header.cells, body, sheet.separator)
    has_index = not names[0] and any(map(names_time, names))
    valued = [k for k in _valued(body) if k or not has_index]
    return Body(_unique(names), body, valued, notes, assumptions, rows is not sheet.rows)
