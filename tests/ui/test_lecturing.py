import os
import subprocess
import sys
from functools import partial
from pathlib import Path

import pytest
from answering import answer_with
from PySide6.QtGui import QGuiApplication, QImage
from PySide6.QtWidgets import QLabel, QMessageBox

from phaseapp.figure.theme import THEMES
from phaseapp.scene.files.lecture_files import read_lecture, shipped_lectures


@pytest.mark.exhaustive
@pytest.mark.parametrize("path", shipped_lectures().values(), ids=lambda path: path.stem)
def test_a_shipped_lecture_is_given_with_keys(launch, path):
    app = launch(path)
    app.press("F5")
    lecture = app.session.work.lecture
    for position, is_answered in lecture.steps:
        assert app.frame.scene == lecture.slides[position].scene
        assert app.views.caption.text == lecture.text_at(position, is_answered)
        app.press("Right")
    assert (app.problems, app.session.is_modified) == ([], False)


@pytest.mark.exhaustive
def test_presenting_on_a_chosen_display_that_is_then_lost(app):
    app.window.appearance.set_display("projector")
    app.press("F5")
    app.settle()
    assert (app.window.size().toTuple(), app.window.model_panel.isVisible()) == ((1024, 768), False)
    assert app.window.display.look.em >= 768 / 45
    app.session.settings.display = "laptop"
    QGuiApplication.instance().screenRemoved.emit(app.window.screen())
    app.settle()
    assert (app.window.size().toTuple(), app.window.display.look.em) == ((1920, 1080), 24)
    app.press("+")
    app.settle()
    assert app.window.display.look.em == 27
    app.slide("K", 5)
    assert app.scene.values["K"] == pytest.approx(5, abs=0.05)
    app.press("Esc")
    app.settle()
    assert app.window.model_panel.isVisible()


@pytest.mark.parametrize(("name", "least"), [("light", 4.1), ("dark", 4.5), ("contrast", 7)])
def test_text_has_contrast(name, least):
    def luminance(color):
        parts = [part / 255 for part in bytes.fromhex(color[1:])]
        linear = [p / 12.92 if p <= 0.04045 else ((p + 0.055) / 1.055) ** 2.4 for p in parts]
        return 0.05 + sum(
            weight * part for weight, part in zip((0.2126, 0.7152, 0.0722), linear, strict=True)
        )

    theme = THEMES[name]
    for ink in (theme.ink, theme.muted, theme.accent, theme.warning, theme.cycle, *theme.series):
        for ground in (theme.paper, theme.panel):
            ratio = luminance(ink) / luminance(ground)
            assert max(ratio, 1 / ratio) >= least


def test_the_question_mark_shows_the_keys(app):
    app.press("?")
    assert "Reveal the next layer" in [text.text() for text in app.dialog.findChildren(QLabel)]


def test_a_lecture_is_built_and_saved(app, tmp_path):
    panel = app.window.lecture_panel
    app.press("Ctrl+Return", "Right")
    app.click(panel.caption)
    app.type("<b>Faster</b> prey")
    app.press("Ctrl+PgUp")
    app.press("Ctrl+S")
    answer_with(app, tmp_path / "week 1")
    first, second = read_lecture(tmp_path / "week 1.lecture").slides
    assert (first.caption, second.caption) == ("<b>Faster</b> prey", "")
    assert first.scene.values["r"] > second.scene.values["r"]
    assert app.session.settings.recent == [str(tmp_path / "week 1.lecture")]
    app.click(panel.remove)
    assert not app.window.close()
    app.click(app.dialog.button(QMessageBox.StandardButton.Save))
    assert len(read_lecture(tmp_path / "week 1.lecture").slides) == 1
    assert not app.window.isVisible()


def test_a_failure_to_open_or_save_loses_nothing(app, tmp_path):
    app.press("Ctrl+Return")
    work = app.session.work
    (tmp_path / "new.lecture").write_text("format = 7")
    app.drop(tmp_path / "new.lecture")
    app.window.files.save_to(tmp_path / "gone" / "a.lecture")
    assert ["newer" in app.problems[0], "cannot be saved" in app.problems[1]] == [True, True]
    assert (app.session.work, app.session.is_modified) == (work, True)


def test_an_unexpected_exception_is_one_line_and_the_window_lives(app, caplog):
    app.session.run_command(partial(divmod, 1, 0), print)
    app.settle()
    assert isinstance(app.failures.pop(), ZeroDivisionError)
    assert "ZeroDivisionError" in app.views.notice.text()
    assert "Traceback" in caplog.text
    app.press("C")
    assert app.frame.tracks == ()


@pytest.mark.exhaustive
def test_exports(app, tmp_path):
    app.press("Ctrl+Shift+E")
    app.type("\r")
    answer_with(app, tmp_path / "a.png")
    assert QImage(tmp_path / "a.png").width() == 1600
    for name, command, start in (
        ("a.csv", "export.table", "run,t,N,P"),
        ("a.ode", "export.ode", "# Holling"),
    ):
        app.window.menus.by_id[command].trigger()
        answer_with(app, tmp_path / name)
        assert (tmp_path / name).read_text().startswith(start)
    app.press("Ctrl+C")
    app.settle()
    assert not QGuiApplication.clipboard().image().isNull()
    QGuiApplication.clipboard().clear()


KILLED = """
from driver import Driver, wait
from phaseapp.ui.app import prepare
application = prepare()
app = Driver()
app.open("sir")
app.click(app.views.plane, *app.spot(600, 100))
app.press("Right", "Ctrl+Return", "Ctrl+E")
app.type("oops (")
app.until(lambda: not app.window.autosave.is_waiting)
app.settle()
print(repr((app.scene.values, app.scene.trajectory.start)), flush=True)
wait(100_000)
"""


@pytest.mark.exhaustive
def test_work_comes_back_after_a_kill(launch):
    environment = os.environ | {"PYTHONPATH": str(Path(__file__).parent)}
    with subprocess.Popen(
        [sys.executable, "-c", KILLED], stdout=subprocess.PIPE, text=True, env=environment
    ) as process:
        said = process.stdout.readline().strip()
        process.kill()
    app = launch()
    assert repr((app.scene.values, app.scene.trajectory.start)) == said
    assert (len(app.session.work.lecture.slides), app.session.is_modified) == (2, True)
    assert "oops (" in app.window.model_panel.editor.equations.toPlainText()


def test_damaged_work_is_set_aside_and_two_windows_keep_apart(launch, home):
    (home / "work").mkdir(parents=True)
    (home / "work/window-1.lecture-work").write_text("[[")
    first, second = launch(), launch()
    assert "cannot be read" in first.problems[0]
    assert [path.read_text() for path in (home / "set-aside").iterdir()] == ["[["]
    assert first.window.autosave.path != second.window.autosave.path
