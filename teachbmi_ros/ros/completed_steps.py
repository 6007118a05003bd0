"""Keeps a learner from the evidence of a step that was cut short.

A long step is assessed before it ends. The person may then have reacted to its halt, and the
policy would declare a goal that the experiment does not score.
"""

from collections.abc import Callable

from std_msgs.msg import UInt32
from teachbmi_msgs.msg import Assessment

from teachbmi_ros.ros import topics
from teachbmi_ros.ros.node import GraphNode


class CompletedSteps:
    """Calls `learn` with a trial's assessment once its step is known to have succeeded."""

    def __init__(self, node: GraphNode, learn: Callable[[Assessment], None]) -> None:
        self._learn = learn
        self._assessment: Assessment | None = None
        self._completed: int | None = None
        if node.declare("awaits_steps", False, "Whether to learn only from steps that succeed."):
            topics.ASSESSMENT.subscribe(node, self._on_assessment)
            topics.COMPLETED.subscribe(node, self._on_completed)
        else:
            topics.ASSESSMENT.subscribe(node, learn)

    def _on_assessment(self, assessment: Assessment) -> None:
        self._assessment = assessment
        self._pass_on()

    def _on_completed(self, trial: UInt32) -> None:
        self._completed = trial.data
        self._pass_on()

    def _pass_on(self) -> None:
        if self._assessment and self._assessment.trial == self._completed:
            assessment, self._assessment = self._assessment, None
            self._learn(assessment)
