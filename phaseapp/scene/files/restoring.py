"""What a window begins with: its earlier work, checked against the disk, and what was asked for."""

from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from ...model.errors import ModelError
from ..state.history import Lecture, Work
from ..state.scene import Scene
from .lecture_files import SUFFIX, StoredModels, digest_of, portable_document, save_lecture
from .open_file import Opened, OpenFile, open_lecture, own_path, problems_text
from .storage import aside_path, copy_aside, set_aside
from .work_files import SavedWork, read_work

Opening = Callable[[], Scene] | Path | None  # a model or a lecture from the command line


class Restored(NamedTuple):
    """The work with which a window begins, and notes for the user on how it was restored."""

    saved: SavedWork
    notes: list[str]
    has_conflict: bool  # the lecture has changes both here and on disk


def restore(path: Path, first: Scene, opening: Opening = None) -> Restored:
    """The work that is saved at a path, or what the command line asks for in its place."""
    notes: list[str] = []
    saved = _earlier_work(path, first, notes)
    try:
        if callable(opening):
            saved = _replaced(saved, Opened(Work.alone(opening()), OpenFile(), ""), notes)
        elif opening and not _has_changes_to(saved, opening):
            saved = _replaced(saved, open_lecture(opening), notes)
        else:
            saved = _in_step_with_disk(saved, notes)
    except ModelError as error:
        notes.append(str(error))
    return Restored(saved, notes, saved.is_modified and saved.file.is_changed_on_disk())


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
    return SavedWork(Work.alone(first))


def _replaced(saved: SavedWork, opened: Opened, notes: list[str]) -> SavedWork:
    """The newly opened work in place of the earlier, whose unsaved changes are set aside."""
    work, remembered = saved.work, dict(saved.remembered)
    if saved.is_modified:
        name = Path(saved.file.path).stem or work.lecture.title or work.scene.model.title
        rescued = aside_path(name, SUFFIX)
        save_lecture(work.lecture, rescued, position=work.position)
        notes.append(f"Your unsaved work is kept as {rescued}")
    if work.lecture.is_plain and work.scene.source and not saved.file.path:
        remembered[work.scene.source] = work.scene
    notes += filter(None, [opened.problem])
    return SavedWork(opened.work, opened.file, remembered)


def _are_alike(one: Lecture, other: Lecture) -> bool:
    return portable_document(one, StoredModels()) == portable_document(other, StoredModels())


def _in_step_with_disk(saved: SavedWork, notes: list[str]) -> SavedWork:
    """The saved work, read again from its lecture's file if only that file has changed."""
    file, path = saved.file, Path(saved.file.path)
    if not file.path or file.saved is None or (file.digest and digest_of(path) == file.digest):
        return saved
    try:
        opened = open_lecture(path)
    except ModelError as error:
        notes.append(f"{error}. This is the lecture as you last had it.")
        return saved._replace(file=file._replace(saved=None))
    notes += filter(None, [opened.problem])
    # Work in format 1 has no digest, so that only the scenes can tell.
    if _are_alike(opened.work.lecture, file.saved):
        return saved._replace(file=opened.file._replace(saved=file.saved))
    if saved.is_modified:
        return saved
    notes.append(f"{path.name} has changed, and was read again.")
    return saved._replace(work=Work.of(opened.work.lecture, saved.work.position), file=opened.file)
