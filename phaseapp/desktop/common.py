"""What the launchers of all systems share."""

import subprocess
from collections.abc import Iterable, Mapping
from pathlib import Path

from ..model.files import write_atomically

NAME = "phaseapp"
SUMMARY = "Explore phase planes of population dynamics and epidemics"
FILE_KIND = "phaseapp lecture"
MIME_TYPE = "application/x-phaseapp-lecture"
# Launchers on users' machines hold these. -P keeps a script that lies beside a lecture from being
# imported, since Windows starts us in that folder.
ARGUMENTS = ("-P", "-m", "phaseapp.gui")
TOOL_SECONDS = 60


def write_files(files: Mapping[Path, bytes]) -> None:
    """Writes all the files; if that fails, it leaves no new one behind."""
    new = [path for path in files if not path.exists()]
    try:
        for path, data in files.items():
            path.parent.mkdir(parents=True, exist_ok=True)
            write_atomically(path, data)
    except BaseException:
        remove_files(new)
        raise


def remove_files(paths: Iterable[Path]) -> bool:
    """Removes the files that exist, and returns whether there were any."""
    present = [path for path in paths if path.is_file()]
    for path in present:
        path.unlink()
    return bool(present)


def run_tool(*command: str | Path) -> bool:
    """Runs one of the system's tools. Returns False if it is missing, or fails."""
    try:
        subprocess.run(command, capture_output=True, check=True, timeout=TOOL_SECONDS)
    except (OSError, subprocess.SubprocessError):
        return False
    return True
