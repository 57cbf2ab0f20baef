"""Fits to reported cases, against SciPy's solver and distributions."""

import json
import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats
from scipy.integrate import solve_ivp
from scipy.optimize import minimize

import phaseapp
from phaseapp.analysis.fitting.assessment import assess
from phaseapp.analysis.fitting.likelihood import ERROR_KINDS, Errors
from phaseapp.analysis.fitting.problem import Problem
from phaseapp.analysis.fitting.search import Search
from phaseapp.cli import main
from phaseapp.data.dataset import Observed
from phaseapp.scene.frames.building import first_scene
from phaseapp.scene.state.scene import system_of

SIR = """S -> I: b S I/N
I -> R: g I
b = 0.5, g = 0.1, N = 100000, rho = 0.5
R0 = b/g
S(0) = 99950, I(0) = 50, R(0) = 0"""
TRUTH, DAYS = (0.4, 0.16), np.arange(61.0)


def new_cases(b, g, days=DAYS):
    def rates(_, state):
        caught = b * state[0] * state[1] / 1e5
        return [-caught, caught - g * state[1]]

    run = solve_ivp(rates, (0, days[-1]), [99950, 50], "DOP853", days, rtol=1e-10, atol=1e-8)
    return -np.diff(run.y[0])


def reported(kind, means, random):
    if kind == "normal":
        return means + 40 * random.normal(size=len(means))
    if kind == "log":
        return means * np.exp(0.2 * random.normal(size=len(means)))
    if kind == "negbin":
        means = random.gamma(8, means / 8)
    return random.poisson(means).astype(float)


def loglik(kind, means, values, spread):
    if kind == "normal":
        return stats.norm.logpdf(values, means, spread).sum()
    if kind == "log":
        return stats.lognorm.logpdf(values, spread, scale=means).sum()
    if kind == "poisson":
        return stats.poisson.logpmf(values, means).sum()
    return stats.nbinom.logpmf(values, spread, spread / (spread + means)).sum()


@pytest.fixture
def saved(tmp_path):
    def save(values, name="cases", days=DAYS):
        rows = [f"{day:g},{value:.12g}" for day, value in zip(days[1:], values, strict=True)]
        (tmp_path / "data.csv").write_text("\n".join([f"day,{name}", *rows]))
        return tmp_path / "data.csv"

    return save


@pytest.mark.exhaustive
@pytest.mark.parametrize(
    ("kind", "spread"), [("normal", 40), ("log", 0.2), ("poisson", None), ("negbin", 8)]
)
def test_a_fit_has_the_greatest_likelihood_and_its_curvature(saved, kind, spread):
    values = reported(kind, new_cases(*TRUTH), np.random.default_rng(1))
    fit = phaseapp.fit(phaseapp.parse(SIR), saved(values), "b,g", errors=kind)
    found, errors = np.array([*fit.estimates.values()]).T

    def cost(point):
        own = math.exp(point[2]) if spread else None
        return -loglik(kind, new_cases(*(found + errors * point[:2])), values, own)

    first = [0, 0, math.log(spread)] if spread else [0, 0]
    best = minimize(cost, first, method="BFGS", options={"eps": 1e-5, "gtol": 1e-2})
    assert abs(best.x[:2]).max() < 0.02
    assert (fit.loglik, fit.aic) == pytest.approx(
        (-best.fun, 2 * (len(first) + best.fun)), abs=0.01
    )
    if kind == "negbin":
        assert fit.dispersion.value == pytest.approx(math.exp(best.x[2]), rel=0.01)
    steps = 0.2 * np.eye(len(first))[:2]
    curvature = [
        [sum(i * j * cost(best.x + i * u + j * v) for i in (1, -1) for j in (1, -1)) for u in steps]
        for v in steps
    ]
    assert np.diag(np.linalg.inv(np.array(curvature) / 0.16)) ** 0.5 == pytest.approx(1, abs=0.1)
    assert fit.observations == 60
    warnings = [warning.partition(",")[0] for warning in fit.warnings]
    assert warnings == (["the counts fix g only roughly"] if kind == "negbin" else [])
    assert kind in ("normal", "log") or fit.bands["new(I)"].low.min() > 0


@given(st.integers(0, 10**7), st.floats(1e-6, 1e7), st.sampled_from([0.3, 8, 1e3, math.inf]))
def test_a_squared_residual_is_twice_the_likelihood_that_is_lost(count, mean, dispersion):
    errors, count, mean = Errors("negbin", dispersion), np.array([float(count)]), np.array([mean])
    lost = errors.loglik(count, count) - errors.loglik(mean, count)
    assert errors.residuals(mean, count)[0] ** 2 == pytest.approx(2 * lost, rel=1e-6, abs=1e-5)


