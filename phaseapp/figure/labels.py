"""The placer of every view's labels.

A reader takes a label to speak of the thing nearest to it. So a label stands clearly nearer to its
own point or curve than to any rival, or else has a line to it, or else is left out.
"""

import math
from collections import Counter
from collections.abc import Hashable, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..solve.arrays import Floats, floats
from .canvas import Box, Canvas, Style
from .obstacles import Curve, Obstacles, gaps_to

Line = tuple[str, str, Style]  # text and color
Point = tuple[float, float]
Side = tuple[int, int]  # to the right and down, each −1, 0 or 1
SIDES = ((1, -1), (1, 1), (-1, -1), (-1, 1), (1, 0), (-1, 0), (0, -1), (0, 1))

# In ems:
_NEAR, _FAR = 0.6, (2.5, 5.0, 8.0)  # from its spot; a far label has a line to it
_NEAR_CURVE, _FAR_FROM_CURVE = 0.2, (1.2, 2.2, 3.5)
_CLEARLY = 0.4  # how much further off than its own thing any rival must be
_LED_CLEAR = (1.0, 0.45)  # how far a label with a leader stays from rivals: for a point, a curve
_SAME_PLACE = 0.1
_ROOMY = 3.0  # a spot on a curve with no rival this near is as good as any
_ROW, _COLUMN_ROW = 1.25, 1.1
COLUMN_GAP = 1.0  # from the ends of curves to labels with leaders
# In units of covered ink:
_STAYING_BONUS = 22  # so that a label does not hop about in a drag
_COVERING_A_CURVE = 200  # more than any other fault, so that it is the last resort
_FIRST_SPOTS, _MOST_REMEMBERED = 5, 200


class Place(NamedTuple):
    """Where a label stands: at which spot, on which side of it, and how far off."""

    spot: int  # which of those that were offered
    side: Side
    gap: float  # in ems
    has_leader: bool


LabelPlaces = dict[str, Place]  # where each label stood in the frame before


class Label(NamedTuple):
    """A label that has been placed."""

    box: Box
    text: str
    about: object  # whose it is: an equilibrium, a threshold, the name of a variable and so on
    spot: Point | None = None  # its point, or a place on its curve; None if it names where it is
    curve: Hashable = None  # the key of that curve
    has_leader: bool = False  # a line joins it to the spot


class _Request(NamedTuple):
    lines: Sequence[Line]
    about: object
    spots: Sequence[Point]
    curve: Hashable
    sides: Sequence[Side]
    gaps: Sequence[float]  # the first needs no leader
    most_ink: float


def _spread(wanted: Sequence[float], low: float, high: float, size: float) -> list[float]:
    """The middles of rows of one size between two limits, as near as can be to those wanted."""
    groups: list[list[float]] = []  # of rows that touch: where each would have the first begin

    def begin(group: list[float]) -> float:
        return max(min(sum(group) / len(group), high - len(group) * size), low)

    for middle in wanted:
        groups.append([middle - size / 2])
        while len(groups) > 1 and begin(groups[-2]) + len(groups[-2]) * size > begin(groups[-1]):
            last = groups.pop()
            groups[-1] += [place - len(groups[-1]) * size for place in last]
    return [begin(group) + (k + 0.5) * size for group in groups for k in range(len(group))]


def _clearance(box: Box, spot: Point, em: int, *, on_curve: bool, has_leader: bool) -> float:
    """How far from a label's box, in pixels, every rival must stay."""
    if has_leader:
        return _LED_CLEAR[on_curve] * em
    return float(gaps_to(box, floats([spot]))[0]) + _CLEARLY * em


