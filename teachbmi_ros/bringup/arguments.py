"""The short names under which flags and launch arguments set the configuration."""

from teachbmi_ros import built_in

CONFIG_KEYS = {
    "robot": "robot",
    "hardware": "hardware",
    "task": "task",
    "policy": "policy.name",
    "decoder": "decoder.name",
    "model": "decoder.model",
    "subject": "subject.source",
    "order": "subject.order",
    "actions": "actions",
    "runs": "runs",
    "speed": "speed",
    "seed": "seed",
    "out": "out",
    **{name: key for name, (key, _) in built_in.SWITCHES.items()},
    "console": "console.enabled",
    "nodes": "network.nodes",
    "namespace": "network.namespace",
    "open_network": "network.open",
}

_OF_THE_EEG_SIDE = (
    *("model", "decoder", "subject", "order", "speed", "seed", "out"),
    *("console", "namespace", "open_network"),
)
FEEDBACK_KEYS = {"markers": "feedback.markers"} | {n: CONFIG_KEYS[n] for n in _OF_THE_EEG_SIDE}
