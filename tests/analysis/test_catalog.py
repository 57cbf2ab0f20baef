import math

import numpy as np
import pytest

import phaseapp
from phaseapp.analysis.geometry import distances
from phaseapp.model.catalog import built_in_entries
from phaseapp.scene.frames.building import first_scene
from phaseapp.scene.frames.findings import whole_frame
from phaseapp.scene.state.trajectories import Trajectory, has_chance
from phaseapp.scene.text.summary import summarize

SLOW = ["seasonal-measles"]  # its chaos takes seconds to establish
PRESETS = [
    pytest.param(entry.key, preset, marks=[pytest.mark.exhaustive] * (entry.key in SLOW))
    for entry in built_in_entries()
    for preset in phaseapp.load(entry.key).presets
]


@pytest.mark.parametrize(("key", "preset"), PRESETS)
def test_every_preset_is_complete_and_has_no_warning(key, preset):
    model = phaseapp.load(key)
    summary = summarize(whole_frame(first_scene(model, key, preset)))
    assert not summary.notes
    assert "undecided" not in str([summary.equilibria, summary.runs])
    assert model.description
    assert all(info.meaning for info in model.parameter_info.values())
    assert has_chance(model) or model.depends_on_time or model.theme != "Epidemics"


@pytest.mark.parametrize(
    ("key", "values", "readouts"),
    [
        ("exponential", {"r": 0.2}, {"doubling_time": math.log(2) / 0.2}),
        ("allee", {"A": 30, "K": 80}, {"fastest_growth_at": 60}),
        ("harvested-logistic", {"r": 0.5, "K": 80}, {"max_yield": 10}),
        ("hutchinson", {"r": 0.5}, {"critical_delay": math.pi}),
        ("lotka-volterra", {"alpha": 2, "gamma": 0.5}, {"small_cycle_period": 2 * math.pi}),
        ("shared-resource", {"c1": 1, "c2": 4}, {"alpha12": 4, "alpha21": 0.25}),
        ("sir", {"beta": 0.4, "gamma": 0.1}, {"R0": 4, "growth_rate": 0.3, "herd_immunity": 0.75}),
        ("sir-mass-action", {}, {"threshold": 250}),
        ("sirs", {"beta": 0.01, "tau": 200, "nu": 0.5}, {"R0": 4}),
        ("sir-vital", {"beta": 1, "gamma": 0.15, "mu": 0.05}, {"R0": 5}),
        ("seir", {"beta": 1, "gamma": 0.15, "mu": 0.05, "sigma": 0.2}, {"R0": 4}),
    ],
)
def test_readouts(key, values, readouts):
    found = phaseapp.analyze(phaseapp.load(key), values).readouts
    assert {name: found[name] for name in readouts} == pytest.approx(readouts)


@pytest.mark.parametrize(
    ("key", "preset", "fate"),
    [
        ("lotka-volterra", None, "closed orbit, period 8.41"),
        ("holling-ii", None, "approaches the cycle of period 18.4"),
        ("holling-ii", "stable coexistence", "settles at coexistence"),
        ("harvested-logistic", "collapse", "when N reached 0"),
        ("hunted-predators", "fixed quota", "y reache"),
        ("mutualism", "runaway", "blew up"),
        ("logistic-map", "period 4", "approaches the cycle of period 4"),
        ("logistic-map", "chaos", "chaotic"),
        ("hutchinson", "sustained", "approaches the cycle"),
        ("ricker", "period 2", "approaches the cycle of period 2"),
        ("ricker", "chaos", "chaotic"),
        ("nicholson-bailey", "crowded hosts", "settles at coexistence"),
        ("chemostat", "washout", "settles at washout"),
        ("ross-macdonald", "half the mosquitoes", "settles at endemic"),
        ("ross-macdonald", "bed nets", "settles at disease-free"),
        ("seasonal-measles", "yearly", "period 1"),
        ("seasonal-measles", "two-yearly", "period 2"),
        pytest.param("seasonal-measles", "chaos", "chaotic", marks=pytest.mark.exhaustive),
        ("seir", None, "settles at endemic"),
    ],
)
def test_fates(key, preset, fate):
    assert fate in whole_frame(first_scene(phaseapp.load(key), key, preset)).findings.fates[0]


def test_two_basins_meet_on_the_separatrix():
    values = {"r1": 1, "r2": 1, "K1": 100, "K2": 100, "alpha12": 1.5, "alpha21": 1.5}
    found = whole_frame(first_scene(phaseapp.load("competition"), "", "bistable", values)).findings
    assert len(found.basins) == 2
    for basin in found.basins:
        (x, y), wins = basin.outlines[0].T, np.sign(basin.attractor.state @ [1, -1])
        assert ((x - y) * wins).min() > -0.5
    inward = [branch.points for branch in found.separatrices if branch.stability == "stable"]
    assert distances(np.array([[20.0, 20.0], [100.0, 100.0]]), inward).max() < 1e-3


def test_the_peak_and_final_size_of_an_epidemic():
    scene = first_scene(phaseapp.load("sir")).with_added(Trajectory({"S": 990, "I": 10}))
    summary, third = summarize(whole_frame(scene)), 1000 / 3
    peak = next(value for name, value in summary.facts if "peaks" in name)
    assert float(peak) == pytest.approx(1000 - third - third * math.log(990 / third), rel=1e-3)
    left = float(summary.fate.split("(")[1].split(",")[0])
    assert left - third * math.log(left / 990) == pytest.approx(1000, rel=1e-4)


def test_false_declarations_are_caught():
    from phaseapp.model.document import build_model

    document = {
        "equations": "x' = -x; y' = x",
        "conserved": "x - y",
        "events": [{"rate": "x", "change": {"x": -1}}],
    }
    events, conserved = phaseapp.analyze(
        build_model(document), window={"x": (0, 1), "y": (0, 1)}
    ).warnings
    assert "equation for y" in events
    assert "not constant" in conserved


@pytest.mark.parametrize(
    ("rate", "on", "off"),
    [
        ("x(1 - x - y)", [(0, 1.5), (0.3, 0.7)], [(0.5, 1)]),
        ("1/(x - 1) - y", [(2, 1)], [(1, 0.3), (1, 2)]),
        ("(y - x^2)^2", [(1, 1), (0.5, 0.25)], [(0.5, 1)]),
        ("1 - cos(y - x)", [(1, 1), (2, 2)], [(0.5, 1)]),
        ("sqrt(x - 1) - y", [(1.0001, 0.01), (2, 1)], [(0.5, 0)]),
    ],
)
def test_nullclines(rate, on, off):
    lines = phaseapp.analyze(
        phaseapp.parse(f"x' = {rate}; y' = 1"), window={"x": (0, 3), "y": (0, 3)}
    ).nullclines["x"]
    assert distances(np.array(on, float), lines).max() < 3e-3
    assert distances(np.array(off, float), lines).min() > 0.06


def test_the_first_picture_shows_prey_peak_before_predators():
    facts = summarize(whole_frame(first_scene(phaseapp.load("lotka-volterra")))).facts
    prey, predators = (float(name.split("=")[1]) for name, _ in facts if "peaks" in name)
    assert prey < predators
