"""Runs with noise against closed forms. Each tolerance is four standard errors."""

import math

import numpy as np
import pytest
from scipy import stats

import phaseapp
from phaseapp.analysis.noise import runs_with_noise
from phaseapp.api.inputs import system_for
from phaseapp.model.document import build_model
from phaseapp.solve.arrays import floats
from phaseapp.solve.interventions import Intervention

RUNS = 4000
RESET = {"crossing": "v - 1", "assign": ["v = 0"]}


def run(text, times, runs=RUNS, seed=1, budget=10**8, interventions=(), **details):
    model = build_model({"equations": text, **details})
    start = model.state({}, model.parameters)
    system = system_for(model, model.parameters, floats([start]))
    return runs_with_noise(system, start, floats(times), runs, seed, budget, interventions)


def ends(text, until, **options):
    found = run(text, [0, until], **options)
    assert not found.warnings
    return found.states[:, -1].T


def follows(sample, law):
    return stats.kstest(sample, law.cdf).pvalue > 1e-4


def has_share(events, chance):
    return abs(events.mean() - chance) < 4 * math.sqrt(chance * (1 - chance) / len(events))


@pytest.mark.parametrize("name", ["x", "X", "V"])
@pytest.mark.parametrize("rate", [0.5, 200])
def test_ornstein_uhlenbeck_is_not_clipped(name, rate):
    (x,) = ends(f"d{name} = -{rate} {name} dt + 2 dW; {name}(0) = 1", 1, runs=1000)
    spread = 2 * math.sqrt((1 - math.exp(-2 * rate)) / (2 * rate))
    assert follows(x, stats.norm(math.exp(-rate), spread))


def test_geometric_brownian_motion_is_itos():
    (n,) = ends("dN = 0.3 N dt + 0.8 N dW; N(0) = 10", 4)
    assert follows(np.log(n / 10), stats.norm((0.3 - 0.8**2 / 2) * 4, 0.8 * 2))


@pytest.mark.parametrize(("name", "until"), [("N", 2), ("x", 20)])
def test_fellers_chance_of_extinction(name, until):
    (n,) = ends(f"d{name} = 0.5 {name} dt + sqrt({name}) dW; {name}(0) = 1", until)
    assert n.min() == 0
    assert has_share(n == 0, math.exp(-1 / (1 - math.exp(-0.5 * until))))


def test_the_stochastic_logistic_settles_to_a_gamma_law():
    (n,) = ends("dN = N (1 - N/100) dt + 0.7 N dW; N(0) = 50", 30)
    assert follows(n, stats.gamma(2 / 0.49 - 1, scale=100 * 0.49 / 2))


def test_additive_noise_stops_a_population_at_zero():
    (n,) = ends("dN = dW; N(0) = 1", 4, runs=20_000)
    assert n.min() == 0
    assert has_share(n == 0, 2 * stats.norm.cdf(-0.5))
    assert ends("dN = dW; N can be negative", 4, runs=99).min() < 0


def test_a_harvested_population_stops_at_zero_and_says_so():
    found = run("dN = (N (1 - N) - 0.3) dt + 0.1 dW", [0, 40], 30)
    assert not found.states[:, -1].any()
    assert "taken to be a population" in found.warnings[0]


def test_immigration_brings_a_population_back():
    (n,) = ends("dN = (0.1 - N) dt + dW; N(0) = 1", 8)
    assert follows(n, stats.truncnorm(-0.1 * math.sqrt(2), np.inf, 0.1, math.sqrt(0.5)))


def test_a_variable_that_noise_drives_through_another_is_not_clipped():
    x, _ = ends("dX = (Y - X) dt; dY = -Y dt + dW", 12, runs=1000)
    assert follows(x, stats.norm(0, 0.5))


def test_an_allele_is_fixed_with_the_chance_of_its_frequency():
    (p,) = ends("dp = sqrt(p (1 - p)) dW; p(0) = 0.3", 15)
    assert set(p) == {0, 1}
    assert has_share(p == 1, 0.3)


