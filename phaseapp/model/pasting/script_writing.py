"""A script's model, written as equations."""

import re

from ..errors import ModelError
from ..expr import TIME, Expr, fold, rebuilt, symbol, walk
from ..printing import number_text, to_text
from ..spellings import Spellings
from .pasted import Pasted, assumed, leaving_out, passed_over
from .script_model import ModelFinder
from .script_solves import Rates
from .script_statements import parse_script
from .script_tokens import Language, script_tokens
from .script_values import Unknown, Value, Vector

_LARGEST = 20_000  # operations in one formula


def from_script(text: str, language: Language | None) -> Pasted:
    """Translates the model in a script into the typed language.

    Lines in no particular language are read as Julia, unless the languages differ on them.
    """
    for token in () if language else script_tokens(text, "Julia"):
        if token.kind == "%":
            raise ModelError(
                '"%" could be a remainder or a comment; write mod(a, b) or #', token.line
            )
    finder = ModelFinder(language or "Julia")
    found = finder.model_of(parse_script(text, finder.language))
    return _written(finder, found, text, language or "a script")


def _start(finder: ModelFinder, found: Rates, name: str, given: Value | None) -> Expr | None:
    if given is None and name != "R":  # R0 is no start
        given = finder.top.get(f"{name}0", finder.top.get(f"{name}_0"))
    if given is None or (isinstance(given, Vector) and given.is_open and not given.whole):
        return None
    start = finder.names.single(given, 1)
    if isinstance(start, Unknown) and start.is_loop_variable:
        finder.guesses[f"the starts that the loop on line {start.line} tries are left out."] = None
        return None
    if isinstance(start, Unknown):
        raise start.error()
    if not isinstance(start, Expr) or {TIME, *found.variables} & set(
        walk([finder.names.expanded(start)])
    ):
        line = (
            finder.names[start].line if isinstance(start, Expr) and start in finder.names else None
        )
        raise ModelError(
            f"the start of {name} is no fixed number", line or found.lines.start or None
        )
    return start


def _written(finder: ModelFinder, found: Rates, text: str, language: str) -> Pasted:
    names, spellings = finder.names, Spellings()

    def own_formula(expr: Expr, is_own: bool) -> Expr:
        known = names.get(expr)
        return known.formula if known and known.formula and is_own else expr

    rates = [own_formula(rate, True) for rate in found.rates]
    rates = [own if own.size else rate for own, rate in zip(rates, found.rates, strict=True)]
    starts = {}
    for variable, given in zip(found.variables, found.starts, strict=True):
        name = names[variable].name
        if start := _start(finder, found, name, given):
            starts[variable] = (
                start,
                own_formula(start, start in names and names[start].name == name),
            )
    roots = [*rates, *(formula for _, formula in starts.values())]
    others = [key for key in names.needed(roots) if key not in found.variables]
    clock = [key for key in others if names[key].name == "t" and not names[key].formula]
    others = [key for key in others if key not in clock]
    for key in (*found.variables, *others):
        spellings.add(key.name, re.sub(r"\W", "_", names[key].name).strip("_") or "p")

    def spelled(root: Expr) -> str:
        def step(expr: Expr, args: list[Expr]) -> Expr:
            if expr in clock:
                return TIME
            return symbol(spellings[expr.name]) if expr in names else rebuilt(expr, args)

        if root.size > _LARGEST:
            raise ModelError("a formula of this script is too long", found.lines.start or None)
        return to_text(fold([root], step)[0])

    lines, head = [], "{}(t+1)" if found.is_map else "d{}/dt"
    for variable, given, rate in zip(found.variables, found.rates, rates, strict=True):
        line = names[given].line if given in names else names[variable].line
        lines.append((line, f"{head.format(spelled(variable))} = {spelled(rate)}"))
    for key in others:
        if formula := names[key].formula:
            lines.append((names[key].line, f"{spelled(key)} = {spelled(formula)}"))
    for variable, (start, formula) in starts.items():
        line = names[start].line if start in names else names[variable].line
        lines.append((line, f"{spelled(variable)}(0) = {spelled(formula)}"))
    used = {*found.lines, *finder.item_lines, *(line for line, _ in lines)}
    used |= {
        v.line for v in finder.top.values() if isinstance(v, Vector) and v.values == found.starts
    }
    notes, span = [passed_over(language, text, used)], None
    if found.times:
        if begun := names.constant(found.times[0]):
            notes.append(f"time is counted from the script's t = {number_text(begun)}")
        span = names.constant(found.times[1] - found.times[0])
    if span and span < 0:
        finder.guesses["runs go forwards, though the script's goes backwards."] = None
    pasted = Pasted(
        [*lines, *map(assumed, finder.guesses)], notes, span if span and 0 < span < 1e100 else None
    )
    return leaving_out(pasted, [spelled(key) for key in others if not names[key].formula])
