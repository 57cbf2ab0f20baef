import math

import numpy as np
import pytest
from examples import examples
from hypothesis import given
from hypothesis import strategies as st
from scipy.integrate import solve_ivp

import phaseapp

TURN = 2 * math.pi


def cycles(text, *ranges):
    model = phaseapp.parse(text)
    ranges = ranges if len(ranges) > 1 else ranges * len(model.variables)
    return phaseapp.analyze(model, window=dict(zip(model.variables, ranges, strict=True))).cycles


def polar(growth):
    return f"x' = x g - y; y' = y g + x; g = {growth}; s = x^2 + y^2"


@pytest.mark.parametrize(
    ("growth", "wanted"),
    [
        ("1 - s", [(1, "stable")]),
        ("s - 1", [(1, "unstable")]),
        ("1e-6 - s", [(1e-3, "stable")]),
        ("-1e-6 - s", []),
        ("1e-5 (1 - s)", [(1, "stable")]),
        ("100 (1 - s)", [(1, "stable")]),
        ("(s - 1)(4 - s)", [(1, "unstable"), (2, "stable")]),
        ("(s - 1)(1.0201 - s)", [(1, "unstable"), (1.01, "stable")]),
        ("-(s - 1)^2", [(1, "semi-stable")]),
        ("-(s - 1)^2 - 1e-4", []),
        ("(1 - s)^3", [(1, "stable")]),
        ("(1 - s)(4 - s)(6.25 - s)", [(1, "stable"), (2, "unstable"), (2.5, "stable")]),
        (
            "sin(5 sqrt(s + 1e-30))",
            [(k * math.pi / 5, ("unstable", "stable")[k % 2]) for k in range(1, 5)],
        ),
        ("0", []),
    ],
)
def test_circles(growth, wanted):
    found = cycles(polar(growth), (-3, 3))
    assert [cycle.stability for cycle in found] == [stability for _, stability in wanted]
    for cycle, (radius, _) in zip(found, wanted, strict=True):
        assert cycle.period == pytest.approx(TURN, rel=1e-5)
        np.testing.assert_allclose(np.hypot(*cycle.points.T), radius, rtol=3e-3)


@pytest.mark.exhaustive
@examples(60)
@given(st.floats(0.1, 1.5), st.floats(1.03, 1.9), st.floats(0.05, 30), st.floats(3, 9))
def test_a_close_pair_is_found_wherever_the_samples_fall(inner, ratio, strength, reach):
    growth = f"{strength} (r - {inner})({inner * ratio} - r); r = sqrt(s + 1e-300)"
    found = cycles(polar(growth), (-reach, reach))
    assert [cycle.high[0] for cycle in found] == pytest.approx([inner, inner * ratio], rel=1e-3)


def test_floquet_multiplier():
    (cycle,) = cycles(polar("0.1 (1 - s)"), (-2, 2))
    assert cycle.multiplier == pytest.approx(math.exp(-0.2 * TURN), rel=1e-6)


@pytest.mark.parametrize(
    ("mu", "period"), [(1, 6.6632868593), (10, 19.07836957), (100, 162.83707), (1000, 1614.40112)]
)
def test_van_der_pol(mu, period):
    (cycle,) = cycles(f"x' = y; y' = {mu} (1 - x^2) y - x", (-3, 3), (-2 * mu - 2, 2 * mu + 2))
    assert cycle.period == pytest.approx(period, rel=1e-5)


@pytest.mark.parametrize(
    ("text", "reach"),
    [
        ("x' = y; y' = x - x^3", (-2, 2)),
        ("x' = y; y' = -sin(x)", (-7, 7)),
        ("x' = x(1 - y); y' = y(x - 1)", (0, 9)),
        ("x' = y; y' = x - x^2 - y h; h = y^2/2 - x^2/2 + x^3/3", (-2, 2)),
        ("x' = y; y' = x - x^3 - y h; h = y^2/2 - x^2/2 + x^4/4", (-2, 2)),
        ("x' = x(1 - x)(1/2 - y + (x - 1/2)/10); y' = y(1 - y)(x - 1/2)", (-0.1, 1.1)),
        ("x' = x g - y(1 - x); y' = y g + x(1 - x); g = 1 - x^2 - y^2", (-2, 2)),
    ],
)
def test_closed_orbits_and_loops_are_no_limit_cycles(text, reach):
    assert not cycles(text, reach)


