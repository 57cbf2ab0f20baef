import math

import numpy as np
import pytest

import phaseapp
from phaseapp.solve.arrays import quietly


def portrait(text, *ranges):
    model = phaseapp.parse(text)
    ranges = ranges or [(-1, 1.1)] * len(model.variables)
    return phaseapp.analyze(model, window=dict(zip(model.variables, ranges, strict=True)))


def at_origin(text):
    (point,) = [e for e in portrait(text).equilibria if abs(e.state).max() < 1e-6]
    return point


@pytest.mark.parametrize(
    ("text", "kind", "stability"),
    [
        ("x' = x; y' = -y", "saddle", "unstable"),
        ("x' = -x; y' = -2y", "node", "stable"),
        ("x' = x - 3y; y' = 3x + y", "focus", "unstable"),
        ("x' = 1e-9 x; y' = -1e-9 y", "saddle", "unstable"),
        ("x' = -1e6 x + y; y' = -1e-6 y", "node", "stable"),
        ("x' = y; y' = -x", "center", "neutral"),
        ("x' = y; y' = -x + x^2", "center", "neutral"),
        ("x' = y - y^3; y' = -x - y^2", "center", "neutral"),
        ("x' = -y + x y; y' = x + x^2 - y^2/2", "center", "neutral"),
        ("x' = y; y' = -x - y^3", "focus", "stable"),
        ("x' = y; y' = -x + x^2 y", "focus", "unstable"),
        ("x' = -y - x(x^2 + y^2)^2; y' = x - y(x^2 + y^2)^2", "focus", "stable"),
        ("x' = -y + x(x^2 + y^2)^3; y' = x + y(x^2 + y^2)^3", "focus", "unstable"),
        ("x' = -y + 0.0001 x^3; y' = x", "focus", "unstable"),
        ("x' = y; y' = -x - 1e-7 y", "focus", "stable"),
        ("x' = y; y' = -x - y abs(y)", "focus", "stable"),
        ("x' = x^2; y' = -y", "saddle-node", "semi-stable"),
        ("x' = x^2; y' = y", "saddle-node", "unstable"),
        ("x' = -x^3; y' = -y", "node", "stable"),
        ("x' = x^3; y' = y", "node", "unstable"),
        ("x' = x^3; y' = -y", "saddle", "unstable"),
        ("x' = -x^5; y' = -y + x^2", "node", "stable"),
        ("x' = x y; y' = -y - x^2", "node", "stable"),
        ("x' = x y; y' = -y + x^2", "saddle", "unstable"),
        ("x' = x^2 y - x^5; y' = -y + x^2", "saddle-node", "semi-stable"),
        ("x' = y - x - x^3; y' = x - y", "node", "stable"),
        ("x' = sin(x) - x; y' = -y", "node", "stable"),
        ("x' = y; y' = x^2", "degenerate", "unstable"),
        ("x' = x^2 - y^2; y' = 2 x y", "degenerate", "unstable"),
        ("x' = -x^3; y' = -y^3", "degenerate", "stable"),
        ("x' = y; y' = -x^3", "degenerate", "neutral"),
        ("x' = -x", "node", "stable"),
        ("x' = x^2", "saddle-node", "semi-stable"),
        ("x' = -x^3", "node", "stable"),
        ("x' = -x; y' = -y + z; z' = -y - z", "focus", "stable"),
        ("x' = x^2; y' = -y; z' = -2z", "saddle-node", "semi-stable"),
        ("x[n+1] = x[n] - x[n]^3", "node", "stable"),
        ("x[n+1] = -x[n] - x[n]^3", "node", "unstable"),
        ("x[n+1] = x[n]/2; y[n+1] = -2 y[n]", "saddle", "unstable"),
    ],
)
def test_type_and_stability(text, kind, stability):
    point = at_origin(text)
    assert (point.type, point.stability) == (kind, stability)
    assert point.basis.endswith(".")


@pytest.mark.parametrize(
    ("text", "subtype"),
    [
        ("x' = -x; y' = -y", "star"),
        ("x' = -x + y; y' = -y", "improper node"),
        ("x' = y; y' = -0.01x - 0.2y", "improper node"),
        ("x' = -x; y' = -1.0001y", ""),
    ],
)
def test_equal_eigenvalues(text, subtype):
    point = at_origin(text)
    assert (point.type, point.subtype) == ("node", subtype)


def test_what_cannot_be_decided_says_so():
    assert at_origin("x' = y; y' = -x; z' = -z").stability == "undecided"


@pytest.mark.parametrize(
    ("text", "ranges", "states"),
    [
        ("x' = (x - 1)(x - 1.0001); y' = -y", [(0, 3), (-1, 1)], [(1, 0), (1.0001, 0)]),
        ("x' = y - x^2 - 1e-7; y' = y", [(-1, 1), (-1, 1)], []),
        ("x' = 1 - 4x + 6x^2 - 4x^3 + x^4; y' = x - y", [(0, 3), (0, 3)], [(1, 1)]),
        ("x' = y - x^2; y' = y", [(-1, 1), (-1, 1)], [(0, 0)]),
        ("x' = 1/x - y; y' = x - 2", [(-3, 3), (-3, 3)], [(2, 0.5)]),
        ("x' = tan(x); y' = -y", [(-2, 4), (-1, 1)], [(0, 0), (math.pi, 0)]),
        ("x' = ln(x); y' = 1 - sqrt(y)", [(-3, 3), (-3, 3)], [(1, 1)]),
        ("x' = sign(x - 0.3) + 0.5; y' = -y", [(-1, 1), (-1, 1)], []),
        ("x' = x(1 - x); y' = y(2 - y)", [(0, 1), (0, 2)], [(0, 0), (0, 2), (1, 0), (1, 2)]),
        ("x' = exp(-x) - y; y' = x - y", [(0, 2), (0, 2)], [(0.5671432904, 0.5671432904)]),
        ("x' = exp(-x^2); y' = -y", [(-40, 40), (-1, 1)], []),
    ],
)
def test_all_are_found_and_nothing_else(text, ranges, states):
    found = portrait(text, *ranges)
    assert not found.equilibrium_curves
    np.testing.assert_allclose(
        sorted(e.state.tolist() for e in found.equilibria), states, atol=1e-7
    )


