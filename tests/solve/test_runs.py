import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.integrate import solve_ivp

import phaseapp
from phaseapp.model.functions import ARITY, OPERATIONS
from phaseapp.solve.batch import easy_runs
from phaseapp.solve.chance import chance_runs
from phaseapp.solve.derived import along
from phaseapp.solve.fixed_step import fixed_step_run
from phaseapp.solve.interventions import Intervention
from phaseapp.solve.runs import Axis, Projector
from phaseapp.solve.solving import solve
from phaseapp.solve.system import System


def system(text):
    model = phaseapp.parse(text)
    return System(model, model.parameters, np.ones(len(model.variables)))


@given(st.floats(0.1, 5), st.floats(1e-9, 3), st.floats(0.1, 20))
def test_the_logistic_curve_between_the_steps_too(rate, start, until):
    times = np.linspace(0, until, 37)
    exact = 1 / (1 + (1 / start - 1) * np.exp(-rate * times))
    np.testing.assert_allclose(
        solve(system(f"x' = {rate} x(1 - x)"), [start], until).at(times)[:, 0], exact, rtol=2e-6
    )


@pytest.mark.parametrize(
    ("text", "start", "until", "end"),
    [
        ("x' = y; y' = -x", [0, 1], -2, [-math.sin(2), math.cos(2)]),
        ("x' = 1 - x", [0.5], -2, [1 - math.e**2 / 2]),
        ("x' = cos(t) - x", [0.5], 30, [(math.sin(30) + math.cos(30)) / 2]),
        ("x' = heav(t - 50) heav(50.001 - t)", [0], 100, [0.001]),
        ("x' = if(x < 1, 1, 3)", [0], 2, [4]),
        ("x' = -x(t - 1)", [1], 3, [-1 / 6]),
        ("x' = -1e6 (x - cos(t)) - sin(t)", [1], 10, [math.cos(10)]),
        ("x' = cos(y); y' = 1", [0, 0], 4, [math.sin(4), 4]),
        ("x' = -40 x", [1], 10, [math.exp(-400)]),
        ("x[n+1] = x[n] + y[n]; y[n+1] = x[n]", [1, 0], 10, [89, 55]),
    ],
)
def test_closed_forms(text, start, until, end):
    run = solve(system(text), start, until)
    assert run.complete
    np.testing.assert_allclose(run.y[-1], end, rtol=1e-6)


def test_a_stiff_run_switches_method_and_agrees_with_scipy():
    def rates(_, u):
        return [
            -0.04 * u[0] + 1e4 * u[1] * u[2],
            0.04 * u[0] - 1e4 * u[1] * u[2] - 3e7 * u[1] ** 2,
            3e7 * u[1] ** 2,
        ]

    run = solve(
        system("a' = -0.04a + 1e4 b c; b' = 0.04a - 1e4 b c - 3e7 b^2; c' = 3e7 b^2"),
        [1, 0, 0],
        1e5,
    )
    exact = solve_ivp(rates, (0, 1e5), [1, 0, 0], "Radau", rtol=1e-10, atol=1e-16).y[:, -1]
    np.testing.assert_allclose(run.y[-1], exact, rtol=1e-5)
    assert len(run.t) < 5000


@pytest.mark.parametrize(
    ("text", "reason"),
    [
        ("x' = x^2", "blew up at t = 1"),
        ("x' = -1; y' = sqrt(x)", "left the domain of the equations at t = 1"),
        ("x' = -1/x", "stopped at t = 0.5"),
        ("x' = 0.5 - sign(x)", "stopped at t = 2"),
        ("x' = log(-x)", "left the domain of the equations at t = 0"),
    ],
)
def test_trouble_ends_a_run_with_a_reason(text, reason):
    flow = system(text)
    assert solve(flow, np.ones(flow.n), 10).reason.startswith(reason)


def test_fifty_laps_keep_what_is_conserved_and_a_rare_species_stays():
    x, y = solve(system("x' = x(1 - y); y' = y(x - 1)"), [60, 1], 3000).y.T
    assert 0 < x.min() < 1e-20
    np.testing.assert_allclose(x - np.log(x) + y - np.log(y), 61 - math.log(60), rtol=1e-5)


@pytest.mark.parametrize("name", sorted(ARITY))
def test_the_tape_agrees_with_python(name):
    args = [1.7 if name == "acosh" else 0.7, 2.3, 4.0][: ARITY[name]]
    flow = system(f"x' = {name}({', '.join('xyz'[: len(args)])}); y' = 0; z' = 0")
    assert flow.rates([[*args, 0, 0][:3]])[0, 0] == pytest.approx(
        float(OPERATIONS[name](*args)), rel=1e-9
    )


