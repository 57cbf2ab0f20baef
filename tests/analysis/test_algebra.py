import json
import signal
import subprocess
import sys
import time
from dataclasses import replace

import numpy as np
import pytest

import phaseapp
from phaseapp.analysis.algebra import asking, deriving
from phaseapp.analysis.algebra.checking import Checker
from phaseapp.analysis.algebra.results import ClosedForm
from phaseapp.analysis.algebra.symbolic.effort import within_effort
from phaseapp.cli import main
from phaseapp.model.expr import TWO
from phaseapp.model.functions import evaluate
from phaseapp.model.printing import to_text
from phaseapp.scene.frames.building import first_scene
from phaseapp.scene.text.algebra import subject_for

AT = {"b": 0.83, "g": 0.21, "s": 0.37, "m": 0.013, "p": 0.6, "k": 0.45, "N": 730}
AT_TOTALS = {"Nh": 7, "Nv": 50, "Ih": 1, "Iv": 2}


def value(model, text, values):
    return evaluate(model.equations.formula(text), values)


@pytest.mark.exhaustive
def test_a_predator_that_gets_full():
    model = phaseapp.load("holling-ii")
    at = {"r": 1.3, "K": 5.1, "B": 2.2, "H": 0.9, "e": 0.6, "q": 0.7}
    found, portrait = phaseapp.derive(model), phaseapp.analyze(model, at)
    states = [[value(model, x, at) for x in point.state] for point in found.equilibria]
    assert np.array(sorted(states)) == pytest.approx(
        np.array(sorted(e.state.tolist() for e in portrait.equilibria))
    )
    for point in portrait.equilibria:
        place = at | dict(zip(model.variables, point.state, strict=True))
        slopes = [[value(model, x, place) for x in row] for row in found.jacobian]
        assert np.array(slopes) == pytest.approx(point.jacobian)
    assert found.nullclines["P"] == ["P = 0", "N = H*q/(B*e - q)"]
    assert (found.R0, found.warnings) == (None, [])


@pytest.mark.exhaustive
@pytest.mark.parametrize(
    ("text", "infected", "expected"),
    [
        (
            "S' = m N - b S I/N - m S; E' = b S I/N - (s + m) E; I' = s E - (g + m) I",
            None,
            "b s/(s + m)/(g + m)",
        ),
        (
            "S' = -b S I/N + m R; I' = b S I/N - g I; R' = g I - m R; N = 100; "
            "S(0) = 99; I(0) = 1; R(0) = 0",
            None,
            "b/g",
        ),
        (
            "S' = -b S I; I' = b S I - g I; R' = g I; N = 50; S(0) = N - 1; I(0) = 1; R(0) = 0",
            None,
            "b N/g",
        ),
        ("I' = I (b (1 - I/N) - g)", None, "b/g"),
        pytest.param(
            "T' = s - m T - b T V; I' = b T V - g I; V' = p I - k V",
            None,
            "s b p/(m g k)",
            marks=pytest.mark.exhaustive,
        ),
        pytest.param(
            "h' = b k v (1 - h) - g h; v' = s h (1 - v) - m v",
            "h,v",
            "sqrt(b k s/(g m))",
            marks=pytest.mark.exhaustive,
        ),
        pytest.param(
            "S' = m - b S I1 - k S I2 - m S; I1' = b S I1 - g I1; I2' = k S I2 - m I2",
            None,
            "k/m",
            marks=pytest.mark.exhaustive,
        ),
        (
            "S[n+1] = N - I[n]; I[n+1] = S[n] (1 - exp(-b I[n])) + (1 - g) I[n]; g = 0.5",
            None,
            "b N/g",
        ),
    ],
)
def test_r0(text, infected, expected):
    model = phaseapp.parse(text)
    found = phaseapp.derive(model, infected=infected)
    assert value(model, found.R0, AT) == pytest.approx(value(model, expected, AT))


def formulas_match_numbers(text, at):
    """Each equilibrium that the numerics find at other values is given by a formula."""
    model = phaseapp.parse(text)
    found, portrait = phaseapp.derive(model), phaseapp.analyze(model, at)
    states = [[value(model, x, model.values(at)) for x in e.state] for e in found.equilibria]
    points = [*portrait.equilibria, *portrait.outside]
    assert any(point.state.all() for point in points)
    assert not found.warnings
    return all(any(np.allclose(point.state, state) for state in states) for point in points)


@pytest.mark.exhaustive
def test_an_endemic_state_by_the_force_of_infection():
    assert formulas_match_numbers(
        "S' = L - b S I - m S + w R; E' = b S I - (s + m) E; I' = s E - (g + q + m) I; "
        "Q' = q I - (k + m) Q; R' = k Q + g I - (w + m) R; "
        "L = 5, b = 0.01, m = 0.02, s = 0.2, g = 0.1, q = 0.1, k = 0.1, w = 0.01",
        {"L": 7, "b": 0.03, "m": 0.04, "q": 0.15, "w": 0.02},
    )


@pytest.mark.exhaustive
@pytest.mark.parametrize(
    "text",
    [
        "S' = L - b S I - (v + m) S; V' = v S - c b V I - m V; "
        "E' = b S I + c b V I - (s + m) E; I' = s E - (g + m) I; R' = g I - m R; v = 0.05, c = 0.2",
        "Sh' = L - b Sh Iv - m Sh; Ih' = b Sh Iv - (g + m) Ih; Sv' = L - b Sv Ih - u Sv; "
        "Ev' = b Sv Ih - (s + u) Ev; Iv' = s Ev - u Iv; u = 0.1",
    ],
)
def test_a_leaky_vaccine_and_a_vector(text):
    values = "L = 5, b = 0.01, m = 0.02, s = 0.2, g = 0.1"
    assert formulas_match_numbers(f"{text}; {values}", {"b": 0.03, "m": 0.04})


