"""The global arguments. Most are sought in this process, which saves starting one for each."""

from importlib import import_module

import numpy as np
import pytest
from scipy.integrate import solve_ivp

import phaseapp
from phaseapp.analysis.algebra.arguments import proving
from phaseapp.analysis.algebra.arguments.checking import checked
from phaseapp.analysis.algebra.arguments.intervals import Boxes
from phaseapp.analysis.algebra.arguments.region import drawn_region, typed_region
from phaseapp.analysis.algebra.arguments.results import Answer, all_hold
from phaseapp.analysis.algebra.deriving import subject_of
from phaseapp.model.functions import evaluate
from phaseapp.model.printing import to_text
from phaseapp.solve.system import System

PREY = "x' = a x (1 - x/K) - b x y; y' = d x y - c y; a = 1, b = 0.5, c = 0.6, d = 0.3, K = 5"
SIRS = "S' = -b S I + w (N - S - I); I' = b S I - g I; b = 0.004, g = 0.5, w = 0.1, N = 500"
RING = "x' = x - y - x (x^2 + 2 y^2); y' = x + y - y (x^2 + y^2)"
RIVALS = "x' = r x (1 - x - a y); y' = s y (1 - y - b x); r = 1, s = 0.6, a = 0.4, b = 0.7"


def ask(step, text, own=None, region=None, **changes):
    model = phaseapp.parse(text) if "=" in text else phaseapp.load(text)
    values = model.values(changes)
    subject = subject_of(System(model, values, np.ones(len(model.variables))), {})
    if region:
        is_typed = isinstance(region, str)
        region = typed_region(model, region) if is_typed else drawn_region(model.variables, region)
    own = own and model.equations.formula(own)
    question = proving.question_for(step, subject, values, own, region)
    found = import_module("phaseapp.analysis.algebra.symbolic.arguing").answer_to(question)
    assert checked(question, found) == found
    return found, values | dict(subject.totals)


def dulac(*given, **changes):
    answer, values = ask("dulac", *given, **changes)
    return proving.proved_dulac(answer.dulac, values)


def lyapunov(*given, **changes):
    answer, values = ask("lyapunov", *given, **changes)
    found = proving.proved_lyapunov(answer.lyapunov, values)
    assert not found or all_hold(found.lasalle, values)
    return found and [evaluate(x, values) for _, x in found.rest]


@pytest.mark.parametrize(
    ("text", "count"),
    [
        ("lotka-volterra", 1),
        ("x' = v; v' = -k sin(x); k = 1.5", 1),
        ("S' = -b S I/N; I' = b S I/N - g I; R' = g I; N = S + I + R; b = 2, g = 1", 2),
        ("x' = x (y - z); y' = y (z - x); z' = z (x - y)", 2),
        ("x' = x (1 - y^2); y' = y (x - 1)/(1 + x)", 1),
        ("x' = x (3 - x - 2 y); y' = y (-3 + 2 x + y)", 1),
        (PREY, 0),
        ("van-der-pol", 0),
    ],
)
def test_conserved_quantities_keep_their_values_on_a_run(text, count):
    answer, values = ask("conserved", text)
    model = phaseapp.parse(text) if "=" in text else phaseapp.load(text)
    assert len(answer.conserved) == count

    def at(formulas, state):
        return [
            evaluate(x, values | dict(zip(model.variables, state, strict=True))) for x in formulas
        ]

    start = [0.7, 1.2, 0.4][: len(model.variables)]
    run = solve_ivp(
        lambda _, y: at(model.equations.rates, y), (0, 2), start, rtol=1e-10, atol=1e-12
    )
    assert at(answer.conserved, run.y[:, -1]) == pytest.approx(
        at(answer.conserved, start), abs=1e-6
    )


@pytest.mark.exhaustive
def test_dulac_holds_just_where_its_conditions_do():
    assert to_text(dulac(RIVALS).multiplier) == "1/(x*y)"
    assert dulac(RIVALS, s=-0.6) is None
    assert dulac("x' = y; y' = -x - y^3").positive == ()
    assert dulac("holling-ii", K=0.9, H=1)
    assert dulac(SIRS, "1/I")
    assert dulac(SIRS, "S") is None


