import numpy as np

from teachbmi_ros.decoding.online import Assessor
from teachbmi_ros.decoding.training import train_decoder
from teachbmi_ros.eeg.preprocessing import Preprocessing
from teachbmi_ros.eeg.stream import Chunk, StreamInfo
from teachbmi_ros.sim.settings import SubjectSettings
from teachbmi_ros.sim.subjects.synthetic import CHANNELS, SyntheticSubject

STEP = 3 * 256


def assessor_after(data_uv, trials):
    stream = StreamInfo("amp", 256.0, CHANNELS)
    assessor = Assessor(stream, Preprocessing(), max_dead_share=0.25)
    assessor.cutter.add(Chunk(data_uv, 0, 0, 0.0, 1 / 256))
    assert all(assessor.assess(trial, trial * STEP / 256).valid for trial in trials)
    return assessor


def test_an_electrode_that_was_dead_in_calibration_does_not_upset_the_decoder_on_its_return():
    subject = SyntheticSubject(SubjectSettings(errp_uv=15, blinks_per_minute=0), seed=0)
    trials = range(1, 121)
    is_error = [trial % 3 == 0 for trial in trials]
    for trial, label in zip(trials, is_error, strict=True):
        subject.respond(trial * STEP, label)
    healthy_uv = subject.timeline.read(122 * STEP)
    dead_uv = healthy_uv * (np.array(CHANNELS) != "FCz")[:, np.newaxis]
    dead, healthy = assessor_after(dead_uv, trials), assessor_after(healthy_uv, trials)

    def upset(calibration):
        decoder = train_decoder("auto", calibration)
        control = (each.labelled(trials[80:], is_error[80:]) for each in (dead, healthy))
        without, back = (decoder.log_likelihood_ratios(c.data_uv, c.layout) for c in control)
        return np.abs(without - back).mean()

    labels = trials[:80], is_error[:80]
    assert upset(dead.for_training(*labels)) < upset(dead.labelled(*labels)) / 2
    assert np.array_equal(healthy.for_training(*labels).data_uv, healthy.labelled(*labels).data_uv)
