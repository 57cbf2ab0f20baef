"""Ticks on an axis of dates."""

import math
from datetime import datetime

from ..data.table import days_of, moment_of

_MONTHS = ("Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec")
_DAY_STEPS = (1 / 96, 1 / 24, 1 / 8, 1 / 4, 1 / 2, 1, 2, 4, 7, 14)
_MONTH_STEPS = (1, 2, 3, 6, 12, 24, 60, 120, 240, 600, 1200, 6000, 120_000)


def date_ticks(low: float, high: float, most: float) -> list[tuple[float, str]]:
    """The ticks of an axis of dates, each as days since the epoch with its text."""
    step = next((days for days in _DAY_STEPS if days * most >= high - low), 0)
    if step:
        first = math.ceil(low / min(step, 1) - 1e-6) * min(step, 1)
        places = [first + k * step for k in range(int((high - first) / step) + 1)]
        return [(place, _day_text(moment_of(place))) for place in places]
    months = next((k for k in _MONTH_STEPS if 30.4 * k * most >= high - low), _MONTH_STEPS[-1])
    begin, end = (12 * moment.year + moment.month - 1 for moment in map(moment_of, (low, high)))
    found = []
    for year, month in (divmod(k, 12) for k in range(begin + -begin % months, end + 1, months)):
        text = str(year) if not month else _MONTHS[month]
        found.append((days_of(datetime(year, month + 1, 1)), text))
    return [tick for tick in found if tick[0] >= low]


def _day_text(moment: datetime) -> str:
    if moment.hour or moment.minute:
        return f"{moment.hour}:{moment.minute:02}"
    return f"{moment.day} {_MONTHS[moment.month - 1]}"
