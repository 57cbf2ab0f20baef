"""From rows of cells to columns of numbers."""

import math
import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any, get_args

import numpy as np

from ..model.assumptions import Answer, Assumption
from ..model.errors import ModelError
from ..model.files import decode, read_bytes
from .cells import AmbiguousError, date_in, is_date, is_missing, number_in
from .clocks import holds_clocks, with_time_of_day
from .header import Body, body_of
from .matching import names_count, names_time, plain_name, time_column
from .rows import LARGEST_FILE, Sheet, text_sheet
from .table import (
    MOST_LEVELS,
    ROW_NUMBERS,
    Answers,
    Column,
    DataTable,
    DateOrder,
    Decimal,
    Factor,
    Source,
    date_text,
)
from .treatments import is_treatment
from .workbook import workbook_sheet

SUFFIXES = (".csv", ".tsv", ".tab", ".dat", ".xlsx", ".xlsm", ".xls")
_SAMPLE = 50
_SERIAL_OF_EPOCH = 25_569
_OLD_EXCEL = b"\xd0\xcf\x11\xe0"
_NO_ANSWERS = Answers()


def _decimal_guess(cell: str, line: int, column: str) -> Assumption:
    readings = {way: f"{number_in(cell, way):.12g}" for way in get_args(Decimal)}
    answers = tuple(Answer(text, way, option="decimal") for way, text in readings.items())
    text = f'"{cell}" in line {line} is read as {readings["point"]}: the decimal mark is a point'
    return Assumption("column", column, text, answers)


def _decimal(
    columns: dict[str, dict[str, int]], separator: str
) -> tuple[Decimal, list[Assumption]]:
    """The decimal mark, from each column's cells and their lines; and whether it is a guess.

    A cell that can be read in only one way decides for all.
    """
    votes, doubtful = Counter[Decimal](), []
    for name, cells in columns.items():
        for cell in (cell for cell in cells if "," in cell or "." in cell):
            point, comma = number_in(cell, "point"), number_in(cell, "comma")
            if math.isnan(point) != math.isnan(comma):
                votes["comma" if math.isnan(point) else "point"] += 1
            elif not math.isnan(point) and point != comma:
                doubtful.append((cell, cells[cell], name))
    for cell, line, name in doubtful if len(votes) != 1 else ():
        if "," in cell or separator == ";":
            guess = _decimal_guess(cell, line, name)
            readings = " or ".join(answer.label for answer in guess.answers)
            question = f'line {line}: "{cell}" could be {readings}'
            raise AmbiguousError(f"{question}, as the decimal mark is a point or a comma", guess)
    if votes:
        return votes.most_common(1)[0][0], []
    # Where commas part the cells, and in a workbook, 1.250 does not mean 1250.
    return "point", [_decimal_guess(*doubtful[0])] if doubtful and separator not in "," else []


def _dates(column: str, cells: dict[str, int], order: DateOrder | None) -> dict[str, float]:
    if order:
        return {cell: date_in(cell, order) for cell in cells}
    dmy, mdy = _dates(column, cells, "dmy"), _dates(column, cells, "mdy")
    counts = [np.isfinite(list(days.values())).sum() for days in (dmy, mdy)]
    differing = [cell for cell in cells if abs(dmy[cell] - mdy[cell]) > 0]
    has_both = (
        any(math.isnan(dmy[c]) > math.isnan(mdy[c]) for c in cells) and counts[0] >= counts[1]
    )
    if not differing or not (counts[0] == counts[1] or has_both):
        return dmy if counts[0] >= counts[1] else mdy
    cell = differing[0]
    first, second = date_text(dmy[cell]), date_text(mdy[cell])
    question = (
        f'line {cells[cell]}: "{cell}" could be {first} or {second}, '
        "as the day or the month comes first"
    )
    answers = [
        Answer(f"Day first: {first}", "dmy", option="dates"),
        Answer(f"Month first: {second}", "mdy", option="dates"),
    ]
    # Read in the wrong order, dates leap to and fro.
    leaps = [np.nansum(abs(np.diff(list(days.values())))) for days in (dmy, mdy)]
    if leaps[1] < leaps[0]:
        answers, first = answers[::-1], second
    text = f'"{cell}" in line {cells[cell]} is read as {first}; day and month could be exchanged'
    raise AmbiguousError(question, Assumption("column", column, text, tuple(answers)))


