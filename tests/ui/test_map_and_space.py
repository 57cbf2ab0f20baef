import numpy as np
import pytest

from phaseapp.figure.export import export
from phaseapp.figure.page import Page
from phaseapp.figure.theme import THEMES
from phaseapp.scene.files.lecture_files import read_lecture, save_lecture
from phaseapp.scene.state.history import Lecture, Slide
from phaseapp.scene.views.box import BoxView
from phaseapp.scene.views.outcome_map import OutcomeMapView


def saved_and_read(scene, tmp_path):
    save_lecture(Lecture("", (Slide("", "", scene),)), tmp_path / "a.lecture")
    return read_lecture(tmp_path / "a.lecture", pytest.fail).slides[0].scene


@pytest.mark.exhaustive
def test_dragging_the_dot_sets_both_parameters_in_one_step(app, tmp_path):
    app.open("competition")
    app.window.parameters.choose("alpha12")
    app.press("Shift+M")
    app.settle()
    assert OutcomeMapView.of(app.scene).parameters == ("alpha12", "alpha21")
    found, plot = app.views.charts["regions"].results.result, app.views.charts["regions"].plot
    assert len(found.regions) == 4
    before = app.scene
    app.drag(app.views.charts["regions"], (plot.x(0.6), plot.y(0.55)), (plot.x(2), plot.y(1.5)))
    values = app.frame.scene.values
    assert [values["alpha12"], values["alpha21"]] == pytest.approx([2, 1.5], abs=0.02)
    assert sum(e.stability == "stable" for e in app.frame.findings.equilibria) == 2
    assert app.views.charts["regions"].results.result is found
    assert OutcomeMapView.of(saved_and_read(app.scene, tmp_path)) == OutcomeMapView.of(app.scene)
    app.press("Ctrl+Z")
    assert app.scene == before


@pytest.mark.exhaustive
def test_the_map_follows_a_zoom_and_another_slider(app):
    app.open("spruce-budworm")
    app.press("Shift+M")
    app.settle()
    first = app.views.charts["regions"].results.result
    app.wheel(
        app.views.charts["regions"],
        *app.views.charts["regions"].plot.box.rect.center().toTuple(),
        2,
    )
    app.settle()
    assert app.views.charts["regions"].results.result.box.size[0] < 0.8 * first.box.size[0]
    app.slide("B", 1.2)
    app.settle()
    app.double_click(app.views.charts["regions"], 100, 100)
    app.settle()
    (cusp,) = app.views.charts["regions"].results.result.points
    assert cusp.at[0] == pytest.approx(27**0.5 / 8 * app.scene.values["B"])


@pytest.mark.exhaustive
def test_the_slice_follows_the_run_until_it_is_fixed(app, tmp_path):
    app.open("seir")
    app.window.clock.move_to(app.scene.span / 10)
    frame = app.frame
    state = frame.track.run.at(frame.time)[0]
    assert frame.cut.states(state[None, frame.cut.pair])[0] == pytest.approx(state)
    app.click(app.window.model_panel.slice.follows, 8, 8)
    app.window.clock.rewind()
    assert app.frame.held == frame.held
    assert not saved_and_read(app.scene, tmp_path).plane.slice_follows


@pytest.mark.exhaustive
def test_the_box_turns_without_a_new_analysis_and_exports_as_vector(app, tmp_path):
    app.open("food-chain", "steady")
    app.press("Shift+V")
    before, picture = app.frame, app.views.charts["space"].picture
    app.drag(app.views.charts["space"], (100, 100), (160, 120))
    assert BoxView.of(app.scene).turn != BoxView.of(before.scene).turn
    assert BoxView.of(app.scene).tilt > BoxView.of(before.scene).tilt
    assert app.frame.track.run is before.track.run
    assert app.views.charts["space"].picture.content != picture.content
    assert BoxView.of(saved_and_read(app.scene, tmp_path)) == BoxView.of(app.scene)
    export([Page(app.scene, "space")], tmp_path / "box.svg", (800, 600), THEMES["light"])
    assert "<image" not in (tmp_path / "box.svg").read_text()
    # Moves are skipped while a frame waits, but never the last, and all are one step to undo.
    degrees = 7 * 20 / app.views.charts["space"].look.em
    assert BoxView.of(app.scene).tilt == pytest.approx(BoxView.tilt + degrees, abs=0.06)
    app.press("Ctrl+Z")
    assert BoxView.of(app.scene) == BoxView.of(before.scene)


def test_the_food_chain_is_chaotic(app):
    app.open("food-chain")
    found = app.frame.findings
    assert found.fates == {0: f"chaotic, with Lyapunov exponent {found.lyapunov:.2g}"}
    assert np.isfinite(app.frame.track.run.y).all()
