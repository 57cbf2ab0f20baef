import math

import numpy as np
import pytest

import phaseapp
from phaseapp.solve.flows import solve_flow
from phaseapp.solve.periodicity import angles, forcing_period
from phaseapp.solve.system import System

PI = math.pi


def system_of(text, **changes):
    model = phaseapp.parse(text)
    return System(model, model.values(changes), np.ones(len(model.variables)))


@pytest.mark.parametrize(
    ("forcing", "period"),
    [
        ("cos(w t); w = 2", PI),
        ("x cos(2 pi (t - 30)/365)", 365),
        ("sin(t - x)", 2 * PI),
        ("sin(t + sin(2 t))", 2 * PI),
        ("exp(cos(-3 t))", 2 * PI / 3),
        ("sin(t)^2", PI),
        ("1e9 + 1e-9 sin(t)^2", PI),
        ("x sin(t) cos(t)", PI),
        ("abs(sin(pi t))", 1),
        ("sin(t)^4 + cos(t)^4", PI / 2),
        ("4 cos(t)^3 - 3 cos(t)", 2 * PI / 3),
        ("max(0, sin(t))", 2 * PI),
        ("sin(2 t) + cos(3 t)", 2 * PI),
        ("sin(t) + cos(1.1 t)", 20 * PI),
        ("sin(2 pi t/365.25) + sin(2 pi t/7)", 10227),
        ("sin(t) + a sin(sqrt(2) t); a = 0", 2 * PI),
        ("heav(sin(2 pi t))", 1),
        ("sign(cos(t))", 2 * PI),
        ("if(mod(t, 12) < 3, x, 0)", 12),
        ("mod(2 t + 1, 3)", 1.5),
        ("t - 365 floor(t/365)", 365),
        ("t < floor(t) + 0.3", 1),
        ("mod(floor(t), 2)", 2),
        ("(-1)^floor(2 t)", 1),
        ("if(a > 0, t, sin(t)); a = 0", 2 * PI),
        ("x(t - 1) sin(t)", 2 * PI),
        # No sample meets the pulse, or the other branch.
        ("sin(pi t)^2 + (mod(t, 2) < 1e-7)", 2),
        ("if(x > 100, sin(t), sin(t)^2)", 2 * PI),
        ("1", None),
        ("a sin(t); a = 0", None),
        ("sin(w t); w = 0", None),
        ("sin(t/p); p = 0", None),
        ("sin(t) + sin(sqrt(2) t)", None),
        ("sin(t) + sin(1.414 t)", None),
        ("t sin(t)", None),
        ("exp(-t) cos(t)", None),
        ("sin(t^2)", None),
        ("sin(x t)", None),
        ("heav(t - 5) sin(t)", None),
        ("floor(t)", None),
    ],
)
def test_the_least_period(forcing, period):
    rate, _, values = forcing.partition(";")
    found = forcing_period(system_of(f"x' = -x + ({rate})\n{values}"))
    assert found == (period and pytest.approx(period, rel=1e-12))


@pytest.mark.parametrize(
    ("forcing", "period"), [("cos(pi n)", 2), ("sin(4 pi n/5)", 5), ("sin(n)", None)]
)
def test_a_maps_period_is_whole(forcing, period):
    assert forcing_period(system_of(f"x[n+1] = x[n]/2 + {forcing}")) == period


@pytest.mark.parametrize(
    ("text", "found"),
    [
        ("x' = y; y' = -sin(x) - y/5 + cos(t)", {0: 2 * PI}),
        ("x' = 1 - sin(2 x)", {0: 2 * PI}),
        ("x' = 1 - sin(x/2)", {0: 4 * PI}),
        ("x' = 2 - cos(2 pi x)", {0: 1}),
        ("x' = 1 + sin(y - x); y' = 2 + sin(x - y)", {0: 2 * PI, 1: 2 * PI}),
        ("x' = 1 - a sin(x); a = 0", {0: 2 * PI}),
        ("x' = y; y' = -sin(x) - k x; k = 0", {0: 2 * PI}),
        ("x' = y; y' = -sin(x) - k x; k = 1", {}),
        ("x' = sin(x^2)", {}),
        ("x' = sin(y); y' = -y", {}),
        ("x' = sin(x)\nx >= 0", {}),
        ("x[n+1] = sin(x[n])", {}),
    ],
)
def test_angles(text, found):
    assert angles(system_of(text)) == pytest.approx(found)


def test_a_run_can_begin_later():
    system = system_of("x' = cos(t) + heav(mod(t, 2) - 1)")
    run = solve_flow(system, [0], 7.5, begin=2.5, longest=0.5)
    assert (run.t[0], len(run.t) < 50) == (2.5, True)
    assert run.y[-1, 0] == pytest.approx(math.sin(7.5) - math.sin(2.5) + 2.5, abs=1e-8)
