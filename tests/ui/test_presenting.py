import pytest
from PIL import Image
from PySide6.QtWidgets import QApplication, QLineEdit, QProgressDialog

from phaseapp.scene.files.lecture_files import read_lecture, shipped_lectures
from phaseapp.scene.text.board import board_of


@pytest.fixture
def lecture(launch):
    return launch(shipped_lectures()["Predators and prey"])


def present(app):
    app.press("F5")
    app.settle()


@pytest.mark.exhaustive
def test_a_remote_steps_blanks_and_ends(lecture):
    app, bar = lecture, lecture.views.bar
    present(app)
    app.press("Right", "Right", "Right", "Left")
    assert (app.session.work.position, bar.number.text()[:3], bar.steps.text()) == (2, "1 /", "●●●")
    for key in "B.":
        app.press(key)
        assert app.window.blank_screen.isVisible()
        app.press("Right")
        assert (app.window.blank_screen.isVisible(), app.session.work.position) == (False, 2)
    app.press("Up")
    assert app.scene.values["alpha"] > 1
    app.press("J")
    assert app.scene == app.session.work.slide.scene
    app.press(*["Right"] * 30)
    assert (bar.steps.text(), app.views.notice.text()) == ("end", "This is the end of the lecture.")


@pytest.mark.exhaustive
def test_the_plane_keeps_its_place_through_a_scene(lecture):
    present(lecture)
    boxes = set()
    for _ in range(3):
        lecture.settle()
        boxes.add((lecture.views.plane.geometry().getRect(), lecture.views.grid.y()))
        boxes.add(lecture.views.plane.plot.box.top)
        lecture.press("Right")
    assert len(boxes) == 2


@pytest.mark.exhaustive
def test_a_chosen_equilibrium_or_cycle_shows_on_the_wall(app):
    present(app)
    seeds = app.scene.trajectories.items
    app.click(app.views.plane, *app.spot(1, 0.75))
    assert app.frame.chosen.eigenvalues[0].real > 0
    assert app.views.details.isVisible()
    app.slide("K", 2)
    assert app.frame.chosen.eigenvalues[0].real < 0
    app.slide("K", 5)
    (cycle,) = app.frame.findings.cycles
    app.click(app.views.plane, *app.spot(*cycle.points[cycle.points[:, 1].argmax()]))
    assert (app.frame.chosen.period, app.scene.trajectories.items) == (cycle.period, seeds)


def test_the_drawer_reaches_every_parameter_and_layer(app):
    present(app)
    app.click(app.views.bar.drawer)
    app.settle()
    panel = app.window.model_panel
    assert panel.sliders.row_of("q").isVisible()
    app.click(next(b for b in panel.switches.children()[1:] if b.text() == "Basins"))
    assert "basins" in app.scene.plane.layers


def test_the_layout_belongs_to_the_scene(app, tmp_path):
    grid, before = app.views.grid, app.views.timeline.height()
    y = grid.dividers[0].y() + 1
    app.drag(grid, (50, y), (50, y - 100))
    assert app.views.timeline.height() == pytest.approx(before + 100, abs=5)
    app.hover(app.views.timeline, 60, 60)
    app.click(grid.corner)
    assert (app.views.plane.isVisible(), app.views.timeline.width()) == (False, grid.width())
    app.window.files.save_to(tmp_path / "a.lecture")
    scene = read_lecture(tmp_path / "a.lecture").slides[0].scene
    assert (scene.presentation.only_view, scene.presentation.dividers) == (
        "timeline",
        app.scene.presentation.dividers,
    )
    app.press("O")
    assert app.views.plane.isVisible()


def test_a_line_of_the_board_is_switched_by_its_menu(app):
    present(app)
    app.views.board.customContextMenuRequested.emit(app.views.board.rect().center())
    menu = QApplication.activePopupWidget()
    next(action for action in menu.actions() if action.text() == "The outcome").trigger()
    menu.close()
    assert board_of(app.frame).outcome == ""


def test_marks_stay_in_data_coordinates_and_are_saved(app, tmp_path):
    plane, seeds = app.views.plane, app.scene.trajectories.items
    app.press("Q")
    app.drag(plane, app.spot(2, 1), app.spot(4, 1.5))
    app.drag(plane, app.spot(2, 2), app.spot(4, 2))
    app.click(app.views.pen_tools.buttons["text"])
    app.click(plane, *app.spot(5, 1))
    app.type("$K$ here\r")
    app.press("Shift+Q")
    app.drag(plane, app.spot(3, 1.8), app.spot(3, 2.1), steps=1)
    app.press("Esc", "Z")
    app.window.files.save_to(tmp_path / "a.lecture")
    stroke, label = read_lecture(tmp_path / "a.lecture").slides[0].scene.presentation.marks
    assert [*stroke.points[0], *stroke.points[-1]] == pytest.approx([2, 1, 4, 1.5], abs=0.02)
    assert (label.text, label.view, app.scene.trajectories.items) == (
        "$K$ here",
        "plane N P",
        seeds,
    )


@pytest.mark.exhaustive
def test_a_sketch_is_answered_by_the_true_run_and_stays_for_the_next_step(lecture):
    app = lecture
    present(app)
    app.press("Y")
    app.drag(app.views.plane, app.spot(200, 20), app.spot(300, 60))
    assert app.scene.trajectories.items == ()
    app.until(lambda: app.views.prediction.growing)
    app.settle()
    assert app.scene.state(app.scene.trajectory) == pytest.approx((200, 20), abs=1)
    app.press("Right")
    assert len(app.scene.presentation.marks) == 1


@pytest.mark.exhaustive
def test_scenes_are_renamed_moved_and_pictured(lecture):
    app, scenes = lecture, lecture.window.lecture_panel.list
    app.until(lambda: app.settle() or len(scenes._icons) == scenes.count())
    first, fourth = (scenes.visualItemRect(scenes.item(k)).center().toTuple() for k in (0, 3))
    app.drag(scenes.viewport(), first, fourth)
    slides = app.session.work.lecture.slides
    assert [slide.is_step for slide in slides[:4]] == [False, False, True, True]
    assert slides[0].name == "Why they close"
    app.double_click(scenes.viewport(), *first)
    app.type("Euler\r")
    app.settle()
    assert scenes.item(0).text() == "1.  Euler"


def test_a_step_is_added_and_its_scene_deleted(app):
    app.press("Ctrl+Shift+Return", "H", "PgUp", "Ctrl+Return")
    assert [s.is_step for s in app.session.work.lecture.slides] == [False, True, False]
    app.press("PgUp", "PgUp", "Ctrl+Del")
    assert len(app.session.work.lecture.scenes) == 2


@pytest.mark.exhaustive
@pytest.mark.parametrize("is_cancelled", [False, True])
def test_an_animation_is_exported_or_cancelled(app, tmp_path, is_cancelled):
    app.window.menus.by_id["export.animation"].trigger()
    frames = next(b for b in app.dialog.findChildren(QLineEdit) if b.accessibleName() == "Frames")
    frames.setText("300" if is_cancelled else "3")
    app.press("Return")
    app.dialog.findChild(QLineEdit, "fileNameEdit").setText(str(tmp_path / "a.gif"))
    app.dialog.accept()
    if is_cancelled:
        app.window.findChild(QProgressDialog).canceled.emit()
    app.settle()
    assert (tmp_path / "a.gif").exists() != is_cancelled
    if not is_cancelled:
        with Image.open(tmp_path / "a.gif") as image:
            assert image.n_frames == 3
