"""The model as text, beside its live portrait. A mistake leaves the last good portrait standing."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path

from PySide6.QtCore import QTimer, Signal
from PySide6.QtGui import QTextCursor
from PySide6.QtWidgets import QLineEdit, QMenu, QTabWidget, QWidget

from ...jobs.commands import command, edited_scene, typed_scene
from ...model.assumptions import Answer
from ...model.errors import ModelError
from ...model.model import Model
from ...model.pasting.reading import translate
from ...model.tables import parse_toml
from ...scene.files.storage import check_title, unused_path
from ...scene.frames.revising import Revision
from ...scene.state import editing
from ...scene.state.scene import Scene
from ...scene.text.summary import other_warnings, sentence
from ..state.display import Display
from ..state.model_saving import has_changed_on_disk, own_file, save_model
from ..state.session import Session
from . import model_forms
from .controls import (
    button,
    column,
    holder,
    label,
    literal,
    menu_button,
    row,
    show_text,
    tool_button,
)
from .forms import Form, text_field
from .manual import Manual
from .text_box import TextBox

Outcome = tuple[Revision, list[str]] | ModelError
_MOST_SHARE = 0.4  # of the window's height, so that the sliders stay in view
_NEW_TITLE = "My model"


class Editor(QWidget):
    toggled = Signal()

    def __init__(self, session: Session, display: Display) -> None:
        super().__init__()
        self._session, self._display = session, display
        self.is_open = False
        self.equations = TextBox("Equations", partial(self._typed, False))
        self.details = TextBox("Details, in TOML", partial(self._typed, True))
        self.equations.pasted.connect(self._tidy)
        self.title = QLineEdit(placeholderText="Title")
        self.title.setAccessibleName("Title")
        self.title.textEdited.connect(self._retitle)
        self.problem, self.notes = label(role="problem"), label(role="muted")
        self.tabs = QTabWidget(documentMode=True)
        self.tabs.tabBar().setDrawBase(False)
        self.tabs.addTab(self.equations, "Equations")
        self.tabs.addTab(self.details, "Details")
        self.tabs.setTabToolTip(1, "All else about the model, in TOML")
        self.samples, self.examples = QMenu(self), QMenu(self)
        self.help = tool_button("Help", "How to write equations", lambda: Manual(self, "syntax.md"))
        tools = row(
            menu_button("Examples", "Begin from an example", self.examples, self._offer_examples),
            menu_button(
                "Add", "A threshold, an event and so on", self.samples, self._offer_samples
            ),
            self.help,
            spacing=2,
        )
        self.tabs.setCornerWidget(holder(tools))
        self.save_button = button("Save to My models", "Keep it, in the list of models", self.save)
        self.done = button("Done", "Close the editor; the model stays open", self.finish)
        buttons = row(self.save_button, None, self.done)
        parts = self.title, self.tabs, self.problem, self.notes, buttons
        self.setLayout(column(*parts, margin=10))
        self._pause = QTimer(self, singleShot=True, interval=180)
        self._pause.timeout.connect(self._read)
        self._model: Model | None = None  # that the texts last gave
        self._original: Model | None = None  # a built-in one that this is a copy of
        self._kept: editing.Document = {}  # the details, with those that do not fit just now
        self._agreed = ""  # the text, when it last agreed with the model and the sliders
        self._paste_notes: list[str] = []
        self._details_are_typed, self._gesture = False, object()
        self._session.changed.connect(self._follow)
        self.tabs.currentChanged.connect(self._fit)
        self.equations.document().documentLayout().documentSizeChanged.connect(self._fit)
        display.rearranged.connect(self._fit)
        self.hide()

    @property
    def is_waiting(self) -> bool:
        return self._pause.isActive()

    def _fit(self) -> None:
        most = round(_MOST_SHARE * self.window().height())
        wanted = self.equations.wanted_height if self.tabs.currentIndex() == 0 else most
        self.tabs.setFixedHeight(self.tabs.tabBar().sizeHint().height() + min(wanted, most))

    def new(self, text: str = "") -> None:
        def show(scene: Scene) -> None:
            self._session.change(scene)
            self.edit()
            self.equations.selectAll()

        text = text or next(iter(editing.examples().values()))
        self._session.run_command(partial(typed_scene, text, _NEW_TITLE), show)

    def edit(self) -> None:
        self._load()
        self._set_open(True)
        self.tabs.setCurrentIndex(0)
        self.equations.setFocus()

    def resume(self, draft: tuple[str, ...]) -> None:
        self.edit()
        for text, kept in zip((self.equations, self.details), draft, strict=False):
            text.rewrite(kept)

    def finish(self) -> None:
        if self._pause.isActive():
            self._pause.stop()
            self._read()
        self._set_open(False)
        self.window().setFocus()

    def _set_open(self, is_open: bool) -> None:
        self.is_open = is_open
        self.setVisible(is_open)
        self._fit()
        self._keep_draft()
        self.toggled.emit()

    def _keep_draft(self) -> None:
        self._session.keep_draft(
            (self.equations.toPlainText(), self.details.toPlainText()) if self.is_open else ()
        )

    def _text_of_scene(self) -> str:
        scene = self._session.scene
        return editing.with_values(scene.model.document["equations"], scene.values)

    def _load(self) -> None:
        scene = self._session.scene
        self._pause.stop()
        self._session.jobs.cancel(self)
        self._model, self._gesture, self._details_are_typed = scene.model, object(), False
        self._original, self._paste_notes = editing.original_of(scene.model), []
        self._kept = editing.details_of(scene.model.document)
        if self._original:
            self._kept = {k: v for k, v in self._kept.items() if k not in ("theme", "rank")} | {
                "title": f"{scene.model.title} (copy)"
            }
        if self.equations.toPlainText() != self._text_of_scene():
            self.equations.put(self._text_of_scene())
        self._agreed = self.equations.toPlainText()
        self._show_details(self._kept)
        self._show_outcome(None, [])

    def _show_details(self, details: editing.Document) -> None:
        self.details.rewrite(editing.details_text(details), is_typing=False)
        if not self.title.hasFocus():
            self.title.setText(details.get("title", ""))

    def _follow(self) -> None:
        model, before = self._session.scene.model, self._model
        if not self.is_open:
            return
        if model is not before:  # Undo, a form or another model has replaced what the texts say
            self._load()
            self._set_open(not self._original or bool(before and before.title == model.title))
        elif self.equations.toPlainText() == self._agreed:
            self.equations.rewrite(self._text_of_scene(), is_typing=False)
            self._agreed = self.equations.toPlainText()

    def _typed(self, is_in_details: bool) -> None:
        self._details_are_typed |= is_in_details
        self._keep_draft()
        self._pause.start()

    def _tidy(self, paste: str) -> None:
        """A paste in another language becomes ours. If it cannot, reading the text says why."""
        text = self.equations.toPlainText()
        try:
            pasted = translate(paste) if paste.strip() and paste in text else None
        except ModelError:
            return
        if pasted:
            self._paste_notes = [sentence(note) for note in pasted.notes]
            self.equations.rewrite(text.replace(paste, pasted.text, 1))
            if pasted.span:
                self._change_details(lambda details: {**details, "span": pasted.span})

    def answer(self, answer: Answer) -> None:
        """Writes an answer into the equations. One that needs more typing opens the editor."""
        if not self.is_open:
            self._load()
        if self._model and self.equations.toPlainText() == self._agreed:
            text = answer.applied(self._model.document["equations"])
            values = self._session.scene.values.items()
            moved = {k: v for k, v in values if v != self._model.parameters[k]}
            if answer.text.endswith(("= ", ": ")):
                self._set_open(True)
                self.equations.rewrite(answer.applied(self._agreed).removesuffix("\n"))
                self.equations.moveCursor(QTextCursor.MoveOperation.End)
                self.equations.setFocus()
            else:
                self.equations.rewrite(editing.with_values(text, moved))

    def _change_details(self, change: Callable[[editing.Document], editing.Document]) -> None:
        try:
            self._kept = change(
                parse_toml(self.details.toPlainText()) if self._details_are_typed else self._kept
            )
        except ModelError as error:
            self._show_outcome(error.within("Details"), [])
            return
        self._details_are_typed = False
        self._pause.start()

    def _retitle(self, title: str) -> None:
        self._change_details(lambda details: {**details, "title": title})

    def _offer_examples(self) -> None:
        for title, text in editing.examples().items():
            self.examples.addAction(title, partial(self.new, text))

    def _offer_samples(self) -> None:
        session, model = self._session, self._session.scene.model
        self.samples.addAction("Threshold line…", partial(model_forms.ask_threshold, session, self))
        if model.kind != "map":
            self.samples.addAction(
                "Event, for chance runs…", partial(model_forms.ask_event, session, self)
            )
            self.samples.addAction(
                "Jump at a level…", partial(model_forms.ask_reset, session, self)
            )
        self.samples.addSeparator()
        for name, sample in editing.samples(session.scene).items():
            self.samples.addAction(f"In Details: {name.lower()}", partial(self._add, sample))
        self.samples.addSeparator()
        for name, remove in model_forms.removable(session).items():
            self.samples.addAction(literal(f"Remove {name[:50]}"), remove)

    def _add(self, sample: editing.Document) -> None:
        self._change_details(lambda details: editing.merged(dict(details), sample))
        self.tabs.setCurrentWidget(self.details)

    def _read(self) -> None:
        session, equations = self._session, self.equations.toPlainText()
        details = self.details.toPlainText() if self._details_are_typed else None
        read = (
            partial(editing.with_equations, equations, self._kept, self._original)
            if details is None
            else partial(editing.with_details, equations, details)
        )
        job = command(partial(edited_scene, session.scene, read, session.revision))
        session.jobs.submit(self, job, partial(self._take, session.scene, details))

    def _take(self, before: Scene, details: str | None, outcome: Outcome) -> None:
        if isinstance(outcome, ModelError):
            self._show_outcome(outcome, [])
            return
        if self._session.scene.model is not self._model:
            return
        if self._session.scene != before:  # a click or a slider meanwhile must not be undone
            self._read()
            return
        self._session.revision, left_out = outcome
        scene = self._session.revision.scene
        self._model, self._agreed = scene.model, scene.model.document["equations"]
        if details is None and not self._details_are_typed:
            self._show_details(scene.model.document)
        elif details == self.details.toPlainText():
            self._kept, self._details_are_typed = (
                editing.details_of(scene.model.document),
                self.details.hasFocus(),
            )
            self.title.setText(scene.model.title)
        self._session.change(replace(scene, source=editing.unsaved_source(scene)), self._gesture)
        self._show_outcome(None, left_out)

    def _show_outcome(self, error: ModelError | None, left_out: list[str]) -> None:
        model = self._session.scene.model
        notes = [] if error else other_warnings(model)
        notes = [
            *self._paste_notes,
            *notes[:2],
            *[f"and {len(notes) - 2} more notes"] * (len(notes) > 2),
        ]
        if left_out:
            notes.append(f"Details that no longer fit are left out: {', '.join(left_out)}")
        show_text(self.problem, str(error or ""))
        show_text(self.notes, "\n".join(notes))
        self.save_button.setEnabled(error is None)
        is_in_details = bool(error and error.source.startswith("Details"))
        for text in (self.equations, self.details):
            is_here = (text is self.details) == is_in_details
            text.underline(error if is_here else None, self._display.look.theme.warning)

    def save(self) -> None:
        """A model that is not yet one of My models is given a name first."""
        if own := own_file(self._session):
            self.save_as(own, has_changed_on_disk(self._session, own))
            return
        title = self.title.text() if self.is_open else self._session.scene.model.title
        form, name = (
            Form(self, "Save to My models"),
            text_field("Name", title * (title != _NEW_TITLE)),
        )
        form.add("Name", name)

        def apply() -> None:
            chosen = check_title(name.text())
            save_model(
                self._session, self._document(chosen), unused_path("models", chosen, ".toml"), False
            )

        form.ask(apply)

    def _document(self, title: str) -> editing.Document:
        scene = self._session.scene
        if not self.is_open:
            return editing.as_seen(scene) | {"title": title}
        document = editing.as_seen(replace(scene, values=scene.model.parameters))
        return document | {"title": title, "equations": self._text_of_scene()}

    def save_as(self, path: Path, keep_copy: bool = False) -> None:
        title = self.title.text() if self.is_open else self._session.scene.model.title
        try:
            save_model(self._session, self._document(title or _NEW_TITLE), path, keep_copy)
        except ModelError as error:
            self._session.report(error)
