"""A scene's text, laid out and drawn. Words go to Qt as plain text, and formulas as outlines."""

from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

from PySide6.QtCore import QPointF, QRectF
from PySide6.QtGui import QColor, QFont, QTextCharFormat, QTextLayout, QTextLine, QTextOption

from ..scene.state.history import SlideText
from ..scene.text.captions import Paragraph, Span, paragraphs_of
from ..scene.text.typesetting import Formula, caption_formulas
from .canvas import Box, Canvas, Style, font_for, text_width
from .theme import Look

# Gives a formula in pieces that a line may end between: none if its LaTeX is bad.
Typesetter = Callable[[str, bool], Sequence[Formula]]

# In ems of the smallest text, tried in turn until the text fits:
_SIZES, _SIZES_ALONE = (1.35, 1.2, 1.1, 1.0), (2.0, 1.75, 1.5, 1.35, 1.2, 1.1, 1.0)
_SIDE, _ABOVE = 0.8, 0.35
# Of the height: a caption is set smaller to stay within the first, and is cut at the second.
_USUAL_SHARE, _MOST_SHARE = 0.3, 0.55
_MARGIN_ALONE = 0.07  # of the width and height, round text alone
# In sizes of the text:
_FORMULA_SIZE = 1.14  # the letters of mathematics are smaller than the window's
_ASCENT, _DESCENT, _INDENT = 0.95, 0.3, 1.4
_PARAGRAPH_GAP, _DISPLAY_GAP, _EMPTY_LINE = 0.12, 0.3, 0.5
_HOLE = "\xa0"  # stands for a formula, and is spaced out to its width


class _Row(NamedTuple):
    layout: QTextLayout  # it owns the line
    line: QTextLine
    marker: str
    formulas: list[tuple[Formula, QRectF, str]]  # with their places and colors
    bottom: float


class CaptionLayout(NamedTuple):
    """A text laid out in rows, with places measured from its upper left corner."""

    rows: list[_Row]
    style: Style

    @property
    def width(self) -> float:
        return max((row.line.naturalTextRect().right() for row in self.rows), default=0.0)

    @property
    def height(self) -> float:
        return self.rows[-1].bottom if self.rows else 0.0


def _length(text: str) -> int:
    """The length of a text as Qt counts it, in units of UTF-16."""
    return len(text.encode("utf-16-le", "replace")) // 2


def _runs(paragraph: Paragraph, typeset: Typesetter) -> Iterator[tuple[str, Span, Formula | None]]:
    for span in paragraph.spans:
        pieces = typeset(span.latex, span.is_displayed) if span.latex else ()
        for k, piece in enumerate(pieces):
            yield from [(" ", span, None)] * bool(k)
            yield _HOLE, span, piece
        if not pieces:
            yield span.text, span, None


def _rows(
    paragraph: Paragraph, top: float, width: float, look: Look, style: Style, typeset: Typesetter
) -> Iterator[_Row]:
    (theme, em), size = look, round(style.size * look.em)
    left = _INDENT * size * paragraph.depth
    text, formats, holes = "", list[QTextLayout.FormatRange](), []
    for words, span, formula in _runs(paragraph, typeset):
        color, form = theme.accent if span.role == "answer" else theme.ink, QTextCharFormat()
        form.setForeground(QColor(color))
        form.setFontWeight(
            QFont.Weight.Bold if span.is_bold and not formula else QFont.Weight.Normal
        )
        if formula:
            scale = min(_FORMULA_SIZE * size, (width - left) / formula.width)
            form.setFontLetterSpacingType(QFont.SpacingType.AbsoluteSpacing)
            form.setFontLetterSpacing(formula.width * scale - text_width(_HOLE, em, style))
            holes.append((_length(text), formula, scale, color))
        stretch = QTextLayout.FormatRange()
        stretch.start, stretch.length, stretch.format = _length(text), _length(words), form
        text, formats = text + words, [*formats, stretch]
    layout, option = QTextLayout(text, font_for(style, em)), QTextOption()
    option.setWrapMode(QTextOption.WrapMode.WrapAtWordBoundaryOrAnywhere)
    layout.setTextOption(option)
    layout.setFormats(formats)
    layout.setCacheEnabled(True)
    layout.beginLayout()
    while (line := layout.createLine()).isValid():
        line.setLineWidth(width - left)
    layout.endLayout()
    for k in range(layout.lineCount()):
        line = layout.lineAt(k)
        own = [hole for hole in holes if 0 <= hole[0] - line.textStart() < line.textLength()]
        base = top + max([_ASCENT * size, *(f.above * scale for _, f, scale, _ in own)])
        top = base + max([_DESCENT * size, *(f.below * scale for _, f, scale, _ in own)])
        x = (width - line.naturalTextWidth()) / 2 if paragraph.is_displayed else left
        line.setPosition(QPointF(x, base - line.ascent()))
        formulas = []
        for at, formula, scale, color in own:
            x = min(line.cursorToX(edge)[0] for edge in (at, at + 1))  # type: ignore[index]
            extent = formula.width * scale, (formula.above + formula.below) * scale
            formulas.append((formula, QRectF(x, base - formula.above * scale, *extent), color))
        yield _Row(layout, line, "" if k else paragraph.marker, formulas, top)


