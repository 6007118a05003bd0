import numpy as np
import pytest

from teachbmi_ros.paradigms.arena.detection import matched

FRAMES = np.arange(matched.WINDOW_FRAMES)
FIRST, SECOND = (np.exp(-0.5 * ((FRAMES - peak) / 3) ** 2) for peak in (20, 34))


def fitted(response, n_errors=40):
    """On white noise. `response` has shape (n_channels, WINDOW_FRAMES)."""
    rng, slack = np.random.default_rng(0), matched.SLACK_FRAMES
    padded = np.pad(response[:, : matched.TEMPLATE_FRAMES], ((0, 0), (slack, slack)))
    errors = padded + rng.standard_normal((n_errors, *padded.shape))
    corrects, quiet = (rng.standard_normal((n, *response.shape)) for n in (60, 300))
    return matched.fit_matched(errors, corrects, quiet)


@pytest.mark.parametrize(("height", "least", "most"), [(0, 0, 0.15), (1.5, 0.4, 1)])
def test_a_second_source_counts_only_if_the_errors_have_one(height, least, most):
    response = np.zeros((8, len(FRAMES)))
    response[0], response[1] = 2 * FIRST, height * SECOND
    scorer = fitted(response)
    first, rest = np.split(scorer.templates[0], [1])
    on_channels = (scorer.filters[:1].T @ first, scorer.filters[1:].T @ rest)
    assert least <= np.linalg.norm(on_channels[1]) / np.linalg.norm(on_channels[0]) <= most


@pytest.mark.parametrize("n_channels", [1, 2, 3])
def test_a_few_channels_and_errors_are_enough_for_a_clear_response(n_channels):
    response = 5 * np.outer(np.ones(n_channels), FIRST)
    scorer = fitted(response, n_errors=4)
    noise = np.random.default_rng(1).standard_normal((50, *response.shape))
    assert scorer(noise + response).min() > scorer(noise).max()
