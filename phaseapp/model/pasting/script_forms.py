"""The closed list of the operators, functions and constants that are read in each language.

What is not listed gives an Unknown, which is refused by its line if the model needs it.
tests/model/test_script_forms.py compares each entry with the language itself.
"""

import sys

from ..expr import COMPARISONS, ONE, TWO, ZERO, Expr, node, number, symbol
from ..functions import ALIASES
from . import script_arrays as arrays
from . import script_meanings as meaning
from .script_meanings import LONGEST, Form, Use, by_item
from .script_tokens import Language
from .script_values import Unknown, Value, parts_of

EULER = node("exp", ONE)


def _same(written: str, count: int = 1) -> dict[str, Form]:
    return {name: by_item(name, count) for name in written.split()}


def _all(written: str, form: Form) -> dict[str, Form]:
    return dict.fromkeys(written.split(), form)


_POWER, _MOD = by_item("^", 2), by_item("mod", 2)
_ARITHMETIC = {
    **{op: by_item(op, 2, matrices=True) for op in "+-*/"},
    **{op: by_item(op, 2) for op in COMPARISONS},
    "neg": by_item("neg", 1, matrices=True),
    "not": by_item("not", 1),
}
_SHORT_LOGIC = {
    "&&": meaning.numbers_only(by_item("and", 2)),
    "||": meaning.numbers_only(by_item("or", 2)),
}
_LOGIC = {"&": by_item("and", 2), "|": by_item("or", 2)}
_BITS = {"&": meaning.truths_only("and"), "|": meaning.truths_only("or")}
_MATRIX_LANGUAGE = {
    **_ARITHMETIC, **_SHORT_LOGIC, ":": meaning.colon, ".^": _POWER,
    **{f".{op}": _ARITHMETIC[op] for op in "+-*/"},
    "transpose": meaning.transposed,
}  # fmt: skip
OPERATORS: dict[Language, dict[str, Form]] = {
    "Python": {
        **_ARITHMETIC, **_BITS, "+": meaning.python_sum, "**": _POWER, "%": _MOD,
        "@": meaning.product,
        "and": meaning.python_logic("and"), "or": meaning.python_logic("or"),
        "not": meaning.numbers_only(by_item("not", 1)),
    },
    "R": {
        **_ARITHMETIC, **_SHORT_LOGIC, **_LOGIC, **_all("^ **", _POWER),
        "%%": _MOD, "%*%": meaning.product, ":": meaning.colon,
    },
    "MATLAB": {
        **_MATRIX_LANGUAGE, **_LOGIC, **_all("^ **", meaning.numbers_only(_POWER)),
        "*": meaning.times(columns_by_item=False),
        "/": meaning.numbers_only(_ARITHMETIC["/"], slice(1, 2)),
    },
    "Julia": {
        **_MATRIX_LANGUAGE, **_BITS, **_all("^ **", _POWER), "%": by_item(meaning.remainder, 2),
        "*": meaning.times(columns_by_item=True),
        "/": lambda use: by_item("/", 2, matrices=not arrays.is_many(use.values[1]))(use),
    },
}  # fmt: skip

