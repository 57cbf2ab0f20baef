import pytest
from PySide6.QtGui import QGuiApplication
from PySide6.QtWidgets import QApplication

import phaseapp
from phaseapp.scene.files.storage import my_models
from phaseapp.scene.state.editing import samples


@pytest.fixture
def editor(app):
    return app.window.model_panel.editor


@pytest.mark.exhaustive
def test_typing_gives_sliders_and_a_window_that_holds_the_equilibria(app, editor):
    app.press("Ctrl+N")
    app.settle()
    app.type("u' = A - (B + 1)u + u^2 v; v' = Bu - u^2 v; A = 20; B = 300")
    (point,) = app.frame.findings.equilibria
    assert app.scene.plane_window.contains(point.state)
    assert app.window.model_panel.sliders.row_of("B").slider.state.high > 300
    assert "B·u" in app.window.model_panel.assumptions.assumptions[0].text


def test_a_mistake_is_underlined_and_the_portrait_stays(app, editor):
    app.press("Ctrl+E", "End")
    model = app.scene.model
    app.type(" + (2")
    assert app.frame.scene.model is model
    assert editor.problem.text() == 'line 1: "(" is never closed'
    assert editor.equations.extraSelections()[0].cursor.selectedText() == "("


def test_a_changed_copy_drops_the_claims_of_the_original(app, editor):
    app.press("Ctrl+E", "End")
    app.type(" - 0.1 N")
    model = app.frame.scene.model
    assert (model.outcomes, model.readouts + model.derived, model.variable_info["N"].label) == (
        (),
        (),
        "Prey",
    )
    app.click(editor.save_button)
    app.press("Return")
    (entry,) = my_models()
    assert entry.title == "Holling type II (copy)"
    assert phaseapp.load(entry.key).equations.rates == model.equations.rates
    assert phaseapp.load("holling-ii").outcomes


@pytest.mark.exhaustive
def test_every_sample_of_details_fits(app, editor):
    app.press("Ctrl+N")
    app.settle()
    editor.samples.aboutToShow.emit()
    for action in editor.samples.actions():
        if action.text().startswith("In Details"):
            action.trigger()
    document = app.frame.scene.model.document
    assert {key for sample in samples(app.scene).values() for key in sample} <= set(document)
    assert not app.frame.findings.notes[:1] or "conserved" in app.frame.findings.notes[0]
    editor.details.setFocus()
    app.press("Ctrl+Home")
    app.type("titel = 1")
    app.press("Return")
    app.settle()
    assert 'did you mean "title"' in editor.problem.text()


def test_a_file_reloads_when_it_changes(app, tmp_path):
    path = tmp_path / "mine.txt"
    path.write_text("x' = a - x; a = 1")
    app.open(path)
    for level in (2, 30):
        (tmp_path / "draft").write_text(f"x' = a - x; a = {level}")
        (tmp_path / "draft").replace(path)
        app.until(lambda level=level: app.scene.values["a"] == level)
    path.write_text("x' = (")
    app.until(lambda: app.problems)
    assert app.frame.findings.equilibria[0].state == pytest.approx([30])


@pytest.mark.exhaustive
def test_a_model_that_was_not_saved_is_still_in_the_picker(app, editor):
    app.press("Ctrl+N")
    app.settle()
    app.type("wolves' = 3 - wolves")
    typed = app.frame.scene
    app.open("sir")
    assert not editor.is_open
    app.press("M")
    app.type("wolves\r")
    assert app.frame.scene == typed
    editor.save()
    app.type("Wolves\r")
    app.press("Ctrl+E", "End")
    app.type("^2")
    app.settle()
    editor.save()
    assert (len(my_models()), [*app.session.remembered]) == (1, [my_models()[0].key])


@pytest.fixture
def typed(app, editor):
    return app.type_model


def choose(text):
    menu = QApplication.activePopupWidget()
    next(action for action in menu.actions() if action.text() == text).trigger()
    menu.close()


def test_a_paste_becomes_our_text_and_undo_brings_it_back(app, editor, typed):
    script = "import numpy\ndef f(t, n):\n    return r*n*(1 - n/K)\nr, K = 0.5, 20\n"
    typed("")
    QGuiApplication.clipboard().setText(script)
    app.press("Ctrl+V")
    QGuiApplication.clipboard().clear()
    assert app.frame.scene.values == {"r": 0.5, "K": 20}
    assert editor.equations.toPlainText() == "dn/dt = r*n*(1 - n/K)\nr = 0.5\nK = 20\n"
    assert "line 1 was passed over" in editor.notes.text()
    app.press("Ctrl+Z")
    assert (editor.equations.toPlainText(), app.frame.scene.values["K"]) == (script, 20)


def test_a_box_asks_about_a_comma_and_takes_a_percentage(app):
    box = app.window.model_panel.sliders.row_of("K").box
    app.click(box)
    app.settle()
    app.type("5,000\r")
    choose("5000")
    assert app.scene.values["K"] == 5000
    box.setFocus()
    app.settle()
    app.type("50%\r")
    assert app.scene.values["K"] == 0.5


@pytest.mark.exhaustive
def test_text_and_sliders_agree(app, editor, typed):
    typed("x' = a - b x; a = 2 # supply")
    app.slide("a", 4)
    app.slide("b", 2)
    assert editor.equations.toPlainText() == "x' = a - b x; a = 4 # supply\nb = 2\n"
    editor.equations.rewrite("x' = a - b x; a = 2\nb = 2")
    assert app.frame.scene.values == {"a": 2, "b": 2}


def test_the_box_is_as_tall_as_its_text_and_the_sliders_stay_in_view(launch):
    app = launch(size=(1366, 700))
    app.press("Ctrl+N")
    app.settle()
    last = app.window.model_panel.sliders.row_of("d")
    assert last.visibleRegion().boundingRect() == last.rect()
    assert app.window.model_panel.editor.equations.verticalScrollBar().maximum() == 0


@pytest.mark.exhaustive
def test_a_slider_an_axis_and_a_threshold_are_set_in_forms(app, editor, typed):
    typed("x' = a - x; y' = x - y; a = 2")
    row = app.window.model_panel.sliders.row_of("a")
    app.click(row, 5, 8)
    app.type("supply\tkg\t1\t9\r")
    assert row.slider.state[2:6] == ("supply", "kg", 1, 9)
    app.settle()
    app.click(app.views.plane, *app.views.plane.picture.chart.margins.titles[0][1:3])
    app.type("Grass\tt\r")
    assert app.scene.model.variable_info["x"].title == "Grass x (t)"
    editor.samples.aboutToShow.emit()
    editor.samples.actions()[0].trigger()
    app.type("a/2\thalf\r")
    assert (app.frame.scene.model.thresholds[0].label, editor.is_open) == ("half", True)
    assert "thresholds" in app.scene.plane.layers


def test_my_models_are_named_renamed_and_deleted(app, editor, typed, home):
    typed("x' = 1 - x")
    app.click(editor.save_button)
    app.type(" \r")
    assert "needs a name" in app.dialog.problem.text()
    app.type("Yeast\r")
    app.click(editor.done)
    picker = app.window.model_panel.picker
    for command, titles in (("Rename…", ["Mould"]), ("Delete", [])):
        app.press("M")
        item = picker.list.currentItem()
        picker.list.customContextMenuRequested.emit(picker.list.visualItemRect(item).center())
        choose(command)
        app.type("Mould\r" if titles else "")
        assert [entry.title for entry in my_models()] == titles
    picker.close()
    assert len(list((home / "set-aside").iterdir())) == 1
