"""How the decoders of a run will filter the EEG, which a saved model has a say in."""

from teachbmi_ros.bringup.config import Config
from teachbmi_ros.bringup.preflight import runs_here
from teachbmi_ros.eeg.preprocessing import Preprocessing
from teachbmi_ros.plugins.paradigm import paradigm_of


def errp_preprocessing(config: Config) -> Preprocessing:
    """As far as this host can tell: only the decoder's host has the saved model."""
    if config.decoder.model and runs_here(config, "errp_decoder"):
        return paradigm_of(config).model_preprocessing(config)
    return config.preprocessing


def lead_in_s(config: Config) -> float:
    """How much EEG before the first trial any of the decoders reads."""
    filters = [errp_preprocessing(config), *paradigm_of(config).other_preprocessing(config)]
    return max(0.0, *(each.lead_in_s for each in filters))
