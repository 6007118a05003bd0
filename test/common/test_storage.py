from contextlib import suppress

import numpy as np
import pytest

from teachbmi_ros.common import storage
from teachbmi_ros.common.errors import InputError


def test_an_archive_gives_back_its_header_and_arrays():
    content = storage.pack("model", 1, {"name": "µ"}, {"weights": np.arange(3.0)})
    header, arrays = storage.unpack(content, "model", 1, "m.npz")
    assert (header["name"], arrays["weights"].tolist()) == ("µ", [0, 1, 2])


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        (storage.pack("model", 2, {}, {}), "Upgrade"),
        (storage.pack("policy", 1, {}, {}), "holds a policy"),
        (storage.pack("model", 1, {}, {})[:-30], "damaged"),
    ],
    ids=["newer", "other kind", "cut"],
)
def test_a_wrong_archive_is_named(content, expected):
    with pytest.raises(InputError, match=f"m.npz.*{expected}"):
        storage.unpack(content, "model", 1, "m.npz")


def test_any_spoilt_byte_is_refused_or_does_no_harm():
    weights = np.arange(3000.0) % 7
    content = storage.pack("model", 1, {}, {"weights": weights})
    for position in range(len(content)):
        spoilt = bytearray(content)
        spoilt[position] ^= 0xFF
        with suppress(InputError):
            _, arrays = storage.unpack(bytes(spoilt), "model", 1, "m.npz")
            assert np.array_equal(arrays["weights"], weights)


def test_a_failed_write_leaves_nothing_behind(tmp_path):
    (tmp_path / "taken").mkdir()
    with pytest.raises(InputError, match="Cannot write"):
        storage.write_atomically(tmp_path / "taken", b"new")
    assert [path.name for path in tmp_path.iterdir()] == ["taken"]
