import math

import numpy as np
import pytest

import phaseapp
from phaseapp.figure.canvas import Box
from phaseapp.figure.plot import Plot
from phaseapp.figure.ticks import Ruler
from phaseapp.figure.wrapping import Wrapping
from phaseapp.solve.runs import Axis

TURN = 2 * math.pi
BOX = Box(0, 0, 800, 400)


def wrapping(low, high):
    return Wrapping.of(Plot(BOX, Axis(0, low, high), Axis(1, 0, 100)), {0: TURN})


@pytest.mark.parametrize(("low", "high"), [(-4, 4), (0, TURN), (-8, 8), (1, 2)])
@pytest.mark.parametrize("until", [100, -100])
def test_a_rotation_comes_back_at_the_other_edge(low, high, until):
    model = phaseapp.parse(f"x' = 1; y' = {np.sign(until)}")
    (run,) = phaseapp.simulate(model, [[0, 0]], until)
    where = wrapping(low, high)
    line = where.trace(run)
    middles = (line[1:] + line[:-1]) / 2
    x, y = np.array([where.plot.values(*spot) for spot in middles if np.isfinite(spot).all()]).T
    turns = (x - np.sign(until) * y) / TURN
    assert turns == pytest.approx(np.round(turns), abs=1e-6)
    assert (y.min() < 7, y.max() > 93) == (True, True)
    assert (np.nanmin(line[:, 0]) <= 0, np.nanmax(line[:, 0]) >= 800) == (True, True)


def test_a_place_moves_only_if_it_is_out_of_view():
    spots = wrapping(-4, 4).spots(np.array([[790.0, 5], [400 + 300 * TURN, 5]]))
    assert spots == pytest.approx(np.array([[790, 5], [400, 5]]))


@pytest.mark.usefixtures("qapp")
def test_an_angle_is_marked_in_multiples_of_pi():
    ruler = Ruler("bottom", Axis(0, -4, 4), BOX, 400, BOX, in_radians=True)
    assert [text for _, text in ruler.marks(16).numbers] == ["−π", "−π/2", "0", "π/2", "π"]
