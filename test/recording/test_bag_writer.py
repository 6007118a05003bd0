from mcap.reader import make_reader

from teachbmi_ros.recording.bag_writer import BAG_FILE, BagWriter


def test_every_flush_is_in_the_index_by_which_readers_seek(tmp_path):
    bag = BagWriter(tmp_path)
    bag.add_topic("/onset", "teachbmi_msgs/msg/Onset", "", latched=False)
    for second in range(1, 51):
        bag.write("/onset", second, bytes([second]))
        bag.flush()
    bag.close()
    with (tmp_path / BAG_FILE).open("rb") as file:
        reader = make_reader(file, validate_crcs=True)
        assert len(reader.get_summary().chunk_indexes) == 50
        backwards = [message.data for _, _, message in reader.iter_messages(reverse=True)]
    assert backwards == [bytes([second]) for second in range(50, 0, -1)]
