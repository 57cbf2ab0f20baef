"""No way of editing, undoing, saving or being killed loses a scene or writes an unchosen file."""

import shutil
import tempfile
from dataclasses import replace
from pathlib import Path

import pytest
from answering import answer
from examples import examples
from hypothesis import example, given
from hypothesis import strategies as st
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QApplication, QMessageBox

import phaseapp
from phaseapp.scene.files import work_files
from phaseapp.scene.files.lecture_files import read_lecture, save_lecture
from phaseapp.scene.frames.building import first_scene
from phaseapp.scene.state.history import Lecture, Slide
from phaseapp.scene.state.trajectories import MOST_TRAJECTORIES, Trajectory
from phaseapp.solve.interventions import Intervention
from phaseapp.ui.state import autosave


@pytest.fixture(autouse=True)
def prompt_autosave(monkeypatch):
    monkeypatch.setattr(autosave, "_SOON_MS", 1)


def write(path, *names):
    scene = first_scene(phaseapp.load("exponential"))
    save_lecture(Lecture("", tuple(Slide(name, "", scene) for name in names)), path)
    return path


def names(source):
    lecture = read_lecture(source) if isinstance(source, Path) else source.session.work.lecture
    return [slide.name for slide in lecture.slides if slide.name]


def kept(app):
    app.until(lambda: not app.window.autosave.is_waiting)
    app.settle()


def kill(app):
    kept(app)
    app.window.autosave.stop()
    app.close()


@pytest.fixture
def week1(tmp_path):
    return write(tmp_path / "week1.lecture", "a", "b")


def test_undo_does_not_change_which_file_is_open(launch, week1, tmp_path):
    app = launch(week1)
    app.press("Right")
    app.window.files.save_to(tmp_path / "week2.lecture")
    app.press("Ctrl+Z", "Ctrl+Del", "Ctrl+S")
    assert (names(week1), names(tmp_path / "week2.lecture")) == (["a", "b"], ["b"])


def test_undo_does_not_bring_one_lecture_into_another(launch, week1, tmp_path):
    app = launch(week1)
    app.window.files.open(other := write(tmp_path / "other.lecture", "c"))
    app.settle()
    app.press("Ctrl+Z", "Ctrl+Z", "Ctrl+S")
    assert (names(week1), names(other)) == (["a", "b"], ["c"])


def test_a_suffix_that_we_add_overwrites_nothing_unasked(app, tmp_path):
    taken = write(tmp_path / "week1.2.lecture", "theirs")
    app.window.files.save_to(tmp_path / "week1.2")
    answer(app, "Cancel")
    assert names(taken) == ["theirs"]


def test_a_lecture_changed_elsewhere_is_read_again_at_launch_and_before_a_save(launch, week1):
    launch(week1).close()
    write(week1, "a", "b", "newer")
    app = launch()
    assert (names(app), "read again" in app.problems[0]) == (["a", "b", "newer"], True)
    write(week1, "newest")
    app.press("Ctrl+S")
    assert names(app) == names(week1) == ["newest"]


@pytest.mark.exhaustive
@pytest.mark.parametrize(
    ("choice", "chosen", "aside"), [("Keep mine", ["b"], ["c"]), ("Use the file", ["c"], ["b"])]
)
def test_changes_on_both_sides_are_asked_about(launch, week1, home, choice, chosen, aside):
    app = launch(week1)
    app.press("Ctrl+Del")
    kill(app)
    write(week1, "c")
    app = launch()
    answer(app, "Cancel")
    app.press("Ctrl+S")
    answer(app, choice)
    assert names(app) == names(week1) == chosen
    assert [names(path) for path in (home / "set-aside").iterdir()] == [aside]


@pytest.mark.exhaustive
def test_a_lecture_whose_file_is_gone_counts_as_unsaved(launch, week1):
    launch(week1).close()
    week1.unlink()
    app = launch()
    assert (names(app), app.session.is_modified) == (["a", "b"], True)


@pytest.mark.exhaustive
def test_a_start_that_is_no_number_is_saved_as_its_formula(app, tmp_path):
    (tmp_path / "m.txt").write_text("x' = -x; y' = -y; z' = -z; a = 1; b = 1; y(0) = a/b")
    app.open(tmp_path / "m.txt")
    app.click(app.views.plane)
    app.window.parameters.turn("b", 0)
    app.press("Ctrl+E", "Ctrl+End")
    app.type(" ")
    app.settle()
    app.window.model_panel.editor.finish()
    app.session.change(app.scene.with_added(Trajectory({"x": 2.0, "y": float("nan")})))
    app.window.files.save_to(tmp_path / "a.lecture")
    (slide,) = read_lecture(tmp_path / "a.lecture").slides
    assert (len(slide.scene.trajectories.items), slide.scene.trajectory.start) == (3, {"x": 2})
    kept(app)
    assert (
        len(work_files.read_work(app.window.autosave.path, None).work.scene.trajectories.items) == 3
    )


