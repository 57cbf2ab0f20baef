"""The open lecture's file. It is no part of the history, so Undo never changes it."""

from pathlib import Path
from typing import NamedTuple

from ...model.errors import ModelError
from ...model.files import resource
from ..state.history import Lecture, Work
from .lecture_files import digest_of, read_lecture_as_left

_MOST_PROBLEMS = 3  # that a message spells out


class OpenFile(NamedTuple):
    path: str = ""  # where Save goes
    saved: Lecture | None = Lecture()  # as it was last read or written; None if that is not known
    digest: str = ""  # of the file at that time
    is_partial: bool = False  # the file holds more than could be read

    def is_changed_on_disk(self) -> bool:
        """A file that is gone holds nothing that saving could destroy."""
        return bool(self.path) and digest_of(Path(self.path)) not in ("", self.digest)


class Opened(NamedTuple):
    work: Work
    file: OpenFile
    problem: str  # what was left out


def own_path(path: Path) -> str:
    """Where Save goes. A shipped lecture has no such place."""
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
