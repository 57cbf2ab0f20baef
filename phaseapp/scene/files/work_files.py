"""The open work of each window, as it is saved while it goes on."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from ...model.errors import ModelError
from ...model.tables import Table, parse_toml
from ..state.editing import is_typed, own_details, with_values
from ..state.history import Draft, Lecture, Slide, Work
from ..state.scene import UNSAVED, Scene
from .lecture_files import (
    SUFFIX,
    Skip,
    StoredModels,
    file_bytes,
    lecture_document,
    lecture_table,
    position_among,
    refuse,
    slides_from,
)
from .open_file import OpenFile
from .storage import folder

WORK_FORMAT = 3  # earlier formats kept the screen and the editor apart from the scenes
_SUFFIX = f"{SUFFIX}-work"


class SavedWork(NamedTuple):
    """The open work, with what is not on show."""

    work: Work
    file: OpenFile = OpenFile()
    remembered: Mapping[str, Scene] = {}  # models as they were left, by their sources

    @property
    def is_modified(self) -> bool:
        """Whether there is something to save.

        Merely exploring a model that is kept anyway does not count.
        """
        lecture, slide = self.work.lecture, self.work.slide
        if self.file.path or not lecture.is_plain:
            return lecture != self.file.saved
        return bool(slide.draft or slide.scene.data or is_typed(slide.scene))


class WorkSummary(NamedTuple):
    """A description of a file of saved work, with enough to tell it from another."""

    path: Path
    title: str
    scenes: int
    time: float
    is_urgent: bool  # its window was killed, or it holds something that is saved nowhere else


def work_path(slot: int) -> Path:
    return folder("work") / f"window-{slot}{_SUFFIX}"


def work_paths() -> list[Path]:
    return sorted(folder("work").glob(f"window-*{_SUFFIX}"))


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
        "remembered": [models.table(scene) for scene in saved.remembered.values()],
    }
    return file_bytes(document, models)


def _work_table(path: Path) -> Table:
    return lecture_table(path, "work", newest=WORK_FORMAT)


def read_work(path: Path, fallback: Scene, skip: Skip = refuse) -> SavedWork:
    """The work in a file. The fallback stands in if none of its scenes can be read."""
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

    position = position_among(slides, table.get("position", int, 0))
    work = Work.of(lecture, position or 0) if slides else None
    if "scene" in table.data and (screen := scene_in(table.table("scene"), "the scene on screen")):
        work = _with_screen(work, screen, table.texts("draft"))
    work = work or Work.alone(fallback)
    others = (scene_in(part, "an earlier model") for part in table.listed("remembered"))
    is_whole = len(slides) == len(top.get("scenes", list, []))
    file = OpenFile(
        table.text("path"),
        None if table.get("modified", bool, False) else lecture,
        table.text("digest") if is_whole else "",
        table.get("partial", bool, False),
    )
    remembered = {other.source: other for other in others if other}
    return SavedWork(work, file, remembered)


def _with_screen(work: Work | None, screen: Scene, texts: tuple[str, ...]) -> Work:
    """Work of format 1 or 2 with its screen, which is one more scene if no scene shows it."""
    models = StoredModels()

    def is_on_screen(scene: Scene) -> bool:
        return models.table(replace(scene, source=screen.source)) == models.table(screen)

    if work is None:
        work = Work.alone(screen)
    elif not is_on_screen(work.scene):
        same = (k for k, slide in enumerate(work.lecture.slides) if is_on_screen(slide.scene))
        position = next(same, None)
        added = Slide("Last on screen", "", screen)
        work = work.adding(added) if position is None else work.at(position)
    draft = _draft_in(screen, *texts[:2]) if texts else None
    return work.with_slide(work.slide._replace(draft=draft)) if draft else work


def _draft_in(scene: Scene, equations: str, details: str = "") -> Draft | None:
    """What the texts of an open editor held that the scene's model did not."""
    ours = {"title": "", "theme": "", "rank": 0}  # the editor changes these in a copy by itself
    with suppress(ModelError):
        if parse_toml(details) | ours == own_details(scene.model) | ours:
            details = ""
    is_read = equations == with_values(scene.model.document["equations"], scene.values)
    return None if is_read and not details else Draft(equations, details)


def summarize_work(path: Path) -> WorkSummary:
    summary = WorkSummary(path, "Work that cannot be read", 0, 0.0, True)
    with suppress(ModelError, OSError):
        summary = summary._replace(time=path.stat().st_mtime)
        top = _work_table(path)
        work = top.table("work")
        slides, place = top.listed("scenes"), work.get("position", int, 1)
        shown = slides[place - 1 : place] if "scene" not in work.data else []
        scenes = [*(shown or [work.table("scene")]), *work.listed("remembered")]
        model = top.table("models").table(scenes[0].text("model")).text("title", "A typed model")
        has_unsaved = (
            work.get("modified", bool, False)
            or bool(work.texts("draft"))
            or any(scene.text("source").startswith(UNSAVED) for scene in scenes)
        )
        summary = summary._replace(
            title=Path(work.text("path")).name or top.text("title") or model,
            scenes=len(slides),
            is_urgent=has_unsaved or not work.get("closed", bool, False),
        )
    return summary
