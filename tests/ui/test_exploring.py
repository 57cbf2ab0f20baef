import threading

import pytest
from driver import LEFT, wait
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import (
    QAbstractButton,
    QAbstractSlider,
    QComboBox,
    QLineEdit,
    QScrollBar,
    QTabBar,
    QToolBar,
)

from phaseapp.analysis import analyzer
from phaseapp.compute.job import THREAD
from phaseapp.jobs.frames import AnalysisJob
from phaseapp.scene.frames.frame import ChanceRuns


def test_a_click_seeds_once_and_snaps(app):
    plane, before = app.views.plane, len(app.scene.trajectories.items)
    app.double_click(plane, *app.spot(5, 1.8))
    assert len(app.scene.trajectories.items) == before + 1
    assert app.frame.track.run.y[0] == pytest.approx([5, 1.8], abs=0.02)
    x, y = app.spot(2, 0)
    app.click(plane, x, y - 2)
    assert app.scene.trajectory.start["P"] == 0
    x, y = app.spot(1, 0.75)
    place = app._at(plane, x - 3, y + 2)
    QTest.mouseClick(app.window.windowHandle(), LEFT, Qt.KeyboardModifier.ShiftModifier, place)
    assert app.scene.state(app.scene.trajectory) == pytest.approx([1, 0.75], rel=1e-12)
    assert app.frame.chosen.name == "coexistence"


def test_hovering_previews_and_changes_nothing(app):
    scene = app.scene
    app.hover(app.views.plane, *app.spot(5, 1.8))
    app.until(lambda: app.views.plane.preview is not None)
    assert app.scene is scene


def test_seeds_are_dragged_typed_removed_and_filled(app):
    app.drag(app.views.plane, app.spot(5.2, 0.5), app.spot(4, 1.8))
    assert (app.scene.trajectories.selected, app.scene.state(app.scene.trajectory)) == (
        1,
        pytest.approx([4, 1.8], abs=0.02),
    )
    app.press("X")
    app.type("1/4\t0,5\r")
    assert app.scene.trajectory.start == {"N": 0.25, "P": 0.5}
    app.press("W")
    assert app.frame.track.before.t[-1] < 0
    app.press("Del")
    assert len(app.scene.trajectories.items) == 2
    app.press("C", "S")
    assert len(app.frame.tracks) == 12


def test_panning_zooming_and_log_axes(app):
    plane = app.views.plane
    app.drag(plane, app.spot(4, 1.8), app.spot(3, 1.8))
    assert app.scene.plane.ranges["N"] == pytest.approx((1, 7.2), abs=0.02)
    app.wheel(plane, *app.spot(3, 1), 10)
    assert app.scene.plane.ranges["N"][1] - app.scene.plane.ranges["N"][0] == pytest.approx(
        1, abs=0.01
    )
    assert app.frame.findings.cycles
    app.press("F")
    assert app.frame.scene.plane.ranges["N"][0] == 0
    app.press("L")
    assert app.frame.scene.plane.log == {"P"}


@pytest.mark.exhaustive
def test_a_slider_grows_the_cycle_and_one_drag_is_one_undo(app):
    app.slide("K", 2.5)
    assert app.frame.findings.cycles == ()
    frames = []
    app.window.frames.frame_shown.connect(lambda frame: frames.append(frame))
    app.slide("K", 5, steps=20, pause=15)
    assert app.frame.findings.cycles
    for frame in frames:
        for point in [p for p in frame.findings.equilibria or () if p.name == "prey only"]:
            assert point.state[0] == pytest.approx(frame.scene.values["K"])
    app.press("Ctrl+Z")
    assert app.scene.values["K"] == pytest.approx(2.5, abs=0.05)
    app.press("Ctrl+Shift+Z")
    assert app.scene.values["K"] == pytest.approx(5, abs=0.05)


