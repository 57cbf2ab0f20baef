"""Small forms for what a model says beyond its equations."""

from collections.abc import Callable
from typing import Any

from PySide6.QtWidgets import QCheckBox, QLineEdit, QWidget

from ...model.errors import ModelError
from ...model.names import canonical, pretty
from ...scene.state.editing import with_changed_details
from ..state.session import Session
from .controls import Chooser, label
from .forms import Form, field, number_in, text_field

Document = dict[str, Any]


def _ask(form: Form, session: Session, change: Callable[[Document], object]) -> None:
    form.ask(lambda: session.change(with_changed_details(session.scene, change)))


def _entry(document: Document, key: str, name: str) -> Document:
    tables = document.setdefault(key, {})
    entry: Document = tables.setdefault(next((k for k in tables if canonical(k) == name), name), {})
    return entry


def _variables(session: Session) -> Chooser:
    chooser, infos = Chooser("Variable"), session.scene.model.variable_info
    chooser.offer({name: info.title for name, info in infos.items()}, next(iter(infos)))
    return chooser


def _formula(session: Session, box: QLineEdit) -> str:
    if not box.text().strip():
        raise ModelError(f"{box.accessibleName()} needs a number or a formula")
    try:
        session.scene.model.equations.formula(box.text())
    except ModelError as error:
        raise ModelError(error.cause).within(box.accessibleName()) from None
    return box.text()


def ask_slider(session: Session, parent: QWidget, name: str) -> None:
    info = session.scene.model.parameter_info[name]
    form, log = Form(parent, f"The slider of {pretty(name)}"), QCheckBox("log")
    meaning, unit = text_field("Meaning", info.meaning), text_field("Unit", info.unit)
    low, high = field("Lowest", info.range[0]), field("Highest", info.range[1])
    log.setChecked(info.log)
    form.add("Meaning", meaning)
    form.add("Unit", unit)
    form.add("From", low, label("to", wraps=False), high, log)

    def change(document: Document) -> None:
        ends = [number_in(low), number_in(high)]
        if ends[0] >= ends[1] or (log.isChecked() and ends[0] <= 0):
            raise ModelError("a slider runs from a number to a higher one, above 0 if it is log")
        _entry(document, "parameters", name).update(
            meaning=meaning.text(), unit=unit.text(), range=ends, log=log.isChecked()
        )

    _ask(form, session, change)


def ask_axis_label(session: Session, parent: QWidget, name: str) -> None:
    info = session.scene.model.variable_info[name]
    form = Form(parent, f"The axis of {pretty(name)}")
    words, unit = text_field("Label", info.label), text_field("Unit", info.unit)
    form.add("Label", words)
    form.add("Unit", unit)
    _ask(
        form,
        session,
        lambda d: _entry(d, "variables", name).update(label=words.text(), unit=unit.text()),
    )


def ask_time_unit(session: Session, parent: QWidget) -> None:
    form = Form(parent, "The axis of time")
    unit = text_field("Unit", session.scene.model.time_unit, "days")
    form.add("Unit", unit)
    _ask(form, session, lambda document: document.update(time_unit=unit.text()))


def ask_threshold(session: Session, parent: QWidget) -> None:
    form, variable = Form(parent, "A threshold line"), _variables(session)
    level, words = text_field("The level", "", "a number, or such as K/2"), text_field("Label", "")
    form.add("Where", variable)
    form.add("equals", level)
    form.add("Label", words)

    def change(document: Document) -> None:
        line = {"variable": variable.value, "at": _formula(session, level), "label": words.text()}
        document.setdefault("thresholds", []).append(line)

    _ask(form, session, change)


def ask_event(session: Session, parent: QWidget) -> None:
    names = session.scene.model.variables
    form = Form(parent, "An event, for chance runs", len(names) > 10)
    words, rate = text_field("Name", "", "birth"), text_field("The rate", "", "such as r N")
    changes = {name: field(f"The change of {name}", 0) for name in names}
    form.add("Name", words)
    form.add("Rate", rate)
    for name, box in changes.items():
        form.add(f"{pretty(name)} changes by", box)

    def change(document: Document) -> None:
        counts = {name: number_in(box) for name, box in changes.items() if number_in(box)}
        if not counts or not all(count.is_integer() for count in counts.values()):
            raise ModelError("an event changes some variable, by a whole number")
        event = {"name": words.text(), "rate": _formula(session, rate)}
        document.setdefault("events", []).append(
            event | {"change": {k: int(v) for k, v in counts.items()}}
        )

    _ask(form, session, change)


def ask_reset(session: Session, parent: QWidget) -> None:
    form, way = Form(parent, "A jump at a level"), Chooser("Direction")
    watched, changed = _variables(session), _variables(session)
    level, value = text_field("The level", ""), text_field("The new value", "", "such as N/2")
    way.offer({"up": "rises to", "down": "falls to"}, "up")
    way.setMinimumContentsLength(8)
    form.add("When", watched, way, level)
    form.add("set", changed, label("to", wraps=False), value)

    def change(document: Document) -> None:
        document.setdefault("resets", []).append(
            {
                "crossing": f"{watched.value} - ({_formula(session, level)})",
                "direction": way.value,
                "assign": [f"{changed.value} = {_formula(session, value)}"],
            }
        )

    _ask(form, session, change)


def removable(session: Session) -> dict[str, Callable[[], None]]:
    """A way to remove each threshold, event and jump, under its description."""

    def remover(key: str, k: int) -> Callable[[], None]:
        return lambda: session.change(with_changed_details(session.scene, lambda d: d[key].pop(k)))

    kinds = (
        ("thresholds", "threshold", "at"),
        ("events", "event", "rate"),
        ("resets", "jump", "crossing"),
    )
    return {
        f"{noun} {k + 1}: {item.get('name') or item.get('label') or item[shown]}": remover(key, k)
        for key, noun, shown in kinds
        for k, item in enumerate(session.scene.model.document.get(key, ()))
    }
