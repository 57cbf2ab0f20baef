import numpy as np
import pytest
from examples import examples
from hypothesis import given
from hypothesis import strategies as st

import phaseapp
from phaseapp.model.arrows import with_flows
from phaseapp.model.catalog import built_in_entries
from phaseapp.model.flows import flows_of
from phaseapp.model.foreign.xpp_export import ode_text
from phaseapp.model.functions import evaluate
from phaseapp.model.printing import to_text
from phaseapp.solve.chance import check_events
from phaseapp.solve.derived import along
from phaseapp.solve.solving import solve
from phaseapp.solve.system import System

SIR = "S -> I: b S I/N\nI → R: g I\nb = 0.5, g = 0.1, N = 1000\nS(0) = 990, I(0) = 10\n"


def flows(text):
    found = flows_of(phaseapp.parse(text).equations)
    return {f"{a or ''}>{b or ''}": to_text(rate).replace("*", " ") for a, b, rate in found}


def test_arrows_give_the_equations_and_the_events():
    model = phaseapp.parse("-> S: m\nS -> I: b S I\nI ->: g I")
    assert [*map(to_text, model.equations.rates)] == ["m - b*S*I", "b*S*I - g*I"]
    assert [event.change for event in model.events] == [{"S": 1}, {"S": -1, "I": 1}, {"I": -1}]
    assert check_events(System(model, model.parameters, np.ones(2)), np.ones((1, 2))) == []


def test_arrows_add_to_equations_and_variables_keep_their_order():
    model = phaseapp.parse("A -> C: A\nB' = -B\nC' = 2\nB -> A: 3 B")
    assert model.variables == ("A", "C", "B")
    assert [*map(to_text, model.equations.rates)] == ["3*B - A", "2 + A", "-B - 3*B"]


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("I -> R", "no rate"),
        ("I -> R:", "no rate"),
        ("I -> R -> S: I", "a line of its own"),
        ("S + I -> R: I", "one name at each end"),
        ("I -> I: I", "to another"),
        ("x[n+1] = x", "flows"),
        ("I = 3", "already defined"),
    ],
)
def test_a_bad_arrow_is_refused_by_its_line(line, words):
    with pytest.raises(phaseapp.ModelError, match=f"line 2: .*{words}"):
        phaseapp.parse(f"S -> I: b S I\n{line}")


def test_a_rate_without_its_source_is_asked_about():
    (guess,) = phaseapp.parse(text := "I -> R: g").equations.readings
    whole, each = (phaseapp.parse(answer.applied(text)).equations for answer in guess.answers)
    assert (whole.readings, each.readings, to_text(each.rates[1])) == ((), (), "g*I")


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (
            "S' = m N - b S I/N - m S; E' = b I S/N - (s + m) E; I' = s E - (g + m) I",
            {
                ">S": "m N",
                "S>E": "b S I/N",
                "S>": "m S",
                "E>I": "s E",
                "E>": "m E",
                "I>": "(g + m) I",
            },
        ),
        (
            "I' = -g I; R' = (1 - f) g I; D' = f g I; f = 0.02",
            {"I>R": "(1 - f) g I", "I>D": "g f I"},
        ),
        ("I' = -g I; R' = (1 - f) g I; f = 0.02", {"I>R": "(1 - f) g I", "I>": "g f I"}),
        ("E' = -0.26 E; I' = 0.25 E", {"E>I": "0.25 E", "E>": "0.01 E"}),
        ("S' = -b S (I + c A); I' = b S I + b c S A; A' = 0", {"S>I": "b S (I + c A)"}),
        (
            "S' = m (S + I) - m S - b S I/(S + I); I' = b S I/(I + S) - m I",
            {">S": "m (S + I)", "S>": "m S", "S>I": "b S I/(S + I)", "I>": "m I"},
        ),
        ("I' = b I (N - I) - g I", {">I": "b I (N - I)", "I>": "g I"}),
        ("S' = (1 - p) m; V' = p m; p = 0.4", {">S": "(1 - p) m", ">V": "p m"}),
        ("x' = -0.5 x y; y' = 0.4 x y", {"x>": "0.5 x y", ">y": "0.4 x y"}),
        ("x' = -a x y; y' = e a x y; e = 0.5", {"x>": "a x y", ">y": "a e x y"}),
    ],
)
def test_the_flows_in_typed_equations(text, expected):
    assert flows(text) == expected


TERMS = ["a x", "b x y", "(a + b) y", "(1 - a) z", "x (1 - x - y)", "x/(1 + y)", "a", "exp(-z) y"]
RATES = st.lists(st.tuples(st.sampled_from("+-"), st.sampled_from(TERMS)), min_size=1, max_size=4)


@examples(60)
@given(RATES, RATES, RATES)
def test_found_flows_add_up_to_the_equations(x, y, z):
    lines = [
        f"{n}' = {' '.join(map(' '.join, rate))}" for n, rate in zip("xyz", (x, y, z), strict=True)
    ]
    equations = phaseapp.parse("\n".join([*lines, "a = 0.3, b = 2"])).equations
    at = {"x": 0.7, "y": 1.9, "z": 0.4, "a": 0.85, "b": 1.1}
    for name, rate in zip("xyz", equations.rates, strict=True):
        summed = with_flows(None, name, flows_of(equations))
        assert evaluate(summed, at) == pytest.approx(evaluate(rate, at))


def test_every_built_in_flow_has_flows():
    models = (phaseapp.load(entry.key) for entry in built_in_entries())
    assert [m.title for m in models if m.kind != "map" and not flows_of(m.equations)] == []


def test_new_and_ever_count_what_leaves_the_susceptible():
    model = phaseapp.parse(SIR + "seen = rho new(I); rho = 0.5")
    system, times = System(model, model.parameters, np.full(3, 1000.0)), np.array([0, 7.5, 20, 40])
    run, terms = solve(system, [990, 10, 0], 40), {q.name: q.formula for q in model.derived}
    (s, i, _), formulas = run.at(times).T, [terms[k] for k in ("new(I)", "ever(I)", "seen")]
    rate, ever, seen = along(system, run, formulas, times).T
    assert (rate, ever, seen) == tuple(pytest.approx(y) for y in (s * i / 2000, 1000 - s, rate / 2))
    counted = along(system, run, formulas[:1], times[1:], since=times[:-1])[:, 0]
    assert counted == pytest.approx(-np.diff(s), rel=1e-6)
    assert "new" not in ode_text(model, model.default, dict.fromkeys("SIR", (0, 1000)), 40)


def test_a_name_of_the_users_own_comes_before_new():
    assert phaseapp.parse("I' = new(I)").parameters == {"new": 1}
    assert to_text(phaseapp.parse("I' = 1; new = 2; y = new(I)").derived[0].formula) == "new*I"
    with pytest.raises(phaseapp.ModelError, match=r"line 1: .*not fed back"):
        phaseapp.parse("I' = 1 - y\ny = new(I)")
