"""Where the boxes of a compartment diagram stand on a grid, as a textbook would place them."""

import re
from collections.abc import Iterator, Sequence
from functools import lru_cache
from itertools import islice, product
from math import dist

from ..model.flows import flows_of
from ..model.model import Model

Cell = tuple[int, int]  # column and row, counted from the top left
Link = tuple[str, str]

_GROUPED_NAME = re.compile(r"([A-Z])_?(\w+)")  # S1, Sh, I_adult
_MOST_PATHS = 2000  # that are tried for the main chain
# What a place off the main chain costs, in columns of arrow:
_ABOVE, _BACKWARDS, _IN_THE_WAY, _THROUGH_A_BOX = 0.3, 0.2, 0.7, 3.0


def _groups(names: Sequence[str], links: Sequence[Link]) -> list[list[str]]:
    """The variables of each population: by the endings of their names, or else by the flows."""
    by_ending: dict[str, list[str]] = {}
    for name in names:
        match = _GROUPED_NAME.fullmatch(name)
        by_ending.setdefault(match[2] if match else "", []).append(name)
    if len(by_ending) > 1 and all(len(group) > 1 for group in by_ending.values()):
        return [*by_ending.values()]
    groups = [{name} for name in names]
    for link in links:
        joined = set.union(*(group for group in groups if group & set(link)))
        groups = [joined, *(group for group in groups if not group & joined)]
    ordered = sorted(
        ([name for name in names if name in g] for g in groups), key=lambda g: names.index(g[0])
    )
    alone = [group[0] for group in ordered if len(group) == 1]
    return [group for group in ordered if len(group) > 1] + [alone] * bool(alone)


def _main_chain(group: Sequence[str], links: Sequence[Link]) -> list[str]:
    """The longest path from the group's first source. Of equal ones, that of the earlier names.

    By their usual letters, the vaccinated are a detour, and the dead end no chain that another can.
    """
    inner = [(a, b) for a, b in links if a in group and b in group]
    if not inner:
        return list(group)
    fed = {b for _, b in inner}
    first = min(group, key=lambda name: (not name.startswith("S"), name in fed))

    def paths(path: list[str]) -> Iterator[list[str]]:
        yield path
        for a, b in inner:
            is_detour = (
                b.startswith("V")
                and len(group) > 2
                and any((a, c) in inner for c in group if c != b)
            )
            if a == path[-1] and b not in path and not is_detour:
                yield from paths([*path, b])

    tried = islice(paths([first]), _MOST_PATHS)
    return max(
        tried, key=lambda p: (len(p), not p[-1].startswith("D"), [-group.index(n) for n in p])
    )


def _cost(cell: Cell, name: str, placed: dict[str, Cell], model: Model) -> float:
    """How poor a cell is for a box beside the main chain, which is row 0."""
    flows = flows_of(model.equations)
    dying = {flow.source for flow in flows if flow.target is None}
    cost = _ABOVE * (cell[1] < 0)
    for source, target, _ in flows:
        other = target if source == name else source if target == name else None
        if other is None or other not in placed:
            continue
        (x, y), start = placed[other], cell
        cost += dist((x, y), start) + _BACKWARDS * (target == name and start[0] < x)
        cost += _IN_THE_WAY * (start[0] == x and start[1] > y and other in dying)
        middle = (x + start[0]) / 2, (y + start[1]) / 2
        cost += _THROUGH_A_BOX * (middle in placed.values())
    return cost


def _group_cells(group: Sequence[str], links: Sequence[Link], model: Model) -> dict[str, Cell]:
    placed = {name: (k, 0) for k, name in enumerate(_main_chain(group, links))}
    while rest := [name for name in group if name not in placed]:
        name = max(
            rest, key=lambda n: sum({a, b} - {n} <= placed.keys() for a, b in links if n in (a, b))
        )
        columns, rows = zip(*placed.values(), strict=True)
        cells = product(range(max(columns) + 2), range(min(rows) - 1, max(rows) + 2))
        free = (cell for cell in cells if cell not in placed.values() and cell[1])
        placed[name] = min(free, key=lambda cell: _cost(cell, name, placed, model))
    return placed


@lru_cache(maxsize=16)
def grid_cells(model: Model) -> list[dict[str, Cell]]:
    """For each population, the cell of each of its variables. Populations lie under one another."""
    links = [(a, b) for a, b, _ in flows_of(model.equations) if a and b]
    found, top = [], 0
    for group in _groups(model.variables, links):
        cells = _group_cells(group, links, model)
        rows = [row for _, row in cells.values()]
        found.append({name: (x, y - min(rows) + top) for name, (x, y) in cells.items()})
        top += max(rows) - min(rows) + 1
    return found