def test_a_cycle_round_three_equilibria_and_two_inside():
    text = "x' = y; y' = x - x^3 - y (h - 0.3)(h + 0.1); h = y^2/2 - x^2/2 + x^4/4"
    assert [c.stability for c in cycles(text, (-2.5, 2.5))] == ["unstable", "unstable", "stable"]


@pytest.mark.parametrize(
    ("text", "ranges"),
    [
        ("x' = x(1 - x/30) - x y/(1 + x); y' = x y/(1 + x) - y/2", [(0, 31), (0, 35)]),
        ("x' = -x + 0.08 y + x^2 y; y' = 0.6 - 0.08 y - x^2 y", [(0, 3), (0, 3)]),
        ("x' = 1 - 6x + x^2 y; y' = 5x - x^2 y", [(0, 12), (0, 12)]),
        ("x' = x - x^3/3 - y + 0.5; y' = 0.08 (x + 0.7 - 0.8y)", [(-3, 3), (-1, 2)]),
        ("x' = y; y' = -x + y (1 - abs(x))", [(-5, 5), (-5, 5)]),
        ("x' = -y - z; y' = x + 0.2y; z' = 0.2 + z(x - 2.5)", [(-9, 9), (-9, 9), (-1, 9)]),
        ("x' = -y - z; y' = x + 0.2y; z' = 0.2 + z(x - 3.5)", [(-9, 9), (-9, 9), (-1, 12)]),
    ],
)
def test_a_cycle_closes_under_scipy(text, ranges):
    from phaseapp.model.functions import evaluate

    (cycle,) = [cycle for cycle in cycles(text, *ranges) if cycle.stability == "stable"]
    model = phaseapp.parse(text)

    def rates(_, state):
        known = dict(zip(model.variables, state, strict=True))
        return [evaluate(rate, known) for rate in model.equations.rates]

    start = cycle.points[0]
    end = solve_ivp(rates, (0, cycle.period), start, "DOP853", rtol=1e-10, atol=1e-60).y[:, -1]
    assert (abs(end - start) < 1e-4 * (cycle.high - cycle.low)).all()


@pytest.mark.exhaustive
@pytest.mark.parametrize("reach", [2.6, 4, 6, 7.8, 11, 30])
def test_a_canard_pair_is_found_in_any_window(reach):
    for current in (0.3243, 0.3255, 0.328):
        text = f"v' = v - v^3/3 - w + {current}; w' = 0.08 (v + 0.7 - 0.8w)"
        assert [c.stability for c in cycles(text, (-reach, reach))] == ["unstable", "stable"]


def test_chaos_holds_only_unstable_cycles():
    lorenz = "x' = 10(y - x); y' = x(28 - z) - y; z' = x y - 8z/3"
    shortest, *others = cycles(lorenz, (-30, 30), (-30, 30), (0, 60))
    assert all(cycle.stability == "unstable" for cycle in others)
    # The published period and Lyapunov exponent of the shortest orbit.
    assert (shortest.stability, shortest.period) == ("unstable", pytest.approx(1.5586522, abs=1e-7))
    assert math.log(shortest.multiplier) / shortest.period == pytest.approx(0.99465, abs=1e-5)


def test_a_delay_oscillates_with_four_delays_at_onset():
    (cycle,) = cycles("x' = x(1 - x(t - 1.6))", (0, 3))
    assert cycle.period == pytest.approx(4 * 1.6, rel=0.01)
    assert not cycles("x' = x(1 - x(t - 1.55))", (0, 3))


def test_periodic_orbits_of_a_map():
    two, four = cycles("x[n+1] = 3.5 x[n](1 - x[n])", (0, 1))
    assert (two.period, two.stability, four.period, four.stability) == (2, "unstable", 4, "stable")
    assert two.multiplier == pytest.approx(4 + 2 * 3.5 - 3.5**2)


