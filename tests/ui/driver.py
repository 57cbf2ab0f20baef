"""Works the real window through mouse and key events."""

import atexit
import time

from PySide6.QtCore import QEventLoop, QMimeData, QPoint, QPointF, Qt, QTimer, QUrl
from PySide6.QtGui import QDragEnterEvent, QDropEvent, QKeySequence, QWheelEvent
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QDialog

from phaseapp.compute.processes import Processes
from phaseapp.ui.main_window import MainWindow

LEFT = Qt.MouseButton.LeftButton
# Windows share their compute processes, each of which takes more than a second to start.
WARM = Processes()
atexit.register(WARM.close)


def wait(milliseconds):
    """QTest.qWait would hold the GIL, and starve the other threads."""
    loop = QEventLoop()
    QTimer.singleShot(milliseconds, loop.quit)
    loop.exec()


class Driver:
    def __init__(self, opening=None, size=(1280, 720), processes=WARM, settles=True):
        self.window = window = MainWindow(processes)
        self.session, self.views = (
            window.session,
            window.views,
        )
        self.problems, self.failures = [], []
        self.session.said.connect(
            lambda text, is_problem: is_problem and self.problems.append(text)
        )
        self.session.jobs.failed.connect(self.failures.append)
        window.resize(*size)
        window.appearance.apply()
        window.start(opening)
        window.show()
        if settles:
            self.settle()

    @property
    def scene(self):
        return self.session.scene

    @property
    def frame(self):
        self.settle()
        return self.window.frames.frame

    @property
    def dialog(self):
        return [d for d in self.window.findChildren(QDialog) if d.isVisible()][-1]

    def until(self, condition, longest_pause=10):
        """Each look costs most of a millisecond, so the pauses grow to a tenth of the wait."""
        began = time.monotonic()
        while not condition():
            waited = time.monotonic() - began
            assert waited < 200, "the window hangs"
            wait(min(5 + round(100 * waited), longest_pause))

    def settle(self):
        wait(1)
        self.until(lambda: self.window.is_settled, longest_pause=100)

    def close(self):
        self.window.close_anyway()
        assert self.session.jobs.close(60)
        self.window.deleteLater()
        wait(1)

    def open(self, source, preset=None):
        self.session.open_model(str(source))
        self.settle()
        if preset:
            self.session.choose_preset(preset)
            self.settle()

    def drop(self, path):
        mime = QMimeData()
        mime.setUrls([QUrl.fromLocalFile(str(path))])
        details = (Qt.DropAction.CopyAction, mime, LEFT, Qt.KeyboardModifier.NoModifier)
        QApplication.sendEvent(self.window, QDragEnterEvent(QPointF(600, 300), *details))
        QApplication.sendEvent(self.window, QDropEvent(QPointF(600, 300), *details))
        self.settle()

    def _at(self, widget, x=None, y=None):
        point = widget.rect().center() if x is None else QPoint(round(x), round(y))
        place, window = widget.mapTo(widget.window(), point), widget.window()
        return QPoint(
            min(max(place.x(), 1), window.width() - 1), min(max(place.y(), 1), window.height() - 1)
        )

    def click(self, widget, x=None, y=None, button=LEFT):
        QTest.mouseClick(
            widget.window().windowHandle(), button, pos=self._at(widget, x, y), delay=0
        )

    def double_click(self, widget, x, y):
        QTest.mouseDClick(widget.window().windowHandle(), LEFT, pos=self._at(widget, x, y))

    def hover(self, widget, x, y):
        QTest.mouseMove(widget.window().windowHandle(), self._at(widget, x, y))

    def drag(self, widget, start, end, steps=6, pause=0):
        handle = widget.window().windowHandle()
        QTest.mousePress(handle, LEFT, pos=self._at(widget, *start))
        for k in range(1, steps + 1):
            self.hover(widget, *(a + (b - a) * k / steps for a, b in zip(start, end, strict=True)))
            wait(pause)
        QTest.mouseRelease(handle, LEFT, pos=self._at(widget, *end))

    def wheel(self, widget, x, y, turns):
        place = QPointF(x, y)
        event = QWheelEvent(
            place,
            widget.mapToGlobal(place),
            QPoint(),
            QPoint(0, round(120 * turns)),
            Qt.MouseButton.NoButton,
            Qt.KeyboardModifier.NoModifier,
            Qt.ScrollPhase.NoScrollPhase,
            False,
        )
        QApplication.sendEvent(widget.viewport(), event)

    def _top(self):
        top = QApplication.activePopupWidget() or QApplication.activeModalWidget() or self.window
        if not top.isActiveWindow() and top is not QApplication.activePopupWidget():
            top.activateWindow()
            wait(1)
        return top

    def press(self, *keys):
        for key in keys:
            combination = QKeySequence(key)[0]
            QTest.keyClick(
                self._top().windowHandle(), combination.key(), combination.keyboardModifiers()
            )
            wait(1)

    def type(self, text):
        for letter in text:
            top = self._top()
            if letter in "\t\r":
                self.press("Tab" if letter == "\t" else "Return")
            else:
                QTest.keyClicks(top.focusWidget() or top, letter)

    def spot(self, x, y):
        """Where a state is in the plane."""
        self.settle()
        plot = self.views.plane.where.plot
        return float(plot.x(x)), float(plot.y(y))

    def moment(self, t):
        self.settle()
        plot = self.views.timeline.timeline.plot
        return float(plot.x(t)), plot.box.bottom - 5

    def slide(self, name, value, **options):
        sliders = (
            self.views.strip
            if self.window.display.is_presenting
            else self.window.model_panel.sliders
        )
        slider = sliders.row_of(name).slider
        places = [(slider.place(slider.state.share_of(v)), 8) for v in (slider.state.value, value)]
        self.drag(slider, *places, **options)

    def type_model(self, text):
        self.press("Ctrl+N")
        self.settle()
        self.type(text)
        self.settle()

    def click_on_slider(self, name, button):
        """Clicks one of the buttons that a slider shows under the mouse."""
        row = self.window.model_panel.sliders.row_of(name)
        self.hover(row, 2, 2)
        wait(1)
        self.click(getattr(row, button))

    def pick(self, text):
        """Clicks the item of the open menu that begins with a text."""
        menu = QApplication.activePopupWidget()
        item = next(a for a in menu.actions() if a.text().replace("&", "").startswith(text))
        self.click(menu, *menu.actionGeometry(item).center().toTuple())
        self.settle()