@pytest.mark.exhaustive
def test_lyapunov_follows_the_stable_equilibrium():
    assert lyapunov(PREY) == pytest.approx([2, 1.2])
    assert lyapunov(PREY, K=1.5) == pytest.approx([1.5, 0])
    assert lyapunov(RIVALS) == pytest.approx([0.6 / 0.72, 0.3 / 0.72])
    assert lyapunov(RIVALS, a=1.4, b=1.3) is None
    assert lyapunov("sir-vital", p=0) == pytest.approx([270, 8 * 730 / 108])
    assert lyapunov("logistic")
    chain = "x' = x (4 - x - y); y' = y (x - 1 - z); z' = z (y - 1)"
    assert lyapunov(chain) == pytest.approx([3, 1, 2])
    assert lyapunov("linear", a=0.5, d=-1) == [0, 0]
    assert lyapunov("x' = y; y' = -x - x^3 - y") == [0, 0]
    assert lyapunov("x' = -x^3 - y; y' = x - y^3", "x^2 + y^2") == [0, 0]
    assert lyapunov("x' = -x^3 - y; y' = x - y^3", "x^2 - y^2") is None
    assert lyapunov("N' = N (N - 1) (3 - N)") is None


def test_settling_is_not_claimed_without_lasalles_condition():
    answer, values = ask("lyapunov", "x' = -x; y' = z; z' = -y", "x^2 + y^2 + z^2")
    found = proving.proved_lyapunov(answer.lyapunov, values)
    assert (found.level, found.lasalle) == (("x",), None)


@pytest.mark.exhaustive
@pytest.mark.parametrize("text", ["holling-ii", "van-der-pol", "lotka-volterra", RING])
def test_no_argument_rules_out_a_cycle_that_exists(text):
    assert (dulac(text), lyapunov(text)) == (None, None)


@pytest.mark.parametrize("dilution", [0.5, 0.95])
def test_the_multiplier_with_the_fewest_conditions_is_chosen(dilution):
    assert to_text(dulac("chemostat", D=dilution).multiplier) == "1/N"  # 1 needs m < 2 D


def test_a_pole_inside_a_cycle_spoils_dulac():
    text = "x' = x - y - x (x^2 + y^2); y' = x + y - y (x^2 + y^2)"
    assert dulac(text, "1/(x^2 + y^2)").positive == ("x", "y")  # not the whole plane


@pytest.mark.exhaustive
@pytest.mark.parametrize(
    "text",
    [
        "N' = r N (1 - N/K) - B N P/(H + N); P' = e B N P/(H + N) - q P",
        "x' = y; y' = -k x + m y - c x^2 y",
        "x' = a - (b + 1) x + x^2 y; y' = b x - x^2 y",
    ],
)
def test_no_random_system_with_a_cycle_gets_an_argument_against_it(text):
    model, random, cycling = phaseapp.parse(text), np.random.default_rng(1), 0
    duals, functions = ask("dulac", text)[0].dulac, ask("lyapunov", text)[0].lyapunov
    for _ in range(16):
        values = {name: float(np.exp(random.normal(0, 0.6))) for name in model.parameters}
        values |= {
            name: values[name] * k for name, k in (("K", 5), ("q", 0.3), ("b", 3)) if name in values
        }
        if phaseapp.analyze(model, values).cycles:
            cycling += 1
            assert proving.proved_dulac(duals, values) is None
            assert proving.proved_lyapunov(functions, values) is None
    assert cycling > 2


@pytest.mark.parametrize(
    ("text", "groups"),
    [
        ("logistic", 0),
        ("lotka-volterra", 1),
        ("holling-ii", 3),
        ("hutchinson", 1),
        ("N(t+1) = N exp(r (1 - N/K)); r = 2, K = 5", 1),
        ("x' = b x^n/(K^n + x^n) - g x; n = 2.5, b = 2, K = 3, g = 1", 2),
        ("x' = v; v' = -k x - c v + F cos(w t)", 2),
    ],
)
def test_scaling_leaves_the_fewest_groups(text, groups):
    assert len(ask("scaling", text)[0].scaling.groups) == groups


