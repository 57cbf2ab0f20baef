"""Small forms for exact values. A mistake is said in the form, which stays open."""

import math
from collections.abc import Callable
from typing import Any

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QDialog, QDialogButtonBox, QFormLayout, QLineEdit, QWidget

from ...model.errors import ModelError
from ...model.names import pretty
from ...scene.state.trajectories import Trajectory
from ...solve.interventions import Intervention
from ..state.clock import Clock
from ..state.session import Session
from .controls import Chooser, column, label, number_text, read_number, row, scrolling, show_text

_BUTTONS = QDialogButtonBox.StandardButton


class Form(QDialog):
    """A dialog of labeled fields, which stays open and says why if its values are refused."""

    def __init__(self, parent: QWidget, title: str, is_long: bool = False) -> None:
        super().__init__(parent.window())
        self.setWindowTitle(title)
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.rows, self.problem = QFormLayout(), label(role="problem")
        self.buttons = QDialogButtonBox(_BUTTONS.Ok | _BUTTONS.Cancel)
        self.buttons.rejected.connect(self.reject)
        self.problem.hide()
        self.setLayout(
            column(
                scrolling(self.rows) if is_long else self.rows,
                self.problem,
                self.buttons,
                margin=14,
                spacing=10,
            )
        )

    def add(self, name: str, *fields: QWidget) -> None:
        self.rows.addRow(label(name, wraps=False), row(*fields))

    def ask(self, apply: Callable[[], object]) -> None:
        def attempt() -> None:
            try:
                apply()
            except ModelError as error:
                show_text(self.problem, str(error))
            else:
                self.accept()

        self.buttons.accepted.connect(attempt)
        self.open()
        if first := self.findChild(QLineEdit):
            first.setFocus()
            first.selectAll()


def field(name: str, value: float) -> QLineEdit:
    result = QLineEdit(number_text(value))
    result.setAccessibleName(name)
    result.setProperty("exact", value)
    return result


def text_field(name: str, text: str, example: str = "") -> QLineEdit:
    result = QLineEdit(text, placeholderText=example)
    result.setAccessibleName(name)
    return result


def number_in(box: QLineEdit) -> float:
    """The number in a form's field. One that was not retyped keeps all its digits."""
    exact: float = box.property("exact")
    is_untouched = box.text() == number_text(exact) and math.isfinite(exact)
    return exact if is_untouched else read_number(box.text())


def ask_start(session: Session, parent: QWidget, is_new: bool) -> None:
    scene = session.scene
    names, old = scene.model.variables, scene.trajectory or Trajectory({})
    form = Form(parent, "Add a start" if is_new else "Edit this start", len(names) > 10)
    boxes = {name: field(name, value) for name, value in zip(names, scene.state(old), strict=True)}
    for name, box in boxes.items():
        form.add(scene.model.variable_info[name].title, box)

    def apply() -> None:
        start = {name: number_in(box) for name, box in boxes.items()}
        before = dict(zip(names, scene.state(old), strict=True))
        retyped = {name: value for name, value in start.items() if value != before[name]}
        added = Trajectory(start)
        session.change(scene.with_added(added) if is_new else scene.with_start_entries(retyped))

    form.ask(apply)


def ask_intervention(
    session: Session, clock: Clock, parent: QWidget, index: int | None = None
) -> None:
    """Opens the form for a new intervention in the selected trajectory, or for one it has."""
    scene, model = session.scene, session.scene.model
    if scene.trajectory is None:
        session.say("Click in the plane first: an intervention changes a trajectory.")
        return
    time = scene.rounded_time(clock.time or scene.span / 4)
    first = model.interventions[0].variable if model.interventions else model.variables[0]
    old = (
        Intervention(time, "remove", first, 0.5)
        if index is None
        else scene.trajectory.interventions[index]
    )
    actions: dict[Any, str] = {}
    for name, variable in model.variable_info.items():
        verb = next((n.name for n in model.interventions if n.variable == name), "remove")
        actions["remove", name] = f"{verb.capitalize()} a percentage of {variable.title}"
        actions["add", name] = f"Add to {variable.title}"
        actions["set", name] = f"Set {variable.title} to"
    for name, info in model.parameter_info.items():
        subject = f"{pretty(name)}, the {info.meaning}," if info.meaning else pretty(name)
        actions["multiply", name] = f"Multiply {subject} by"
        actions["set", name] = f"Set {subject} to"
    form, what = Form(parent, "Intervention"), Chooser("What happens")
    what.offer(actions, (old.action, old.name))
    what.setMinimumContentsLength(32)
    when, amount = (
        field("Time", old.time),
        field("Amount", old.amount * (100 if old.action == "remove" else 1)),
    )
    form.add(f"At time ({model.time_unit})" if model.time_unit else "At time", when)
    form.add("Do this", what)
    form.add("Amount", amount)
    until = field("Until", old.end or 0)
    until.setPlaceholderText("for good")
    if old.end is None:
        until.clear()
    until.setEnabled(old.name in scene.values)
    form.add("Until", until)

    def suggest(choice: tuple[str, str]) -> None:
        action, name = choice
        usual = scene.values[name] / 2 if name in scene.values else scene.home[name][1] / 10
        size = {"remove": 50, "multiply": 0.5}.get(action, float(f"{usual:.2g}"))
        amount.setText(number_text(size))
        until.setEnabled(name in scene.values)

    def apply() -> None:
        (action, name), size, moment = what.value, number_in(amount), number_in(when)
        if action == "remove" and not 0 <= size <= 100:
            raise ModelError("a percentage lies between 0 and 100")
        if not 0 <= moment < scene.span:
            raise ModelError(f"the time must lie between 0 and the span, {number_text(scene.span)}")
        end = number_in(until) if until.isEnabled() and until.text().strip() else None
        if end is not None and end <= moment:
            raise ModelError("it must end after it begins")
        item = Intervention(moment, action, name, size / 100 if action == "remove" else size, end)
        session.change(scene.with_intervention(index, item))

    def remove() -> None:
        session.change(scene.with_intervention(index, None))
        form.reject()

    what.chosen.connect(suggest)
    if index is not None:
        form.buttons.addButton(
            "Remove", QDialogButtonBox.ButtonRole.DestructiveRole
        ).clicked.connect(remove)
    form.ask(apply)
