"""Events, answers and models as the fields of an experiment's messages, so that all that opens
an experiment's bag opens this one."""

from typing import Any

from teachbmi_ros.feedback.calibrator import Training
from teachbmi_ros.feedback.events import Answer, Event


def trial_fields(event: Event, *, decoded: bool) -> dict[str, Any]:
    """A labelled event has the goal 0. Once a model answers it, it tests that model as well."""
    is_labelled = event.is_error is not None
    return {
        "trial": event.trial,
        "calibration": is_labelled and not decoded,
        "goal": 0 if is_labelled else -1,
        "is_error": bool(event.is_error),
    }


def outcome_fields(answer: Answer) -> dict[str, Any]:
    ratio = float(answer.assessment.log_likelihood_ratio)
    return {"reason": answer.epoch_fault, "decoded": answer.decoded, "log_likelihood_ratio": ratio}


def labels_fields(training: Training) -> dict[str, Any]:
    return {
        "request": training.request,
        "adapt": training.adapt,
        "trials": list(training.labels),
        "is_error": list(training.labels.values()),
    }
