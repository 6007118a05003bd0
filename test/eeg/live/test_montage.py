from pathlib import Path

import numpy as np
import pytest

from teachbmi_ros.analysis.scalp import placed_rows
from teachbmi_ros.bringup.config import load_config
from teachbmi_ros.common.errors import InputError
from teachbmi_ros.eeg.channels import is_ten_ten
from teachbmi_ros.eeg.live.montage import Channel, check_needed, map_channels, naming_doubt
from teachbmi_ros.eeg.settings import EegSettings

PRESETS = Path(__file__).parents[3] / "config"
SOCKETS = [f"{bank}{number}" for bank in "ABCD" for number in range(1, 33)]


def labelled(*labels):
    return [Channel(label, "EEG", "microvolts") for label in labels]


def mapped(channels, /, **settings):
    return map_channels(channels, EegSettings(**settings), 'Stream "amp"')


def test_labels_get_their_standard_names_however_they_are_spelled():
    montage = mapped(labelled("Fcz.", "EEG CPz-Ref", "FPz", "T3", "t5", " cz "))
    assert montage.eeg == ("FCz", "CPz", "Fpz", "T7", "P7", "Cz")


def test_triggers_counters_and_aux_are_left_out_by_type_or_by_name():
    channels = [
        Channel("16", "Counter"),
        *labelled("Fz", "TRIGGER", "AUX1", "ECG", "T7", "Status"),
        Channel("17", "DigitalIOs"),
        Channel("Cz"),
    ]
    assert (mapped(channels).eeg, mapped(channels).columns) == (("Fz", "T7", "Cz"), (1, 5, 8))


def test_eye_channels_are_known_by_type_name_or_setting_and_follow_the_eeg():
    channels = [Channel("E1", "EOG"), *labelled("VEOG", "Fp1", "Cz")]
    montage = mapped(channels, eog="fp1")
    assert (montage.eeg, montage.eog) == (("Cz",), ("E1", "VEOG", "Fp1"))
    assert montage.columns == (3, 0, 1, 2)


@pytest.mark.parametrize("labels", [("0", "1"), ("Ch1", "Ch2"), ("", "")])
def test_numbers_or_no_labels_ask_for_a_montage_and_take_its_names(labels):
    channels = [*labelled(*labels), Channel("3", "DigitalIOs")]
    assert "with eeg.montage" in naming_doubt(channels, EegSettings(), "amp")
    assert naming_doubt(channels, EegSettings(montage=("fz", "CZ")), "amp") == ""
    assert mapped(channels, montage=("fz", "CZ")).eeg == ("Fz", "Cz")


def test_labels_in_another_order_win_over_a_montage_of_the_same_names():
    assert mapped(labelled("Cz", "Fz"), montage=("Fz", "Cz")).eeg == ("Cz", "Fz")


def test_a_montage_that_overrules_real_labels_says_so():
    doubt = naming_doubt(labelled("Fz", "Oz"), EegSettings(montage=("Fz", "Cz")), "amp")
    assert "reading Oz as Cz" in doubt


def test_sockets_are_placed_nowhere_and_can_be_renamed_without_a_doubt():
    assert placed_rows(SOCKETS) == []
    assert placed_rows(["A1", "C3", "B1"]) == [0, 1]
    assert "by socket" in naming_doubt(labelled(*SOCKETS), EegSettings(), "amp")
    settings = EegSettings(channels=("C21", "A1"), montage=("Fz", "Cz"))
    assert naming_doubt(labelled(*SOCKETS), settings, "amp") == ""


def test_a_place_is_never_taken_from_the_socket_of_its_name():
    with pytest.raises(InputError, match="C3, C4 could mean sockets or places"):
        check_needed(("C3", "C4"), mapped(labelled(*SOCKETS)), "amp")
    check_needed(("C3", "A1"), mapped(labelled(*SOCKETS)), "amp")
    check_needed(("C3", "C4"), mapped(labelled(*SOCKETS), channels=("C3", "C4")), "amp")
    montage = mapped(labelled(*SOCKETS), channels=(54, 115), montage=("C4", "C3"))
    assert (montage.eeg, montage.columns) == (("C4", "C3"), (53, 114))


def test_a_bad_channel_can_be_left_out_by_name_or_number():
    assert mapped(labelled("Fz", "FCz", "Cz"), exclude=["fcz"]).eeg == ("Fz", "Cz")
    assert mapped(labelled("1", "2", "3"), exclude=[2]).columns == (0, 2)


@pytest.mark.parametrize(
    ("labels", "settings", "words"),
    [
        (("1", "2"), {"montage": ("Fz",)}, r"2 electrodes \(1, 2\), but eeg.montage names 1"),
        (("T3", "T7"), {}, "more than one channel called T7"),
        (("Fz",), {"exclude": ("Oz",)}, r"no channel Oz \(found: Fz\)"),
        (("AUX1",), {}, "no EEG channel left"),
    ],
)
def test_channels_that_cannot_be_mapped_are_refused_with_the_cause(labels, settings, words):
    with pytest.raises(InputError, match=words):
        mapped(labelled(*labels), **settings)


def test_samples_are_scaled_to_microvolts_by_their_declared_unit_or_the_setting():
    units = ["volts", "mV", "\N{MICRO SIGN}V", "microvolts", "", "counts"]
    channels = [Channel(f"C{number}", "EEG", unit) for number, unit in enumerate(units, 1)]
    ones = np.ones((1, 6), dtype=np.int16)
    assert mapped(channels).in_microvolts(ones).tolist() == [[1e6, 1e3, 1, 1, 1, 1]]
    assert mapped(channels, unit="mV").in_microvolts(ones).tolist() == [[1e3] * 6]
    with pytest.raises(InputError, match="no unit of voltage"):
        load_config(None, {"eeg.unit": "counts"})


@pytest.mark.parametrize(
    ("preset", "n_eeg", "n_eog"),
    [("gusbamp16", 16, 0), ("gusbamp32", 32, 0), ("gusbamp32_eog", 32, 6)],
)
def test_each_preset_names_a_numbered_stream(preset, n_eeg, n_eog):
    settings = load_config(PRESETS / f"{preset}.yaml", {}).eeg
    montage = map_channels(labelled(*map(str, range(n_eeg + n_eog))), settings, "amp")
    assert (sum(map(is_ten_ten, montage.eeg)), len(montage.eog)) == (n_eeg, n_eog)


def test_a_stream_and_a_file_agree_on_what_is_eeg():
    labels = ("TP9", "Temporal L", "Right AUX", "Left ECG", "EEG EOG1")
    montage = map_channels([Channel(label, "EEG") for label in labels], EegSettings(), "Muse")
    assert (montage.eeg, montage.eog) == (("TP9", "Temporal L"), ("EEG EOG1",))
