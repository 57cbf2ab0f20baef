"""Chaos is claimed only by a Lyapunov exponent, which agrees with published values."""

import json
import math

import pytest

import phaseapp
from phaseapp.report import portrait_json

LORENZ = "x' = 10(y - x); y' = x(r - z) - y; z' = x y - 8z/3; x(0) = -5; y(0) = 5; z(0) = 20; r = "
ROSSLER = "x' = -y - z; y' = x + 0.2y; z' = 0.2 + z(x - 5.7); x(0) = 1; y(0) = 1; z(0) = 0"
slow = pytest.mark.exhaustive


def run_of(text):
    (run,) = json.loads(portrait_json(phaseapp.analyze(phaseapp.parse(text))))["runs"]
    return run


@pytest.mark.parametrize(
    ("text", "exponent"),
    [
        pytest.param(LORENZ + "28", 0.906, marks=slow),
        pytest.param(ROSSLER, 0.0714, marks=slow),
        pytest.param("x' = y; y' = 7.5 cos(t) - y/20 - x^3; x(0) = 3; y(0) = 4", 0.103, marks=slow),
        ("x[n+1] = 1 - 1.4 x[n]^2 + y[n]; y[n+1] = 0.3 x[n]; x(0) = 0; y(0) = 0", 0.419),
        ("x[n+1] = 4 x[n](1 - x[n]); x(0) = 0.2", math.log(2)),
    ],
)
def test_published_exponents(text, exponent):
    run = run_of(text)
    assert (run["fate"], run["lyapunov_exponent"]) == ("chaotic", pytest.approx(exponent, rel=0.05))
    assert run["text"] == f"chaotic, with Lyapunov exponent {run['lyapunov_exponent']:.2g}"


@pytest.mark.parametrize(
    "text",
    [
        "x' = y; y' = -x - x^3; u' = v; v' = -2u; x(0) = 1; y(0) = 0; u(0) = 1; v(0) = 0",
        "x[n+1] = x[n] + 2 - 0.5 sin(x[n])",
        pytest.param("x' = y; y' = -2x - x^3 + cos(t)/9; x(0) = 1; y(0) = 0", marks=slow),
        # Below r = 24.06, the Lorenz system's chaos is only a transient.
        pytest.param(LORENZ + "22.5", marks=slow),
        pytest.param(LORENZ + "23", marks=slow),
    ],
)
def test_quasi_periodic_motion_and_long_transients_are_not_chaos(text):
    run = run_of(text)
    assert (run["fate"] != "chaotic", run["lyapunov_exponent"]) == (True, None)


@slow
def test_beside_another_attractor_chaos_is_claimed_only_as_far_as_it_was_followed():
    assert run_of(LORENZ + "24.4")["text"].startswith("chaotic for a time of at least")
