"""The joint inference, fed with assessments and speaking to the operator."""

from collections.abc import Callable
from dataclasses import replace

from teachbmi_ros.common.arrays import Floats
from teachbmi_ros.decoding.assessment import Assessment, usable_epoch
from teachbmi_ros.eeg.epochs import EpochLayout
from teachbmi_ros.inference.joint import NO_SIGNAL, JointInference

_SURE = 0.95


class Listener(JointInference):
    """Starts on the signal anew when the epochs change in kind, and reports what goes amiss."""

    def __init__(self, prior: Floats, confidence: float, *, attention_varies: bool = True) -> None:
        super().__init__(prior, confidence, attention_varies=attention_varies)
        self.layout: EpochLayout | None = None
        self._has_decoder = self._reported_silence = False

    def hear(
        self,
        wrong: Floats,
        assessment: Assessment,
        *,
        has_decoder: bool,
        earlier_wave: Callable[[EpochLayout], Floats | None] | None = None,
        p_no_signal: float = NO_SIGNAL,
    ) -> list[str]:
        """Take in a valid assessment. Returns what the operator should learn from it."""
        epoch = usable_epoch(assessment)
        if epoch and (epoch.layout, has_decoder) != (self.layout, self._has_decoder):
            self.layout, self._has_decoder = epoch.layout, has_decoder
            self.follow_signal(
                len(epoch.layout.channels),
                epoch.layout.times_s,
                has_decoder=has_decoder,
                earlier_wave_uv=earlier_wave(epoch.layout) if earlier_wave else None,
                p_no_signal=p_no_signal,
            )
        ratio = assessment.log_likelihood_ratio if has_decoder else 0.0
        self.observe(wrong, ratio, epoch.data_uv if epoch else None)
        changes = [
            f"The EEG has changed abruptly: {change}. Check the electrodes."
            for change in self.take_changes()
        ]
        return changes + self._attention_notices()

    def read(self, assessment: Assessment) -> Assessment:
        """The assessment, with the ratio that the signal learned so far gives its epoch."""
        if (epoch := usable_epoch(assessment)) is None:
            return Assessment(reason=assessment.reason or "no usable EEG")
        ratio = 0.0
        if epoch.layout == self.layout and (learned := self.discriminant()):
            ratio = float((learned.weights * epoch.data_uv).sum() + learned.bias)
        return replace(assessment, log_likelihood_ratio=ratio)

    def _attention_notices(self) -> list[str]:
        if self.p_responding < 1 - _SURE and not self._reported_silence:
            self._reported_silence = True
            return [
                "Wrong actions no longer stand out in the EEG, so no goal is declared. Check that "
                "the person watches the device, and check the electrodes."
            ]
        if self.p_responding > _SURE and self._reported_silence:
            self._reported_silence = False
            return ["Wrong actions stand out in the EEG again."]
        return []
