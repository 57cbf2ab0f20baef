import math

import numpy as np
import pytest

import phaseapp
from phaseapp.analysis.analyzer import Analyzer
from phaseapp.analysis.fates.fate import find_fate
from phaseapp.analysis.window import Window
from phaseapp.solve.arrays import quietly
from phaseapp.solve.interventions import Intervention
from phaseapp.solve.solving import solve
from phaseapp.solve.system import System

RATIO = "x' = x(1 - x) - 1.8 x y/(x + y); y' = -0.4 y + 0.8 x y/(x + y)"
RIVALS = "x' = x(1 - x - 2y); y' = y(1 - y - 2x)"
SIR = "S' = -2 S I; I' = 2 S I - I"
SEIR = "S' = m - S I/2 - m S; E' = S I/2 - (0.2 + m) E; I' = 0.2 E - (0.1 + m) I; m = "
LORENZ = "x' = 10(y - x); y' = x(r - z) - y; z' = x y - 8z/3; r = "
ROSSLER = "x' = -y - z; y' = x + 0.2y; z' = 0.2 + z(x - c); c = "
RING = "x' = x(1 - x - a y - b z); y' = y(1 - b x - y - a z); z' = z(1 - a x - b y - z); "


@quietly
def fate_of(text, start, reach=2.0, span=30, interventions=()):
    model = phaseapp.parse(text)
    window = Window.of([(-reach, reach)] * len(start))
    analyzer = Analyzer(System(model, model.parameters, window.size), window, span)
    run = solve(analyzer.system, start, span, interventions)
    return find_fate(analyzer.system, run, analyzer.cycles, analyzer.traps, interventions)


@pytest.mark.parametrize(("speed", "goes_round"), [(1, False), (3, True)])
def test_a_closed_orbit_that_goes_round_is_called_a_rotation(speed, goes_round):
    assert fate_of("x' = y; y' = -sin(x)", [0, speed]).text.endswith("a rotation") == goes_round


@pytest.mark.parametrize("span", [30, 35, 40, 45])
def test_rounding_beside_an_equilibrium_is_not_taken_for_a_jump(span):
    fate = fate_of("x' = y; y' = -sin(x) - 2.4 y", [2.5, 3.8], reach=8, span=span)
    assert fate.kind == "equilibrium"
    assert fate.state == pytest.approx([2 * math.pi, 0])


@pytest.mark.parametrize(
    ("text", "start", "state"),
    [
        ("x' = x(1 - x/1e9)", [1], [1e9]),
        ("x' = 1 - 1e-9 x", [1], [1e9]),
        ("x' = x(1 - x)", [1e-200], [1]),
        ("x' = x(1 - x)", [0], [0]),
        ("x' = x(1 - x)(x - 0.3)", [0.3], [0.3]),
        ("x' = x(1 - x)(x - 1e-8)", [1e-7], [1]),
        ("x' = -x^3", [1], [0]),
        ("x' = -sqrt(x)", [1], [0]),
        ("x[n+1] = x[n] + 1 - x[n]/1e8", [1], [1e8]),
        ("x' = -(x - 1)^2", [1.5], [1]),
        ("x' = x^2 (1 - x)", [1e-9], [1]),
        ("x' = -x ln(x)", [0.1], [1]),
        ("x' = x(1 - x - y); y' = y(x - 0.5)", [0.1, 0], [1, 0]),
        ("x' = x(1 - x - y); y' = y(x - 0.5)", [0.1, 1e-100], [0.5, 0.5]),
        ("x' = x(1 - x - y); y' = y(x - 1)", [0.1, 0.3], [1, 0]),
        (RIVALS, [0.1, 0.1], [1 / 3, 1 / 3]),
        (RIVALS, [0.1, 0.10001], [0, 1]),
        ("x' = x; y' = -y", [0, 1], [0, 0]),
        ("x' = y; y' = -x - 1e-4 y", [1, 1], [0, 0]),
        ("x' = y; y' = -x - y^3", [1, 1], [0, 0]),
        (RATIO, [0.5, 0.2], [0, 0]),
        (SIR, [1, 1e-12], [0.20318787, 0]),
        (SIR + "; R' = I", [1, 1e-12, 0], [0.20318787, 0, 0.79681213]),
        (SEIR + "1e-5", [0.9, 0.1, 0], [0.20003, 4e-5, 8e-5]),
        (SEIR + "1e-3", [0.9, 0, 0], [1, 0, 0]),
        (LORENZ + "10", [4, 5, 8], [math.sqrt(24), math.sqrt(24), 9]),
        (LORENZ + "28", [0, 0, 1], [0, 0, 0]),
        (RING + "a = 0.8; b = 1.1", [0.5, 0.2, 0.1], [1 / 2.9] * 3),
        ("x' = x(1 - x(t - 1.55))", [0.5], [1]),
        ("x' = x(1 - x(t - 2))", [0], [0]),
        ("x' = x(1 - x(t - 1)) - x y; y' = y(x - 0.5)", [0.5, 0], [1, 0]),
        ("x[n+1] = 2.999 x[n](1 - x[n])", [0.2], [1 - 1 / 2.999]),
        ("x[n+1] = 3 x[n](1 - x[n])", [0.2], [2 / 3]),
        ("x[n+1] = x[n](1 - x[n])", [0.2], [0]),
        ("x[n+1] = 4 x[n](1 - x[n])", [0.5], [0]),
        ("x[n+1] = 0.5 x[n] + 1e13", [0.5], [2e13]),
        ("x[n+1] = 1.001 x[n]/(1 + x[n]/1e7)", [0.5], [1e4]),
    ],
)
def test_settles(text, start, state):
    fate = fate_of(text, start)
    assert fate.kind == "equilibrium"
    assert fate.state == pytest.approx(state, rel=1e-4, abs=1e-6)


