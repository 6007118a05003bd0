import doctest

import pytest

from teachbmi_ros.common.errors import InputError
from teachbmi_ros.common.settings import parse_settings
from teachbmi_ros.eeg import marker_names, reading
from teachbmi_ros.eeg.channel_kinds import EEG, OTHER, TRIGGER, channel_kind
from teachbmi_ros.eeg.channel_plan import Channel, plan_channels
from teachbmi_ros.eeg.marker_names import event_name
from teachbmi_ros.eeg.reading import Reading
from teachbmi_ros.eeg.units import microvolts_per


@pytest.mark.parametrize("module", [reading, marker_names])
def test_the_examples_run(module):
    failed, attempted = doctest.testmod(module)
    assert attempted and not failed


@pytest.mark.parametrize(
    ("label", "declared", "kind"),
    [
        ("Fz", "ExG", EEG),
        ("ExG 1", "ExG", EEG),
        ("EXG1", "EEG", OTHER),
        ("Interpolate", "EEG", OTHER),
        ("HardwareMarker", "EEG", TRIGGER),
        ("DIG DTRIG", "", TRIGGER),
        ("triggerStream", "EEG", TRIGGER),
    ],
)
def test_kinds(label, declared, kind):
    assert channel_kind(label, declared) == kind


def test_unlabelled_channels_are_chosen_by_number_and_named_by_the_montage():
    chosen = Reading(channels="1-2", montage="FCz,Cz", trigger=4, unit="mV")
    plan = plan_channels([Channel("")] * 4, chosen, "It")
    assert plan.names == ("FCz", "Cz", "3", "4")
    assert plan.kinds == (EEG, EEG, OTHER, TRIGGER)
    assert plan.units == ("mV", "mV", "", "")
    assert [choice.why for choice in plan.choices] == ["set by eeg.channels", "set by eeg.unit"]


def test_a_missing_channel_names_the_setting():
    with pytest.raises(InputError, match=r"no channel 2-3 \(found: Cz\). Correct eeg.channels"):
        plan_channels([Channel("Cz")], Reading(channels="2-3"), "It")


@pytest.mark.parametrize(("is_integer", "scale"), [(True, 0.1), (False, 1)])
def test_a_scaling_factor_holds_for_counts(is_integer, scale):
    fields = {"label": "Cz", "unit": "INT_16", "scalingfactor": "0.100000"}
    channel = Channel.from_lsl(lambda key: fields.get(key, ""), is_integer=is_integer)
    assert microvolts_per(channel.unit) == scale


def test_a_marker_without_the_field_or_a_match_is_no_event():
    assert event_name('{"a": {"b": 2}}', Reading(marker_field="a.b")) == "2"
    assert event_name('{"a": 1}', Reading(marker_field="b")) == ""
    assert event_name("start", Reading(event_pattern="error|correct")) == ""


@pytest.mark.parametrize("values", [{"unit": "0 uV"}, {"event_pattern": "("}, {"trigger_mask": 0}])
def test_bad_values_are_refused(values):
    with pytest.raises(InputError, match=next(iter(values))):
        parse_settings(Reading, values, "The test")
