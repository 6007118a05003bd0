import numpy as np
from scipy import signal

from teachbmi_ros.paradigms.imagery.subject import ImaginingSubject
from teachbmi_ros.sim.settings import SubjectSettings
from teachbmi_ros.sim.subjects.synthetic import CHANNELS, SFREQ


def samples(action, reads):
    subject = ImaginingSubject(SubjectSettings(), seed=0)
    subject.imagine(300, 7000, action, calibration=True)
    subject.respond(500, is_error=True)
    return np.hstack([subject.timeline.read(n) for n in reads])


def test_the_samples_do_not_depend_on_how_they_are_read():
    np.testing.assert_allclose(samples("up", [8000]), samples("up", [1, 299, 7, 7000, 693]))


def test_a_hand_weakens_mu_and_beta_over_the_opposite_hemisphere():
    hz, left = signal.welch(samples("left", [7000]), SFREQ)
    _, right = signal.welch(samples("right", [7000]), SFREQ)
    for low, high in ((9, 13), (17, 25)):
        band = (hz >= low) & (hz <= high)
        ratio = dict(zip(CHANNELS, left[:, band].sum(1) / right[:, band].sum(1), strict=True))
        assert ratio["C4"] < 0.85 < 1.15 < ratio["C3"]
