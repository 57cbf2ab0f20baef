"""Interventions that end, and the reproduction number as an outbreak goes on."""

import numpy as np
import pytest

import phaseapp
from phaseapp.analysis.fates.fate import FateKind, find_fate
from phaseapp.analysis.reproduction import effective_r
from phaseapp.model.functions import evaluate
from phaseapp.solve.interventions import Intervention, in_force
from phaseapp.solve.solving import solve
from phaseapp.solve.system import System

SIR = "S -> I: b S I/N; I -> R: g I; b = 0.5, g = 0.1, N = 1000\n"


def system_of(text):
    model = phaseapp.parse(text)
    return System(model, model.parameters, np.ones(len(model.variables)))


def test_overlapping_measures_multiply_and_each_is_lifted_by_itself():
    system = system_of("x' = r; r = 2")
    measures = [Intervention(1, "multiply", "r", 0.5, 3), Intervention(2, "multiply", "r", 0, 4)]
    rates = [in_force(system, measures, t).values["r"] for t in (0.5, 1.5, 2.5, 3.5, 4.5)]
    assert rates == [2, 1, 0, 0, 2]
    assert solve(system, [0], 5, measures).y[-1, 0] == pytest.approx(2 + 1 + 2)


def test_a_run_that_ends_within_a_measure_has_no_fate():
    system, measures = system_of("x' = r x; r = 1"), [Intervention(1, "set", "r", -1, 99)]
    run = solve(system, [1], 50, measures)
    assert find_fate(system, run, (), None, measures).kind is FateKind.UNDECIDED


@pytest.mark.parametrize(
    ("text", "start", "infected", "expected"),
    [
        (SIR, [990, 10, 0], "I", lambda s, i, r: 5 * s / 1000),
        (
            "S' = -S I/(S + I + R); I' = S I/(S + I + R) - I/4; R' = I/4",
            [6, 3, 1],
            "I",
            lambda s, i, r: 0.4 * s,
        ),
        ("I' = I (N - I)/N - I/2; N = 10", [1], "I", lambda i: 2 * (1 - i / 10)),
        ("S -> E: S I; E -> I: E; E ->: E; I ->: I/8", [1, 0, 0.1], "EI", lambda s, e, i: 4 * s),
        ("T' = -T V; I' = T V - I; V' = 6 I - 2 V", [1, 0, 0.1], "IV", lambda t, i, v: 3 * t),
    ],
)
def test_r_along_a_run(text, start, infected, expected):
    system, times = system_of(text), np.array([0, 1.5, 8])
    run = solve(system, start, 10)
    found = effective_r(system, run, tuple(infected), times)
    assert found == pytest.approx(expected(*run.at(times).T))


def test_r_follows_a_lockdown():
    system = system_of(SIR)
    run = solve(system, [990, 10, 0], 30, [Intervention(5, "multiply", "b", 0.4, 10)])
    times = np.array([4.0, 6, 11])
    found = effective_r(system, run, ("I",), times)
    assert found == pytest.approx(run.at(times)[:, 0] / 200 * [1, 0.4, 1])


@pytest.mark.exhaustive
@pytest.mark.parametrize(
    "text",
    [
        SIR + "S(0) = 699, I(0) = 1",
        SIR + "V' = 0; S(0) = 699, I(0) = 1, V(0) = 300",
        SIR + "S -> V: 0.01 S; S(0) = 699, I(0) = 1, V(0) = 300",
        SIR + "V -> I: 0.2 b V I/N; S(0) = 699, I(0) = 1, V(0) = 300",
        "S' = -b S I; I' = b S I - g I; b = 0.5, g = 0.1; S(0) = 0.69, I(0) = 0.01",
    ],
)
def test_r0_is_the_same_when_the_start_is_partly_vaccinated(text):
    model = phaseapp.parse(text)
    formula = model.equations.formula(phaseapp.derive(model).R0)
    assert evaluate(formula, model.parameters) == pytest.approx(5)