@pytest.mark.exhaustive
def test_a_reported_share_of_weekly_cases_is_fitted_through_a_formula(saved):
    weeks = np.arange(0.0, 92, 7)
    values = reported("poisson", 0.3 * new_cases(*TRUTH, weeks), np.random.default_rng(0))
    path, columns = saved(values, days=weeks), {"ρ new(I)": "cases"}
    fit = phaseapp.fit(phaseapp.parse(SIR), path, "b,g,rho", columns=columns, errors="poisson")
    for (value, error), truth in zip(fit.estimates.values(), (*TRUTH, 0.3), strict=True):
        assert abs(value - truth) < 3 * error < 0.3 * truth
    with pytest.raises(phaseapp.ModelError, match=r'formula "q new\(I\)".* no name "q"'):
        phaseapp.fit(phaseapp.parse(SIR), path, "b", columns={"q new(I)": "cases"})


@pytest.mark.exhaustive
def test_the_command_says_its_guess_and_proposes_errors(saved, tmp_path, capsys):
    (tmp_path / "sir.txt").write_text(SIR)
    path = saved(reported("negbin", new_cases(*TRUTH), np.random.default_rng(0)), "new_cases")
    call = ["fit", str(tmp_path / "sir.txt"), str(path), "--free", "b,g", "--json"]
    assert main(call) == 0
    said = capsys.readouterr().err
    for words in ('"new(I)=new_cases" or --column I=new_cases or', "--errors poisson"):
        assert words in said
    assert main([*call, "--errors", "poisson"]) == 0
    said = capsys.readouterr()
    assert "times as much as Poisson errors allow" in said.err
    assert json.loads(said.out).keys() >= {"loglik", "aic", "errors", "dispersion"}
    assert main([*call, "--errors", "poisson", "--log"]) == 2


@pytest.mark.parametrize(
    ("value", "errors", "words"),
    [(-4, "poisson", "negative"), (-4, None, "negative"), (2.5, "negbin", "whole counts")],
)
def test_what_is_no_count_is_refused_by_its_line(saved, value, errors, words):
    path = saved([3, 4, 5, value, *range(56)])
    with pytest.raises(phaseapp.ModelError, match=f"data.csv: line 5: .* at day 4, .*{words}"):
        phaseapp.fit(phaseapp.parse(SIR), path, "b,g", errors=errors)


def test_a_small_outbreak_with_many_zeros_is_fitted(saved):
    days = np.arange(151.0)
    values = reported("poisson", 0.001 * new_cases(*TRUTH, days), np.random.default_rng(2))
    path, columns = saved(values, days=days), {"0.001 new(I)": "cases"}
    fit = phaseapp.fit(phaseapp.parse(SIR), path, "b,g", columns=columns, errors="negbin")
    assert abs(fit.estimates["b"].value - TRUTH[0]) < 3 * fit.estimates["b"].error
    (warning,) = fit.warnings
    assert warning.startswith("the counts fix b and g only roughly")


@pytest.mark.exhaustive
@pytest.mark.parametrize(("kind", "last"), [*((kind, 60) for kind in ERROR_KINDS), ("negbin", 100)])
def test_intervals_cover_the_truth_95_times_in_100_or_are_called_rough(kind, last):
    scene, random, outbreaks = first_scene(phaseapp.parse(SIR)), np.random.default_rng(0), 200
    days, rough = np.arange(last + 1.0), 0
    means, covered = new_cases(*TRUTH, days), np.zeros(4)
    moment = days[-1] * 100 / 239  # of the band's point 100
    rate = new_cases(*TRUTH, np.array([0, moment - 1e-3, moment + 1e-3]))[1] / 2e-3
    for _ in range(outbreaks):
        observed = {"new(I)": Observed(days[1:], reported(kind, means, random), days[:-1])}
        problem = Problem(system_of(scene), {}, ("b", "g"), observed, Errors(kind))
        fit = assess(problem, Search(problem, scene.span).finished(1.02 * np.array(TRUTH)))
        values, errors = np.array([*fit.estimates.values(), fit.readouts["R0"]]).T
        band = fit.bands["new(I)"]
        is_in_band = band.low[100] < rate < band.high[100]
        covered += [*(abs(values - (*TRUTH, 2.5)) < 1.96 * errors), is_in_band]
        rough += any("only roughly" in warning for warning in fit.warnings)
    print(
        f"{kind}: b, g, R0 and the band are covered {covered} times in {outbreaks}; {rough} rough"
    )
    least, most = stats.binom.interval(0.999, outbreaks, 0.95)
    if (kind, last) == ("negbin", 60):  # such counts need the outbreak's tail to tell b from g
        assert rough >= least
    else:
        assert least <= covered.min() <= covered.max() <= most
        assert rough <= outbreaks - least


def test_more_cases_than_the_population_can_give_are_pointed_out():
    scene, cases = first_scene(phaseapp.load("sir")), np.round(new_cases(*TRUTH))
    observed = {"new(I)": Observed(DAYS[1:], cases, DAYS[:-1])}
    problem = Problem(system_of(scene), scene.trajectory.start, ("beta",), observed)
    assert "size of the population" in assess(problem, problem.present).warnings[-1]
