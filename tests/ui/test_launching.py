"""Starting from the desktop, where there is no console."""

import subprocess
import sys
import tomllib
from pathlib import Path

import pytest
from PySide6.QtGui import QTextDocument
from PySide6.QtWidgets import QMessageBox

from phaseapp import __version__, cli, gui
from phaseapp.cli import machine
from phaseapp.desktop import alert
from phaseapp.scene.files.lecture_files import shipped_lectures
from phaseapp.ui.app import open_when_ready

ROOT = Path(__file__).parents[2]


def test_the_gui_script_is_declared():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    assert project["gui-scripts"] == {"phaseapp-gui": f"{gui.__name__}:{gui.main.__name__}"}


def test_with_no_console_errors_reach_a_message_box(qapp, monkeypatch, tmp_path):
    shown = []
    monkeypatch.setattr(QMessageBox, "exec", lambda box: shown.append(box.text()))
    monkeypatch.setattr(sys, "stdout", None)
    monkeypatch.setattr(sys, "stderr", None)
    assert gui.main(["render", str(tmp_path / "gone.lecture"), "-o", "unused.pdf"]) == 2
    assert "gone.lecture" in shown.pop()
    assert gui.main(["--version"]) == 0
    assert shown.pop() == f"phaseapp {__version__}"
    monkeypatch.setattr(cli, "main", lambda argv: 1 / 0)
    assert gui.main([]) == 1
    assert "ZeroDivisionError" in shown.pop()

    alerts = []
    monkeypatch.setattr(machine, "platform_problem", lambda needs_display: "Qt lacks a library")
    monkeypatch.setattr(alert, "alert", alerts.append)
    assert gui.main([]) == 1
    assert ("ZeroDivisionError" in alerts[0], shown) == (True, [])


def test_the_application_hears_of_a_file_from_the_finder():
    """In a process of its own, since there can be only one application."""
    script = """
from PySide6.QtGui import QFileOpenEvent
from phaseapp.ui.application import Application
application = Application()
application.file_opened.connect(lambda path: print(path.name))
application.sendEvent(application, QFileOpenEvent("/lectures/week 1.lecture"))
"""
    done = subprocess.run([sys.executable, "-c", script], cwd=ROOT, capture_output=True, text=True)
    assert (done.returncode, done.stdout) == (0, "week 1.lecture\n")


@pytest.mark.exhaustive
def test_a_file_from_the_finder_waits_for_the_earlier_work(app):
    title, path = next(iter(shipped_lectures().items()))
    app.window.menus.is_live = False
    open_when_ready(app.window, path)
    app.settle()
    assert not app.session.work.has_steps
    app.window.menus.is_live = True
    app.until(lambda: app.session.work.has_steps)
    assert app.session.work.lecture.title == title


@pytest.mark.skipif(sys.platform != "linux", reason="it uses this system's launcher")
def test_the_help_menu_adds_and_removes_the_launcher(app, user):
    entry, said = user / "data/applications/phaseapp.desktop", []
    app.session.said.connect(lambda text, is_problem: said.append(text))
    for name, word in (("help.add_launcher", "Added"), ("help.remove_launcher", "Removed")):
        app.window.menus.by_id[name].trigger()
        app.until(lambda: said)
        assert said.pop().startswith(word)
        assert entry.exists() == (word == "Added")


def test_the_help_menu_opens_the_manual_with_its_pictures(app):
    app.press("Shift+F1")
    browser = app.dialog.browser
    assert "Your first ten minutes" in browser.toPlainText()
    app.dialog.show_page("first-ten-minutes.md")
    picture = browser.loadResource(
        QTextDocument.ResourceType.ImageResource.value, "pictures/map.png"
    )
    assert picture.width() > 300
