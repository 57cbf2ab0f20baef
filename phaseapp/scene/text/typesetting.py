"""LaTeX as SVG. This is slow and needs no Qt, so a compute process does it where it can."""

import threading
from collections.abc import Mapping
from dataclasses import replace
from functools import lru_cache, partial
from typing import NamedTuple

from ...compute.cache import ByteCache
from ...model.equations import Written
from ...model.model import Model
from ...model.names import pretty
from ...model.typeset import statement_latex, terms_of, with_close_signs
from ...solve.cancel import checkpoint

INK = "#123456"  # in an SVG, stands for the color of text
_SIZE, _MOST_LINES, _LONGEST = 20, 14, 1200
_MOST_TERMS = 16
_SIGN_WIDTH = 1.0  # ems
_KEPT_BYTES = 8 * 2**20
_typesetting = threading.Lock()


class Formula(NamedTuple):
    """Sizes are in ems."""

    svg: str
    width: float
    above: float
    below: float


Row = tuple[Formula, Formula]
_NOTHING = Formula("", 0, 0, 0)
_known: ByteCache[str, Formula] = ByteCache(_KEPT_BYTES)


def typeset(latex: str) -> Formula:
    return _known.get_or_make(latex, partial(_typeset, latex))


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


def _typeset(latex: str) -> Formula:
    import ziamath  # slow to import, and the portrait comes first

    checkpoint()
    with _typesetting:
        ziamath.config.svg2 = False  # Qt draws no glyphs otherwise
        svg = ziamath.Latex(latex, size=_SIZE, color=INK).svg()
    _, top, width, height = map(float, svg.split('viewBox="')[1].split('"')[0].split())
    # Without this, Qt would outline each glyph in a PDF.
    svg = svg.replace(" fill=", ' stroke-width="0" fill=')
    return Formula(svg, width / _SIZE, -top / _SIZE, (top + height) / _SIZE)


def _wrapped(item: Written, indexed: tuple[str, ...], room: float) -> list[Row]:
    """A sum that is wider than the room, in ems, goes on in further rows."""
    head, body = statement_latex(item, indexed)
    first = typeset(head), typeset("{}= " + (body if len(body) < _LONGEST else r"\ldots"))
    terms, room = terms_of(item.body), room - first[0].width
    if first[1].width <= room or not 1 < len(terms) <= _MOST_TERMS:
        return [first]
    lines, width = ["{}="], _SIGN_WIDTH
    for sign, term in terms:
        latex = statement_latex(replace(item, body=term), indexed)[1]
        is_sum = sign and (term.op in ("+", "-") or latex.startswith(r"\text{−}"))
        latex = rf" {sign} \left({latex}\right)" if is_sum else f" {sign} {latex}"
        size = typeset("{}" + latex).width
        if sign and width + size > room:
            lines, width = [*lines, r"\quad{}"], _SIGN_WIDTH
        lines[-1], width = lines[-1] + latex, width + size
    return [(_NOTHING if k else first[0], typeset(line)) for k, line in enumerate(lines)]


@lru_cache(maxsize=64)
def equation_rows(model: Model, room: int, most: int = _MOST_LINES) -> list[Row]:
    indexed = model.variables if model.kind == "map" else ()
    written = sorted(model.equations.written, key=lambda item: item.role not in ("flow", "map"))
    rows = []
    for item in written[:most]:
        try:
            rows += _wrapped(item, indexed, room)
        except (ValueError, LookupError, RecursionError):  # such as a letter that the font lacks
            rows.append(
                (typeset(rf"\text{{{ascii(pretty(item.name))[1:2]}}}"), typeset(r"{}= \ldots"))
            )
    if len(written) > most:
        rows.append((typeset(r"\ldots"), typeset(rf"\text{{ and {len(written) - most} more}}")))
    return rows
