"""A4 pages, filled from top to bottom with blocks of text, tables and pictures."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import NamedTuple

from .canvas import PLAIN, Box, Canvas, Style, text_height
from .marks import symbol

# In pixels, of which the PDF has 144 to the inch. So the text is of 10 points.
EM, SIZE = 20, (1190, 1684)
BODY = Box(110, 100, 1080, 1560)
_PADDING = 0.2 * EM  # above and below a table's row
_HEADING, _FOOT = Style(1.25, bold=True), Style(0.8)


class Block(NamedTuple):
    """Something that is drawn whole on one page."""

    height: float
    draw: Callable[[Canvas, Box], object] = lambda canvas, box: None
    keeps_with_next: bool = False


class Cell(NamedTuple):
    """A text with its style, as a paragraph or a cell of a table."""

    text: str
    style: Style = PLAIN
    is_muted: bool = False

    def height(self, width: float) -> float:
        return text_height(self.text, width, EM, self.style)

    def draw(self, canvas: Canvas, box: Box) -> None:
        color = canvas.theme.muted if self.is_muted else canvas.theme.ink
        canvas.paragraph(box, self.text, color, self.style)


def paragraph(cell: Cell, width: float = BODY.width) -> Block:
    return Block(cell.height(width) + 2 * _PADDING, cell.draw)


def heading(text: str, style: Style = _HEADING) -> Block:
    def draw(canvas: Canvas, box: Box) -> None:
        canvas.text(box.left, box.bottom - style.size * EM, text, canvas.theme.accent, style)

    return Block(2.4 * style.size * EM, draw, keeps_with_next=True)


def table_row(cells: Sequence[Cell], widths: Sequence[float], mark: str = "") -> Block:
    """Cells side by side under a thin rule. `mark` names a symbol that goes before them."""
    indent = 1.5 * EM * bool(mark)
    lefts = [sum(widths[:k]) + indent * (not k) for k in range(len(cells))]
    rooms = [sum(widths[: k + 1]) - left - EM / 2 for k, left in enumerate(lefts)]

    def draw(canvas: Canvas, box: Box) -> None:
        canvas.line(
            [[box.left, box.top], [box.left + sum(widths), box.top]], canvas.theme.rule, 0.6
        )
        top = box.top + _PADDING
        if mark:
            symbol(canvas, box.left + 0.6 * EM, top + 0.6 * EM, mark, "", 0.8)
        for cell, left, room in zip(cells, lefts, rooms, strict=True):
            cell.draw(canvas, Box(box.left + left, top, box.left + left + room, box.bottom))

    return Block(max(map(Cell.height, cells, rooms)) + 2 * _PADDING, draw)


def height_of(blocks: Sequence[Block]) -> float:
    return sum(block.height for block in blocks)


def draw_blocks(canvas: Canvas, box: Box, blocks: Sequence[Block]) -> None:
    top = box.top
    for block in blocks:
        block.draw(canvas, box._replace(top=top, bottom=top + block.height))
        top += block.height


def beside(left: Sequence[Block], right: Sequence[Block], divide: float) -> Block:
    """Two columns as one block. The second begins `divide` from the left."""

    def draw(canvas: Canvas, box: Box) -> None:
        draw_blocks(canvas, box._replace(right=box.left + divide - EM), left)
        draw_blocks(canvas, box._replace(left=box.left + divide), right)

    return Block(max(height_of(left), height_of(right)), draw)


def paginated(blocks: Sequence[Block]) -> Iterator[list[Block]]:
    """The blocks of each page."""
    page: list[Block] = []
    group: list[Block] = []
    for block in blocks:
        group.append(block)
        if not block.keeps_with_next:
            if page and height_of([*page, *group]) > BODY.height:
                yield page
                page = []
            page, group = [*page, *group], []
    yield [*page, *group]


def draw_foot(canvas: Canvas, title: str, number: int, count: int) -> None:
    write = partial(canvas.text, y=BODY.bottom + 2.5 * EM, color=canvas.theme.muted, style=_FOOT)
    write(BODY.left, text=canvas.elided(title, 0.8 * BODY.width, _FOOT))
    write(BODY.right, text=f"{number} of {count}", align=1)
