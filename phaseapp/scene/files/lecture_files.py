"""The lecture format (docs/lectures.md): scenes, with the models that they use."""

import re
from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from dataclasses import replace
from hashlib import sha256
from pathlib import Path
from typing import Any

import tomli_w

from ...model.catalog import built_in_entries, is_built_in_id, load
from ...model.document import build_model
from ...model.errors import ModelError, said_of, unknown
from ...model.files import decode, read_text, resource, write_atomically
from ...model.model import Model
from ...model.names import canonical
from ...model.own_names import keeping_names
from ...model.tables import Table, parse_toml
from ..state.history import Draft, Lecture, Slide, Work
from ..state.scene import MOST_SCENARIOS, Scenario, Scene
from ..state.trajectories import MOST_TRAJECTORIES
from .scene_tables import read_scene, scene_keys, scene_table
from .storage import file_stem
from .stored_data import StoredTables

FORMAT = 3  # earlier formats have fewer keys, and are read as they are
SUFFIX = ".lecture"
_LARGEST_FILE = 100_000_000
_EMPTY = Table({})
_SLIDE_KEYS = ("name", "caption", "question", "answer", "step", "text_only", "draft")


Skip = Callable[[ModelError], None]  # is told of each part of a file that is left out


def refuse(error: ModelError) -> None:
    raise error


def _valued_names(data: Any, model: str) -> Iterator[str]:
    """The parameters to which any scene of a model gives values."""
    if isinstance(data, dict) and data.get("model") == model:
        values = data.get("parameters")
        yield from map(canonical, values if isinstance(values, dict) else ())
    elif isinstance(data, dict | list):
        for inner in data.values() if isinstance(data, dict) else data:
            yield from _valued_names(inner, model)


class StoredModels:
    """The models of one file, each kept once. A damaged one fails only the scenes that use it."""

    def __init__(self, top: Table = _EMPTY) -> None:
        documents = top.table("models")
        self.tables = StoredTables(top)
        self._models: dict[str, Model] = {}
        self._damaged: dict[str, ModelError] = {}
        for key in documents.data:
            try:
                self._models[key] = build_model(
                    keeping_names(documents.table(key).data, _valued_names(top.data, key))
                )
            except ModelError as error:
                self._damaged[key] = error.within(f"models.{key}")

    def documents(self) -> dict[str, Mapping[str, Any]]:
        return {key: model.document for key, model in self._models.items()}

    def table(self, scene: Scene) -> dict[str, Any]:
        model = scene.model
        key = next((k for k, known in self._models.items() if known.document == model.document), "")
        if not key:
            key = file_stem(model.title)
            while key in self._models:
                key += f"-{len(self._models) + 1}"
            self._models[key] = model
        frozen = [
            {"name": name} | self.table(replace(own, scenarios=())) for name, own in scene.scenarios
        ]
        return (
            {"model": key}
            | scene_table(scene, self.tables)
            | ({"scenarios": frozen} if frozen else {})
        )

    def scene(self, table: Table, *other_keys: str) -> Scene:
        """The scene of a table. A scenario has the same model, unless it names another.

        The `ghost` of earlier formats is one scenario.
        """
        key = table.get("model", str)
        scene = self._scene(table, key, "ghost", "scenarios", *other_keys)
        ghost, scenarios = [table.table("ghost")] if "ghost" in table.data else [], []
        for inner in [*ghost, *table.listed("scenarios")]:
            for nested in {"ghost", "scenarios"} & inner.data.keys():
                raise inner.error(nested, "cannot be inside a ghost or a scenario")
            item = Scenario(
                inner.text("name"), self._scene(inner, inner.text("model", key), "name")
            )
            if not item.suits(scene.model) and item.scene.model.variables != scene.model.variables:
                raise inner.error(
                    "model", "must have some variables of the scene's model, and its kind of time"
                )
            scenarios.append(item)
        if len(scenarios) > MOST_SCENARIOS:
            raise table.error("scenarios", f"holds at most {MOST_SCENARIOS}")
        return replace(scene, scenarios=tuple(scenarios))

    def _scene(self, table: Table, key: str, *other_keys: str) -> Scene:
        """The scene of a table, without scenarios. A model that the file lacks is built in."""
        table.allow(("model", *other_keys, *scene_keys()))
        if key in self._damaged:
            raise self._damaged[key]
        if key in self._models:
            return read_scene(table, self._models[key], "", self.tables)
        if not is_built_in_id(key):
            built_in = [entry.key for entry in built_in_entries()]
            raise unknown("model", key, [*self._models, *built_in]).within(table.path)
        return read_scene(table, load(key), key, self.tables)


def _slide_table(slide: Slide, models: StoredModels) -> dict[str, Any]:
    optional = {
        "question": slide.question,
        "answer": slide.answer,
        "step": slide.is_step,
        "text_only": slide.is_text_only,
        "draft": slide.draft and slide.draft._asdict(),
    }
    given = {key: value for key, value in optional.items() if value}
    return {"name": slide.name, "caption": slide.caption} | given | models.table(slide.scene)


def lecture_document(lecture: Lecture, models: StoredModels) -> dict[str, Any]:
    scenes = [_slide_table(slide, models) for slide in lecture.slides]
    return {"format": FORMAT, "title": lecture.title, "scenes": scenes}


def portable_document(lecture: Lecture, models: StoredModels) -> dict[str, Any]:
    """A lecture's document without the paths of models' files.

    They mean nothing on a student's machine.
    """
    document = lecture_document(lecture, models)
    for table in document["scenes"]:
        for part in (table, *table.get("scenarios", ())):
            part.pop("source", None)
    return document


