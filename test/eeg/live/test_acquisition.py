"""Real LSL outlets, read as the node reads them. Most run fast, as the simulated subject does."""

import subprocess
import sys
import time
from itertools import pairwise
from pathlib import Path

import numpy as np
import pylsl
import pytest
from support.gtec import APPS, CURRENT, NEEDACCESS, OLD, Gtec

from teachbmi_ros.common.clock import GraphClock
from teachbmi_ros.common.errors import InputError
from teachbmi_ros.eeg.live.acquisition import Acquisition
from teachbmi_ros.eeg.live.amplifier import Amplifier
from teachbmi_ros.eeg.live.lsl import system_minus_lsl_s
from teachbmi_ros.eeg.preprocessing import Preprocessing
from teachbmi_ros.eeg.settings import EegSettings

pytestmark = [pytest.mark.graph, pytest.mark.real_time]

NAMES = tuple(f"{row}{column}" for row in ("F", "FC", "C", "CP", "P") for column in range(1, 9))


def acquire(amplifier, *, patience_s=30, **settings):
    return Acquisition(
        EegSettings(**{"stream": amplifier.stream} | settings),
        Preprocessing(),
        GraphClock(amplifier.speed, time.time()),
        patience_s=patience_s,
    )


def poll_until(acquisition, condition):
    chunks, deadline = [], time.monotonic() + 30
    while not condition(chunks):
        assert time.monotonic() < deadline, acquisition.state
        chunks += acquisition.poll()
    return chunks


def poll_for(acquisition, duration_s):
    return poll_until(acquisition, lambda got: got and got[-1].stop_s > got[0].start_s + duration_s)


def poll_until_state(acquisition, state, words=""):
    def reached(_):
        return acquisition.state[0] == state and words in acquisition.state[1]

    return poll_until(acquisition, reached)


def error_s(amplifier, acquisition, chunk, row=0):
    system_s = acquisition.to_lsl(chunk.start_s) + system_minus_lsl_s()
    return (system_s - amplifier.true_system_s(chunk.data_uv[row, 0], system_s)) * amplifier.speed


@pytest.mark.parametrize("app", APPS)
def test_each_gtec_app_is_read_without_loss_and_on_time(app):
    with Gtec(app, 32, rate_error=2e-4, speed=10) as amplifier:
        acquisition = acquire(amplifier, montage=NAMES[:32])
        chunks = poll_for(acquisition, 4)
    data_uv = np.hstack([chunk.data_uv for chunk in chunks]).T
    (first,) = np.flatnonzero((amplifier.noise_uv == data_uv[0]).all(axis=1))
    expected_uv = amplifier.noise_uv.take(first + np.arange(len(data_uv)), axis=0, mode="wrap")
    assert acquisition.info.channels == NAMES[:32]
    assert np.array_equal(data_uv, expected_uv)
    assert all(later.continues(chunk) for chunk, later in pairwise(chunks))
    assert max(abs(error_s(amplifier, acquisition, chunk)) for chunk in chunks) < 1 / 256


@pytest.mark.parametrize(("sfreq", "speed"), [(128, 10), (4800, 1)])
def test_any_rate_is_read_and_a_counter_is_left_out(sfreq, speed):
    with Gtec(NEEDACCESS, sfreq=sfreq, labels=NAMES[:16], counter=True, speed=speed) as amplifier:
        acquisition = acquire(amplifier)
        chunks = poll_for(acquisition, 1.2)
    assert (acquisition.info.sfreq, acquisition.info.channels) == (sfreq, NAMES[:15])
    assert chunks[-1].segment == 0
    assert abs(error_s(amplifier, acquisition, chunks[-1])) < 1 / 256


def test_a_dead_outlet_is_a_loss_until_it_returns_as_it_was_in_any_channel_order(caplog):
    with Gtec(labels=NAMES[:16], speed=10) as amplifier:
        acquisition = acquire(amplifier)
        before = poll_until_state(acquisition, "streaming")
        amplifier.stop()
        before += poll_until_state(acquisition, "lost")
        amplifier.sfreq, amplifier.labels = 512, ("Oz", *NAMES[1:16])
        amplifier.start()
        assert not poll_until_state(acquisition, "lost", "runs at 512 Hz instead of 256 Hz")
        assert "has no channel F1" in acquisition.state[1]
        amplifier.stop()
        amplifier.sfreq, amplifier.labels = 256, NAMES[:16][::-1]
        amplifier.start()
        after = poll_until_state(acquisition, "doubtful", "is back")
    assert (after[0].segment, after[0].first_sample) == (1, before[-1].stop_sample)
    assert abs(error_s(amplifier, acquisition, after[-1], row=15)) < 1 / 256
    assert "Epochs across that moment are invalid" in caplog.text


def test_an_outlet_that_stays_but_falls_silent_is_a_loss_and_then_a_gap():
    with Gtec() as amplifier:
        acquisition = acquire(amplifier)
        poll_until_state(acquisition, "streaming")
        amplifier.silent = True
        poll_until_state(acquisition, "lost", "sends no samples")
        amplifier.silent = False
        after = poll_until_state(acquisition, "doubtful", "has a gap of")
    assert after[-1].segment == 1
    assert abs(error_s(amplifier, acquisition, after[-1])) < 1 / 256


