import math

import pytest
from examples import examples
from hypothesis import given
from hypothesis import strategies as st

import phaseapp
from phaseapp.model.expr import node, number, symbol
from phaseapp.model.functions import evaluate
from phaseapp.model.printing import to_text
from phaseapp.model.typeset import to_latex
from phaseapp.scene.files.lecture_files import read_lecture

# Each has the rates F and G of x and y, the constant a, and the start (3, 2).
WRAPPERS = {
    "R": """library(deSolve)
        model <- function(time, state, pars) with(as.list(c(pars, state)), {
          dx <- F  # prey
          dy <- G
          list(c(dx, dy), total = x + y)
        })
        out <- ode(func = model, y = c(x = 3, y = 2), parms = c(a = 0.7), times = seq(0, 9, 0.1))
        plot(out[, -1], type = "l")""",
    "R by position": """f = function(t, u, p) { x = u[1]; y = u[2]; a = p[["a"]]
        return(list(c(F, G))) }
        lsoda(c(3, 2), 0:9, f, list(a = 0.7))""",
    "Python": """import numpy as np
def rhs(z, t, a):
    "The rates."
    x, y = z
    return np.array([F,
                     G])
if __name__ == "__main__":
    out = odeint(rhs, [3, 2], np.linspace(0, 9), args=(0.7,))
    a = 5""",
    "Python with a lambda": """p = {"a": 0.7}
def rhs(x, y, a): return F, G
solve_ivp(lambda t, u: rhs(*u, **p), (0, 9), y0=[3, 2])""",
    "MATLAB": """clear all; p.a = 0.7; % it's the constant
        [t, u] = ode45(@(t, u) rates(t, u, p), [0 9], [3 2]');
        function du = rates(~, u, p)
          x = u(1); y = u(2); a = p.a;
          du = [F; ...
                G];
        end""",
    "Julia": """using DifferentialEquations
        function f!(du, u, p, t)
            x, y = u
            (; a) = p
            du[1] = F
            du[2] = G
        end
        prob = ODEProblem(f!, [3.0; 2.0], (0.0, 9.0), (a = 0.7,))""",
    "Mathematica": """s = NDSolve[{x'[t] == F, y'[t] == G, x[0] == 3, y[0] == 2} /. a -> 0.7,
        {x, y}, {t, 0, 9}]""",
    "Maple": "a := 0.7: sys := {diff(x(t), t) = F, diff(y(t), t) = G, x(0) = 3, y(0) = 2};",
}
X, Y, A = map(symbol, "xya")


def formulas():
    leaves = st.sampled_from([X, Y, A, number(2), number(0.5)])

    def grow(parts):
        pairs = st.tuples(st.sampled_from("+-*/"), parts, parts).map(lambda args: node(*args))
        singles = st.tuples(st.sampled_from(["neg", "exp", "sin"]), parts)
        squares = parts.map(lambda base: node("^", base, number(2)))
        return pairs | singles.map(lambda args: node(*args)) | squares

    return st.recursive(leaves, grow, max_leaves=8)


def first_rates(model):
    state = dict(zip(model.variables, model.state({}, model.parameters), strict=True))
    return [evaluate(rate, model.parameters | state | {"t": 0}) for rate in model.equations.rates]


def expected(expr):
    return pytest.approx([evaluate(expr, {"x": 3, "y": 2, "a": 0.7}), 1.4], nan_ok=True)


@pytest.mark.parametrize("language", WRAPPERS)
@given(expr=formulas())
@examples(40)
def test_any_formula_is_read_from_any_language(language, expr):
    text = to_text(expr)
    if language.startswith("Python"):
        text = text.replace("^", "**").replace("exp", "np.exp")
    if language == "Mathematica":
        text = text.replace("exp", "Exp").replace("sin", "Sin").replace("*", " * ")
    model = phaseapp.parse(WRAPPERS[language].replace("F", text).replace("G", "a*y"))
    assert first_rates(model) == expected(expr)


@given(formulas())
def test_any_formula_is_read_from_latex(expr):
    display = r"{\displaystyle {\begin{aligned}{dx \over dt}&=F,\\{\dot {y}}&=ay.\end{aligned}}}"
    text = display.replace("F", to_latex(expr)) + "\na = 0.7\nx(0) = 3\ny(0) = 2"
    assert first_rates(phaseapp.parse(text)) == expected(expr)


PIECES = [
    "x",
    "y",
    "dx",
    "a",
    "1",
    "0",
    "(",
    ")",
    "[",
    "]",
    "{",
    "}",
    ",",
    ";",
    ":",
    "=",
    "==",
    "<-",
    "+",
    "-",
    "*",
    "^",
    "'",
    ".",
    "@",
    "\\",
    "$",
    "_",
]
PIECES += [
    "\n",
    "\n  ",
    " ",
    "function",
    "def f(t, y):",
    "end",
    "if ",
    "else",
    "for ",
    "return ",
    "lambda ",
]
PIECES += [
    "c(",
    "list(",
    "with(",
    "ode(",
    "ode45(",
    "odeint(",
    "x'[t]",
    "diff(x(t),t)",
    r"\frac",
    r"\over",
]


@pytest.mark.exhaustive
@given(
    st.sampled_from(list(WRAPPERS.values())),
    st.lists(
        st.tuples(st.integers(0, 400), st.integers(0, 9), st.sampled_from(PIECES)), max_size=4
    ),
)
@examples(1500)
def test_a_damaged_script_gives_a_model_or_a_sentence(text, edits):
    for place, length, piece in edits:
        text = text[:place] + piece + text[place + length :]
    try:
        assert phaseapp.parse(text).variables
    except phaseapp.ModelError as error:
        assert str(error)


