import json

import pytest
from examples import examples
from hypothesis import given
from hypothesis import strategies as st

import phaseapp
from phaseapp.analysis.assumed import assumptions_of
from phaseapp.analysis.totals.starts import adding_up
from phaseapp.cli import main
from phaseapp.model.catalog import built_in_entries
from phaseapp.model.document import build_model
from phaseapp.model.own_names import keeping_names
from phaseapp.scene.files.lecture_files import read_lecture
from phaseapp.scene.frames.building import first_scene
from phaseapp.scene.state.assumed import scene_assumptions
from phaseapp.scene.state.editing import as_seen

SEIR = "S' = -b S I\nE' = b S I - s E\nI' = s E - g I\nR' = g I\nb = 0.3, g = 0.1, s = 0.25\n"
SIRD = "S' = -b S I/N\nI' = b S I/N - (g + d) I\nR' = g I\nD' = d I\nb = 0.3, g = 0.1, d = 0.01\n"
PREY = "x' = x (1 - x/5) - x y/2\ny' = 0.4 x y - 3 y\n"
LOGISTIC = "x' = r x (1 - x/K)\n"


def assumed(text):
    model = phaseapp.parse(text)
    return assumptions_of(model, model.parameters, adding_up(model, model.parameters, {}))


def about(assumptions, kind):
    return [item.about for item in assumptions if item.kind == kind]


@pytest.mark.parametrize(
    ("text", "start"),
    [
        (SEIR + "S(0) = 0.99, I(0) = 0.01", [0.99, 0, 0.01, 0]),
        (SEIR + "I(0) = 0.02", [0.98, 0, 0.02, 0]),
        (SEIR + "E(0) = 0.02", [0.98, 0.02, 0, 0]),
        (SEIR + "S(0) = 0.9", [0.9, 0, 0.1, 0]),
        (SEIR, [0.99, 0, 0.01, 0]),
        (SIRD + "N = 1000, I(0) = 1", [999, 1, 0, 0]),
        (SIRD + "N = 1000", [990, 10, 0, 0]),
        ("S -> I: S I; S -> V: S; I -> R: I", [0.99, 0.01, 0, 0]),
        ("A' = -A; B' = A - 2B; C' = 2B; A(0) = 5", [5, 0, 0]),
        ("S' = 5 - S I - S/10; I' = S I - 2I; R' = I - R/10; I(0) = 2", [50, 2, 0]),
        ("x'' + sin(x) = 0; x(0) = 2", [2, 0]),
        ("S[n+1] = S - S I/N; I[n+1] = S I/N; R[n+1] = R + I; N = 50; I(0) = 1", [49, 1, 0]),
        (PREY + "x(0) = 3", [3, 1]),
    ],
)
def test_what_a_start_leaves_out(text, start):
    model = phaseapp.parse(text)
    filled = adding_up(model, model.parameters, {})
    assert model.state(filled, model.parameters) == pytest.approx(start)


@pytest.mark.parametrize(
    ("text", "states"),
    [
        ("x' = y + x - x^3\ny' = -y", [-1, 0, 1]),
        (
            "10 V' = -19 (V + 67) - 74 (V - 60)/(1 + exp((1.5 - V)/16))",
            [-52.5123215, -40.2854597, 30.8631520],
        ),
    ],
)
def test_a_variable_that_cannot_cross_zero_is_not_yet_a_population(text, states):
    found = phaseapp.analyze(phaseapp.parse(text))
    assert sorted(point.state[0] for point in found.equilibria) == pytest.approx(states)
    assert about(found.assumptions, "domain") == []


def test_a_sweep_finds_a_fold_on_the_negative_side():
    diagram = phaseapp.sweep(phaseapp.parse("m' = -m + tanh(J m + 0.1); J = 0.5"), "J", 0.2, 3)
    assert [(b.type, b.value) for b in diagram.bifurcations] == [("fold", pytest.approx(1.2978825))]


def test_a_guessed_population_keeps_its_negative_equilibria_out_of_the_picture_only():
    guessed, stated, signed = (
        phaseapp.analyze(phaseapp.parse(PREY + line))
        for line in ("", "x, y >= 0", "y can be negative")
    )
    assert about(guessed.assumptions, "domain") == ["x", "y"]
    assert guessed.window["y"][0] == 0
    assert [point.state.tolist() for point in guessed.outside] == [pytest.approx([7.5, -1])]
    assert (stated.outside, about(stated.assumptions, "domain")) == ([], [])
    assert len(signed.equilibria) == 3


