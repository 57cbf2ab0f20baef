import math
from itertools import pairwise

import numpy as np
import pytest

import phaseapp
from phaseapp.analysis.peaks import successive_peaks
from phaseapp.solve.system import System


def peaks_of(text, start, i):
    model = phaseapp.parse(text)
    return successive_peaks(System(model, model.parameters, np.ones(3)), start, 7.0, i)


def test_the_peaks_of_a_damped_wave_end_where_it_is_lost_in_the_error():
    heights = peaks_of("x' = -x/10 - y; y' = x - y/10; z' = -z", [0, -1, 1], 0).heights
    times = math.atan(10) + 2 * math.pi * np.arange(len(heights))
    assert 20 < len(heights) < 40
    assert heights == pytest.approx(np.exp(-times / 10) * np.sin(times), rel=1e-5, abs=1e-10)


def test_the_lorenz_map_is_a_thin_tent():
    text = "x' = 10(y - x); y' = x(28 - z) - y; z' = x y - 8z/3"
    heights = peaks_of(text, [1, 1, 1], 2).heights[100:]
    x, y = np.array(sorted(pairwise(heights))).T
    assert (len(x) > 1000, x[y.argmax()]) == (True, pytest.approx(38.55, abs=0.1))
    assert np.quantile(abs(np.diff(y)), 0.95) < 0.15


def test_a_run_that_ends_says_why():
    found = peaks_of("x' = x^2; y' = -y; z' = -z", [0.1, 1, 1], 0)
    assert (len(found.heights), found.note) == (0, "blew up at t = 10")
