"""Saving the open model, and renaming or deleting one of My models."""

from dataclasses import replace
from pathlib import Path

from ...model.catalog import read_model
from ...model.document import build_model, model_file_text
from ...model.errors import ModelError
from ...model.files import write_atomically
from ...scene.files.storage import copy_aside, folder, set_aside
from ...scene.state.editing import Document, with_model
from ...scene.state.scene import UNSAVED
from .session import Session


def own_file(session: Session) -> Path | None:
    """The file of the open model, if it is one of My models."""
    path = Path(session.scene.source.removeprefix(UNSAVED))
    return path if path.parent.resolve() == folder("models").resolve() else None


def has_changed_on_disk(session: Session, path: Path) -> bool:
    """Whether a model's file differs from the model as it was read.

    This must be asked, since a file is not watched while its model is being edited.
    """
    scene = session.scene
    known = scene if scene.source == str(path) else session.remembered.get(str(path))
    try:
        return not known or read_model(path).document != known.model.document
    except ModelError:
        return path.exists()


def _write(document: Document, path: Path) -> None:
    write_atomically(path, model_file_text(document).encode(errors="replace"))


def save_model(session: Session, document: Document, path: Path, keep_copy: bool) -> None:
    scene, model, note = session.scene, build_model(document), ""
    if keep_copy:
        note = f". It had changed on disk; that version is kept as {copy_aside(path)}"
    _write(document, path)
    session.change(replace(with_model(scene, model), source=str(path), home=scene.plane.ranges))
    session.remembered.pop(scene.source, None)
    session.move_model(scene.source, str(path))
    session.say(f"Saved {model.title} as {path}{note}")


def rename_model(session: Session, path: Path, title: str) -> None:
    document = {**read_model(path).document, "title": title}
    _write(document, path)
    if session.scene.source == str(path):
        session.change(replace(with_model(session.scene, build_model(document)), source=str(path)))


def delete_model(session: Session, path: Path) -> None:
    kept = set_aside(path)
    if path.exists():
        session.warn(f"{path} cannot be moved.")
        return
    if session.scene.source == str(path):
        session.change(replace(session.scene, source=""))
    session.remembered.pop(str(path), None)
    session.say(f"The model has left the list. Its file is kept as {kept}")
