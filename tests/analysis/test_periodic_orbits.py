"""Periodic orbits by shooting: closed forms, SciPy, and published values."""

import math

import numpy as np
import pytest
from examples import examples
from hypothesis import given
from hypothesis import strategies as st
from scipy.integrate import solve_ivp

import phaseapp
from phaseapp.analysis.analyzer import Analyzer
from phaseapp.analysis.cycles.search import OrbitSearch
from phaseapp.analysis.window import Window
from phaseapp.model.functions import evaluate
from phaseapp.scene.frames.building import first_scene
from phaseapp.scene.frames.findings import whole_frame
from phaseapp.solve.system import System

TURN = 2 * math.pi
CIRCLES = "x' = x g - y; y' = y g + x; s = x^2 + y^2; "
LORENZ = "x' = 10 (y - x); y' = x (a - z) - y; z' = x y - 8 z/3; a = 24"
ROSSLER = "x' = -y - z; y' = x + 0.2 y; z' = 0.2 + z (x - a); a = 2.4"
HODGKIN_HUXLEY = """V' = a - 120 m^3 h (V - 50) - 36 n^4 (V + 77) - 0.3 (V + 54.4)
m' = 0.1 (1 - m) (V + 40)/(1 - exp(-(V + 40)/10)) - 4 m exp(-(V + 65)/18)
h' = 0.07 (1 - h) exp(-(V + 65)/20) - h/(1 + exp(-(V + 35)/10))
n' = 0.01 (1 - n) (V + 55)/(1 - exp(-(V + 55)/10)) - 0.125 n exp(-(V + 65)/80)
V(0) = -65, m(0) = 0.05, h(0) = 0.6, n(0) = 0.32; a = 8"""
DUFFING = "x' = y; y' = x - x^3 - 0.3 y + a cos(1.2 t); a = 0.2; x(0) = 1, y(0) = 0"
HARVEST = "x' = 3 x (1 - x) - a (1 + sin(2 pi t)); a = 0.5; x(0) = 1"
MEASLES = """S' = 0.02 - b S I - 0.02 S; I' = b S I - 73.02 I; b = 1250 (1 + a cos(2 pi t))
a = 0.02; S(0) = 0.05842, I(0) = 0.0002579"""
OREGONATOR = """0.04 x' = q y - x y + x (1 - x); 0.0004 y' = -q y - x y + a z; z' = x - z
q = 0.0008, a = 0.8; x(0) = 0.5, y(0) = 0.5, z(0) = 0.1"""
RABIES = """S' = 0.5 S (1 - N/a) - 80 S I; E' = 80 S I - (13.5 + 0.5 N/a) E
I' = 13 E - (73.5 + 0.5 N/a) I; N = S + E + I; a = 15; S(0) = 2, E(0) = 0.01, I(0) = 0.002"""
TORQUE = "phi' = v; v' = a - sin(phi) - 0.3 v; a = 0.6; phi(0) = 0, v(0) = 3"


def analyzed(text, reach=None, **values):
    model = phaseapp.parse(text)
    return phaseapp.analyze(model, values, reach and dict.fromkeys(model.variables, reach))


def swept(text, low, high):
    return phaseapp.sweep(phaseapp.parse(text), "a", low, high)


def marked(diagram, kind):
    return [mark.value for mark in diagram.bifurcations if mark.type == kind]


def cycle_branches(diagram):
    return [branch for branch in diagram.branches if branch.kind == "cycle"]


def carried(text, start, period, **values):
    """The state a period later, by SciPy."""
    model = phaseapp.parse(text)

    def rates(t, state):
        known = {**model.values(values), **dict(zip(model.variables, state, strict=True)), "t": t}
        return [evaluate(rate, known) for rate in model.equations.rates]

    return solve_ivp(rates, (0, period), start, "LSODA", rtol=1e-11, atol=1e-80).y[:, -1]


