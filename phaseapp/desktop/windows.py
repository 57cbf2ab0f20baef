"""A shortcut in the user's Start menu, and a file association under HKEY_CURRENT_USER."""

import ctypes
import os
import struct
import subprocess
import sys
from contextlib import suppress
from importlib import import_module
from pathlib import Path

from ..model.errors import ModelError
from ..model.files import resource
from ..scene.files.lecture_files import SUFFIX
from .common import ARGUMENTS, FILE_KIND, NAME, SUMMARY, TOOL_SECONDS, remove_files, write_files

_PROG_ID = "phaseapp.lecture"
_PROGRAM_KEY = rf"Software\Classes\{_PROG_ID}"
_SUFFIX_KEY = rf"Software\Classes\{SUFFIX}"
_OPEN_WITH_KEY = rf"{_SUFFIX_KEY}\OpenWithProgids"
_CREATE_NO_WINDOW = 0x08000000
_SHCNE_ASSOCCHANGED = 0x08000000
# The values come through the environment, so that no path is read as PowerShell.
_MAKE_SHORTCUT = (
    "$ErrorActionPreference = 'Stop'; "
    "$link = (New-Object -ComObject WScript.Shell).CreateShortcut($env:LINK_PATH); "
    "$link.TargetPath = $env:LINK_TARGET; "
    "$link.Arguments = $env:LINK_ARGUMENTS; "
    "$link.IconLocation = $env:LINK_ICON; "
    "$link.Description = $env:LINK_SUMMARY; "
    "$link.WorkingDirectory = $env:USERPROFILE; "
    "$link.Save()"
)


def _ico(png: bytes) -> bytes:
    """A Windows icon file: a directory of one entry, and the PNG.

    A width and height of 0 mean 256.
    """
    header = struct.pack("<3H", 0, 1, 1)
    entry = struct.Struct("<4B2H2I")
    return header + entry.pack(0, 0, 0, 0, 1, 32, len(png), len(header) + entry.size) + png


def _tell_explorer() -> None:
    if sys.platform == "win32":
        ctypes.windll.shell32.SHChangeNotify(_SHCNE_ASSOCCHANGED, 0, None, None)


class _Registry:
    """The user's own keys in the Windows registry. The name "" is a key's default value."""

    def __init__(self) -> None:
        self._winreg = import_module("winreg")
        self._root = self._winreg.HKEY_CURRENT_USER

    def get(self, path: str, name: str = "") -> object:
        with suppress(FileNotFoundError), self._winreg.OpenKey(self._root, path) as key:
            return self._winreg.QueryValueEx(key, name)[0]
        return None

    def set(self, path: str, name: str, value: str) -> None:
        with self._winreg.CreateKey(self._root, path) as key:
            self._winreg.SetValueEx(key, name, 0, self._winreg.REG_SZ, value)

    def delete(self, path: str, name: str = "") -> None:
        """Deletes a value, and each key up to Software\\Classes that this leaves empty."""
        winreg = self._winreg
        with (
            suppress(FileNotFoundError),
            winreg.OpenKey(self._root, path, 0, winreg.KEY_SET_VALUE) as key,
        ):
            winreg.DeleteValue(key, name)
        while path != r"Software\Classes":
            with suppress(FileNotFoundError):
                with winreg.OpenKey(self._root, path) as key:
                    subkeys, values, _ = winreg.QueryInfoKey(key)
                if subkeys or values:
                    return
                winreg.DeleteKey(self._root, path)
            path = path.rpartition("\\")[0]


class StartMenu:
    """The launcher on Windows."""

    def __init__(self) -> None:
        roaming = Path(os.environ.get("APPDATA") or Path.home() / "AppData/Roaming")
        self.path = roaming / f"Microsoft/Windows/Start Menu/Programs/{NAME}.lnk"
        self._icon = roaming / NAME / f"{NAME}.ico"
        self._registry = _Registry()

    def _values(self, program: Path) -> dict[tuple[str, str], str]:
        quoted = '"' + str(program).replace("%", "%%") + '"'
        return {
            (_PROGRAM_KEY, ""): FILE_KIND,
            (rf"{_PROGRAM_KEY}\DefaultIcon", ""): f"{self._icon},0",
            (rf"{_PROGRAM_KEY}\shell\open\command", ""): " ".join([quoted, *ARGUMENTS, '"%1"']),
            (_OPEN_WITH_KEY, _PROG_ID): "",
        }

    def add(self, python: Path) -> str:
        windowless = python.with_name("pythonw.exe")
        program = windowless if windowless.exists() else python
        self._make_shortcut(program)
        write_files({self._icon: _ico(resource("icon.png").read_bytes())})
        for (path, name), value in self._values(program).items():
            self._registry.set(path, name, value)
        is_free = self._registry.get(_SUFFIX_KEY) in (None, "", _PROG_ID)
        if is_free:
            self._registry.set(_SUFFIX_KEY, "", _PROG_ID)
        _tell_explorer()
        if is_free:
            return f"Added {NAME} to the Start menu, and {SUFFIX} files open with it."
        return f"Added {NAME} to the Start menu. Another program has {SUFFIX} files: use Open with."

    def _make_shortcut(self, program: Path) -> None:
        self.path.parent.mkdir(parents=True, exist_ok=True)
        system = Path(os.environ.get("SYSTEMROOT", r"C:\Windows"))
        powershell = system / "System32/WindowsPowerShell/v1.0/powershell.exe"
        link = {
            "LINK_PATH": str(self.path),
            "LINK_TARGET": str(program),
            "LINK_ARGUMENTS": " ".join(ARGUMENTS),
            "LINK_ICON": f"{self._icon},0",
            "LINK_SUMMARY": SUMMARY,
        }
        try:
            done = subprocess.run(
                [str(powershell), "-NoProfile", "-NonInteractive", "-Command", _MAKE_SHORTCUT],
                env={**os.environ, **link},
                stdin=subprocess.DEVNULL,
                capture_output=True,
                text=True,
                errors="replace",
                timeout=TOOL_SECONDS,
                creationflags=_CREATE_NO_WINDOW,
            )
        except subprocess.TimeoutExpired:
            raise ModelError("PowerShell did not answer") from None
        if done.returncode:
            cause = done.stderr.strip().partition("\n")[0]
            raise ModelError(f"PowerShell could not make the shortcut: {cause}")

    def remove(self) -> bool:
        was_registered = self._registry.get(_PROGRAM_KEY) is not None
        for path, name in self._values(Path()):
            self._registry.delete(path, name)
        if self._registry.get(_SUFFIX_KEY) == _PROG_ID:
            self._registry.delete(_SUFFIX_KEY)
        had_files = remove_files([self.path, self._icon])
        with suppress(OSError):  # it holds something that we did not put there
            self._icon.parent.rmdir()
        _tell_explorer()
        return had_files or was_registered