class Labels:
    """The labels of one picture. None covers another, and each covers as little ink as it can.

    First tell it of all that has a label (`avoid`, `add_curve`), then ask for the labels, the most
    important first. In a draft, a label stays where it was for as long as that place is right.
    """

    def __init__(
        self, canvas: Canvas, box: Box, places: LabelPlaces | None = None, is_draft: bool = False
    ) -> None:
        self.canvas, self.box, self._is_draft = canvas, box, is_draft
        self._places = {} if places is None else places
        if len(self._places) > _MOST_REMEMBERED:
            self._places.clear()
        self.obstacles = Obstacles()
        self.placed: list[Label] = []
        self._leaders = np.empty((0, 2))  # points along them
        self._asked: Counter[str] = Counter()
        self._cell = canvas.em / 2

    @property
    def written(self) -> list[Box]:
        return [label.box for label in self.placed]

    def at(self, x: float, y: float) -> Label | None:
        """The label under a point, if there is one."""
        return next((label for label in self.placed if label.box.holds(x, y)), None)

    def keep_off(self, x: float, y: float, reach: float) -> None:
        """Keeps labels so many ems from a symbol."""
        self.obstacles.boxes.append(Box(x, y, x, y).grown(reach * self.canvas.em))

    def avoid(self, x: float, y: float, reach: float = 0.55) -> None:
        """Adds a point that has a label, or could seem to."""
        self.obstacles.points.append((x, y))
        self.keep_off(x, y, reach)

    def add_curve(self, key: Hashable, lines: Sequence[Floats]) -> None:
        """Adds a curve that has a label, or could seem to."""
        self.obstacles.curves[key] = Curve(lines, self.box, self._cell / 2)

    def prefer_to_avoid(self, lines: Sequence[Floats], weight: float) -> None:
        """Adds ink that had better not be covered."""
        if lines:
            self.obstacles.ink.append((lines, weight))

    def put(
        self,
        x: float,
        y: float,
        lines: Sequence[Line],
        about: object,
        *,
        on: Hashable = None,
        sides: Sequence[Side] = SIDES,
        leads: int = 0,
        most_ink: float = math.inf,
        nearest: float = _NEAR,
    ) -> bool:
        """Labels a point, from beside it or up to `leads` steps off. False if there is no place.

        Its rivals are the other points and, if it lies `on` a curve, the other curves.
        """
        gaps = nearest, *_FAR[:leads]
        return self._place(_Request(lines, about, [(x, y)], on, sides, gaps, most_ink))

    def put_along(
        self,
        key: Hashable,
        spots: Floats,
        lines: Sequence[Line],
        *,
        sides: Sequence[Side] = SIDES,
        may_lead: bool = True,
        most_ink: float = math.inf,
    ) -> bool:
        """Labels a curve at one of some spots on it, the best first. False if there is no place."""
        gaps = _NEAR_CURVE, *(_FAR_FROM_CURVE if may_lead else ())
        offered = [(x, y) for x, y in spots.tolist()]
        return self._place(_Request(lines, key, offered, key, sides, gaps, most_ink))

    def put_at_ends(self, ends: Sequence[tuple[Hashable, Point, Line]]) -> None:
        """Labels curves in a column to the right of their ends, as far as there is room.

        If any label is then not clearly nearest to its own curve, all stand off and have leaders.
        """
        em, row = self.canvas.em, _COLUMN_ROW * self.canvas.em
        ends = sorted((end for end in ends if self.box.holds(*end[1])), key=lambda end: end[1][1])
        ends = ends[: int(self.box.height / row)]
        levels = _spread([y for _, (_, y), _ in ends], self.box.top, self.box.bottom, row + 0.01)
        for gap in (_NEAR_CURVE, COLUMN_GAP):
            column = []
            for (key, (x, y), (text, _, style)), level in zip(ends, levels, strict=True):
                left, width = x + gap * em, self.canvas.width_of(text, style) + em / 2
                box = Box(left, level - row / 2, left + width, level + row / 2)
                column.append(Label(box, text, key, (x, y), key, has_leader=gap == COLUMN_GAP))
            if all(map(self._is_right, column)):
                break
        for label, (_, end, line), level in zip(column, ends, levels, strict=True):
            if self._is_right(label):
                leader = np.linspace(end, (label.box.left, level), 3)
                self._write(label, [line], 0, leader)

    def _is_right(self, label: Label) -> bool:
        """Whether a curve's label is free of all else, and cannot be taken for another's."""
        curves, em = self.obstacles.curves, self.canvas.em
        assert label.spot
        self.canvas.yield_to_gui()
        least = _clearance(label.box, label.spot, em, on_curve=True, has_leader=label.has_leader)
        rivals = [curve.samples for key, curve in curves.items() if key != label.curve]
        rivals.append(floats(self.obstacles.points).reshape(-1, 2))
        return self.is_free(label.box) and bool(
            (gaps_to(label.box, np.vstack(rivals)) > least).all()
        )

    def reserve(self, box: Box, text: str, about: object) -> bool:
        """Takes a box, if it is free, for text that names where it stands. The caller draws it."""
        if is_free := not any(map(box.meets, self.written)):
            self.placed.append(Label(box, text, about))
        return is_free

    def _place(self, request: _Request) -> bool:
        first = request.lines[0][0]
        self._asked[first] += 1
        name = f"{first} {self._asked[first]}"
        search = _Search(self, request)
        before = self._places.pop(name, None)
        if before and not (before.spot in search.seen and before.gap in request.gaps):
            before = None
        best = before if self._is_draft and before and search.cost(before) < math.inf else None
        spots = {} if best else search.spot_costs()
        ranked = sorted(spots, key=lambda k: (not (before and k == before.spot), spots[k]))
        # The other spots are tried only if the first few fail, for which a draft has no time.
        for tried in (ranked[:_FIRST_SPOTS], [] if self._is_draft else ranked[_FIRST_SPOTS:]):
            best = best or search.best({k: spots[k] for k in tried}, before)
        if not best:
            return False
        self._places[name] = best
        text, spot = "\n".join(line[0] for line in request.lines), request.spots[best.spot]
        label = Label(search.box(best), text, request.about, spot, request.curve, best.has_leader)
        self._write(label, request.lines, (1 - best.side[0]) / 2, search.leader(best))
        return True

    @cached_property
    def _cells(self) -> Floats:
        """The weight of the ink in each cell of a grid, found when the first label needs it."""
        return self.obstacles.ink_in_cells(self.box, self._cell)

    def ink_under(self, box: Box) -> float:
        """The weight of the ink that a box would cover."""
        left, top, right, bottom = (
            (edge - origin) / self._cell for edge, origin in zip(box, self.box[:2] * 2, strict=True)
        )
        return float(self._cells[int(top) : math.ceil(bottom), int(left) : math.ceil(right)].sum())

    def is_free(self, box: Box) -> bool:
        """Whether a box is in the picture, and clear of labels, their leaders and symbols."""
        is_inside = self.box.holds(box.left, box.top) and self.box.holds(box.right, box.bottom)
        if not is_inside or any(map(box.meets, (*self.written, *self.obstacles.boxes))):
            return False
        return not (len(self._leaders) and box.holds(*self._leaders.T).any())

    def _write(self, label: Label, lines: Sequence[Line], align: float, leader: Floats) -> None:
        canvas, em, box = self.canvas, self.canvas.em, label.box
        self.placed.append(label)
        if label.has_leader:
            color = canvas.theme.muted if label.curve is None else lines[0][1]
            canvas.line(leader[[0, -1]], color, 1.1)
            self._leaders = np.vstack([self._leaders, leader[:-1]])
        canvas.plate(box, canvas.theme.paper, 0.8)
        edge, row = box.left + 0.25 * em + align * (box.width - 0.5 * em), box.height / len(lines)
        for k, (text, color, style) in enumerate(lines):
            canvas.text(edge, box.top + row * (k + 0.5), text, color, style, align)