def test_the_multipliers_of_a_circle():
    (cycle,) = analyzed(CIRCLES + "g = 0.1 (1 - s); z' = -0.3 z + x", (-2, 2)).cycles
    assert cycle.period == pytest.approx(TURN, rel=1e-7)
    assert cycle.multipliers == pytest.approx(np.exp(-TURN * np.array([0.2, 0.3])), rel=1e-6)


@examples(16)
@given(st.floats(-5, 5), st.floats(-5, 5), st.floats(0.05, 20))
@pytest.mark.exhaustive
def test_units_change_no_cycle(pace, size, pull):
    pace, size = 10**pace, 10**size
    text = f"x' = p (x g - y); y' = p (y g + x); z' = p (x - z); p = {pace}"
    model = phaseapp.parse(f"{text}; g = {pull} (1 - (x^2 + y^2)/{size}^2)")
    window = Window.of([(-2 * size, 2 * size)] * 3)
    search = OrbitSearch(System(model, model.parameters, window.size), window, 10 / pace)
    search.follow_runs((), 1, np.array([0.3, 0.2, 0.1]) * size)
    (orbit,) = search.orbits
    assert (orbit.period * pace, orbit.cycle.high[0] / size) == pytest.approx((TURN, 1), rel=1e-4)
    assert orbit.exponents[0] == pytest.approx(-TURN * min(1, 2 * pull), rel=1e-4)


@pytest.mark.exhaustive
def test_a_closed_orbit_of_a_family_is_not_called_stable():
    found = analyzed("x' = x (1 - y); y' = y (x - 1); z' = x - z; x(0) = 2", (0, 6))
    assert [cycle.stability for cycle in found.cycles] == [
        "undecided"
    ]  # the one that z is drawn to


@pytest.mark.exhaustive
def test_a_jump_in_the_rates_counts_in_the_multiplier():
    (cycle,) = analyzed("x' = y; y' = -x - 0.4 y + sign(y); z' = x - 2 z", (-5, 5)).cycles
    assert cycle.multiplier == pytest.approx(math.exp(-0.2 * TURN / math.sqrt(0.96)), rel=1e-3)


@pytest.mark.exhaustive
def test_van_der_pol_at_a_thousand_with_a_third_variable():
    found = analyzed("x' = y; y' = 1000 (1 - x^2) y - x; z' = x - z; x(0) = 2, y(0) = 0")
    assert [cycle.period for cycle in found.cycles] == pytest.approx([1614.40112], rel=1e-6)


@pytest.mark.exhaustive
def test_an_epidemic_with_troughs_below_1e_minus_30_closes_under_scipy():
    found = analyzed(RABIES)
    (cycle,) = [cycle for cycle in found.cycles if cycle.stability == "stable"]
    assert found.runs[0].fate == "cycle"
    assert 0 < cycle.low[2] < 1e-30
    start = cycle.points[cycle.points[:, 2].argmin()]
    assert carried(RABIES, start, cycle.period) == pytest.approx(start, rel=1e-4, abs=0)


def test_a_cycle_at_a_conserved_total_is_listed():
    text = """S' = -b S I + 0.5 R; I' = b S I - 10 I; R' = 10 I - 0.5 R
    b = 30 (1 + 0.3 cos(2 pi t)); S(0) = 0.9, I(0) = 0.1, R(0) = 0"""
    found = analyzed(text)
    (cycle,) = found.cycles
    assert (found.runs[0].fate, cycle.period, cycle.stability) == ("cycle", 1, "stable")
    assert cycle.at([0.3, 0.7]).sum(axis=1) == pytest.approx(1)
    assert carried(text, cycle.points[0], 1) == pytest.approx(cycle.points[0], rel=1e-5)


@pytest.mark.exhaustive
def test_a_run_without_a_species_keeps_to_a_cycle_that_the_species_can_invade():
    found = phaseapp.analyze(
        phaseapp.load("food-chain"), {"b1": 2.2}, {"z": (0, 14), "y": (0, 1)}, starts=[{"z": 0}]
    )
    (cycle,) = [cycle for cycle in found.cycles if not cycle.high[2]]
    assert (cycle.stability, found.runs[0].fate) == ("unstable", "cycle")
    assert found.runs[0].text.endswith("though runs beside it do not")


