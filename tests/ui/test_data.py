import numpy as np
import pytest
from PySide6.QtGui import QGuiApplication
from PySide6.QtWidgets import QPushButton

import phaseapp
from phaseapp.scene.files.lecture_files import lecture_path, read_lecture
from phaseapp.scene.frames.findings import whole_frame


@pytest.fixture
def pelts(tmp_path):
    values = {"alpha": 0.5, "beta": 0.025, "gamma": 0.9, "delta": 0.027}
    (run,) = phaseapp.simulate(phaseapp.load("lotka-volterra"), [35, 4], 20, values, every=1)
    counts = run.y * np.exp(0.05 * np.random.default_rng(0).normal(size=run.y.shape))
    rows = [f"{1900 + k};{y:.1f};{x:.1f}" for k, (x, y) in enumerate(counts)]
    (tmp_path / "pelts.csv").write_text("\n".join(["Year;Lynx;Hare", *rows]))
    return tmp_path / "pelts.csv"


def answer(app, words):
    buttons = app.window.model_panel.assumptions.findChildren(QPushButton)
    app.click(next(b for b in buttons if words in b.text() and b.isVisible()))
    app.settle()


@pytest.mark.exhaustive
def test_treatments_are_pooled_and_marked_until_a_level_is_chosen(app):
    app.open("logistic")
    rows = [f"{t}\t{dose}\t{10 + t * dose}" for dose in (1, 5) for t in range(4)]
    QGuiApplication.clipboard().setText("\n".join(["t\tdose\tN", *rows]))
    app.press("Ctrl+V")
    app.settle()
    panel = app.window.data_panel
    assert list(dict(panel.results.facts)) == ["sum of squares †"]
    answer(app, "Only 5")
    assert app.scene.data.observed["N"].values.tolist() == [10, 15, 20, 25]
    assert list(dict(panel.results.facts)) == ["sum of squares"]
    assert not app.window.model_panel.assumptions.isVisible()
    assert panel.options["dose"].currentText() == "5"


@pytest.mark.exhaustive
def test_a_dropped_table_is_fitted_in_one_click_and_undone_in_one(app, pelts, tmp_path):
    app.open("lotka-volterra")
    app.drop(pelts)
    panel = app.window.data_panel
    assert app.window.tabs.currentWidget() is panel
    assert dict(app.scene.data.ties) == {"x": "Hare", "y": "Lynx"}
    app.click(panel.start)
    assert app.frame.track.run.y[0].tolist() == [
        s.values[0] for s in app.scene.data.observed.values()
    ]
    by_hand = dict(panel.results.facts)
    app.slide("alpha", 0.5)
    app.settle()
    assert list(by_hand) == ["sum of squares †"]  # no column has the name of its variable
    assert dict(panel.results.facts) != by_hand
    before = app.scene
    app.click(panel.fit)
    assert app.frame.findings.fit.estimates["gamma"].value == pytest.approx(0.9, rel=0.1)
    assert "±" in dict(panel.results.facts)["α"]
    app.window.files.save_to(tmp_path / "a.lecture")
    stored = whole_frame(read_lecture(tmp_path / "a.lecture").slides[0].scene)
    assert stored.findings.fit.rss == app.frame.findings.fit.rss
    assert stored.scene.time_text(3) == "Year 1903"
    app.press("Ctrl+Z")
    assert app.scene == before
    assert app.frame.findings.fit is None


@pytest.mark.exhaustive
def test_cancel_and_a_moved_slider_leave_the_scene_alone(app, pelts):
    app.open("lotka-volterra")
    app.drop(pelts)
    before = app.scene
    app.press("Ctrl+F", "Ctrl+F")
    app.settle()
    assert app.scene is before
    app.press("Ctrl+F", "Right")
    app.settle()
    assert app.scene.values["gamma"] == before.values["gamma"]


@pytest.mark.exhaustive
def test_a_pasted_table_asks_about_its_dates_and_lasts_through_an_edit(app):
    app.open("sir")
    QGuiApplication.clipboard().setText("date\till\n01/02/2020\t3\n02/02/2020\t9\n03/02/2020\t20")
    app.press("Ctrl+V")
    app.settle()
    assert app.window.model_panel.assumptions.is_open
    answer(app, "Month first")
    assert app.scene.data.observed["I"].times.tolist() == [0, 31, 60]
    app.press("Ctrl+Z")
    app.settle()
    answer(app, "Day first")
    assert app.scene.data.observed["I"].times.tolist() == [0, 1, 2]
    ruler = app.views.timeline.picture.chart.rulers[0]
    assert "2 Feb" in [text for _, text in ruler.marks(13).numbers]
    editor = app.window.model_panel.editor
    editor.edit()
    editor.equations.setPlainText("I' = r I\nr = 1")
    app.settle()
    assert dict(app.scene.data.ties) == {"I": "ill"}


def test_the_yeast_scene_is_at_the_best_fit():
    slides = read_lecture(lecture_path("lecture-one-species")).slides
    (best,) = [slide for slide in slides if slide.name == "The best fit"]
    assert whole_frame(best.scene).findings.fit.estimates["K"].text == "663 ± 1.7"


def test_data_keep_a_logarithmic_axis_above_0(app, pelts, tmp_path):
    app.open("lotka-volterra")
    app.press("L")
    app.drop(pelts)
    assert app.frame.scene.plane.ranges["y"][0] > 0
    app.window.files.save_to(tmp_path / "a.lecture")
    assert read_lecture(tmp_path / "a.lecture").slides[0].scene.plane.log == {"y"}
