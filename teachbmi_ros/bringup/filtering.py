"""How the decoders of a run will filter the EEG, which a saved model has a say in."""

from teachbmi_ros.bringup.config import Config
from teachbmi_ros.bringup.preflight import runs_here
from teachbmi_ros.decoding.model import Decoder, with_local
from teachbmi_ros.decoding.online import preprocessing_for
from teachbmi_ros.eeg.preprocessing import Preprocessing
from teachbmi_ros.paradigms.arena.detection.detector import Detector


def errp_preprocessing(config: Config) -> Preprocessing:
    """As far as this host can tell: only the decoder's host has the saved model."""
    model, local = config.decoder.model, config.preprocessing
    if not (model and runs_here(config, "errp_decoder")):
        return local
    if config.task == "arena":
        return with_local(Detector.load(model).preprocessing, local)
    return preprocessing_for(Decoder.load(model), local)


def lead_in_s(config: Config) -> float:
    """How much EEG before the first trial any of the decoders reads."""
    filters = [errp_preprocessing(config)]
    if config.imagery.enabled:
        filters.append(config.imagery.preprocessing(config.imagery.channels))
    return max(0.0, *(each.lead_in_s for each in filters))
