"""Points at which the equations have no value, no slope, or a jump; and resets."""

import numpy as np
import pytest
from examples import examples
from hypothesis import given
from hypothesis import strategies as st

import phaseapp


def analyzed(text, low=0.0, high=1.2):
    model = phaseapp.parse(text)
    return phaseapp.analyze(model, window=dict.fromkeys(model.variables, (low, high)))


def at_origin(found):
    return [point for point in found.equilibria if not point.state.any()]


@pytest.mark.parametrize(
    ("text", "stability"),
    [
        ("S' = -0.2 S - 0.5 S I/(S + I); I' = 0.5 S I/(S + I) - 0.9 I", "stable"),
        ("F' = 2 F M/(F + M) - F (0.5 + F + M); M' = 2 F M/(F + M) - M (0.5 + F + M)", "unstable"),
        ("x' = x (1 - x) - 1.8 x y/(x + y); y' = 0.8 x y/(x + y) - 0.4 y", "unstable"),
    ],
)
def test_zero_over_zero_has_a_stability_but_no_eigenvalues(text, stability):
    (point,) = at_origin(analyzed(text))
    assert (point.label, point.eigenvalues) == (f"{stability} singular point", ())


def test_a_point_where_the_rates_have_no_limit_is_no_equilibrium():
    assert not at_origin(analyzed("x' = x (1 - x) - x y; y' = y (1 - y/x)"))


@pytest.mark.parametrize(
    ("text", "stability"),
    [
        ("x' = -x^3/2 + 2 x y^2; y' = -y^3", "stable"),
        ("x' = x^3/2 - 2 x y^2; y' = y^3", "unstable"),
        ("x' = -x^3 + 2y^3; y' = -2 x y^2", "stable"),
        ("x' = y; y' = -x^3 - 2.5 x y", "neutral"),
    ],
)
def test_points_with_no_linear_part(text, stability):
    (point,) = at_origin(analyzed(text, -2, 2))
    assert point.stability == stability


def test_dry_friction_is_no_focus():
    found = analyzed("x' = y; y' = -x - 0.3 sign(y)", -1, 1)
    (point,) = found.equilibria
    assert (point.stability, point.eigenvalues) == ("undecided", ())
    assert "stick" in found.warnings[0]


def test_a_jump_that_runs_pass_through_needs_no_warning():
    assert not analyzed("x' = y; y' = -sign(x)", -1, 1).warnings


def test_cancellation_makes_no_equilibria():
    text = "x' = 2 - x - 10 d; y' = 1 - y - 2 d; d = (sqrt(1e6 y^4 + x^2) - 1000 y^2)/x"
    found = analyzed(text, -0.01, 2)
    assert (len(found.equilibria), found.equilibrium_curves) == (1, [])


def test_a_nilpotent_line_has_no_pull():
    (curve,) = analyzed("x' = x + y; y' = -x - y", -2, 2).equilibrium_curves
    assert not curve.pull.any()


def test_a_line_of_equilibria_has_no_hole_where_a_nullcline_crosses_it():
    text = "x' = 4 - 2y - 2y^2 + 6 x y - 4x^2; y' = -2x + 2 x y - 2x^2"
    (curve,) = analyzed(text, -5, 5).equilibrium_curves
    assert np.ptp(curve.points[:, 0]) == pytest.approx(9)


def test_a_double_root_lies_exactly_on_the_axis():
    found = phaseapp.analyze(phaseapp.load("holling-ii"), {"q": 0.8})
    assert [(e.name, e.state[1]) for e in found.equilibria] == [
        ("both extinct", 0),
        ("prey only", 0),
    ]


@pytest.mark.parametrize(("drive", "label"), [(2, "beyond a reset"), (0.5, "stable")])
def test_an_equilibrium_behind_a_reset_is_no_attractor(tmp_path, drive, label):
    path = tmp_path / "neuron.toml"
    path.write_text(
        f'equations = "v\' = {drive} - v"\nresets = [{{ crossing = "v - 1", assign = ["v = 0"] }}]'
    )
    found = phaseapp.analyze(phaseapp.load(path), window={"v": (0, 3)})
    assert [point.label for point in found.equilibria] == [label]
    assert found.why_no_cycles.startswith("not sought")


def test_beside_closed_orbits_there_is_no_limit_cycle():
    found = phaseapp.analyze(phaseapp.load("lotka-volterra"))
    assert found.why_no_cycles.startswith("no limit cycle;")


coefficients = st.lists(st.integers(-3, 3), min_size=6, max_size=6)


@pytest.mark.exhaustive
@examples(40)
@given(coefficients, coefficients)
def test_the_field_vanishes_at_every_equilibrium_of_a_random_system(a, b):
    terms = ("1", "x", "y", "x^2", "x y", "y^2")
    rates = [
        " + ".join(f"({c}) {term}" for c, term in zip(row, terms, strict=True)) for row in (a, b)
    ]
    found = analyzed(f"x' = {rates[0]}; y' = {rates[1]}", -2, 2.1)
    assert len(found.equilibria + found.outside) <= 4  # Bézout
    for point in found.equilibria + found.outside:
        x, y = point.state
        monomials = np.array([1, x, y, x * x, x * y, y * y])
        assert abs(np.array([a, b]) @ monomials).max() <= 1e-9 * abs(monomials).max()
        growth = max(value.real for value in point.eigenvalues)
        assert point.stability == ("stable" if growth < 0 else "unstable") or growth == 0


def test_a_line_of_equilibria_through_impossible_states_leaves_its_one_possible_point_listed():
    found = phaseapp.analyze(phaseapp.load("shared-resource"), {"Q": 2.5, "c2": 0.4})
    assert [point.name for point in found.equilibria] == ["nothing left", "resource alone"]
