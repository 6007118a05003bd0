"""The bag of a whole stepwise run, made without ROS: a synthetic subject and a real policy."""

import numpy as np
from rosbags.typesys import get_types_from_msg
from support import eeg_files, made_up_bag

from teachbmi_ros.bringup.config import parse_config
from teachbmi_ros.bringup.provenance import session_files
from teachbmi_ros.decoding.assessment import Assessment
from teachbmi_ros.recording.definitions import full_definition
from teachbmi_ros.sim.subjects.synthetic import CHANNELS, SFREQ, SyntheticSubject, scalp_pattern
from teachbmi_ros.teaching.policy import digest
from teachbmi_ros.teaching.protocol import Run
from teachbmi_ros.teaching.registry import make_policy
from teachbmi_ros.teaching.task_files import load_task
from teachbmi_ros.teaching.tasks import MOVES

ONSET_DELAY_S, DECISION_DELAY_S = 0.04, 0.015
_FINISHED = 3


class _Writer(made_up_bag._Writer):
    def __init__(self, folder):
        super().__init__(folder)
        for name in ("Decision", "Status"):
            full_name = f"teachbmi_msgs/msg/{name}"
            self._store.register(get_types_from_msg(full_definition(full_name), full_name))
            self.bag.add_topic(f"/{name}", full_name, "", latched=False)

    def at(self, time_s):
        return self.header(time_s * eeg_files.SFREQ)

    def write_eeg(self, data_uv, chunk):
        for start in range(0, data_uv.shape[1], chunk):
            self.write(
                "EegChunk",
                header=self.at(start / SFREQ),
                first_sample=start,
                period_s=1 / SFREQ,
                n_channels=len(CHANNELS),
                data_uv=data_uv[:, start : start + chunk].T.ravel().astype(np.float32),
            )

    def write_statuses(self, count):
        status = self.make("Status", header=self.at(0), phase=_FINISHED)
        content = bytes(self._store.serialize_cdr(status, status.__msgtype__))
        for _ in range(count):
            self.bag.write("/Status", made_up_bag.START_S, content)

    def write_decision(self, trial, time_s, policy):
        belief, values = (
            np.ravel([] if each is None else each).astype(np.float32)
            for each in (policy.belief(), policy.action_values())
        )
        fields = {"belief": belief, "action_values": values, "notices": []}
        self.write("Decision", header=self.at(time_s), trial=trial, **fields)


def write_taught_bag(
    folder,
    config,
    *,
    calibration=60,
    error_rate=0.35,
    control=True,
    eyes_uv=0.0,
    interval_s=1.5,
    chunk=2048,
    statuses=1,
):
    """Control verdicts are right 85% of the time. `eyes_uv` plants a lateral eye movement."""
    config = parse_config(config, "test")
    writer, task, rng = _Writer(folder), load_task(config.task), np.random.default_rng(config.seed)
    for name, content in session_files(config, []).items():
        writer.write("Attachment", name=name, content=np.frombuffer(content, np.uint8))
    stream = {"channels": list(CHANNELS), "eog_channels": [], "eog_weights": np.zeros(0)}
    writer.write("EegInfo", stream="amp", sfreq=SFREQ, **stream)
    subject, run = SyntheticSubject(config.subject, seed=config.seed), Run(task, config.seed)
    policy = make_policy(config.policy, task, seed=config.seed, files={})
    glance = np.outer(scalp_pattern((2, 2)) - scalp_pattern((-2, 2)), np.hanning(200))
    blocks = [subject.timeline.read(round(3 * SFREQ))]
    for number in range(1, calibration + control * config.actions + 1):
        in_control, state, goal = number > calibration, run.state, run.goal
        action = policy.act(state) if in_control else run.scripted_action(rng.random() < error_rate)
        is_error, onset = run.is_error(action), subject.timeline.position
        subject.respond(onset, is_error)
        sideways = MOVES.get(task.actions[action], (0,))[0]
        subject.timeline.add(onset, eyes_uv * sideways * glance)
        blocks.append(subject.timeline.read(round(interval_s * SFREQ)))
        ratio, onset_s = rng.normal(2.15 if is_error else -2.15, 2.07), onset / SFREQ
        declared = task.actions[action] not in MOVES and not is_error
        if in_control:
            declared = digest(policy, state, action, Assessment(ratio)).declared
            writer.write_decision(number, onset_s + 0.8 + DECISION_DELAY_S, policy)
        reach = run.advance(action, declared)
        truth = {"state": state, "action": action, "goal": goal, "is_error": is_error}
        planned = writer.at(onset_s - ONSET_DELAY_S)
        writer.write(
            "Outcome",
            header=writer.at(onset_s),
            trial=writer.make(
                "Trial", header=planned, trial=number, calibration=not in_control, **truth
            ),
            decoded=in_control,
            log_likelihood_ratio=ratio * in_control,
            reached=reach is not None,
            right=bool(reach and reach.right),
        )
        if number == calibration // 2:
            run = Run(task, config.seed, goals=[each for each in task.run_goals if each != goal])
        elif number == calibration:
            run = Run(task, config.seed + 1)
    writer.write_eeg(np.hstack(blocks), chunk)
    writer.write_statuses(statuses)
    writer.bag.close()
    return folder
