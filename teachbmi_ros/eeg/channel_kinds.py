"""What a channel carries, judged alike in a file and in a live stream."""

import re

EEG, EOG, TRIGGER, OTHER = "eeg", "eog", "trigger", "other"

ELECTRODE_TYPES = ("", EEG, "exg")
"""Declared types, in lower case, that a channel of EEG may have."""

_TRIGGER = re.compile(
    r"(sti|stim|stimulus|status|tri|trigg?|trg|mark|event|label|annotation|digitalio|mkr\+?|ttl|din"
    r"|(.*[\s_.-])?(hardware|d)?(trig|trigger|marker)|eeg mark)s?"
    r"[\s_-]*(\d*|channel|code|event|id|name|type|value|stream|hardware|line|column|input|\(\w+\))",
    re.I,
)
_OTHER = re.compile(
    r"aux|ecg|ekg|emg|gsr|ppg|ergo|gyro|accel|photo|diode|analog|digital|counter|batter|valid"
    # BioSemi's `EXG1` is an extra lead, and OpenBCI's `EXG Channel 1` is its EEG.
    r"|exg(?! channel)|quality|time|not used|interpolat|marker|event|impedance"
    r"|(?<![a-z])(acc|acc[xyz]|dio|ex(?=\d)|bip|eda|resp|temp|misc|index|sample|packet|package|epoch|other)"
    r"(?![a-z])",
    re.I,
)


def channel_kind(label: str, declared: str = "") -> str:
    """EEG, EOG, TRIGGER or OTHER. Names come first: many files declare every channel EEG."""
    if _TRIGGER.fullmatch(label.strip()) or _TRIGGER.fullmatch(declared):
        return TRIGGER
    if EOG in f"{label} {declared}".casefold():
        return EOG
    if declared.casefold() == "exg":  # Then `ExG 1` is no extra lead beside the EEG.
        label = re.sub("(?i)exg", "", label)
    return EEG if declared.casefold() in ELECTRODE_TYPES and not _OTHER.search(label) else OTHER
