"""The choice of what the axes show: of the plane and its slice, of the box, and of the map."""

from collections.abc import Sequence
from functools import partial

from PySide6.QtWidgets import QCheckBox, QFormLayout, QHBoxLayout, QWidget

from ...model.names import pretty
from ...scene.frames.frame import Frame
from ...scene.state.totals import sliced_variables
from ...scene.views.registry import View
from ..jobs.frames import FramePipeline
from ..state.display import Display
from ..state.session import Session
from .controls import Chooser, NumberBox, column, emptied, holder, label, row


def _chooser_row(texts: Sequence[str], choosers: Sequence[Chooser]) -> QHBoxLayout:
    layout = row()
    for text, chooser in zip(texts, choosers, strict=True):
        if text:
            layout.addWidget(label(text, "muted", False))
        chooser.setMinimumContentsLength(1)
        layout.addWidget(chooser, 1)
    return layout


class SliceControls(QWidget):
    """With three or more variables: which two are the axes, and where the others are held."""

    def __init__(self, session: Session, display: Display, frames: FramePipeline) -> None:
        super().__init__()
        self._session, self._display, self._frames = session, display, frames
        self.axes = Chooser("Variable across"), Chooser("Variable upwards")
        self.follows = QCheckBox("The slice follows the selected run")
        self.follows.setToolTip("So that the field agrees with the run at the time cursor")
        self.follows.clicked.connect(lambda is_on: self._hold({}, is_on))
        self.boxes: dict[str, NumberBox] = {}
        self._form = QFormLayout()
        self.setLayout(column(_chooser_row(("Across", "up"), self.axes), self.follows, self._form))
        for k, chooser in enumerate(self.axes):
            chooser.chosen.connect(
                lambda name, k=k: session.change(session.scene.with_axis(k, name))
            )
        session.changed.connect(self._follow)
        frames.frame_shown.connect(self._show_place)
        self._follow()

    def _follow(self) -> None:
        scene = self._session.scene
        self.setVisible(bool(scene.plane.slice))
        for chooser, name in zip(self.axes, scene.plane.axes, strict=False):
            chooser.offer({name: pretty(name) for name in scene.plane.slice}, name)
        held = sliced_variables(scene)
        self.follows.setVisible(bool(held))
        self.follows.setChecked(scene.plane.slice_follows)
        if held != list(self.boxes):
            self._make_boxes(held)

    def _make_boxes(self, names: list[str]) -> None:
        while self._form.rowCount():
            line = self._form.takeRow(0)
            for item in (line.labelItem, line.fieldItem):
                if widget := item.widget():
                    widget.hide()
                    widget.deleteLater()
        self.boxes = {
            name: NumberBox(self._session, self._display, f"{name} in the slice, and for a click")
            for name in names
        }
        for name, box in self.boxes.items():
            self._form.addRow(label(f"Slice and clicks at {pretty(name)} =", "muted", False), box)
            box.entered.connect(lambda value, name=name: self._hold({name: value}))

    def _show_place(self, frame: Frame) -> None:
        for name, value in frame.held.items():
            if name in self.boxes:
                self.boxes[name].show_value(value)

    def _hold(self, changes: dict[str, float], follows: bool = False) -> None:
        """A slice that stops following stays where it is."""
        scene, frame = self._session.scene, self._frames.frame
        shown = frame.held if frame and frame.scene.model is scene.model else {}
        hidden = {name: (shown | changes).get(name, x) for name, x in scene.plane.slice.items()}
        self._session.change(scene.with_plane(slice=hidden, slice_follows=follows))


class ViewSettings(QWidget):
    """A row with a chooser for each setting of a view. It is hidden while the view is closed."""

    def __init__(self, session: Session, kind: type[View]) -> None:
        super().__init__()
        self._session, self._kind = session, kind
        self.choosers: list[Chooser] = []
        self._labels: list[str] = []
        self._rows = column()
        self.setLayout(self._rows)
        session.changed.connect(self._follow)
        self._follow()

    def _follow(self) -> None:
        scene = self._session.scene
        view = self._kind.of(scene)
        settings = view.settings(scene) if view else []
        self.setVisible(bool(settings))
        if settings and (labels := [setting.label for setting in settings]) != self._labels:
            self._labels = labels
            self.choosers = [Chooser(f"{self._kind.title}: {text}") for text in labels]
            for k, chooser in enumerate(self.choosers):
                chooser.chosen.connect(partial(self._choose, k))
            emptied(self._rows)
            self._rows.addWidget(holder(_chooser_row(labels, self.choosers)))
        for chooser, setting in zip(self.choosers, settings, strict=False):
            chooser.offer(setting.options, setting.chosen)

    def _choose(self, k: int, value: str) -> None:
        if view := self._kind.of(scene := self._session.scene):
            self._session.change(scene.with_view(view.choosing(scene, k, value)))
