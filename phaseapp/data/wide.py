"""Wide tables, whose times are in the header, with a row for each series."""

import re
from itertools import pairwise

from .cells import is_date, is_value, number_in
from .matching import names_time
from .rows import Row

_FEWEST_TIMES = 3
_FEWEST_PLAIN_TIMES = 4  # three rising numbers could well be a row of values
_YEARS = (1500, 2200)
_NUMBERED = re.compile(r"([^\W\d_]+)[ _.]?(\d+(?:\.\d+)?)")  # as "day 3"


def _times_in(header: list[str]) -> tuple[str, int, list[str]] | None:
    """The name of the times in a header, the place of the first, and the times; or else None."""
    if names_time(header[0]) and all(map(is_value, header[1:])):
        return header[0], 1, header[1:]
    numbered = {k: found for k, c in enumerate(header) if (found := _NUMBERED.fullmatch(c))}
    words = {found[1].lower() for found in numbered.values()}
    is_numbered = len(words) == 1 and len(numbered) >= _FEWEST_TIMES and names_time(min(words))
    cells = [numbered[k][2] if is_numbered and k in numbered else c for k, c in enumerate(header)]
    places = [k for k, cell in enumerate(cells) if is_value(cell)]
    if len(places) < _FEWEST_TIMES or places[-1] - places[0] >= len(places) or not places[0]:
        return None
    first, times = places[0], [cells[k] for k in places]
    if all(map(is_date, times)):
        return "date", first, times
    numbers = [number_in(cell, "point") for cell in times]
    # Beside a column of times, numbers in a header stand for flasks or doses.
    if any(map(names_time, cells[:first])) or not all(a < b for a, b in pairwise(numbers)):
        return None
    if is_numbered:
        return min(words), first, times
    if all(cell.isdigit() for cell in times) and _YEARS[0] < numbers[0] < numbers[-1] < _YEARS[1]:
        return "year", first, times
    return ("time", first, times) if len(times) >= _FEWEST_PLAIN_TIMES else None


def _series_names(labels: list[list[str]]) -> list[str]:
    """A name for each row: from one column of labels if that tells them apart, or else from all."""
    columns = list(zip(*labels, strict=True))
    worded = [cells for cells in columns if any(c and not is_value(c) for c in cells)] or columns
    for cells in worded:
        if all(cells) and len(set(cells)) == len(cells):
            return list(cells)
    for group in (worded, columns):
        varying = [cells for cells in group if len(set(cells)) > 1] or group
        names = [", ".join(filter(None, parts)) for parts in zip(*varying, strict=True)]
        if len(set(names)) == len(names):
            break
    return names


def upright(rows: list[Row]) -> list[Row]:
    """The rows of a wide table, turned so that its times run down. Others are left as they are."""
    plain = [row for row in rows if not row.is_comment]
    top = next((k for k, row in enumerate(plain) if len(row.cells) > _FEWEST_TIMES), None)
    if top is None or not (found := _times_in(plain[top].cells)):
        return rows
    (name, first, times), header = found, plain[top].cells
    end = first + len(times)
    series = [
        (row.cells + [""] * end)[:end]
        for row in plain[top + 1 :]
        if any(map(is_value, row.cells[first:end]))
    ]
    labels = [cells[:first] for cells in series]
    if names_time(header[0]) and first == 1:
        is_wide = len(series) + 1 < len(header)
    else:
        # A row of values has a header above it, or labels that come again below.
        is_under_header = top > 0 and len(plain[top - 1].cells) > first + 1
        is_named = any(cell and not is_value(cell) for cells in labels for cell in cells)
        is_wide = name == "date" or (is_named and not is_under_header)
        is_wide &= header[:first] not in labels
    if not (series and is_wide):
        return rows
    body = zip(times, *(cells[first:] for cells in series), strict=True)
    turned = [[name, *_series_names(labels)], *map(list, body)]
    return [Row(line, cells) for line, cells in enumerate(turned, 1)]