def test_a_slow_layer_holds_up_nothing(app, monkeypatch):
    release, find = threading.Event(), analyzer.planar_cycles
    monkeypatch.setattr(AnalysisJob, "host", THREAD)  # where the next line has its effect
    monkeypatch.setattr(analyzer, "planar_cycles", lambda *args: release.wait(100) and find(*args))
    app.slide("K", 5, steps=1)
    frames = app.window.frames
    app.until(lambda: frames.frame.scene is app.scene)
    assert frames.frame.findings.cycles is None
    release.set()
    assert app.frame.findings.cycles


def test_exact_values_and_keys(app):
    row = app.window.model_panel.sliders.row_of("K")
    for text in ("9/3", "three"):
        app.click(row.box)
        app.press("Ctrl+A")
        app.type(text + "\r")
    assert app.frame.findings.equilibria[1].label == "stable weak focus"
    assert app.problems == ['The value of K (prey): "three" is not a number']
    app.press("Right", "Right", "Shift+Left")
    assert app.scene.values["K"] == 3.19
    app.click_on_slider("K", "reset")
    assert app.scene.values["K"] == 4


def test_either_view_scrubs_the_one_cursor(app):
    clock = app.window.clock
    app.drag(app.views.timeline, app.moment(5), app.moment(30))
    assert clock.time == 30
    run = app.frame.track.run
    app.drag(app.views.plane, app.spot(*run.at(30)[0]), app.spot(*run.at(33)[0]))
    assert clock.time == pytest.approx(33, abs=0.3)
    app.press("Space")
    app.until(lambda: clock.time > 34)
    app.press("Space")
    assert not clock.is_playing


def test_the_inspector_chooses(app):
    inspector = app.window.inspector
    app.click(inspector.cycles.cards[0])
    assert app.window.clock.is_playing
    assert app.frame.lead.y[:, 0].max() == pytest.approx(3.157, abs=0.01)
    app.click(inspector.equilibria.cards[0])
    app.settle()
    assert "both sides" in inspector.basis.text()
    assert inspector.spectrum.image


@pytest.mark.exhaustive
def test_the_picker_gives_a_model_fresh_or_as_it_was_left(app):
    seeds = app.scene.trajectories
    app.click(app.views.plane, *app.spot(5, 1.8))
    left = app.scene
    app.press("M")
    app.type("lotka-volterra\r")
    assert app.frame.scene.source == "lotka-volterra"
    app.press("M")
    app.type("enrichment\r")
    assert (app.frame.scene.source, app.scene.trajectories) == (left.source, seeds)
    app.press("M")
    app.type("holling left\r")
    assert app.frame.scene == left


@pytest.mark.exhaustive
@pytest.mark.slider_ticks
def test_the_diagram_sets_the_parameter_and_sliders_get_ticks(app):
    row, view = app.window.model_panel.sliders.row_of("K"), app.views.diagram
    assert [mark.type for mark in row.slider.marks] == ["transcritical", "hopf"]
    app.click_on_slider("K", "fork")
    app.settle()
    _, x, y = view.diagram_layout.marks[1]
    app.click(view, x + 2, y)
    assert app.scene.values["K"] == 3
    app.drag(view, (x, y - 40), (view.plot.x(5), y - 40))
    assert app.scene.values["K"] == pytest.approx(5, abs=0.03)
    app.slide("H", 0.7)  # at 0.5, the transcritical point would be on the end of the range
    assert not row.slider.marks
    app.settle()
    assert view.diagram_layout.marks[1][0].value == pytest.approx(3 * app.scene.values["H"])


@pytest.mark.exhaustive
def test_a_diagram_is_never_drawn_for_another_model(app):
    app.press("B")
    first = app.frame.scene
    app.open("sirs")
    app.press("B", "Down")
    app.settle()
    # As when a strip of sliders appears, and resizes it before the scheduler hears of the change.
    app.window.parameters.switched.connect(lambda: (app.views.diagram.refresh(), app.settle()))
    app.session.change(first)
    app.settle()
    assert app.failures == []
    assert app.views.diagram.diagram_layout


def test_a_parameter_plays_by_itself(app):
    app.press("A")
    app.until(lambda: app.scene.values["r"] > 1.05)
    app.press("A", "Ctrl+Z")
    assert (app.window.parameters.playing, app.scene.values["r"]) == ("", 1)


