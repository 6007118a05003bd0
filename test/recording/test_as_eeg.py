import numpy as np
import pytest
from support import eeg_files as files
from support.made_up_bag import write_bag

from teachbmi_ros.common.errors import InputError
from teachbmi_ros.eeg.files.reader import read_recording
from teachbmi_ros.eeg.files.trials import load_trials


@pytest.fixture
def expected(tmp_path):
    return load_trials(files.save(files.make_raw(), tmp_path / "plain-raw.fif"))


@pytest.mark.parametrize("name", ["", "bag_0.mcap", "metadata.yaml"])
def test_a_bag_gives_the_same_trials_as_a_file_with_its_eog_regressed_out(name, expected, tmp_path):
    trials = load_trials(write_bag(tmp_path / "bag") / name)
    assert (trials.layout, list(trials.is_error)) == (expected.layout, list(expected.is_error))
    np.testing.assert_allclose(trials.data_uv, expected.data_uv, atol=1e-3)


def test_the_rigs_latency_is_added_and_trials_without_a_goal_have_no_label(tmp_path):
    bag = write_bag(tmp_path / "bag", n_unlabelled=3, config={"eeg.onset_offset_s": 4 / 128})
    recording = read_recording(bag)
    assert [event.sample for event in recording.events] == list(files.ONSETS + 4)
    assert recording.event_counts() == {"correct": 6, "error": 3, "unlabelled": 3}
    assert len(load_trials(bag)) == 9


def test_a_gap_loses_its_trials_and_later_ones_stay_aligned(expected, tmp_path):
    trials = load_trials(write_bag(tmp_path / "bag", missing=range(7 * 128 + 32, 10 * 128)))
    assert len(trials) == 10
    np.testing.assert_allclose(trials.data_uv[-7:], expected.data_uv[-7:], atol=1e-3)
    assert "1 trial(s) have no EEG at their onset" in " ".join(trials.notes)


def test_a_bag_that_breaks_off_gives_its_complete_trials(expected, tmp_path):
    bag = write_bag(tmp_path / "bag")
    (bag / "metadata.yaml").unlink()
    content = (bag / "bag_0.mcap").read_bytes()
    (bag / "bag_0.mcap").write_bytes(content[: len(content) // 2])
    trials = load_trials(bag)
    assert 4 <= len(trials) < 12
    np.testing.assert_allclose(trials.data_uv, expected.data_uv[: len(trials)], atol=1e-3)
    assert "breaks off" in trials.notes[0]


def test_a_folder_of_bags_pools_them(tmp_path):
    for name in ("monday", "tuesday"):
        write_bag(tmp_path / name)
    assert len(load_trials(tmp_path)) == 24


@pytest.mark.parametrize("storage", ["mcap", "sqlite3"])
def test_a_bag_without_eeg_is_refused_with_its_topics(storage, data):
    with pytest.raises(InputError, match=r"holds no EEG.*/topic"):
        read_recording(data / "formats" / "rosbag2" / storage / "talker")
