import io

import numpy as np
import pytest
from PIL import Image, ImageSequence

from phaseapp.figure.gif import gif_bytes


@pytest.mark.parametrize("goes_back", [False, True])
def test_each_frame_decodes_to_its_own_pixels(goes_back):
    frames = np.full((5, 30, 40), 0xFFFFFFFF, np.uint32)
    for k, left in enumerate([0, 8, 8, 30, 15]):  # the third repeats the second
        frames[k, left // 2 : left // 2 + 9, left : left + 10] = 0xFF2040C0 + left
    with Image.open(io.BytesIO(gif_bytes(iter(frames), 70, goes_back))) as gif:
        assert (gif.info["loop"], gif.info["duration"]) == (0, 70)
        seen = [np.array(frame.convert("RGB")) for frame in ImageSequence.Iterator(gif)]
    wanted = frames[[0, 1, 2, 3, 4, *[3, 2, 1] * goes_back]]
    assert np.array_equal(seen, np.stack([wanted >> k & 255 for k in (16, 8, 0)], axis=-1))
