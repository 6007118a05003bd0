"""Size limits, far above real use, that are checked before the memory is spent."""

from teachbmi_ros.common.errors import InputError

MAX_CHANNELS = 1024
MAX_VALUES = 2**30
"""Channels times samples: 4 GiB in memory, or 9 hours of 64 channels at 512 Hz."""
MAX_SFREQ = 100_000.0
MAX_EVENTS = 1_000_000
MAX_TEXT_BYTES = 2**30
MAX_FILE_BYTES = 2**33


def check_signal_size(source: str, n_channels: int, n_samples: int) -> None:
    if n_channels > MAX_CHANNELS:
        raise InputError(
            f"{source} has {n_channels} channels, and the limit is {MAX_CHANNELS}. "
            "Save it with fewer, one sample per row if it is a table."
        )
    if n_channels * int(n_samples) > MAX_VALUES:
        raise InputError(
            f"{source} holds {n_samples:,} samples of {n_channels} channels, and the limit is "
            f"{MAX_VALUES:,} values. Split it, or save it at a lower rate."
        )


def check_rate(source: str, sfreq: float) -> None:
    if not 0 < sfreq <= MAX_SFREQ:
        raise InputError(
            f"{source} has a sampling rate of {sfreq:g} Hz, which no EEG amplifier has. "
            "Fix its header or its time stamps, or give the rate with --rate-hz."
        )


def check_file_size(source: str, n_bytes: int, limit: int) -> None:
    if n_bytes > limit:
        raise InputError(
            f"{source} is larger than {limit / 2**30:g} GiB, the limit for its format. "
            "Split it, or save it at a lower rate."
        )
