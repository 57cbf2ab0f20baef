"""A sweep's answer does not depend on the window, and it says what it leaves out."""

import math

import numpy as np
import pytest
from scipy.optimize import brentq

import phaseapp
from phaseapp.analysis.bifurcations.sweep import sweeping
from phaseapp.analysis.window import Window
from phaseapp.solve.system import System

PREDATION = "N' = N (1 - N/a) - N P/(1 + N); P' = 0.5 N P/(1 + N) - 0.3 P"
ROTATION = "x' = x g - y; y' = y g + x; "


def swept(text, low, high, *ranges, fixed=(), span=100.0):
    model = phaseapp.parse(f"{text}\na = {high}")
    window = Window.of(ranges * (len(model.variables) // len(ranges)))
    system = System(model, model.values(), window.size)
    return [*sweeping(system, "a", low, high, window, span, fixed)][-1][1]


def marks(diagram):
    return [(mark.label, mark.value) for mark in diagram.bifurcations]


def about(*wanted, within=1e-4):
    return [(label, pytest.approx(value, rel=within, abs=1e-5)) for label, value in wanted]


@pytest.mark.exhaustive
@pytest.mark.parametrize("size", [0.01, 1, 1e5])
def test_the_window_does_not_decide_the_marks(size):
    diagram = swept(PREDATION, 0.5, 8, (0, size))
    assert marks(diagram) == about(("transcritical", 1.5), ("supercritical Hopf", 4))
    assert not diagram.warnings
    (cycles,) = [branch for branch in diagram.branches if branch.kind == "cycle"]
    assert (cycles.values[-1], cycles.high[-1, 0]) == pytest.approx((8, 7.78), abs=0.01)


@pytest.mark.exhaustive
@pytest.mark.parametrize(
    ("text", "ends", "reach", "wanted"),
    [
        (
            "N' = a N (1 - N/10) - N^2/(1 + N^2)",
            (0.05, 0.8),
            (0, 0.15),
            [("fold", 0.3839707316), ("fold", 0.5595250124)],
        ),
        ("x' = x ((x - 5000)^2/1e6 - a)", (-1, 2), (0, 1), [("fold", 0)]),
        ("x' = a - (x + 300)^2", (-1, 2), (0, 1), [("fold", 0)]),
        ("x' = 1 - (x - 40)^2 - a^2", (-2, 2), (-1, 1), [("fold", -1), ("fold", 1)]),
        ("N' = N (1 - N/a) - N P; P' = P (N - 2)", (0.1, 1e6), (0, 1), [("transcritical", 2)]),
        (
            ROTATION + "g = a - 0.3 - ((x^2 + y^2)/400 - 1)^2",
            (0, 1),
            (-1, 1),
            [("fold of cycles", 0.3)],
        ),
        (
            "x' = x (1 - x) - min(a, 0.8 x)",
            (0.01, 0.4),
            (0, 1.2),
            [("fold", 0.16), ("fold", 0.25)],
        ),
        ("x' = a - abs(x)", (-1, 1), (-2, 2), [("fold", 0)]),
        (
            "x' = x (x - 0.2)(1 - x) - x y; y' = y (x - a)",
            (0.4, 0.9),
            (0, 1.2),
            [("heteroclinic loop", 0.538416), ("supercritical Hopf", 0.6)],
        ),
        (
            "x' = x (1 - x) - a x y/(x + y); y' = -0.4 y + 0.8 x y/(x + y)",
            (1.5, 1.9),
            (0, 1.1),
            [("supercritical Hopf", 1.6), ("heteroclinic loop", 1.623313)],
        ),
        (ROTATION + "g = a - sqrt(x^2 + y^2)", (-1, 1), (-2, 2), [("supercritical Hopf", 0)]),
        (
            "x' = -y - z; y' = x + 0.2 y; z' = 0.2 + z (x - a)",
            (0.05, 1.5),
            (-15, 15),
            [("fold", 0.4)],
        ),
    ],
)
def test_marks(text, ends, reach, wanted):
    assert marks(swept(text, *ends, reach)) == about(*wanted, within=2e-4)


def test_cycles_are_followed_as_they_outgrow_the_window():
    diagram = swept(ROTATION + "g = a - (x^2 + y^2)/1e6", -1, 1, (-1, 1))
    (branch,) = [branch for branch in diagram.branches if branch.kind == "cycle"]
    assert branch.values[[0, -1]] == pytest.approx([0, 1], abs=1e-6)
    assert branch.high[:, 0] == pytest.approx(1000 * abs(branch.values) ** 0.5, abs=1)


def test_only_a_population_is_kept_from_negative_states():
    assert swept("x' = a x - x^3", -1, 4, (-1, 1)).levels(0).min() == pytest.approx(-2, abs=1e-3)
    assert swept("x' = a x - x^3\nx >= 0", -1, 4, (0, 1)).levels(0).min() == 0
    assert swept("x' = a x - x^3", -1, 4, (0, 1)).levels(0).min() == pytest.approx(-2, rel=1e-4)


def test_a_fixed_range_limits_the_answer_and_says_so():
    diagram = swept("x' = a - (x - 3)^2", -1, 16, (-2, 2), fixed=[0])
    assert not diagram.bifurcations
    assert diagram.levels(0).max() == pytest.approx(2)
    assert diagram.warnings == ("a branch leaves the window of x at a = 1",)


def test_a_branch_that_runs_off_to_infinity_is_cut_and_says_so():
    diagram = swept("x' = 1 - (a - 1) x", 0, 2, (-2, 2))
    assert diagram.warnings == ("a branch runs off to infinity at a = 1, and is cut there",)
    assert sorted(branch.stability for branch in diagram.branches) == ["stable", "unstable"]
    assert 5 < abs(diagram.levels(0)).max() < 15


def test_endless_folds_are_cut_and_say_so():
    diagram = swept("x' = a x - sin(x)", -1, 2, (-5, 5))
    assert len(diagram.bifurcations) < 10
    assert "keeps folding" in diagram.warnings[0]


@pytest.mark.parametrize(
    ("text", "ends", "at_zero"),
    [
        ("x' = -x ln(x) - a x", (0.1, 0.4), ["unstable"]),
        ("x' = x (1 - x^0.7) - a x", (0, 2), ["stable", "unstable"]),
        ("x' = a sqrt(x) - x", (0.5, 2), ["unstable"]),
        ("x' = x^2 (a - x)", (0.5, 2), ["semi-stable"]),
        ("x' = x (x (1 - x) - y); y' = y (x - a)", (0.55, 0.9), ["semi-stable"]),
    ],
)
def test_a_steep_or_flat_point_has_its_true_stability(text, ends, at_zero):
    diagram = swept(text, *ends, (0, 2))
    assert sorted(b.stability for b in diagram.branches if not b.high.any()) == at_zero
    assert not diagram.warnings


def test_only_the_first_hopf_point_of_the_blowflies_is_marked():
    diagram = swept("N' = a N(t - 15) exp(-N(t - 15)) - 0.175 N", 0.05, 10, (0, 5), span=300.0)
    wave = brentq(lambda w: w + 0.175 * math.tan(15 * w), 0.11, 0.2)
    onset = 0.175 * math.exp(1 + math.hypot(wave, 0.175) / 0.175)
    assert marks(diagram) == about(("transcritical", 0.175), ("supercritical Hopf", onset))
    assert "already unstable" in diagram.warnings[0]


def test_closed_orbits_far_out_are_no_cycles():
    diagram = swept("x' = x (1 - 0.4 y); y' = y (0.1 x - a)", 0.05, 1.5, (0, 30))
    assert {branch.kind for branch in diagram.branches} == {"equilibrium"}
    assert not diagram.warnings


def first_marks(text, low, high):
    model = phaseapp.parse(f"{text}\na = {high}")
    window = Window.of([(-1, 1)] * len(model.variables))
    system = System(model, model.values(), window.size)
    diagram = next(sweeping(system, "a", low, high, window, 1.0, range(system.n)))[1]
    return [mark.label for mark in diagram.bifurcations if not np.any(mark.state)]


@pytest.mark.parametrize(("side", "subtype"), [(-1, "supercritical"), (1, "subcritical")])
def test_the_subtype_changes_where_the_lyapunov_coefficient_does(side, subtype):
    # On the center manifold z = r², so r' = (1 + c) r³.
    flow = ROTATION + f"z' = x^2 + y^2 - z; g = a + z + {-1 + 0.01 * side} (x^2 + y^2)"
    assert first_marks(flow, -0.5, 0.5) == [f"{subtype} Hopf"]
    # For x' = −a(u + u² + c u³) with u = x(t − 1), the change is at c = (22π − 8)/(15π).
    cubic = (22 * math.pi - 8) / (15 * math.pi) + 0.01 * side
    delay = f"x' = -a (x(t - 1) + x(t - 1)^2 + {cubic} x(t - 1)^3)"
    assert first_marks(delay, 1, 2) == [f"{subtype} Hopf"]
    turn = "x[n+1] = g (0.6 x[n] - 0.8 y[n]); y[n+1] = g (0.8 x[n] + 0.6 y[n]); "
    growth = f"z[n+1] = x[n]^2 + y[n]^2; g = a + z[n] + {-1 + 0.01 * side} (x[n]^2 + y[n]^2)"
    assert first_marks(turn + growth, 0.5, 1.5) == [f"{subtype} Neimark–Sacker"]


def test_a_branch_beyond_a_reset_is_not_called_stable(tmp_path):
    (tmp_path / "neuron.toml").write_text(
        """equations = "v' = I - v; I = 0.5"
        resets = [{ crossing = "v - 1", direction = "up", assign = ["v = 0"] }]"""
    )
    diagram = phaseapp.sweep(phaseapp.load(tmp_path / "neuron.toml"), "I", 0.1, 2)
    ends = {branch.stability: branch.values.max() for branch in diagram.branches}
    assert ends == {"stable": pytest.approx(1, abs=0.03), "undecided": pytest.approx(2)}
