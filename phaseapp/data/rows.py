"""A text as rows of cells."""

import csv
import re
from collections.abc import Iterable
from typing import Any, NamedTuple

from ..model.assumptions import Assumption
from ..model.errors import ModelError
from .cells import is_missing, is_value

MOST_ROWS, LARGEST_FILE = 100_000, 50_000_000
MOST_LINES = MOST_ROWS + 200  # with a title, comments and the header
_MOST_COLUMNS = 1000
_SAMPLE = 100  # lines, from which the separator is judged
_COMMENT = re.compile(r"""\s*"?(#+(?!N/A)|%+|//)\s*""")
# Full-width forms as plain ones, and nothing for the marks that have no width.
_NARROW = {0xFF01 + k: 0x21 + k for k in range(94)} | dict.fromkeys((0x200B, 0x200E, 0xFEFF))
TOO_LONG = f"the table is too long: the limit is {MOST_ROWS:,} rows"


class Row(NamedTuple):
    """A line of the file that is not empty."""

    line: int
    cells: list[str]
    is_comment: bool = False


class Sheet(NamedTuple):
    """The rows of a text or a spreadsheet, with notes on how they were read.

    The separator is "" for a spreadsheet, whose numbers have a decimal point.
    """

    rows: list[Row]
    separator: str
    notes: tuple[str, ...] = ()
    assumptions: tuple[Assumption, ...] = ()


def _split(lines: Iterable[str], separator: str) -> Any:
    """A `csv.reader` that splits lines into cells at a separator."""
    if separator == " ":
        lines = (line.strip().replace("\t", " ") + "\n" for line in lines)
    return csv.reader(lines, delimiter=separator, skipinitialspace=True)


def _separator(lines: list[str]) -> str:
    """The separator of a table's cells.

    It is a tab or semicolon that parts most lines, or else whatever gives the most values.
    """
    kept = [line for line in lines if re.search(r"\d", line) and not _COMMENT.match(line)]
    kept = kept[:: 1 + len(kept) // _SAMPLE]

    def values(separator: str) -> list[int]:
        rows = ([cell.strip() for cell in row] for row in _split(kept, separator) if len(row) > 1)
        return [sum(is_value(c) or (c != "" and is_missing(c)) for c in row) for row in rows]

    for separator in ";\t":
        if sum(map(bool, values(separator))) > 0.6 * len(kept):
            is_padding = separator == "\t" and sum(values(",")) > sum(values("\t"))
            if not (is_padding and all(",\t" in line or "\t" not in line for line in kept)):
                return separator
    return max(",| ", key=lambda separator: sum(values(separator)))


def tidy_row(line: int, cells: Iterable[str], is_comment: bool = False) -> list[Row]:
    """A list that holds one row with its cells trimmed, or is empty if they all are."""
    kept = [
        " ".join((cell if cell.isascii() else cell.translate(_NARROW)).split()) for cell in cells
    ]
    while kept and not kept[-1]:
        kept.pop()
    if len(kept) > _MOST_COLUMNS:
        raise ModelError(f"the table is too wide: the limit is {_MOST_COLUMNS:,} columns", line)
    return [Row(line, kept, is_comment)] if kept else []


def text_sheet(text: str) -> Sheet:
    lines = text.splitlines(keepends=True)
    if sum(not line.isspace() for line in lines) > MOST_LINES:
        raise ModelError(TOO_LONG)
    declared = re.fullmatch(r'"?sep=(.)"?\s*', lines[0]) if lines else None
    rows: list[Row] = []
    try:
        separator = declared[1] if declared else _separator(lines)
        for k, line in enumerate(lines):
            if mark := _COMMENT.match(line):  # a stray quote in a comment must not run on
                rest = ('"' if '"' in mark[0] else "") + line[mark.end() :]
                rows += tidy_row(k + 1, next(_split([rest], separator), []), True)
            if mark or (declared and not k):
                lines[k] = "\n"
        reader = _split(lines, separator)
        for cells in reader:
            rows += tidy_row(reader.line_num, cells)
    except csv.Error as error:
        raise ModelError(f"this cannot be read as a table: {error}") from None
    return Sheet(sorted(rows, key=lambda row: row.line), separator)
