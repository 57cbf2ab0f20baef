import re
from dataclasses import replace
from pathlib import Path

import pytest
import tomli_w

import phaseapp
from phaseapp.model.tables import parse_toml
from phaseapp.scene.files.lecture_files import (
    read_lecture,
    read_lecture_as_left,
    save_lecture,
    shipped_lectures,
)
from phaseapp.scene.files.storage import Settings
from phaseapp.scene.files.work_files import read_work
from phaseapp.scene.frames.building import first_scene
from phaseapp.scene.state.history import Draft, Lecture, Slide
from phaseapp.scene.state.trajectories import Chance, FixedStep
from phaseapp.scene.views.bifurcations import BifurcationView
from phaseapp.scene.views.box import BoxView
from phaseapp.scene.views.outcome_map import OutcomeMapView
from phaseapp.solve.interventions import Intervention


def plain(scene):
    return scene and vars(scene) | {
        "model": scene.model.document,
        "source": "",
        "fit": replace(scene.fit, data=None),
        "data": scene.data and replace(scene.data, table=str(vars(scene.data.table))),
        "scenarios": [(name, plain(own)) for name, own in scene.scenarios],
    }


@pytest.mark.parametrize("path", shipped_lectures().values(), ids=lambda path: path.stem)
def test_a_lecture_survives_saving_and_holds_its_models(path, tmp_path):
    lecture = read_lecture(path)
    save_lecture(lecture, tmp_path / "a.lecture")
    again = read_lecture(tmp_path / "a.lecture")
    assert [(*s[:2], plain(s.scene)) for s in again.slides] == [
        (*s[:2], plain(s.scene)) for s in lecture.slides
    ]
    assert all(any(again.text_at(*step).parts) for step in again.steps)
    assert all(slide.scene.source == "" for slide in again.slides)


@pytest.mark.parametrize(
    "caption", ["a = [\n    1,\n]", 'say """\na = [\n    1,\n]', "back\\slash\n\ttab ☃"]
)
def test_any_caption_is_kept_to_the_letter(caption, tmp_path):
    scene = (
        first_scene(phaseapp.load("sir")).with_trajectories(items=()).with_plane(layers=frozenset())
    )
    save_lecture(Lecture("", (Slide("", caption, scene),)), tmp_path / "a.lecture")
    (slide,) = read_lecture(tmp_path / "a.lecture").slides
    assert (slide.caption, plain(slide.scene)) == (caption, plain(scene))


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("format = 4", "newer"),
        ("format = 1", "no scenes"),
        ("[[scenes]\n", "line 1"),
        ("[[scenes]]\nmodel = 'sri'", '"sir"'),
        ("[[scenes]]\nmodel = 'sir'\ncapton = ''", '"caption"'),
        ("[[scenes]]\nmodel = 'sir'\nselected = 9", "between 1 and 3"),
        ("[[scenes]]\nmodel = 'sir'\nghost = { ghost = {} }", "inside a ghost"),
        ("[[scenes]]\nmodel = 'a'\n[models.a]\nequations = 'x'", "models.a: line 1"),
    ],
)
def test_a_damaged_lecture_is_refused_in_a_sentence(text, words, tmp_path):
    (tmp_path / "a.lecture").write_text(text)
    with pytest.raises(phaseapp.ModelError, match=words):
        read_lecture(tmp_path / "a.lecture")


def test_the_manuals_example_is_a_lecture(tmp_path):
    page = (Path(__file__).parents[2] / "docs/lectures.md").read_text(encoding="utf-8")
    (tmp_path / "a.lecture").write_text(re.search(r"```toml(.*?)```", page, re.S)[1])
    assert read_lecture(tmp_path / "a.lecture").slides[0].scene.values["H"] == 20


def test_format_1_of_a_lecture_opens_whole(samples):
    first, second = read_lecture(samples / "lecture-1.lecture").slides
    scene = first.scene
    assert (first.name, first.caption, scene.values["beta"], scene.ghost.values["beta"]) == (
        "All of it",
        "Two\nlines",
        0.7,
        0.5,
    )
    assert (scene.trajectories.chance, scene.trajectories.fixed_step) == (
        Chance(12, 2.0, 5),
        FixedStep("rk4", 0.5),
    )
    assert BifurcationView.of(scene) == BifurcationView("beta", "I", (0.1, 1), (0, 99))
    assert scene.trajectory.interventions == (Intervention(30, "remove", "S", 0.5),)
    assert (
        scene.trajectory.backward,
        scene.plane.log,
        scene.plane.slice["E"],
        scene.plane.chosen.name,
    ) == (
        True,
        {"I"},
        30,
        "endemic state",
    )
    assert not scene.plane.slice_follows
    assert (second.scene.plane.per_capita, second.scene.plane.rate_range) == (True, (-1, 1))