SYSTEMS = [
    ("X(1 - X/4) - X Y/(1 + X)", "X Y/(1 + X) - Y/2", (0, 5), (0, 4)),
    ("X(1 - Y)", "Y(X - 1)", (0, 4), (0, 4)),
    ("X(3 - X - 2Y)", "Y(2 - X - Y)", (0, 4), (0, 3)),
    ("Y", "-X - Y^3", (-1, 1), (-1, 1)),
    ("X^2", "-Y", (-1, 1), (-1, 1)),
    ("-X + Y", "-Y", (-1, 1), (-1, 1)),
    ("-X Y", "X Y - Y/2", (0, 1), (0, 1)),
    (
        "X (X^2 + Y^2 - 1)(4 - X^2 - Y^2) - Y",
        "Y (X^2 + Y^2 - 1)(4 - X^2 - Y^2) + X",
        (-3, 3),
        (-3, 3),
    ),
]
powers = st.floats(-6, 6).map(lambda power: 10**power)
units = st.tuples(powers, st.sampled_from([1, -1]), st.sampled_from([0, 0, 0.37, -20]))


def summary(system, pace, across, up):
    *rates, first, second = system
    lines, window = [], {}
    for name, rate, ends, (size, sign, shift) in zip(
        "xy", rates, (first, second), (across, up), strict=True
    ):
        lines += [f"{name}' = ({pace * size * sign!r}) ({rate})"]
        lines += [f"{name.upper()} = {name}/({size * sign!r}) - ({shift})"]
        window[name] = sorted((end + shift) * size * sign for end in ends)
    found = phaseapp.analyze(phaseapp.parse("\n".join(lines)), window=window)
    return (
        sorted(e.label for e in found.equilibria),
        len(found.equilibrium_curves),
        [(c.stability, round(c.period * pace, 3)) for c in found.cycles],
    )


@pytest.mark.exhaustive
@pytest.mark.parametrize("system", SYSTEMS)
@examples(25)
@given(pace=powers, across=units, up=units)
def test_units_shifts_and_mirrors_change_nothing(system, pace, across, up):
    assert summary(system, pace, across, up) == summary(system, 1, (1, 1, 0), (1, 1, 0))


@pytest.mark.parametrize("reach", [2, 3, 4, 5.5])
def test_a_semi_stable_cycle_beside_another(reach):
    found = cycles(polar("(0.64 - s)^2 (1 - s)(2.56 - s)"), (-reach, reach))
    assert [c.stability for c in found] == ["semi-stable", "stable", "unstable"]


@pytest.mark.parametrize("radius", ["sqrt(s)", "s", "(abs(u) + abs(y))"])
def test_a_cycle_round_a_singular_point(radius):
    text = f"x' = u (1 - s) - y/{radius}; y' = y (1 - s) + u/{radius}; s = u^2 + y^2; u = x - 0.3"
    (cycle,) = cycles(text, (-2, 2))
    assert (cycle.stability, cycle.high[0]) == ("stable", pytest.approx(1.3, rel=1e-3))


def test_extinction_and_dry_friction_are_no_cycles():
    assert not cycles("x' = x(1 - x) - 1.8 x y/(x + y); y' = 0.8 x y/(x + y) - 0.4 y", (0, 1.1))
    assert not cycles("x' = y; y' = -x - 0.3 sign(y)", (-2, 2))


def test_the_multiplier_counts_jumps_in_the_rates():
    # A clock: each half swing is a damped one about ±1, and shrinks a gap by the same factor.
    (cycle,) = cycles("x' = y; y' = -x - 0.4 y + sign(y)", (-5, 5))
    assert cycle.multiplier == pytest.approx(math.exp(-0.2 * TURN / math.sqrt(0.96)), rel=1e-2)


def test_a_crash_to_almost_nothing_is_no_stable_orbit():
    found = cycles("N[n+1] = N[n] exp(6 (1 - N[n]))", (0, 20))
    assert {cycle.stability for cycle in found} == {"unstable"}


@pytest.mark.parametrize(("outer", "reach"), [(2, 3.5), (1.2, 3.5), (1.2, 10)])
def test_two_semi_stable_cycles(outer, reach):
    model = phaseapp.parse(
        f"R = x^2 + y^2; f = (R - 1)^2 (R - {outer}^2)^2; x' = -y + x f; y' = x + y f"
    )
    found = phaseapp.analyze(model, window=dict.fromkeys("xy", (-reach, reach)))
    assert [cycle.high[0] for cycle in found.cycles] == pytest.approx([1, outer], abs=2e-3)
    assert {cycle.stability for cycle in found.cycles} == {"semi-stable"}
    assert "may be more" in found.warnings[0]