@pytest.mark.exhaustive
def test_an_intervention_is_made_dragged_and_removed(app):
    app.open("sir")
    app.click(app.views.timeline, *app.moment(20))
    app.click(app.views.transport.intervene)
    app.type("\r")
    track = app.frame.track
    assert track.run.at(20)[0, 0] == pytest.approx(track.untouched.at(20)[0, 0] / 2)
    app.drag(app.views.timeline, app.moment(20), app.moment(40))
    assert app.scene.trajectory.interventions[0].time == 40
    app.click(app.views.timeline, *app.moment(40))
    app.click(next(b for b in app.dialog.buttons.buttons() if b.text() == "Remove"))
    assert app.frame.track.untouched is None


@pytest.mark.exhaustive
def test_chance_ghost_and_fixed_step(app):
    app.open("lotka-volterra")
    app.press("D", "G", "U", "Right")
    frame = app.frame
    assert isinstance(frame.findings.chance, ChanceRuns)
    assert frame.ghost.scene.values["alpha"] < frame.scene.values["alpha"]
    assert frame.stepped.y[:, 0].max() > 1.2 * frame.track.run.y[:, 0].max()
    app.window.model_panel.chance.boxes["size"].entered.emit(1e9)
    app.settle()
    assert "smaller population" in app.window.inspector.notes.text()


def test_one_variable_is_seeded_from_either_picture(app):
    app.open("logistic")
    app.click(app.views.plane, *app.spot(160, 5))
    assert app.frame.track.run.y[0, 0] == pytest.approx(160, abs=1)
    plot = app.views.timeline.timeline.plot
    app.click(app.views.timeline, plot.x(15), plot.y(100))
    assert app.frame.track.run.at(15)[0, 0] == pytest.approx(100, abs=4)


@pytest.mark.exhaustive
def test_a_click_uses_the_slice(app):
    app.open("seir")
    controls = app.window.model_panel.slice
    app.click(controls.boxes["E"])
    app.press("Ctrl+A")
    app.type("77\r")
    app.click(app.views.plane, *app.spot(500, 100))
    assert app.frame.track.run.y[0] == pytest.approx([500, 77, 100], rel=0.02)
    controls.axes[1].setFocus()
    app.press("Up")
    assert app.frame.scene.plane.axes == ("S", "E")


def test_a_forced_field_follows_the_cursor(app, tmp_path):
    (tmp_path / "forced.txt").write_text("x' = y\ny' = -x - y + sin(t)")
    app.open(tmp_path / "forced.txt")
    app.click(app.views.timeline, *app.moment(5))
    assert app.frame.cut.plane.values["t"] == pytest.approx(5, abs=0.2)
    assert app.frame.findings.equilibria == ()


def test_layers_are_revealed_one_at_a_time(app):
    app.press("H", "R", "R")
    assert app.scene.plane.layers == {"field", "nullclines"}
    app.press("7")
    assert len(app.frame.findings.basins) == 1


def test_every_control_has_a_name(app):
    wait(1)
    for kind in (QAbstractButton, QAbstractSlider, QComboBox, QLineEdit):
        for control in app.window.findChildren(kind):
            is_qts = isinstance(control, QScrollBar) or isinstance(
                control.parent(), QTabBar | QToolBar
            )
            if control.isVisible() and not is_qts:
                assert control.accessibleName() or control.text(), control


@pytest.mark.exhaustive
def test_noise_runs_follow_the_chance_control(app, samples):
    app.open(str(samples / "model-3-noise.toml"))
    boxes, first = app.window.model_panel.chance.boxes, app.frame.findings.chance.states
    assert (boxes["seed"].isVisible(), boxes["size"].isVisible()) == (True, False)
    assert "describes the drift" in app.window.inspector.notes.text()
    boxes["runs"].entered.emit(40)
    app.settle()
    assert app.frame.findings.chance.states[:30] == pytest.approx(first)
    app.press("D")
    assert app.frame.findings.chance is None
