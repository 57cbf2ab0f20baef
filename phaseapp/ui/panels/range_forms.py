"""Forms for the exact ranges of each view."""

from collections.abc import Callable
from dataclasses import replace

from PySide6.QtWidgets import QCheckBox, QWidget

from ...model.errors import ModelError
from ...model.model import Range
from ...model.names import pretty
from ...scene.frames.building import with_rates_in_view
from ...scene.state.part import is_showable
from ...scene.views.registry import View
from ..state.session import Session
from ..views.timeline_view import TimelineView
from .controls import label
from .forms import Form, field, number_in


def _add_range(
    form: Form, title: str, name: str, ends: Range, *more: QWidget
) -> Callable[[], Range]:
    """Adds a row for a range to a form, and returns the function that reads it back."""
    low, high = field(f"lowest {name}", ends[0]), field(f"highest {name}", ends[1])
    form.add(title, low, label("to", wraps=False), high, *more)

    def read() -> Range:
        if not is_showable(*(typed := (number_in(low), number_in(high)))):
            raise ModelError(f"{pretty(name)} must run from a number to a higher one")
        return typed

    return read


def ask_ranges(session: Session, parent: QWidget) -> None:
    scene = session.scene
    form, lines = Form(parent, "Ranges of the axes", len(scene.plane.ranges) > 10), {}
    for name, ends in scene.plane.ranges.items():
        log = QCheckBox("log")
        log.setChecked(name in scene.plane.log)
        lines[name] = _add_range(form, scene.model.variable_info[name].title, name, ends, log), log

    def apply() -> None:
        changed = scene.with_plane(log=frozenset())
        for name, (read, log) in lines.items():
            if log.isChecked() and not is_showable(read()[1] / 1000, read()[1], log=True):
                raise ModelError(f"{pretty(name)} must reach above 0 on a logarithmic axis")
            changed = changed.with_plane(ranges={**changed.plane.ranges, name: read()})
            changed = changed.with_log(name, log.isChecked())
        session.change(changed, form)
        session.compute_change(with_rates_in_view, form)

    form.ask(apply)


def ask_timeline_ranges(session: Session, view: TimelineView) -> None:
    scene, timeline = session.scene, view.timeline
    form, span = Form(view, "Ranges of the timeline"), field("The time span", scene.span)
    form.add("Time from 0 to", span)
    lines = {}
    for side in filter(None, (timeline.left, timeline.right) if timeline else ()):
        first, names = side[0], ", ".join(pretty(series.name) for series in side)
        ends = first.axis.low, first.axis.high
        lines[first.name] = _add_range(form, names, first.name, ends), ends

    def apply() -> None:
        if not is_showable(0, number_in(span)):
            raise ModelError("the time span must be above 0")
        typed = {name: read() for name, (read, before) in lines.items() if read() != before}
        ranges = {**scene.timeline.ranges, **typed}
        session.change(replace(scene, span=number_in(span)).with_timeline(ranges=ranges))

    form.ask(apply)


def ask_view_ranges(session: Session, parent: QWidget, kind: type[View]) -> None:
    """Opens the form for the ranges of a registered view."""
    scene = session.scene
    if not ((view := kind.of(scene)) and (ranges := view.ranges(scene))):
        return
    form = Form(parent, f"Ranges of the {kind.title.lower()}")
    horizontal, vertical = (_add_range(form, title, title, ends) for title, ends in ranges.items())
    form.ask(lambda: session.change(scene.with_view(view.with_ranges(horizontal(), vertical()))))
