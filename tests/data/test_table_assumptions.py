"""Each guess about a table is listed, and each of its answers settles it."""

import pickle

import pytest

import phaseapp
from phaseapp.data.reading import table_from
from phaseapp.data.table import Source
from phaseapp.scene.files.lecture_files import read_lecture, save_lecture
from phaseapp.scene.frames.building import first_scene
from phaseapp.scene.frames.revising import revised
from phaseapp.scene.state.data import data_assumptions, with_answer, with_table

GROWTH = "N' = r N\nr = 1\nN(0) = 1"
DOSES = "day,dose,N\n0,0,1\n1,0,2\n2,0,4\n0,5,1\n1,5,3\n2,5,9"
GUESSES = [
    ("x,N\n0,1\n1,2", "column", "x"),
    ("N\n1\n2\n4", "column", "row"),
    ("day,week,N\n0,0,1\n7,1,2\n8,1,3", "column", "day"),
    ("t,cells\n0,1\n1,2", "column", "cells"),
    ("t,cells,pH\n0,1,7\n1,2,6", "column", "cells"),
    ("t,N\n1,1\n2,2\n3,4", "unit", "t"),
    ("date,N\n2020-01-01,1\n2020-01-08,2", "unit", "date"),
    ("time,N\n0:00,1\n1:30,2", "unit", "time"),
    ("t\tN\n0\t900\n1\t1.250", "column", "N"),
    ('t,N\n0,900\n1,"1,250"', "column", "N"),
    ("site,t,N\nA,0,1\nA,1,2\nA,2,3\nTotal,3,6", "column", "site"),
    (DOSES, "column", "dose"),
    ("day,dose,N\n0,0,1\n0,5,1\n1,0,2\n1,5,3\n2,0,4\n2,5,9", "column", "dose"),
    ("day,dose,N\n0,0,1\n2,0,2\n4,0,4\n1,5,1\n3,5,3\n5,5,9", "column", "dose"),
    ("day,site,N\n0,A,1\n1,A,2\n0,B,1\n1,B,3", "column", "site"),
]


def scene_with(text, model=None):
    scene = first_scene(model or phaseapp.parse(GROWTH))
    return with_table(scene, table_from(Source(text), may_guess=True))


def observed(scene):
    return [part.tolist() for part in scene.data.observed["N"][:2]]


@pytest.mark.parametrize(("text", "kind", "about"), GUESSES)
def test_a_guess_is_listed_until_it_is_answered(text, kind, about):
    scene = scene_with(text)
    (guess,) = data_assumptions(scene)
    assert (guess.kind, guess.about) == (kind, about)
    assert data_assumptions(pickle.loads(pickle.dumps(scene))) == (guess,)
    edited = revised(scene, phaseapp.parse(GROWTH + "\nk = 2")).scene
    assert data_assumptions(edited) == (guess,)
    confirmed, *others = (with_answer(scene, answer) for answer in guess.answers)
    assert (data_assumptions(confirmed), observed(confirmed)) == ((), observed(scene))
    for other in others:
        assert guess not in data_assumptions(other)
        assert observed(other) != observed(scene)


@pytest.mark.parametrize(
    "text",
    [
        "t,N\n0,1\n1,2",
        "Time (h),N (cells),pH\n0,1.5,7\n1,2.125,6",
        "year,N\n1950,1\n1951,2",
        "t,N\n0,1\n1,2\nTotal,3",
        "t,N\n0,1\n0,2\n1,2\n1,3",
        "t,replicate,N\n0,1,1\n0,2,2\n1,1,2\n1,2,3",
        "t,N,pH\n0,1,7\n1,2,7\n2,3,6\n3,4,6",
        "t,N,wasps\n0,1,0\n0,2,1\n1,2,1\n1,3,2\n2,5,3\n2,6,3\n3,8,3\n3,9,2",
    ],
)
def test_what_the_table_says_is_no_guess(text):
    assert data_assumptions(scene_with(text)) == ()


def test_hours_can_be_converted_to_the_unit_of_the_model():
    scene = scene_with("hours,N\n0,1\n4383,2", phaseapp.load("logistic"))
    (guess,) = data_assumptions(scene)
    assert observed(scene)[0] == [0, 4383]
    assert observed(with_answer(scene, guess.answers[1]))[0] == pytest.approx([0, 0.5])


def test_a_code_of_treatments_is_not_taken_for_the_counts():
    assert dict(scene_with(DOSES.replace("N", "cells")).data.ties) == {"N": "cells"}


def test_of_two_orders_of_dates_the_steadier_is_taken_meanwhile():
    scene = scene_with("date,N\n3/1/2020,1\n3/2/2020,2\n3/3/2020,4")
    assert observed(scene)[0] == [0, 1, 2]
    day_first = data_assumptions(scene)[0].answers[1]
    assert observed(with_answer(scene, day_first))[0] == [0, 31, 60]


def test_format_3_keeps_the_choices_and_the_guesses(samples, tmp_path):
    lecture = read_lecture(samples / "lecture-3-data.lecture")
    save_lecture(lecture, tmp_path / "a.lecture")
    for opened in (lecture, read_lecture(tmp_path / "a.lecture")):
        scene = opened.slides[0].scene
        assert observed(scene) == [[0, 1], [12, 30]]
        assert [guess.about for guess in data_assumptions(scene)] == ["May", "time", "cells"]
        for guess in data_assumptions(scene):
            scene = with_answer(scene, guess.answers[0])
        assert data_assumptions(scene) == ()