@pytest.mark.parametrize(
    "text", ["x' = x(1 - x/4) - x y/(1 + x); y' = x y/(1 + x) - y/2", "x' = y; y' = -sin(x) - y/9"]
)
def test_lanes_agree_with_the_stepper(text):
    flow, starts, times = (
        system(text),
        np.random.default_rng(0).uniform(0.2, 2, (150, 2)),
        np.linspace(0, 30, 41),
    )
    for run, start in zip(easy_runs(flow, starts, 30.0, 1e-9, True, 9999), starts, strict=True):
        np.testing.assert_allclose(
            run.at(times), solve(flow, start, 30, rtol=1e-11).at(times), atol=1e-5
        )


def test_a_hard_run_among_easy_ones_is_redone():
    runs = phaseapp.simulate(phaseapp.parse("x' = x^2"), [[-1], [1], [0], [0.1]], 2)
    assert [run.complete for run in runs] == [True, False, True, True]
    assert [runs[k].y[-1, 0] for k in (0, 2, 3)] == pytest.approx([-1 / 3, 0, 0.125])


@pytest.mark.parametrize("zoom", [1, 1e3, 1e6])
def test_a_drawn_line_is_true_at_any_zoom(zoom):
    run = solve(system("x' = y; y' = -x"), [0, 1], 3, rtol=1e-13)
    axes = Axis(0, 1 - 1 / zoom, 1), Axis(1, -(zoom**-0.5), zoom**-0.5)
    line = run.line(Projector(*axes, (0, 800), (0, 800)))
    middles = (line[1:, :2] + line[:-1, :2]) / 2
    x, y = middles[((middles > 0) & (middles < 800)).all(axis=1)].T
    exact = 800 * (1 + zoom * (np.sqrt(1 - (y / 400 - 1) ** 2 / zoom) - 1))
    assert np.median(abs(x - exact)) < 0.4


def test_interventions_fork_a_run_and_its_derived_quantities():
    flow = system("x' = r x; r = 1")
    run = solve(
        flow, [1], 3, [Intervention(2, "set", "r", -1), Intervention(1, "remove", "x", 0.75)]
    )
    assert run.y[-1, 0] == pytest.approx(math.e / 4)
    assert along(flow, run, [flow.model.equations.formula("r")], np.array([1.5, 2.5])).tolist() == [
        [1],
        [-1],
    ]


@pytest.mark.parametrize(("method", "order"), [("euler", 1), ("rk4", 4)])
def test_fixed_steps_have_their_order(method, order):
    flow = system("x' = t - x")
    coarse, fine = (
        fixed_step_run(flow, [0], 1, method, h).y[-1, 0] - 1 / math.e for h in (0.05, 0.025)
    )
    assert math.log2(coarse / fine) == pytest.approx(order, abs=0.1)


def test_an_outbreak_fizzles_with_the_known_chance():
    model = phaseapp.load("sir")
    flow, times = System(model, model.parameters, np.ones(2)), np.array([0.0, 400])
    ends = chance_runs(flow, [998, 2], times, 3000, 7, 1.0, 10**8)[:, -1]
    assert (ends[:, 0] > 900).mean() == pytest.approx(1 / 9, abs=0.02)
    np.testing.assert_array_equal(
        chance_runs(flow, [998, 2], times, 3000, 7, 1.0, 10**8)[:, -1], ends
    )
    with pytest.raises(phaseapp.ModelError, match="fewer runs"):
        chance_runs(flow, [998, 2], times, 10, 7, 1e9, 10**5)


@pytest.mark.parametrize("share", ["y/(x + y)", "x y/(x^2 + y^2) + y^2/(x^2 + y^2)"])
def test_two_very_rare_populations_keep_their_ratio(share):
    # While x is the commoner both fall; at equal sizes both would grow.
    text = f"x' = x (4 s - 1); y' = y (4 s - 1); s = {share}"
    logs = solve(system(text), [1, 0.01], 5000).log_sizes()
    assert (np.diff(logs, axis=0) < 0).all()
    assert logs[-1, 0] < -1000


def test_one_very_rare_population_comes_back_on_time():
    run = solve(system("x' = x (c - 50); y' = -y x/(x + y); c' = 1"), [1, 1, 0], 100)
    assert run.y[-1, 0] == pytest.approx(1, rel=1e-4)


def test_rare_stages_that_feed_each_other_come_back():
    text = "E' = (c - 2) E + I; I' = E + (c - 2) I; c' = 0.001"
    assert solve(system(text), [1e-30, 1e-30, 0], 2000).y[-1, 0] == pytest.approx(1e-30, 1e-3, 0)
    assert solve(system(text), [1, 1, -0.5], 2600).y[-1, 0] > 1e-200


def test_a_run_ends_although_its_jacobian_overflows_both_ways():
    model = phaseapp.parse("S' = 1 - 1e300 S I; I' = 1e300 S I - I")
    (run,) = phaseapp.simulate(model, [[0.05, 0.001]], 1)
    assert not run.complete