def test_a_scene_that_could_not_be_read_back_is_not_written(app, tmp_path):
    app.press("Ctrl+Return")
    good = app.session.work.slide
    bad = good._replace(scene=replace(good.scene, span=float("inf")))
    app.session.change_work(app.session.work.with_slides([good, bad], 0))
    app.window.files.save_to(tmp_path / "a.lecture")
    assert (len(read_lecture(tmp_path / "a.lecture").slides), app.session.is_modified) == (1, True)
    assert "scene 2 is left out" in app.problems[0]


@pytest.mark.exhaustive
def test_one_bad_scene_costs_that_scene_only(launch, tmp_path, home):
    many = ", ".join(f"{{ start = {{ N = {k + 1} }} }}" for k in range(1000))
    text = f"""
        [[scenes]]\nmodel = 'logistic'\nname = 'good'
        [[scenes]]\nmodel = 'logistic'\nseeds = [{{ start = {{ N = nan }} }}]
        [[scenes]]\nmodel = 'broken'
        [[scenes]]\nmodel = 'logistic'\nname = 'full'\nselected = 1000\nseeds = [{many}]
        [models.broken]\nequations = 'x'
    """
    (path := tmp_path / "a.lecture").write_text(text)
    app = launch(path)
    assert names(app) == ["good", "full"]
    for words in ("scene 2 is left out", "scene 3 is left out", "first 500 of its 1,000"):
        assert words in app.problems[0]
    app.press("Ctrl+S")
    assert [copy.read_text() for copy in (home / "set-aside").iterdir()] == [text]
    with pytest.raises(phaseapp.ModelError, match=f"at most {MOST_TRAJECTORIES}"):
        app.session.work.lecture.slides[1].scene.with_added(Trajectory({}))


def test_one_bad_scene_in_the_saved_work_costs_that_scene_only(launch, week1):
    app = launch(week1)
    app.press("Ctrl+Return")
    kill(app)
    path = app.window.autosave.path
    path.write_text(path.read_text().replace("span = ", "span = nan #", 1))
    app = launch()
    assert (len(app.session.work.lecture.slides), "scene 1 is left out" in app.problems[0]) == (
        2,
        True,
    )


@pytest.mark.exhaustive
def test_all_work_that_was_left_is_offered(launch, week1, tmp_path):
    windows = [launch(week1), launch(write(tmp_path / "week2.lecture", "c")), launch()]
    assert not windows[2].window.recovery_banner.isVisible()
    windows[2].press("Ctrl+Return", "Ctrl+Return")
    for window in windows:
        kill(window)
    Path(f"{windows[2].window.autosave.path}.lock").write_text("1\nphaseapp\nelsewhere\nother\n\n")
    app, seen = launch(), []
    assert "2 other windows" in app.window.recovery_banner.label.text()
    app.click(app.window.recovery_banner.buttons["Show it"])
    for _ in range(3):
        app.dialog.list.setCurrentRow(1)  # the older of the two
        app.click(app.dialog.open_button)
        app.settle()
        seen.append(len(app.session.work.lecture.slides))
        app.window.menus.by_id["file.recover"].trigger()
    app.click(app.dialog.aside_button)
    assert (sorted(seen), len(app.window.autosave.left_work())) == ([1, 2, 3], 1)


def test_a_sign_stays_up_while_saving_fails_and_closing_asks(app, monkeypatch):
    def full(path, data):
        raise phaseapp.ModelError("cannot be saved: no space left on device")

    with monkeypatch.context() as disk:
        disk.setattr(autosave, "write_atomically", full)
        for _ in range(2):
            app.press("Right")
            kept(app)
            assert "no space left" in app.window.failure_banner.label.text()
        assert not app.window.close()
        answer(app, "Cancel")
    app.press("Right")
    kept(app)
    assert not app.window.failure_banner.isVisible()
    assert app.window.close()


def test_a_right_click_chooses_the_scene_that_is_then_deleted(launch, week1):
    app = launch(week1)
    panel = app.window.lecture_panel
    place = panel.list.visualItemRect(panel.list.item(1)).center().toTuple()
    app.click(panel.list.viewport(), *place, button=Qt.MouseButton.RightButton)
    if menu := QApplication.activePopupWidget():
        menu.close()
    app.click(panel.remove)
    assert names(app) == ["a"]