def lay_out_caption(
    text: SlideText, width: float, look: Look, size: float, typeset: Typesetter = caption_formulas
) -> CaptionLayout:
    rows, top, pixels = list[_Row](), 0.0, size * look.em
    for paragraph in paragraphs_of(text):
        if not paragraph.spans:
            top += _EMPTY_LINE * pixels
            continue
        gap = _DISPLAY_GAP * pixels * paragraph.is_displayed
        rows += _rows(paragraph, top + gap * bool(rows), width, look, Style(size), typeset)
        top = rows[-1].bottom + gap + _PARAGRAPH_GAP * pixels * (1 + text.is_text_only)
    return CaptionLayout(rows, Style(size))


class CaptionFrame(NamedTuple):
    """The room and the size that all steps of a scene share, so that nothing moves between them."""

    bottom: float  # of all that the text takes from the top of the page
    room: Box
    size: float


def frame_caption(
    texts: Sequence[SlideText], page: Box, look: Look, typeset: Typesetter = caption_formulas
) -> CaptionFrame:
    """The frame for the first of some texts, with room for the others that are of its kind."""
    is_alone, em = texts[0].is_text_only, look.em
    side = _MARGIN_ALONE * page.width if is_alone else _SIDE * em
    above = _MARGIN_ALONE * page.height if is_alone else _ABOVE * em
    width, alike = (
        max(page.width - 2 * side, 4 * em),
        {t for t in texts if t.is_text_only == is_alone},
    )
    usual, most = (
        (1 if is_alone else share) * page.height - 2 * above
        for share in (_USUAL_SHARE, _MOST_SHARE)
    )
    for size in _SIZES_ALONE if is_alone else _SIZES:
        height = max(lay_out_caption(text, width, look, size, typeset).height for text in alike)
        if height <= usual:
            break
    height = min(height, most)
    top = page.top + above + (0.4 * (most - height) if is_alone else 0)  # a little above the middle
    room = Box(page.left + side, top, page.left + side + width, top + height)
    bottom = page.bottom if is_alone else room.bottom + above if height else page.top
    return CaptionFrame(bottom, room, size)


def draw_caption(
    canvas: Canvas, frame: CaptionFrame, text: SlideText, typeset: Typesetter = caption_formulas
) -> None:
    """Draws a slide's text in its frame. Lines that have no room are counted."""
    room, theme = frame.room, canvas.theme
    rows, style = layout = lay_out_caption(text, room.width, canvas.look, frame.size, typeset)
    size = style.size * canvas.em
    if layout.height > room.height + 1:
        rows = [row for row in rows if row.bottom <= room.height - 1.3 * size]
        count = f"and {len(layout.rows) - len(rows)} more lines, with no room here"
        canvas.text(room.left, room.bottom - 0.6 * size, count, theme.warning, style)
    draw_rows(canvas, room, CaptionLayout(rows, style))


def draw_rows(canvas: Canvas, room: Box, layout: CaptionLayout) -> None:
    """Draws text that is laid out, from the upper left corner of a box."""
    theme, style, size = canvas.theme, layout.style, layout.style.size * canvas.em
    for _, line, marker, formulas, _ in layout.rows:
        line.draw(canvas.painter, QPointF(room.left, room.top))
        if marker:
            x, base = room.left + line.x() - 0.4 * size, room.top + line.y() + line.ascent()
            canvas.text(x, base - 0.35 * size, marker, theme.muted, style, align=1)
        for formula, place, color in formulas:
            canvas.drawing(formula.svg, place.translated(room.left, room.top), color)
