"""Typed textbook models: nothing is said that is false, and no part is given as the whole."""

import math

import numpy as np
import pytest

import phaseapp
from phaseapp.analysis.framing import guess
from phaseapp.scene.frames.building import first_scene
from phaseapp.scene.frames.findings import whole_frame
from phaseapp.scene.text.summary import summarize
from phaseapp.solve.arrays import quietly

SEIR = (
    "S' = m N - b S I/N - m S; E' = b S I/N - (s + m) E; I' = s E - (g + m) I; R' = g I - m R;"
    "b = 1.4; s = 0.125; g = 0.2; N = 1e6; m = "
)
REPLICATOR = (
    "x' = x (a y - z - f); y' = y (a z - x - f); z' = z (a x - y - f); a = 0.5;"
    "f = (a - 1)(x y + y z + z x); x(0) = 0.5; y(0) = 0.3; z(0) = 0.2"
)


@quietly
def said(text, **moved):
    scene = first_scene(phaseapp.parse(text))
    for name, value in moved.items():
        scene = scene.with_value(name, value)
    return summarize(whole_frame(scene))


def first(text):
    model = phaseapp.parse(text)
    return model, guess(model, model.parameters)


@pytest.mark.exhaustive
def test_a_run_sticks_on_a_jump():
    assert said("x' = 0.5 - heav(x - 1)").fate == "sticks at 1, where the rate jumps"
    (run,) = phaseapp.simulate(phaseapp.parse("x' = 0.5 - heav(x - 1)"), [[0.7]], 20)
    assert "jump" in run.reason


@pytest.mark.parametrize(
    ("text", "title"),
    [
        ("x[n+1] = 2 x[n] (1 - y[n]); y[n+1] = x[n]", "stable weak focus"),
        ("N' = N (1 - N(t - 1.5707963267948966))", "stable weak focus"),
        ("x' = -y + x z; y' = x + y z; z' = -z + x^2 + y^2", "unstable weak focus"),
        ("x' = -y - x z; y' = x - y z; z' = -z + x^2 + y^2", "stable weak focus"),
    ],
)
def test_cubic_terms_decide_exactly_at_a_hopf_point(text, title):
    assert title in [entry.title for entry in said(text).equilibria]


def test_the_nearest_equilibria_outside_are_not_skipped():
    lines = [entry.lines for entry in said("x' = (1 - sin(x))(1 + x^2)").equilibria if entry.title]
    places = sorted(float(line[0].split("= ")[1].replace("−", "-")) for line in lines)
    assert np.diff(places) == pytest.approx(2 * math.pi, abs=0.02)


def test_an_equilibrium_at_negative_values_is_not_denied():
    (entry,) = said("x' = y - m x + 1; y' = x - 2y + 1; m = 2", m=0).equilibria
    assert "negative" in entry.lines[0]


def test_a_curve_says_that_it_leaves_the_view():
    text = "N' = N (1 - N/50) - N P; P' = N P - m P; m = 5"
    (curve,) = [entry for entry in said(text, m=0).equilibria if entry.symbol == "curve"]
    assert curve.lines[-1] == "goes on outside the view"
    assert [e.lines for e in said(SEIR + "0", N=3e6).equilibria] == [("outside the view",)]
    assert [len(entry.lines) for entry in said(SEIR + "0").equilibria] == [1]


def test_a_list_of_periodic_orbits_says_where_it_ends():
    more, limit = said("x[n+1] = 4 x[n] (1 - x[n])").cycles[-1].lines
    assert more == f"and {1 + 2 + 3 + 6 + 9 + 18 + 30 - 12} more"
    assert "up to period 8" in limit


def test_a_map_of_a_population_has_no_negative_orbits():
    summary = said("x[n+1] = 20 x[n]/(1 + x[n])^4")
    *listed, aside = summary.equilibria
    assert len(listed) == 2
    assert (aside.title, aside.lines) == ("", ("at negative values: unstable at x = −3.115",))
    assert [entry.title for entry in summary.cycles if entry.title] == ["stable, period 2"]


@pytest.mark.parametrize("moved", [{"m": 0}, {"m": 0, "b": 5}])
def test_an_epidemic_ends_with_nobody_infected(moved):
    fate = said(SEIR + "4e-5", **moved).fate
    assert fate.startswith("settles at")
    assert ", 0, 0, " in fate


def test_a_start_adds_up_when_births_match_deaths():
    model, found = first(SEIR + "4e-5")
    assert sum(model.state(found.start, model.parameters)) == pytest.approx(1e6)


@pytest.mark.exhaustive
def test_shares_keep_their_sum_although_it_repels():
    assert "heteroclinic cycle of 3" in said(REPLICATOR).fate
    assert not said(REPLICATOR, a=0).fate.startswith("settles")
    assert [entry.symbol for entry in said(REPLICATOR).equilibria].count("curve") == 3


def test_first_pictures():
    assert first("x' = y; y' = x - x^3 - y/4")[1].ranges["y"][1] > 0.6
    assert first("x' = -x - x^3")[1].ranges["x"][0] < 0
    start = first("u' = 2/(1 + v^2) - u; v' = 2/(1 + u^2) - v")[1].start
    assert start["u"] != start["v"]


def test_a_slider_ends_on_a_round_number():
    assert phaseapp.parse("x' = -a x; a = 0.1").parameter_info["a"].range == (0, 0.3)


@pytest.mark.parametrize(
    ("text", "ends", "labels", "warning"),
    [
        ("V' = V^(2/3) - a V; a = 0.2", (0, 0.5), [], "infinity at a = 0,"),
        ("V' = a V^(2/3) - V/5; a = 1", (0, 3), [], ""),
        ("x' = y; y' = -x - a sign(y); a = 0.3", (0, 1), [], "cycles are not followed"),
        (REPLICATOR, (0, 2), ["Hopf"], "whole curves"),
    ],
)
def test_sweeps(text, ends, labels, warning):
    diagram = phaseapp.sweep(phaseapp.parse(text), "a", *ends)
    assert [mark.label for mark in diagram.bifurcations] == labels
    assert warning in diagram.warnings[0] if warning else not diagram.warnings


def test_the_tent_map_has_a_half_line_of_fixed_points():
    """Beyond a = 2 its orbits fall below 0, so negative states count."""
    diagram = phaseapp.sweep(phaseapp.parse("x[n+1] = a min(x[n], 1 - x[n]); a = 1.5"), "a", 0, 5)
    unbounded, whole = diagram.warnings
    assert not diagram.bifurcations
    assert "infinity at a = 1," in unbounded
    assert "at a = 1, where the equilibria form a whole curve" in whole
