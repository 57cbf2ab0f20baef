"""What a lecturer would write on the board: the equations, and what they come to."""

from collections.abc import Iterator
from typing import NamedTuple

from ..scene.text.board import Board
from ..scene.text.typesetting import equation_rows
from .canvas import BOLD, PLAIN, Box, Canvas, Style
from .mathematics import draw_equations, size_of

_SHRINKINGS = (1.0, 0.92, 0.84, 0.76, 0.68)  # of the text, tried in turn until all of it fits
_EQUATION_SIZE, _GAP = 1.3, 0.35  # ems


class _Line(NamedTuple):
    text: str
    color: str
    style: Style
    value: str = ""  # in bold, after the text

    def room(self, canvas: Canvas, width: float) -> float:
        return width - (
            canvas.width_of(f"  {self.value}", self.style._replace(bold=True)) if self.value else 0
        )

    def height(self, canvas: Canvas, width: float) -> float:
        gap = (0.1 if self.value else _GAP) * canvas.em * self.style.size
        return canvas.height_of(self.text, self.room(canvas, width), self.style) + gap

    def draw(self, canvas: Canvas, box: Box) -> None:
        room = self.room(canvas, box.width)
        canvas.paragraph(box._replace(right=box.left + room), self.text, self.color, self.style)
        if self.value:
            left = box.left + min(canvas.width_of(self.text, self.style), room)
            bold = self.style._replace(bold=True)
            canvas.paragraph(
                box._replace(left=left, right=box.right + canvas.em),
                f" {self.value}",
                canvas.theme.ink,
                bold,
            )


def _lines(canvas: Canvas, board: Board, size: float) -> Iterator[_Line]:
    theme, plain = canvas.theme, PLAIN._replace(size=size)
    yield _Line(board.values, theme.ink, plain)
    yield _Line(board.outcome, theme.accent, BOLD._replace(size=size))
    yield from (_Line(note, theme.warning, plain) for note in board.notes)
    yield _Line(board.fate, theme.ink, plain)
    for label, value in board.facts:
        yield _Line(f"{label} =" if len(label) < 4 else f"{label}:", theme.muted, plain, value)


def draw_board(canvas: Canvas, area: Box, board: Board) -> None:
    """The text shrinks to fit. Lines that still have no room are counted."""
    em = canvas.em
    rows = equation_rows(board.model, round(area.width / em) - 1) if board.has_equations else []
    box = Box(area.left + 0.8 * em, area.top + 0.4 * em, area.right - 0.6 * em, area.bottom)
    for size in _SHRINKINGS:
        title = _Line(board.title, canvas.theme.ink, Style(1.05 * size, bold=True))
        lines = [line for line in _lines(canvas, board, size) if line.text]
        heights = [line.height(canvas, box.width) for line in lines]
        top = box.top + (title.height(canvas, box.width) if board.title else 0)
        formulas = 0.0
        if rows:
            width, height = size_of(rows)
            formulas = height * min(_EQUATION_SIZE * size**2 * em, box.width / width)
        if top + formulas + (0.6 * em if rows else 0) + sum(heights) <= box.bottom:
            break
    title.draw(canvas, box)
    if rows:
        room = box._replace(top=top, bottom=top + min(formulas, 0.7 * box.height))
        top += draw_equations(canvas, room, rows, _EQUATION_SIZE * em) + 0.6 * em
    for k, (line, height) in enumerate(zip(lines, heights, strict=True)):
        if top + sum(heights[k:]) > box.bottom + 1 and top + height + 1.2 * size * em > box.bottom:
            count = f"and {len(lines) - k} more, with no room here"
            canvas.text(
                box.left,
                min(top + 0.6 * em, box.bottom - 0.5 * em),
                count,
                canvas.theme.warning,
                Style(size),
            )
            break
        line.draw(canvas, box._replace(top=top))
        top += height
