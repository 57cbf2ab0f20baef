"""One cell as a number or a date. Some can be read in two ways, which the whole table decides."""

import math
import re
from contextlib import suppress
from datetime import datetime

from ..model.assumptions import Assumption
from ..model.errors import ModelError
from .table import DateOrder, Decimal, days_of

_MISSING = re.compile(r"|[-–—.?*]+|#?n/?a( yet)?|n\.?[ad]\.?|nan|null|none|missing|#\w+[!?]", re.I)
_SPACED = re.compile(r"(?<=\d)[ '’](?=\d{3}(?!\d))")
_NUMBERS = {
    "point": re.compile(r"[+-]?((\d+|[1-9]\d{0,2}(,\d{3})+)(\.\d*)?|\.\d+)(e[+-]?\d+)?", re.I),
    "comma": re.compile(r"[+-]?((\d+|[1-9]\d{0,2}(\.\d{3})+)(,\d*)?|,\d+)(e[+-]?\d+)?", re.I),
}
_CLOCK = r"(\d\d?):(\d\d)(?::(\d\d(?:\.\d+)?))?"
_CLOCK_ALONE = re.compile(r"(-?)(\d{1,6}):(\d\d)(?::(\d\d(?:\.\d+)?))? ?(?:([ap])\.?m\.?)?", re.I)
_DATE_AND_CLOCK = re.compile(
    rf"(.+?)(?:[T, ]+{_CLOCK} ?([ap]m)?\s*(?:Z|UTC|[+-]\d\d:?\d\d)?)?", re.I
)
_YEAR_FIRST = re.compile(r"(\d{4})[-/.](\d\d?)[-/.](\d\d?)")
_YEAR_LAST = re.compile(r"(\d\d?)([-/.])(\d\d?)\2(\d\d|\d{4})")
_YEAR_AND_MONTH = re.compile(r"(\d{4})[-/](\d\d)|(\d\d?)/(\d{4})")
_WEEK = re.compile(r"(\d{4})-?W(\d\d)", re.I)
_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_NAMED = re.compile(
    r"(?:[a-z]{3,9},? )??(?:(\d\d?)(?:st|nd|rd|th|\.)?[- ]?)?"
    rf"({'|'.join(_MONTHS)})[a-z]*\.?[- ]?(?:(\d\d?)(?:st|nd|rd|th)?,? )?(\d\d|\d{{4}})",
    re.I,
)
_LAST_SHORT_YEAR = 68  # as in POSIX, 69 is 1969


class AmbiguousError(ModelError):
    """Raised for a table that can as well be read in another way.

    Its assumption lists the likelier reading first.
    """

    def __init__(self, question: str, assumption: Assumption) -> None:
        flags = " or ".join(f"--{answer.option} {answer.text}" for answer in assumption.answers)
        super().__init__(f"{question}; say which with {flags}")
        self.assumption = assumption


def is_missing(cell: str) -> bool:
    return bool(_MISSING.fullmatch(cell))


def clock_hours(cell: str) -> float:
    """The hours in a time of day or a duration, such as 2:30 pm or 36:00; NaN if it is none."""
    if not (found := _CLOCK_ALONE.fullmatch(cell)):
        return math.nan
    hours = int(found[2]) % 12 + 12 * (found[5] in "pP") if found[5] else int(found[2])
    return (-1 if found[1] else 1) * (hours + int(found[3]) / 60 + float(found[4] or 0) / 3600)


def number_in(cell: str, decimal: Decimal) -> float:
    """The number in a cell, or NaN if it holds none."""
    text = _SPACED.sub("", cell.replace("−", "-")).removesuffix("%").rstrip()
    if ":" in text:
        return clock_hours(text)
    if not _NUMBERS[decimal].fullmatch(text):
        return math.nan
    text = text.replace(",", "") if decimal == "point" else text.replace(".", "").replace(",", ".")
    value = float(text) / (100 if cell.endswith("%") else 1)
    return value if abs(value) < 1e100 else math.nan


def _year(text: str) -> int:
    return int(text) + (0 if len(text) > 2 else 1900 if int(text) > _LAST_SHORT_YEAR else 2000)


def _day(text: str, order: DateOrder) -> datetime | None:
    if found := _YEAR_FIRST.fullmatch(text):
        return datetime(int(found[1]), int(found[2]), int(found[3]))
    if found := _YEAR_LAST.fullmatch(text):
        is_day_first = order == "dmy" or found[2] == "."  # nobody writes the month first with dots
        day, month = (found[1], found[3]) if is_day_first else (found[3], found[1])
        return datetime(_year(found[4]), int(month), int(day))
    if found := _YEAR_AND_MONTH.fullmatch(text):
        return datetime(int(found[1] or found[4]), int(found[2] or found[3]), 1)
    if found := _WEEK.fullmatch(text):
        return datetime.fromisocalendar(int(found[1]), int(found[2]), 1)
    if found := _NAMED.fullmatch(text):
        number = _MONTHS.index(found[2].lower()) + 1
        return datetime(_year(found[4]), number, int(found[1] or found[3] or 1))
    return None


def date_in(cell: str, order: DateOrder) -> float:
    """The date in a cell, in days since the epoch, or NaN if it holds none."""
    found = _DATE_AND_CLOCK.fullmatch(cell) if 5 < len(cell) < 50 else None
    with suppress(ValueError):
        if found and (day := _day(found[1], order)):
            hours, minutes, seconds = (float(part or 0) for part in found.group(2, 3, 4))
            if found[5]:
                hours = hours % 12 + 12 * (found[5].lower() == "pm")
            return days_of(day) + (hours + minutes / 60 + seconds / 3600) / 24
    return math.nan


def is_date(cell: str) -> bool:
    return not (math.isnan(date_in(cell, "dmy")) and math.isnan(date_in(cell, "mdy")))


def is_number(cell: str) -> bool:
    return not (math.isnan(number_in(cell, "point")) and math.isnan(number_in(cell, "comma")))


def is_value(cell: str) -> bool:
    """Whether a cell holds a number or a date."""
    return is_number(cell) or is_date(cell)
