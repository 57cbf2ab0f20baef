"""The open work of each window, as it is saved while it goes on."""

from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from ...model.errors import ModelError
from ...model.files import write_atomically
from ...model.tables import Table
from ..state.history import Lecture, Work
from ..state.scene import UNSAVED, Scene
from .lecture_files import (
    SUFFIX,
    Skip,
    StoredModels,
    file_bytes,
    lecture_document,
    lecture_table,
    refuse,
    slides_from,
)
from .open_file import OpenFile
from .storage import folder

WORK_FORMAT = 3  # earlier formats have fewer keys, and are read as they are
_SUFFIX = f"{SUFFIX}-work"


class SavedWork(NamedTuple):
    """The open work, with what is not on show."""

    work: Work
    file: OpenFile = OpenFile()
    remembered: Mapping[str, Scene] = {}  # the last scene of each model, by its source
    draft: tuple[str, ...] = ()  # the texts in an open editor

    @property
    def is_modified(self) -> bool:
        return self.work.lecture != self.file.saved and bool(self.work.lecture.slides)


class WorkSummary(NamedTuple):
    """Enough to tell one file of work from another."""

    path: Path
    title: str
    scenes: int
    time: float
    is_urgent: bool  # its window was killed, or it holds something that is saved nowhere else


def work_path(slot: int) -> Path:
    return folder("work") / f"window-{slot}{_SUFFIX}"


def work_paths() -> list[Path]:
    return sorted(folder("work").glob(f"window-*{_SUFFIX}"))


def save_work(saved: SavedWork, path: Path, is_closing: bool = False) -> None:
    write_atomically(path, work_bytes(saved, is_closing))


def work_bytes(saved: SavedWork, is_closing: bool = False) -> bytes:
    """The contents of the file that keeps this work."""
    models, work = StoredModels(), saved.work
    document = lecture_document(work.lecture, models) | {"format": WORK_FORMAT}
    document["work"] = {
        "position": work.position + 1,
        "path": saved.file.path,
        "digest": saved.file.digest,
        "partial": saved.file.is_partial,
        "modified": saved.is_modified,
        "closed": is_closing,
        "draft": saved.draft,
        "scene": models.table(work.scene),
        "remembered": [models.table(scene) for scene in saved.remembered.values()],
    }
    return file_bytes(document, models)


def _work_table(path: Path) -> Table:
    return lecture_table(path, "work", newest=WORK_FORMAT)


def read_work(path: Path, fallback: Scene, skip: Skip = refuse) -> SavedWork:
    """The fallback stands in for the scene on screen, if that cannot be read."""
    top = _work_table(path)
    models, table = StoredModels(top), top.table("work")
    slides = slides_from(top, models, skip)
    lecture = Lecture(top.text("title"), tuple(slides.values()))

    def scene_in(part: Table, what: str) -> Scene | None:
        try:
            return models.scene(part)
        except ModelError as error:
            skip(error.within(f"{what} is left out"))
            return None

    place = table.get("position", int, 0) - 1
    position = list(slides).index(place) if place in slides else -1
    scene = scene_in(table.table("scene"), "the scene on screen") or fallback
    others = (scene_in(part, "an earlier model") for part in table.listed("remembered"))
    is_whole = len(slides) == len(top.get("scenes", list, []))
    file = OpenFile(
        table.text("path"),
        None if table.get("modified", bool, False) else lecture,
        table.text("digest") if is_whole else "",
        table.get("partial", bool, False),
    )
    remembered = {other.source: other for other in others if other}
    return SavedWork(Work(scene, lecture, position), file, remembered, table.texts("draft"))


def summarize_work(path: Path) -> WorkSummary:
    summary = WorkSummary(path, "Work that cannot be read", 0, 0.0, True)
    with suppress(ModelError, OSError):
        summary = summary._replace(time=path.stat().st_mtime)
        top = _work_table(path)
        work = top.table("work")
        scenes = [work.table("scene"), *work.listed("remembered")]
        model = top.table("models").table(scenes[0].text("model")).text("title", "A typed model")
        has_unsaved = (
            work.get("modified", bool, False)
            or bool(work.texts("draft"))
            or any(scene.text("source").startswith(UNSAVED) for scene in scenes)
        )
        summary = summary._replace(
            title=Path(work.text("path")).name or top.text("title") or model,
            scenes=len(top.get("scenes", list, [])),
            is_urgent=has_unsaved or not work.get("closed", bool, False),
        )
    return summary
