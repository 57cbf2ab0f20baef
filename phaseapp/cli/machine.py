"""What Qt needs of the machine. Qt aborts when something is missing, so this asks first.

Run as a script, with any Python, it prints the Debian packages that are missing.
"""

import ctypes
import os
import sys
from importlib.util import find_spec
from pathlib import Path

_ALWAYS = {
    "libgl1": "libGL.so.1",
    "libegl1": "libEGL.so.1",
    "libglib2.0-0": "libglib-2.0.so.0",
    "libfontconfig1": "libfontconfig.so.1",
    "libdbus-1-3": "libdbus-1.so.3",
    "libxkbcommon0": "libxkbcommon.so.0",
}
_XCB = {"cursor": 0, "icccm": 4, "image": 0, "keysyms": 1, "randr": 0, "render": 0, "shape": 0}
_XCB |= {"render-util": 0, "shm": 0, "sync": 1, "util": 1, "xfixes": 0, "xkb": 1}
_FOR_X11 = {
    "libxkbcommon-x11-0": "libxkbcommon-x11.so.0",
    "libx11-xcb1": "libX11-xcb.so.1",
    **{f"libxcb-{name}{number}": f"libxcb-{name}.so.{number}" for name, number in _XCB.items()},
}


def _loads(library: str) -> bool:
    try:
        ctypes.CDLL(library)
    except OSError:
        return False
    return True


def missing_packages(for_x11: bool) -> list[str]:
    """The Debian packages whose libraries Qt needs and cannot load."""
    if sys.platform != "linux":
        return []
    needed = _ALWAYS | (_FOR_X11 if for_x11 else {})
    return [package for package, library in needed.items() if not _loads(library)]


def _reaches_display() -> bool:
    xcb = ctypes.CDLL("libxcb.so.1")
    xcb.xcb_connect.restype = ctypes.c_void_p
    connection = ctypes.c_void_p(xcb.xcb_connect(None, None))
    failed = xcb.xcb_connection_has_error(connection)
    # Left open: a server with no other client would reset, and refuse Qt a moment later.
    return not failed


def platform_problem(needs_display: bool) -> str:
    """A sentence that says what to do if Qt cannot start on this machine, or else ""."""
    if sys.platform != "linux":
        return ""
    chosen = os.environ.get("QT_QPA_PLATFORM", "")
    on_wayland = bool(os.environ.get("WAYLAND_DISPLAY"))
    for_x11 = needs_display and (chosen == "xcb" or not (chosen or on_wayland))
    no_display = (
        "there is no display to open a window on; start from a desktop (or ssh -X), "
        "or draw a figure with: phaseapp render MODEL -o figure.png"
    )
    if for_x11 and not os.environ.get("DISPLAY"):
        return no_display
    if missing := missing_packages(for_x11):
        command = f"sudo apt-get install {' '.join(missing)}"
        return f"Qt needs system libraries that are missing; on Debian or Ubuntu run: {command}"
    return no_display if for_x11 and not _reaches_display() else ""


def _set_up_packages() -> list[str]:
    if sys.platform != "linux":
        return []
    has_font = any(Path("/usr/share/fonts").rglob("*.[ot]tf"))
    has_venv = find_spec("ensurepip") is not None
    others = {"fonts-dejavu-core": has_font, "python3-venv": has_venv}
    return missing_packages(for_x11=True) + [name for name, has in others.items() if not has]


if __name__ == "__main__":
    print(*_set_up_packages())
