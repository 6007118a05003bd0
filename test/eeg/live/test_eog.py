import numpy as np

from teachbmi_ros.eeg.live.eog import EogRegression

N_SAMPLES = 30 * 256
# Rows: four EEG channels, then six eye electrodes. Columns: vertical and horizontal.
EYES = np.array(
    [
        [0.5, 0.3, 0.2, 0.05, 1.0, 1.0, -0.4, -0.4, 0.1, 0.1],
        [0.1, -0.1, 0.0, 0.02, 0.2, -0.2, 0.2, -0.2, 1.0, -1.0],
    ]
).T


def recording(seed, eyes_uv=300):
    """The brain's signal and the eyes' at each electrode."""
    rng = np.random.default_rng(seed)
    sources = np.zeros((2, N_SAMPLES))
    for turn, first in enumerate(range(100, N_SAMPLES - 200, 400)):
        sources[turn % 2, first : first + 77] = eyes_uv * np.hanning(77)
    return rng.normal(0, 20, (10, N_SAMPLES)) + rng.normal(0, 1e4, (10, 1)), EYES @ sources


def learn(data_uv, chunk=8):
    regression = EogRegression(4, 256)
    for first in range(0, N_SAMPLES, chunk):
        regression.add(data_uv[:, first : first + chunk])
    return regression.weights()


def eyes_left(weights):
    eyes_uv = recording(1)[1]
    return np.abs(eyes_uv[:4] - weights @ eyes_uv[4:]).max() / np.abs(eyes_uv[:4]).max()


def test_regression_takes_out_nineteen_twentieths_of_later_eye_movements():
    weights = learn(sum(recording(0)))
    assert eyes_left(weights) < 0.05
    assert np.allclose(weights, learn(sum(recording(0)), chunk=1001))


def test_dead_channels_get_no_weight_and_do_not_spoil_the_others():
    data_uv = sum(recording(0))
    data_uv[3], data_uv[4], data_uv[6] = np.nan, np.nan, 5.0
    weights = learn(data_uv)
    assert not weights[3].any()
    assert not weights[:, [0, 2]].any()
    assert eyes_left(weights) < 0.12


def test_without_eye_movements_nothing_is_learned_so_no_brain_signal_is_removed():
    assert learn(sum(recording(0, eyes_uv=0))) is None