@pytest.mark.parametrize(
    ("text", "parameters", "units"),
    [
        ("r = 0.5 per year\nK = 100 rabbits", [0.5, 100], ["per year", "rabbits"]),
        ("r = 0,5 per day, K = 250,000", [0.5, 250_000], ["per day", ""]),
        ("r = 0.3/day; K = 1e6 cells/mL", [0.3, 1e6], ["/day", "cells/mL"]),
        ("r = 1/4 1/h; K = 20 °C", [0.25, 20], ["1/h", "°C"]),
        ("r = 2 day⁻¹; K = 3 [x]", [2], ["day⁻¹"]),
    ],
)
def test_units_are_read_as_units(text, parameters, units):
    model = phaseapp.parse(LOGISTIC + text)
    assert [*model.parameters.values()] == parameters
    assert [info.unit for info in model.parameter_info.values()] == units


def test_units_of_time_name_the_axis_or_can_be_converted():
    assert phaseapp.parse(LOGISTIC + "r = 1 per year").time_unit == "years"
    text = LOGISTIC + "r = 1 per day, K = 14 per week"
    (mixed,) = phaseapp.parse(text).equations.readings
    kept, converted = (phaseapp.parse(answer.applied(text)) for answer in mixed.answers)
    assert (kept.parameters["K"], converted.parameters["K"]) == (14, pytest.approx(2))
    assert converted.time_unit == "days"


def test_a_unit_that_an_earlier_release_made_a_slider_stays_one():
    document = {"format": 2, "equations": LOGISTIC + "r = 0.5 per year"}
    assert set(build_model(keeping_names(document, ["per"])).parameters) == {"K", "per", "year"}
    assert set(build_model(keeping_names(document, ["K"])).parameters) == {"K", "r"}


def test_a_forgotten_equation_is_asked_about_by_itself():
    first, second, *_ = assumed("S' = -b S I; I' = E - I; R' = I")
    assert (first.about, first.answers[1].text, second.about) == ("E", "E' = ", "b")


@pytest.mark.parametrize("line", ["z >= 0", "infected: z", "x >= 0\nx can be negative"])
def test_a_wrong_declaration_is_refused_by_its_line(line):
    with pytest.raises(phaseapp.ModelError, match=r"line [23]: "):
        phaseapp.parse(LOGISTIC + line)


TERMS = ["rxy", "e^(-x)", "1/2x", "x/(1 + y) y", "f(t) 0", "ahy", "K", "1,000", "grwoth x", "E"]


@examples(30)
@given(st.lists(st.sampled_from(TERMS), max_size=3), st.sampled_from(["", "K = 2 capacity"]))
def test_the_first_answers_settle_everything_and_change_nothing(terms, line):
    text = f"x' = {' + '.join(['1', *terms])} - x\ny' = x - y\ngrowth = 1\n# assumed: so\n{line}"
    text += "\nx(0) = 2"
    before = phaseapp.simulate(phaseapp.parse(text), [[2, 1]], 0.001)[0].y[-1]
    for _ in range(15):
        if open_points := assumed(text):
            text = open_points[0].answers[0].applied(text)
    assert not open_points
    assert phaseapp.simulate(phaseapp.parse(text), [[2, 1]], 0.001)[0].y[-1] == pytest.approx(
        before
    )


def test_built_in_models_assume_nothing():
    for model in (phaseapp.load(entry.key) for entry in built_in_entries()):
        for preset in model.presets:
            assert scene_assumptions(first_scene(model, "", preset)) == ()


def test_the_commands_list_what_their_flags_leave_open(tmp_path, capsys):
    path = tmp_path / "model.txt"
    path.write_text("N' = r N (1 - N/K) - h N")
    assert main(["sweep", str(path), "--vary", "h=0:2", "--set", "r=1", "--json"]) == 0
    output = capsys.readouterr()
    found = json.loads(output.out)["assumptions"]
    assert [(a["kind"], a["about"]) for a in found] == [
        ("value", "K"),
        ("start", "N"),
        ("domain", "N"),
    ]
    assert all(item["text"] in output.err for item in found)


def test_a_saved_model_does_not_pass_an_assumed_start_off_as_given():
    scene = first_scene(build_model(as_seen(first_scene(phaseapp.parse(SEIR + "I(0) = 0.1")))))
    assert about(scene_assumptions(scene), "start") == ["S", "E", "R"]


def test_a_stored_scene_keeps_its_start(tmp_path):
    path = tmp_path / "old.lecture"
    path.write_text(
        f'format = 2\nmodels.m.equations = """{SEIR}I(0) = 0.1"""\n'
        '[[scenes]]\nmodel = "m"\nseeds = [{ start = {} }]'
    )
    scene = read_lecture(path).slides[0].scene
    assert scene.state(scene.trajectory) == (1, 1, 0.1, 1)
    assert "S = 1, E = 1 and R = 1" in scene_assumptions(scene)[0].text


def test_the_assumed_susceptible_follow_a_start_that_is_edited():
    scene = first_scene(phaseapp.parse(SIRD + "N = 1000, I(0) = 1")).with_start_entries({"I": 50})
    assert scene.state(scene.trajectory) == (950, 50, 0, 0)
