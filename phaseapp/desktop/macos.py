"""An application folder in ~/Applications, after Apple's bundle structure."""

import platform
import plistlib
import shlex
import struct
from contextlib import suppress
from pathlib import Path
from xml.parsers.expat import ExpatError

from .. import __version__
from ..model.errors import ModelError
from ..model.files import resource
from ..scene.files.lecture_files import SUFFIX
from .common import ARGUMENTS, FILE_KIND, MIME_TYPE, NAME, remove_files, run_tool, write_files

_BUNDLE_ID = "org.phaseapp.launcher"
_TYPE_ID = "org.phaseapp.lecture"
_LSREGISTER = (
    "/System/Library/Frameworks/CoreServices.framework"
    "/Frameworks/LaunchServices.framework/Support/lsregister"
)


def _icns(png: bytes) -> bytes:
    """A macOS icon file that holds one PNG.

    Each part is a tag and a length that counts both. `ic08` is a PNG of 256 pixels.
    """
    image = struct.pack(">4sI", b"ic08", 8 + len(png)) + png
    return struct.pack(">4sI", b"icns", 8 + len(image)) + image


def _info() -> dict[str, object]:
    return {
        "CFBundleName": NAME,
        "CFBundleIdentifier": _BUNDLE_ID,
        "CFBundlePackageType": "APPL",
        "CFBundleExecutable": NAME,
        "CFBundleIconFile": f"{NAME}.icns",
        "CFBundleShortVersionString": __version__,
        "CFBundleVersion": __version__,
        "NSHighResolutionCapable": True,
        # A script has no architecture, and may else be run under Rosetta, unlike our wheels.
        "LSArchitecturePriority": [platform.machine()],
        "CFBundleDocumentTypes": [
            {
                "CFBundleTypeName": FILE_KIND,
                "CFBundleTypeRole": "Editor",
                "CFBundleTypeIconFile": f"{NAME}.icns",
                "LSHandlerRank": "Owner",
                "LSItemContentTypes": [_TYPE_ID],
            }
        ],
        "UTExportedTypeDeclarations": [
            {
                "UTTypeIdentifier": _TYPE_ID,
                "UTTypeDescription": FILE_KIND,
                "UTTypeConformsTo": ["public.plain-text"],
                "UTTypeTagSpecification": {
                    "public.filename-extension": [SUFFIX.removeprefix(".")],
                    "public.mime-type": [MIME_TYPE],
                },
            }
        ],
    }


class ApplicationFolder:
    """The launcher on macOS."""

    def __init__(self) -> None:
        self.path = Path.home() / f"Applications/{NAME}.app"
        self._plist = self.path / "Contents/Info.plist"
        self._script = self.path / f"Contents/MacOS/{NAME}"
        self._icon = self.path / f"Contents/Resources/{NAME}.icns"

    def _is_ours(self) -> bool:
        try:
            info = plistlib.loads(self._plist.read_bytes())
        except (FileNotFoundError, ValueError, ExpatError):
            return False
        return isinstance(info, dict) and info.get("CFBundleIdentifier") == _BUNDLE_ID

    def add(self, python: Path) -> str:
        if (self._plist.exists() or self._script.exists()) and not self._is_ours():
            raise ModelError(f"{self.path} is another application")
        # With exec, Python keeps the process to which the Finder sends its files.
        script = f'#!/bin/sh\nexec {shlex.join([str(python), *ARGUMENTS])} "$@"\n'
        write_files(
            {
                self._plist: plistlib.dumps(_info()),
                self._script: script.encode(),
                self._icon: _icns(resource("icon.png").read_bytes()),
            }
        )
        self._script.chmod(0o755)
        run_tool(_LSREGISTER, "-f", self.path)  # else the Finder does, when it shows the folder
        return f"Added {self.path}, and {SUFFIX} files open with it."

    def remove(self) -> bool:
        if not self._is_ours():
            return False
        run_tool(_LSREGISTER, "-u", self.path)
        remove_files([self._script, self._icon, self._plist])
        for folder in (self._script.parent, self._icon.parent, self._plist.parent, self.path):
            with suppress(OSError):  # it holds something that we did not put there
                folder.rmdir()
        return True
