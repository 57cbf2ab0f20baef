"""A message by the system's own means, for when Qt cannot start."""

import ctypes
import sys

from .common import NAME, run_tool

_MB_ICONERROR = 0x10


def alert(text: str) -> None:
    """Shows a message in the system's own alert box or notification."""
    if sys.platform == "win32":
        ctypes.windll.user32.MessageBoxW(None, text, NAME, _MB_ICONERROR)
    elif sys.platform == "darwin":
        script = f'on run argv\ndisplay alert "{NAME}" message (item 1 of argv)\nend run'
        run_tool("osascript", "-e", script, "--", text)
    else:
        run_tool("notify-send", "--", NAME, text)
