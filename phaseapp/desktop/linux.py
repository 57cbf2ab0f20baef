"""A desktop entry, a MIME type and an icon, after the freedesktop.org specifications."""

import os
import re
from pathlib import Path

from ..model.files import resource
from ..scene.files.lecture_files import SUFFIX
from .common import (
    ARGUMENTS,
    FILE_KIND,
    MIME_TYPE,
    NAME,
    SUMMARY,
    remove_files,
    run_tool,
    write_files,
)

_MIME_PACKAGE = f"""\
<?xml version="1.0" encoding="UTF-8"?>
<mime-info xmlns="http://www.freedesktop.org/standards/shared-mime-info">
  <mime-type type="{MIME_TYPE}">
    <comment>{FILE_KIND}</comment>
    <sub-class-of type="text/plain"/>
    <icon name="{NAME}"/>
    <glob pattern="*{SUFFIX}"/>
  </mime-type>
</mime-info>
"""


def _quoted(argument: str) -> str:
    """An argument quoted for the Exec line of a desktop entry.

    It is escaped three times over: as an argument, as a string value, and against field codes.
    """
    escaped = re.sub(r'["`$\\]', r"\\\g<0>", argument)
    return '"' + escaped.replace("\\", "\\\\").replace("%", "%%") + '"'


def _entry(python: Path) -> str:
    program = _quoted(str(python))
    if re.search("[%=]", str(python)):
        # A program's name may not hold "=", and GLib looks for it before undoing "%%".
        program = " ".join(["/bin/sh -c", _quoted('exec "$0" "$@"'), program])
    return f"""\
[Desktop Entry]
Type=Application
Name={NAME}
GenericName=Phase-plane explorer
Comment={SUMMARY}
Exec={program} {" ".join(ARGUMENTS)} %f
Icon={NAME}
Terminal=false
Categories=Education;Math;
MimeType={MIME_TYPE};
StartupWMClass={NAME}
"""


class DesktopEntry:
    """The launcher on Linux."""

    def __init__(self) -> None:
        chosen = Path(os.environ.get("XDG_DATA_HOME", ""))
        self._data = chosen if chosen.is_absolute() else Path.home() / ".local/share"
        self.path = self._data / f"applications/{NAME}.desktop"
        self._package = self._data / f"mime/packages/{NAME}.xml"
        self._icon = self._data / f"icons/hicolor/scalable/apps/{NAME}.svg"

    def add(self, python: Path) -> str:
        write_files(
            {
                self._icon: resource("icon.svg").read_bytes(),
                self._package: _MIME_PACKAGE.encode(),
                self.path: _entry(python).encode(),
            }
        )
        if failed := self._refresh():
            return (
                f"Added {NAME} to the applications menu. {SUFFIX} files may not open with it, "
                f"because {' and '.join(failed)} could not be run."
            )
        return f"Added {NAME} to the applications menu, and {SUFFIX} files open with it."

    def remove(self) -> bool:
        was_there = remove_files([self.path, self._package, self._icon])
        if was_there:
            self._refresh()
        return was_there

    def _refresh(self) -> list[str]:
        """Brings the desktop's caches up to date, and names the tools that failed."""
        if (theme := self._data / "icons/hicolor").is_dir():
            os.utime(theme)  # which is how a theme says that its icons have changed
        tools = {"update-mime-database": "mime", "update-desktop-database": "applications"}
        return [tool for tool, folder in tools.items() if not run_tool(tool, self._data / folder)]
