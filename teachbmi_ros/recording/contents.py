"""The files that a bag carries on the topic `attachment`, and keeps in its folder."""

FORMAT_VERSION = 1
CONFIG_FILE = "config.yaml"
ABOUT_FILE = "about.yaml"
TASK_FILE = "task.yaml"
MODEL_FILE = "model.npz"
DEALING_FILE = "dealing.yaml"
POLICY_INPUTS = "policy-inputs/"

CUE_PREFIX = "imagine/"
"""Before the command, in the name of the event at which imagining it was cued."""