def test_the_cycle_of_a_fate_is_listed_even_if_the_search_misses_it():
    # Its basin is a thin shell, and all else goes to the origin.
    text = CIRCLES + "g = 0.0001 - (s - 1)^2; z' = -z; x(0) = 0.1, y(0) = 0.1, z(0) = 0.1"
    model = phaseapp.parse(text.replace("g = ", "g = 50 h; h = "))
    window = dict.fromkeys("xyz", (-1.05, 1.05))
    found = phaseapp.analyze(model, window=window, starts=[{"x": 1.004, "y": 0}])
    assert found.runs[0].fate == "cycle"
    assert found.cycles[0].high[0] == pytest.approx(math.sqrt(1.01), rel=1e-4)


@pytest.mark.exhaustive
def test_a_loop_of_saddles_is_no_cycle():
    text = (
        "x' = x (1 - x - 1.8 y - z/2); y' = y (1 - y - 1.8 z - x/2); z' = z (1 - z - 1.8 x - y/2)"
    )
    found = analyzed(text + "; x(0) = 0.2, y(0) = 0.3, z(0) = 0.4")
    assert (found.runs[0].fate, found.cycles) == ("heteroclinic", [])


@pytest.mark.exhaustive
def test_the_unstable_cycles_round_the_stable_foci_of_lorenz():
    model, window = phaseapp.parse(LORENZ), Window.of([(-30, 30), (-30, 30), (0, 60)])
    cycles = Analyzer(System(model, model.parameters, window.size), window, 20).cycles
    left, right = sorted(cycles[:2], key=lambda cycle: cycle.high[0])
    assert (left.stability, right.stability) == ("unstable", "unstable")
    assert left.low[0] == pytest.approx(-right.high[0], rel=1e-4)
    assert right.low[0] < math.sqrt(8 / 3 * 23) < right.high[0]
    assert carried(LORENZ, right.points[0], right.period) == pytest.approx(
        right.points[0], rel=1e-5
    )


def test_a_rotation_is_a_cycle():
    found = analyzed("theta' = 1.25 - sin(theta)")
    (cycle,) = found.cycles
    assert (found.runs[0].fate, cycle.period) == ("cycle", pytest.approx(TURN / 0.75))
    assert cycle.at([cycle.period]) - cycle.at([0.0]) == pytest.approx(TURN)
    locked = analyzed("a' = 1 + 0.3 sin(b - a); b' = 1.2 + 0.3 sin(a - b)")
    assert (locked.runs[0].fate, locked.cycles[0].period) == ("cycle", pytest.approx(TURN / 1.1))
    (cycle,) = analyzed(TORQUE).cycles
    assert cycle.multiplier == pytest.approx(math.exp(-0.3 * cycle.period), rel=1e-6)


@pytest.mark.parametrize(
    ("forcing", "period", "high"),
    [
        ("cos(2 t)", math.pi, 1 / math.sqrt(5)),
        ("heav(0.3 - mod(t, 2))", 2, (1 - math.exp(-0.3)) / (1 - math.exp(-2))),
    ],
)
def test_the_answer_of_a_linear_equation_to_its_forcing(forcing, period, high):
    found = analyzed(f"x' = {forcing} - x; x(0) = 0")
    (cycle,) = found.cycles
    assert found.runs[0].fate == "cycle"
    assert (cycle.period, cycle.multiplier) == pytest.approx((period, math.exp(-period)), rel=1e-7)
    assert cycle.high[0] == pytest.approx(high, rel=1e-4)


