"""Exports as jobs. They paint, so their process is the one compute process that has Qt."""

import os
from collections.abc import Callable
from functools import partial
from pathlib import Path

from ...compute.job import Call, Host
from ...figure.export import start_without_display
from ...jobs.compiling import load_compiled


def _prepare() -> None:
    os.environ["QT_MAC_DISABLE_FOREGROUND_APPLICATION_TRANSFORM"] = "1"  # no icon in the Dock
    start_without_display()
    load_compiled()


# It ends soon after its last export, to give back its memory.
EXPORT = Host("export", _prepare, is_low_priority=True, is_serial=True, idle_limit=20.0)


def export_job(write: Callable[[Path], object], path: Path) -> Call[object]:
    """The job that calls `write` with the path."""
    return Call(partial(write, path.absolute()), EXPORT)
