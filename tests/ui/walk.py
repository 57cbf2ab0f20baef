"""A seeded random walk through the real window. As a script it is the long one:

QT_QPA_PLATFORM=offscreen python tests/ui/walk.py STEPS SEED
"""

import json
import os
import random
import resource
import sys
import tempfile
import time
import traceback
from contextlib import suppress
from pathlib import Path

from driver import Driver, wait
from PySide6.QtCore import QTimer, qInstallMessageHandler
from PySide6.QtWidgets import QAbstractButton, QApplication, QComboBox

from phaseapp import ModelError
from phaseapp.compute.job import Call
from phaseapp.model.catalog import built_in_entries
from phaseapp.scene.files.lecture_files import StoredModels, shipped_lectures
from phaseapp.scene.files.open_file import OpenFile
from phaseapp.scene.files.storage import folder
from phaseapp.scene.files.work_files import read_work, work_bytes
from phaseapp.ui.panels.sliders import Slider

KEYS = [
    *"1234567890ABCDEFGIKLNPRRRSUVWXZ[],.<>+-",
    "Shift+Z",
    "Shift+F",
    "Shift+X",
    "Del",
    "Home",
    "Space",
    "Backspace",
    "Ctrl+R",
]
KEYS += [
    "Up",
    "Down",
    "Left",
    "Right",
    "Alt+Left",
    "Alt+Up",
    "PgUp",
    "PgDown",
    "Ctrl+Return",
    "Ctrl+U",
    "Ctrl+Del",
]
KEYS += ["Ctrl+Z"] * 4 + ["Ctrl+Shift+Z", "Ctrl+0"]
KEYS += [
    *"JOQY",
    *(f"Shift+{key}" for key in "BCDHMOQRRTUVW"),
    "Ctrl+F",
    "Ctrl+Shift+Return",
    "Esc",
]
TYPED = [
    "x' = x^2; y' = 1/x",
    "x' = sqrt(y); y' = -sign(x) - a",
    "x' = 0; y' = 0",
    "x' = y; y' = -x + a sin(t)",
    "x' = 10(y - x); y' = x(r - z) - y; z' = x y - 8z/3; r = 28",
    "x[n+1] = 1 - a x[n]^2 + y[n]; y[n+1] = 0.3 x[n]; a = 1.4",
    "x' = -y(t - d); y' = x - y; d = 1",
    "x' = tan(a x)",
    "x[n+1] = exp(x[n]) - a",
    "x' = (",
    "dN = r N (1 - N) dt + s N dW; s = 0.3",
    "x' = 3 x (1 - x) - h (1 + sin(2 pi t)); h = 0.5",
    "phi' = v; v' = a - sin(phi) - 0.3 v; a = 0.6",
    "x[n+1] = a y[n]; y[n+1] = 0.5 x[n]; a = 3",
    "S' = -b S I/N + m R; I' = b S I/N - g I; R' = g I - m R; N = 100",
    "def f(y, t, r):\n    N, P = y\n    return [r*N - N*P, N*P - P]\nr = 1",
]
TABLES = [
    "year;lynx;hare\n" + "".join(f"{1900 + k};{k % 7},5;{30 - k}\n" for k in range(15)),
    "date,cases\n" + "".join(f"2020-03-{10 + k},{k * (12 - k)}\n" for k in range(12)),
    "t,N\n0,1e90\n0,-3\n1e-9,NA\n5,0",
    "date\tI\n01/02/2020\t1\n02/02/2020\t2",
    "no table",
]