class _Search:
    """The search for one label's place."""

    def __init__(self, labels: Labels, request: _Request) -> None:
        self._labels, self._request = labels, request
        canvas, obstacles = labels.canvas, labels.obstacles
        self._em = em = canvas.em
        self._width = max(canvas.width_of(text, style) for text, _, style in request.lines) + em / 2
        self._height = _ROW * em * len(request.lines)
        self.seen = [k for k, spot in enumerate(request.spots) if labels.box.holds(*spot)]
        others = [c.samples for key, c in obstacles.curves.items() if key != request.curve]
        self._curves = np.vstack([np.empty((0, 2)), *others])
        points = floats(obstacles.points).reshape(-1, 2)
        if len(request.spots) == 1:
            points = points[np.hypot(*(points - request.spots[0]).T) > _SAME_PLACE * em]
        self._points = points
        self._rivals = points if request.curve is None else np.vstack([points, self._curves])

    def box(self, place: Place) -> Box:
        (x, y), (across, down) = self._request.spots[place.spot], place.side
        room, gap = self._labels.box, place.gap * self._em
        left = x + across * gap + (across - 1) * self._width / 2
        if not across:
            left = min(max(left, room.left), room.right - self._width)
        top = y + down * gap + (down - 1) * self._height / 2
        return Box(left, top, left + self._width, top + self._height)

    def leader(self, place: Place) -> Floats:
        """Points on the line from its spot to a label. It touches a curve, but not a symbol."""
        if not place.has_leader:
            return np.empty((0, 2))
        begin = _NEAR / math.hypot(*place.side) if self._request.curve is None else 0
        steps = np.linspace(begin, place.gap, 2 + int(2 * place.gap))
        return floats(np.outer(steps, place.side) * self._em + self._request.spots[place.spot])

    def cost(self, place: Place) -> float:
        """The cost of a place, which is infinite if the label would mislead there or has no room.

        Ink is not counted.
        """
        self._labels.canvas.yield_to_gui()
        box, em, spot = self.box(place), self._em, self._request.spots[place.spot]
        if not self._labels.is_free(box):
            return math.inf
        on_curve = self._request.curve is not None
        least = _clearance(box, spot, em, on_curve=on_curve, has_leader=place.has_leader)
        if len(self._rivals) and gaps_to(box, self._rivals).min() <= least:
            return math.inf
        if place.has_leader:
            passed = [*self._labels.written]
            passed += [Box(x, y, x, y).grown(0.3 * em) for x, y in self._points.tolist()]
            leader = self.leader(place)[1:]
            if any(other.holds(*leader.T).any() for other in passed):
                return math.inf
        is_covering = len(self._curves) and box.holds(*self._curves.T).any()
        return _COVERING_A_CURVE if is_covering else 0

    def spot_costs(self) -> dict[int, float]:
        """The cost of each spot in view.

        One that is early in the list, and far from rivals, is best.
        """
        spots, costs = self._request.spots, {}
        for k in self.seen:
            room = _ROOMY
            if len(spots) > 1 and len(self._rivals):
                room = min(np.hypot(*(self._rivals - spots[k]).T).min() / self._em, _ROOMY)
            costs[k] = 0.3 * k + 4 * (_ROOMY - room)
        return costs

    def best(self, spots: dict[int, float], before: Place | None) -> Place | None:
        request = self._request
        options = {
            Place(spot, side, gap, bool(step)): cost + 3.5 * gap + 0.4 * rank
            for spot, cost in spots.items()
            for step, gap in enumerate(request.gaps)
            for rank, side in enumerate(request.sides)
        }
        if before in options:
            options[before] -= _STAYING_BONUS
        best, least = None, request.most_ink
        for place, cost in sorted(options.items(), key=lambda item: item[1]):
            if cost < least and (cost := cost + self.cost(place)) < least:
                cost += self._labels.ink_under(self.box(place))
                if cost < least:
                    best, least = place, cost
        return best
