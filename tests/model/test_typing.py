import math

import pytest
from examples import examples
from hypothesis import given
from hypothesis import strategies as st

import phaseapp
from phaseapp.model.calculus import derivatives
from phaseapp.model.expr import COMPARISONS, node, number, symbol
from phaseapp.model.functions import ARITY, evaluate
from phaseapp.model.printing import to_text
from phaseapp.model.typeset import figure, spectrum_text


def first_rate(text, *state):
    model = phaseapp.parse(text)
    known = model.parameters | dict(zip(model.variables, state, strict=False)) | {"t": 0.5}
    return evaluate(model.equations.rates[0], known)


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("x' = 2x(1 - x)", -12),
        ("dx/dt = axy; y' = 0; a = 2", 30),
        (r"\frac{dx}{dt} &= \alpha x\left(1-\frac{x}{K}\right) \\ \alpha = 2, K = 6", 3),
        ("N₁′ = β·N_1² − N1; beta = 2", 15),
        ("S' = -βSI; I' = 0; β = 0,5", -7.5),
        ("x' = -x^2", -9),
        ("x' = 2^3^2", 512),
        ("x' = 2**-1 x", 1.5),
        ("x' = 5E-1x", 1.5),
        ("x' = e x; e = 4", 12),
        ("x' = R0 x; R0 = 2; R = 7", 6),
        ("x' = f(x) + g; g = f(1); f(u) = u^2 + t", 11),
        ("x'(t) = x(t) + lambda; lambda = 1", 4),
        ("x' = if(x > 2, 1, 0) + heav(0) + mod(-1, 3)", 4),
        ("x' = log(exp(x)) + log10(100)", 5),
        ("x[n+1] = 2 x[n] - 1", 5),
    ],
)
def test_reading(text, value):
    assert first_rate(text, 3, 5) == pytest.approx(value)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("x' = bxy; y' = 0", "b·x·y"),
        ("x' = 1/2x", "(1/2)x"),
        ("x' = sinn(x)", '"sin"'),
    ],
)
def test_a_guess_is_shown(text, words):
    assert words in " ".join(phaseapp.parse(text).warnings)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("", "no equation"),
        ("x' = 1\ny' = (x", 'line 2: "(" is never closed'),
        ("x' = a; a = b; b = a", "circular"),
        ("x' = 1; x' = 2", "already defined"),
        ("x' = 0,5 x", "decimal comma"),
        ("x' = __import__('os')", "line 1"),
        ("x' = " + "(" * 300 + "x" + ")" * 300, "nesting"),
        ("\n".join(f"x{k}' = 1" for k in range(51)), "50 variables"),
        (
            "x' = f0(x)\nf30(u) = u\n"
            + "\n".join(f"f{k}(u) = f{k + 1}(u) + f{k + 1}(2u)" for k in range(30)),
            "operations",
        ),
        ("x' = 1 #" + "a" * 10**6, "1 MB"),
        ("x' = x(t - x)", "constant"),
        ("x' = 1; y[n+1] = 1", "all maps"),
    ],
    ids=lambda text: text[:20],
)
def test_refusals(text, words):
    with pytest.raises(phaseapp.ModelError) as caught:
        phaseapp.parse(text)
    assert words in str(caught.value)


def test_a_long_sum_is_no_deep_nesting():
    assert first_rate("x' = " + " + ".join(["x"] * 5000), 2) == 10_000


def formulas(operations):
    leaves = st.one_of(st.sampled_from("xyt").map(symbol), st.floats(0, 1e6).map(number))

    def grow(parts):
        return st.one_of(
            [
                st.tuples(*[parts] * count).map(lambda args, op=op: node(op, *args))
                for op, count in operations.items()
            ]
        )

    return st.recursive(leaves, grow, max_leaves=12)


BINARY = dict.fromkeys(["+", "-", "*", "/", "^", "and", "or", *COMPARISONS], 2)


@given(formulas(ARITY | BINARY | {"neg": 1, "not": 1}))
@examples(300)
def test_printing_and_parsing_again_gives_the_same(expr):
    assert phaseapp.parse(f"x' = {to_text(expr)}\ny' = 0").equations.rates[0] is expr


PIECES = [
    "x",
    "y",
    "t",
    "'",
    "=",
    "(",
    ")",
    "[",
    "]",
    "{",
    "}",
    "^",
    "-",
    "+",
    "/",
    ",",
    ";",
    "\n",
    " ",
    "0",
    "1e9",
    ".",
    "_",
    "|",
]
PIECES += [
    "dx/dt",
    "x' =",
    "f(u) =",
    "x(0) =",
    "x[n+1] =",
    "sin",
    "if",
    "then",
    "else",
    "\\frac",
    "\\dot",
    "α",
    "²",
    "<",
    "n",
]


@given(
    st.one_of(
        st.text(), st.lists(st.sampled_from(PIECES)).map(lambda parts: "x' = " + "".join(parts))
    )
)
@examples(1500)
def test_any_text_gives_a_model_or_a_sentence(text):
    try:
        assert phaseapp.parse(text).variables
    except phaseapp.ModelError as error:
        assert str(error)


@pytest.mark.parametrize("name", [name for name, count in ARITY.items() if count == 1])
def test_derivatives_match_differences(name):
    expr, x = node(name, symbol("x")), 1.3 if name == "acosh" else 0.3
    difference = (evaluate(expr, {"x": x + 1e-6}) - evaluate(expr, {"x": x - 1e-6})) / 2e-6
    assert evaluate(derivatives([expr], symbol("x"))[0], {"x": x}) == pytest.approx(
        difference, rel=1e-6
    )


def test_numbers_as_a_textbook_prints_them():
    assert [figure(v) for v in (-0.0, -1.5, 1e-7, 2.5e9, math.pi)] == [
        "0",
        "−1.5",
        "10⁻⁷",
        "2.5×10⁹",
        "3.142",
    ]
    assert spectrum_text([-0.02 + 0.41j, -0.02 - 0.41j]) == "−0.02 ± 0.41i"


@pytest.mark.parametrize(
    "line",
    ["x >= 0; a = 4", "a = 4, x >= 0", "x >= 0, a = 4 # y >= 0", "infected: x, a = 4; x ≥ 0"],
)
def test_a_declaration_may_share_its_line(line):
    equations = phaseapp.parse(f"x' = a - x; y' = if(y < 1, y >= 0, 2)\n{line}").equations
    assert (equations.can_be_negative, equations.parameters) == ({"x": False}, {"a": 4})
