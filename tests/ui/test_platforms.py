"""What Windows, macOS and other keyboards do, played with synthetic events."""

import sys

import pytest
from driver import wait
from PySide6.QtCore import QEvent, QObject, Qt
from PySide6.QtGui import QKeyEvent, QWindowStateChangeEvent
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QLineEdit, QListWidget, QPlainTextEdit

from phaseapp.compute.runner import SWITCH_INTERVAL
from phaseapp.model.document import LAYERS
from phaseapp.scene.state.plane import layers_of
from phaseapp.ui.actions.keyboard import digit_at

PLAIN = Qt.KeyboardModifier.NoModifier
ROWS = {
    "darwin": [0x12, 0x13, 0x14, 0x15, 0x17, 0x16, 0x1A, 0x1C, 0x19, 0x1D],
    "win32": list(range(0x02, 0x0C)),
    "linux": list(range(10, 20)),
}


def test_threads_do_not_spin_on_windows():
    microseconds = int(1e6 * SWITCH_INTERVAL)
    assert microseconds // 1000 == 1


class SlowSystem(QObject):
    """Holds back each report of a new window state, as macOS does while it animates."""

    def __init__(self, app):
        super().__init__(app.window)
        self.handle, self.is_holding = app.window.windowHandle(), True
        self.handle.installEventFilter(self)

    def eventFilter(self, watched, event):
        return self.is_holding and event.type() == QEvent.Type.WindowStateChange

    def finish(self):
        self.is_holding = False
        QApplication.sendEvent(self.handle, QWindowStateChangeEvent(Qt.WindowState.WindowNoState))
        self.is_holding = True


def turn_the_loop():
    for _ in range(5):
        QApplication.processEvents()


def test_a_change_of_display_and_the_old_geometry_wait_for_the_system(app):
    window, before = app.window, app.window.geometry()
    app.press("F5")
    app.settle()
    system = SlowSystem(app)
    window.appearance.set_display("projector")
    turn_the_loop()
    assert (window.isFullScreen(), window.screen().name()) == (False, "laptop")
    system.finish()
    turn_the_loop()
    assert (window.isFullScreen(), window.size().toTuple()) == (True, (1024, 768))
    assert app.window.display.is_presenting

    window.appearance.present(False)
    turn_the_loop()
    assert window.isFullScreen(), "it is still on its way in"
    system.finish()
    turn_the_loop()
    assert not window.isFullScreen()
    assert window.geometry() != before
    system.finish()
    app.settle()
    assert window.geometry() == before


def test_leaving_full_screen_by_the_system_ends_presenting(app):
    window, before = app.window, app.window.geometry()
    app.press("F5")
    app.settle()
    for state in (Qt.WindowState.WindowMinimized, Qt.WindowState.WindowFullScreen):
        window.windowHandle().setWindowStates(state)
        app.settle()
        assert app.window.display.is_presenting
    window.windowHandle().setWindowStates(Qt.WindowState.WindowNoState)
    app.settle()
    assert not app.window.display.is_presenting
    assert window.model_panel.isVisible()
    assert window.geometry() == before


def test_backspace_removes_and_another_key_resets(app):
    usual = dict(app.scene.values)
    app.click(app.views.plane)
    app.press("Right")
    seeds, moved = len(app.scene.trajectories.items), dict(app.scene.values)
    assert moved != usual
    app.press("Backspace")
    assert (len(app.scene.trajectories.items), app.scene.values) == (seeds - 1, moved)
    app.press("Ctrl+R")
    assert app.scene.values == usual
    app.press("Right", "Down", "Right", "Ctrl+Shift+R")
    assert app.scene.values == usual


def test_ctrl_backspace_deletes_a_word_in_a_field_and_a_scene_elsewhere(app):
    app.press("Ctrl+Return")
    app.settle()
    panel = app.window.lecture_panel
    fields = [*panel.findChildren(QLineEdit), *panel.findChildren(QPlainTextEdit)]
    assert fields
    for field in fields:
        field.setFocus()
        app.press("Ctrl+A")
        app.type("two words")
        app.press("Ctrl+Backspace", "Ctrl+Del")
        assert "words" not in (field.text() if hasattr(field, "text") else field.toPlainText())
    assert len(app.session.work.lecture.slides) == 2
    app.press("Esc", "Ctrl+Backspace")
    assert len(app.session.work.lecture.slides) == 1


def key_event(kind, letter, code):
    return QKeyEvent(kind, ord(letter.upper()), PLAIN, code, code, 0, letter)


@pytest.mark.parametrize("platform", ROWS)
def test_the_digit_row_is_known_by_position(qapp, platform):
    events = [key_event(QEvent.Type.KeyPress, "é", code) for code in [*ROWS[platform], 0, 27]]
    assert [digit_at(event, platform) for event in events] == [*"1234567890", None, None]


def strike(app, letter, code):
    """In Qt's order: the override, and then the press or else the shortcut."""
    override = key_event(QEvent.Type.ShortcutOverride, letter, code)
    override.ignore()
    QApplication.sendEvent(app.window.focusWidget(), override)
    if override.isAccepted():
        # Qt would try a sent press as a shortcut once more, without its scan code.
        press = QKeyEvent(QEvent.Type.KeyPress, Qt.Key.Key_unknown, PLAIN, code, code, 0, letter)
        QApplication.sendEvent(app.window.focusWidget(), press)
    else:
        QTest.keyClick(app.window.windowHandle(), Qt.Key(ord(letter.upper())))
    wait(1)


@pytest.mark.exhaustive
def test_layer_keys_need_no_shift(app):
    codes, possible = ROWS[sys.platform], layers_of(app.scene.model)
    app.press("Ctrl+Return")
    app.settle()
    french, french_mac, czech = "&é\"'(-è_çà", "&é\"'(§è!çà", "+ěščřžýáíé"
    scenes = app.window.lecture_panel.findChild(QListWidget)
    for row, focus in ((french, app.window), (french_mac, scenes), (czech, app.window)):
        focus.setFocus()
        for letter, code, layer in zip(row, codes, LAYERS[:10], strict=True):
            before = app.scene.plane.layers
            strike(app, letter, code)
            assert app.scene.plane.layers ^ before == {layer}.intersection(possible)
    assert app.session.settings.magnification == 1
    strike(app, ")", 0)
    assert app.session.settings.magnification == 0.9

    field, before = app.window.lecture_panel.findChild(QLineEdit), app.scene.plane.layers
    field.setFocus()
    strike(app, "é", codes[1])
    assert ("é" in field.text(), app.scene.plane.layers) == (True, before)
