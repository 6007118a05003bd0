"""Made-up imagery: the synthetic subject's periods, and the thesis's Gaussian toys."""

import numpy as np

from teachbmi_ros.eeg.preprocessing import EpochFilter
from teachbmi_ros.paradigms.imagery.decoding.features import covariance_of
from teachbmi_ros.paradigms.imagery.decoding.trials import ImageryTrials
from teachbmi_ros.paradigms.imagery.settings import ImagerySettings
from teachbmi_ros.paradigms.imagery.subject import ImaginingSubject
from teachbmi_ros.sim.settings import SubjectSettings
from teachbmi_ros.sim.subjects.synthetic import CHANNELS, SFREQ


def synthetic_imagery(actions, n_calibration, *, seed, drift=1.0):
    """A period for each action, filtered as the live decoder would; calibration is session 0."""
    subject = ImaginingSubject(SubjectSettings(), seed=seed, drift=drift)
    settings = ImagerySettings().preprocessing(CHANNELS)
    cut = EpochFilter(settings, CHANNELS, SFREQ, "The synthetic subject")
    sessions, covariances = (np.arange(len(actions)) >= n_calibration).astype(int), []
    for action, session in zip(actions, sessions, strict=True):
        subject.imagine(subject.timeline.position, cut.stop, action, calibration=not session)
        covariances.append(covariance_of(cut(subject.timeline.read(cut.stop)).data_uv))
    return ImageryTrials(np.array(covariances), np.array(actions), sessions)


def gaussian_classes(means, n_trials, rng):
    """Features of unit variance around the means, and labels in a random order."""
    means = np.asarray(means, dtype=float)
    labels = rng.permutation(n_trials) % len(means)
    return means[labels] + rng.standard_normal((n_trials, means.shape[1])), labels


def planted_covariances(strengths, n_trials, rng, n_channels=4):
    """Class k raises the amplitude of channel k by `strengths[k]`."""
    labels = rng.permutation(n_trials) % len(strengths)
    gains = 1 + np.eye(len(strengths), n_channels)[labels] * np.array(strengths)[labels, None]
    epochs = gains[:, :, None] * rng.standard_normal((n_trials, n_channels, 60))
    return np.array([covariance_of(epoch) for epoch in epochs]), labels
