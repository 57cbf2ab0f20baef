"""The main window: it puts the parts together, and starts and stops them."""

import threading
from collections.abc import Callable
from functools import partial
from pathlib import Path

from PySide6.QtCore import Qt, QTimer
from PySide6.QtGui import QCloseEvent, QDragEnterEvent, QDropEvent, QKeyEvent
from PySide6.QtWidgets import QMainWindow, QSplitter, QTabWidget, QWidget

from ..compute.job import Call
from ..compute.processes import Processes
from ..data.table import DataTable
from ..jobs.compiling import FIRST, REST, is_compiled, warm_up
from ..jobs.hosts import INTERACTIVE
from ..model.catalog import load
from ..model.errors import ModelError
from ..scene.files.open_file import OpenFile
from ..scene.files.restoring import Opening, Restored, restore
from ..scene.files.work_files import WorkSummary
from ..scene.frames.building import first_scene, opening_source
from ..scene.state.history import Work
from ..solve.kernels.caching import expect_cache
from .actions.appearance import Appearance
from .actions.context_menus import attach_menus
from .actions.data_commands import DataCommands
from .actions.export_commands import Exporting
from .actions.files import Files
from .actions.layer_commands import algebra_commands, layer_commands
from .actions.lecture_commands import LectureCommands
from .actions.menus import Menus
from .actions.parameter_commands import parameter_commands
from .actions.run_commands import RunCommands
from .actions.time_commands import time_commands
from .actions.view_commands import ViewCommands
from .actions.window_commands import WindowCommands
from .jobs.frames import FramePipeline
from .panels.banner import Banner
from .panels.controls import column, holder
from .panels.data_panel import DataPanel
from .panels.dialogs import ask_choice
from .panels.forms import ask_intervention
from .panels.inspector import Inspector
from .panels.lecture_panel import LecturePanel
from .panels.model_panel import ModelPanel
from .panels.presenting import BlankScreen
from .panels.recovery import RecoveryDialog
from .panels.side_widths import ALGEBRA, DRAWER, EDITOR, MODEL, RESULTS, has_room, side_widths
from .panels.view_area import ViewArea
from .panels.working_panel import WorkingPanel
from .state.autosave import Autosave
from .state.clock import Clock
from .state.deriving import Deriving
from .state.display import Display
from .state.fitting import Fitting
from .state.lecturing import Lecturing
from .state.model_watcher import ModelWatcher
from .state.parameters import ParameterControl
from .state.session import Session
from .state.sweeps import SweepScheduler

_EQUATIONS_MS = 800  # about how long the equations take to follow the first picture
_LONGEST_SKETCH = 3.0  # seconds; earlier work that needs kernels gives no sketch at all


