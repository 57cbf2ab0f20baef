"""One document: the screen is the current scene, and nothing typed is discarded unasked."""

from dataclasses import replace

import pytest
from answering import answer, answer_with
from PySide6.QtCore import Qt
from PySide6.QtGui import QGuiApplication
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QLineEdit

from phaseapp.scene.files.lecture_files import read_lecture, shipped_lectures
from phaseapp.scene.files.storage import my_models
from phaseapp.scene.state.scene import Scenario
from phaseapp.scene.state.trajectories import Chance, FixedStep, Trajectory
from phaseapp.scene.views.bifurcations import BifurcationView
from phaseapp.solve.interventions import Intervention

CHAIN = "x' = a - x\ny' = x - b y\na = 2\nb = 1\n"


def editor_of(app):
    return app.window.model_panel.editor


def text_in(app):
    editor = editor_of(app)
    return editor.equations.toPlainText() if editor.is_open else None


def scenes(app):
    return [slide.scene for slide in app.session.work.lecture.slides]


def dressed(app):
    """Gives the scene of CHAIN one of each thing that an edit could lose."""
    scene = app.scene.with_added(Trajectory({"x": 0.5, "y": 3.0}))
    scene = scene.with_intervention(None, Intervention(1, "remove", "y", 0.5))
    scene = scene.with_trajectories(chance=Chance(3), fixed_step=FixedStep("euler", 0.5))
    scene = scene.with_timeline(series=frozenset("y")).with_presentation(pinned=("b",))
    scene = scene.with_view(BifurcationView("b", "y", (0.5, 2), (0, 9)))
    app.session.change(replace(scene, span=7.0, scenarios=(Scenario("", app.scene),)))
    app.settle()
    return settings(app)


def settings(app):
    app.settle()
    return {k: v for k, v in vars(app.scene).items() if k not in ("model", "source")}


def test_a_space_and_an_equation_cut_and_pasted_back_lose_nothing(app):
    editor = editor_of(app)
    app.type_model("")
    editor.equations.setPlainText(CHAIN)
    app.settle()
    before = dressed(app)
    app.press("Ctrl+Home", "End")
    app.type(" ")
    assert settings(app) == before
    app.press("Down", "Home", "Shift+End", "Ctrl+X")
    assert app.frame.scene.model.variables == ("x",)
    app.press("Ctrl+V")
    QGuiApplication.clipboard().clear()
    assert settings(app) == before


@pytest.mark.exhaustive
def test_a_file_that_changes_on_disk_loses_nothing(app, tmp_path):
    (path := tmp_path / "chain.txt").write_text(CHAIN)
    app.open(path)
    app.slide("a", 3)
    before = dressed(app)
    for text in (f"{CHAIN}# a note", "x' = a - x\na = 2", CHAIN):
        path.write_text(text)
        app.until(lambda text=text: app.scene.model.document["equations"] == text)
    assert settings(app) == before


@pytest.mark.exhaustive
def test_save_writes_what_was_just_typed_and_names_the_model(app, tmp_path):
    app.type_model("S' = -b S I; E' = b S I - E; I' = E - I; R' = I; b = 2")
    assert app.scene.model.title == "SEIR model"
    app.press("Ctrl+S")
    answer_with(app, path := tmp_path / "measles.lecture")
    assert (app.scene.model.title, app.session.is_modified) == ("measles", False)
    assert not app.window.lecture_panel.list.isVisible()
    editor_of(app).equations.setFocus()
    app.type("5")
    app.press("Ctrl+S")
    app.settle()
    (slide,) = read_lecture(path).slides
    assert (slide.scene.values, slide.draft, app.session.is_modified) == ({"b": 25}, None, False)


def test_a_text_with_a_mistake_stays_until_it_is_discarded(app, tmp_path):
    editor, text = editor_of(app), "x' = 1 - x + ("
    app.type_model("x' = 1 - x")
    app.press("Ctrl+Return")
    editor.equations.setFocus()
    app.type(" + (")
    app.click(editor.done)
    app.settle()
    answer(app, "Go on typing")
    editor.save()
    assert ("has a mistake" in app.problems.pop(), my_models()) == (True, [])
    app.window.lecturing.go_to(0)
    assert text_in(app) == "x' = 1 - x"
    app.window.lecturing.go_to(1)
    app.open("sir")
    answer(app, "Cancel")
    app.drop(next(iter(shipped_lectures().values())))
    answer(app, "Cancel")
    assert not app.window.close()
    answer(app, "Cancel")
    app.press("F5")
    app.settle()
    app.press("Esc")
    assert text_in(app) == text
    app.window.files.save_to(path := tmp_path / "a.lecture")
    app.settle()
    assert (text_in(app), read_lecture(path).slides[1].draft.equations) == (text, text)
    app.click(editor.done)
    answer(app, "Discard what I typed")
    assert (text_in(app), app.session.work.slide.draft) == (None, None)
    app.drop(path)
    answer(app, "Discard")
    assert (text_in(app), editor.problem.text()) == (text, 'line 1: "(" is never closed')


