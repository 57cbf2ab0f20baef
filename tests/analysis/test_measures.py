import json
import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import phaseapp
from phaseapp.analysis.what_if.curves import tracing
from phaseapp.analysis.what_if.experiments import Experiment
from phaseapp.analysis.what_if.measures import parse_measure, readings
from phaseapp.cli import main
from phaseapp.solve.interventions import Intervention
from phaseapp.solve.runs import Axis
from phaseapp.solve.system import System

SIR = "S' = -b S I; I' = b S I - g I; R' = g I;"
SIR += " b = 0.4, g = 0.1; S(0) = 0.999, I(0) = 0.001, R(0) = 0"
FISHERY = "N' = r N (1 - N/K) - catch; catch = E N; r = 1, K = 100, E = 0.2; N(0) = 100"
HOPF = "x' = a x - w y - x (x^2 + y^2); y' = w x + a y - y (x^2 + y^2);"
HOPF += " a = 1, w = 2; x(0) = 0.5, y(0) = 0"


def measured(text, formula, until, **options):
    found = phaseapp.measure(phaseapp.parse(text), formula, until, **options)
    return found.measures[formula], " ".join(found.warnings)


def experiment(text, span, *interventions):
    model = phaseapp.parse(text)
    system = System(model, model.parameters, np.ones(len(model.variables)))
    return Experiment.of(system, {}, span, interventions)


def curve(text, span, formula, name, low, high):
    item = experiment(text, span)
    return [*tracing(item, parse_measure(item.model, formula), name, Axis(0, low, high))][-1]


def test_the_peak_of_an_epidemic_across_its_threshold():
    found, _ = measured(SIR, "max(I)", 2000, vary={"b": (0.05, 0.85)}, points=5)
    ratios = 0.1 / np.linspace(0.25, 0.85, 4)
    peaks = 1 - ratios + ratios * np.log(ratios / 0.999)
    assert found.values == pytest.approx([0.001, *peaks], rel=1e-6)
    slope = -0.25 * math.log(0.25 / 0.999) / found.value
    assert found.elasticities == pytest.approx({"b": slope, "g": -slope}, rel=1e-5)


@given(st.floats(0.2, 5))
def test_a_peak_is_located_on_the_solution(k):
    text = "x' = -k x; y' = x - k y; k = 1; x(0) = 1, y(0) = 0"  # y = t exp(-k t)
    found, _ = measured(text, "time_of_max(y)", 30, parameters={"k": k})
    assert found.value == pytest.approx(1 / k, rel=1e-7)
    assert found.elasticities["k"] == pytest.approx(-1, abs=1e-3)


@pytest.mark.parametrize(
    ("text", "formula", "until", "value", "elasticities"),
    [
        (FISHERY, "final(catch)", 500, 16, {"r": 0.25, "K": 1, "E": 0.75}),
        ("x' = -k x; k = 0.5; x(0) = 8", "mean(x)", 6, 8 * (1 - math.exp(-3)) / 3, {}),
        ("N[n+1] = R N[n]; R = 1.1; N(0) = 20", "final(N)", 10, 20 * 1.1**10, {"R": 10}),
        (HOPF, "period", 200, math.pi, {"w": -1, "a": 0}),
        ("x' = y; y' = -x; x(0) = 0, y(0) = a; a = 2", "min(x)", 30, -2, {"a": 1}),
        (SIR + "; R0 = b/g", "R0", 1, 4, {"b": 1, "g": -1}),
    ],
)
def test_closed_forms(text, formula, until, value, elasticities):
    found, _ = measured(text, formula, until)
    assert found.value == pytest.approx(value, rel=1e-6)
    assert {k: found.elasticities[k] for k in elasticities} == pytest.approx(elasticities, abs=1e-3)


@pytest.mark.parametrize(
    ("text", "formula", "until", "words"),
    [
        (SIR, "max(I)", 10, "lies at the run's end"),
        (SIR, "final(R)", 30, "has not settled"),
        (SIR, "period", 100, "no cycle"),
        (SIR, "min(R)", 100, "the measure is 0"),
        ("x' = x^2; x(0) = 1", "max(x)", 5, "blows up"),
        ("x' = a - x; a = 0; x(0) = 1", "mean(x)", 5, "the parameter is 0"),
        ("x' = heav(a - 1) + 1 - x; a = 1; x(0) = 0", "final(x)", 50, "jumps"),
        ("x' = y; y' = -x + y/10; x(0) = 1, y(0) = 0", "max(x)", 34, "still growing"),
    ],
)
def test_what_is_not_final_or_does_not_exist_is_said(text, formula, until, words):
    assert words in measured(text, formula, until)[1]


def test_a_peak_just_before_an_intervention():
    item = experiment("x' = x; x(0) = 1", 2, Intervention(1.5, "remove", "x", 0.9))
    measures = [parse_measure(item.model, text) for text in ("max(x)", "time_of_max(x)")]
    found = [column[0].value for column in readings([item.changed("time of 1", 1.0)], measures)]
    assert found == pytest.approx([math.e, 1])


def test_the_curve_finds_the_maximum_sustainable_yield():
    found = curve(FISHERY, 500, "final(catch)", "E", 0.03, 0.9)
    k = found.extremes()["highest"]
    assert (found.inputs[k], found.values[k]) == pytest.approx((0.5, 25), rel=1e-3)
    assert found.is_joined.all()


def test_no_line_crosses_a_jump():
    found = curve("N' = N (N - 0.3)(1 - N); N(0) = 1", 400, "final(N)", "N(0)", 0, 1.1)
    assert found.inputs[:-1][~found.is_joined] == pytest.approx([0.3], abs=1e-5)


def test_nor_does_one_cross_a_tipping_point_that_a_short_span_smooths():
    found = curve("N' = N (N - 0.3)(1 - N); N(0) = 1", 50, "final(N)", "N(0)", 0, 1.1)
    is_halfway = abs(found.values - 0.5) < 0.2
    assert not (found.is_joined & is_halfway[1:]).any()


def test_the_command(tmp_path, capsys):
    (path := tmp_path / "hopf.txt").write_text(HOPF.replace(", y(0) = 0", ""))
    flags = ["measure", str(path), "--until", "200", "--of"]
    assert main([*flags, "period", "--vary", "a=-1:2", "--points", "3", "--json"]) == 0
    found = json.loads(capsys.readouterr().out)
    assert found["measures"]["period"]["values"] == pytest.approx([None, math.pi, math.pi])
    assert (found["parameter"], found["assumptions"][0]["about"]) == ("a", "y")
    assert main([*flags, "max(x)", "--vary", "x(0)=1:2", "--points", "2"]) == 0
    assert "max(x) = " in capsys.readouterr().out
    assert main([*flags, "max(J)"]) == 2
    assert 'no variable or derived quantity "J"' in capsys.readouterr().err
