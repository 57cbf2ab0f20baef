"""The two processes that compute for the window. Neither imports Qt."""

from importlib import import_module

from ..compute.job import Host
from .compiling import load_compiled


def _prepare_for_frames() -> None:
    import_module(".frames", __package__)
    load_compiled()


# For what the user is waiting for: the picture of the newest scene, and commands.
INTERACTIVE = Host("interactive", _prepare_for_frames, hung_after=4.0)
# For what may take a while: diagrams, outcome maps, fits, algebra, slider ticks and thumbnails.
BACKGROUND = Host("background", is_low_priority=True)