@pytest.mark.exhaustive
@pytest.mark.parametrize("by_drag", [True, False])
def test_undo_takes_back_the_last_change_and_not_the_caption(launch, week1, by_drag):
    app = launch(week1)
    app.session.change(app.scene.with_intervention(None, Intervention(2, "remove", "N", 0.5)))
    app.click(app.window.lecture_panel.caption)
    app.type("Cull")
    before = app.scene
    if by_drag:
        app.drag(app.views.timeline, app.moment(2), app.moment(4))
    else:
        app.click_on_slider("r", "pin")
    assert app.scene != before
    app.press("Ctrl+Z")
    assert (app.scene, app.session.work.slide.caption) == (before, "Cull")


@pytest.mark.exhaustive
def test_a_model_file_is_not_overwritten_after_undo_or_a_change_on_disk(app, home):
    editor = app.window.model_panel.editor
    app.press("Ctrl+N")
    app.settle()
    editor.save()
    app.type("first\r")
    first = Path(app.scene.source)
    text = first.read_text()
    editor.edit()
    app.press("Ctrl+End")
    app.type("f = 1")
    app.settle()
    editor.save_as(second := first.with_name("second.toml"))
    second.write_text(theirs := 'equations = "x\' = -x"')
    app.session.step(-1)
    editor.save()
    assert first.read_text() == text
    assert [path.read_text() for path in (home / "set-aside").iterdir()] == [theirs]


STEPS = ["add", "add", "delete", "undo", "redo", "save", "save as", "open", "elsewhere", "kill"]


class Story:
    """Plays steps on the window, and keeps its own account of what the user chose."""

    def __init__(self, launch, folder):
        self.launch, self.folder, self.count = launch, folder, 0
        self.chosen = write(folder / "0.lecture", self.fresh_name())
        self.app = launch(self.chosen)

    def fresh_name(self):
        self.count += 1
        return f"scene {self.count}"

    def files(self):
        return {path: path.read_bytes() for path in self.folder.glob("*.lecture")}

    def scenes_anywhere(self):
        return {name for path in self.folder.rglob("*.lecture") for name in names(path)}

    def play(self, step, dice):
        app, files, shown = self.app, self.files(), names(self.app)
        may_be_written, unseen = None, set(names(self.chosen)) - self.seen
        if step == "add":
            work = app.session.work
            slides = [*work.lecture.slides, Slide(self.fresh_name(), "", work.scene)]
            app.session.change_work(work.with_slides(slides, len(slides) - 1))
        elif step in ("delete", "undo", "redo"):
            app.press({"delete": "Ctrl+Del", "undo": "Ctrl+Z", "redo": "Ctrl+Shift+Z"}[step])
        elif step == "elsewhere":
            may_be_written = write(self.chosen, *names(self.chosen), self.fresh_name())
        elif step == "save as":
            may_be_written = self.chosen = self.folder / f"{len(files)}.lecture"
            app.window.files.save_to(self.chosen)
        else:
            may_be_written = self.chosen
            self.leave(step, sorted(files)[dice % len(files)], dice)
        if step in ("save", "save as", "open", "kill"):
            assert {*shown, *unseen} <= self.scenes_anywhere() | set(names(self.app))
        now = self.files()
        assert {path for path in now if now[path] != files.get(path)} <= {may_be_written}
        assert self.app.session.file.path == str(self.chosen)

    def leave(self, step, other, dice):
        if step == "kill":
            kill(self.app)
            self.app = self.launch()
        elif step == "save":
            self.app.press("Ctrl+S")
        else:
            self.app.window.files.open(other)
            self.chosen = other
        self.app.settle()
        while isinstance(box := QApplication.activeModalWidget(), QMessageBox):
            is_conflict = "changed on disk" in box.text()
            answer(self.app, ("Keep mine", "Use the file")[dice % 2] if is_conflict else "Save")

    def run(self, steps):
        self.seen = set()
        for step, dice in steps:
            self.seen |= set(names(self.app))
            self.play(step, dice)


@pytest.mark.exhaustive
@examples(6)
@given(st.lists(st.tuples(st.sampled_from(STEPS), st.integers(0, 5)), min_size=20, max_size=20))
@example([(step, 0) for step in ("add", "elsewhere", "kill", "save as", "undo", "open", "save")])
def test_no_story_loses_a_scene_or_writes_an_unchosen_file(launch, monkeypatch, steps):
    folder = Path(tempfile.mkdtemp()).resolve()
    monkeypatch.setenv("PHASEAPP_HOME", str(folder / "home"))
    story = Story(launch, folder)
    try:
        story.run(steps)
    finally:
        story.app.close()
        shutil.rmtree(folder)
