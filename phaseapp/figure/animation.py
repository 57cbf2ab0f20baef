"""A GIF of the time cursor, or of a parameter that goes there and back."""

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..compute.job import report
from ..model.errors import ModelError
from ..model.files import write_atomically
from ..model.model import Range
from ..model.names import pretty
from ..model.typeset import figure
from ..scene.frames.cache import FrameCache
from ..scene.frames.findings import whole_frame
from ..scene.frames.frame import changes_with_time, quick_frame
from ..scene.state.history import SlideText
from ..solve.cancel import checkpoint
from .labels import LabelPlaces
from .page import Figure, Page, text_size
from .plane import PlaneCache
from .raster import blank_image, on_image
from .series import series_of
from .theme import Look, Theme

ANIMATION_SIZE, USUAL_FRAMES, MOST_FRAMES = (1024, 768), 60, 600
_MOST_PIXELS = 5 * 10**8  # in all frames, which bounds the time and the size of the file
_FRAME_MS = 70
_SHARE_OF_RANGES = 0.1  # of the whole work


class Animation(NamedTuple):
    """What a GIF shows: time, or a parameter between two ends, in a number of frames."""

    parameter: str = ""  # none for time
    ends: Range = (0.0, 0.0)
    frames: int = USUAL_FRAMES


def _pages(page: Page, animation: Animation) -> list[Page]:
    scene, name = page.scene, animation.parameter
    if not name:
        times = np.linspace(0, scene.span, animation.frames)
        times = np.unique(times.astype(int)) if scene.model.kind == "map" else times
        return [page._replace(time=float(time), has_cursor=True) for time in times]
    is_log = scene.model.parameter_info[name].is_log_from(min(animation.ends))
    values = (np.geomspace if is_log else np.linspace)(*animation.ends, animation.frames).tolist()
    return [
        page._replace(
            scene=scene.with_value(name, value),
            texts=(SlideText(f"{pretty(name)} = {figure(value, 3)}"),),
        )
        for value in values
    ]


def _timeline_ranges(pages: list[Page]) -> dict[str, Range]:
    """One range for each axis of the timeline, which holds the trajectories of every page."""
    ranges: dict[str, Range] = {}
    for k, page in enumerate(pages):
        checkpoint()
        report(_SHARE_OF_RANGES * k / len(pages))
        if k and _has_same_frame(page, pages[k - 1]):
            continue
        scene = page.scene
        if scene.trajectories.chance or scene.plane.chosen:  # these put findings on the timeline
            frame = whole_frame(scene, page.time)
        else:
            frame = quick_frame(scene, page.time, FrameCache())
        for side in filter(None, series_of(frame, {})):
            name, (_, low, high, *_) = side[0].name, side[0].axis
            known = ranges.get(name, (low, high))
            ranges[name] = min(low, known[0]), max(high, known[1])
    return ranges


def _has_same_frame(page: Page, other: Page) -> bool:
    return page.scene is other.scene and not changes_with_time(page.scene)


def _images(pages: list[Page], size: tuple[int, int], theme: Theme) -> Iterator[NDArray[np.uint32]]:
    """The pixels of each page. Only one page at a time is worked out, so memory stays level."""
    ranges, labels, shown = _timeline_ranges(pages), PlaneCache(), None
    places: LabelPlaces = {}
    for k, page in enumerate(pages):
        checkpoint()
        report(_SHARE_OF_RANGES + (1 - _SHARE_OF_RANGES) * k / len(pages))
        if shown and _has_same_frame(page, shown.page):
            shown = replace(shown, page=page)
        else:
            shown = Figure.of(page, shown)
            shown.frame = replace(shown.frame, scene=page.scene.with_timeline(ranges=ranges))
            shown.plane_cache, shown.timeline_places = labels, places
        image = blank_image(*size, 1, theme.paper)
        with on_image(image, Look(theme, text_size(*size))) as canvas:
            shown.draw(canvas)
        yield np.frombuffer(image.constBits(), np.uint32).reshape(size[::-1]).copy()


def check_animation(animation: Animation, size: tuple[int, int]) -> None:
    if not 2 <= animation.frames <= MOST_FRAMES:
        raise ModelError(f"an animation takes 2 to {MOST_FRAMES} frames")
    if size[0] * size[1] * animation.frames > _MOST_PIXELS or max(size) >= 2**16:
        raise ModelError("the animation is too large; use fewer frames or a smaller size")


def export_animation(
    page: Page,
    animation: Animation,
    path: Path,
    size: tuple[int, int],
    theme: Theme,
) -> None:
    from .gif import gif_bytes  # Pillow is not imported at launch

    if path.suffix.lower() != ".gif":
        raise ModelError("an animation needs a name that ends in .gif", source=str(path))
    check_animation(animation, size)
    images = _images(_pages(page, animation), size, theme)
    data = gif_bytes(images, _FRAME_MS, goes_back=bool(animation.parameter))
    checkpoint()
    write_atomically(path, data)
