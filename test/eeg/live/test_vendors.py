"""Other vendors' streams, read as the node and `doctor` read them."""

import time
from dataclasses import replace
from pathlib import Path

import mne
import numpy as np
import pytest
from support import vendor_apps as apps
from support.vendor_apps import App, Stream, noise_uv

from teachbmi_ros.bringup.config import load_config
from teachbmi_ros.common.clock import GraphClock
from teachbmi_ros.common.errors import InputError
from teachbmi_ros.eeg.live.acquisition import Acquisition
from teachbmi_ros.eeg.live.inspection import inspect_amplifier
from teachbmi_ros.eeg.preprocessing import Preprocessing
from teachbmi_ros.eeg.settings import EegSettings

pytestmark = [pytest.mark.graph, pytest.mark.real_time]

PRESETS = Path(__file__).parents[3] / "config"


def preset(name):
    return load_config(PRESETS / f"{name}.yaml", {}).eeg


def read(app, settings):
    """The stream's description, once its samples and their times have proved to be the app's."""
    acquisition = Acquisition(settings, Preprocessing(), GraphClock(1, time.time()), patience_s=0)
    chunks, deadline = [], time.monotonic() + 30
    with app:
        while not chunks:
            assert time.monotonic() < deadline, acquisition.state
            chunks = acquisition.poll()
    data_uv = np.hstack([chunk.data_uv for chunk in chunks]).T
    # Differences are free of the electrodes' offsets. A BrainAmp rounds each sample to 0.1 uV.
    steps_uv = np.diff(data_uv, axis=0)
    true_uv = np.diff(noise_uv(np.arange(30 * round(app.sfreq)), data_uv.shape[1]), axis=0)
    dated = (acquisition.to_lsl(chunks[0].start_s) + app.lag_s - app.start_s) * app.sfreq
    first = min(
        np.flatnonzero(abs(true_uv - steps_uv[0]).max(1) < 0.11), key=lambda n: abs(n - dated)
    )
    assert np.abs(steps_uv - true_uv[first : first + len(steps_uv)]).max() < 0.11
    assert abs(dated - first) / app.sfreq < 0.004
    return acquisition.info


def inspect(app, **settings):
    with app:
        findings = inspect_amplifier(EegSettings(**settings), Preprocessing(), duration_s=1.6)
    failures = {one.what: one.message for one in findings if not one.ok}
    return failures, {choice.setting: choice[1:] for one in findings for choice in one.choices}


def plain(declared_hz=250, **fields):
    stream = Stream("amp", "EEG", 4, declared_hz, "amp-1", lambda samples: noise_uv(samples, 4))
    return App(250, 25, [replace(stream, **fields)])


@pytest.mark.parametrize(
    ("app", "name", "n_channels"),
    [
        (apps.brainamp(raw=True), "brainamp32", 32),
        (apps.brainamp(raw=False), "brainamp32", 32),
        (apps.biosemi(32), "biosemi32", 32),
        (apps.biosemi(128), "biosemi64", 64),
        (apps.eego(), "eego32", 32),
        (apps.unicorn(split=True), "unicorn", 8),
        (apps.unicorn(split=False), "unicorn", 8),
        (apps.openbci(daisy=False), "openbci_cyton", 8),
        (apps.openbci(daisy=True), "openbci_daisy", 16),
    ],
)
def test_each_preset_gives_its_apps_electrodes_in_microvolts_and_on_time(app, name, n_channels):
    info = read(app, preset(name))
    assert (info.channels, len(info.channels)) == (preset(name).montage, n_channels)
    assert info.sfreq == app.sfreq


@pytest.mark.parametrize("name", ["biosemi32", "biosemi64"])
def test_the_biosemi_presets_have_the_order_that_mne_has(name):
    assert list(preset(name).montage) == mne.channels.make_standard_montage(name).ch_names


def test_a_shared_source_id_chooses_the_one_stream_of_eeg():
    info = read(apps.unicorn(split=True), EegSettings(stream="UN-2021.05.36"))
    assert info.name == "UN-2021.05.36_EEG"


@pytest.mark.parametrize("stream", ["", "openbcigui"])
def test_two_streams_of_eeg_from_one_app_are_refused_until_one_is_named(stream):
    with pytest.raises(InputError, match=r"More than one .*obci_eeg1.*obci_eeg2.*eeg.stream"):
        read(apps.openbci(daisy=False), EegSettings(stream=stream))


def test_a_stream_typed_exg_is_read_with_a_note(caplog):
    assert len(read(apps.mentalab(), EegSettings()).channels) == 8
    assert "is taken for the EEG: it is the only stream of type ExG" in caplog.text


def test_unicorns_combined_stream_is_read_by_its_layout_with_a_note(caplog):
    assert read(apps.unicorn(split=False), EegSettings()).channels == tuple("12345678")
    assert "is read as UnicornLSL lays them out" in caplog.text


def test_a_stream_typed_eeg_goes_before_others_and_two_others_are_not_guessed_between():
    app = plain()
    app.streams += [replace(app.streams[0], name=kind, type=kind) for kind in ("ExG", "Data")]
    assert read(app, EegSettings()).name == "amp"
    with pytest.raises(InputError, match=r'no LSL stream of type EEG .*"Data".*"ExG".*eeg.stream'):
        read(replace(app, streams=app.streams[1:]), EegSettings())


def test_doctor_gives_each_choice_with_its_reason_and_no_marker_for_an_electrode():
    failures, choices = inspect(apps.emotiv())
    assert failures == {}
    assert choices["stream"] == ("EmotivDataStream-EEG", "the only stream of type EEG")
    assert choices["channels"][0] == "14 of 19"
    assert "Timestamp, Counter, Interpolate, HardwareMarker, Markers" in choices["channels"][1]
    assert choices["unit"] == ("uV", "assumed, for none is declared")
    assert choices["rate_hz"] == ("128 Hz", "declared")


def test_biosemis_sockets_do_not_pass_for_places():
    failures, _ = inspect(apps.biosemi(128))
    assert list(failures) == ["EEG channels"]
    assert "by socket" in failures["EEG channels"]
    assert "config/biosemi64.yaml" in failures["EEG channels"]


def counts(unit):
    return plain(
        format="int16",
        values=lambda samples: np.rint(noise_uv(samples, 4) * 10),
        channels=[{"label": label, "unit": unit} for label in ("Fz", "FCz", "Cz", "Pz")],
    )


def test_counts_of_an_unknown_size_are_refused_until_it_is_set():
    with pytest.raises(InputError, match=r'whole numbers in "INT_16".*eeg.unit'):
        read(counts("INT_16"), EegSettings())
    read(counts("INT_16"), EegSettings(unit="0.1 uV"))


def test_whole_numbers_without_a_unit_do_not_pass_doctor():
    failures, _ = inspect(counts(""))
    assert list(failures) == ["EEG units"]
    assert "the size of one count" in failures["EEG units"]


@pytest.mark.parametrize("declared_hz", [0, 125, 500])
def test_a_rate_that_is_absent_or_wrong_can_be_set(declared_hz):
    assert read(plain(declared_hz), EegSettings(rate_hz=250)).sfreq == 250


@pytest.mark.parametrize("declared_hz", [0, 125])
def test_a_rate_that_is_absent_or_wrong_names_its_key(declared_hz):
    failures, _ = inspect(plain(declared_hz))
    assert any("set eeg.rate_hz" in message for message in failures.values()), failures
