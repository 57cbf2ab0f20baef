"""The commands that save the open model by itself: to My models, or to a file."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

from PySide6.QtWidgets import QWidget

from ...model.errors import ModelError
from ...scene.files.storage import check_title, unused_path
from ...scene.state import editing
from ..state.model_saving import has_changed_on_disk, own_file, save_model
from ..state.session import Session
from .forms import Form, text_field


@dataclass(eq=False)
class ModelSaver:
    """Saves the open model to My models or to a file, once its text has no mistake."""

    session: Session
    parent: QWidget
    title: Callable[[], str]  # as the user sees it

    def save(self) -> None:
        """Saves to My models. A model that is not yet one of them is given a name first."""
        self._unless_mistaken(self._save)

    def save_as(self, path: Path) -> None:
        self._unless_mistaken(partial(self._save_as, path, False))

    def _unless_mistaken(self, save: Callable[[], object]) -> None:
        """Calls `save` unless the text has a mistake, which a model file could not hold."""

        def go_on() -> None:
            if self.session.work.slide.draft:
                self.session.warn("The model was not saved: its text has a mistake.")
            else:
                save()

        self.session.after_typing(go_on)

    def _save(self) -> None:
        session = self.session
        if own := own_file(session):
            self._save_as(own, has_changed_on_disk(session, own))
            return
        form, name = Form(self.parent, "Save to My models"), text_field("Name", self.title())
        form.add("Name", name)

        def apply() -> None:
            title = check_title(name.text())
            save_model(session, self._document(title), unused_path("models", title, ".toml"), False)

        form.ask(apply)

    def _save_as(self, path: Path, keep_copy: bool) -> None:
        session = self.session
        takes_name = editing.is_unnamed(session.scene.model) and not own_file(session)
        try:
            document = self._document(path.stem if takes_name else self.title())
            save_model(session, document, path, keep_copy)
        except ModelError as error:
            session.report(error)

    def _document(self, title: str) -> editing.Document:
        """The document to save for the open model, under a title.

        While the editor is open, moved sliders are in its text, and so make no preset.
        """
        scene = self.session.scene
        if not self.session.is_editing:
            return editing.as_seen(scene) | {"title": title}
        text = editing.with_values(scene.model.document["equations"], scene.values)
        document = editing.as_seen(replace(scene, values=scene.model.parameters))
        return document | {"title": title, "equations": text}