class Walk:
    def __init__(self, app, seed):
        self.app, self.dice = app, random.Random(seed)
        weights = {
            self.key: 36,
            self.click: 14,
            self.drag: 10,
            self.slide: 12,
            self.zoom: 6,
            self.hover: 5,
            self.model: 5,
        }
        weights |= {
            self.preset: 3,
            self.inspect: 3,
            self.value: 2,
            self.present: 1,
            self.theme: 0.4,
            self.edit: 1.5,
            self.lecture: 0.5,
            self.table: 1,
            self.panel: 3,
            self.reopen: 1,
            self.choose_view: 1,
        }
        self.moves, self.weights = list(weights), list(weights.values())

    def step(self):
        (move,) = self.dice.choices(self.moves, self.weights)
        self.last = move.__name__
        move()
        if (box := QApplication.activeModalWidget()) and box.inherits("QMessageBox"):
            for button in [b for b in box.buttons() if b.text() == "Replace this scene"]:
                button.click()
        if dialog := QApplication.activeModalWidget():
            self.app.press(
                "Return"
                if self.dice.random() < 0.7 and not dialog.inherits("QMessageBox")
                else "Esc"
            )
            if dialog := QApplication.activeModalWidget():
                dialog.reject()
        wait(self.dice.choices([0, 8, 40, 250], [10, 20, 6, 1])[0])

    def _view(self):
        views = self.app.views
        plots = (views.plane, views.plane, views.timeline, *views.charts.values())
        return self.dice.choice([view for view in plots if view.isVisible()] or [views.grid])

    def _place(self, view):
        return self.dice.uniform(0, view.width() - 1), self.dice.uniform(0, view.height() - 1)

    def key(self):
        self.app.window.setFocus()
        self.last = self.dice.choice(KEYS)
        self.app.press(self.last)

    def click(self):
        self.app.click(view := self._view(), *self._place(view))

    def hover(self):
        self.app.hover(view := self._view(), *self._place(view))

    def drag(self):
        self.app.drag(view := self._view(), self._place(view), self._place(view), 3, 2)

    def zoom(self):
        view, turns = self._view(), self.dice.choice([-10, -1, 1, 10])
        for _ in range(self.dice.choice([1, 1, 1, 14]) * (view is not self.app.views.grid)):
            self.app.wheel(view, *self._place(view), turns)
            wait(0)

    def slide(self):
        sliders = [slider for slider in self.app.window.findChildren(Slider) if slider.isVisible()]
        for slider in self.dice.sample(sliders, min(len(sliders), 1)):
            end = self.dice.choice([-9, slider.width() + 9, self.dice.uniform(0, slider.width())])
            if slider.visibleRegion().contains(slider.rect().center()):
                self.app.drag(slider, (slider.width() / 2, slider.height() / 2), (end, 8), 4, 3)

    def value(self):
        if name := self.app.window.parameters.current:
            self.app.window.parameters.turn(
                name, self.dice.choice([0.0, -1.0, 1e-12, 1e9, -1e90, 1.0])
            )

    def model(self):
        self.app.session.open_model(self.dice.choice(built_in_entries()).key)

    def preset(self):
        if presets := self.app.scene.model.presets:
            self.app.session.choose_preset(self.dice.choice(presets))

    def inspect(self):
        inspector = self.app.window.inspector
        self.app.window.tabs.setCurrentWidget(inspector)
        cards = [
            c
            for part in (inspector.equilibria, inspector.cycles, inspector.runs)
            for c in part.cards
            if c.isVisible()
        ]
        if cards:
            self.dice.choice(cards).click()

    def present(self):
        self.app.press("F5")

    def theme(self):
        self.app.window.appearance.next_theme()

    def edit(self):
        editor = self.app.window.model_panel.editor
        if editor.is_open and self.dice.random() < 0.5:
            editor.finish()
        else:
            editor.edit()
            editor.equations.setPlainText(self.dice.choice(TYPED))
            wait(230)

    def table(self):
        self.app.window.setFocus()
        QApplication.clipboard().setText(self.dice.choice(TABLES))
        self.app.press("Ctrl+V")

    def panel(self):
        """Any tick, button or choice of the data, the algebra, the slice or the open view."""
        window, left = self.app.window, self.app.window.model_panel
        panel = self.dice.choice(
            [window.data_panel, window.working_panel, left.slice, window.views.transport.settings]
        )
        if window.tabs.isTabVisible(k := window.tabs.indexOf(panel)) and k >= 0:
            window.tabs.setCurrentIndex(k)
        controls = [*panel.findChildren(QAbstractButton), *panel.findChildren(QComboBox)]
        control = self.dice.choice([c for c in controls if c.isVisible()] or [None])
        if isinstance(control, QComboBox) and control.count():
            control.activated.emit(self.dice.randrange(control.count()))
        elif isinstance(control, QAbstractButton):
            control.click()

    def choose_view(self):
        views = self.app.views
        views.chooser.choose(self.dice.choice([None, *(c.kind for c in views.charts.values())]))

    def reopen(self):
        """What is saved opens again, and is the same. It is done on a thread, as autosave is."""
        saved, path = self.app.session.snapshot(), folder("") / "walk.lecture-work"

        def tables(work):
            models = StoredModels()
            return [
                models.table(scene)
                for scene in (work.scene, *(s.scene for s in work.lecture.slides))
            ]

        def check():
            try:
                path.write_bytes(work_bytes(saved))
                again = read_work(path, saved.work.scene)
            except ModelError as error:
                raise AssertionError(error) from error
            for before, after in zip(tables(saved.work), tables(again.work), strict=True):
                assert before == after, [
                    (k, v, after.get(k)) for k, v in before.items() if v != after.get(k)
                ]

        self.app.session.jobs.submit(self, Call(check))

    def lecture(self):
        session = self.app.session
        session.set_file(OpenFile(str(folder("") / "walk.lecture"), session.work.lecture))
        self.app.window.files.open(self.dice.choice(list(shipped_lectures().values())))