@pytest.mark.exhaustive
def test_no_formula_freezes_a_parameter():
    model = phaseapp.parse(
        "S' = -b S I/N; I' = b S I/N - (g + d) I; R' = g I; D' = d I; "
        "b = 0.3, g = 0.1, d = 0.01, N = 1000; S(0) = 999, I(0) = 1, R(0) = 0, D(0) = 0"
    )
    assert [e.state for e in phaseapp.derive(model).equilibria] == [["S", "0", "R", "N - S - R"]]
    assert phaseapp.analyze(model).totals == [("S + I + R + D", 1000), ("R - 10*D", 0)]


def test_the_totals_of_host_and_vector_keep_their_names():
    model = phaseapp.parse(
        "Sh' = g Ih - a Sh Iv/Nh; Ih' = a Sh Iv/Nh - g Ih; Sv' = u Iv - b Sv Ih/Nh; "
        "Iv' = b Sv Ih/Nh - u Iv; Nh = 100, Nv = 100; Sh(0) = 99, Ih(0) = 1, Sv(0) = 100, Iv(0) = 0"
    )
    totals = dict(subject_for(first_scene(model)).following)
    assert [value(model, to_text(totals[k]), AT_TOTALS) for k in ("Sh", "Sv")] == [6, 48]


@pytest.mark.exhaustive
def test_r0_belongs_to_the_state_that_the_hosts_return_to():
    model = phaseapp.parse(
        "S' = r S (S/A - 1) (1 - S/K) - b S I; I' = b S I - d I; r = -0.5, A = 2, K = 12"
    )
    assert phaseapp.derive(model).R0 == "A*b/d"


@pytest.mark.exhaustive
def test_a_cubic_is_given_as_a_polynomial():
    model = phaseapp.load("spruce-budworm")
    found = phaseapp.derive(model)
    assert [point.state for point in found.equilibria] == [["0"]]
    for point in phaseapp.analyze(model).equilibria[1:]:
        place = model.parameters | {"N": point.state[0]}
        assert value(model, found.polynomials[0], place) == pytest.approx(0, abs=1e-9)


@pytest.mark.exhaustive
def test_names_that_sympy_has_are_ours():
    model = phaseapp.parse("E' = gamma - beta E; I' = E - N I S; S' = 1 - S")
    (point,) = phaseapp.derive(model).equilibria
    assert point.state == ["gamma/beta", "gamma/(beta*N)", "1"]


@pytest.mark.exhaustive
@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("x' = max(a, x) - 2 x", "corners"),
        ("x' = a sin(t) - x", "depend on time"),
        ("x' = r x (1 - x(t - d))", "delay"),
        pytest.param("x' = cos(x) - a x", "no short formula", marks=pytest.mark.exhaustive),
    ],
)
def test_what_is_left_out_is_said(text, words):
    assert words in str(phaseapp.derive(phaseapp.parse(text)).warnings)


def test_a_wrong_formula_is_never_shown():
    subject = subject_for(first_scene(phaseapp.load("sir-vital")))
    right = deriving.working_of(subject)
    matrices, endemic = right.next_generation, right.equilibria[-1]
    wrong = replace(
        right,
        jacobian=right.jacobian[::-1],
        equilibria=(right.equilibria[0], ClosedForm(endemic.state[::-1])),
        next_generation=matrices._replace(radius=TWO * matrices.radius),
    )
    with np.errstate(all="ignore"):
        checked = Checker(deriving.task_of(subject)).checked(wrong)
    assert (checked.jacobian, checked.next_generation) == ((), None)
    assert checked.equilibria == right.equilibria[:1]
    assert len(checked.warnings) == 2


def test_only_work_counts_against_the_limit():
    def spin():
        while True:
            pass

    assert within_effort(lambda: time.sleep(0.4), 0.2)
    assert not within_effort(spin, 0.05)


def test_the_limit_holds_in_a_program_that_ignores_interrupts():
    def work():
        began = time.process_time()
        while time.process_time() < began + 5:
            pass

    before = signal.signal(signal.SIGINT, signal.SIG_IGN)
    try:
        assert not within_effort(work, 0.05)
    finally:
        signal.signal(signal.SIGINT, before)


@pytest.mark.exhaustive
def test_stopped_algebra_is_said_and_tried_again(monkeypatch):
    model = phaseapp.parse("x' = a - x^2")
    with monkeypatch.context() as patch:
        patch.setattr(asking, "_SECONDS", 0)
        found = phaseapp.derive(model)
    again = phaseapp.derive(model)
    assert (len(again.equilibria), again.warnings) == (2, [])
    assert "stopped" in found.warnings[0]
    assert found.jacobian == [["-(2*x)"]]


@pytest.mark.exhaustive
def test_the_command_imports_no_sympy(capsys):
    assert main(["derive", "sir", "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["R0"] == "beta/gamma"
    assert main(["derive", "sir", "--infected", "J"]) == 2
    code = "import sys, phaseapp as p; p.derive(p.load('sir')); sys.exit('sympy' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0