_INVERSES = ("sin", "cos", "tan", "sinh", "cosh", "tanh")
_ELEMENTARY = {
    **_same("exp log log10 sqrt abs sign floor sin cos tan sinh cosh tanh"),
    **{f"a{name}": by_item(f"a{name}", 1) for name in _INVERSES},
    "log1p": by_item(lambda x: node("log", ONE + x), 1),
    "log2": by_item(lambda x: node("log", x) / node("log", TWO), 1),
}
_OF_MATLAB_AND_JULIA = {
    **_ELEMENTARY, **_same("ceil erf erfc"), **_same("mod besselj bessely besseli", 2),
    "sum": meaning.reduced("+"), "transpose": meaning.transposed, "length": meaning.length,
}  # fmt: skip
FUNCTIONS: dict[Language, dict[str, Form]] = {
    "Python": {
        **meaning.no_truths({
            **_ELEMENTARY, **_same("ceil erf erfc lgamma digamma"), "fabs": by_item("abs", 1),
            **{f"arc{name}": by_item(f"a{name}", 1) for name in _INVERSES},
            **_all("atan2 arctan2", by_item("atan2", 2)),
        }),
        "mod": _MOD, **_all("pow power", _POWER), "float": meaning.converted(),
        "where": by_item("if", 3), "heaviside": by_item(meaning.numpy_step, 2),
        "sum": meaning.reduced("+"),
        **{op: meaning.extreme(op, LONGEST, is_by_item=False) for op in ("min", "max")},
        **{f"numpy.{op}": meaning.reduced(op) for op in ("min", "max")},
        **_all("minimum fmin", by_item("min", 2)), **_all("maximum fmax", by_item("max", 2)),
        **_all("array asarray copy", meaning.numpy_array),
        **_all("list tuple", meaning.converted(is_list=True)),
        **_all("ravel transpose", meaning.converted(is_list=False)),
        **_all("zeros empty", meaning.zeros), **_all("zeros_like empty_like", meaning.zeros_like),
        **_all("concatenate hstack", meaning.numpy_joined), "dot": meaning.product,
        "diag": meaning.diagonal,
        "len": meaning.length, "dict": meaning.by_name, "namedtuple": meaning.named_tuple,
        **_all("linspace arange range", meaning.spaced("start", "stop")),
    },
    "R": {
        **_ELEMENTARY, **_same("lgamma digamma"), "ceiling": by_item("ceil", 1),
        **_same("atan2", 2),
        "ifelse": meaning.r_ifelse, "sum": meaning.reduced("+", LONGEST),
        **{op: meaning.reduced(op, LONGEST) for op in ("min", "max")},
        **{f"p{op}": meaning.pairwise(op) for op in ("min", "max")},
        "c": lambda use: arrays.joined(use.arguments, use.line), "list": lambda use: use.arguments,
        "as.list": meaning.converted(flat_only=False),
        **_all("unlist as.vector", meaning.converted(is_row=False)),
        **_all("as.numeric as.double unname", meaning.converted(names={}, is_row=False)),
        **_all("cbind rbind", meaning.r_bound), **_all("numeric vector", meaning.zeros),
        "rep": meaning.rep,
        "diag": meaning.diagonal, "length": meaning.length, "seq": meaning.spaced("from", "to"),
    },
    "MATLAB": {
        **_OF_MATLAB_AND_JULIA, **_same("atan2", 2), "power": _POWER, "double": meaning.converted(),
        **{op: meaning.extreme(op, 2, is_by_item=True) for op in ("min", "max")},
        "heaviside": by_item(lambda x: (ONE + node("sign", x)) / TWO, 1),
        "zeros": meaning.matlab_zeros, **_all("numel size", meaning.length),
        "diag": meaning.diagonal,
        "dot": meaning.matlab_dot,
        "struct": meaning.struct, "linspace": meaning.spaced("start", "stop"),
    },
    "Julia": {
        **_OF_MATLAB_AND_JULIA, "ifelse": by_item("if", 3), "dot": meaning.product,
        **{op: meaning.pairwise(op) for op in ("min", "max")},
        "minimum": meaning.reduced("min"), "maximum": meaning.reduced("max"),
        **_all("float copy", meaning.converted()), "vec": meaning.converted(is_row=False),
        "zeros": meaning.zeros, **_all("zero similar", meaning.zeros_like),
        **_all("Dict ComponentArray ComponentVector LVector SLVector", meaning.by_name),
        # Bare lines in no particular language are read as Julia, and may use these too.
        **{name: by_item(ours, 1) for name, ours in ALIASES.items() if name != "heaviside"},
        **_same("heav"), **_same("atan2", 2), "pow": _POWER,
        "SVector": lambda use: use.arguments if use.arguments.is_flat else use.refused(),
    },
}  # fmt: skip

_PI, _EPS = symbol("pi"), number(sys.float_info.epsilon)
CONSTANTS: dict[Language, dict[str, Expr]] = {
    "Python": {"pi": _PI, "True": ONE, "False": ZERO},
    "R": {"pi": _PI, "TRUE": ONE, "FALSE": ZERO, "T": ONE, "F": ZERO},
    "MATLAB": {"pi": _PI, "true": ONE, "false": ZERO, "e": EULER, "eps": _EPS},
    "Julia": {"pi": _PI, "π": _PI, "ℯ": EULER, "true": ONE, "false": ZERO},
}  # fmt: skip
# The language defines these, but not as a real number, so none may become a parameter.
NO_NUMBERS: dict[Language, tuple[str, ...]] = {
    "Python": ("None", "inf", "nan", "Inf", "NaN", ":"),
    "R": ("Inf", "NaN", "NA", "NA_real_", ".Machine", "..."),
    "MATLAB": (
        "Inf", "inf", "NaN", "nan", "NA", "i", "j", "rand", "randn", "realmax", "realmin", "intmax",
        "flintmax", "nargin", "nargout", "now", "cputime", "toc", "ans", "end", ":",
    ),
    "Julia": (
        "Inf", "NaN", "nothing", "missing", "im", "undef", "SA", "Float64", "Int", "end", ":",
    ),
}  # fmt: skip


def applied(forms: dict[str, Form], use: Use) -> Value:
    """The result of using a form, or an Unknown if the form is not among `forms`."""
    if use.written not in forms:
        return Unknown(use.line, f'"{use.written}" is not understood')
    if sum(1 for _ in parts_of(use.arguments)) > 10 * LONGEST:
        return Unknown(use.line, "this has too many items")
    return forms[use.written](use)
