"""The curves that arrows take between boxes, and the places of their labels."""

import math
from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from ..solve.arrays import Floats, floats
from .canvas import Box

Ends = tuple[str | None, str | None]  # None is the outside

_ALONG = np.linspace(0, 1, 41)[:, None]
_CLEARANCE, _REACH, _APART = 0.25, 2.3, 0.55  # ems: from a box; to the outside; of two-way arrows
# Each with what it costs. Bends are in ems, and directions in degrees clockwise from the right.
_BENDS = ((0, 0), (3.1, 2), (-3.1, 2.5), (4.4, 3), (-4.4, 3.5), (5.8, 4), (-5.8, 4.5))
_OUTWARDS = ((90, 0), (55, 1), (125, 1.5), (0, 2), (270, 2.5), (315, 3), (180, 4))
_INWARDS = ((180, 0), (270, 1), (235, 1.5), (305, 2), (90, 3), (0, 4))
_THROUGH_A_BOX, _OUT_OF_SIGHT, _CROSSING, _TOUCHING = 100, 30, 12, 6


def _middle(box: Box) -> Floats:
    return floats([(box.left + box.right) / 2, (box.top + box.bottom) / 2])


def _outside(points: Floats, boxes: Sequence[Box], em: float) -> Floats:
    """The part of a curve that lies clear of these boxes."""
    fine = np.column_stack([np.interp(np.linspace(0, 40, 241), range(41), c) for c in points.T])
    is_clear = ~np.any([box.grown(_CLEARANCE * em).holds(*fine.T) for box in boxes], axis=0)
    kept = fine[is_clear] if is_clear.sum() > 1 else fine[[119, 121]]
    return np.asarray(kept[np.linspace(0, len(kept) - 1, 25).round().astype(int)])


def _between(a: Box, b: Box, is_two_way: bool, em: float) -> Iterator[tuple[Floats, float]]:
    """The curves from one box to another, each with its cost. Arcs go above by choice."""
    start, end = _middle(a), _middle(b)
    along = (end - start) / (np.linalg.norm(end - start) or 1)
    left = floats([along[1], -along[0]])
    above = left if left[1] < 0 or (left[1] == 0 and left[0] > 0) else -left
    is_return = bool(is_two_way and along[0] < -0.9)
    for bend, cost in _BENDS[is_return:]:
        shift = _APART * em * left * (is_two_way and not bend and abs(along[0]) <= 0.9)
        # A cubic leaves a box through its top, where a parabola would graze the next one.
        lift = above * bend * em * 4 / 3
        corners = start, start + 0.12 * (end - start) + lift, end - 0.12 * (end - start) + lift, end
        if not bend:
            corners = start, (2 * start + end) / 3, (start + 2 * end) / 3, end
        weights = (math.comb(3, k) * _ALONG**k * (1 - _ALONG) ** (3 - k) for k in range(4))
        points = np.sum([w * (c + shift) for w, c in zip(weights, corners, strict=True)], axis=0)
        yield _outside(points, [a, b], em), cost


def _to_outside(box: Box, is_inward: bool, em: float) -> Iterator[tuple[Floats, float]]:
    for degrees, cost in _INWARDS if is_inward else _OUTWARDS:
        way = floats([math.cos(math.radians(degrees)), math.sin(math.radians(degrees))])
        edge = 1 / max(2 * abs(way[0]) / box.width, 2 * abs(way[1]) / box.height)
        points = _outside(
            _middle(box) + _ALONG * way * (edge + (_REACH + _CLEARANCE) * em), [box], em
        )
        yield points[::-1] if is_inward else points, cost


def crosses(a: Floats, b: Floats) -> bool:
    """Whether two polylines cross."""

    def straddles(line: Floats, other: Floats) -> Floats:
        steps, offsets = np.diff(line, axis=0)[:, None], other - line[:-1, None]
        sides = steps[..., 0] * offsets[..., 1] - steps[..., 1] * offsets[..., 0]
        return np.asarray(sides[:, 1:] * sides[:, :-1])

    return bool(((straddles(a, b) < 0) & (straddles(b, a).T < 0)).any())


