"""The choice of what the axes show: of the plane and its slice, of the box, and of the map."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import partial

from PySide6.QtWidgets import QCheckBox, QFormLayout, QHBoxLayout, QWidget

from ...model.names import pretty
from ...scene.frames.frame import Frame
from ...scene.state.scene import Scene
from ...scene.state.totals import sliced_variables
from ..jobs.frames import FramePipeline
from ..state.display import Display
from ..state.session import Session
from .controls import Chooser, NumberBox, column, label, row


def _chooser_row(texts: Sequence[str], choosers: Sequence[Chooser]) -> QHBoxLayout:
    layout = row()
    for text, chooser in zip(texts, choosers, strict=True):
        if text:
            layout.addWidget(label(text, "muted", False))
        chooser.setMinimumContentsLength(1)
        layout.addWidget(chooser, 1)
    return layout


def _swapped_in(names: Sequence[str], k: int, name: str) -> tuple[str, ...]:
    """If another place has the name already, the two change places."""
    return tuple(
        name if i == k else names[k] if old == name else old for i, old in enumerate(names)
    )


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
        self.setVisible(bool(scene.hidden))
        for chooser, name in zip(self.axes, scene.axes, strict=False):
            chooser.offer({name: pretty(name) for name in scene.hidden}, name)
        held = sliced_variables(scene)
        self.follows.setVisible(bool(held))
        self.follows.setChecked(scene.slice_follows)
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
        hidden = {name: (shown | changes).get(name, x) for name, x in scene.hidden.items()}
        self._session.change(replace(scene, hidden=hidden, slice_follows=follows))


class _AxisRow(QWidget):
    """A chooser for each axis of a view. It is hidden while the view is."""

    def __init__(self, session: Session, texts: Sequence[str], names: Sequence[str]) -> None:
        super().__init__()
        self._session, self.axes = session, [*map(Chooser, names)]
        self.setLayout(_chooser_row(texts, self.axes))
        for k, chooser in enumerate(self.axes):
            chooser.chosen.connect(partial(self._choose, k))
        session.changed.connect(self._follow)
        self._follow()

    def choices(self, scene: Scene) -> tuple[Sequence[str], Iterable[str]]:
        """The names that are on the axes, and those that could be."""
        raise NotImplementedError

    def with_names(self, scene: Scene, names: tuple[str, ...]) -> Scene:
        raise NotImplementedError

    def _follow(self) -> None:
        shown, offered = self.choices(self._session.scene)
        self.setVisible(bool(shown))
        for chooser, name in zip(self.axes, shown, strict=False):
            chooser.offer({name: pretty(name) for name in offered}, name)

    def _choose(self, k: int, name: str) -> None:
        if shown := self.choices(scene := self._session.scene)[0]:
            self._session.change(self.with_names(scene, _swapped_in(shown, k, name)))


class SpaceControls(_AxisRow):
    def __init__(self, session: Session) -> None:
        names = [f"The box's {way} variable" for way in ("first", "second", "upright")]
        super().__init__(session, ("3-D", "", "up"), names)

    def choices(self, scene: Scene) -> tuple[Sequence[str], Iterable[str]]:
        return scene.in_space.variables if scene.in_space else (), scene.model.variables

    def with_names(self, scene: Scene, names: tuple[str, ...]) -> Scene:
        return replace(scene, in_space=scene.in_space and scene.in_space._replace(variables=names))


class MapControls(_AxisRow):
    def __init__(self, session: Session) -> None:
        names = [f"The map's parameter {way}" for way in ("across", "upwards")]
        super().__init__(session, ("Map across", "up"), names)

    def choices(self, scene: Scene) -> tuple[Sequence[str], Iterable[str]]:
        return scene.mapped.parameters if scene.mapped else (), scene.values

    def with_names(self, scene: Scene, names: tuple[str, ...]) -> Scene:
        return scene.mapping(*names)