def test_format_2_of_a_lecture_opens_whole(samples, tmp_path):
    lecture = read_lecture(samples / "lecture-2.lecture")
    scene, step = lecture.slides[0].scene, lecture.slides[1]
    assert (scene.plane.slice["E"], scene.plane.slice_follows, scene.timeline.other_axis) == (
        12,
        True,
        {"I"},
    )
    assert (scene.timeline.ranges, scene.presentation.text) == (
        {"S": (0, 900)},
        {"title": False, "fate": True},
    )
    assert [mark.text for mark in scene.presentation.marks] == ["", "here"]
    assert (scene.presentation.main_view, scene.presentation.only_view) == ("timeline", "regions")
    assert scene.presentation.dividers == {"timeline / plane": (0.7, 0.3)}
    assert OutcomeMapView.of(scene) == OutcomeMapView(("beta", "gamma"), (0.1, 1), (0.05, 0.3))
    assert BoxView.of(scene) == BoxView(("I", "S", "E"), 100, -10)
    assert (scene.algebra.steps, scene.algebra.infected) == (("equilibria", "R0"), ("E", "I"))
    assert [part.tolist() for part in scene.data.observed["I"][:2]] == [[1, 3], [3, 20.5]]
    assert (scene.time_text(1), scene.data.notes) == (
        "2019-02-20",
        ("only a sample", "one is missing"),
    )
    assert (scene.fit.free, scene.fit.errors) == (("beta", "I(0)"), "log")
    assert (step.is_step, step.scene.presentation.only_view, OutcomeMapView.of(step.scene)) == (
        True,
        "",
        OutcomeMapView.of(scene),
    )
    save_lecture(lecture, tmp_path / "a.lecture")
    assert plain(read_lecture(tmp_path / "a.lecture").slides[0].scene) == plain(scene)


def test_format_2_of_a_model_opens_whole(samples):
    model = phaseapp.load(str(samples / "model-2.toml"))
    assert (model.main_readouts, model.tally.label) == (("R0",), "ever infected")
    assert vars(model.interventions[0]) == {
        "name": "vaccinate",
        "variable": "S",
        "counted_in": "R",
        "belongs_in": "V",
    }


@pytest.mark.parametrize(("version", "digest"), [(1, ""), (2, "0" * 64)])
def test_each_format_of_the_work_opens_whole(samples, version, digest):
    kept = read_work(samples / f"work-{version}.lecture-work", None)
    assert (kept.file.digest, kept.file.is_partial) == (digest, version == 2)
    assert (kept.work.position, kept.file.path, kept.is_modified) == (1, "week-1.lecture", True)
    assert (list(kept.remembered), kept.work.slide.draft) == (["seir"], Draft("x' = ("))
    assert len(kept.work.lecture.slides) == 2


@pytest.mark.parametrize("version", [1, 2])
def test_old_work_whose_screen_differs_opens_with_one_more_scene(samples, tmp_path, version):
    old = parse_toml((samples / f"work-{version}.lecture-work").read_text())
    old["work"] |= {"position": 1, "modified": False, "draft": []}
    old["work"]["scene"]["span"] = 77.0
    (path := tmp_path / "old.lecture-work").write_text(tomli_w.dumps(old))
    kept = read_work(path, None)
    assert [s.scene.span for s in kept.work.lecture.slides] == [350, 77, 25]
    assert (kept.work.position, kept.is_modified, len(kept.file.saved.slides)) == (1, True, 2)


def test_format_3_of_a_lecture_and_of_the_work_open_whole(samples):
    kept = read_work(samples / "work-3.lecture-work", None)
    for work in (read_lecture_as_left(samples / "lecture-3.lecture"), kept.work):
        assert [slide.label for slide in work.lecture.slides] == ["Growth", "Model of x and y"]
        assert (work.position, work.scene.values) == (1, {"a": 3})
        assert work.slide.draft == Draft("x' = a - x\ny' = x - (y\na = 3", "span = ", "Chain")
    assert (kept.file.path, kept.is_modified, [*kept.remembered]) == ("a.lecture", True, ["sir"])


def test_format_1_of_the_settings_opens_whole(samples, home):
    home.mkdir()
    (home / "settings.toml").write_bytes((samples / "settings-1.toml").read_bytes())
    assert Settings.read() == Settings("dark", 1.2, "projector", ["week-1.lecture"])


def test_newer_settings_are_set_aside(home):
    home.mkdir()
    (home / "settings.toml").write_text("format = 2")
    Settings.read().save()
    assert [path.read_text() for path in (home / "set-aside").iterdir()] == ["format = 2"]
