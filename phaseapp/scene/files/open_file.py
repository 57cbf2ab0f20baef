"""The open lecture's file. It is no part of the history, so Undo never changes it."""

from pathlib import Path
from typing import NamedTuple

from ...model.errors import ModelError
from ...model.files import resource
from ..state.history import Lecture, Work
from .lecture_files import digest_of, read_lecture_as_left

_MOST_PROBLEMS = 3  # that a message spells out


class OpenFile(NamedTuple):
    """Where the open lecture is saved, and what that file held when it was last read or written."""

    path: str = ""  # where Save goes
    saved: Lecture | None = Lecture()  # as it was last read or written; None if that is not known
    digest: str = ""  # of the file at that time
    is_partial: bool = False  # the file holds more than could be read

    def is_changed_on_disk(self) -> bool:
        """Whether the file differs from what was last read or written.

        A file that is gone counts as unchanged, since it holds nothing that saving could destroy.
        """
        return bool(self.path) and digest_of(Path(self.path)) not in ("", self.digest)


class Opened(NamedTuple):
    """A lecture that has just been read, with its file and what could not be read."""

    work: Work
    file: OpenFile
    problem: str  # what was left out


def own_path(path: Path) -> str:
    """The path to which Save writes a lecture. It is empty for one that comes with the program."""
    return "" if path.resolve().is_relative_to(resource()) else str(path.resolve())


def problems_text(problems: list[ModelError]) -> str:
    lines = [f"{problem}." for problem in problems[:_MOST_PROBLEMS]]
    if more := len(problems[_MOST_PROBLEMS:]):
        lines.append(f"There are {more} more such problems.")
    return " ".join(lines)


def open_lecture(path: Path) -> Opened:
    digest, problems = digest_of(path), list[ModelError]()  # first, so that no change slips between
    work = read_lecture_as_left(path, problems.append)
    file = OpenFile(own_path(path), work.lecture, digest, bool(problems))
    return Opened(work, file, problems_text(problems))
