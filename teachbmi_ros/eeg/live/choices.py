"""Why a live stream is read as it is, and what is in doubt."""

from teachbmi_ros.common.errors import InputError
from teachbmi_ros.common.names import list_names, printable
from teachbmi_ros.eeg.channel_kinds import EEG, EOG
from teachbmi_ros.eeg.channel_plan import plan_channels
from teachbmi_ros.eeg.live.amplifier import Amplifier
from teachbmi_ros.eeg.live.discovery import is_typed_eeg
from teachbmi_ros.eeg.live.montage import Montage
from teachbmi_ros.eeg.reading import Choice
from teachbmi_ros.eeg.settings import EegSettings


def stream_choice(amplifier: Amplifier, settings: EegSettings) -> Choice:
    if settings.stream:
        return settings.set_by_user("stream", amplifier.name)
    (stream,) = amplifier.streams
    why = f"the only stream of type {stream.type()}"
    if not is_typed_eeg(stream):
        why += ", and none has the type EEG"
    return Choice("stream", amplifier.name, why)


def stream_note(amplifier: Amplifier, settings: EegSettings) -> str:
    """That a stream was taken for the EEG without saying that it is, or nothing."""
    if settings.stream or is_typed_eeg(amplifier.streams[0]):
        return ""
    return (
        f"{amplifier.source} is taken for the EEG: it is {stream_choice(amplifier, settings).why}. "
        "Set eeg.stream to confirm it, or to choose another."
    )


def layout_note(amplifier: Amplifier, settings: EegSettings) -> str:
    """That an app's known layout chose the channels, or nothing."""
    if settings.channels or not amplifier.layout_app:
        return ""
    return (
        f"{amplifier.source} describes no channels, and is read as {amplifier.layout_app.name} "
        "lays them out. Set eeg.channels to confirm the EEG, or to choose others."
    )


def rate_choice(amplifier: Amplifier, settings: EegSettings) -> Choice:
    value = f"{amplifier.sfreq:g} Hz"
    if settings.rate_hz:
        return settings.set_by_user("rate_hz", value)
    return Choice("rate_hz", value, "declared")


def channel_choices(amplifier: Amplifier, settings: EegSettings) -> dict[str, Choice]:
    """The choices of `channels`, `montage` and `unit`."""
    plan = plan_channels(amplifier.channels, settings, amplifier.source)
    choices = {choice.setting: choice for choice in plan.choices}
    why = choices["channels"].why
    if amplifier.layout_app and not settings.channels:
        why = f"the layout of {amplifier.layout_app.name}, whose stream describes no channels"
    unused = [n for n, kind in zip(plan.names, plan.kinds, strict=True) if kind not in (EEG, EOG)]
    if unused:
        why += f"; left out: {list_names(unused)}"
    choices["channels"] = choices["channels"]._replace(why=why)
    if plan.names != plan_channels(amplifier.channels, EegSettings(), amplifier.source).names:
        choices["montage"] = settings.set_by_user("montage", f"{len(settings.montage)} names")
    else:
        choices["montage"] = Choice("montage", "the stream's labels", "no other names are set")
    return choices


def check_counts(amplifier: Amplifier, montage: Montage) -> str:
    """Why the samples may be counts of an unknown size, or nothing.

    No amplitude could tell: EEG that is ten times too large still looks like EEG.
    Raises InputError if the stream itself says that they are no voltages.
    """
    declared = {
        amplifier.channels[column].unit
        for column, unit in zip(montage.columns, montage.units, strict=True)
        if amplifier.is_integer[column] and not unit
    }
    advice = "Set eeg.unit to the size of one count, such as 0.1 uV, from the amplifier's manual."
    if named := sorted(declared - {""}):
        raise InputError(
            f'{amplifier.source} sends whole numbers in "{printable(named[0])}", and does not '
            f"say how many microvolts one is. {advice}"
        )
    if declared:
        return (
            f"{amplifier.source} sends whole numbers with no unit, which are read as uV. {advice}"
        )
    return ""