def routes(ends: Sequence[Ends], boxes: Mapping[str, Box], area: Box, em: float) -> list[Floats]:
    """A polyline for each arrow. Short arrows choose first, and each then chooses once more."""

    def choices(source: str | None, target: str | None) -> list[tuple[Floats, float]]:
        if source and target:
            found = _between(boxes[source], boxes[target], (target, source) in ends, em)
        else:
            found = _to_outside(boxes[source or target or ""], source is None, em)
        others = [
            box.grown(0.5 * em) for name, box in boxes.items() if name not in (source, target)
        ]
        return [
            (
                line,
                cost
                + _THROUGH_A_BOX * sum(box.holds(*line.T).any() for box in others)
                + _OUT_OF_SIGHT * (not area.holds(*line.T).all()),
            )
            for line, cost in found
        ]

    options, chosen = [choices(*pair) for pair in ends], dict[int, Floats]()

    def cost_of(k: int, line: Floats, own: float) -> float:
        for other in (other for j, other in chosen.items() if j != k):
            gap = np.linalg.norm(line[:, None] - other, axis=2).min()
            own += _CROSSING if crosses(line, other) else _TOUCHING * (gap < 0.7 * em)
        return own

    def length(k: int) -> float:
        source, target = ends[k]
        return (
            math.dist(_middle(boxes[source]), _middle(boxes[target]))
            if source and target
            else math.inf
        )

    for k in 2 * sorted(range(len(ends)), key=length):
        chosen[k] = min(options[k], key=lambda option: cost_of(k, *option))[0]
    return [chosen[k] for k in range(len(ends))]


def label_boxes(
    lines: Sequence[Floats],
    sizes: Sequence[tuple[float, float]],
    boxes: Sequence[Box],
    area: Box,
    em: float,
) -> list[Box]:
    """A place beside each arrow for a label of that size, clear of all else."""
    placed: dict[int, Box] = {}

    def cost(k: int, box: Box) -> float:
        near = box.grown(0.2 * em)
        taken = [*boxes, *(other for j, other in placed.items() if j != k)]
        is_inside = area.holds(box.left, box.top) and area.holds(box.right, box.bottom)
        gaps = [np.linalg.norm(line - _middle(box), axis=1).min() for line in lines]
        return float(
            _OUT_OF_SIGHT * (sum(map(near.meets, taken)) + (not is_inside))
            + _CROSSING * sum(near.holds(*line.T).any() for line in lines)
            + _TOUCHING * (min(gaps) < gaps[k])
        )

    for k in 2 * [*range(len(lines))]:
        options = [(own + cost(k, box), box) for box, own in _beside(lines[k], sizes[k], em)]
        placed[k] = min(options)[1]
    return [placed[k] for k in range(len(lines))]


def _beside(line: Floats, size: tuple[float, float], em: float) -> Iterator[tuple[Box, float]]:
    """The places for a label, each with its cost. Above and to the right of the middle is best."""
    width, height = size
    for k, cost in ((12, 0), (9, 1), (15, 1), (6, 2), (18, 2), (0, 3), (24, 3)):
        step = line[min(k + 1, 24)] - line[max(k - 1, 0)]
        step = step / (np.linalg.norm(step) or 1)
        normal = floats([step[1], -step[0]])
        for way in (normal, -normal) if 0 < k < 24 else (step if k else -step,):
            reach = 0.55 * em + (abs(way[0]) * width + abs(way[1]) * height) / 2
            x, y = (line[k] + reach * way).tolist()
            box = Box(x - width / 2, y - height / 2, x + width / 2, y + height / 2)
            yield box, cost + 0.5 * (way[1] - 0.5 * way[0] > 0)