@pytest.mark.parametrize(
    ("text", "fate", "stabilities"),
    [
        ("x' = cos(t); x(0) = 0", "closed-orbit", []),
        ("x' = y; y' = cos(t) - 2 x; x(0) = 1, y(0) = 0", "closed-orbit", ["neutral"]),
        ("x' = y; y' = cos(t) - 2 x - 0.001 y; x(0) = 0, y(0) = 0", "cycle", ["stable"]),
        ("S' = 1 - b S I - S; I' = b S I - 10 I; b = 5 + cos(t); I(0) = 0.1", "equilibrium", []),
        ("x' = x^2 + 2 + cos(t); x(0) = 0", "unbounded", []),
        ("x' = cos(t) + cos(sqrt(2) t) - x; x(0) = 0", "undecided", []),
    ],
)
@pytest.mark.exhaustive
def test_the_fates_of_forced_runs(text, fate, stabilities):
    found = analyzed(text)
    assert (found.runs[0].fate, [cycle.stability for cycle in found.cycles]) == (fate, stabilities)


@pytest.mark.parametrize(("force", "forcings"), [(0.2, 1), (0.28, 2), (0.29, 4), (0.37, 5)])
@pytest.mark.quick_only_for(0.28)
def test_the_subharmonics_of_the_duffing_oscillator(force, forcings):
    found = analyzed(DUFFING, (-2, 2), a=force)
    stable = [cycle for cycle in found.cycles if cycle.stability == "stable"]
    assert {round(cycle.period * 1.2 / TURN, 6) for cycle in stable} == {forcings}
    assert found.runs[0].fate == "cycle"
    for cycle in found.cycles:  # by Liouville's formula
        product = np.prod(cycle.multipliers).real
        assert product == pytest.approx(math.exp(-0.3 * cycle.period), rel=1e-4)


@pytest.mark.parametrize("rate", [3, 300])
@pytest.mark.exhaustive
def test_an_absent_species_that_would_grow_fast_makes_a_solution_unstable(rate):
    found = analyzed(f"x' = 2 + cos(2 pi t) - x; y' = y ({rate} - y); y(0) = 0", (0, 400))
    (cycle,) = [cycle for cycle in found.cycles if not cycle.high[1]]
    assert math.log(cycle.multiplier) == pytest.approx(rate, rel=1e-4)


def test_a_frame_lists_the_cycles_and_a_draft_follows_them():
    model = phaseapp.parse(HARVEST)
    before = whole_frame(first_scene(model)).findings.cycles
    window = Window.of([(0, 1.2)])
    analyzer = Analyzer(System(model, {"a": 0.6}, window.size), window, 10)
    near = analyzer.cycles_near(before)
    assert [cycle.stability for cycle in near] == ["stable", "unstable"]
    assert [c.multiplier for c in near] == pytest.approx([c.multiplier for c in analyzer.cycles])


def test_a_fold_of_cycles_in_space_and_the_true_amplitudes():
    diagram = swept(CIRCLES + "g = a + s - s^2; z' = x - z; a = 0", -1, 1)
    assert marked(diagram, "cycle-fold") == pytest.approx([-0.25], abs=1e-5)
    assert [branch.stability for branch in cycle_branches(diagram)] == ["unstable", "stable"]
    for branch in cycle_branches(diagram):
        squares = branch.high[:, 0] ** 2
        assert branch.values == pytest.approx(squares**2 - squares, abs=1e-3)


@pytest.mark.parametrize(
    ("text", "kinds"),
    [
        (CIRCLES + "g = a (1 - a) - s; z' = x - z", {"hopf": [0, 1]}),
        (CIRCLES + "g = 0.04 - (s - 1)^2 - (a - 0.5)^2; z' = x - z", {"cycle-fold": [0.3, 0.7]}),
        (CIRCLES + "g = 1 - s; z' = z (a - s - z^2)", {"pitchfork": [0], "transcritical": [1]}),
        (
            CIRCLES
            + "g = 1 - s; u' = u h - 0.3 v; v' = v h + 0.3 u; h = a - 3 + 2.5 s - u^2 - v^2",
            {"neimark-sacker": [0.5]},
        ),
        (
            "x' = x g - y (a - y); y' = y g + x (a - y); g = 1 - x^2 - y^2; z' = x - z",
            {"infinite-period": [1]},
        ),
    ],
)
@pytest.mark.exhaustive
def test_normal_forms_in_space(text, kinds):
    diagram = swept(text + "; a = 0", -0.4, 1.5)
    for kind, values in kinds.items():
        assert marked(diagram, kind) == pytest.approx(values, abs=1e-4)
    assert cycle_branches(diagram)
    assert not diagram.warnings


