"""The window must not decide the answer."""

import numpy as np
import pytest
from examples import examples
from hypothesis import given
from hypothesis import strategies as st

import phaseapp

BUDWORM = "N' = r N (1 - N/K) - N^2/(1 + N^2); r = 0.5; K = 10"


def analyzed(text, **window):
    return phaseapp.analyze(phaseapp.parse(text), window=window)


def states(points):
    return sorted(point.state.tolist() for point in points)


def test_equilibria_beyond_the_window_are_listed_as_outside():
    found = analyzed(BUDWORM, N=(0, 0.8))
    assert len(found.equilibria) == 2
    np.testing.assert_allclose(states(found.outside), [[2], [4 + 11**0.5]])
    assert [point.stability for point in found.outside] == ["unstable", "stable"]


@pytest.mark.parametrize(
    ("text", "window", "outside"),
    [
        ("N' = N (1 - N/7e9)", {"N": (0, 10)}, [[7e9]]),
        ("x' = x - x^3", {"x": (0, 2)}, [[-1]]),
        ("N' = N (N + 1)(2 - N)\nN >= 0", {"N": (0, 1)}, [[2]]),
        ("x' = exp(-x) - exp(-2x)", {"x": (-1, 1)}, []),
        ("x' = sqrt(x^2 + 1) - x", {"x": (-1, 1)}, []),
        ("x' = 1/x", {"x": (1, 2)}, []),
        ("x' = (x - 5)^2", {"x": (0, 1)}, [[5]]),
        ("x' = 3e5 - x; y' = 0.5 - y", {"x": (0, 1), "y": (0, 1)}, [[3e5, 0.5]]),
        (
            "x' = x (3 - x - 2y); y' = y (1 - x - y)\nx, y >= 0",  # their crossing is at (-1, 2)
            {"x": (0, 2), "y": (0, 2)},
            [[3, 0]],
        ),
        ("x' = -x y; y' = x y - y", {"x": (0, 2), "y": (0, 2)}, []),
        ("N[n+1] = 2 N[n]/(1 + N[n]/500)", {"N": (0, 10)}, [[500]]),
    ],
)
def test_all_are_found_outside_and_nothing_else(text, window, outside):
    np.testing.assert_allclose(states(analyzed(text, **window).outside), outside, rtol=1e-6)


def test_an_endless_row_of_them_says_that_it_is_cut():
    found = analyzed("x' = y; y' = -x sin(x) - y/5", x=(-4, 4), y=(-2, 2))
    assert abs(found.outside[0].state[0]) == pytest.approx(2 * np.pi)
    assert any("only the nearest" in warning for warning in found.warnings)


@pytest.mark.parametrize("window", [{"N": (0, 1.3), "P": (0, 1)}, {"N": (0, 0.3), "P": (0, 0.1)}])
def test_a_cycle_beyond_the_window_is_reported(window):
    found = phaseapp.analyze(phaseapp.load("holling-ii"), {"K": 6}, window)
    assert not found.cycles
    assert found.warnings == ["a cycle (stable, period 24.8) reaches beyond the window"]


@examples(25)
@given(
    st.lists(st.integers(-40, 90), min_size=1, max_size=5, unique=True),
    st.floats(0.01, 100),
)
def test_the_window_only_sorts_the_roots_into_inside_and_outside(exponents, top):
    roots = [np.sign(k + 0.5) * 1.17 ** abs(k) for k in exponents]
    found = analyzed("x' = " + " ".join(f"({root} - x)" for root in roots), x=(0, top))
    np.testing.assert_allclose(
        np.ravel(states([*found.equilibria, *found.outside])), sorted(roots), rtol=1e-6
    )


@pytest.mark.parametrize(
    ("text", "equilibria", "cycles"),
    [
        ("x' = x - x^3", 3, 0),
        ("x' = -0.1 x + x^3 - x^5", 5, 0),
        ("x' = -x - x^2", 2, 0),
        ("x' = x - x^3; y' = -y", 3, 0),
        ("x' = y; y' = (100 - x^2) y/100 - x; x(0) = 0.1; y(0) = 0", 1, 1),
        ("x' = x G - y; y' = y G + x; G = (x^2 + y^2 - 25)/100", 1, 1),
    ],
)
def test_a_chosen_window_holds_everything(text, equilibria, cycles):
    found = analyzed(text)
    assert (len(found.equilibria), len(found.cycles), found.outside) == (equilibria, cycles, [])


def test_a_chosen_window_holds_the_run_over_a_files_own_span(tmp_path):
    path = tmp_path / "growth.ode"
    path.write_text("x'=0.1*x-y\ny'=x+0.1*y\ninit x=1\n@ total=40\ndone\n")
    model = phaseapp.load(path)
    (run,) = phaseapp.simulate(model, [[1, 0]], 40, every=0.1)
    low, high = np.array(list(phaseapp.analyze(model).window.values())).T
    assert (run.y >= low).all() and (run.y <= high).all()
