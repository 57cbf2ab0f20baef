"""LaTeX as SVG. This is slow and needs no Qt, so a compute process does it where it can."""

import re
import threading
from collections.abc import Callable, Mapping
from contextvars import ContextVar
from functools import lru_cache, partial
from typing import NamedTuple

from ...compute.cache import ByteCache
from ...model.model import Model
from ...model.names import pretty
from ...model.typeset import statement_latex, with_close_signs
from ...solve.cancel import checkpoint
from .line_breaks import broken

INK = "#123456"  # in an SVG, stands for the color of text
_SIZE, _MOST_LINES, _LONGEST = 20, 14, 1200
# In ems:
_SIGN_WIDTH, _HEAD_WIDTH = 1.4, 1.8  # of "= ", and of dN/dt, with which other rows line up
_INLINE_ROOM, _DISPLAYED_ROOM = 14, 20  # a caption's formula may be broken if it is longer
_WIDEST, _TALLEST = 80, 16
_NOT_MATHEMATICS = re.compile(
    r"\\(href|style|class|unicode|def|(re)?newcommand|newenvironment|DeclareMathOperator"
    r"|\w*color\w*)(?![A-Za-z])"
)
_KEPT_BYTES = 8 * 2**20
_typesetting = threading.Lock()


class Formula(NamedTuple):
    """A typeset formula, as SVG with its sizes in ems."""

    svg: str
    width: float
    above: float
    below: float


Row = tuple[Formula, Formula]
_NOTHING = Formula("", 0, 0, 0)
_known: ByteCache[str, Formula] = ByteCache(_KEPT_BYTES)


def typeset(latex: str) -> Formula:
    return _known.get_or_make(latex, partial(typesetter.get(), latex))


def formula_of(latex: str) -> Formula | None:
    """A line of the algebra, or an ellipsis if it cannot be typeset. None if it has no formula."""
    try:
        return typeset(with_close_signs(latex)) if latex else None
    except (ValueError, LookupError, RecursionError):  # such as a letter that the font lacks
        return typeset(r"\ldots")


def remember_formulas(formulas: Mapping[str, Formula | None]) -> None:
    """Keeps what `formula_of` gave in another process."""
    for latex, formula in formulas.items():
        if formula:
            _known.put(with_close_signs(latex), formula)


def typeset_here(latex: str, is_inline: bool = False) -> Formula:
    """A formula, typeset on this thread and not kept."""
    import ziamath  # slow to import, and the portrait comes first

    checkpoint()
    with _typesetting:
        ziamath.config.svg2 = False  # Qt draws no glyphs otherwise
        svg = ziamath.Latex(latex, size=_SIZE, color=INK, inline=is_inline).svg()
    _, top, width, height = map(float, svg.split('viewBox="')[1].split('"')[0].split())
    # Without this, Qt would outline each glyph in a PDF.
    svg = svg.replace(" fill=", ' stroke-width="0" fill=')
    return Formula(svg, width / _SIZE, -top / _SIZE, (top + height) / _SIZE)


# The window's threads set this to a function that asks a compute process.
typesetter: ContextVar[Callable[[str], Formula]] = ContextVar("typesetter", default=typeset_here)


def fitted_lines(latex: str, room: float) -> list[str]:
    """A formula as lines of at most so many ems, as far as it can be broken."""
    return broken(latex, room, lambda part: typeset(part).width)


def _is_sound(latex: str) -> bool:
    """Whether a user's LaTeX is whole, and only mathematics. The typesetter would let much pass."""
    from latex2mathml.converter import convert

    bare, depth = re.sub(r"\\[^A-Za-z]", "", latex), 0
    for brace in re.findall("[{}]", bare):
        if (depth := depth + (1 if brace == "{" else -1)) < 0:
            return False
    if depth or len(latex) > _LONGEST or _NOT_MATHEMATICS.search(bare):
        return False
    return not re.search(r">\\[A-Za-z]", convert(latex))  # an unknown command comes out as it is


@lru_cache(maxsize=256)
def caption_formulas(latex: str, is_displayed: bool) -> tuple[Formula, ...]:
    """A user's formula, in pieces that a line may end between. There are none if it is bad."""
    latex = re.sub(r"(?<!\\)%", r"\\%", latex)  # it would hide the rest as a comment
    latex = with_close_signs(latex.replace("<", r" \lt ").replace(">", r" \gt "))
    room = _DISPLAYED_ROOM if is_displayed else _INLINE_ROOM
    set_as = typeset if is_displayed else partial(typeset_here, is_inline=True)
    try:
        lines = fitted_lines(latex, room) if _is_sound(latex) else []
        pieces = tuple(map(set_as, lines))
    except Exception:  # the typesetter has no class of its own for errors
        checkpoint()
        return ()
    is_sane = all(0 < f.width < _WIDEST and f.above + f.below < _TALLEST for f in pieces)
    return pieces if is_sane else ()


def _wrapped(head: Formula, body: str, room: float) -> list[Row]:
    """The rows of one equation, which has several if it is wider than `room`, in ems."""
    latex = "{}= " + (body if len(body) < _LONGEST else r"\ldots")
    if typeset(latex).width <= room:
        return [(head, typeset(latex))]
    first, *rest = fitted_lines(body, room - _SIGN_WIDTH)
    return [
        (head, typeset("{}= " + first)),
        *((_NOTHING, typeset(rf"\quad{line}")) for line in rest),
    ]


@lru_cache(maxsize=64)
def equation_rows(model: Model, room: int, most: int = _MOST_LINES) -> list[Row]:
    indexed = model.variables if model.kind == "map" else ()
    written = sorted(model.equations.written, key=lambda item: item.role not in ("flow", "map"))
    rows = []
    for item in written[:most]:
        try:
            head, body = statement_latex(item, indexed)
            rows += _wrapped(typeset(head), body, room - max(typeset(head).width, _HEAD_WIDTH))
        except (ValueError, LookupError, RecursionError):  # such as a letter that the font lacks
            rows.append(
                (typeset(rf"\text{{{ascii(pretty(item.name))[1:2]}}}"), typeset(r"{}= \ldots"))
            )
    if len(written) > most:
        rows.append((typeset(r"\ldots"), typeset(rf"\text{{ and {len(written) - most} more}}")))
    return rows
