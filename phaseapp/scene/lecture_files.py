"""The lecture format (docs/lectures.md): scenes, with the models that they use."""

import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import tomli_w

from ..model.catalog import built_in_entries, is_built_in_id, load
from ..model.document import build_model
from ..model.errors import ModelError, said_of, unknown
from ..model.files import read_text, resource, write_atomically
from ..model.model import Model
from ..model.tables import Table, parse_toml
from .history import Lecture, Slide
from .scene import Scene
from .scene_tables import SCENE_KEYS, read_scene, scene_table

FORMAT = 1
SUFFIX = ".lecture"
_LARGEST_FILE = 20_000_000
_EMPTY = Table({})


class Shelf:
    """The models of one file, each kept once."""

    def __init__(self, documents: Table = _EMPTY) -> None:
        self._models: dict[str, Model] = {}
        for key in documents.data:
            with said_of(f"models.{key}"):
                self._models[key] = build_model(documents.table(key).data)

    def documents(self) -> dict[str, Mapping[str, Any]]:
        return {key: model.document for key, model in self._models.items()}

    def table(self, scene: Scene) -> dict[str, Any]:
        model = scene.model
        key = next((k for k, known in self._models.items() if known.document == model.document), "")
        if not key:
            key = re.sub(r"\W+", "-", model.title.lower()).strip("-") or "model"
            key += f"-{len(self._models) + 1}" * (key in self._models)
            self._models[key] = model
        return {"model": key} | scene_table(scene)

    def scene(self, table: Table, *other_keys: str) -> Scene:
        """A model that the file does not hold is a built-in one."""
        table.allow(("model", *other_keys, *SCENE_KEYS))
        key = table.get("model", str)
        if key in self._models:
            return read_scene(table, self._models[key], "")
        if not is_built_in_id(key):
            built_in = [entry.key for entry in built_in_entries()]
            raise unknown("model", key, [*self._models, *built_in]).within(table.path)
        return read_scene(table, load(key), key)


def lecture_document(lecture: Lecture, shelf: Shelf) -> dict[str, Any]:
    scenes = [
        {"name": name, "caption": caption} | shelf.table(scene)
        for name, caption, scene in lecture.slides
    ]
    return {"format": FORMAT, "title": lecture.title, "scenes": scenes}


def file_bytes(document: dict[str, Any], shelf: Shelf) -> bytes:
    text = tomli_w.dumps(document | {"models": shelf.documents()}, multiline_strings=True)
    # A list of numbers or words reads better on one line. Lines inside texts must stay as they are.
    parts = text.split('"""')
    flat = re.compile(r"= \[\n((?:    [^\n{\[]{1,30},\n){1,12})\]")
    if '\\"""' not in text and '""""' not in text:
        parts[::2] = [
            flat.sub(lambda m: f"= [{m[1][4:-2].replace(',' + chr(10) + '    ', ', ')}]", p)
            for p in parts[::2]
        ]
    return '"""'.join(parts).encode(errors="replace")


def lecture_from(top: Table, shelf: Shelf) -> Lecture:
    slides = (
        Slide(table.text("name"), table.text("caption"), shelf.scene(table, "name", "caption"))
        for table in top.listed("scenes")
    )
    return Lecture(top.text("title"), tuple(slides))


def save_lecture(lecture: Lecture, path: Path) -> None:
    shelf = Shelf()
    document = lecture_document(lecture, shelf)
    for table in document["scenes"]:
        # The path of a model's file means nothing on a student's machine.
        for part in (table, table.get("ghost", {})):
            part.pop("source", None)
    write_atomically(path, file_bytes(document, shelf))


def lecture_table(path: Path, *other_keys: str) -> Table:
    with said_of(str(path)):
        top = Table(parse_toml(read_text(path, _LARGEST_FILE)))
        top.check_format(FORMAT)
        top.allow(("format", "title", "scenes", "models", *other_keys))
        return top


def read_lecture(path: Path) -> Lecture:
    top = lecture_table(path)
    with said_of(str(path)):
        lecture = lecture_from(top, Shelf(top.table("models")))
        if not lecture.slides:
            raise ModelError("this lecture has no scenes")
        return lecture


def shipped_lectures() -> dict[str, Path]:
    """By title."""
    paths = sorted(resource("lectures").glob(f"*{SUFFIX}"))
    return {parse_toml(read_text(path))["title"]: path for path in paths}


def lecture_path(source: str) -> Path | None:
    """If a file's name, or an id such as `lecture-epidemics`, means a lecture."""
    if Path(source).suffix.lower() == SUFFIX:
        return Path(source)
    paths = resource("lectures").glob(f"*{SUFFIX}")
    return next((path for path in paths if f"lecture-{path.stem[2:]}" == source), None)
