"""The strobed points of a forced flow's bifurcation diagram."""

import numpy as np
import pytest

import phaseapp
from phaseapp.scene.frames.building import first_scene
from phaseapp.scene.views.bifurcations import Sweep
from phaseapp.solve.arrays import quietly

MEASLES = """S' = 0.02 - beta S I - 0.02 S
I' = beta S I - 73.02 I
beta = 1250 (1 + a cos(2 pi t))
a = 0.02, S(0) = 0.05842, I(0) = 0.0002579"""


@quietly
def diagram_of(text, parameter, ends):
    return [*Sweep.of(first_scene(phaseapp.parse(text)), parameter, ends).steps()][-1][1]


def test_a_stable_branch_needs_no_points():
    assert len(diagram_of("x' = -x + a cos(t); a = 1; x(0) = 1", "a", (0, 2)).strobed) == 0


def test_a_run_that_drifts_away_leaves_no_points():
    harvest = "N' = r N (1 - N) - 0.35 (1 + sin(2 pi t)); r = 2; N(0) = 0.7"
    assert len(diagram_of(harvest, "r", (0, 3)).strobed) == 0  # at r = 0 it falls steadily


@pytest.mark.exhaustive
def test_measles_goes_from_branches_to_a_cloud():
    values, _, infectious = diagram_of(MEASLES, "a", (0.01, 0.3)).strobed.T
    # One two-yearly branch has doubled to period 8 by 0.085, and the other ends at 0.0938.
    assert 0.085 < values.min() < 0.1
    assert len(np.unique(np.round(np.log(infectious[values == values.max()]), 2))) > 60
