"""The text panel of a presentation: the equations, and what they come to."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from ..scene.text.board import Board
from ..scene.text.typesetting import Row, equation_rows
from .canvas import BOLD, PLAIN, Box, Canvas, Style
from .mathematics import draw_equations, equations_within, size_of

_GAP, _UNDER_EQUATIONS = 0.35, 0.6  # ems
# The sizes of the equations and of the words, and whether the title shows: tried until all fits.
_FITTINGS = (
    *((size, 1.0, True) for size in (1.3, 1.15, 1.0)),
    *((1.0, size, False) for size in (1.0, 0.92, 0.84, 0.76)),
)
_MOST_SHARE = 0.8  # of the height, that equations take from other lines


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
    """Draws the text panel in an area.

    If room is short, the title gives way first, and then the words shrink. What still has no room
    is counted.

    Equations are never smaller than the smallest text.
    """
    em = canvas.em
    box = Box(area.left + 0.8 * em, area.top + 0.4 * em, area.right - 0.6 * em, area.bottom)
    rows: Sequence[Row] = (
        equation_rows(board.model, int(box.width / em)) if board.has_equations else []
    )
    width, height = size_of(rows) if rows else (1, -_UNDER_EQUATIONS)
    title = _Line(board.title, canvas.theme.ink, Style(1.05, bold=True))
    for wanted, size, has_title in _FITTINGS:
        scale = max(min(wanted * em, box.width / width), em)
        lines = [line for line in _lines(canvas, board, size) if line.text]
        heights = [line.height(canvas, box.width) for line in lines]
        top = box.top + (title.height(canvas, box.width) if has_title and board.title else 0)
        if top + (height + _UNDER_EQUATIONS) * scale + sum(heights) <= box.bottom:
            break
    else:
        share = _MOST_SHARE if lines else 1
        if height * em > share * box.height:
            rows, hidden = equations_within(rows, share * box.height / em - 1.2)
            text = f"and {hidden} more equation{'s' * (hidden > 1)}, with no room here"
            lines.insert(0, _Line(text, canvas.theme.warning, Style(size)))
            heights.insert(0, lines[0].height(canvas, box.width))
    if has_title:
        title.draw(canvas, box)
    if rows:
        top += draw_equations(canvas, box._replace(top=top), rows, scale) + _UNDER_EQUATIONS * em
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
