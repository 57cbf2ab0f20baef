"""Finding models: the built-in ones by id, and files by their extension."""

import os
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import NamedTuple

from .document import parse_model_file, parse_notebook, parse_text
from .errors import said_of, unknown
from .files import head_of, read_text, resource
from .foreign.pplane import parse_pplane
from .foreign.xpp import parse_dif, parse_ode
from .model import Model
from .pasting.other_formats import HEAD, refuse_other_formats
from .tables import Table, parse_toml

READERS: dict[str, Callable[[str, str], Model]] = {
    ".txt": parse_text,
    ".toml": parse_model_file,
    ".ode": parse_ode,
    ".dif": parse_dif,
    ".pps": parse_pplane,
    ".ipynb": parse_notebook,
}
_LARGEST_NOTEBOOK = 50_000_000  # bytes; most of them are its pictures


class Entry(NamedTuple):
    """What the picker shows of a model, which is known without parsing its equations."""

    rank: int
    key: str
    title: str
    theme: str
    description: str


def entry_of(path: Path, key: str) -> Entry:
    """What the picker shows of the model file at a path."""
    top = Table(parse_toml(read_text(path)))
    description = " ".join(top.text("description").split())
    title = top.text("title", path.stem)
    return Entry(top.get("rank", int, 0), key, title, top.text("theme"), description)


@cache
def _built_in_paths() -> dict[str, Path]:
    return {path.stem: path for path in resource("models").glob("*.toml")}


@cache
def built_in_entries() -> tuple[Entry, ...]:
    return tuple(sorted(entry_of(path, key) for key, path in _built_in_paths().items()))


@cache
def _built_in(key: str) -> Model:
    return read_model(_built_in_paths()[key])


def is_built_in_id(source: str) -> bool:
    return source in _built_in_paths()


def read_model(path: Path) -> Model:
    """The model in a file, read by its extension. An unknown extension is read as text."""
    with said_of(str(path)):
        suffix = path.suffix.lower()
        if suffix not in READERS:  # before it is refused as too large, or as no text
            refuse_other_formats(head_of(path, HEAD), suffix)
        text = read_text(path, _LARGEST_NOTEBOOK) if suffix == ".ipynb" else read_text(path)
        return READERS.get(suffix, parse_text)(text, path.stem)


def load(source: str | os.PathLike[str]) -> Model:
    """A built-in model by its id, or the model in a file."""
    if isinstance(source, str) and source in _built_in_paths():
        return _built_in(source)
    path = Path(source)
    if not path.suffix and len(path.parts) < 2 and not os.path.isfile(path):  # noqa: PTH113
        raise unknown("built-in model or file", str(source), sorted(_built_in_paths()))
    return read_model(path)
