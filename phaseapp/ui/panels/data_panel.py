"""The tab for the scene's data: which column is what, and the fit."""

from functools import partial

import numpy as np
from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import (
    QCheckBox,
    QGridLayout,
    QLabel,
    QLineEdit,
    QProgressBar,
    QSizePolicy,
    QWidget,
)

from ...analysis.fitting.likelihood import ERROR_TITLES
from ...analysis.fitting.problem import free_names, usable
from ...data.counts import count_advice, meaning_notes
from ...data.dataset import Dataset, origin_in
from ...data.matching import quantity_labels, unit_named
from ...data.meanings import MEANING_TITLES, meaning_of, quantity_for
from ...data.table import date_text
from ...data.treatments import POOLED, factors_of
from ...jobs.commands import answered_scene
from ...model.assumptions import Answer
from ...model.errors import ModelError
from ...model.model import Model
from ...model.names import pretty, pretty_input
from ...model.typeset import figure
from ...scene.frames.frame import Frame
from ...scene.state.data import bad_count, data_assumptions, started_at_first_row
from ...scene.state.reported_share import wholly_reported, with_reported_share
from ...scene.text.summary import Summary, sentence
from ..jobs.frames import FramePipeline
from ..state.display import Display
from ..state.fitting import Fitting
from ..state.session import Session
from .assumption_list import FOOTNOTE, MARK
from .cards import Facts
from .controls import (
    Chooser,
    ClickableLabel,
    IconButton,
    button,
    column,
    emptied,
    label,
    row,
    scrolling,
    show_text,
)
from .fit_table import FitTable

_PREVIEWED = 3  # values of each column
_MOST_QUANTITIES, _MOST_FREE = 24, 60
_LONGEST_LABEL = 12  # letters, for which there is room beside a name
_TIME = "#time"
_UNITS = ("seconds", "minutes", "hours", "days", "weeks", "months", "years")
_MOST_GROUPS = 4
_KINDS = {"column", "unit", "start", "value", "form"}  # of the assumptions that change a fit
_MARKED = ("sum of squares", "log-likelihood", "best fit")


def _preview(data: Dataset, name: str) -> str:
    values = data.table.columns[name]
    values = values[np.isfinite(values)]
    if name in data.table.dates:
        return " to ".join(date_text(day) for day in (values.min(), values.max()) if len(values))
    return ", ".join([*map(figure, values[:_PREVIEWED].tolist()), f"… {len(values):,} values"])


