"""The time of day, where it stands in a column of its own beside the dates or the days."""

import math

from .cells import clock_hours, is_date, is_missing, number_in
from .header import Body
from .matching import names_time, unit_named
from .table import clock_text

_SAMPLE = 50  # cells, from which the kind of a column is judged


def _sample(body: Body, k: int) -> list[str]:
    cells = [row.cells[k] for row in body.rows if not is_missing(row.cells[k])]
    return cells[:: 1 + len(cells) // _SAMPLE]


def holds_clocks(body: Body, k: int) -> bool:
    """Whether most cells of a column are clock times, such as 14:30."""
    cells = _sample(body, k)
    return 2 * sum(not math.isnan(clock_hours(cell)) for cell in cells) > len(cells)


def _hours(cell: str) -> float:
    hours = clock_hours(cell)
    return number_in(cell.replace(",", "."), "point") if math.isnan(hours) else hours


def _holds_days(body: Body, k: int) -> bool:
    """Whether a column has dates with no time of day, or the whole numbers of days."""
    cells = _sample(body, k)
    if unit_named(body.names[k]) == "day" and all(cell.isdigit() for cell in cells):
        return bool(cells)
    return 2 * sum(is_date(cell) and not _hours_of_date(cell) for cell in cells) > len(cells)


def _hours_of_date(cell: str) -> bool:
    return ":" in cell and not cell.endswith(("T00:00:00", " 00:00:00", " 00:00"))


def _holds_time_of_day(body: Body, k: int, days: int) -> bool:
    name, is_clock = body.names[k], holds_clocks(body, k)
    is_meant = (names_time(name) or abs(k - days) == 1) if is_clock else unit_named(name) == "hour"
    if not is_meant or any(_hours(row.cells[k]) > 24 for row in body.rows):  # it is a duration
        return False
    if is_clock and names_time(name):
        return True
    # Hours of sunshine, or the time of sunset, come once a day.
    return len({(row.cells[days], row.cells[k]) for row in body.rows}) > len(
        {row.cells[days] for row in body.rows}
    )


def with_time_of_day(body: Body) -> Body:
    """The table with its time of day joined to the dates. A date holds until the next one."""
    pairs = (
        (days, clock)
        for days in body.valued
        if _holds_days(body, days)
        for clock in body.valued
        if clock != days and _holds_time_of_day(body, clock, days)
    )
    # Dates come before the numbers of days.
    found = min(pairs, key=lambda pair: _sample(body, pair[0])[0].isdigit(), default=None)
    if not found:
        return body
    (days, clock), day = found, ""
    for row in body.rows:
        day = row.cells[days] or day
        hours, row.cells[clock] = _hours(row.cells[clock]), ""
        if math.isnan(hours) or is_missing(day):
            continue
        if day.isdigit():
            row.cells[days] = f"{int(day) + hours / 24:.12f}"
        else:
            midnight = day.removesuffix("T00:00:00").removesuffix(" 00:00:00")
            row.cells[days] = f"{midnight.removesuffix(' 00:00')} {clock_text(hours)}"
    note = f'"{body.names[clock]}" is read as the time of day for "{body.names[days]}"'
    return body._replace(valued=[k for k in body.valued if k != clock], notes=[*body.notes, note])
