"""A forced model, seen once in each period."""

import math

import numpy as np
import pytest

import phaseapp
from phaseapp.analysis.strobe import strobed
from phaseapp.scene.files.lecture_files import read_lecture
from phaseapp.scene.frames.building import first_scene
from phaseapp.scene.frames.cache import FrameCache
from phaseapp.scene.frames.findings import whole_frame
from phaseapp.scene.frames.frame import quick_frame
from phaseapp.scene.state.plane import layers_of
from phaseapp.scene.state.scene import system_of
from phaseapp.scene.text.summary import summarize
from phaseapp.solve.arrays import quietly

RHYTHM = "x' = -x + a cos(2 pi t); a = 3; x(0) = 1"
LASTING = 3 / (1 + 4 * math.pi**2)  # at whole times


@quietly
def graph_of(text, ends):
    scene = first_scene(phaseapp.parse(text), ranges={"x": ends})
    return quick_frame(scene, 0.0, FrameCache()).period_map


def test_the_strobed_states_and_the_period_map_match_the_closed_form():
    states = strobed(system_of(first_scene(phaseapp.parse(RHYTHM))), [1], 1, 40, 10_000)
    exact = LASTING + (1 - LASTING) * np.exp(-np.arange(1, 41))
    assert states[:, 0] == pytest.approx(exact, abs=1e-6)
    x, y = graph_of(RHYTHM, (-2, 2)).T
    assert y == pytest.approx(LASTING + (x - LASTING) / math.e, abs=1e-6)


def test_the_period_map_ends_where_runs_blow_up_within_a_period():
    x, y = graph_of("x' = x^2 (1 + sign(sin(2 pi t))); x(0) = 0.1", (0, 2)).T
    assert y[x < 0.9] == pytest.approx(x[x < 0.9] / (1 - x[x < 0.9]), rel=1e-4)
    assert x[np.isfinite(y)].max() == pytest.approx(1, abs=2e-3)


@quietly
def test_the_cobweb_lasts_through_an_amplitude_of_zero_and_goes_with_the_layer():
    scene = first_scene(phaseapp.parse(RHYTHM))
    assert (scene.plane_kind, scene.with_value("a", 0).plane_kind) == ("cobweb", "cobweb")
    assert scene.with_plane(layers=scene.plane.layers - {"strobe"}).plane_kind == "phase line"


@pytest.mark.parametrize("text", ["x' = -x", "x' = t - x", "x[n+1] = x[n]/2 + cos(pi n)"])
def test_only_a_periodically_forced_flow_has_the_layer(text):
    assert "strobe" not in layers_of(phaseapp.parse(text))


def test_the_stored_strobe_and_return_map_open(samples):
    seasons, chain = (s.scene for s in read_lecture(samples / "lecture-3-seasons.lecture").slides)
    assert (seasons.plane_kind, chain.views["peaks"].variable) == ("cobweb", "y")


@quietly
def test_the_list_of_forced_cycles_does_not_claim_every_stable_one():
    frame = whole_frame(first_scene(phaseapp.load("seasonal-measles")))
    assert summarize(frame).cycles[-1].lines == ("there may be other cycles, stable or not",)
