import numpy as np
import pytest
from support.made_up_trials import bump_trials

from teachbmi_ros.analysis import direction, erp
from teachbmi_ros.analysis.spectra import background_spectrum
from teachbmi_ros.eeg.files.recording import Recording
from teachbmi_ros.eeg.preprocessing import Preprocessing


def test_signed_r_squared_is_the_squared_correlation_with_its_sign():
    trials = bump_trials(height_uv=-9)
    r = np.corrcoef(trials.data_uv[:, 0, 22], trials.is_error)[0, 1]
    assert erp.signed_r_squared(trials)[0, 22] == pytest.approx(-(r**2))


def test_peaks_are_turning_points_and_never_a_windows_edge():
    times_s = np.arange(100) / 100
    peaks = erp.find_peaks(np.cos(2 * np.pi * (times_s - 0.35) / 0.3), times_s)
    assert [peak.latency_s for peak in peaks.values()] == pytest.approx([0.2, 0.35, 0.5])
    assert erp.find_peaks(times_s, times_s) == {}


def test_a_spectrum_holds_a_sines_power_and_spans_no_gap():
    data_uv = 10 * np.sin(2 * np.pi * 10 * np.arange(1000) / 100)[np.newaxis]
    data_uv[:, 500:] += 5000
    spectrum = background_spectrum(Recording("a", ("Cz",), 100.0, data_uv, breaks=(500,)))
    assert spectrum.frequencies_hz[spectrum.power[0, 0].argmax()] == 10
    assert 0.5 * spectrum.power.sum(axis=2).ravel() == pytest.approx([50] * 4, rel=0.01)


def test_directions_that_merely_go_with_the_class_are_not_told_apart():
    trials = bump_trials(300, height_uv=30)
    is_usual = np.random.default_rng(0).random(300) < 0.75
    directions = np.where(is_usual == trials.is_error, "left", "right")
    pairs = direction.decode_directions(trials, directions, "shrinkage-lda", Preprocessing())
    assert [pair.p_value > 0.05 for pair in pairs] == [True, True]
    ratios = trials.data_uv[:, 0, 22]
    assert direction.output_p_value(ratios, trials.is_error, directions) > 0.05
    biased = ratios + 6 * (directions == "left")
    assert direction.output_p_value(biased, trials.is_error, directions) < 0.001