def test_the_two_solutions_of_a_seasonal_harvest_meet():
    diagram = swept(HARVEST, 0.1, 1.2)
    (mark,) = diagram.bifurcations
    assert (mark.type, mark.value) == ("cycle-fold", pytest.approx(0.72979097, abs=1e-6))
    for branch in diagram.branches:
        value, (start,) = branch.values[3], branch.points[3]
        assert carried(HARVEST, start, 1, a=value) == pytest.approx(start, abs=1e-3)


@pytest.mark.exhaustive
def test_measles_goes_from_yearly_to_two_yearly():
    diagram = swept(MEASLES, 0.005, 0.12)
    assert marked(diagram, "period-doubling")[0] == pytest.approx(0.07451779, abs=1e-6)
    stable = [b for b in diagram.branches if b.stability == "stable"]
    assert [b.points.shape[1] for b in stable][:2] == [1, 2]


@pytest.mark.exhaustive
def test_a_resonance_curve_bends_over_as_the_frequency_varies():
    diagram = swept("x' = y; y' = cos(a t) - x - 0.04 x^3 - 0.1 y; a = 1", 0.8, 2)
    # By harmonic balance, which neglects the third harmonic.
    assert marked(diagram, "cycle-fold") == pytest.approx([1.25, 1.52], rel=0.01)
    assert [branch.stability for branch in diagram.branches] == ["stable", "unstable", "stable"]
    assert all(b.periods == pytest.approx(TURN / b.values) for b in diagram.branches)


@pytest.mark.exhaustive
def test_a_disease_invades_a_seasonal_population_where_its_mean_growth_is_0():
    diagram = swept(
        "S' = 1 - b S I - S; I' = b S I - 10 I; b = a (1 + cos(2 pi t)/3); a = 5", 5, 20
    )
    assert marked(diagram, "transcritical") == pytest.approx([10], abs=1e-3)
    kinds = {(branch.kind, branch.stability) for branch in diagram.branches}
    assert kinds == {("equilibrium", "stable"), ("equilibrium", "unstable"), ("cycle", "stable")}


@pytest.mark.parametrize(
    ("text", "ends", "kind", "published", "digits"),
    [
        (ROSSLER, (2, 4.15), "period-doubling", [2.83, 3.84, 4.12], 0.01),
        (LORENZ, (215.6, 240), "period-doubling", [215.97, 218.21, 229.41], 0.01),
        (HODGKIN_HUXLEY, (0, 20), "cycle-fold", [6.26, 7.85, 7.92], 0.01),
        (TORQUE, (0.1, 1.5), "homoclinic", [4 * 0.3 / math.pi], 0.015),  # for weak friction
    ],
    ids=["Rössler", "Lorenz", "Hodgkin-Huxley", "pendulum"],
)
@pytest.mark.exhaustive
def test_published_bifurcations(text, ends, kind, published, digits):
    values = np.unique(np.round(marked(swept(text, *ends), kind), 2))  # mirror images have the same
    assert values == pytest.approx(published, abs=1.01 * digits)


@pytest.mark.exhaustive
def test_a_subharmonic_is_born_from_a_state_of_rest_that_is_shaken():
    text = "x' = y; y' = -(a + 0.4 cos(t)) x - 0.05 y - x^3; a = 0.25; x(0) = 0.1, y(0) = 0"
    diagram = swept(text, 0.3, 0.6)
    (edge,) = marked(diagram, "period-doubling")
    (branch,) = cycle_branches(diagram)
    assert sorted(branch.values[[0, -1]]) == pytest.approx([0.3, edge])
    assert branch.periods == pytest.approx(2 * TURN)
    assert not diagram.warnings


