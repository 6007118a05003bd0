"""The policy of each run in turn: the same class live and in replay."""

from collections.abc import Mapping

from teachbmi_ros.decoding.assessment import Assessment
from teachbmi_ros.eeg.preprocessing import Preprocessing
from teachbmi_ros.teaching.policy import Decision, Policy, digest
from teachbmi_ros.teaching.protocol import derive_seed
from teachbmi_ros.teaching.registry import make_policy
from teachbmi_ros.teaching.settings import PolicySettings
from teachbmi_ros.teaching.tasks import Task


class Learner:
    def __init__(
        self,
        settings: PolicySettings,
        task: Task,
        seed: int,
        files: Mapping[str, bytes],
        preprocessing: Preprocessing | None = None,
    ) -> None:
        self._settings, self._task, self._seed, self._files = settings, task, seed, files
        self._preprocessing = preprocessing
        self.run = 0
        self.policy = self._new_policy()
        self._awaited: tuple[int, int, int] | None = None

    def choose(self, run: int, trial: int, state: int, *, taken: int | None = None) -> int:
        """The policy's action. `taken` is the one that a recording shows, which may differ."""
        if run != self.run:
            self.run = run
            self.policy = self._new_policy()
        action = int(self.policy.act(state))
        self._awaited = (trial, state, action if taken is None else taken)
        return action

    def digest(self, trial: int, assessment: Assessment) -> Decision | None:
        """None for a trial that the policy did not choose, such as one of calibration."""
        if self._awaited is None or self._awaited[0] != trial:
            return None
        (_, state, action), self._awaited = self._awaited, None
        return digest(self.policy, state, action, assessment)

    def _new_policy(self) -> Policy:
        seed = derive_seed(self._seed, "policy", self.run)
        return make_policy(
            self._settings,
            self._task,
            seed=seed,
            files=self._files,
            preprocessing=self._preprocessing,
        )
