"""The numbers of the selected start, which stand under the sliders."""

from functools import partial

from PySide6.QtCore import QPoint, Qt, Signal
from PySide6.QtWidgets import QGridLayout, QLabel, QWidget

from ...model.names import pretty, start_name
from ...scene.state.what_if import with_several
from ..state.display import Display
from ..state.session import Session
from .assumption_list import MARK
from .controls import ClickableLabel, IconButton, NumberBox, column, emptied, label, row
from .forms import ask_start

_MOST_BOXES = 12  # a model of more variables has the rest in a form
_LONGEST_NAME_BESIDE = 3  # letters; with longer names, each box has a row to itself


class StartNumbers(QWidget):
    """A box for each variable. One whose start was assumed is marked."""

    menu_wanted = Signal(QPoint)

    def __init__(self, session: Session, display: Display) -> None:
        super().__init__()
        self._session, self._display = session, display
        self.boxes: dict[str, NumberBox] = {}
        self._symbols: dict[str, QLabel] = {}
        self._shown: object = None
        self.heading = label(role="section", wraps=False)
        self.more = IconButton(display, "more", "Add, remove or intervene", self._ask_for_menu)
        self._empty = label("Click in the plane to add one.", "muted")
        self._rest = ClickableLabel("footnote", wraps=True)
        self._rest.clicked.connect(lambda: ask_start(session, self, is_new=False))
        self._grid = QGridLayout()
        self._grid.setSpacing(4)
        top = row(self.heading, None, self.more)
        self.setLayout(column(top, self._grid, self._empty, self._rest, spacing=2))
        session.changed.connect(self._follow)

    def showEvent(self, event: object) -> None:
        self._follow()

    def _ask_for_menu(self) -> None:
        self.menu_wanted.emit(self.more.mapToGlobal(self.more.rect().bottomLeft()))

    def _follow(self) -> None:
        if not self.isVisible():
            return
        scene = self._session.scene
        model, trajectory, count = scene.model, scene.trajectory, len(scene.trajectories.items)
        if (shown := (model, trajectory, scene.trajectories.selected, count)) != self._shown:
            self._shown = shown
            self._describe()
        if trajectory:
            for box, value in zip(self.boxes.values(), scene.state(trajectory), strict=False):
                box.show_value(value)

    def _describe(self) -> None:
        scene = self._session.scene
        model, trajectory, count = scene.model, scene.trajectory, len(scene.trajectories.items)
        names = model.variables if trajectory else ()
        if names[:_MOST_BOXES] != tuple(self.boxes):
            self._make_boxes(names[:_MOST_BOXES])
        which = f" {scene.trajectories.selected + 1} of {count}" * (count > 1)
        self.heading.setText(f"Start{which}")
        self._empty.setVisible(not trajectory)
        self._rest.setText(f"All {len(names)} variables…")
        self._rest.setVisible(len(names) > _MOST_BOXES)
        for name, box in self.boxes.items() if trajectory else ():
            assert trajectory
            entry, is_assumed = trajectory.start.get(name), name in trajectory.assumed
            formula = f" = {entry}" if isinstance(entry, str) else ""
            box.explain(f"The start of {pretty(name)}{formula}{', assumed' * is_assumed}")
            self._symbols[name].setText(pretty(name) + f" {MARK}" * is_assumed)

    def _make_boxes(self, names: tuple[str, ...]) -> None:
        emptied(self._grid)
        self.boxes = {name: NumberBox(self._session, self._display, "") for name in names}
        self._symbols = {name: label(role="symbol", wraps=False) for name in names}
        is_short = all(len(pretty(name)) <= _LONGEST_NAME_BESIDE for name in names)
        for k, (name, box) in enumerate(self.boxes.items()):
            line, pair = divmod(k, 2 if is_short else 1)
            self._grid.addWidget(self._symbols[name], line, 3 * pair)
            self._grid.addWidget(box, line, 3 * pair + 1, Qt.AlignmentFlag.AlignLeft)
            box.entered.connect(partial(self._set, name))
            box.on_list = partial(self._compare, name)
        self._grid.setColumnStretch(2, 1)

    def _compare(self, name: str, values: list[float]) -> None:
        self._session.change(with_several(self._session.scene, start_name(name), values))

    def _set(self, name: str, value: float) -> None:
        self._session.change(self._session.scene.with_start_entries({name: value}))