class MainWindow(QMainWindow):
    """The window: the model's panel, the views and the tabs of results, around one session."""

    def __init__(self, processes: Processes | None = None) -> None:
        """Builds the window. Compute processes that are given, as by tests, outlive the window."""
        super().__init__()
        self._is_compiling = not is_compiled(FIRST)
        expect_cache(self._is_compiling)  # or else building the menus would compile a kernel
        source = opening_source()
        self._first = first_scene(load(source), source)
        self.session = session = Session(self, self._first, processes)
        self.display = display = Display(self)
        self.clock = clock = Clock(session)
        self.frames = frames = FramePipeline(session, session.jobs, session.scene)
        session.changed.connect(lambda: frames.set_scene(session.scene))
        clock.moved.connect(lambda: frames.set_time(clock.time))
        self.parameters = parameters = ParameterControl(session, frames)
        self.sweeps = sweeps = SweepScheduler(session, frames, parameters)
        self.appearance = Appearance(session, display, self)
        self.fitting = Fitting(session)
        self.data_commands = DataCommands(session, self.fitting, self)
        self.autosave, self.files = Autosave(session), Files(session, self, self.data_commands.open)
        ModelWatcher(session)
        self.model_panel = ModelPanel(session, display, parameters, frames, sweeps)
        self.lecturing = lecturing = Lecturing(session, display, clock, parameters)
        self.views = ViewArea(session, display, clock, parameters, frames, sweeps, lecturing)
        self.inspector = Inspector(session, display, clock, frames)
        self.lecture_panel = LecturePanel(session, display, frames, lecturing)
        self.tabs = QTabWidget(documentMode=True)
        self.tabs.addTab(self.inspector, "Results")
        self.working_panel = WorkingPanel(session, display, frames, Deriving(session, frames))
        self.tabs.addTab(self.working_panel, "Algebra")
        self.tabs.addTab(self.lecture_panel, "Lecture")
        self.data_panel = DataPanel(session, display, frames, self.fitting)
        self.tabs.addTab(self.data_panel, "Data")
        self.tabs.tabBar().setDrawBase(False)
        self.tabs.tabBar().setExpanding(True)
        self.tabs.setUsesScrollButtons(False)
        self.tabs.tabBar().setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self._splitter = QSplitter(handleWidth=1, childrenCollapsible=False)
        for k, part in enumerate((self.model_panel, self.views, self.tabs)):
            self._splitter.addWidget(part)
            self._splitter.setStretchFactor(k, int(part is self.views))
        self.failure_banner = Banner({"Save as…": self.files.save_as})
        self.recovery_banner = Banner(
            {"Show it": self.offer_recovery, "Later": lambda: self.recovery_banner.hide()}
        )
        layout = column(self.failure_banner, self.recovery_banner, self._splitter, spacing=0)
        layout.setStretchFactor(self._splitter, 1)
        self.setCentralWidget(holder(layout))
        self.blank_screen = BlankScreen(self)
        self.exporting = Exporting(session, display, clock, self)
        self.menus = self._make_menus()
        attach_menus(self.menus, self.views, self.model_panel)
        self.working_panel.command_wanted.connect(lambda name: self.menus.by_id[name].trigger())
        self.menus.results_button.toggled.connect(self._share_width)
        self.setFocusProxy(self.views.grid)
        self.setAcceptDrops(True)
        self.setMinimumSize(640, 400)  # 720 pixels at 150%, less a title bar and a task bar
        self._has_begun = False
        self.has_stopped = self._may_lose_work = False
        for signal in (
            self.views.timeline.intervention_clicked,
            self.inspector.intervention_clicked,
        ):
            signal.connect(partial(ask_intervention, session, clock, self))
        for panel in (self.inspector, self.data_panel):
            panel.assumptions_clicked.connect(partial(self.model_panel.assumptions.set_open, True))
        for widget in self.views.charts.values():
            widget.edit_wanted.connect(self.model_panel.editor.answer)
        self.model_panel.picker.file_wanted.connect(self.files.ask_open)
        self.model_panel.editor.toggled.connect(self._arrange)
        self.model_panel.editor.wanted.connect(partial(self.appearance.present, False))
        self.lecture_panel.wanted.connect(partial(self._open_tab, self.lecture_panel))
        self.autosave.status_changed.connect(self._show_autosave_status)
        self.display.rearranged.connect(self._arrange)
        self.tabs.currentChanged.connect(self._arrange)
        self.session.changed.connect(self._follow)
        self._slides = 1
        self._table: DataTable | None = None
        self._follow()

    def _make_menus(self) -> Menus:
        session, display, clock = self.session, self.display, self.clock
        of_window = WindowCommands(
            self,
            session,
            self.appearance,
            self.files,
            self.exporting,
            self.model_panel,
            partial(self._open_tab, self.working_panel),
            self.offer_recovery,
        )
        of_runs = RunCommands(session, clock, self.parameters, self.frames, self.views)
        of_views = ViewCommands(session, self.sweeps, self.views)
        of_lecture = LectureCommands(
            session,
            display,
            self.lecturing,
            self.appearance,
            self.files,
            self.lecture_panel,
            self.blank_screen.cover,
        )
        menus = Menus(
            self,
            display,
            of_window,
            of_runs,
            of_views,
            of_lecture,
            self.data_commands,
            sliders=parameter_commands(session, self.parameters, self.views),
            layers=layer_commands(session),
            algebra=algebra_commands(session, self.frames, self.views),
            time=time_commands(clock, self.views),
        )
        for signal in (
            session.changed,
            self.parameters.switched,
            display.rearranged,
            display.tool_changed,
        ):
            signal.connect(menus.refresh)
        return menus

    def start(self, opening: Opening = None) -> None:
        """Brings the earlier work back. Nothing can be changed until then."""
        jobs = self.session.jobs
        earlier_work = partial(restore, self.autosave.path, self.session.scene, opening)
        self._set_enabled(False)

        def prepare() -> Restored:
            warm_up(FIRST)
            return earlier_work()

        if self._is_compiling:
            self._compile_kernels()
        jobs.enqueue(
            self,
            Call(earlier_work if self._is_compiling else prepare),
            partial(self._begin, opening),
        )

    def _compile_kernels(self) -> None:
        """Has the kernels compiled, once the first sketch is up. It would slow that down."""
        sketched, once = threading.Event(), Qt.ConnectionType.SingleShotConnection
        self.frames.frame_shown.connect(
            lambda: QTimer.singleShot(_EQUATIONS_MS, self, sketched.set), once
        )

        def wait_and_compile() -> None:
            sketched.wait(_LONGEST_SKETCH)
            warm_up(FIRST)

        self.views.show_progress(0)
        self.session.jobs.enqueue(
            "compiling",
            Call(wait_and_compile),
            self._end_compiling,
            lambda share, _: self.views.show_progress(share),
        )

    def _set_enabled(self, is_enabled: bool) -> None:
        for part in (
            self.model_panel,
            self.tabs,
            self.views.transport,
            self.views.bar,
            self.menuBar(),
            self.menus.tools,
        ):
            part.setEnabled(is_enabled)
        self.menus.is_live = is_enabled
        self.setAcceptDrops(is_enabled)

    def _begin(self, opening: Opening, restored: Restored) -> None:
        session = self.session
        self._resume(restored)
        if isinstance(opening, Path) and self.display.is_presenting:
            self.lecturing.go_to(0)
        self._has_begun = True
        self.frames.open(is_sketching=self._is_compiling)

        def do_the_rest() -> None:
            session.jobs.enqueue(self, Call(self.autosave.left_work), self._announce_left_work)
            session.jobs.enqueue("compiling", Call(partial(warm_up, REST), INTERACTIVE))

        self.frames.came_to_rest.connect(do_the_rest, Qt.ConnectionType.SingleShotConnection)

    def _end_compiling(self, _: None) -> None:
        self._is_compiling = False
        self.views.show_progress(1)
        if self._has_begun:
            self.frames.open()

    def _resume(self, restored: Restored) -> None:
        session, saved = self.session, restored.saved
        session.remembered = dict(saved.remembered)
        session.begin_with(saved.work, saved.file)
        self._set_enabled(True)
        self.autosave.start()
        self.setFocus()
        if restored.notes:
            session.warn(" ".join(restored.notes))
        if restored.has_conflict:
            self.files.resolve_conflict()

    def _announce_left_work(self, left: list[WorkSummary]) -> None:
        count = sum(summary.is_urgent for summary in left)
        if count and not self.display.is_presenting:
            windows = "another window" if count == 1 else f"{count} other windows"
            self.recovery_banner.show_text(f"Work from {windows} was left, and can be recovered.")

    def offer_recovery(self) -> None:
        self.recovery_banner.hide()
        if left := self.autosave.left_work():
            RecoveryDialog(self, left, self._recover).open()
        else:
            self.session.say("No other window has left any work.")

    def _recover(self, path: Path) -> None:
        session = self.session
        try:
            self.autosave.take_over(path)
        except ModelError as error:
            session.report(error)
            return
        self._set_enabled(False)
        session.jobs.enqueue(
            self, Call(partial(restore, self.autosave.path, session.scene)), self._resume
        )

    def _show_autosave_status(self) -> None:
        error = self.autosave.error
        text = f"Your work is not being kept: it {error.cause}." if error else ""
        self.failure_banner.show_text(text)

    @property
    def is_settled(self) -> bool:
        """Whether nothing is being computed, or waiting to be."""
        waiting = (
            *(timer.isActive() for timer in self.session.timers),
            self.frames.is_waiting,
            self.fitting.is_waiting,
            self.appearance.is_waiting,
            self.views.prediction.is_waiting,
            self.model_panel.editor.is_waiting,
        )
        return self.frames.is_resting and self.session.jobs.is_idle and not any(waiting)

    def _arrange(self) -> None:
        self.frames.wants_summary = not self.display.is_presenting
        self.frames.repaint()
        if self.display.is_presenting:
            self.recovery_banner.hide()
        display = self.display
        for part in (self.menuBar(), self.menus.tools):
            part.setVisible(not display.is_presenting)
        self.model_panel.setVisible(display.has_drawer or not display.is_presenting)
        self.parameters.only_pinned = display.is_presenting and not display.has_drawer
        self._share_width()

    def resizeEvent(self, event: object) -> None:
        self._share_width()

    def _share_width(self) -> None:
        """Shares the window's width among the panels and the views.

        The side panels narrow before the plots do, and then the right one folds away.
        """
        display, button, em = self.display, self.menus.results_button, self.display.look.em
        ems, left = self.width() / em, EDITOR if self.model_panel.editor.is_open else MODEL
        right = ALGEBRA if self.tabs.currentWidget() is self.working_panel else RESULTS
        is_narrow = not has_room(ems, left, RESULTS)
        self.menus.show_results_button(is_narrow)
        has_right = not display.is_presenting and (button.isChecked() or not is_narrow)
        self.tabs.setVisible(has_right)
        widths = side_widths(
            ems, DRAWER if display.is_presenting else left, right if has_right else None
        )
        sizes = [round(width * em) for width in widths]
        self._splitter.setSizes([sizes[0], max(self.width() - sum(sizes), 1), sizes[1]])

    def _follow(self) -> None:
        session, work = self.session, self.session.work
        self.setWindowTitle(f"{self.files.name.replace('[*]', '')}[*] – phaseapp")
        if self.isWindowModified() != session.is_modified:  # each call is a trip to the system
            self.setWindowModified(session.is_modified)
        count = len(work.lecture.slides)
        if count > self._slides:
            self._open_tab(self.lecture_panel)
        elif count < self._slides and work.lecture.is_plain:
            self._show_tab(self.inspector)
        self._slides = count
        is_wanted = not work.lecture.is_plain or self.tabs.currentWidget() is self.lecture_panel
        self.tabs.setTabVisible(self.tabs.indexOf(self.lecture_panel), is_wanted)
        table = work.scene.data.table if work.scene.data else None
        if not table and self.tabs.currentWidget() is self.data_panel:
            self._show_tab(self.inspector)
        self.tabs.setTabVisible(self.tabs.indexOf(self.data_panel), table is not None)
        if table and table is not self._table and work.scene is not session.arrival:
            self._open_tab(self.data_panel)
        self._table = table

    def _open_tab(self, panel: QWidget) -> None:
        """Shows a tab that the user has asked for, even if its panel had given way."""
        self._show_tab(panel)
        if not self.menus.results_button.isHidden():
            self.menus.results_button.setChecked(True)

    def _show_tab(self, panel: QWidget) -> None:
        """Makes a tab the current one, without giving it the keyboard's focus.

        Qt would hand the keys to the new tab's first box, where the user is not looking.
        """
        if panel is not self.tabs.currentWidget():
            if (focused := self.focusWidget()) and self.tabs.isAncestorOf(focused):
                self.setFocus()
            self.tabs.setTabVisible(self.tabs.indexOf(panel), True)
            self.tabs.setCurrentWidget(panel)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        """Handles the arrow keys, Space and Escape.

        They are not shortcuts, because a control that has the focus may need them.
        """
        parameters, clock, key = self.parameters, self.clock, event.key()
        size = 0.1 if event.modifiers() & Qt.KeyboardModifier.ShiftModifier else 1
        if not self.menus.is_live:
            return
        across = (key == Qt.Key.Key_Right) - (key == Qt.Key.Key_Left)
        up = (key == Qt.Key.Key_Up) - (key == Qt.Key.Key_Down)
        # Some remotes send only Left and Right.
        is_remote = self.display.is_presenting and self.session.work.has_steps and size == 1
        if across and is_remote:
            self.lecturing.step(across)
        elif across or (up and is_remote):
            parameters.nudge(size * (across or up))
        elif up:
            parameters.choose_next(-up)
        elif key == Qt.Key.Key_Space:
            clock.toggle_play()
        elif key == Qt.Key.Key_Escape and self.views.plane.region.is_drawing:
            self.views.plane.region.cancel()
            self.views.plane.viewport().update()
        elif key == Qt.Key.Key_Escape and self.display.tool:
            self.display.toggle_tool("")
        elif key == Qt.Key.Key_Escape:
            self.appearance.present(False)
            self.setFocus()

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        if any(url.isLocalFile() for url in event.mimeData().urls()):
            event.acceptProposedAction()

    def dropEvent(self, event: QDropEvent) -> None:
        for url in [url for url in event.mimeData().urls() if url.isLocalFile()][:1]:
            self.files.open(Path(url.toLocalFile()))
            event.acceptProposedAction()

    def closeEvent(self, event: QCloseEvent) -> None:
        if self.exporting.queue.is_busy:
            event.ignore()
            self.exporting.queue.ask_before_quitting(self.close)
            return
        if self.session.is_modified:
            event.ignore()
            self.files.unless_unsaved(self.close_anyway)
            return
        if (error := self.autosave.flush()) and not self._may_lose_work:
            event.ignore()
            answers: dict[str, Callable[[], object]] = {
                "Save as…": partial(self.files.save_as, self._close_losing_work),
                "Close anyway": self._close_losing_work,
            }
            ask_choice(
                self, "Your latest work will not be back at the next launch.", str(error), answers
            )
            return
        self.clock.play(False)
        self.parameters.play("")
        self.autosave.stop()
        self.has_stopped = self.session.jobs.close(0.3)

    def _close_losing_work(self) -> None:
        self._may_lose_work = True
        self.close()

    def close_anyway(self) -> None:
        """Closes the window. Changes that were not saved do not come back."""
        session, file = self.session, self.session.file
        if session.is_modified and file.saved and file.saved.slides:
            session.begin_with(Work.of(file.saved, session.work.position), file)
        if session.is_modified:
            session.begin_with(Work.alone(self._first), OpenFile())
        self.close()