@pytest.mark.parametrize(
    ("text", "start", "kind", "period"),
    [
        ("x' = y; y' = -x", [1, 0], "closed-orbit", 2 * math.pi),
        ("x' = y; y' = -x", [1e-4, 0], "closed-orbit", 2 * math.pi),
        ("x' = y; y' = -x; z' = 0 z", [1, 0, 1], "closed-orbit", 2 * math.pi),
        ("x' = y; y' = -x; z' = -z", [1, 0, 1], "cycle", 2 * math.pi),
        ("x' = y; y' = -sin(x)", [3, 0], "closed-orbit", 16.15554),
        ("x' = y; y' = (1 - x^2) y - x", [0.1, 0], "cycle", 6.66329),
        ("x' = y; y' = (1 - (x - 50)^2) y - x + 50", [0.1, 0], "cycle", 6.66329),
        (ROSSLER + "2.5", [1, 1, 0], "cycle", 5.749),
        (ROSSLER + "3.5", [1, 1, 0], "cycle", 11.545),
        ("x' = x(1 - x(t - 1.6))", [0.5], "cycle", 6.4),
        ("x[n+1] = 3.2 x[n](1 - x[n])", [0.2], "cycle", 2),
        ("x[n+1] = 3.83 x[n](1 - x[n])", [0.2], "cycle", 3),
        ("x[n+1] = x[n]^2 - 1", [0.2], "cycle", 2),
        ("x[n+1] = -x[n]", [0.2], "closed-orbit", 2),
    ],
)
def test_repeats(text, start, kind, period):
    fate = fate_of(text, start)
    assert (fate.kind, fate.period) == (kind, pytest.approx(period, rel=1e-2))


@pytest.mark.parametrize(
    ("text", "start", "kind"),
    [
        (RING + "a = 0.8; b = 1.3", [0.5, 0.2, 0.1], "heteroclinic"),
        (RING + "a = 0.5; b = 3", [0.5, 0.2, 0.1], "heteroclinic"),
        (RING + "a = 0.8; b = 1.21", [0.5, 0.2, 0.1], "heteroclinic"),
        ("x' = x(1 - x)(0.45 - y + x/10); y' = y(1 - y)(x - 1/2)", [0.4, 0.4], "heteroclinic"),
        ("x' = y; y' = x - x^2 - y (y^2/2 - x^2/2 + x^3/3)", [0.8, 0], "heteroclinic"),
        ("x' = y; y' = x - x^3 - y (y^2/2 - x^2/2 + x^4/4)", [1.6, 0], "heteroclinic"),
        ("x' = x(1 - y); y' = y(x - 1)", [20, 1], "closed-orbit"),
        ("x' = x(1 - x/30) - x y/(1 + x); y' = x y/(1 + x) - y/2", [1, 1], "cycle"),
        (LORENZ + "28", [1, 1, 1], "chaotic"),
        (ROSSLER + "5.7", [1, 1, 0], "chaotic"),
        ("x[n+1] = 3.9 x[n](1 - x[n])", [0.2], "chaotic"),
        ("x[n+1] = x[n] exp(4.6 (1 - x[n]))", [0.3], "chaotic"),
        ("x[n+1] = x[n] exp(6 (1 - x[n]))", [0.3], "chaotic"),
        ("x[n+1] = 1 - 1.4 x[n]^2 + y[n]; y[n+1] = 0.3 x[n]", [0, 0], "chaotic"),
        ("x[n+1] = x[n] exp(9 (1 - x[n]))", [0.3], "undecided"),
        ("x[n+1] = mod(x[n] + sqrt(2), 1)", [0.3], "undecided"),
        ("x' = y; y' = -x; u' = v; v' = -2u", [1, 0, 1, 0], "undecided"),
        ("x' = y; y' = x - x^3", [math.sqrt(2), 0], "undecided"),
        ("x' = x g - y; y' = y g + x; g = x^2 + y^2 - 1", [0, 1], "undecided"),
        ("x' = x", [1], "unbounded"),
        ("x' = x^2", [1e-9], "unbounded"),
        ("x' = 1", [1], "unbounded"),
        ("x' = exp(-x)", [1], "unbounded"),
        ("x' = y; y' = 0", [1, 1], "unbounded"),
        ("x' = y; y' = -sin(x)", [0, 3], "closed-orbit"),
        ("x' = y; y' = -x + 0.01 y", [1, 0], "unbounded"),
        ("x' = x; y' = -y", [1e-200, 1], "unbounded"),
        ("x' = x(t - 1)", [1], "unbounded"),
        ("x[n+1] = x[n] + 1", [1], "unbounded"),
        ("x[n+1] = 1.001 x[n]", [1], "unbounded"),
        ("x' = y; y' = -x - 0.3 sign(y)", [1.3, 0], "ended"),
        ("x' = y; y' = -x - 0.3 sign(y)", [20, 0], "ended"),
    ],
)
def test_kinds(text, start, kind):
    assert fate_of(text, start).kind == kind


def test_a_fate_follows_the_last_intervention():
    text = "x' = x(K - x - y); y' = y(x - 0.5); K = 1"
    culled = fate_of(text, [0.3, 0.3], interventions=[Intervention(5, "remove", "y", 1)])
    enriched = fate_of(text, [0.3, 0.3], interventions=[Intervention(5, "set", "K", 2)])
    np.testing.assert_allclose([culled.state, enriched.state], [[1, 0], [0.5, 1.5]], atol=1e-9)
