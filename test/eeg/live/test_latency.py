import threading
from contextlib import contextmanager

import numpy as np
import pylsl
import pytest
from support.gtec import CURRENT, OLD, Gtec
from support.released import lost_json_keys

from teachbmi_ros.common.errors import InputError
from teachbmi_ros.eeg.live.latency import edge_delay_s, summarise, trigger_delay_s
from teachbmi_ros.eeg.live.markers import OnsetMarkers

TIMES_S = np.arange(-256, 256) / 256
NOISE = np.random.default_rng(0).normal(0, 1, len(TIMES_S))
LATENCY_S = 0.035


@pytest.mark.parametrize("height", [400, -400])
def test_an_edge_either_way_is_timed_between_samples(height):
    values = 9000 + NOISE + height * np.clip((TIMES_S - 0.0333) / 0.012 + 0.5, 0, 1)
    assert edge_delay_s(TIMES_S, values) == pytest.approx(0.0333, abs=2e-4)


@pytest.mark.parametrize("values", [NOISE, 0 * NOISE, np.nan * NOISE, TIMES_S > -0.2])
def test_noise_a_dead_sensor_or_one_that_was_not_at_rest_gives_no_edge(values):
    assert edge_delay_s(TIMES_S, values.astype(float)) is None


def test_a_return_to_zero_and_repeated_codes_are_no_triggers():
    assert trigger_delay_s(np.array([-0.1, 0.04, 0.07]), np.array([0, 1, 1])) == 0.04
    assert trigger_delay_s(np.array([-0.17, -0.14, -0.11]), np.array([1, 1, 1])) is None


def test_the_offset_is_the_median_and_the_jitter_the_standard_deviation():
    latency = summarise([0.01, 0.02, None, 0.03, 0.04, 0.05], "Photo")
    assert (latency.offset_s, latency.jitter_s) == pytest.approx((0.03, 0.0158), abs=1e-4)


def test_a_sensor_that_misses_most_onsets_is_refused():
    with pytest.raises(InputError, match="Photo changed clearly at only 5 of 12 onsets"):
        summarise([0.01] * 5 + [None] * 7, "Photo")


@contextmanager
def run_with_latency(amplifier, name):
    """Marks onsets as a run does, with an offset already in force, and shows them late."""
    stopping = threading.Event()

    def act():
        markers, trial = OnsetMarkers(name, 0.02), 0
        while not stopping.wait(0.52):
            onset_s, trial = pylsl.local_clock() + 0.05, trial + 1
            amplifier.flash(onset_s + LATENCY_S)
            markers.push(trial, onset_s + 0.02)

    thread = threading.Thread(target=act)
    thread.start()
    try:
        yield
    finally:
        stopping.set()
        thread.join()


@pytest.mark.graph
@pytest.mark.real_time
@pytest.mark.parametrize(
    ("app", "sensor", "tolerance_s"),
    [
        (OLD, "Ch16", 1 / 256),
        (CURRENT, "g.USBamp-Markers", 0.01),
    ],
)
def test_the_command_measures_the_latency_of_a_rig(teachbmi, tmp_path, app, sensor, tolerance_s):
    with Gtec(app, photodiode=15, jitter_s=0.001) as amplifier:
        config = tmp_path / "rig.yaml"
        config.write_text(f"eeg: {{stream: {amplifier.stream}}}")
        name = {OLD: "g.USBamp-1", CURRENT: "g.USBamp"}[app]
        with run_with_latency(amplifier, name):
            result = teachbmi("latency", sensor, "--config", config, "--onsets", 5, "--json")
    assert result.returncode == 0, result.stderr
    assert result.json["onset_offset_s"] == pytest.approx(LATENCY_S, abs=tolerance_s)
    assert result.json["jitter_s"] < tolerance_s
    assert lost_json_keys("latency", result.json) == []


@pytest.mark.graph
@pytest.mark.real_time
def test_an_unknown_sensor_lists_the_channels_and_marker_streams(teachbmi):
    with Gtec(n_channels=2):
        result = teachbmi("latency", "Photo")
    assert result.returncode == 2
    assert "no channel Photo (found: 0, 1)" in result.stderr
    assert "g.USBamp-Markers" in result.stderr