def megabytes(app):
    """The memory of the window and its compute processes. Only Linux tells that of the latter."""
    if sys.platform != "linux":
        return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss // 2**20
    total = 0
    for pid in (os.getpid(), *(process.pid for process in app.session.jobs.processes.alive)):
        with suppress(OSError, IndexError):
            total += int(Path(f"/proc/{pid}/smaps_rollup").read_text().split("Pss:")[1].split()[0])
    return total // 1024


def main(steps, seed):
    from phaseapp.ui.app import Collector, prepare

    application, faults, stalls = prepare(), [], []
    qInstallMessageHandler(lambda _, __, text: "does not support" in text or faults.append(text))
    sys.excepthook = lambda *error: faults.append("".join(traceback.format_exception(*error)))
    app, beats = Driver(), [time.perf_counter()]
    Collector(app.window)

    def beat():
        stalls.append(time.perf_counter() - beats[0])
        if stalls[-1] > 0.1:
            print(f"a stall of {1000 * stalls[-1]:.0f} ms after {walk.last}")
        beats[0] = time.perf_counter()

    pulse = QTimer(application, interval=4)
    pulse.timeout.connect(beat)
    pulse.start()
    walk, told, memory = Walk(app, seed), 0, []
    for step in range(1, steps + 1):
        walk.step()
        faults += [
            "".join(traceback.format_exception(error))
            for error in app.failures
            if not isinstance(error, ModelError)
        ]
        app.failures.clear()
        print(*(f"after {walk.last}: {fault}\n" for fault in faults[told:]), sep="", end="")
        told = len(faults)
        if step % max(steps // 20, 1) == 0:
            memory.append(megabytes(app))
            beats[0] = time.perf_counter()  # the measuring is no stall of the window
            long = sum(stall > 0.1 for stall in stalls)
            print(
                f"step {step}: {memory[-1]} MB, {len(faults)} faults, "
                f"{long} stalls, longest {1000 * max(stalls):.0f} ms",
                flush=True,
            )
    pulse.stop()
    app.window.clock.play(False)
    app.window.parameters.play("")
    app.settle()
    wait(6000)
    began = time.process_time()
    wait(3000)
    print(f"CPU in 3 s of rest: {1000 * (time.process_time() - began):.1f} ms")
    walk.model()
    app.close()
    half = len(memory) // 2
    found = {"longest": 1000 * max(stalls), "stalls": long, "faults": len(faults)}
    print(json.dumps(found | {"MB early": max(memory[:half]), "MB late": max(memory[half:])}))
    return bool(faults)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as home:
        os.environ["PHASEAPP_HOME"] = home
        sys.exit(main(*map(int, sys.argv[1:])))
