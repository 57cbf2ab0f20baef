"""What is kept between launches: settings, the user's models, and what is set aside."""

import os
import re
import shutil
import time
from contextlib import suppress
from dataclasses import asdict, dataclass, field
from pathlib import Path

import platformdirs
import tomli_w

from ...model.catalog import Entry, entry_of
from ...model.errors import ModelError
from ...model.files import read_text, write_atomically
from ...model.tables import Table, parse_toml

SETTINGS_FORMAT = 1
MY_MODELS = "My models"


def home() -> Path:
    return Path(
        os.environ.get("PHASEAPP_HOME") or platformdirs.user_data_path("phaseapp", appauthor=False)
    )


def folder(name: str) -> Path:
    """A folder in the user's data, made if it is missing.

    A failure to make it shows when something is saved there.
    """
    with suppress(OSError):
        (home() / name).mkdir(parents=True, exist_ok=True)
    return home() / name


def file_stem(title: str) -> str:
    return re.sub(r"\W+", "-", title.lower()).strip("-")[:60] or "untitled"


def unused_path(place: str, title: str, suffix: str) -> Path:
    stem = file_stem(title)
    paths = (
        folder(place) / (f"{stem}-{k}{suffix}" if k > 1 else stem + suffix) for k in range(1, 10**6)
    )
    return next(path for path in paths if not os.path.exists(path))  # noqa: PTH110


def my_models() -> list[Entry]:
    entries = []
    for path in sorted(folder("models").glob("*.toml")):
        entry = Entry(0, str(path), path.stem, "", "")
        with suppress(ModelError):  # opening it says what is wrong
            entry = entry_of(path, str(path))
        entries.append(entry._replace(theme=MY_MODELS))
    return entries


def check_title(title: str) -> str:
    """Returns a title for one of My models, stripped. Raises if it is empty or taken."""
    if not (title := title.strip()):
        raise ModelError("the model needs a name")
    if any(entry.title == title for entry in my_models()):
        raise ModelError(f'you have a model called "{title}" already')
    return title


def aside_path(title: str, suffix: str) -> Path:
    return unused_path("set-aside", f"{title} {time.strftime('%Y-%m-%d')}", suffix)


def set_aside(path: Path) -> Path:
    """Moves an unreadable file aside so that it is not written over, and returns its new path."""
    kept = aside_path(path.stem, path.suffix)
    with suppress(OSError):
        path.replace(kept)
    return kept


def copy_aside(path: Path) -> Path:
    """Copies a file aside before it is written over, and returns the copy's path."""
    kept = aside_path(path.stem, path.suffix)
    try:
        shutil.copyfile(path, kept)
    except OSError as error:
        cause = f"a copy of it cannot be kept: {(error.strerror or str(error)).lower()}"
        raise ModelError(cause, source=str(path)) from None
    return kept


def allowed_magnification(factor: float) -> float:
    return min(max(factor, 0.6), 2.0)


@dataclass
class Settings:
    """The user's preferences, which last from one launch to the next."""

    theme: str = "light"
    magnification: float = 1.0
    display: str = ""
    recent: list[str] = field(default_factory=list)

    @classmethod
    def read(cls) -> "Settings":
        path = home() / "settings.toml"
        if not os.path.exists(path):  # noqa: PTH110
            return cls()
        try:
            top = Table(parse_toml(read_text(path)))
            top.check_format(SETTINGS_FORMAT)
            magnification = allowed_magnification(top.number("magnification", 1))
            return cls(
                top.text("theme", "light"),
                magnification,
                top.text("display"),
                [*top.texts("recent")],
            )
        except ModelError:
            set_aside(path)
            return cls()

    def save(self) -> None:
        text = tomli_w.dumps({"format": SETTINGS_FORMAT} | asdict(self))
        write_atomically(folder("") / "settings.toml", text.encode(errors="replace"))
