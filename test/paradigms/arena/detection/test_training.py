from dataclasses import replace

import numpy as np
import pytest
from support.arena import detector, marked

from teachbmi_ros.common import storage
from teachbmi_ros.common.errors import InputError
from teachbmi_ros.paradigms.arena.detection.detector import Detector
from teachbmi_ros.paradigms.arena.detection.recipe import Recipe
from teachbmi_ros.paradigms.arena.detection.training import first_crossings, threshold_for
from teachbmi_ros.paradigms.arena.settings import ArenaSettings
from teachbmi_ros.paradigms.arena.sim.offline import ArenaSimulation
from teachbmi_ros.sim.settings import SubjectSettings


@pytest.mark.parametrize(
    "recipe", [Recipe(), Recipe("theta-time-svm", "csp"), Recipe("theta-time-svm", "channels")]
)
@pytest.mark.slow
def test_each_detector_finds_a_clear_errp_and_survives_its_file(recipe, tmp_path):
    trained = marked().train(recipe)
    assert trained.estimate.above_chance
    assert trained.rates.hit_rate > 0.7
    assert 0.5 < trained.rates.delay_s < 1.1
    trained.save(tmp_path / "model.npz")
    loaded = Detector.load(tmp_path / "model.npz")
    windows = marked().frames.windows(np.arange(500, 900, 4), trained.window_frames)
    assert np.array_equal(loaded.log_odds(windows), trained.log_odds(windows))
    assert (loaded.rates, loaded.threshold) == (trained.rates, trained.threshold)


def test_the_papers_csp_detector_has_78_samples_50_powers_and_a_threshold_of_08():
    trained = marked().train(Recipe("theta-time-svm", "csp"))
    assert len(trained.scorer.filters) * trained.scorer.picks.shape[1] == 78
    assert trained.scorer.projection.shape == (78 + 50, 78 + 50)
    assert 1 / (1 + np.exp(-trained.threshold)) == pytest.approx(0.8)


@pytest.fixture(scope="module")
def without_errps():
    return ArenaSimulation(ArenaSettings(), SubjectSettings(errp_uv=0), seed=3).mark(60, 0.5)


@pytest.mark.slow
def test_a_subject_without_errps_is_at_chance(without_errps):
    assert not without_errps.train(Recipe()).estimate.above_chance


def test_a_potential_that_follows_every_button_press_is_not_taken_for_the_errp():
    frames, onsets_s = marked().frames, marked().onsets_s
    data_uv = frames.data_uv.copy()
    press_uv = 60 * np.outer(np.eye(16)[6] - np.eye(16)[10], np.hanning(16))
    for start in np.searchsorted(frames.times_s, onsets_s + 0.3):
        data_uv[:, start : start + 16] += press_uv
    trained = replace(marked(), frames=replace(frames, data_uv=data_uv)).train(Recipe())
    starts = np.searchsorted(frames.times_s, onsets_s[marked().is_error])
    unpressed = [frames.windows(starts + lag, trained.window_frames) for lag in range(-8, 28, 4)]
    peaks = np.max([trained.log_odds(windows) for windows in unpressed], axis=0)
    assert np.mean(peaks > trained.threshold) > 0.7


@pytest.mark.parametrize("per_minute", [0.1, 2, 10])
def test_the_threshold_gives_the_stated_false_alarm_rate_on_new_noise(per_minute):
    rng, minutes = np.random.default_rng(0), 5
    hops = 4 * np.arange(minutes * 960)
    counts = []
    for _ in range(150 if per_minute < 1 else 20):
        seen, new = rng.standard_normal((2, len(hops)))
        threshold = threshold_for(seen, hops, hops >= 0, per_minute)
        counts.append(len(first_crossings(new > threshold, hops)))
    assert np.mean(counts) / minutes == pytest.approx(per_minute, rel=0.4)


def test_too_few_errors_are_refused():
    few = replace(marked(), onsets_s=marked().onsets_s[:8], is_error=marked().is_error[:8])
    with pytest.raises(InputError, match="Give it more trials"):
        few.train(Recipe())


def test_a_damaged_model_and_a_stepwise_one_are_refused():
    header, arrays = storage.unpack(detector().to_bytes(), "continuous model", 1, "the test")
    damaged = storage.pack("continuous model", 1, header, arrays | {"theta": np.ones((3, 3))})
    with pytest.raises(InputError, match=r"a\.npz is damaged"):
        Detector.from_bytes(damaged, "a.npz")
    with pytest.raises(InputError, match="needs a continuous model"):
        Detector.from_bytes(storage.pack("model", 1, {}, {}), "b.npz")