@pytest.mark.exhaustive
def test_a_lattice():
    assert len(portrait("x' = sin(x); y' = sin(y)", (-16, 16), (-16, 16)).equilibria) == 121


def test_a_rare_disease_is_not_at_zero():
    text = "S' = m (N - S) - b S I/N; I' = b S I/N - (g + m) I; m = 3e-5; b = 2; g = 0.14; N = 1e7"
    endemic, free = portrait(text, (0, 1e7), (0, 1e7)).equilibria
    assert (endemic.label, free.label) == ("stable focus", "saddle")
    assert endemic.state[1] == pytest.approx(1e7 * 3e-5 * (2 / (0.14 + 3e-5) - 1) / 2)


@pytest.mark.parametrize(
    ("text", "curves", "points"),
    [
        ("x' = -x y; y' = x y - y/2", 1, 0),
        ("x' = x + 2y; y' = 2x + 4y", 1, 0),
        ("x' = y; y' = 0", 1, 0),
        ("x' = x(0.5 - x^2 - y^2); y' = y(0.5 - x^2 - y^2)", 1, 1),
        ("x' = x(1 - x - y); y' = 2y(1 - x - y)", 1, 1),
        ("x' = x y; y' = -x y", 2, 0),
        ("x' = (y - x^2)^2; y' = (y - x^2)^2", 1, 0),
        ("x' = y - sin(x); y' = 2 sin(x) - 2y", 1, 0),
        ("x' = y - x; y' = z - y; z' = x - z", 1, 0),
    ],
)
def test_curves_of_equilibria(text, curves, points):
    found = portrait(text)
    assert (len(found.equilibrium_curves), len(found.equilibria)) == (curves, points)
    assert not found.cycles


def test_the_axis_of_an_epidemic_changes_its_pull_at_the_threshold():
    (curve,) = portrait("S' = -S I; I' = S I - I/2", (0, 1), (0, 1)).equilibrium_curves
    share = curve.points[:, 0]
    assert set(curve.pull[share < 0.499]) == {-1}
    assert set(curve.pull[share > 0.501]) == {1}


def test_a_plane_of_equilibria_is_no_curve():
    found = portrait("S' = -3 S I; I' = 3 S I - I; R' = I", *[(0, 1)] * 3)
    assert (found.equilibria, found.equilibrium_curves) == ([], [])
    assert found.warnings == ["every state with I = 0 is an equilibrium"]


def test_an_infinite_slope_gives_no_eigenvalue():
    none, _ = portrait("N' = N ln(500/N)", (0, 800)).equilibria
    assert (none.state.tolist(), none.eigenvalues, none.stability) == ([0], (), "unstable")


def test_forcing_with_no_amplitude_is_no_forcing():
    assert at_origin("x' = y; y' = -x - y + a sin(t); a = 0").label == "stable focus"


def test_a_field_that_is_zero_everywhere():
    found = portrait("x' = a x; y' = 0; a = 0")
    assert not found.equilibria
    assert "zero everywhere" in found.warnings[0]


def test_nothing_is_claimed_under_a_forcing_with_no_period():
    found = portrait("x' = y; y' = -x - y + sin(t) + sin(sqrt(2) t)")
    assert not found.equilibria + found.cycles


@pytest.mark.parametrize("delay", [0.2, 1.5, 1.6, 5.0])
def test_rightmost_root_of_a_delay_is_lamberts(delay):
    from scipy.special import lambertw

    (point,) = portrait(f"x' = -x(t - {delay})").equilibria
    assert point.eigenvalues[0] == pytest.approx(lambertw(-delay) / delay, rel=1e-8)
    assert point.stability == ("stable" if delay < math.pi / 2 else "unstable")


@pytest.mark.parametrize(
    "text",
    [
        "x' = x (x + y); y' = -y (x + y)",
        "x' = (x - 1)(x + y - 2); y' = -(y - 1)(x + y - 2)",
        "x' = x (x + y); y' = -y (x + y); z' = -z",
        "x[n+1] = x[n] + x[n] (x[n] + y[n]); y[n+1] = y[n] - y[n] (x[n] + y[n])",
    ],
)
def test_a_multiple_root_on_a_line_is_not_isolated(text):
    model = phaseapp.parse(text)
    found = phaseapp.analyze(model, window=dict.fromkeys(model.variables, (-2, 3)))
    assert (len(found.equilibria), len(found.equilibrium_curves)) == (0, 1)


def test_a_multiple_root_just_off_a_line_is_isolated():
    model = phaseapp.parse("x' = x^2 (x + y - 0.01); y' = -y (x + y - 0.01)")
    (point,) = phaseapp.analyze(model, window={"x": (-2, 2), "y": (-2, 2)}).equilibria
    assert not point.state.any()


def test_a_parameter_at_the_end_of_the_floats_is_warned_of():
    model = phaseapp.parse("x' = x - b x y; y' = x y/2 - 2 y; b = 1e308")
    found = phaseapp.analyze(model, window={"x": (0, 10), "y": (0, 8)})
    assert "overflow" in found.warnings[0]


def test_an_overflow_that_stops_the_numerics_is_a_message():
    with pytest.raises(phaseapp.ModelError, match="too large"):
        quietly(np.linalg.eigvals)([[np.inf]])