@pytest.mark.parametrize(
    ("text", "rates"),
    [
        ("dx <- r*x\ndy <- x - y\nr <- 2\nx <- 3", [6, 2]),
        ("k = 2;\ndudt(1) = k*u(2);\ndudt(2) = -u(1);", [2, -1]),
        ("A = [0 1; -2 -3];\node45(@(t,x) A*x, 0:9, [1 -1]);", [-1, 1]),
        ("def f(t, y):\n if y[0] > 5:\n  return [0]\n return [2*y[0]]", [2]),
        ("f(u, p, t) = 3u\nODEProblem(f, 2.0, (0, 1))", [6]),
        ("du/dτ = 2 - u + τ", [1]),
        ("εv' = 3v; ε = 0.5", [6]),
        ("(1/N) dN/dt = 2 - N; N0 = 5", [-15]),
        ("mx'' = -kx - cx'; m = 2; x(0) = 3; x'(0) = 1", [1, -2]),
        (r"\frac{d^2x}{dt^2} + \dot{x} + 4x = 0.", [1, -5]),
        ("x' = K - x; K = 1,000,000", [999_999]),
        ("x' = Exp[-x] + K; K = 0,125", [math.exp(-1) + 0.125]),
        ("N' = r_AN + ahN + growth; N_0 = 4", [9]),
        ("S' = -S; I' = S; R' = I; S0 = 10 - I0; I0 = 2; R0 = 6/a", [-8, 8, 2]),
    ],
)
def test_reading(text, rates):
    assert first_rates(phaseapp.parse(text)) == pytest.approx(rates)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("f <- function(t, y, p) {\n dy <- y\n - y^2\n list(dy) }", "line 3"),
        ("def f(t, y):\n for k in r:\n  y += k\n return y", "line 2: a loop"),
        ("r = input()\ndef f(t, y):\n return r*y", 'line 1: "input"'),
        ("def f(t, y):\n return y^2", "line 2"),
        ("function dx = f(t, x)\ndx = x + randn(1);", "line 2"),
        ("f <- function(t, y, p) list(-y)\node(1, 0:9, f, NULL, events = e)", 'line 2: "events"'),
        ("NDSolve[{x'[t] == 1,\nWhenEvent[x[t] > 1, x[t] -> 0]}, x, t]", "line 2"),
        ("x''′ = 1", "above the second"),
        ("sin(x') = 1", "only be multiplied"),
    ],
)
def test_what_could_change_the_model_is_refused_by_line(text, words):
    with pytest.raises(phaseapp.ModelError, match=words):
        phaseapp.parse(text)


def test_the_note_names_the_lines_that_were_passed_over():
    model = phaseapp.parse(WRAPPERS["R"].replace("F", "x").replace("G", "a"))
    assert (model.warnings, model.default.span) == (("read as R; lines 1, 8 were passed over",), 9)


@pytest.mark.parametrize("text", ["K = 5,000", "K = 50%", "K = ahN", "K = 1/2N", "K = birthN"])
def test_each_answer_settles_its_question(text):
    text = f"N' = K - N\n{text}"
    (question,) = phaseapp.parse(text).equations.readings
    models = [phaseapp.parse(answer.applied(text)) for answer in question.answers]
    assert [model.warnings for model in models] == [(), ()]
    assert len({(*m.equations.rates, *m.parameters.values()) for m in models}) == 2


def test_an_ordinary_new_parameter_is_no_warning():
    model = phaseapp.parse("x' = growth x - decay y; y' = Vmax x/(K + x) - mortality y")
    assert (model.warnings, len(model.parameters)) == ((), 5)


def test_a_named_term_is_offered_on_the_timeline():
    derived = phaseapp.parse("S' = -S; I' = S; total = S + I").derived
    assert [q.name for q in derived] == ["total", "new(I)", "ever(I)"]


def test_a_name_that_was_given_a_value_keeps_its_meaning(tmp_path):
    equations = 'equations = "N\' = ahN - N; N0 = 7"'
    (tmp_path / "a.toml").write_text(
        f"format = 1\n{equations}\npresets.a.parameters = {{ ahN = 3, N0 = 8 }}"
    )
    (tmp_path / "a.lecture").write_text(
        "format = 1\n[[scenes]]\nmodel = 'm'\nparameters = { ahN = 3, N0 = 7 }\n"
        f"[models.m]\nformat = 1\n{equations}"
    )
    for model in (
        phaseapp.load(tmp_path / "a.toml"),
        read_lecture(tmp_path / "a.lecture").slides[0].scene.model,
    ):
        assert (model.parameters, first_rates(model)) == ({"N0": 7, "ahN": 1}, [0])
    (point,) = phaseapp.analyze(phaseapp.parse("N' = ahN - N"), {"ahN": 3}).equilibria
    assert point.state == pytest.approx([3])


@pytest.mark.parametrize(("sign", "last"), [(1, 6), (0, 6), (-1, 5)])
def test_an_event_fires_another_as_in_xppaut(tmp_path, sign, last):
    (tmp_path / "a.ode").write_text(
        f"x'=1\ny'=0\nz'=0\noption a.opt\nparam y(0)=1,z(0)=5\n"
        f"global {sign} y-2 {{z=z+1}}\nglobal 1 x-1.5 {{y=3}}\n"
    )
    model = phaseapp.load(tmp_path / "a.ode")
    (run,) = phaseapp.simulate(model, [model.state({}, {})], 3)
    assert run.y[-1] == pytest.approx([3, 3, last])
