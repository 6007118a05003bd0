"""A person's assessment of each step of a Gymnasium environment."""

import copy
import logging
import math
import time
from collections.abc import Callable
from typing import TYPE_CHECKING, Any, Literal, SupportsFloat, get_args

from teachbmi_ros.common.errors import InputError
from teachbmi_ros.decoding.assessment import Assessment
from teachbmi_ros.sim.subjects.trial_pool import TooFewTrials

if TYPE_CHECKING:
    from teachbmi_ros.feedback.client import Feedback, Label

try:
    from gymnasium import Wrapper
except ImportError:
    # So that `from teachbmi_ros import *` works without the extra.
    class Wrapper:  # type: ignore[no-redef]
        def __init__(self, env: Any) -> None:
            raise ImportError("FeedbackWrapper needs Gymnasium. Install it: pip install gymnasium")


Reward = Literal["environment", "person", "sum"]

_log = logging.getLogger(__name__)


class FeedbackWrapper(Wrapper):
    """Adds the watching person's assessment to each step of a Gymnasium environment.

    It needs the extra `gymnasium`. Closing the wrapper leaves `person` open.

    Parameters
    ----------
    env : gymnasium.Env
        A real person must see each step by the time that its `step` returns. If they saw it
        earlier, it can give that moment, by `time.time()`, as `info["onset_s"]`.
    person : Feedback
        Live or simulated.
    is_error : callable or None
        Takes the observation, the action and the next observation, and says whether the step is
        wrong. A simulated person and `calibrating` need it. Its answer never enters `info`.
    reward : {"environment", "person", "sum"}
        Which reward `step` returns. The person's is `1 - 2 * p_error`: from -1 for a sure error
        to 1, and 0 for an invalid assessment.
    pause_s : float
        Seconds to wait before each step, so that a real person can follow.

    Attributes
    ----------
    calibrating : bool
        While you set it, `is_error` labels each step, and so trains the decoder.

    Raises
    ------
    InputError
        If `reward` or `pause_s` cannot be used.

    Examples
    --------
    >>> import gymnasium
    >>> from teachbmi_ros import Feedback
    >>> lake = gymnasium.make("FrozenLake-v1", is_slippery=False)
    >>> with Feedback(subject="synthetic", realtime=False) as person:
    ...     env = FeedbackWrapper(lake, person, is_error=lambda cell, _, after: after <= cell)
    ...     _ = env.reset(seed=0)
    ...     *_, info = env.step(2)
    >>> info["assessment"].valid  # Nothing is calibrated yet.
    False
    """

    def __init__(
        self,
        env: Any,
        person: "Feedback",
        *,
        is_error: Callable[[Any, Any, Any], bool] | None = None,
        reward: Reward = "environment",
        pause_s: float = 0.0,
    ) -> None:
        super().__init__(env)
        if reward not in get_args(Reward):
            raise InputError(f"reward is {reward!r}. Choose from: {', '.join(get_args(Reward))}.")
        if not 0 <= pause_s < math.inf:
            raise InputError(f"pause_s is {pause_s}. Give 0 or more seconds.")
        self.calibrating = False
        self._person, self._is_error = person, is_error
        self._reward, self._pause_s = reward, pause_s
        self._observation: Any = None
        self._has_warned = False

    def reset(
        self, *, seed: int | None = None, options: dict[str, Any] | None = None
    ) -> tuple[Any, dict[str, Any]]:
        """Reset the environment. That is no action, so it is not assessed.

        Parameters
        ----------
        seed : int or None
        options : dict or None

        Returns
        -------
        tuple
            The observation and the info, as the environment gave them.
        """
        observation, info = self.env.reset(seed=seed, options=options)
        self._observation = copy.deepcopy(observation)
        return observation, info

    def step(self, action: Any) -> tuple[Any, SupportsFloat, bool, bool, dict[str, Any]]:
        """Take a step, and wait for the person's response: 0.8 s by default.

        Parameters
        ----------
        action : element of the action space

        Returns
        -------
        tuple
            Observation, reward, terminated, truncated and info. The info also holds the
            `assessment` and the `environment_reward`. Once a recording's trials are used up,
            each assessment is invalid and says so.

        Raises
        ------
        InputError
            If `is_error` is needed and was not given, or `person` is closed.
        """
        if self.calibrating and self._is_error is None:
            raise InputError("Calibration needs labels. Give FeedbackWrapper an is_error.")
        if self._pause_s:
            time.sleep(self._pause_s)
        observation, reward, terminated, truncated, info = self.env.step(action)
        truth: Label | None = None
        if self._is_error is not None:
            truth = "error" if self._is_error(self._observation, action, observation) else "correct"
        assessment = self._assess(truth, info.get("onset_s"))
        # An environment may write each observation into the same array.
        self._observation = copy.deepcopy(observation)
        info = {**info, "assessment": assessment, "environment_reward": reward}
        approval = 1 - 2 * assessment.p_error if assessment.valid else 0.0
        if self._reward == "person":
            reward = approval
        elif self._reward == "sum":
            reward = float(reward) + approval
        return observation, reward, terminated, truncated, info

    def _assess(self, truth: "Label | None", onset_s: float | None) -> Assessment:
        label = truth if self.calibrating else None
        try:
            return self._person.mark(label, truth=truth, time_s=onset_s).result()
        except TooFewTrials as problem:
            if self.calibrating:
                raise
            if not self._has_warned:
                _log.warning("%s Steps are no longer assessed.", problem)
            self._has_warned = True
            return Assessment(reason="the recording's trials are used up")
