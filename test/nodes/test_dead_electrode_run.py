"""A real run whose EEG passes through a cable that breaks, between two LSL streams."""

import re
import threading
from contextlib import ExitStack
from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pylsl
import pytest
import yaml
from support.bags import rewrite_bag
from support.graph import DEADLINE_S, Process, observer

from teachbmi_ros.bringup.config import parse_config
from teachbmi_ros.bringup.graph import plan_graph
from teachbmi_ros.console.operator.state import RunState
from teachbmi_ros.console.operator.status_views import banner
from teachbmi_ros.eeg.live.lsl import configure_lsl
from teachbmi_ros.recording.results import balanced_accuracy, score
from teachbmi_ros.recording.session import read_session
from teachbmi_ros.ros import topics
from teachbmi_ros.sim.subjects.synthetic import CHANNELS

pytestmark = pytest.mark.graph

RAIL_UV = 250_000.0


class Cable:
    """Passes a stream on under another name, with the channels in `stuck_uv` held there."""

    def __init__(self, name):
        self.source, self.name = f"{name}-cap", name
        self.stuck_uv = {}
        self._closing = threading.Event()
        self._thread = threading.Thread(target=self._pass_on, daemon=True)

    def __enter__(self):
        configure_lsl()
        self._thread.start()
        return self

    def __exit__(self, *_):
        self._closing.set()
        self._thread.join(10)

    def _pass_on(self):
        (found,) = pylsl.resolve_byprop("name", self.source, timeout=DEADLINE_S)
        inlet = pylsl.StreamInlet(found)
        info = pylsl.StreamInfo(self.name, "EEG", 16, found.nominal_srate(), "float32", self.name)
        info.set_channel_labels(list(CHANNELS))
        info.set_channel_units("microvolts")
        outlet = pylsl.StreamOutlet(info)
        while not self._closing.is_set():
            samples, stamps_s = inlet.pull_chunk(0.02, 4096)
            if stamps_s:
                samples = np.array(samples, dtype=np.float32)
                for name, value_uv in self.stuck_uv.items():
                    samples[:, CHANNELS.index(name)] = value_uv
                outlet.push_chunk(samples, stamps_s)


def start_nodes(stack, graph, cable, folder):
    """The whole graph, with the subject at the cable's far end."""
    nodes = {}
    for node in graph.nodes:
        if node.name == "subject":
            node = replace(node, parameters={**node.parameters, "eeg.stream": cable.source})
        process = Process(graph.command(node), folder, name=node.name, env=graph.environment)
        nodes[node.name] = stack.enter_context(process)
    return nodes


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    """C3 is flat throughout. In control FCz rails, then half the cap, and then they return."""
    folder = tmp_path_factory.mktemp("dead")
    seen, console = SimpleNamespace(bag=folder / "bag"), RunState(live=True)
    # Short runs, since the robot stops erring once it knows the goal.
    keys = {"robot": "cursor", "runs": 200, "actions": 6, "speed": 25, "out": str(seen.bag)}
    keys |= {"subject.errp_uv": 25, "experiment.rest_s": 0}
    graph = plan_graph(parse_config(keys, "the test"))
    with graph.claim, observer() as watcher, ExitStack() as stack:
        cable = stack.enter_context(Cable(graph.config.eeg.stream))
        cable.stuck_uv = {"C3": 0.0}
        topics.DIAGNOSTICS.subscribe(watcher.node, console.on_diagnostics)
        decisions, outcomes = watcher.listen(topics.DECISION), watcher.listen(topics.OUTCOME)
        nodes = start_nodes(stack, graph, cable, folder)

        def go_on(actions, errors=0):
            first = len(decisions)

            def trials():
                return {each.trial for each in decisions[first:]}

            def wrong():
                return trials() & {each.trial.trial for each in outcomes if each.trial.is_error}

            watcher.wait_for(lambda: len(trials()) >= actions and len(wrong()) >= errors)
            return trials()

        def shown(words):
            return watcher.wait_for(lambda: words in (text := banner(console)[1]) and text)

        go_on(2)
        cable.stuck_uv = {"C3": 0.0, "FCz": RAIL_UV}
        seen.banner = shown("without FCz").partition(" Expect")[0]
        # Half of a balanced accuracy rests on the errors alone.
        seen.without_fcz = go_on(30, errors=15)
        seen.outlook = re.search(r"Expect about \d+ actions a goal", shown("Expect"))[0]
        watcher.wait_for(lambda: "FCz" in nodes["eeg_acquisition"].stderr)
        cable.stuck_uv = cable.stuck_uv | dict.fromkeys(CHANNELS[8:], 0.0)
        shown("Too many")
        seen.without_half = go_on(2)
        cable.stuck_uv = {"C3": 0.0}
        shown("without C3 (flat), filled")
        watcher.wait_for(lambda: "is back" in nodes["eeg_acquisition"].stderr)
        go_on(3)
        assert watcher.trigger("experiment/stop").success
        assert nodes["experiment"].wait() == 0
    seen.terminal = "".join(node.stderr for node in nodes.values())
    seen.trials = read_session(seen.bag).trials
    return seen


def test_the_terminal_and_the_console_name_the_electrodes(run):
    assert "No signal from C3 (flat). Check the contact." in run.terminal
    assert "No signal from FCz" in run.terminal
    assert run.banner in run.terminal
    assert re.search(r"Using .*FCz.* again", run.terminal)
    assert "Traceback" not in run.terminal


def test_the_terminal_and_the_console_say_what_the_signal_can_do(run):
    assert run.outlook in run.terminal


def test_teaching_goes_on_without_them(run):
    trials = [each for each in run.trials if each.trial in run.without_fcz]
    assert np.mean([each.assessment.valid for each in trials]) > 0.7
    assert balanced_accuracy(trials) > 0.7
    assert any(each.reached for each in trials)


def test_too_many_dead_ones_teach_nothing_and_say_why(run):
    reasons = [each.assessment.reason for each in run.trials if each.trial in run.without_half]
    assert reasons[0].startswith("too many dead electrodes")


def test_replay_is_identical(run, teachbmi):
    again = teachbmi("replay", run.bag, "--json").json
    assert again["identical"]
    assert again["p_error"] == score(run.trials)["p_error"]


def test_a_trial_without_an_outcome_still_counts_for_the_filling(run, teachbmi, tmp_path):
    lost = next(each.trial for each in run.trials if each.assessment.valid)

    def lose(messages):
        return [m for m in messages if m[0] != "/experiment/outcome" or m[1].trial.trial != lost]

    rewrite_bag(run.bag, tmp_path / "bag", lose)
    assert teachbmi("replay", tmp_path / "bag", "--json").json["identical"]


def test_a_bag_from_before_the_filling_replays_without_it(run, teachbmi, tmp_path):
    def forget_the_key(messages):
        for topic, message in messages:
            if topic == "/attachment" and message.name == "config.yaml":
                config = yaml.safe_load(bytes(message.content))
                del config["decoder"]["max_dead_share"]
                message.content = np.frombuffer(yaml.safe_dump(config).encode(), np.uint8)
        return messages

    rewrite_bag(run.bag, tmp_path / "bag", forget_the_key)
    assert set(teachbmi("replay", tmp_path / "bag", "--json").json["p_error"]) == {None}


def test_the_report_says_what_was_filled_in(run, teachbmi, tmp_path):
    assert teachbmi("report", run.bag, "--out", tmp_path / "report.html").returncode == 0
    assert re.search(r"C3 was dead in (\d+) of \1 valid", (tmp_path / "report.html").read_text())
