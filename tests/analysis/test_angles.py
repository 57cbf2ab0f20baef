"""A variable that enters only through periodic functions goes round a circle."""

import math

import numpy as np
import pytest

import phaseapp
from phaseapp.analysis.angles import wrapped
from phaseapp.scene.frames.building import first_scene
from phaseapp.scene.frames.findings import whole_frame
from phaseapp.scene.text.summary import summarize
from phaseapp.solve.arrays import quietly

PI = math.pi
DAMPED = "x' = y; y' = -sin(x) - y/5; x(0) = 0; y(0) = 4"


def places(points):
    return np.array(sorted(point.state.tolist() for point in points))


def test_half_a_turn_either_way_is_the_same_state():
    found = wrapped([[-PI, 9], [PI, 9], [14 * PI, 9], [7, 9]], {0: 2 * PI})
    assert found == pytest.approx(np.array([[PI, 9], [PI, 9], [0, 9], [7 - 2 * PI, 9]]))


def test_a_pendulum_has_two_equilibria():
    found = phaseapp.analyze(phaseapp.parse(DAMPED))
    assert places(found.equilibria) == pytest.approx(np.array([[0, 0], [PI, 0]]))
    assert (found.outside, found.warnings, found.angles) == ([], [], {"x": 2 * PI})
    (run,) = found.runs
    assert (run.text, run.state[0]) == ("settles at (0, 0)", pytest.approx(4 * PI))


def test_a_given_range_lists_what_lies_in_it_and_the_rest_once():
    model = phaseapp.parse(DAMPED)
    wide, narrow = (phaseapp.analyze(model, window={"x": ends}) for ends in ((-7, 7), (12, 13)))
    assert (len(wide.equilibria), wide.outside) == (5, [])
    assert [point.type for point in (*narrow.equilibria, *narrow.outside)] == ["focus", "saddle"]


def test_two_angles_make_a_torus():
    found = phaseapp.analyze(phaseapp.parse("x' = sin(x); y' = sin(y)"))
    assert (len(found.equilibria), found.outside) == (4, [])


@pytest.mark.parametrize(
    "text",
    [
        "x' = y; y' = -sin(x); x(0) = 0; y(0) = 3",
        "x' = 2 - sin(x)",
        "x' = 1 + sin(y)/3; y' = sqrt(2) + sin(x)/3",
    ],
)
def test_a_rotation_is_not_unbounded(text):
    assert phaseapp.analyze(phaseapp.parse(text)).runs[0].fate != "unbounded"


def test_a_speed_that_grows_is_still_unbounded():
    model = phaseapp.parse("x' = y; y' = y/9 - sin(x); x(0) = 0; y(0) = 3")
    assert phaseapp.analyze(model).runs[0].fate == "unbounded"


@quietly
def test_the_results_list_once_what_the_plane_draws_at_every_turn():
    frame = whole_frame(first_scene(phaseapp.load("pendulum")))
    entries = summarize(frame).equilibria
    assert len(frame.findings.equilibria) == 5
    assert [entry.title for entry in entries] == ["hanging", "upright", ""]
    assert entries[-1].lines == ("θ is an angle, so these repeat every 2π",)


@quietly
def test_on_one_turn_every_start_is_in_the_basin_of_the_one_rest():
    scene = first_scene(phaseapp.parse(DAMPED)).with_plane(layers=frozenset({"basins"}))
    (basin,) = whole_frame(scene).findings.basins
    assert len(basin.outlines) == 1
    assert np.ptp(basin.outlines[0], axis=0) == pytest.approx(scene.whole_window.size)
