"""The model as text, beside its live portrait. A mistake leaves the last good portrait standing."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

from PySide6.QtCore import QTimer, Signal
from PySide6.QtGui import QTextCursor
from PySide6.QtWidgets import QLineEdit, QMenu, QTabWidget, QWidget

from ...jobs.commands import command, edited_scene, typed_scene
from ...model.assumptions import Answer
from ...model.errors import ModelError
from ...model.model import Model
from ...model.pasting.reading import translate
from ...model.tables import parse_toml
from ...scene.frames.revising import Revision
from ...scene.state import editing
from ...scene.state.history import Draft
from ...scene.state.scene import Scene
from ...scene.text.summary import other_warnings, sentence
from ..state.display import Display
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
from .dialogs import ask_choice
from .manual import Manual
from .model_saver import ModelSaver
from .text_box import TextBox

Outcome = tuple[Revision, list[str]] | ModelError
_MOST_SHARE = 0.4  # of the window's height, so that the sliders stay in view


class Editor(QWidget):
    """The editor of a model's equations and details.

    What is typed goes at once into the slide as its draft, which stays until the text has become a
    model.
    """

    toggled = Signal()
    wanted = Signal()  # before it opens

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
        saver = ModelSaver(session, self, self._shown_title)
        self.save, self.save_as = saver.save, saver.save_as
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
        self._draft: Draft | None = None  # the slide's, as far as the editor knows
        self._is_resumed = False  # the draft came with the slide, and nothing was typed since
        self._is_reading = False
        self._waiting: list[Callable[[], object]] = []  # for the text to be read
        session.after_typing = self._after_typing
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
        def edit() -> None:
            self.edit()
            self.equations.selectAll()

        self.wanted.emit()
        session, text = self._session, text or next(iter(editing.examples().values()))
        show = partial(session.show_model, then=edit)
        self._after_typing(partial(session.run_command, partial(typed_scene, text), show))

    def edit(self) -> None:
        self.wanted.emit()
        if not self.is_open:
            self._load()
        self._set_open(True)
        self.tabs.setCurrentIndex(0)
        self.equations.setFocus()

    def finish(self) -> None:
        """Closes the editor, but asks first if the text has a mistake."""

        def discard() -> None:
            self._set_draft(None, None)
            self._load()
            close()

        def close() -> None:
            if self._draft:
                answers = {"Go on typing": self.edit, "Discard what I typed": discard}
                ask_choice(self, "The text has a mistake.", self.problem.text(), answers)
            else:
                self._set_open(False)
                self.window().setFocus()

        self._after_typing(close)

    def _set_open(self, is_open: bool) -> None:
        self.is_open = self._session.is_editing = is_open
        self.setVisible(is_open)
        self._fit()
        self.toggled.emit()

    def _keep_draft(self) -> None:
        details = self.details.toPlainText() if self._details_are_typed else ""
        draft = Draft(self.equations.toPlainText(), details, str(self._kept.get("title", "")))
        self._is_resumed = False
        self._pause.start()
        self._set_draft(draft, self._gesture)

    def _set_draft(self, draft: Draft | None, gesture: object) -> None:
        work, self._draft = self._session.work, draft
        self._session.change_work(work.with_slide(work.slide._replace(draft=draft)), gesture)

    def _after_typing(self, then: Callable[[], object]) -> None:
        """Calls a function once the text has been read, which is at once unless it is new."""
        self._waiting.append(then)
        self._go_on()

    def _go_on(self) -> None:
        if self._waiting and self._pause.isActive():
            self._read()
        while self._waiting and not self._is_reading:
            self._waiting.pop(0)()

    def _text_of_scene(self) -> str:
        scene = self._session.scene
        return editing.with_values(scene.model.document["equations"], scene.values)

    def _load(self) -> None:
        scene = self._session.scene
        self._pause.stop()
        self._session.jobs.cancel(self)
        self._model, self._gesture, self._details_are_typed = scene.model, object(), False
        self._original, self._paste_notes = editing.built_in_like(scene.model), []
        self._kept, self._draft = editing.own_details(scene.model), self._session.work.slide.draft
        self._is_reading, self._is_resumed = False, True
        if self._original:
            self._kept = {k: v for k, v in self._kept.items() if k not in ("theme", "rank")} | {
                "title": editing.copy_title(self._original)
            }
        if self.equations.toPlainText() != self._text_of_scene():
            self.equations.put(self._text_of_scene())
        self._agreed = self.equations.toPlainText()
        self._show_details(self._kept)
        self._show_outcome(None, [])
        if draft := self._draft:
            self._resume(draft)
        self._go_on()

    def _resume(self, draft: Draft) -> None:
        self.equations.rewrite(draft.equations, is_typing=False)
        if draft.title:
            self._kept = {**self._kept, "title": draft.title}
            self._show_details(self._kept)
        if draft.details:
            self.details.rewrite(draft.details, is_typing=False)
            self._details_are_typed = True
        self._pause.start()

    def _show_details(self, details: editing.Document) -> None:
        self.details.rewrite(editing.details_text(details), is_typing=False)
        if not self.title.hasFocus():
            self.title.setText(details.get("title", ""))
        self.title.setPlaceholderText(editing.title_from(self._session.scene.model.variables))

    def _follow(self) -> None:
        session, before = self._session, self._model
        model, draft = session.scene.model, session.work.slide.draft
        if session.is_presenting:  # a draft waits in its slide
            if self.is_open or self._draft:
                self._pause.stop()
                session.jobs.cancel(self)
                self._draft, self._is_reading = None, False
                self._set_open(False)
                self._go_on()
        elif draft != self._draft or (model is not before and (self.is_open or draft)):
            # Undo, a form, another scene or another model has replaced what the texts say.
            self._load()
            is_same = before and before.title == model.title
            self._set_open(bool(draft or (self.is_open and (not self._original or is_same))))
        elif self.is_open and not draft and self.equations.toPlainText() == self._agreed:
            self.equations.rewrite(self._text_of_scene(), is_typing=False)
            self._agreed = self.equations.toPlainText()

    def _typed(self, is_in_details: bool) -> None:
        self._details_are_typed |= is_in_details
        self._keep_draft()

    def _tidy(self, paste: str) -> None:
        """Translates equations pasted in another language.

        If it cannot, reading the text says why.
        """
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
        self.wanted.emit()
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
        self._keep_draft()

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
        self._pause.stop()
        self._is_reading = True
        details = self.details.toPlainText() if self._details_are_typed else None
        read = (
            partial(editing.with_equations, equations, self._kept, self._original)
            if details is None
            else partial(editing.with_details, equations, details)
        )
        job = command(partial(edited_scene, session.scene, read, session.revision))
        then = partial(self._have_read, session.scene, details)
        session.jobs.submit(self, job, then, on_failure=then)

    def _have_read(self, before: Scene, details: str | None, outcome: Outcome | Exception) -> None:
        self._is_reading = False
        if isinstance(outcome, ModelError):
            self._show_outcome(outcome, [])
            if not self.is_open:
                self._set_open(True)
        elif isinstance(outcome, Exception):
            self._session.jobs.failed.emit(outcome)
        elif self._session.scene != before:  # a click or a slider meanwhile must not be undone
            self._read()
        else:
            self._take(details, *outcome)
        self._go_on()

    def _take(self, details: str | None, revision: Revision, left_out: list[str]) -> None:
        session, scene = self._session, revision.scene
        session.revision = revision
        self._model, self._agreed = scene.model, scene.model.document["equations"]
        if not self._pause.isActive():  # or else more has been typed
            self._draft = None
        scene = replace(scene, source=editing.unsaved_source(scene))
        work = session.work.with_slide(session.work.slide._replace(scene=scene, draft=self._draft))
        if self._is_resumed:  # as a step it would come again after each Undo
            session.amend(work)
        else:
            session.change_work(work, self._gesture)
        own = editing.own_details(scene.model)
        if details is None and not self._details_are_typed:
            self._show_details(own)
        elif details == self.details.toPlainText():
            self._kept, self._details_are_typed = own, self.details.hasFocus()
            self.title.setText(own.get("title", ""))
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

    def _shown_title(self) -> str:
        return (self.is_open and self.title.text().strip()) or self._session.scene.model.title
