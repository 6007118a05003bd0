"""What vendors' LSL apps do not say of their streams. Each row follows the app's source."""

import re
from dataclasses import dataclass

import pylsl


@dataclass(frozen=True)
class App:
    name: str
    signature: str
    """A pattern for its stream's `name|type|channels|rate|source id`."""
    presets: tuple[str, ...]
    """Files in `config/`."""
    channel_types: tuple[str, ...] = ()
    """Of each channel, where the stream describes none and not all are EEG."""


_UNICORN_TYPES = ("EEG",) * 8 + ("ACC",) * 3 + ("GYR",) * 3 + ("CNT", "BAT", "VALID")
_APPS = (
    App("UnicornLSL", r".*\|Data\|17\|250\|.*", ("unicorn.yaml",), _UNICORN_TYPES),
    App("UnicornLSL", r".*_EEG\|EEG\|8\|250\|UN-.*", ("unicorn.yaml",)),
    App("OpenBCI GUI", r".*\|openbcigui", ("openbci_cyton.yaml", "openbci_daisy.yaml")),
    App("BioSemi", r"BioSemi\|EEG\|.*", ("biosemi32.yaml", "biosemi64.yaml")),
    App("BrainAmpSeries", r"BrainAmpSeries.*\|EEG\|.*", ("brainamp32.yaml",)),
    App("eegoSports", r"eegoSports .*\|EEG\|.*", ("eego32.yaml",)),
)


def app_of(stream: pylsl.StreamInfo) -> App | None:
    """The known app that sends this stream, if any."""
    shape = f"{stream.channel_count()}|{stream.nominal_srate():g}"
    found = f"{stream.name()}|{stream.type()}|{shape}|{stream.source_id()}"
    return next((app for app in _APPS if re.fullmatch(app.signature, found)), None)