def test_a_shared_noise_keeps_a_total_and_two_noises_are_independent():
    text = "S -> I: (0.3 + 0.1 noise) S I/100; I -> R: 0.1 I; S(0) = 95, I(0) = 5, R(0) = 0"
    states = ends(text, 30, runs=50)
    assert states.sum(axis=0) == pytest.approx(100, abs=1e-9)
    assert states[0].std() > 1
    x, y, z = ends("dx = dW1; dy = dW2; dz = 0.6 dW1 + 0.8 dW2", 1)
    assert np.corrcoef([x, y, z])[0] == pytest.approx([1, 0, 0.6], abs=4 / math.sqrt(RUNS))


def test_maps_draw_a_standard_normal_in_each_generation():
    (n,) = ends("N[n+1] = N exp(0.1 + 0.5 noise)", 9)
    assert follows(np.log(n), stats.norm(0.9, 1.5))
    (x,) = ends("X[n+1] = 0.8 X + noise", 50)
    assert follows(x, stats.norm(0, 1 / 0.6))
    states = run("N[n+1] = N + noise", np.arange(20), runs=99).states[..., 0]
    assert states.min() == 0
    assert (states[:, 1:][states[:, :-1] == 0] == 0).all()


@pytest.mark.exhaustive
def test_time_interventions_floors_and_resets():
    (x,) = ends("dx = cos(t) dt + t dW; x(0) = 0", 3)
    assert follows(x, stats.norm(math.sin(3), 3))
    changes = Intervention(1, "add", "x", 10), Intervention(1, "set", "s", 2, end=2)
    (x,) = ends("dx = s dW; s = 1; x(0) = 0", 3, interventions=changes)
    assert follows(x, stats.norm(10, math.sqrt(6)))
    (n,) = ends("dN = N/2 dt + N dW; N(0) = 10", 4, variables={"N": {"floor": 1}})
    assert has_share(n == 1, 2 * stats.norm.cdf(-math.log(10) / 2))
    (v,) = ends("dv = dt + 0.001 dW; v(0) = 0", 2.5, runs=9, resets=[RESET])
    assert v == pytest.approx(0.5, abs=0.02)


@pytest.mark.exhaustive
def test_without_noise_the_runs_are_the_trajectory():
    text = "dx = x (1 - y) dt + s x dW; dy = y (x - 1) dt; s = 0; x(0) = 4, y(0) = 1"
    (exact,) = phaseapp.simulate(phaseapp.parse(text), [4, 1], 60)
    assert ends(text, 60, runs=1)[:, 0] == pytest.approx(exact.y[-1], abs=1e-3)


def test_a_seed_fixes_each_run_whatever_the_step_and_the_number_of_runs():
    few, many = (ends("dx = dW", 1, runs=runs)[0] for runs in (3, 300))
    assert few == pytest.approx(many[:3])
    stiffer = ends("dx = dW; y' = -3000 y", 1, runs=3)[0]
    assert stiffer == pytest.approx(few)
    assert not np.isin(ends("dx = dW", 1, runs=3, seed=2), few).any()


def test_what_cannot_be_done_is_said():
    text = "dx = y dt + 0.001 dW; dy = -x dt"
    assert "not passed the test" in run(text, [0, 300], 1, budget=200_000).warnings[0]
    (lost,) = run("dx = x (1 - x) dt + dW", [0, 2, 4, 6, 8], 50).warnings
    assert "blew up" in lost
    assert "write x >= 0" in lost
    for text, words in (
        ("dN = 1e9 N (1 - N) dt + N dW", "too fast"),
        ("x' = -x(t - 1) + noise", "without delays"),
        ("dx = sqrt(x) dW; x(0) = -1", "undefined at the start"),
    ):
        with pytest.raises(phaseapp.ModelError, match=words):
            run(text, [0, 1], 1)