@pytest.mark.parametrize(
    ("text", "region", "invariant"),
    [
        (SIRS, "S >= 0 and I >= 0 and S + I <= N", True),
        (SIRS, "S >= 0 and I >= 0 and S + I <= 0.999999 N", False),
        (SIRS, (((0, 0), (0, 500), (500, 0)),), True),
        (SIRS, (((0, 0), (500, 0), (500, 500), (0, 500)),), False),
        (RING, "x^2 + y^2 >= 0.25 and x^2 + y^2 <= 1", True),
        (RING, "x^2 + y^2 >= 0.81 and x^2 + y^2 <= 4", False),
        (RING, (((-3, -3), (3, -3), (3, 3), (-3, 3)),), True),
        ("holling-ii", "N >= 0 and P >= 0", True),
        ("seir", "S >= 0 and E >= 0 and I >= 0 and S + E + I <= N", True),
        ("x' = 1 - x + sin(y)/2; y' = cos(x) - y", "x >= 0 and x <= 2 and y^2 <= 4", True),
        ("x' = -sqrt(x); y' = -y", "x >= 0 and x <= 1", None),
        ("x' = 1; y' = 0", "x >= 1 and x <= 0", None),
        ("x' = 1; y' = 0", "x^3 <= 0", None),
        ("logistic", "N >= 0 and N <= K", True),
    ],
)
def test_the_verdict_on_a_region(text, region, invariant):
    assert ask("region", text, region=region)[0].trapping.invariant is invariant


def test_a_ring_is_proved_to_be_bounded_and_free_of_equilibria():
    found = ask("region", RING, region="x^2 + y^2 >= 0.25 and x^2 + y^2 <= 4")[0].trapping
    assert found == (True, None, True, True)
    assert ask("region", RING, region="x^2 + y^2 <= 4")[0].trapping == (True, None, True, False)
    assert not ask("region", PREY, region="x >= 0 and y >= 0")[0].trapping.is_bounded


def test_bounds_hold_every_value_in_a_box():
    model = phaseapp.parse("x' = x^3/(1 + y^2) - sin(x y) exp(-x); y' = (x - y)^-2 + sqrt(x) y^2")
    low = (random := np.random.default_rng(0)).normal(size=(200, 2))
    high = low + random.exponential(0.5, low.shape)
    below, above = Boxes("xy", {"x": 1, "y": 1}).bounds(model.equations.rates, low, high)
    for k, (x, y) in enumerate(random.uniform(low, high).tolist()):
        found = np.array([evaluate(rate, {"x": x, "y": y}) for rate in model.equations.rates])
        assert not ((found < below[:, k]) | (found > above[:, k])).any()


def test_a_wrong_formula_is_dropped():
    model = phaseapp.parse(PREY)
    subject = subject_of(System(model, model.parameters, np.ones(2)), {})
    question = proving.question_for("conserved", subject, model.parameters)
    assert checked(question, Answer((model.equations.formula("x + y"),))) == Answer()


@pytest.mark.exhaustive
def test_derive_gives_the_arguments_and_refuses_a_bad_region():
    model = phaseapp.parse(PREY)
    found = phaseapp.derive(model, region="x >= 0 and x <= 1 and y >= 0")
    assert (found.conserved, found.dulac, found.region.invariant) == ([], "1/(x*y)", False)
    assert found.region.leaks_at[0] == pytest.approx(1)
    assert "log(x)" in found.lyapunov
    assert (found.scaled.variables["u"], found.scaled.variables["tau"]) == ("x/K", "a*t")
    for text in ("x + y", "x > 0 or y > 0", "x < t", "K > 0", "q > x"):
        with pytest.raises(phaseapp.ModelError):
            phaseapp.derive(model, region=text)
    with pytest.raises(phaseapp.ModelError, match="cross"):
        drawn_region("xy", (((0, 0), (2, 1), (1, 0), (0, 1)),))
