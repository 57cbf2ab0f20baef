"""The stand-ins of the first launch give what the kernels give."""

from itertools import product

import numpy as np
import pytest

import phaseapp
from phaseapp.model.expr import node, symbol
from phaseapp.model.functions import ARITY, OPERATIONS
from phaseapp.solve import uncompiled
from phaseapp.solve.arrays import floats, quietly
from phaseapp.solve.tape import tabulated
from phaseapp.solve.zeros import Zeros

UNARY = {"neg": 1, "not": 1}


@pytest.fixture
def both_ways(monkeypatch):
    def results(function):
        compiled = quietly(function)()
        with monkeypatch.context() as patch:
            patch.setattr(uncompiled, "cache_is_coming", lambda: True)
            return compiled, quietly(function)()

    return results


@pytest.mark.parametrize("name", OPERATIONS)
def test_each_operation(both_ways, name):
    formula = node(name, *map(symbol, "xyp"[: (ARITY | UNARY).get(name, 2)]))
    numbers = [0.3, 2, 2.5] if name.startswith("bessel") else [-2.5, -0.4, 0, 0.3, 2]
    points = floats([*product(numbers, repeat=2)])
    compiled, stand_in = both_ways(
        lambda: tabulated([formula * symbol("p")], "xy", {"p": 2}, points)
    )
    is_finite = np.isfinite(compiled)
    assert (np.isfinite(stand_in) == is_finite).all()
    assert stand_in[is_finite] == pytest.approx(compiled[is_finite], rel=1e-8)


def test_a_curve_is_found_and_followed(both_ways):
    model = phaseapp.parse("x' = x^2 + y^2 - a^2; y' = 1; a = 0.1")
    circle, one = Zeros(model.equations.rates[:1], "xy", {"a": 0.1}), np.ones(2)
    _, (points, solved) = both_ways(lambda: circle.polish([[0.3, 0.4], [0, 0]], one))
    assert (points[0], [*solved]) == (pytest.approx([0.06, 0.08]), [True, False])
    compiled, stand_in = both_ways(lambda: circle.curve(points[0], -one, one, one))
    assert stand_in == pytest.approx(compiled)
