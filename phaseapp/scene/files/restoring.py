"""What a window begins with: its earlier work, checked against the disk, and what was asked for."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from ...model.errors import ModelError
from ..state.history import Work
from ..state.scene import Scene
from .lecture_files import SUFFIX, StoredModels, digest_of, portable_document, save_lecture
from .open_file import Opened, open_lecture, own_path, problems_text
from .storage import aside_path, copy_aside, set_aside
from .work_files import SavedWork, read_work

Opening = Callable[[], Scene] | Path | None  # a model or a lecture from the command line


class Restored(NamedTuple):
    saved: SavedWork
    wanted: Work  # to show; Undo leads from it to the saved work
    notes: list[str]
    has_conflict: bool  # the lecture has changes both here and on disk


def restore(path: Path, first: Scene, opening: Opening = None) -> Restored:
    notes: list[str] = []
    saved = _earlier_work(path, first, notes)
    wanted = None
    try:
        if isinstance(opening, Path) and not _has_changes_to(saved, opening):
            saved = _with_lecture(saved, open_lecture(opening), notes)
            wanted = saved.work.at(0)
        else:
            saved = _in_step_with_disk(saved, notes)
        if callable(opening):
            wanted = replace(saved.work, scene=opening())
    except ModelError as error:
        notes.append(str(error))
    has_conflict = saved.is_modified and saved.file.is_changed_on_disk()
    return Restored(saved, wanted or saved.work, notes, has_conflict)


def _has_changes_to(saved: SavedWork, path: Path) -> bool:
    return saved.is_modified and bool(saved.file.path) and saved.file.path == own_path(path)


def _earlier_work(path: Path, first: Scene, notes: list[str]) -> SavedWork:
    problems: list[ModelError] = []
    try:
        if path.exists():
            saved = read_work(path, first, problems.append)
            if problems:
                notes.append(f"In your earlier work, {problems_text(problems)}")
                with suppress(ModelError):
                    notes.append(f"All of it is kept as {copy_aside(path)}")
            return saved
    except (ModelError, OSError) as error:
        cause = getattr(error, "cause", error)
        notes.append(f"Earlier work cannot be read ({cause}). It is kept as {set_aside(path)}")
    return SavedWork(Work(first))


def _with_lecture(saved: SavedWork, opened: Opened, notes: list[str]) -> SavedWork:
    if saved.is_modified:
        rescued = aside_path(saved.work.lecture.title, SUFFIX)
        save_lecture(saved.work.lecture, rescued)
        notes.append(f"Your unsaved lecture is kept as {rescued}")
    notes += filter(None, [opened.problem])
    return saved._replace(work=Work(saved.work.scene, opened.lecture), file=opened.file)


def _in_step_with_disk(saved: SavedWork, notes: list[str]) -> SavedWork:
    """A lecture with no changes here is read again if its file has changed."""
    file, work = saved.file, saved.work
    path = Path(file.path)
    if not file.path or saved.is_modified or (file.digest and digest_of(path) == file.digest):
        return saved
    try:
        opened = open_lecture(path)
    except ModelError as error:
        notes.append(f"{error}. This is the lecture as you last had it.")
        return saved._replace(file=file._replace(saved=None))
    notes += filter(None, [opened.problem])
    # Work in format 1 has no digest, so that only the scenes can tell.
    if portable_document(opened.lecture, StoredModels()) != portable_document(
        work.lecture, StoredModels()
    ):
        notes.append(f"{path.name} has changed, and was read again.")
        work = work.following(opened.lecture)
    return saved._replace(work=work, file=opened.file._replace(saved=work.lecture))