def test_a_stalled_reader_of_a_fast_stream_loses_nothing_and_does_not_call_it_silent():
    with Gtec(n_channels=2, sfreq=128, speed=60) as amplifier:
        reader = Amplifier(
            pylsl.resolve_byprop("source_id", amplifier.stream, timeout=30), speed=60
        )
        deadline = time.monotonic() + 30
        while not (stretches := reader.read(0.1)):
            assert time.monotonic() < deadline
        time.sleep(2.5)  # The stall, in which 150 s of signal come.
        assert reader.silence[0] == 0
        while stretches[-1].stop_s < stretches[0].start_s + 3:
            assert time.monotonic() < deadline
            stretches += reader.read(0.1)
    values = np.vstack([stretch.values for stretch in stretches])
    (first,) = np.flatnonzero((amplifier.noise_uv == values[0]).all(axis=1))
    expected = amplifier.noise_uv.take(first + np.arange(len(values)), axis=0, mode="wrap")
    assert np.array_equal(values, expected)


def test_setting_the_system_clock_is_a_break_that_names_it(monkeypatch):
    with Gtec() as amplifier:
        acquisition = acquire(amplifier)
        before = poll_until_state(acquisition, "streaming")[-1]
        monkeypatch.setattr(time, "time", lambda true=time.time: true() - 2)
        after = poll_until_state(acquisition, "doubtful", "system clock stepped by -2.000 s")[0]
    assert after.segment == before.segment + 1
    assert after.start_s == pytest.approx(before.stop_s - 2, abs=1 / 256)


def test_an_amplifier_on_a_host_with_another_clock_is_placed_on_ours():
    other_clock = ["unshare", "--time", "--monotonic", "1000", "--fork"]
    if subprocess.run([*other_clock, "true"], capture_output=True, check=False).returncode:
        pytest.skip("needs the right to make a time namespace")
    script = (
        "import sys; from support.gtec import Gtec\n"
        "with Gtec(serial='remote') as app: print(app.start_system_s, flush=True); sys.stdin.read()"
    )
    command, pipe = [*other_clock, sys.executable, "-c", script], subprocess.PIPE
    with (
        Gtec() as twin,
        subprocess.Popen(command, stdin=pipe, stdout=pipe, cwd=Path(__file__).parents[2]) as host,
    ):
        twin.start_system_s = float(host.stdout.readline())
        acquisition = acquire(twin, stream="remote")
        chunks = poll_for(acquisition, 1)
    assert abs(error_s(twin, acquisition, chunks[-1])) < 1 / 256


def test_two_streams_with_one_name_are_refused_and_listed():
    with Gtec() as one, Gtec() as other, pytest.raises(InputError) as refusal:
        poll_for(acquire(one, stream="g.USBamp"), 1)
    assert one.serial in str(refusal.value)
    assert other.serial in str(refusal.value)


def test_a_source_id_that_two_streams_have_is_refused_and_both_are_listed():
    with (
        Gtec(CURRENT) as one,
        Gtec(NEEDACCESS, serial=one.serial),
        pytest.raises(InputError, match=f'More than one .*"{one.serial}" .*; "g.USBamp" '),
    ):
        poll_for(acquire(one, stream=one.serial), 1)


def test_the_old_apps_two_amplifiers_must_be_joined_on_purpose():
    with Gtec(OLD, 32) as amplifier, pytest.raises(InputError, match=r"first \+ second"):
        poll_for(acquire(amplifier, stream=""), 1)


@pytest.mark.parametrize(
    ("quirks", "settings", "words"),
    [
        ({}, {"stream": "absent", "patience_s": 0}, 'no LSL stream "absent" .*g.USBamp'),
        ({}, {"stream": "g.USBamp-Markers"}, "holds text or has no regular rate"),
        ({"gain": 1e-6}, {}, "set eeg.unit to V"),
        ({"stamp_shift_s": system_minus_lsl_s()}, {}, "stamped in Unix time"),
    ],
    ids=["missing", "markers", "volts", "unix"],
)
def test_a_stream_that_cannot_be_used_is_refused_before_any_sample(quirks, settings, words):
    with Gtec(speed=20, **quirks) as amplifier, pytest.raises(InputError, match=words):
        poll_until(acquire(amplifier, **settings), bool)


def test_eog_weights_are_learned_before_the_stream_is_described():
    with Gtec(labels=("Fz", "VEOG", "Cz"), n_channels=3, speed=20) as amplifier:
        blinks_uv = np.resize(np.pad(400 * np.hanning(77), 200), len(amplifier.noise_uv))
        amplifier.noise_uv += np.outer(blinks_uv, [0.4, 1, 0.2])
        acquisition = acquire(amplifier, eog_learning_s=15)
        poll_until_state(acquisition, "starting", "blink")
        assert acquisition.info is None
        chunks = poll_until_state(acquisition, "streaming")
    assert chunks[-1].stop_sample >= 15 * 256
    assert acquisition.info.eog_channels == ("VEOG",)
    assert acquisition.info.eog_weights[:, 0] == pytest.approx([0.4, 0.2], abs=0.02)