def _is_date_column(cells: dict[str, int]) -> bool:
    sample = list(cells)[:: 1 + len(cells) // _SAMPLE]
    return 2 * sum(map(is_date, sample)) > len(sample)


def _cells(body: Body, k: int) -> dict[str, int]:
    """The different cells of a column that are not missing, each with its first line."""
    found: dict[str, int] = {}
    for row in body.rows:
        found.setdefault(row.cells[k], row.line)
    return {cell: line for cell, line in found.items() if not is_missing(cell)}


def _with_plain_dates(body: Body) -> Body:
    """The table with the dates that are written as bare numbers rewritten as dates.

    20190220, or a spreadsheet's serial number 43516, is a date only in a column that says so.
    """
    for k, name in enumerate(body.names):
        own = (
            [row.cells for row in body.rows if row.cells[k][:1].isdigit()]
            if names_time(name)
            else []
        )
        if all(re.fullmatch(r"(19|20)\d{6}", cells[k]) for cells in own):
            for cells in own:
                cells[k] = f"{cells[k][:4]}-{cells[k][4:6]}-{cells[k][6:]}"
        elif plain_name(name) == "date" and all(re.fullmatch(r"[2-5]\d{4}", c[k]) for c in own):
            for cells in own:
                cells[k] = date_text(int(cells[k]) - _SERIAL_OF_EPOCH)
    return body


def _factors(body: Body, times: Column) -> dict[str, Factor]:
    """The columns of labels, of which each has only a few different ones."""
    found = {}
    for k in (k for k in range(len(body.names)) if k not in body.valued):
        cells = np.array([row.cells[k] for row in body.rows], dtype=object)
        levels = [c for c in dict.fromkeys(cells[np.isfinite(times)]) if not is_missing(c)]
        is_few = 0 < len(levels) <= min(MOST_LEVELS, len(body.rows) / 2)
        if is_few and sum(map(is_missing, cells)) <= len(cells) / 5:
            places = {level: float(place) for place, level in enumerate(levels)}
            codes = np.array([places.get(cell, np.nan) for cell in cells])
            found[body.names[k]] = Factor(tuple(levels), codes)
    return found


def _levels(
    factors: dict[str, Factor], columns: dict[str, Column], time: str
) -> Iterator[tuple[str, str, Column, str]]:
    """The columns to add for a long table, which has a row for each time and level.

    Each comes as its name, its source column, its values and a remark.
    """
    values = sorted(
        (name for name in columns if name != time),
        key=lambda name: (not names_count(name), is_treatment(columns[time], columns[name])),
    )
    for title, (levels, codes) in factors.items():
        for name in values if len(levels) > 1 else ():
            yield name, name, columns[name], f'"{name}" mixes {len(levels)} kinds of "{title}"'
        for code, level in enumerate(levels):
            for name in values[: 4 if len(levels) > 1 else 1]:
                own = level if name == values[0] and level not in columns else f"{level}: {name}"
                yield own[:80], name, np.where(codes == code, columns[name], np.nan), ""


def _table(name: str, sheet: Sheet, answers: Answers) -> DataTable:
    body = with_time_of_day(_with_plain_dates(body_of(sheet, answers.totals)))
    cells = {k: _cells(body, k) for k in body.valued}
    dated = {k for k in cells if _is_date_column(cells[k])}
    numbers = {body.names[k]: own for k, own in cells.items() if k not in dated}
    decimal, guesses = (
        (answers.decimal, []) if answers.decimal else _decimal(numbers, sheet.separator)
    )
    other: Decimal = "comma" if decimal == "point" else "point"
    columns, remarks = {}, {}
    for k, own in cells.items():
        values = (
            _dates(body.names[k], own, answers.dates)
            if k in dated
            else {c: number_in(c, decimal) for c in own}
        )
        values |= {
            c: number_in(c, other) for c, x in values.items() if math.isnan(x) and k not in dated
        }
        title = body.names[k]
        columns[title] = np.array([values.get(row.cells[k], np.nan) for row in body.rows])
        if unread := [cell for cell, value in values.items() if math.isnan(value)]:
            more = f", as are {len(unread) - 1} more" if len(unread) > 1 else ""
            kind = "date" if k in dated else "number"
            remarks[title] = (
                f'line {own[unread[0]]}: "{unread[0][:30]}" in "{title}" is no {kind}, '
                f"and is passed over{more}"
            )
    dates = frozenset(body.names[k] for k in dated)
    if len(columns) == 1 and not (dates or names_time(next(iter(columns)))):
        columns = {"row": np.arange(len(body.rows), dtype=float), **columns}
        body.notes.append(ROW_NUMBERS)
    if len(columns) < 2:
        raise ModelError("a table needs a column of times and one of values")
    unread_in, time = dict(remarks), time_column(columns, dates)
    factors = _factors(body, columns[time])
    for title, source, column, remark in list(_levels(factors, columns, time)):
        columns[title] = column
        remarks[title] = "; ".join(filter(None, [unread_in.get(source), remark]))
    return DataTable(
        name,
        columns,
        dates,
        tuple(body.notes),
        {k: text for k, text in remarks.items() if text},
        frozenset(body.names[k] for k in body.valued if holds_clocks(body, k)),
        {title: factor for title, factor in factors.items() if len(factor.levels) > 1},
        (*body.assumptions, *guesses),
        lines=() if body.is_turned else tuple(row.line for row in body.rows),
    )


def _sheet(source: Source) -> Sheet:
    if isinstance(source.given, str):
        return text_sheet(source.given)
    data = read_bytes(source.given, LARGEST_FILE)
    if data.startswith(_OLD_EXCEL):
        raise ModelError("this is an old or locked Excel file; save it as .xlsx or CSV")
    if data.startswith(b"PK\x03\x04"):
        return workbook_sheet(data, source.answers.sheet)
    return text_sheet(decode(data))


def answered(answers: Answers, answer: Answer) -> Answers:
    """The answers about how to read a table, with one more added."""
    given: dict[str, Any] = {answer.option: answer.text}
    return answers._replace(**given)


def table_from(source: Source, may_guess: bool = False) -> DataTable:
    """The table in a file or a text. An ambiguous one is refused, or else gets an assumption."""
    path = source.given if isinstance(source.given, Path) else None
    answers, guesses, notes = source.answers, list[Assumption](), tuple[str, ...]()
    try:
        while True:
            sheet = _sheet(source)  # anew, since reading changes its cells
            notes = sheet.notes
            try:
                table = _table(path.name if path else "Pasted table", sheet, answers)
                return replace(table, assumptions=(*table.assumptions, *guesses), source=source)
            except AmbiguousError as error:
                if not may_guess:
                    raise
                guesses.append(error.assumption)
                answers = answered(answers, error.assumption.answers[0])
    except AmbiguousError:
        raise
    except ModelError as error:
        told = ModelError("; ".join([str(error), *notes])) if notes else error
        raise (told.within(path.name) if path else told) from None


def read_table(path: Path, answers: Answers = _NO_ANSWERS) -> DataTable:
    return table_from(Source(path, answers))


def pasted_table(text: str, answers: Answers = _NO_ANSWERS) -> DataTable:
    return table_from(Source(text, answers))


def is_table_file(path: Path) -> bool:
    """A .txt file may hold a model or a table. Only a model has lines with an equals sign."""
    if path.suffix.lower() in SUFFIXES:
        return True
    if path.suffix.lower() not in (".txt", ""):
        return False
    try:
        with path.open("rb") as stream:
            lines = stream.read(20_000).replace(b"\0", b"").splitlines()
    except (OSError, ValueError):
        return False
    numeric = sum(bool(re.search(rb"\d", line)) and b"=" not in line for line in lines)
    return numeric > max(2, 0.6 * sum(bool(line.strip()) and line[:1] != b"#" for line in lines))
