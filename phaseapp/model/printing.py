"""Writing expressions as text that the parser reads back as the same expression."""

from .equations import Written
from .expr import COMPARISONS, Expr, fold

ATOM = 9
BINDING = {
    "or": 1,
    "and": 2,
    "not": 3,
    **dict.fromkeys(COMPARISONS, 4),
    **dict.fromkeys("+-", 5),
    **dict.fromkeys("*/", 6),
    "neg": 7,
    "^": 8,
}


def number_text(value: float) -> str:
    return repr(float(value)).removesuffix(".0")


def to_text(root: Expr) -> str:
    def wrapped(part: tuple[str, int], least: int) -> str:
        return part[0] if part[1] >= least else f"({part[0]})"

    def show(expr: Expr, parts: list[tuple[str, int]]) -> tuple[str, int]:
        binding = BINDING.get(expr.op, ATOM)
        match expr.op:
            case "number":
                return number_text(expr.value), ATOM if expr.value >= 0 else BINDING["neg"]
            case "name":
                return expr.name, ATOM
            case "lag":
                return f"{parts[0][0]}(t - {wrapped(parts[1], ATOM)})", ATOM
            case "neg":
                return f"-{wrapped(parts[0], binding + 1)}", binding
            case "not":
                return f"not {wrapped(parts[0], binding + 1)}", binding
            case "^":
                return f"{wrapped(parts[0], ATOM)}^{wrapped(parts[1], binding)}", binding
        if binding == ATOM:
            return f"{expr.name or expr.op}({', '.join(text for text, _ in parts)})", ATOM
        left = wrapped(parts[0], binding + (expr.op in COMPARISONS))
        operator = expr.op if expr.op in "*/" else f" {expr.op} "
        return f"{left}{operator}{wrapped(parts[1], binding + 1)}", binding

    return fold([root], show)[0][0]


def statement_text(item: Written) -> str:
    head = {
        "flow": f"{item.name}'",
        "map": f"{item.name}(t+1)",
        "function": f"{item.name}({', '.join(item.arguments)})",
    }.get(item.role, item.name)
    return f"{head} = {to_text(item.body)}"
