"""The lecture's scenes with their thumbnails. They are renamed in place, and moved by dragging."""

from functools import partial
from typing import Any

from PySide6.QtCore import QPoint, QSize, Qt, QTimer, Signal
from PySide6.QtGui import QColor, QIcon, QImage, QMouseEvent, QPainter, QPaintEvent, QPixmap
from PySide6.QtWidgets import QLineEdit, QListWidget, QListWidgetItem, QStyledItemDelegate, QWidget

from ...compute.job import Call
from ...figure.thumbnail import thumbnail
from ...jobs.background import ThumbnailJob
from ...scene.frames.frame import Frame
from ...scene.state.scene import Scene
from ..jobs.frames import FramePipeline
from ..state.display import Display
from ..state.session import Session

_NAME = Qt.ItemDataRole.UserRole
_THUMBNAIL = 4.4, 3.3  # ems


class _NameEditor(QStyledItemDelegate):
    renamed = Signal(int, str, str)  # the row, its name before typing began, and the new name

    def setEditorData(self, editor: QWidget, index: Any) -> None:
        if isinstance(editor, QLineEdit) and not editor.isModified():
            editor.setText(index.data(_NAME))
            editor.setProperty("old_name", editor.text())

    def setModelData(self, editor: QWidget, _: Any, index: Any) -> None:
        if isinstance(editor, QLineEdit):
            self.renamed.emit(index.row(), editor.property("old_name"), editor.text())


class SceneList(QListWidget):
    """The list of the lecture's slides, each with its thumbnail."""

    chosen = Signal(int)
    moved = Signal(int, int)

    def __init__(self, session: Session, display: Display, frames: FramePipeline) -> None:
        super().__init__()
        self._session, self._display, self._frames = session, display, frames
        self._icons: dict[int, tuple[Scene, QIcon]] = {}  # by the identity of the scene
        self._listed: object = None  # what the rows say, and which is current
        self._target = -1  # of the present drag
        editor = _NameEditor(self)
        self.renamed = editor.renamed
        self.setItemDelegate(editor)
        self.setEditTriggers(QListWidget.EditTrigger.DoubleClicked)
        self.setAccessibleName("Scenes")
        self.setToolTip("Drag a scene to move it; double-click to rename it")
        self.setWordWrap(True)
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.setVerticalScrollMode(QListWidget.ScrollMode.ScrollPerPixel)
        session.changed.connect(self._follow)
        display.restyled.connect(self._restyle)
        frames.came_to_rest.connect(self._paint_next)

    def _restyle(self) -> None:
        self.setIconSize(QSize(*(round(ems * self._display.look.em) for ems in _THUMBNAIL)))
        self._icons, self._listed = {}, None
        self._follow()

    def _follow(self) -> None:
        work = self._session.work
        self._session.jobs.cancel(self)
        if self._session.is_presenting:  # the list is hidden, and its lecture stays as it is
            return
        # A slider changes the lecture with every frame, and the list only once it rests.
        listed = [(slide.label, slide.is_step) for slide in work.lecture.slides], work.position
        if listed != self._listed:
            self._listed = listed
            self._fill()
        self.setCurrentRow(work.position)
        QTimer.singleShot(0, self, self._paint_next)  # in case no frame follows, as after a caption

    def _fill(self) -> None:
        lecture, position = self._session.work.lecture, self._session.work.position
        while self.count() > len(lecture.slides):
            self.takeItem(self.count() - 1)
        empty = QPixmap(self.iconSize().expandedTo(QSize(1, 1)))
        empty.fill(QColor(self._display.look.theme.panel))
        for number, own in enumerate(lecture.scenes, 1):
            for k in own:
                slide, item = lecture.slides[k], self.item(k) or QListWidgetItem(self)
                item.setFlags(item.flags() | Qt.ItemFlag.ItemIsEditable)
                item.setData(_NAME, slide.label)
                item.setText(f"{number}.  {slide.label}" if k == own.start else f"↳ {slide.label}")
                if known := self._icons.get(id(slide.scene)):
                    item.setIcon(known[1])
                elif not (k == position == self.currentRow()):  # its last picture stays meanwhile
                    item.setIcon(QIcon(empty))
        used = {id(slide.scene) for slide in lecture.slides}
        self._icons = {key: known for key, known in self._icons.items() if key in used}

    def showEvent(self, event: Any) -> None:
        super().showEvent(event)
        self._paint_next()

    def _paint_next(self) -> None:
        """Asks for the next missing thumbnail, but only while the views have nothing to do."""
        scenes = (slide.scene for slide in self._session.work.lecture.slides)
        scene = next((scene for scene in scenes if id(scene) not in self._icons), None)
        if self.isVisible() and self._frames.is_resting:
            self._fill()
            if scene:
                self._session.jobs.submit(self, ThumbnailJob(scene), partial(self._paint, scene))

    def _paint(self, scene: Scene, frame: Frame) -> None:
        size, theme = self.iconSize() * self.devicePixelRatioF(), self._display.look.theme
        job = Call(partial(thumbnail, frame, size, theme))
        self._session.jobs.submit(self, job, partial(self._keep, scene))

    def _keep(self, scene: Scene, image: QImage) -> None:
        icon = QIcon(QPixmap.fromImage(image))
        icon.addPixmap(QPixmap.fromImage(image), QIcon.Mode.Selected)
        self._icons[id(scene)] = scene, icon
        self._paint_next()

    def _row_at(self, event: QMouseEvent) -> int:
        return self.indexAt(event.position().toPoint()).row()

    def mousePressEvent(self, event: QMouseEvent) -> None:
        """Chooses the scene under any button, so that commands always act on the marked one."""
        if (row := self._row_at(event)) >= 0:
            super().mousePressEvent(event)
            self.chosen.emit(row)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if event.buttons() & Qt.MouseButton.LeftButton and self.currentRow() >= 0:
            y, bar = round(event.position().y()), self.verticalScrollBar()
            inside = min(max(y, 0), self.viewport().height() - 1)
            bar.setValue(bar.value() + y - inside)
            row = self.indexAt(QPoint(2, inside)).row()
            self._target = self.count() - 1 if row < 0 else row
            self.viewport().update()

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        target, self._target = self._target, -1
        super().mouseReleaseEvent(event)
        if target not in (-1, self._session.work.position):
            self.moved.emit(self._session.work.position, target)
        self.setCurrentRow(self._session.work.position)
        self.viewport().update()

    def paintEvent(self, event: QPaintEvent) -> None:
        super().paintEvent(event)
        if self._target not in (-1, self.currentRow()):
            box = self.visualItemRect(self.item(self._target))
            y = box.top() if self._target < self.currentRow() else box.bottom() - 2
            with QPainter(self.viewport()) as painter:
                painter.fillRect(0, y, box.width(), 3, QColor(self._display.look.theme.accent))