class DataPanel(QWidget):
    """The Data tab: the table's columns, the settings of a fit, and its results."""

    assumptions_clicked = Signal()

    def __init__(
        self, session: Session, display: Display, frames: FramePipeline, fitting: Fitting
    ) -> None:
        super().__init__()
        self._session, self._display, self._fitting = session, display, fitting
        self._built_for: Model | None = None
        self._shown: Dataset | None = None
        self.name, self.notes, self.warnings = (
            label(role="heading"),
            label(role="muted"),
            label(role="problem"),
        )
        remove = IconButton(
            display,
            "close",
            "Remove the data",
            lambda: session.change(session.scene.with_fit(data=None, free=())),
        )
        self.choosers: dict[str, Chooser] = {}
        self.previews = dict[str, QLabel]()
        self._titles = dict[str, QLabel]()
        self.ticks: dict[str, QCheckBox] = {}
        self.options: dict[str, Chooser] = {}  # the unit of time, and the level of each treatment
        self._ties, self._options, self._free = QGridLayout(), QGridLayout(), QGridLayout()
        self._options.setColumnStretch(1, 1)
        self._ties.setVerticalSpacing(1)
        self._ties.setColumnStretch(1, 1)
        self.origin = QLineEdit()
        self.origin.setAccessibleName("The data's time at which the run starts")
        self.origin.editingFinished.connect(self._set_origin)
        self.start = button(
            "Start at the first row", "", lambda: session.compute_change(started_at_first_row)
        )
        self.share = button(
            "Add a reported share",
            "If only some cases are reported: adds that share to the model, as a value to fit",
            lambda: session.compute_change(with_reported_share),
        )
        self.fits = FitTable(session, fitting)
        self.errors = Chooser("How the data scatter round the run")
        self.errors.chosen.connect(lambda kind: session.change(session.scene.with_fit(errors=kind)))
        self.advice = label(role="muted")
        self.fit = button(
            "Fit to the data",
            "Find the values that bring the run nearest to the data",
            fitting.toggle,
        )
        self.fit.setObjectName("primary")
        self.progress = QProgressBar(textVisible=False)
        self.progress.setMaximumHeight(8)
        self.progress.setAccessibleName("Fitting")
        self.results = Facts(display)
        self.footnote = ClickableLabel("footnote", wraps=True)
        self.footnote.clicked.connect(self.assumptions_clicked)
        head = row(self.name, remove)
        head.setStretchFactor(self.name, 1)
        errors = row(label("Errors", "muted", False), self.errors)
        errors.setStretchFactor(self.errors, 1)
        parts = (
            *(head, self._ties, self._options),
            row(label("The run starts at", "muted", False), self.origin),
            *(self.notes, self.start, self.share, label("Free to change", "heading"), self._free),
            *(errors, self.advice),
            *(self.fit, self.progress, self.warnings, self.results, self.footnote),
            self.fits,
        )
        self.area = scrolling(column(*parts, None, margin=10, spacing=5))
        self.setLayout(column(self.area))
        session.changed.connect(self._follow)
        fitting.progressed.connect(self._show_progress)
        frames.frame_shown.connect(self._show_results)
        self._show_progress()

    def _build(self, model: Model) -> None:
        emptied(self._ties)
        emptied(self._free)
        self._built_for, self.choosers, self.previews, self.ticks = model, {}, {}, {}
        labels = [
            (name, text)
            for k, (name, text) in enumerate(quantity_labels(model).items())
            if k < _MOST_QUANTITIES or meaning_of(model, name)
        ]
        for k, (name, text) in enumerate([(_TIME, "Time"), *labels]):
            title = (
                text
                if name == _TIME
                else f"{text * (len(text) <= _LONGEST_LABEL)} {pretty(name)[:14]}".strip()
            )
            self.choosers[name] = chooser = Chooser(f"The column for {title}")
            chooser.chosen.connect(partial(self._tie, name))
            self.previews[name] = label(role="muted")
            self.previews[name].setAlignment(Qt.AlignmentFlag.AlignRight)
            self._titles[name] = label(title, wraps=False)
            self._ties.addWidget(self._titles[name], 2 * k, 0)
            self._ties.addWidget(chooser, 2 * k, 1)
            self._ties.addWidget(self.previews[name], 2 * k + 1, 0, 1, 2)
        for k, name in enumerate(free_names(model)[:_MOST_FREE]):
            self.ticks[name] = tick = QCheckBox(pretty_input(name))
            tick.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
            tick.clicked.connect(self._set_free)
            self._free.addWidget(tick, *divmod(k, 4))

    def _follow(self) -> None:
        scene = self._session.scene
        if not (data := scene.data):
            return
        if scene.model is not self._built_for:
            self._build(scene.model)
            self._shown = None
        for name, tick in self.ticks.items():
            tick.setChecked(name in scene.fit.free)
        self.errors.offer(ERROR_TITLES, scene.fit.errors)
        advice = count_advice(scene.model, data) if scene.fit.errors == "normal" else ()
        show_text(self.advice, " ".join(map(sentence, advice)))
        if data != self._shown:
            self._shown = data
            self._show_data(data)

    def _show_data(self, data: Dataset) -> None:
        self.name.setText(data.table.name)
        ties, columns = {_TIME: data.time, **dict(data.ties)}, {c: c for c in data.table.columns}
        scene = self._session.scene
        self.share.setVisible(bool(wholly_reported(scene)))
        self.start.setVisible(bool(data.observed.keys() & set(scene.model.variables)))
        is_full = len(ties) == len(columns)
        for name, chooser in self.choosers.items():
            # Once every column has its place, the chooser "Cases" serves for new(…) and ever(…).
            is_count = meaning_of(scene.model, name) and name not in scene.model.variables
            for widget in (chooser, self._titles[name]):
                widget.setVisible(name in ties or not (is_full and is_count))
            chooser.offer(
                columns if name == _TIME else {"": "no column", **columns}, ties.get(name, "")
            )
            show_text(self.previews[name], _preview(data, ties[name]) if name in ties else "")
        self.origin.setText(
            date_text(data.origin) if data.calendar.has_dates else f"{data.origin:.12g}"
        )
        show_text(self.notes, " ".join(map(sentence, data.notes)))
        self._show_options(data)

    def _show_options(self, data: Dataset) -> None:
        """Shows the choosers that only some tables need, such as the unit of time."""
        emptied(self._options)
        self.options = {}
        model, own = self._session.scene.model, data.table.unit_of(data.time)
        wanted = unit_named(model.time_unit)
        if data.calendar.has_dates or data.time_unit or (own and wanted and own != wanted):
            unit = unit_named(data.time_unit) or (wanted if data.calendar.has_dates else "") or own
            self._add_option("Counted in", "time-unit", {u: u for u in _UNITS}, f"{unit}s")
        for name, tied in data.ties:
            if cases := meaning_of(model, name):
                items = {
                    f"{quantity_for(cases[0], meaning)}={tied}": text
                    for meaning, text in MEANING_TITLES.items()
                }
                title = tied[:_LONGEST_LABEL] if len(data.ties) > 1 else "Cases"
                self._add_option(title, "column", items, f"{name}={tied}")
        chosen = dict(data.levels)
        for name in list(dict.fromkeys([*chosen, *data.mixed_treatments]))[:_MOST_GROUPS]:
            levels = {POOLED: "all, pooled"} | {x: x for x in factors_of(data.table)[name].levels}
            items = {f"{name}={level}": text for level, text in levels.items()}
            self._add_option(name, "level", items, f"{name}={chosen.get(name, POOLED)}")

    def _add_option(self, title: str, option: str, items: dict[str, str], current: str) -> None:
        place = self._options.count() // 2
        self.options[title] = chooser = Chooser(title)
        chooser.offer(items, current)
        chooser.chosen.connect(partial(self._set, option))
        self._options.addWidget(label(title[: 2 * _LONGEST_LABEL], "muted", False), place, 0)
        self._options.addWidget(chooser, place, 1)

    def _set(self, option: str, value: str) -> None:
        self._shown, answer = None, Answer("", value, option=option)
        self._session.compute_change(partial(answered_scene, answer=answer))

    def _tie(self, name: str, column: str) -> None:
        self._set(*(("time", column) if name == _TIME else ("column", f"{name}={column}")))

    def _set_origin(self) -> None:
        if (data := self._session.scene.data) and self.origin.isModified():
            self.origin.setModified(False)
            try:
                self._set("origin", repr(origin_in(self.origin.text())))
            except ModelError as error:
                self._session.report(error)
                self._show_data(data)

    def _set_free(self) -> None:
        free = tuple(name for name, tick in self.ticks.items() if tick.isChecked())
        self._session.change(self._session.scene.with_fit(free=free))

    def _show_progress(self) -> None:
        share = self._fitting.progress
        self.fit.setText("Fit to the data" if share is None else "Cancel")
        self.progress.setVisible(share is not None)
        self.progress.setValue(round(100 * (share or 0)))

    def _show_results(self, frame: Frame, summary: Summary | None) -> None:
        scene, fit = frame.scene, frame.findings.fit
        if summary and scene.data:
            kinds = {item.kind for item in (*data_assumptions(scene), *summary.assumptions)}
            is_marked = bool(summary.fit and kinds & _KINDS) and not self._display.is_presenting
            self.results.show_facts(
                [
                    (f"{name} {MARK}" if is_marked and name.startswith(_MARKED) else name, text)
                    for name, text in summary.fit
                ]
            )
            self.fits.show_fits(fit.aic if fit else None)
            show_text(self.footnote, FOOTNOTE if is_marked else "")
            left_out = usable(scene.model, scene.data.observed, scene.fit.errors)[1]
            left_out += [str(error)] if (error := bad_count(scene)) else []
            left_out += meaning_notes(scene.model, scene.data)
            show_text(
                self.warnings, " ".join(map(sentence, [*left_out, *(fit.warnings if fit else ())]))
            )
