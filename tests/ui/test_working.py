import pytest
from PySide6.QtGui import QGuiApplication

from phaseapp.figure.export import export
from phaseapp.figure.page import Page
from phaseapp.figure.theme import THEMES
from phaseapp.scene.files.lecture_files import read_lecture


def verdicts(app):
    app.settle()
    return [
        line.verdict
        for line in app.window.working_panel.sections["conditions"].step.lines
        if line.verdict
    ]


@pytest.mark.exhaustive
def test_the_conditions_follow_the_slider_to_the_exact_threshold(app):
    app.press("Shift+W")
    app.settle()
    lines = app.window.working_panel.sections["equilibria"].lines
    (box,) = [p.box for p in lines.placed if p.line.point and p.line.point.name == "coexistence"]
    app.click(lines, 40, box.top + 5)
    assert app.frame.chosen.name == "coexistence"
    assert verdicts(app) == ["true", "true", "false", "true"]
    for capacity, expected in ((3, "equal"), (2, "true")):
        app.window.parameters.turn("K", capacity)
        assert verdicts(app)[2] == expected
    app.window.parameters.turn("K", 0.7)
    assert verdicts(app) == ["true", "false"]


@pytest.mark.exhaustive
def test_a_step_is_copied_as_latex(app):
    app.press("Shift+W")
    app.settle()
    app.click(app.window.working_panel.sections["nullclines"].copy)
    assert r"N = \frac{H q}{B e - q}" in QGuiApplication.clipboard().text()


def test_steps_are_revealed_on_the_wall_and_saved(app, tmp_path):
    app.press("F5", "Shift+R")
    app.settle()
    first = app.views.working.image
    app.press("Shift+R")
    app.settle()
    assert app.scene.algebra.steps == ("nullclines", "equilibria")
    assert app.views.working.isVisible()
    assert app.views.working.image != first
    app.press("Ctrl+U")  # presenting alters nothing unless the change is kept
    app.window.files.save_to(tmp_path / "a.lecture")
    assert (
        read_lecture(tmp_path / "a.lecture").slides[0].scene.algebra.steps
        == app.scene.algebra.steps
    )
    export([Page(app.scene, with_equations=True)], tmp_path / "a.svg", (1600, 900), THEMES["light"])
    assert "Nullclines" in (tmp_path / "a.svg").read_text()


@pytest.mark.exhaustive
def test_r0_becomes_a_live_readout_and_the_infected_can_be_corrected(app, tmp_path):
    (tmp_path / "a.txt").write_text(
        "S' = m - b S I - m S\nI' = b S I - (g + m) I\nb = 3, g = 0.9, m = 0.1"
    )
    app.open(tmp_path / "a.txt")
    readouts = app.window.inspector.readouts
    app.until(lambda: readouts.facts[:1] == [("R₀", "3")])  # the effective R follows it
    app.slide("b", 5)
    app.settle()
    assert float(readouts.facts[0][1]) == pytest.approx(app.scene.values["b"])
    app.press("Shift+W")
    app.settle()
    panel = app.window.working_panel
    assert [tick.isChecked() for tick in panel.ticks.values()] == [False, True]
    panel.ticks["I"].click()
    app.settle()
    assert panel.sections["R0"].step is None


@pytest.mark.exhaustive
def test_a_named_total_keeps_its_name(app, tmp_path):
    text = "S' = -b S I/N + m R; I' = b S I/N - g I; R' = g I - m R; N = S + I + R; b = 2"
    (tmp_path / "a.txt").write_text(text + "; S(0) = 990; I(0) = 10; R(0) = 0")
    app.open(tmp_path / "a.txt")
    app.press("Shift+W")
    app.settle()
    step = app.window.working_panel.sections["equilibria"].step
    assert "N" in step.latex
    assert "1000" not in step.latex
    assert sum(line.point is not None and bool(line.latex) for line in step.lines) == 2


def test_words_typed_for_a_scene_never_land_in_the_title(app):
    panel = app.window.lecture_panel
    app.window.menus.by_id["scene.write"].trigger()
    app.type("Why?")
    assert [slide.caption for slide in app.session.work.lecture.slides] == ["Why?"]
    app.window.tabs.setCurrentWidget(app.window.working_panel)
    app.settle()
    app.click(app.window.working_panel.sections["nullclines"].on_wall, 8, 8)
    app.press("Ctrl+Shift+Return")
    assert app.window.focusWidget() is not panel.title
