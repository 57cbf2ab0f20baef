"""What the user has asked for is done, whatever else is under way and whatever fails."""

import os
import signal
import sys

import pytest
from PySide6.QtWidgets import QLineEdit, QProgressDialog, QPushButton

from phaseapp.jobs.hosts import INTERACTIVE
from phaseapp.scene.files.lecture_files import shipped_lectures
from phaseapp.scene.files.open_file import open_lecture

LECTURE = next(iter(shipped_lectures().values()))


def export(app, command, path):
    command()
    app.dialog.findChild(QLineEdit, "fileNameEdit").setText(str(path))
    app.dialog.accept()


def choose(app, beginning):
    (button,) = [b for b in app.dialog.buttons() if b.text().startswith(beginning)]
    app.click(button)


def test_three_exports_are_all_written(app, tmp_path):
    said, names = [], ["a.csv", "b.csv", "c.csv"]
    app.session.said.connect(lambda text, _: said.append(text))
    for name in names:
        export(app, app.window.exporting.table, tmp_path / name)
    app.settle()
    assert all((tmp_path / name).read_text().startswith("run,t,N,P") for name in names)
    assert [text for text in said if "Exported" in text] == [f"Exported {n}." for n in names]


def test_a_table_that_is_opened_while_a_lecture_loads_cancels_nothing(app, tmp_path):
    slides = open_lecture(LECTURE).work.lecture.slides
    (table := tmp_path / "counts.csv").write_text(
        f"t,{slides[0].scene.model.variables[0]}\n0,1\n1,2\n2,3\n"
    )
    app.window.files.open(LECTURE)
    app.window.files.open(table)
    app.settle()
    assert len(app.session.work.lecture.slides) == len(slides)
    assert app.scene.model.title == slides[0].scene.model.title
    assert app.scene.data.table.rows == 3


def test_commands_act_in_the_order_in_which_they_were_given(app):
    app.session.open_model("food-chain")
    app.session.choose_preset("steady")
    app.settle()
    assert (app.scene.source, app.scene.preset) == ("food-chain", "steady")


@pytest.mark.exhaustive
@pytest.mark.parametrize("answer", ["Finish it", "Quit without it", "Cancel"])
def test_quitting_asks_about_an_export(app, tmp_path, answer):
    export(app, app.window.exporting.table, path := tmp_path / "a.csv")
    if answer == "Quit without it":  # this one waits behind the first, so it cannot have begun
        export(app, app.window.exporting.table, path := tmp_path / "b.csv")
        answer = "Quit without them"
    assert not app.window.close()
    assert "a.csv" in app.dialog.text()
    choose(app, answer)
    if answer == "Cancel":
        app.settle()
    else:
        app.until(lambda: not app.window.isVisible())
    assert app.window.isVisible() == (answer == "Cancel")
    assert path.exists() == (answer != "Quit without them")


def test_an_export_that_fails_keeps_the_window_open(app, tmp_path):
    (folder := tmp_path / "gone").mkdir()
    app.window.exporting.queue.add(os.rmdir, folder)
    export(app, app.window.exporting.table, folder / "a.csv")
    app.window.close()
    choose(app, "Finish them")
    app.settle()
    assert app.window.isVisible()
    assert "a.csv: cannot be saved" in app.problems[0]


@pytest.mark.exhaustive
def test_the_pdf_of_a_lecture_shows_its_progress_and_can_be_cancelled(app, tmp_path):
    app.drop(LECTURE)
    export(app, app.window.exporting.lecture, tmp_path / "a.pdf")
    dialog = app.window.findChild(QProgressDialog)
    app.until(lambda: dialog.value() > 0)
    app.click(dialog.findChild(QPushButton))
    app.settle()
    assert not app.window.exporting.queue.is_busy
    assert not list(tmp_path.glob("*.p*"))


@pytest.mark.exhaustive
@pytest.mark.skipif(sys.platform == "win32", reason="it uses signals")
@pytest.mark.parametrize("fate", ["SIGKILL", "SIGSTOP"])
def test_the_picture_recovers_when_its_process_dies_or_hangs(app, fate):
    processes = app.session.jobs.processes
    app.press("Down", "A")
    app.until(lambda: app.window.frames.frame.is_draft)
    os.kill(pid := processes.by_host[INTERACTIVE].pid, getattr(signal, fate))
    app.press("A")
    app.slide("K", 5, steps=1)
    assert app.frame.scene is app.scene and app.frame.findings.cycles
    assert processes.by_host[INTERACTIVE].pid != pid
    assert app.problems == []


@pytest.mark.exhaustive
@pytest.mark.slider_ticks
def test_a_large_model_gets_ticks_only_on_a_slider_that_is_used(app):
    rates = "\n".join(f"x{k}' = a - b x{k} - c x{k} - x{(k + 1) % 9}/9" for k in range(9))
    app.window.model_panel.editor.new(f"{rates}\na = 1, b = 1, c = 1")
    app.settle()

    def ticked():
        return [name for name in "abc" if app.window.sweeps.marks(name)]

    assert ticked() == []
    app.window.parameters.choose("c")
    app.settle()
    assert ticked() == ["c"]
