"""A sheet of an .xlsx workbook as rows of cells."""

import io
import re
import warnings
import zipfile
from datetime import date, datetime, time, timedelta
from typing import Any

from ..model.assumptions import Answer, Assumption
from ..model.errors import ModelError, unknown
from .cells import is_value
from .rows import LARGEST_FILE, MOST_LINES, TOO_LONG, Row, Sheet, tidy_row
from .table import clock_text

_MOST_UNPACKED = 10 * LARGEST_FILE  # a sheet's XML is about ten times its CSV
_SAMPLE = 100  # rows, whose numbers are counted to choose a sheet
_FEWEST_NUMBERS = 4  # in a sheet that could be the table
_NO_STORED_VALUE = re.compile(rb"(?:</(?:\w+:)?f>|<(?:\w+:)?f [^>]*/>)\s*(?!<(?:\w+:)?v>[^<])<")


def _cell_text(cell: Any, epoch: datetime) -> str:
    value = cell.value
    if isinstance(value, datetime) and not re.search("[dy]|mmm", cell.number_format.lower()):
        # Shown as a time of day, a duration of 36 hours comes to us as a date in 1900.
        from openpyxl.utils.datetime import to_excel

        if value.year < epoch.year + 10:
            return clock_text(24 * to_excel(value, epoch))
    if isinstance(value, timedelta):
        return clock_text(value / timedelta(hours=1))
    if isinstance(value, date | time):
        return value.isoformat()
    return "" if value is None else str(value)


def _sheets(data: bytes, has_formulas: bool = False) -> dict[str, Any]:
    import openpyxl  # slow to import

    book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=not has_formulas)
    for sheet in book.worksheets:
        sheet.reset_dimensions()  # some programs state a wrong size, which would cut the table
    return {sheet.title: sheet for sheet in book.worksheets}


def _rows(sheet: Any, most: int) -> list[Row]:
    """The first `most` rows of a sheet that are not empty."""
    rows: list[Row] = []
    for line, cells in enumerate(sheet.iter_rows(), 1):
        rows += tidy_row(line, (_cell_text(cell, sheet.parent.epoch) for cell in cells))
        if len(rows) >= most:
            break
    return rows


def _formula_notes(values: Any, formulas: Any) -> list[str]:
    """A note on the formulas that have no stored value, as in a workbook that a script wrote."""
    places = [
        formula.coordinate
        for pair in zip(values.iter_rows(), formulas.iter_rows(), strict=True)
        for value, formula in zip(*pair, strict=True)
        if formula.data_type == "f" and value.value is None and value.data_type == "n"
    ]
    if not places:
        return []
    more = f" and {len(places) - 1} more" if len(places) > 1 else ""
    return [
        f"in cell {places[0]}{more}, a formula has no stored value and is passed over; "
        "open the workbook in a spreadsheet and save it again"
    ]


def _sheet(data: bytes, title: str | None) -> Sheet:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if sum(item.file_size for item in archive.infolist()) > _MOST_UNPACKED:
            raise ModelError("the workbook is too large once it is unpacked")
        parts = (archive.read(name) for name in archive.namelist() if "worksheets/" in name)
        may_lack_values = any(map(_NO_STORED_VALUE.search, parts))
    sheets, notes, assumptions = _sheets(data), [], []
    if title is None:
        counts = {
            name: sum(is_value(cell) for row in _rows(sheet, _SAMPLE) for cell in row.cells)
            for name, sheet in sheets.items()
        }
        title, *others = sorted(counts, key=lambda name: -counts[name])
        if others := [name for name in others if counts[name] >= _FEWEST_NUMBERS]:
            notes.append(f'of the workbook\'s sheets, only "{title}" is read')
            answers = tuple(Answer(name, name, option="sheet") for name in (title, *others))
            text = f'the sheet "{title}" is taken as the table, since it has the most numbers'
            assumptions.append(Assumption("column", title, text, answers))
    elif title not in sheets:
        raise unknown("sheet", title, sheets)
    if len(rows := _rows(sheets[title], MOST_LINES + 1)) > MOST_LINES:
        raise ModelError(TOO_LONG)
    if may_lack_values:
        notes += _formula_notes(sheets[title], _sheets(data, has_formulas=True)[title])
    return Sheet(rows, "", tuple(notes), tuple(assumptions))


def workbook_sheet(data: bytes, title: str | None) -> Sheet:
    """The sheet of a workbook with that title; with None, the one that has the most numbers."""
    try:
        with warnings.catch_warnings(action="ignore"):
            return _sheet(data, title)
    except ModelError:
        raise
    except Exception:  # a damaged workbook raises errors of many kinds
        raise ModelError("this is no .xlsx workbook that can be read") from None
