"""The choice of what the axes show: of the plane and its slice, and of a registered view."""

from collections.abc import Sequence
from functools import partial

from PySide6.QtCore import QSize
from PySide6.QtWidgets import QCheckBox, QFormLayout, QHBoxLayout, QMenu, QWidget

from ...model.names import pretty
from ...scene.frames.frame import Frame
from ...scene.state.totals import sliced_variables
from ...scene.views.registry import View
from ..jobs.frames import FramePipeline
from ..state.display import Display
from ..state.session import Session
from .controls import Chooser, NumberBox, add_switch, column, emptied, label, literal, row

_LONGEST_OPTION = 6  # letters that a chooser makes room for


def _chooser_row(texts: Sequence[str], choosers: Sequence[Chooser]) -> QHBoxLayout:
    layout = row()
    for text, chooser in zip(texts, choosers, strict=True):
        if text:
            layout.addWidget(label(text, "muted", False))
        chooser.setMinimumContentsLength(1)
        layout.addWidget(chooser, 1)
    return layout


class SliceControls(QWidget):
    """The choice of the plane's axes and of its slice, for three or more variables."""

    def __init__(self, session: Session, display: Display, frames: FramePipeline) -> None:
        super().__init__()
        self._session, self._display, self._frames = session, display, frames
        self.axes = Chooser("Horizontal axis"), Chooser("Vertical axis")
        self.follows = QCheckBox("Slice follows the trajectory")
        self.follows.setToolTip(
            "So that the field agrees with the selected trajectory at the time cursor"
        )
        self.follows.clicked.connect(lambda is_on: self._hold({}, is_on))
        self.boxes: dict[str, NumberBox] = {}
        self._form = QFormLayout()
        heading = label("Axes of the plane", "section", False)
        choosers = _chooser_row(("", "against"), self.axes[::-1])
        self.setLayout(column(heading, choosers, self.follows, self._form))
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
            self._form.addRow(label(f"Slice at {pretty(name)} =", "muted", False), box)
            box.entered.connect(lambda value, name=name: self._hold({name: value}))

    def _show_place(self, frame: Frame) -> None:
        for name, value in frame.held.items():
            if name in self.boxes:
                self.boxes[name].show_value(value)

    def _hold(self, changes: dict[str, float], follows: bool = False) -> None:
        """Sets where the slice lies, and whether it follows. One that stops following stays put."""
        scene, frame = self._session.scene, self._frames.frame
        shown = frame.held if frame and frame.scene.model is scene.model else {}
        hidden = {name: (shown | changes).get(name, x) for name, x in scene.plane.slice.items()}
        self._session.change(scene.with_plane(slice=hidden, slice_follows=follows))


def _choose(session: Session, kind: type[View], k: int, value: str) -> None:
    if view := kind.of(scene := session.scene):
        session.change(scene.with_view(view.choosing(scene, k, value)))


def offer_settings(session: Session, kind: type[View], menu: QMenu) -> None:
    """Adds a submenu for each setting of an open view."""
    view = kind.of(session.scene)
    for k, setting in enumerate(view.settings(session.scene) if view else ()):
        submenu = menu.addMenu(
            literal(f"{setting.label} {setting.options.get(setting.chosen, '')}")
        )
        for value, text in setting.options.items():
            choose = partial(_choose, session, kind, k, value)
            add_switch(submenu, literal(text), value == setting.chosen, choose)


class ViewSettings(QWidget):
    """A row with a chooser for each setting of the view that was opened last."""

    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self.choosers: list[Chooser] = []
        self.labels: list[QWidget] = []
        self._shown: object = None
        self._row = row()
        self.setLayout(self._row)

    def follow(self) -> None:
        scene = self._session.scene
        view = next((v for v in reversed([*scene.views.values()]) if isinstance(v, View)), None)
        settings = view.settings(scene) if view else []
        if (shown := (type(view), [setting.label for setting in settings])) != self._shown:
            self._shown, self.choosers, self.labels = shown, [], []
            emptied(self._row)
            for k, setting in enumerate(settings):
                assert view
                self._add(type(view), k, setting.label)
        for chooser, setting in zip(self.choosers, settings, strict=True):
            chooser.offer(setting.options, setting.chosen)
            longest = max(map(len, setting.options.values()), default=1)
            chooser.setMinimumContentsLength(min(longest, _LONGEST_OPTION))

    def _add(self, kind: type[View], k: int, text: str) -> None:
        self.labels.append(label(text, "muted", False))
        self.choosers.append(Chooser(f"{kind.title}: {text}"))
        self.choosers[-1].chosen.connect(partial(_choose, self._session, kind, k))
        self.choosers[-1].setIconSize(QSize(0, 0))  # or it keeps room for an icon
        for part in (self.labels[-1], self.choosers[-1]):
            self._row.addWidget(part)
            part.show()
