"""pplane's .pps files, in both layouts."""

import math
import re
from collections.abc import Sequence
from typing import NamedTuple

from ..errors import ModelError, unknown
from ..expr import COMPARISONS, ONE, Expr, fold, node, rebuilt, symbol
from ..functions import ALIASES, RECIPROCALS, evaluate
from ..model import Model
from ..printing import to_text
from ..spellings import Spellings
from .formulas import Dialect, parse_foreign
from .translation import at_line, builtin_call, translated

_MATLAB = Dialect(
    {"or": 1, "and": 2, **dict.fromkeys(COMPARISONS, 3), "+": 4, "-": 4, "*": 5, "/": 5, "^": 7}, 6
)
_QUOTED = re.compile(r"'((?:[^']|'')*)'")
_OLD_LINES = 19


class _Field(NamedTuple):
    line: int
    text: str


def parse_pplane(text: str, title: str) -> Model:
    """The model in the text of a pplane .pps file."""
    lines = [_Field(i, line.strip()) for i, line in enumerate(text.split("\n"), 1)]
    is_new = re.search(r"^[ \t]*H\.\w+[ \t]*=", text, re.MULTILINE)
    name, variables, rates, names, values, window = (_new if is_new else _old)(lines)
    slots = [pair for pair in zip(names, values, strict=False) if pair[0].text and pair[1].text]
    spellings = Spellings()
    for line, written in [*variables, *(name for name, _ in slots)]:
        if not re.fullmatch(r"[A-Za-z]\w*", _bare(written), re.ASCII):
            raise ModelError(f'"{written[:40]}" is no name', line)
        spellings.add(_bare(written), written)
    equations = []
    for mark, pairs in (("'", zip(variables, rates, strict=True)), ("", slots)):
        for head, body in pairs:
            formula = to_text(_formula(body, spellings))
            equations.append((body.line, f"{spellings[_bare(head.text)]}{mark} = {formula}"))
    ends = [evaluate(_formula(field, Spellings()), {"pi": math.pi}) for field in window]
    if len(ends) != 4 or not (ends[0] < ends[1] and ends[2] < ends[3]):
        raise ModelError("the window must be xmin, xmax, ymin and ymax, each low below its high")
    ranges = {spellings[_bare(v.text)]: ends[2 * i : 2 * i + 2] for i, v in enumerate(variables)}
    return translated(equations, {"title": name[0].text or title, "window": ranges})


def _bare(text: str) -> str:
    r"""A name without its TeX marks. pplane lets a name be TeX, such as \theta."""
    return re.sub(r"[\\{}]", "", text)


def _old(lines: list[_Field]) -> Sequence[list[_Field]]:
    while lines and not lines[-1].text:
        lines.pop()
    while len(lines) > _OLD_LINES and not lines[0].text:
        lines.pop(0)
    if len(lines) == 2 * _OLD_LINES - 1 and not any(line.text for line in lines[1::2]):
        lines = lines[::2]
    if len(lines) != _OLD_LINES:
        raise ModelError(f"a pplane file of the old layout has 19 lines, and this has {len(lines)}")
    return lines[:1], lines[1:3], lines[3:5], lines[5:9], lines[9:13], lines[15:]


def _new(lines: list[_Field]) -> Sequence[list[_Field]]:
    found: dict[str, list[_Field]] = {"name": [_Field(1, "")], "pname": [], "pval": []}
    for line, text in lines:
        if match := re.match(r"H\.(\w+)\s*=(.*)", text):
            parts = [part.replace("''", "'").strip() for part in _QUOTED.findall(match[2])]
            if match[1] == "wind":
                parts = re.findall(r"[^\s,;\[\]]+", match[2])
            found[match[1]] = [_Field(line, part) for part in parts or [""]]
    for key in ("xvar", "yvar", "xder", "yder", "wind"):
        if key not in found:
            raise ModelError(f"H.{key} is missing")
    variables, rates = ([found[axis + kind][0] for axis in "xy"] for kind in ("var", "der"))
    return found["name"], variables, rates, found["pname"], found["pval"], found["wind"]


def _formula(field: _Field, spellings: Spellings) -> Expr:
    def ours(expr: Expr, args: list[Expr]) -> Expr:
        if expr.op == "call":
            name = ALIASES.get(expr.name, expr.name)
            called = builtin_call(expr.name, RECIPROCALS.get(name, name), args)
            return node("/", ONE, called) if name in RECIPROCALS else called
        if expr.op == "name" and expr.name not in (*spellings, "pi"):
            raise unknown("name", expr.name, spellings)
        return symbol(spellings[expr.name]) if expr.name in spellings else rebuilt(expr, args)

    with at_line(field.line):
        return fold([parse_foreign(_bare(field.text), _MATLAB)], ours)[0]