def file_bytes(document: dict[str, Any], models: StoredModels) -> bytes:
    stored = {"models": models.documents()} | (
        {"tables": t} if (t := models.tables.documents()) else {}
    )
    text = tomli_w.dumps(document | stored, multiline_strings=True)
    # A list of numbers or words reads better on one line. Lines inside texts must stay as they are.
    parts = text.split('"""')
    flat = re.compile(r"= \[\n((?:    [^\n{\[]{1,30},\n){1,12})\]")
    if '\\"""' not in text and '""""' not in text:
        parts[::2] = [
            flat.sub(lambda m: f"= [{m[1][4:-2].replace(',' + chr(10) + '    ', ', ')}]", p)
            for p in parts[::2]
        ]
    return '"""'.join(parts).encode(errors="replace")


def _read_slide(table: Table, models: StoredModels) -> Slide:
    """The slide of a table. One with words and nothing else is text alone, and needs no model."""
    has_words = any(map(table.text, ("caption", "question")))
    if has_words and set(table.data) <= set(_SLIDE_KEYS):
        unseen = {"model": built_in_entries()[0].key, "text_only": True}
        table = Table(unseen | dict(table.data), table.path)
    draft = table.table("draft", Draft._fields)
    return Slide(
        table.text("name"),
        table.text("caption"),
        models.scene(table, *_SLIDE_KEYS),
        table.get("step", bool, False),
        table.text("question"),
        table.text("answer"),
        table.get("text_only", bool, False),
        Draft(*map(draft.text, Draft._fields)) if draft.data else None,
    )


def slides_from(top: Table, models: StoredModels, skip: Skip) -> dict[int, Slide]:
    """The slides of a file that can be read, by their positions.

    A step with no model goes on from the one before.
    """
    slides, before = {}, dict[str, Any]()
    for k, data in enumerate(top.get("scenes", list, [])):
        try:
            table = Table(data, f"scenes {k + 1}")
            if table.get("step", bool, False) and "model" not in data:
                table = Table(before | data, table.path)
            before = {key: v for key, v in table.data.items() if key not in ("question", "answer")}
            slides[k] = _read_slide(table, models)
        except ModelError as error:
            skip(error.within(f"scene {k + 1} is left out"))
            continue
        if (count := len(table.get("seeds", list, []))) > MOST_TRAJECTORIES:
            cause = f"only the first {MOST_TRAJECTORIES} of its {count:,} starts are kept"
            skip(ModelError(cause, source=f"scene {k + 1}"))
    return slides


def save_lecture(lecture: Lecture, path: Path, skip: Skip = refuse, position: int = 0) -> str:
    """Saves a lecture, and returns the digest of the file.

    Only what can be read back is written. The file will open at the slide at `position`.
    """
    models = StoredModels()
    document: dict[str, Any] = portable_document(lecture, models) | (
        {"current": position + 1} if position else {}
    )
    with said_of(f"{path}: cannot be saved"):
        data = file_bytes(document, models)
        if len(data) > _LARGEST_FILE:
            raise ModelError(f"a lecture may take at most {_LARGEST_FILE // 10**6} MB")
        readable = slides_from(Table(parse_toml(decode(data))), models, skip)
        if not readable:
            raise ModelError("it has no scene that could be read again")
    if len(readable) < len(lecture.slides):
        data = file_bytes(document | {"scenes": [document["scenes"][k] for k in readable]}, models)
    write_atomically(path, data)
    return sha256(data).hexdigest()


def digest_of(path: Path) -> str:
    """A hash of a file's contents, or an empty text if the file cannot be read.

    It tells whether a file has changed, which times of change do not in a synced folder.
    """
    with suppress(OSError, ValueError):
        if path.is_file():
            with path.open("rb") as stream:
                return sha256(stream.read(_LARGEST_FILE)).hexdigest()
    return ""


def lecture_table(path: Path, *other_keys: str, newest: int = FORMAT) -> Table:
    with said_of(str(path)):
        top = Table(parse_toml(read_text(path, _LARGEST_FILE)))
        top.check_format(newest)
        top.allow(("format", "title", "current", "scenes", "models", "tables", *other_keys))
        return top


def position_among(slides: Mapping[int, Slide], number: int) -> int | None:
    """The position, among the readable slides, of the file's slide with a number counted from 1."""
    return list(slides).index(number - 1) if number - 1 in slides else None


def read_lecture(path: Path, skip: Skip = refuse) -> Lecture:
    return read_lecture_as_left(path, skip).lecture


def read_lecture_as_left(path: Path, skip: Skip = refuse) -> Work:
    """A file's lecture, at the slide that was on screen when it was saved."""
    top, problems = lecture_table(path), list[ModelError]()
    with said_of(str(path)):
        slides = slides_from(top, StoredModels(top), problems.append)
        if not slides:
            raise problems[0] if problems else ModelError("this lecture has no scenes")
        lecture = Lecture(top.text("title"), tuple(slides.values()))
        position = position_among(slides, top.get("current", int, 1))
    for problem in problems:
        skip(problem.within(path.name))
    return Work.of(lecture, position or 0)


def shipped_lectures() -> dict[str, Path]:
    """The paths of the lectures that come with the program, by title."""
    paths = sorted(resource("lectures").glob(f"*{SUFFIX}"))
    return {parse_toml(read_text(path))["title"]: path for path in paths}


def lecture_path(source: str) -> Path | None:
    """The path of the lecture that a file name or an id means, or None if it means no lecture.

    An id looks like `lecture-epidemics`.
    """
    if Path(source).suffix.lower() == SUFFIX:
        return Path(source)
    paths = resource("lectures").glob(f"*{SUFFIX}")
    return next((path for path in paths if f"lecture-{path.stem[2:]}" == source), None)
