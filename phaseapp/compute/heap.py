"""Returning freed memory to the system."""

import ctypes
import sys


def trim_heap() -> None:
    """Returns freed memory to the system. glibc would keep the room of old arrays for good."""
    if sys.platform == "linux" and (trim := getattr(ctypes.CDLL(None), "malloc_trim", None)):
        trim(0)
