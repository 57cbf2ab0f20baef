"""A GIF that is encoded frame by frame. Pillow's own `save` would hold every frame in memory."""

from collections.abc import Iterable

import numpy as np
from numpy.typing import NDArray
from PIL import GifImagePlugin, Image

Pixels = NDArray[np.uint32]  # rows of 0xAARRGGBB
_UNCHANGED = 255  # the transparent entry of each frame's palette
_LEAVE_IN_PLACE = 1  # GIF's code for a frame that the next is drawn over


def gif_bytes(frames: Iterable[Pixels], milliseconds: int, goes_back: bool) -> bytes:
    """A GIF that loops for ever. If it `goes_back`, the frames follow again in reverse."""
    forth, back, before = list[bytes](), list[bytes](), None
    for frame in frames:
        if before is None:
            blank = Image.new("P", frame.shape[::-1])
            forth += GifImagePlugin.getheader(blank, info={"loop": 0})[0]
        changed = np.ones(frame.shape, bool) if before is None else frame != before
        forth.append(_encoded(frame, changed, milliseconds))
        if goes_back and before is not None:
            back.append(_encoded(before, changed, milliseconds))
        before = frame
    return b"".join([*forth, *back[:0:-1], b";"])


def _encoded(frame: Pixels, changed: NDArray[np.bool_], milliseconds: int) -> bytes:
    """The smallest rectangle that holds the changed pixels, with the others transparent."""
    rows, columns = (np.flatnonzero(changed.any(axis=k)).tolist() or [0] for k in (1, 0))
    area = np.s_[rows[0] : rows[-1] + 1, columns[0] : columns[-1] + 1]
    part = frame[area]
    image = Image.frombytes("RGB", part.shape[::-1], part.tobytes(), "raw", "BGRX")
    image = image.quantize(_UNCHANGED, Image.Quantize.MAXCOVERAGE)
    colors = image.getpalette() or []
    image.putpalette(colors + [0] * (768 - len(colors)))
    image.paste(_UNCHANGED, mask=Image.fromarray(~changed[area]))
    pieces = GifImagePlugin.getdata(
        image,
        (columns[0], rows[0]),
        duration=milliseconds,
        transparency=_UNCHANGED,
        disposal=_LEAVE_IN_PLACE,
        include_color_table=True,
    )
    data = b"".join(pieces)
    pieces.clear()  # Pillow keeps the list until the next full collection
    return data
