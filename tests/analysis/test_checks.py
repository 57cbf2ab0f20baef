"""Results agree with one another, and with a long SciPy run, on random systems."""

from dataclasses import replace

import numpy as np
import pytest
from examples import examples
from hypothesis import given
from hypothesis import strategies as st
from scipy.integrate import solve_ivp

import phaseapp
from phaseapp.analysis.analyzer import Analyzer
from phaseapp.analysis.cycles.checks import (
    attracts,
    checked_planar_cycle,
    indices_agree,
    is_at_rest,
    multiplier_agrees,
)
from phaseapp.analysis.fates.fate import find_fate
from phaseapp.analysis.window import Window
from phaseapp.solve.arrays import quietly
from phaseapp.solve.solving import solve
from phaseapp.solve.system import System

# Each is the equations, and the same for SciPy. Every parameter lies between 0.2 and 2.
FLOWS = [
    (
        "x' = y - a x^3 + (b - 0.8) x; y' = (c - 1.5) x - x^3 + (d - 1) y/2",
        lambda x, y, a, b, c, d: [
            y - a * x**3 + (b - 0.8) * x,
            (c - 1.5) * x - x**3 + (d - 1) * y / 2,
        ],
    ),
    (
        "x' = x(1 - x - a y); y' = b y(1 - c x - d y)",
        lambda x, y, a, b, c, d: [x * (1 - x - a * y), b * y * (1 - c * x - d * y)],
    ),
    (
        "x' = x(1 - x/(2a)) - x y/(b/2 + x); y' = c y(x/(b/2 + x) - d/3)",
        lambda x, y, a, b, c, d: [
            x * (1 - x / (2 * a)) - x * y / (b / 2 + x),
            c * y * (x / (b / 2 + x) - d / 3),
        ],
    ),
    (
        "x' = a - (2b + 1) x + x^2 y; y' = 2b x - x^2 y + (c - d) y/20",
        lambda x, y, a, b, c, d: [
            a - (2 * b + 1) * x + x**2 * y,
            2 * b * x - x**2 * y + (c - d) * y / 20,
        ],
    ),
]
MAPS = [
    (
        "x[n+1] = x[n] exp(2a(1 - x[n]) - b y[n]); y[n+1] = y[n] exp(c(1 - y[n]) - d x[n]/2)",
        lambda x, y, a, b, c, d: [
            x * np.exp(2 * a * (1 - x) - b * y),
            y * np.exp(c * (1 - y) - d * x / 2),
        ],
    ),
]
seeds = st.integers(0, 10**6)


def analyzer_of(text, values=None):
    model, window = phaseapp.parse(text), Window.of([(-5, 5)] * 2)
    return Analyzer(System(model, values or {}, window.size), window, 20)


@quietly
def drawn(text, seed):
    random = np.random.default_rng(seed)
    values, start = random.uniform(0.2, 2, 4).tolist(), random.uniform(0.1, 2, 2)
    analyzer = analyzer_of(
        text + "; a = 1; b = 1; c = 1; d = 1", dict(zip("abcd", values, strict=True))
    )
    run = solve(analyzer.system, start, 20)
    return analyzer, values, start, find_fate(analyzer.system, run, analyzer.cycles, analyzer.traps)


@pytest.mark.exhaustive
@pytest.mark.parametrize(("text", "rates"), FLOWS)
@examples(8)
@given(seed=seeds)
def test_random_flows(text, rates, seed):
    analyzer, values, start, fate = drawn(text, seed)
    for cycle in analyzer.cycles:
        assert cycle.stability != "undecided"
        assert multiplier_agrees(cycle)
        assert indices_agree(analyzer.system, cycle, analyzer.equilibria)
    assert all(is_at_rest(analyzer.system, point.state) for point in analyzer.equilibria)
    tolerances = {"rtol": 1e-9, "atol": 1e-100, "first_step": 1e-3, "dense_output": True}
    end = max(300, 12 * (fate.period or 0))
    long = solve_ivp(lambda _, s: rates(*s, *values), (0, end), start, "DOP853", **tolerances).sol
    middle, late = (long(end * np.linspace(share, share + 0.2, 2000)).T for share in (0.4, 0.8))
    if fate.kind == "equilibrium":
        assert abs(late - fate.state).max() < max(1e-5, 0.95 * abs(middle - fate.state).max())
    elif fate.kind == "cycle":
        assert np.ptp(late, axis=0).max() > 1e-2
        assert abs(long(end) - long(end - fate.period)).max() < 0.02 * np.ptp(late, axis=0).max()
    else:
        assert fate.kind == "unbounded"
        assert abs(late).max() > 1.5 * abs(middle).max()


@pytest.mark.parametrize(("text", "step"), MAPS)
@examples(25)
@given(seed=seeds)
def test_random_maps(text, step, seed):
    analyzer, values, start, fate = drawn(text, seed)
    assert all(multiplier_agrees(cycle) for cycle in analyzer.cycles)
    orbit = [start]
    for _ in range(6000):
        orbit.append(step(*orbit[-1], *values))
    gaps = abs(np.array(orbit[-2:-67:-1]) - orbit[-1]).max(axis=1)
    if fate.kind == "equilibrium":
        assert orbit[-1] == pytest.approx(fate.state, abs=1e-3)
    elif fate.kind == "cycle":
        assert gaps[int(fate.period) - 1] < 1e-3 < gaps[0]
    else:
        assert gaps.min() > 1e-9


@quietly
def test_a_result_that_fails_a_check_is_withdrawn():
    analyzer = analyzer_of("x' = y; y' = (1 - x^2) y - x")
    system, (cycle,), (focus,) = analyzer.system, analyzer.cycles, analyzer.equilibria
    assert checked_planar_cycle(system, cycle, [focus]) is cycle
    assert checked_planar_cycle(system, cycle, []) is cycle
    for wrong in (replace(cycle, multiplier=1e299), replace(cycle, points=cycle.points + 9)):
        assert checked_planar_cycle(system, wrong, [focus]).stability == "undecided"
    assert not attracts(focus, system)
    assert not attracts(replace(focus, stability="stable", state=np.ones(2)), system)
