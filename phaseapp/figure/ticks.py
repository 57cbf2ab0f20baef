"""The ticks of an axis, as lines and numbers for any painter to draw."""

import math
from fractions import Fraction
from functools import lru_cache
from typing import Literal, NamedTuple

from ..data.dataset import Calendar
from ..model.typeset import figure
from ..solve.runs import Axis
from .canvas import Box, text_width
from .date_ticks import date_ticks

Tick = tuple[float, str]
Point = tuple[float, float]
Side = Literal["left", "bottom", "right"]
_ROUNDING = 1e-9  # relative, so that a tick exactly on an end is kept
_LENGTH, _TEXT_GAP = 0.3, 0.55  # in ems, from the spine


@lru_cache(maxsize=64)
def ticks(axis: Axis, most: float) -> list[Tick]:
    """The ticks of an axis, at round values, each with its text."""
    low, high, most = axis.low, axis.high, max(most, 2.0)
    if axis.log and high / low > 8:
        first, last = math.floor(math.log10(low)), math.ceil(math.log10(high))
        decades = math.log10(high / low)
        leads, stride = (1, 2, 5) if 3 * decades < most else (1,), math.ceil(decades / most)
        powers = (power for power in range(first, last + 1) if power % stride == 0)
        values = [lead * 10.0**power for power in powers for lead in leads]
        low, high = low * (1 - _ROUNDING), high * (1 + _ROUNDING)
        return [(value, figure(value)) for value in values if low <= value <= high]
    unit = 10.0 ** math.floor(math.log10((high - low) / most))
    step = next(k * unit for k in (1, 2, 5, 10, 20) if k * unit * most >= high - low)
    digits = max(1, 2 + math.floor(math.log10(max(abs(low), abs(high)) / step + _ROUNDING)))
    counts = range(math.ceil(low / step - _ROUNDING), math.floor(high / step + _ROUNDING) + 1)
    return [(k * step, figure(k * step, digits + 1)) for k in counts]


def upright_ticks(axis: Axis, height: float, em: int) -> list[Tick]:
    return ticks(axis, min(height / (1.7 * em), 4 + height / (7 * em)))


def _calendar_ticks(axis: Axis, width: float, em: int, calendar: Calendar) -> list[Tick]:
    """The ticks of a time axis, at times that are round in the data's own calendar."""
    low, high = calendar.own(axis.low), calendar.own(axis.high)
    if calendar.has_dates:
        found = date_ticks(low, high, max(min(width / (5 * em), 10), 2))
    else:
        found = _level_ticks(axis._replace(low=low, high=high), width, em) if low < high else []
    return [((value - calendar.origin) / calendar.unit, text) for value, text in found]


def _level_ticks(axis: Axis, width: float, em: int, calendar: Calendar | None = None) -> list[Tick]:
    if calendar:
        return _calendar_ticks(axis, width, em, calendar)
    first_try = ticks(axis, min(width / (3.6 * em), 10))
    widest = max([0, *(text_width(text, em) for _, text in first_try)])
    return ticks(axis, min(width / max(3.6 * em, widest + 1.5 * em), 10))


def _times_pi(share: Fraction) -> str:
    top = {0: "0", 1: "π", -1: "−π"}.get(share.numerator, f"{figure(share.numerator)}π")
    return top if share.denominator == 1 else f"{top}/{share.denominator}"


class TickMarks(NamedTuple):
    """The lines and numbers of one axis, in pixels."""

    lines: list[tuple[Point, Point]]  # the spine, and then the ticks
    numbers: list[tuple[Box, str]]  # each fills the width of its box


class Ruler(NamedTuple):
    """An axis beside a plot."""

    side: Side
    axis: Axis
    box: Box  # of the plot
    spine: float  # its x, or its y if it is at the bottom
    room: Box  # that it takes, with its numbers
    calendar: Calendar | None = None  # of the data, on an axis of time
    in_radians: bool = False  # its ticks are multiples of π

    def _of_angle(self, plain: list[Tick]) -> list[Tick]:
        """The plain ticks, or for an angle about as many at multiples of π/4."""
        low, high = self.axis.low / math.pi, self.axis.high / math.pi
        if (
            not self.in_radians
            or self.axis.log
            or not 0.5 <= high - low <= max(-low, high) * 2 < 999
        ):
            return plain
        step = Fraction(2) ** max(math.ceil(math.log2((high - low) / (len(plain) + 1))), -2)
        counts = range(math.ceil(low / step - _ROUNDING), math.floor(high / step + _ROUNDING) + 1)
        return [(float(k * step) * math.pi, _times_pi(k * step)) for k in counts]

    def marks(self, em: int) -> TickMarks:
        box, spine, axis = self.box, self.spine, self.axis
        if self.side == "bottom":
            marks = TickMarks([((box.left, spine), (box.right, spine))], [])
            for value, text in self._of_angle(_level_ticks(axis, box.width, em, self.calendar)):
                x, half = box.left + box.width * float(axis.share(value)), text_width(text, em) / 2
                marks.lines.append(((x, spine), (x, spine + _LENGTH * em)))
                if x + half <= self.room.right:
                    top = spine + _TEXT_GAP * em
                    marks.numbers.append((Box(x - half, top, x + half, top + em), text))
            return marks
        way = -1 if self.side == "left" else 1
        marks = TickMarks([((spine, box.top), (spine, box.bottom))], [])
        for value, text in self._of_angle(upright_ticks(axis, box.height, em)):
            y, near = (
                box.bottom - box.height * float(axis.share(value)),
                spine + way * _TEXT_GAP * em,
            )
            left, right = sorted((near, near + way * text_width(text, em)))
            marks.lines.append(((spine, y), (spine + way * _LENGTH * em, y)))
            marks.numbers.append((Box(left, y - em / 2, right, y + em / 2), text))
        return marks
