import mne
import numpy as np
import pytest
from support import eeg_files as files

from teachbmi_ros.common.errors import InputError
from teachbmi_ros.eeg.epoching import EpochCutter
from teachbmi_ros.eeg.files.trials import load_trials
from teachbmi_ros.eeg.preprocessing import Preprocessing
from teachbmi_ros.eeg.stream import Chunk, StreamInfo


def trials_of(tmp_path, *raws, **settings):
    paths = [files.save(raw, tmp_path / f"{index}-raw.fif") for index, raw in enumerate(raws)]
    return load_trials(paths, preprocessing=Preprocessing(**settings))


def epochs_of(raw):
    return mne.Epochs(raw, tmin=-0.25, tmax=1.0, baseline=None, preload=True, verbose="error")


def test_a_file_gives_the_epochs_that_the_live_decoder_would_cut(tmp_path):
    settings = {"reference": "average", "band_hz": (2, 12), "window_s": (-0.1, 0.6)}
    trials = trials_of(tmp_path, files.make_raw(), **settings)
    live = EpochCutter(StreamInfo("amp", files.SFREQ, files.CHANNELS), Preprocessing(**settings))
    live.add(Chunk(files.signal_uv(), 0, 0, 0.0, 1 / files.SFREQ))
    epochs = [live.cut(onset / files.SFREQ) for onset in files.ONSETS]
    assert trials.layout == epochs[0].layout
    np.testing.assert_allclose(trials.data_uv, [epoch.data_uv for epoch in epochs], atol=1e-4)


def test_files_pool_in_order_with_channels_matched_by_name(tmp_path):
    doubled = 2 * files.signal_uv()[[2, 0, 1]]
    second = files.make_raw(doubled, channels=("EEG CZ-Ref", "Pz", "Fcz."))
    trials = trials_of(tmp_path, files.make_raw(), second)
    assert trials.layout.channels == ("FCz", "Cz")
    np.testing.assert_allclose(trials.data_uv[12:], 2 * trials.data_uv[:12], atol=1e-4)
    assert trials.notes == ("Left out for not being in every file: Fz, Pz.",)


def test_files_with_no_channel_in_common_are_refused(tmp_path):
    with pytest.raises(InputError, match=r"1-raw\.fif has no channel Fz, FCz, Cz \(found: O1\)"):
        trials_of(tmp_path, files.make_raw(), files.make_raw(channels=["O1"]))


def test_invalid_epochs_are_dropped_and_counted(tmp_path):
    data_uv = files.signal_uv()
    data_uv[0, files.ONSETS[0] + 20 : files.ONSETS[0] + 50] += 400
    data_uv[1, files.ONSETS[3] + 20] = np.nan
    raw = files.make_raw(data_uv)
    raw.annotations.append([15.3, 21.3], [0.0, 0.1], ["boundary", "BAD_cough"])
    trials = trials_of(tmp_path, raw)
    assert list(trials.is_error) == list(np.delete(files.CODES, [0, 3, 6, 9]) == 2)
    assert trials.notes[-1] == (
        "Dropped 4 of 12 trials (missing values: 2, blink or artefact: 1, gap in the EEG: 1)."
    )


def test_a_dead_channel_is_left_out_unless_it_is_asked_for(tmp_path):
    path = files.save(files.make_raw(files.signal_uv() * [[1], [0], [1]]), tmp_path / "a-raw.fif")
    trials = load_trials(path)
    assert (len(trials), trials.layout.channels) == (12, ("Fz", "Cz"))
    assert trials.notes == ("Left out for spoiling over a third of the trials: FCz.",)
    with pytest.raises(InputError, match=r"no valid error trial \(flat signal: 12\)"):
        load_trials(path, preprocessing=Preprocessing(channels=("FCz", "Cz")))


def test_filtered_epochs_are_taken_as_they_are(errp_file):
    stored = mne.read_epochs(errp_file, verbose="error")
    trials = load_trials([errp_file], preprocessing=Preprocessing(reference="average"))
    np.testing.assert_allclose(trials.data_uv, stored.get_data(units="uV"), rtol=1e-6)
    np.testing.assert_allclose(trials.layout.times_s, stored.times)
    assert list(trials.is_error) == list(stored.events[:, 2] == stored.event_id["error"])
    assert "band and reference stay as stored" in trials.notes[0]


@pytest.mark.parametrize("name", ["a-epo.fif", "a.set"])
def test_channels_and_window_apply_to_filtered_epochs(name, tmp_path):
    stored = epochs_of(files.make_raw()).resample(32, verbose="error")
    path = tmp_path / name
    stored.export(path, verbose="error") if name == "a.set" else files.save(stored, path)
    trials = load_trials(path, preprocessing=Preprocessing(channels=("cz",), window_s=(0.25, 0.5)))
    expected = stored.get_data("Cz", units="uV", tmin=0.25, tmax=0.5 + 1 / 32)
    np.testing.assert_allclose(trials.data_uv, expected, atol=1e-4)
    assert list(trials.is_error) == list(files.CODES == 2)
    with pytest.raises(InputError, match="outside the window of 2 to 3 s"):
        load_trials(path, preprocessing=Preprocessing(window_s=(2, 3)))
    with pytest.raises(InputError, match="cannot be pooled"):
        load_trials([path, files.save(files.make_raw(), tmp_path / "b-raw.fif")])


def test_unfiltered_epochs_come_out_nearly_as_from_the_continuous_signal(tmp_path):
    raw = files.make_raw(files.signal_uv() + 20_000)
    continuous = trials_of(tmp_path, raw)
    trials = load_trials(files.save(epochs_of(raw), tmp_path / "a-epo.fif"))
    assert trials.layout == continuous.layout
    assert np.corrcoef(trials.data_uv.ravel(), continuous.data_uv.ravel())[0, 1] > 0.99


def test_a_folder_of_muse_files_gives_p300_trials(data):
    trials = load_trials([data / "p300" / "muse-day1"], error="2", correct="1")
    assert trials.layout.channels == ("TP9", "AF7", "AF8", "TP10")
    assert trials.is_error.sum() == 184
    assert 1100 < len(trials) <= 1161


def test_a_copy_in_another_format_is_pointed_out_and_another_run_is_not(tmp_path):
    (tmp_path / "copy.csv").write_text(files.csv_text())
    first, other = (
        files.save(files.make_raw(files.signal_uv(seed), names="12"), tmp_path / f"{seed}-raw.fif")
        for seed in (0, 1)
    )
    (note,) = load_trials([first, other, tmp_path / "copy.csv"], error="2").notes
    assert "copy.csv: It repeats an earlier file" in note


def test_an_electrode_on_an_aux_input_is_used_if_it_is_named(tmp_path):
    plain = trials_of(tmp_path, files.make_raw(), channels=("Cz", "Fz"))
    raw = files.make_raw(channels=("Fz", "FCz", "Right AUX"))
    path = files.save(raw, tmp_path / "aux-raw.fif")
    assert load_trials(path).layout.channels == ("Fz", "FCz")
    named = load_trials(path, preprocessing=Preprocessing(channels=("right aux", "Fz")))
    np.testing.assert_array_equal(named.data_uv, plain.data_uv)


def test_an_average_reference_of_one_channel_is_refused(tmp_path):
    with pytest.raises(InputError, match="average reference leaves nothing"):
        trials_of(tmp_path, files.make_raw(), channels=("Cz",), reference="average")
