"""The first screen is small, and all else is found where it acts or by the search."""

import pytest
from driver import wait
from PySide6.QtCore import QPoint
from PySide6.QtGui import QContextMenuEvent
from PySide6.QtWidgets import QAbstractButton, QApplication, QComboBox, QLabel, QWidget

from phaseapp.figure.legend import placed_entries
from phaseapp.figure.plane import lay_out_plane
from phaseapp.solve.interventions import Intervention
from phaseapp.ui.actions.commands import name_and_key


def click_legend(app, view, text):
    app.settle()
    margins = view.picture.chart.margins
    placed = placed_entries(margins.legend_box, margins.legend, view.look.em)
    box = next(box for entry, box in placed if entry.text == text)
    app.click(view, *box.rect.center().toTuple())
    app.settle()


def struck(view):
    return [entry.text for entry in view.picture.chart.margins.legend if entry.is_off]


def items(menu):
    menu.aboutToShow.emit()
    return sum(items(a.menu()) if a.menu() else 1 for a in menu.actions() if not a.isSeparator())


def test_the_first_screen_is_small_and_every_key_is_on_the_sheet(app):
    menus = [action.menu() for action in app.window.menuBar().actions()]
    assert len(menus) == 6 and sum(map(items, menus)) <= 75
    shown = [part for part in app.window.findChildren(QWidget) if part.isVisible()]
    assert sum(isinstance(part, QAbstractButton | QComboBox) for part in shown) <= 28
    actions = app.window.menus.by_id.values()
    keys = [key.toString() for action in actions for key in action.shortcuts()]
    assert len(keys) == len(set(keys))
    app.press("F1")
    texts = {label.text() for label in app.dialog.findChildren(QLabel)}
    assert {name_and_key(action)[1] for action in actions} - {""} <= texts


@pytest.mark.exhaustive
def test_the_search_finds_a_command_by_other_words_and_runs_it(app):
    search = app.window.menus.search
    app.press("Ctrl+K")
    for query, name, key in (
        ("vaccinate", "Intervene…", "I"),
        ("how do I change the start", "Edit this start…", "Shift+X"),
        ("bifurcaton", "Bifurcation diagram", "B"),
        ("scenario table", "Scenario table", "Shift+T"),
        ("hide predators", "Curves: Predators P", ""),
    ):
        app.press("Ctrl+A")
        app.type(query)
        assert (search.found[0].name, search.list.topLevelItem(0).text(2)) == (name, key)
    app.press("Return")
    assert (search.isVisible(), app.scene.timeline.series) == (False, {"N"})
    app.press("Ctrl+K")
    app.type("qqqq\r")
    assert search.isVisible() and not search.found
    app.press("Esc")


@pytest.mark.exhaustive
def test_the_chooser_shows_one_view_with_its_settings(app):
    chooser, settings = app.views.chooser, app.views.transport.settings
    app.click(chooser.first)
    assert list(app.scene.views) == ["bifurcations"]
    settings.choosers[1].setFocus()
    app.press("Down")
    assert app.scene.views["bifurcations"].parameter == "K"
    app.click(chooser.more)
    app.pick("Outcome map")
    assert (list(app.scene.views), chooser.more.text()) == (["regions"], "Outcome map ▾")
    for _ in range(2):
        app.click(chooser.timeline)
        assert not (app.scene.views or settings.choosers) and chooser.timeline.isChecked()


def test_a_slider_has_buttons_while_chosen_or_hovered_and_a_menu(app):
    rows = [app.window.model_panel.sliders.row_of(name) for name in "rKq"]
    places = [row.geometry() for row in rows]
    app.hover(rows[1], 2, 2)
    wait(5)
    assert [row.play.isVisible() for row in rows] == [True, True, False]
    assert [row.geometry() for row in rows] == places
    before = app.scene.values
    event = QContextMenuEvent(QContextMenuEvent.Reason.Mouse, QPoint(9, 9), QPoint(99, 99))
    QApplication.sendEvent(rows[2].slider, event)
    app.pick("Pin")
    assert "q" in app.scene.presentation.pinned and app.scene.values == before


@pytest.mark.exhaustive
def test_a_legend_entry_hides_its_own_curve_and_brings_it_back(app):
    plane, timeline = app.views.plane, app.views.timeline
    before, picture = app.scene, plane.picture
    click_legend(app, plane, "dP/dt = 0")
    assert struck(plane) == ["dP/dt = 0"] and plane.picture.content != picture.content
    exported = lay_out_plane(plane.request().box, plane.look, app.frame).margins.legend
    assert [entry.text for entry in exported if "dt" in entry.text] == ["dN/dt = 0"]
    click_legend(app, plane, "stable cycle")
    click_legend(app, timeline, "Prey N")
    assert "cycles" not in app.scene.plane.layers
    assert ([s.name for s in timeline.timeline.series], struck(timeline)) == (["P"], ["Prey N"])
    for view, text in ((timeline, "Prey N"), (plane, "stable cycle"), (plane, "dP/dt = 0")):
        click_legend(app, view, text)
    assert app.scene == before

    app.press("H", "F5")
    app.settle()
    assert struck(plane) == [], "a struck entry would give the answer away"
    click_legend(app, timeline, "Prey N")
    assert struck(timeline) == ["Prey N"]


@pytest.mark.exhaustive
def test_a_typed_start_keeps_its_interventions_and_other_formulas(app, tmp_path):
    app.open("seir")
    app.session.change(app.scene.with_intervention(None, Intervention(9, "remove", "S", 0.5)))
    before, start = app.scene.trajectory, app.window.model_panel.start
    start.boxes["I"].setFocus()
    app.press("Ctrl+A")
    app.type("50\r")
    assert app.scene.trajectory.start == {"S": "N - 35", "E": 30, "I": 50}
    assert app.scene.trajectory.interventions == before.interventions
    (tmp_path / "open.txt").write_text("x' = y - x; y' = 1 - x y")
    app.open(tmp_path / "open.txt")
    assert app.scene.trajectory.assumed == ("x", "y")
    start.boxes["y"].setFocus()
    app.press("Ctrl+A")
    app.type("1/4\r")
    assert (app.scene.trajectory.assumed, app.frame.track.run.y[0, 1]) == (("x",), 0.25)
    app.press("C")
    assert not start.boxes


def test_a_click_on_an_equilibrium_a_cycle_or_a_label_starts_nothing(app):
    plane, starts = app.views.plane, app.scene.trajectories.items
    app.click(plane, *app.spot(4, 0))
    assert app.frame.chosen.name == "prey only"
    label = next(label for label in plane.picture.layout if "coexistence" in label.text)
    app.click(plane, *label.box.rect.center().toTuple())
    assert app.frame.chosen.name == "coexistence"
    (cycle,) = app.frame.findings.cycles
    app.click(plane, *app.spot(*cycle.points[cycle.points[:, 0].argmax()]))
    assert app.frame.chosen.period == pytest.approx(cycle.period)
    assert app.scene.trajectories.items == starts


def test_the_side_panels_give_way_before_the_plots(launch):
    app = launch(size=(853, 480))  # 1280 by 720 at 150%
    tabs, button = app.window.tabs, app.window.menus.results_button
    assert app.views.plane.width() > 600 and not tabs.isVisible()
    assert button.width() >= button.sizeHint().width()
    app.click(button)
    assert tabs.isVisible()
    app.click(button)
    app.press("Shift+W")
    assert app.window.working_panel.isVisible()
