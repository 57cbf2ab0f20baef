"""Steps of the algebra, typeset. The numbers beside the formulas are plain text, which is quick."""

from collections.abc import Sequence
from contextlib import suppress
from itertools import product
from typing import NamedTuple

from PySide6.QtCore import QRectF

from ..model.typeset import with_close_signs
from ..scene.text.algebra import Line, Numbers, Step
from ..scene.text.summary import symbol_of
from ..scene.text.typesetting import Formula, fitted_lines, formula_of
from .canvas import BOLD, PLAIN, Box, Canvas, text_height, text_width
from .marks import draw_brackets, symbol

_FORMULA_SIZE, _INDENT, _GAP, _ROW = 1.2, 1.5, 0.45, 1.35  # ems
_SHRINKINGS = (1.0, 0.92, 0.84)  # before the oldest step gives way; formulas stay 1 em or more
_VERDICTS = {"true": "✓", "false": "✗", "equal": "="}


class PlacedLine(NamedTuple):
    """A line of the algebra laid out, with places measured from its step's upper left corner."""

    line: Line
    box: Box
    formula: Formula | None
    place: QRectF  # of the formula
    rest: Box  # of the text or the numbers
    middle: float  # of its first row


def _column_width(numbers: Numbers, em: int) -> float:
    return max(3.6 * em, *(text_width(text, em) + 0.6 * em for row in numbers for text in row))


def placed_lines(step: Step, width: float, em: int) -> list[PlacedLine]:
    placed, top = [], 0.0
    left = _INDENT * em * any(line.point or line.verdict for line in step.lines)
    for line in step.lines:
        formula, place, middle = formula_of(line.latex), QRectF(left, top, 0, 0), top + 0.6 * em
        if formula:
            size = min(_FORMULA_SIZE * em, (width - left) / formula.width)
            above = max(formula.above, 0.8) * size
            height = (formula.above + formula.below) * size
            place = QRectF(left, top + above - formula.above * size, formula.width * size, height)
            middle = top + above - 0.28 * size
        # The room for a number is generous, so that a line does not hop as the number changes.
        needed = max(text_width(line.text, em), 6.5 * em * bool(line.verdict)) + 0.9 * em
        height = text_height(line.text, width - left, em) if line.text else 0.0
        if line.numbers:
            needed = len(line.numbers) * _column_width(line.numbers, em) + 2.2 * em
            height = _ROW * em * len(line.numbers)
        if formula and place.right() + needed <= width:
            rest = Box(place.right() + 0.8 * em, middle - height / 2, width, middle + height / 2)
        else:
            x, y = (left + 0.9 * em, place.bottom() + 0.15 * em) if formula else (left, top)
            rest = Box(x, y, width, y + height)
        bottom = max(place.bottom(), rest.bottom)
        placed.append(PlacedLine(line, Box(0, top, width, bottom), formula, place, rest, middle))
        top = bottom + _GAP * em
    return placed


def _draw_numbers(canvas: Canvas, box: Box, numbers: Numbers) -> None:
    em, color, step = canvas.em, canvas.theme.accent, _column_width(numbers, canvas.em)
    left = box.left + canvas.text(box.left, (box.top + box.bottom) / 2, "= ", color)
    for i, row in enumerate(numbers):
        for j, text in enumerate(row):
            canvas.text(
                left + step * (j + 0.5), box.top + _ROW * em * (i + 0.5), text, color, align=0.5
            )
    draw_brackets(canvas, Box(left, box.top, left + len(numbers) * step, box.bottom), color)


def draw_lines(canvas: Canvas, lines: Sequence[PlacedLine], chosen: object = None) -> None:
    theme, em = canvas.look
    for line, box, formula, place, rest, middle in lines:
        if line.point is not None and line.point is chosen:
            canvas.plate(box.grown(0.15 * em), theme.accent, 0.13)
        if formula:
            canvas.drawing(formula.svg, place)
        color = theme.accent if line.text.startswith("=") else theme.muted
        if line.verdict:
            color = theme.separatrix if line.verdict == "true" else theme.warning
            canvas.text(0.6 * em, middle, _VERDICTS[line.verdict], color, BOLD, 0.5)
        elif line.point:
            symbol(canvas, 0.65 * em, middle, symbol_of(line.point), size=0.9)
        if line.numbers:
            _draw_numbers(canvas, rest, line.numbers)
        else:
            canvas.paragraph(rest._replace(bottom=rest.bottom + em), line.text, color, PLAIN)


def _height(lines: Sequence[PlacedLine], em: int) -> float:
    """The height of a step's lines with its title, in pixels."""
    return (lines[-1].box.bottom if lines else 0) + 2.1 * em


def _broken(step: Step, room: float) -> Step:
    """The step with each formula that is wider than the room, in ems, in several lines."""
    lines = []
    for line in step.lines:
        parts = [line.latex]
        if (formula := formula_of(line.latex)) and formula.width > room:
            with suppress(ValueError, LookupError, RecursionError):
                parts = fitted_lines(with_close_signs(line.latex), room - 1)
        if len(parts) == 1:
            lines.append(line)
            continue
        lines.append(line._replace(latex=parts[0], text="", numbers=()))
        lines += [Line(rf"\quad{part}") for part in parts[1:]]
        lines[-1] = lines[-1]._replace(text=line.text, numbers=line.numbers)
    return step._replace(lines=tuple(lines))


def draw_working(canvas: Canvas, area: Box, steps: Sequence[Step] | None) -> None:
    """Draws the steps of the algebra for the presentation.

    If room is short, the oldest steps give way, and are then only named.
    """
    em, theme = canvas.em, canvas.theme
    box = Box(area.left + 0.8 * em, area.top + 0.3 * em, area.right - 0.6 * em, area.bottom)
    if not steps:
        canvas.paragraph(
            box, "Deriving…" if steps is None else "This step has nothing to show.", theme.muted
        )
        return
    steps = [_broken(step, box.width / em - _INDENT) for step in steps]
    for first, size in product(range(len(steps)), _SHRINKINGS):
        placed = [placed_lines(step, box.width / size, em) for step in steps[first:]]
        room = box.height / size - 1.5 * em * bool(first)
        if sum(_height(lines, em) for lines in placed) - 0.6 * em <= room:
            break
    else:
        shown = [line for line in placed[0] if _height([line], em) + 0.8 * em <= room]
        count = f"and {len(placed[0]) - len(shown)} more lines, with no room here"
        canvas.text(box.left, box.bottom - 0.7 * em, count, theme.warning)
        placed = [shown]
    canvas.painter.save()
    canvas.painter.translate(box.left, box.top)
    canvas.painter.scale(size, size)
    vector = Canvas(canvas.painter, Box(0, 0, box.width / size, box.height / size), canvas.look)
    if first:
        earlier = "Earlier steps: " + "; ".join(step.title for step in steps[:first])
        vector.text(0, 0.6 * em, vector.elided(earlier, vector.box.width), theme.muted)
        canvas.painter.translate(0, 1.5 * em)
    for step, lines in zip(steps[first:], placed, strict=True):
        vector.text(0, 0.6 * em, step.title, theme.muted, BOLD)
        canvas.painter.translate(0, 1.5 * em)
        draw_lines(vector, lines)
        canvas.painter.translate(0, _height(lines, em) - 1.5 * em)
    canvas.painter.restore()
