"""The main window: it puts the parts together, and starts and stops them."""

from dataclasses import replace
from functools import partial
from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtGui import QCloseEvent, QDragEnterEvent, QDropEvent, QKeyEvent
from PySide6.QtWidgets import QMainWindow, QSplitter, QTabWidget

from ..model.catalog import load
from ..scene.history import Lecture, Work
from ..scene.staging import first_scene, opening_source
from ..scene.storage import Kept
from .appearance import Appearance
from .context import Context
from .exporting import Exporting
from .files import Files, own_path
from .keeper import Keeper, Opening
from .menus import Menus
from .panels.forms import ask_intervention
from .panels.inspector import Inspector
from .panels.lecture_panel import LecturePanel
from .panels.model_panel import ModelPanel
from .panels.stage import Stage
from .warming import FIRST, REST, spare_numba_the_blas, warm_up

_LEFT, _LEFT_EDITING, _RIGHT = 22, 31, 20  # in ems


class Window(QMainWindow):
    def __init__(self) -> None:
        super().__init__()
        source = opening_source()
        self.context = context = Context(self, first_scene(load(source), source))
        self.appearance, self.keeper = Appearance(context, self), Keeper(context.session)
        self.files, self.exporting = Files(context, self), Exporting(context, self)
        self.model_panel, self.stage = ModelPanel(context), Stage(context)
        self.inspector, self.lecture_panel = Inspector(context), LecturePanel(context)
        self.tabs = QTabWidget(documentMode=True)
        self.tabs.addTab(self.inspector, "Portrait")
        self.tabs.addTab(self.lecture_panel, "Lecture")
        self.tabs.tabBar().setDrawBase(False)
        self.tabs.tabBar().setExpanding(True)
        self.tabs.tabBar().setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self._splitter = QSplitter(handleWidth=1, childrenCollapsible=False)
        for k, part in enumerate((self.model_panel, self.stage, self.tabs)):
            self._splitter.addWidget(part)
            self._splitter.setStretchFactor(k, int(part is self.stage))
        self.setCentralWidget(self._splitter)
        self.menus = Menus(self)
        self.setFocusProxy(self.stage.plane)
        self.setAcceptDrops(True)
        self.setMinimumSize(640, 480)
        self.has_stopped = False
        for signal in (
            self.stage.timeline.intervention_clicked,
            self.inspector.intervention_clicked,
        ):
            signal.connect(partial(ask_intervention, context, self))
        self.model_panel.picker.file_wanted.connect(self.files.ask_open)
        self.model_panel.editor.toggled.connect(self._make_room_for_editor)
        context.rearranged.connect(self._arrange)
        context.session.changed.connect(self._follow)
        self._slides = 0
        self._follow()

    def start(self, opening: Opening = None) -> None:
        """Nothing can be changed until the kernels are compiled and the earlier work is back."""
        session = self.context.session
        first = session.scene
        self._set_enabled(False)

        def prepare() -> tuple[Kept, Work, list[str]]:
            spare_numba_the_blas()
            warm_up(
                FIRST, lambda share: session.crew.post(partial(self.stage.show_progress, share))
            )
            return self.keeper.restored(first, opening)

        session.stager.compute(prepare, lambda found: self._begin(*found))

    def _set_enabled(self, is_enabled: bool) -> None:
        for part in (
            self.model_panel,
            self.tabs,
            self.stage.transport,
            self.stage.strip,
            self.menuBar(),
            self.menus.tools,
        ):
            part.setEnabled(is_enabled)
        self.menus.is_live = is_enabled
        self.setAcceptDrops(is_enabled)

    def _begin(self, kept: Kept, work: Work, notes: list[str]) -> None:
        session = self.context.session
        is_same = work.lecture is kept.work.lecture
        session.remembered = dict(kept.remembered)
        session.saved_lecture = None if is_same and kept.is_modified else work.lecture
        session.begin_with(kept.work)
        session.change_work(work if is_same else replace(work, path=own_path(Path(work.path))))
        self.stage.show_progress(1)
        self._set_enabled(True)
        self.context.studio.open()
        self.keeper.begin()
        rest = partial(session.crew.hire("warming").submit, partial(warm_up, REST))
        self.context.studio.rested.connect(rest, Qt.ConnectionType.SingleShotConnection)
        self.setFocus()
        if kept.draft and work is kept.work:
            self.model_panel.editor.resume(kept.draft)
        if notes:
            session.said.emit(" ".join(notes), True)

    @property
    def is_settled(self) -> bool:
        waiting = (self.appearance.is_waiting, self.model_panel.editor.is_waiting)
        return self.context.is_settled and not any(waiting)

    def _make_room_for_editor(self) -> None:
        if self.model_panel.editor.is_open and self.context.is_presenting:
            self.appearance.present(False)
        else:
            self._arrange()

    def _arrange(self) -> None:
        context = self.context
        context.studio.wants_summary = not context.is_presenting
        context.studio.repaint()
        for part in (self.model_panel, self.tabs, self.menuBar(), self.menus.tools):
            part.setVisible(not context.is_presenting)
        left = (_LEFT_EDITING if self.model_panel.editor.is_open else _LEFT) * context.look.em
        right = _RIGHT * context.look.em
        self._splitter.setSizes([left, max(self.width() - left - right, 1), right])

    def _follow(self) -> None:
        session, work = self.context.session, self.context.session.work
        name = Path(work.path).name or work.lecture.title or work.scene.model.title
        self.setWindowTitle(f"{name.replace('[*]', '')}[*] – phaseapp")
        self.setWindowModified(session.is_modified)
        if len(work.lecture.slides) > self._slides:
            self.tabs.setCurrentWidget(self.lecture_panel)
        self._slides = len(work.lecture.slides)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        """These keys are no shortcuts, because a control that has the focus may need them."""
        knobs, clock, key = self.context.knobs, self.context.clock, event.key()
        size = 0.1 if event.modifiers() & Qt.KeyboardModifier.ShiftModifier else 1
        if not self.menus.is_live:
            return
        if key in (Qt.Key.Key_Left, Qt.Key.Key_Right):
            knobs.nudge(size if key == Qt.Key.Key_Right else -size)
        elif key in (Qt.Key.Key_Up, Qt.Key.Key_Down):
            knobs.choose_next(1 if key == Qt.Key.Key_Down else -1)
        elif key == Qt.Key.Key_Space:
            clock.toggle_play()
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
        if self.context.session.is_modified:
            event.ignore()
            self.files.unless_unsaved(self.close_anyway)
            return
        self.context.clock.play(False)
        self.context.knobs.play("")
        self.keeper.finish()
        self.has_stopped = self.context.session.crew.dismiss(0.3)

    def close_anyway(self) -> None:
        """Changes to the lecture that were not saved do not come back."""
        session = self.context.session
        if session.is_modified:
            session.saved_lecture = Lecture()
            session.amend(Work(session.scene))
        self.close()