@pytest.mark.exhaustive
def test_typing_survives_a_relaunch_with_a_path(launch, tmp_path, home):
    def killed(app):
        app.window.autosave.flush()
        app.window.autosave.stop()
        app.close()

    app = launch()
    app.window.files.save_to(path := tmp_path / "a.lecture")
    app.press("Ctrl+E")
    app.type("oops (")
    killed(app)
    app = launch(path)
    assert "oops (" in text_in(app)
    killed(app)
    (other := tmp_path / "b.lecture").write_bytes(path.read_bytes())
    app = launch(other)
    (aside,) = (home / "set-aside").iterdir()
    assert str(aside) in app.problems[0]
    assert "oops (" in read_lecture(aside).slides[0].draft.equations


def test_exploring_meets_no_scenes_and_no_question(app):
    app.click(app.views.plane, *app.spot(5, 1.8))
    app.open("sir")
    app.press("Right")
    app.settle()
    tabs = app.window.tabs
    assert not tabs.isTabVisible(tabs.indexOf(app.window.lecture_panel))
    assert (len(scenes(app)), app.window.isWindowModified()) == (1, False)
    assert app.window.close()


@pytest.mark.exhaustive
def test_the_screen_is_the_scene_except_while_presenting(app):
    first = app.scene
    app.press("Ctrl+Return", "Right", "Ctrl+Shift+D", "Right", "PgUp")
    prepared = scenes(app)
    rates = [scene.values["r"] for scene in prepared]
    assert (prepared[0] is first, app.scene is prepared[1]) == (True, True)
    assert rates[0] < rates[1] < rates[2]
    app.press("F5", "Up", "PgDown", "Up", "Ctrl+Del")
    improvised = app.frame.scene
    assert (improvised != prepared[2], app.session.snapshot().work.scene) == (True, prepared[2])
    app.press("Esc")
    assert (scenes(app), app.scene) == (prepared, prepared[2])
    app.press("Ctrl+Shift+Z")
    assert scenes(app) == [*prepared[:2], improvised]


@pytest.mark.exhaustive
def test_picking_a_model_costs_no_prepared_scene_unasked(app):
    def sources():
        return [scene.source for scene in scenes(app)]

    app.press("Right", "Ctrl+Return")
    app.open("sir")
    assert (QApplication.activeModalWidget(), sources()) == (None, ["holling-ii", "sir"])
    app.click(app.window.lecture_panel.caption)
    app.type("An epidemic")
    app.open("holling-ii")
    answer(app, "Add a scene")
    assert (app.scene.is_preset, sources()) == (True, ["holling-ii", "sir", "holling-ii"])
    app.window.lecturing.go_to(1)
    app.open("logistic")
    answer(app, "Replace this scene")
    assert (sources()[1], app.session.work.slide.caption) == ("logistic", "")
    app.open("sir")
    answer(app, "Start afresh")
    answer(app, "Discard")
    assert (sources(), app.session.is_modified) == (["sir"], False)


@pytest.mark.exhaustive
def test_one_step_gives_a_pdf_to_hand_in(app, tmp_path):
    app.type_model("x' = a - x; y' = x - 2y; a = 3.25 + (")
    app.press("Ctrl+P")
    assert "has a mistake" in app.problems.pop()
    app.press(*["Backspace"] * 4, "Ctrl+P")
    app.settle()
    answer_with(app, path := tmp_path / "a.pdf")
    assert (path.read_bytes()[:4], app.problems) == (b"%PDF", [])


def typing_a_name(app):
    """Adds a second scene, and returns its open name box with a new name typed into it."""
    panel = app.window.lecture_panel
    panel.add()
    app.settle()
    panel.list.editItem(panel.list.currentItem())
    box = panel.list.findChild(QLineEdit)
    QTest.keyClicks(box, "Collapse")
    return box


def test_a_scene_is_renamed_in_the_list(app):
    QTest.keyClick(typing_a_name(app), Qt.Key.Key_Return)
    app.settle()
    assert [slide.name for slide in app.session.work.lecture.slides] == ["", "Collapse"]


def test_a_name_is_dropped_if_its_scene_goes_while_it_is_typed(app):
    typing_a_name(app)
    app.window.lecture_panel.delete()
    app.settle()
    assert [slide.name for slide in app.session.work.lecture.slides] == [""]
