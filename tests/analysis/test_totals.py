"""Models that are written with every compartment."""

import numpy as np
import pytest
from scipy.optimize import brentq

import phaseapp
from phaseapp.scene.frames.building import filled, first_scene
from phaseapp.scene.frames.findings import whole_frame
from phaseapp.scene.state.totals import at_totals, reduction_of
from phaseapp.scene.state.trajectories import Trajectory

SIRS = (
    "S' = -b S I/N + w R; I' = b S I/N - g I; R' = g I - w R; b = 0.6; g = 0.2; w = 0.05; N = 1000"
)
ENDEMIC = [1000 / 3, 400 / 3, 1600 / 3]


def test_the_default_start_adds_up_to_the_named_total():
    found = phaseapp.analyze(phaseapp.parse(SIRS), {"N": 600})
    assert found.totals == [("S + I + R", 600)]
    assert found.runs[0].start.tolist() == [594, 6, 0]


def test_a_start_that_is_given_in_part_is_completed():
    (run,) = phaseapp.analyze(phaseapp.parse(SIRS + "; I(0) = 3")).runs
    assert run.start.tolist() == [997, 3, 0]


def test_equilibria_are_classified_within_the_total():
    found = phaseapp.analyze(phaseapp.parse(SIRS))
    endemic, free = found.equilibria_at_totals
    assert (endemic.label, free.label) == ("stable focus", "saddle")
    np.testing.assert_allclose([endemic.state, free.state], [ENDEMIC, [1000, 0, 0]])
    np.testing.assert_allclose(free.eigenvalues, [0.4, -0.05])
    np.testing.assert_allclose(found.runs[0].state, ENDEMIC)
    assert len(found.equilibrium_curves) == 2  # the released keys describe the whole space


def test_each_run_settles_at_its_own_total():
    starts = [{"S": 200, "I": 10, "R": 0}, {"S": 990, "I": 10, "R": 0}]
    small, large = phaseapp.analyze(phaseapp.parse(SIRS), starts=starts).runs
    np.testing.assert_allclose([small.state, large.state], [[210, 0, 0], ENDEMIC], atol=1e-4)


def test_the_final_size_of_an_epidemic():
    (run,) = phaseapp.analyze(phaseapp.parse(SIRS.replace("+ w R", "").replace("- w R", ""))).runs
    left = brentq(lambda s: np.log(s / 990) + 3 * (1 - s / 1000), 1, 300)
    np.testing.assert_allclose(run.state, [left, 0, 1000 - left], atol=1e-2)


@pytest.mark.parametrize(
    ("text", "formulas"),
    [
        ("S' = -S E + C; E' = -S E + 2C; C' = S E - 2C; P' = C", ["S + C + P", "E + C"]),
        ("A' = -2 A^2 + 2B; B' = A^2 - B", ["A + 2*B"]),
        ("x' = -x y; y' = 0.3 x y", ["0.3*x + y"]),
        ("S[n+1] = S[n] - S[n] I[n]/9 + I[n]/5; I[n+1] = I[n] (0.8 + S[n]/9)", ["S + I"]),
        ("S' = -S I + R; I' = S I - I; R' = I - R - 1e-9 R", []),
        ("S' = -S I + I(t - 1); I' = S I - I", []),
        ("x' = x (1 - y); y' = y (x - 1)", []),
    ],
)
def test_which_sums_are_conserved(text, formulas):
    assert [total.formula for total in phaseapp.analyze(phaseapp.parse(text)).totals] == formulas


@pytest.mark.parametrize(("name", "ends", "at"), [("b", (0.05, 1), 0.2), ("g", (0.1, 1), 0.6)])
def test_a_sweep_holds_the_total(name, ends, at):
    diagram = phaseapp.sweep(phaseapp.parse(SIRS), name, *ends)
    assert [(m.type, m.value) for m in diagram.bifurcations] == [
        ("transcritical", pytest.approx(at))
    ]
    for branch in diagram.branches:
        np.testing.assert_allclose(branch.low.sum(axis=1), 1000)


def test_the_plane_follows_the_total():
    scene = first_scene(phaseapp.parse(SIRS))
    frame = whole_frame(scene.with_plane(layers=scene.plane.layers | {"basins"}))
    for line in frame.cut.nullclines[0]:
        states = frame.cut.states(line)
        np.testing.assert_allclose(states.sum(axis=1), 1000)
        np.testing.assert_allclose(frame.system.rates(states)[:, 0], 0, atol=1e-8)
    assert [basin.attractor.label for basin in frame.findings.basins] == ["stable focus"]
    assert frame.findings.fates == {0: "settles at (333.3, 133.3, 533.3)"}
    assert frame.findings.separatrices and not frame.findings.curves


def test_new_starts_keep_the_total_as_its_slider_moves():
    scene = filled(first_scene(phaseapp.parse(SIRS)))
    scene = scene.with_added(Trajectory(at_totals(scene, {"S": 900, "I": 300, "R": 0})))
    assert scene.state(scene.trajectory) == pytest.approx((750, 250, 0))
    for total in (1000, 1500):
        moved = scene.with_value("N", total)
        np.testing.assert_allclose(
            [sum(moved.state(seed)) for seed in moved.trajectories.items], total
        )


def test_a_plane_with_an_accidental_total_stays_whole():
    assert reduction_of(first_scene(phaseapp.load("linear"), preset="line of equilibria")) is None