@pytest.mark.exhaustive
def test_a_canard_explosion_joins_the_small_cycles_to_the_large():
    diagram = swept(OREGONATOR, 1.5, 3)
    assert [mark.type for mark in diagram.bifurcations] == ["hopf", "cycle-fold"]
    assert {b.stability for b in cycle_branches(diagram)} == {"stable", "unstable", "undecided"}
    assert not diagram.warnings


def test_the_cycles_of_a_map_are_branches():
    diagram = swept("x[n+1] = a x[n] (1 - x[n]); a = 3; x(0) = 0.4", 2.8, 3.56)
    twos = {b.stability: b for b in cycle_branches(diagram) if b.periods[0] == 2}
    assert sorted(twos["stable"].values[[0, -1]]) == pytest.approx([3, 1 + 6**0.5], abs=1e-3)
    assert twos["unstable"].values.max() == pytest.approx(3.56)
    for branch in twos.values():  # the two points add up to (a + 1)/a
        assert branch.points.sum(axis=(1, 2)) == pytest.approx(1 + 1 / branch.values, abs=1e-3)
    periods = sorted(b.periods[0] for b in cycle_branches(diagram) if b.stability == "stable")
    assert periods == [2, 4, 8]


def test_a_run_that_swings_ever_wider_leads_to_no_cycle():
    """Mathieu's equation is linear, and inside a tongue its only periodic solution is 0."""
    model = phaseapp.parse("x' = y; y' = -(1 + 0.4 cos(2 t)) x - 0.05 y; x(0) = 0.1; y(0) = 0")
    assert list(phaseapp.analyze(model).cycles) == []


def test_a_pendulum_that_is_shaken_upright_is_at_rest_and_on_no_cycle():
    text = "x' = y; y' = -0.1 y - (1 + 200 cos(40 t)) sin(x); x(0) = 3; y(0) = 0"
    found = analyzed(text)
    assert all(np.ptp(cycle.points, axis=0).max() > 0.1 for cycle in found.cycles)
    assert found.runs[0].fate == "equilibrium"
    assert np.abs(found.runs[0].state) == pytest.approx([math.pi, 0], abs=1e-5)


def test_a_maps_cycle_is_stable_from_its_birth():
    text = "x[n+1] = 1 - a x[n]^2 + y[n]; y[n+1] = 0.3 x[n]; a = 0.5; x(0) = 0; y(0) = 0"
    branches = phaseapp.sweep(phaseapp.parse(text), "a", 0.1, 1.04).branches
    births = [b.values.min() for b in branches if (b.kind, b.stability) == ("cycle", "unstable")]
    assert sorted(births) == pytest.approx([0.9125, 1.02586], abs=1e-3)


def test_lorenzs_variables_are_no_populations_at_a_large_r():
    assert [a for a in analyzed(LORENZ, a=100.5).assumptions if a.kind == "domain"] == []


@pytest.mark.exhaustive
def test_cycles_that_are_born_at_a_fold_of_equilibria_have_no_fold_there():
    marks = phaseapp.sweep(phaseapp.parse(ROSSLER), "a", 0.2, 2).bifurcations
    assert [(mark.type, round(mark.value, 6)) for mark in marks] == [("fold", 0.4)]


@pytest.mark.exhaustive
def test_no_cycle_holds_more_than_the_total():
    text = """N' = -N P/(0.5 + N) + 0.1 P + 0.2 Z + 0.3 g; P' = N P/(0.5 + N) - 0.1 P - g
    Z' = 0.7 g - 0.2 Z; g = m Z P/(1 + P); m = 1; N(0) = 2, P(0) = 1, Z(0) = 1"""
    branches = phaseapp.sweep(phaseapp.parse(text), "m", 0.3, 3).branches
    (cycles,) = (branch for branch in branches if branch.kind == "cycle")
    assert np.nanmax(cycles.high) < 4
