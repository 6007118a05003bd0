"""The arm's logic against an emulated controller, on a clock that the test advances."""

from functools import cache

import numpy as np
from support.arm.emulator import EMULATORS
from support.arm.plants import STEP_S, speeds_m_s, tool_m
from support.arm.presets import preset

from teachbmi_ros.robots.arm.commands import StreamCommander, TrajectoryCommander
from teachbmi_ros.robots.arm.control import ArmControl, ArmFault
from teachbmi_ros.robots.arm.joint_feedback import JointFeedback
from teachbmi_ros.robots.arm.model import load_arm
from teachbmi_ros.robots.arm.planner import ArmPlanner
from teachbmi_ros.teaching.tasks import Grid

TASK = Grid()
RIGHT, MIDDLE = TASK.actions.index("right"), 12
_WATCH_STEPS = 10


@cache
def _planned(kind, changes):
    settings = preset(kind).model_copy(update=dict(changes)).for_hardware()
    arm = load_arm(settings)
    return settings, arm, ArmPlanner(arm, settings, TASK)


class Bench:
    """`changes` are to the arm's preset. It starts at the middle cell, unless given a pose."""

    def __init__(self, kind, pose=None, **changes):
        settings, arm, self.planner = _planned(kind, tuple(changes.items()))
        emulator = EMULATORS[kind]
        self.plant = emulator.plant_type(
            self.planner.poses[MIDDLE] if pose is None else pose, 100.0
        )
        self.tool_m = arm.chain.tool_m if settings.urdf else tool_m
        self.feedback = JointFeedback(arm.chain.names, 0.3, middles_rad=arm.middles, now=self.now)
        if kind == "barrett":
            self.commander = StreamCommander(self.plant.stream, self.plant.hold)
        else:
            self.commander = TrajectoryCommander(self._command)
        self._state_steps = 2 if kind == "barrett" else emulator.state_steps
        self.control = ArmControl(
            self.planner, settings, self.feedback, self.commander, now=self.now
        )
        self.times_s, self.poses, self.onsets_s, self.clock_offset_s = [], [], [], 7.0
        self.faults = []
        self.run(0.2)

    def now(self):
        return self.plant.time_s

    def run(self, duration_s, *, driver_runs=True, states_come=True):
        for _ in range(round(duration_s / STEP_S)):
            self.plant.step()
            self.times_s.append(now_s := self.now())
            self.poses.append(self.plant.pose)
            if states_come and len(self.poses) % self._state_steps == 0:
                stamp_s, pose = now_s + self.clock_offset_s, self.plant.encoders()
                self.feedback.add(self.planner.chain.names, pose, stamp_s, now_s + 0.0003)
            if driver_runs and len(self.poses) % _WATCH_STEPS == 0:
                self.onsets_s += filter(None, [self.control.update(now_s)])
            elif driver_runs and len(self.poses) % round(self.commander.period_s / STEP_S) == 0:
                self.control.follow(now_s)
        return self

    def supervise(self, duration_s, **conditions):
        """Like `run`, but a fault or a doubt about the states halts the arm, as in the driver."""
        for _ in range(round(duration_s / STEP_S / _WATCH_STEPS)):
            try:
                self.run(_WATCH_STEPS * STEP_S, **conditions)
                if self.control.progress and (doubt := self.feedback.problem("", self.now())):
                    raise ArmFault(doubt)
            except ArmFault as fault:
                self.faults.append(str(fault))
                self.control.halt(self.now())
        return self

    def snag(self, duration_s):
        """The arm catches on something, and comes free."""
        self.plant.blocked = True
        self.supervise(duration_s).plant.blocked = False
        return self.supervise(0.4)

    def place(self, state):
        self.control.start(self.control.plan_placement(state), state, self.now(), needs_onset=False)
        return self

    def act(self, action):
        state = self.control.state
        motion, target = self.planner.action(state, action), TASK.next_state(state, action)
        self.control.start(motion, target, self.now(), needs_onset=True)
        return self

    def finish(self):
        while self.control.progress:
            self.run(0.02)
        return self

    def miss_m(self, state):
        return np.linalg.norm(self.tool_m(self.plant.pose) - self.planner.cells_m[state])

    def speeds_m_s(self):
        return speeds_m_s(np.array(self.poses), self.tool_m)

    def _command(self, start_s, times_s, poses, velocities):
        self.plant.command(start_s, times_s, poses + self.feedback.turns_rad, velocities)
