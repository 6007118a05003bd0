import numpy as np
import pytest
from sensor_msgs.msg import Image

from teachbmi_ros.vision.floor import NotSeen
from teachbmi_ros.vision.images import decode, from_message

# Pure red is 76 in grey, and pure blue 29.
RED = {
    "mono8": [[76]],
    "rgb8": [[255, 0, 0]],
    "bgr8": [[0, 0, 255]],
    "bgra8": [[0, 0, 255, 255]],
    "yuv422": [[85, 76]],
    "yuv422_yuy2": [[76, 85]],
    "bayer_rggb8": [[255, 0], [0, 0]],
    "bayer_grbg8": [[0, 255], [0, 0]],
    "bayer_gbrg8": [[0, 0], [255, 0]],
    "bayer_bggr8": [[0, 0], [0, 255]],
}


@pytest.mark.parametrize("encoding", RED)
def test_each_encoding_gives_the_same_grey_despite_padded_rows(encoding):
    tile = np.uint8(RED[encoding])
    rows = np.pad(np.tile(tile, (16 // len(tile), 32 // len(tile))), ((0, 0), (0, 5)))
    message = Image(height=16, width=32, step=rows.shape[1], encoding=encoding, data=rows.tobytes())
    assert from_message(message).tolist() == np.full((16, 32), 76).tolist()


def test_frames_that_cannot_be_read_are_explained():
    with pytest.raises(NotSeen, match="encoded as '32FC1'"):
        from_message(Image(encoding="32FC1"))
    with pytest.raises(NotSeen, match="do not match"):
        from_message(Image(height=20, width=20, step=20, encoding="mono8", data=bytes(399)))
    for content in (b"", b"not a picture"):
        with pytest.raises(NotSeen, match="cannot be decoded"):
            decode(content)
