"""What each decoder's name stands for: estimators, and the part of an epoch that each reads."""

import numpy as np

from teachbmi_ros.decoding.base import EpochClassifier
from teachbmi_ros.decoding.lda import AdaptiveLda, PcaLda, ShrinkageLda
from teachbmi_ros.decoding.model import View
from teachbmi_ros.decoding.settings import check_decoder_name
from teachbmi_ros.eeg.channels import FRONTO_CENTRAL, standard_name
from teachbmi_ros.eeg.epochs import EpochLayout
from teachbmi_ros.eeg.preprocessing import Preprocessing

Recipe = list[tuple[View, EpochClassifier]]


def recipe(name: str, layout: EpochLayout, preprocessing: Preprocessing) -> Recipe:
    check_decoder_name(name)
    every = np.arange(len(layout.channels))
    central = np.flatnonzero([standard_name(name) in FRONTO_CENTRAL for name in layout.channels])
    late = np.flatnonzero(layout.times_s >= min(0.2, layout.times_s[-2]))
    paper = View(central if len(central) >= 4 else every, late)
    if name == "pca-lda":
        return [(paper, PcaLda())]
    if name == "adaptive-lda":
        return [(paper, AdaptiveLda())]
    return [(View(every, late[:: max(1, int(layout.sfreq / 32))]), ShrinkageLda())]
