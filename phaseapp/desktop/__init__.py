"""The launcher: phaseapp among the user's applications, and `.lecture` files opening with it."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Protocol

from ..model.errors import ModelError
from .linux import DesktopEntry
from .macos import ApplicationFolder
from .windows import StartMenu


class Launcher(Protocol):
    """What the launcher of each operating system can do."""

    def add(self, python: Path) -> str:
        """Adds or renews the launcher, for this user only. Returns a sentence on what was done."""

    def remove(self) -> bool:
        """Removes the launcher. Returns False if there was nothing to remove."""


def launcher_for(platform: str) -> Launcher:
    if platform == "win32":
        return StartMenu()
    return ApplicationFolder() if platform == "darwin" else DesktopEntry()


@contextmanager
def _explaining(done: str) -> Iterator[None]:
    try:
        yield
    except (OSError, ModelError) as error:
        cause = str(error)
        if isinstance(error, OSError) and error.strerror:
            cause = ": ".join(str(part) for part in (error.filename, error.strerror) if part)
        raise ModelError(f"the launcher cannot be {done}: {cause}") from None


def add_launcher(platform: str = sys.platform, python: str = sys.executable) -> str:
    if not python.isprintable():
        raise ModelError(f"a launcher cannot hold the characters of the path {python!a}")
    with _explaining("added"):
        # Not resolved: a virtual environment's Python is a link, and only works by that name.
        return launcher_for(platform).add(Path(python))


def remove_launcher(platform: str = sys.platform) -> str:
    with _explaining("removed"):
        was_there = launcher_for(platform).remove()
    return "Removed the launcher." if was_there else "There is no launcher to remove."
