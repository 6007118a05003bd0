import pytest

from teachbmi_ros.recording.bag_reader import BagReader
from teachbmi_ros.recording.bag_writer import BAG_FILE, BagWriter

CHUNK_HEADER_BYTES = 53


@pytest.mark.parametrize("value", [0x05, 0xFF])
def test_a_wrong_byte_in_a_chunks_header_loses_nothing_before_it(tmp_path, value):
    writer, path = BagWriter(tmp_path), tmp_path / BAG_FILE
    writer.add_topic("/flag", "std_msgs/msg/Bool", "", latched=False)
    writer.write("/flag", 1.0, b"first")
    writer.flush()
    second_chunk = path.stat().st_size
    writer.write("/flag", 2.0, b"second")
    writer.close()
    whole, noticed = path.read_bytes(), 0
    for at in range(second_chunk, second_chunk + CHUNK_HEADER_BYTES):
        path.write_bytes(whole[:at] + bytes([value]) + whole[at + 1 :])
        reader = BagReader(tmp_path)
        read = [raw.serialized for raw in reader.raw_messages()]
        assert read in ([b"first"], [b"first", b"second"])
        noticed += bool(reader.damaged_files)
    assert noticed >= 16, "a wrong length, of the record or of its content, must be reported"
