"""Expressions as LaTeX, and numbers as a textbook prints them."""

import math
import re
from collections.abc import Iterable
from functools import lru_cache

from .equations import Written
from .expr import Expr, fold
from .names import GREEK, stem_and_index
from .noise import DT, word_and_index
from .printing import ATOM, BINDING
from .scope import COUNTS

_RAISED = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")
_OPERATORS = {
    "<": r"\lt",
    ">": r"\gt",
    "<=": r"\leq",
    ">=": r"\geq",
    "==": "=",
    "!=": r"\neq",
    "and": r"\wedge",
    "or": r"\vee",
}
_SUM, _PRODUCT = BINDING["+"], BINDING["*"]
Part = tuple[str, int]


@lru_cache(maxsize=1024)
def figure(value: float, digits: int = 4) -> str:
    """A number with few digits, a true minus, and a power of ten written out."""
    if not math.isfinite(value):
        return "undefined" if math.isnan(value) else "∞" if value > 0 else "−∞"
    rounded = float(f"{value:.{digits}g}") + 0.0
    if rounded == 0 or 1e-4 <= abs(rounded) < 10.0 ** max(6, digits):
        return f"{rounded:.{max(6, digits)}g}".replace("-", "−")
    mantissa, exponent = f"{rounded:.{digits - 1}e}".split("e")
    mantissa = (mantissa.rstrip("0").rstrip(".") if "." in mantissa else mantissa) + "×"
    mantissa = re.sub(r"^(-?)1×", r"\1", mantissa).replace("-", "−")
    return f"{mantissa}10{str(int(exponent)).translate(_RAISED)}"


def place_text(state: Iterable[float]) -> str:
    parts = [figure(value) for value in state]
    return f"({', '.join(parts)})" if len(parts) > 1 else parts[0]


def spectrum_text(values: Iterable[complex], digits: int = 3) -> str:
    """Eigenvalues, with each conjugate pair written once."""
    parts = []
    for value in values:
        if value.imag == 0:
            parts.append(figure(value.real, digits))
        elif value.imag > 0:
            real = f"{figure(value.real, digits)} ± " if value.real else "±"
            size = figure(value.imag, digits)
            parts.append(f"{real}{'' if size == '1' else size}i")
    return ", ".join(parts)


def name_latex(name: str) -> str:
    def letters(text: str) -> str:
        if text in GREEK:
            return f"\\{text} "
        return text if len(text) == 1 or text.isdigit() else rf"\mathrm{{{text.replace('_', '.')}}}"

    if name == DT.name:
        return r"\,dt"
    if noise := word_and_index(name):
        word = rf"\,{noise[0]}" if noise[0][0] == "d" else letters(noise[0])
        return f"{word}_{{{letters(noise[1])}}}" if noise[1] else word
    stem, index = stem_and_index(name)
    return f"{letters(stem)}_{{{letters(index)}}}" if index else letters(stem)


def _number_latex(value: float) -> Part:
    mantissa, _, exponent = f"{value:.10g}".partition("e")
    if exponent:
        return rf"{mantissa}\times 10^{{{int(exponent)}}}", _PRODUCT
    return mantissa, ATOM if value >= 0 else _SUM


def _bracketed(text: str) -> str:
    return rf"\left({text}\right)" if r"\frac" in text else f"({text})"


def _wrapped(part: Part, least: int) -> str:
    return part[0] if part[1] >= least else _bracketed(part[0])


def _product(left: Part, right: Part) -> Part:
    signed = left[1] == BINDING["neg"] or left[0].startswith("-")
    first = _wrapped(left, _PRODUCT)
    second = _bracketed(right[0]) if right[0].startswith("-") else _wrapped(right, _PRODUCT)
    wordy = (first.endswith("}") and r"\mathrm" in first[-16:]) or second.startswith(r"\mathrm")
    joint = r" \cdot " if second[0].isdigit() else r"\, " if wordy else " "
    return first + joint + second, BINDING["neg"] if signed else _PRODUCT


def to_latex(root: Expr, indexed: tuple[str, ...] = ()) -> str:
    """An expression as LaTeX.

    `indexed` names the variables of a map, which carry the generation.
    """

    def show(expr: Expr, parts: list[Part]) -> Part:
        texts = [text for text, _ in parts]
        match expr.op:
            case "number":
                return _number_latex(expr.value)
            case "name" if indexed and expr.name in (*indexed, "t"):
                return ("n" if expr.name == "t" else _generation(expr.name, "n")), ATOM
            case "name":
                return name_latex(expr.name), ATOM
            case "lag":
                return f"{texts[0]}(t - {_wrapped(parts[1], _PRODUCT)})", ATOM
            case "/" if parts[0][1] == BINDING["neg"]:
                return rf"-\frac{{{texts[0][1:]}}}{{{texts[1]}}}", BINDING["neg"]
            case "/":
                return rf"\frac{{{texts[0]}}}{{{texts[1]}}}", BINDING["^"]
            case "*":
                return _product(*parts)
            case "^":
                return f"{{{_wrapped(parts[0], ATOM)}}}^{{{texts[1]}}}", BINDING["^"]
            case "neg":
                return f"-{_wrapped(parts[0], _PRODUCT)}", BINDING["neg"]
            case "sqrt":
                return rf"\sqrt{{{texts[0]}}}", ATOM
            case "abs":
                return rf"\left|{texts[0]}\right|", ATOM
        if expr.op in BINDING and len(parts) == 2:
            binding = BINDING[expr.op]
            signed = texts[1].startswith("-") and binding == _SUM
            right = _bracketed(texts[1]) if signed else _wrapped(parts[1], binding + 1)
            operator = _OPERATORS.get(expr.op, expr.op)
            return f"{_wrapped(parts[0], binding)} {operator} {right}", binding
        is_own = expr.name and expr.name not in COUNTS
        function = name_latex(expr.name) if is_own else rf"\mathrm{{{expr.name or expr.op}}}"
        return function.replace("{log}", "{ln}") + _bracketed(", ".join(texts)), ATOM

    return fold([root], show)[0][0]


def _generation(name: str, index: str) -> str:
    return (
        f"{name_latex(name)}[{index}]"
        if stem_and_index(name)[1]
        else f"{name_latex(name)}_{{{index}}}"
    )


def statement_latex(item: Written, indexed: tuple[str, ...] = ()) -> tuple[str, str]:
    """The two sides of an equation, as LaTeX."""
    name = name_latex(item.name)
    head = {
        "flow": f"d{name}" if item.is_differential else rf"\frac{{d{name}}}{{dt}}",
        "map": _generation(item.name, "n+1"),
        "function": f"{name}({', '.join(map(name_latex, item.arguments))})",
    }.get(item.role, name)
    body = to_latex(item.body, tuple(v for v in indexed if v not in item.arguments))
    return head, with_close_signs(body)


def with_close_signs(latex: str) -> str:
    """The LaTeX with each unary minus set close: our typesetter spaces it as a subtraction."""
    return re.sub(r"((?:^|[({}&=]|\\\\|\\[lg]t|\\;) *)(?<!})(?<!} )-", r"\1\\text{−}", latex)
