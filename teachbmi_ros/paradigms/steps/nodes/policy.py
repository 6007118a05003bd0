"""Chooses the device's actions and learns from their assessments. It never sees the goal."""

from teachbmi_msgs import msg
from teachbmi_msgs.srv import ChooseAction

from teachbmi_ros.common.errors import RunFault
from teachbmi_ros.paradigms.steps.learner import Learner
from teachbmi_ros.recording import messages
from teachbmi_ros.recording.contents import POLICY_INPUTS
from teachbmi_ros.ros import topics
from teachbmi_ros.ros.completed_steps import CompletedSteps
from teachbmi_ros.ros.messages import attachment_message, decision_message
from teachbmi_ros.ros.node import OK, GraphNode, run_node
from teachbmi_ros.ros.outlook_reporter import OutlookReporter
from teachbmi_ros.teaching.registry import keep_learned, policy_files
from teachbmi_ros.teaching.task_files import load_task
from teachbmi_ros.teaching.tasks import Task


class PolicyNode(GraphNode):
    config_keys = ("task", "seed", "policy", "preprocessing")

    def __init__(self) -> None:
        super().__init__("policy")
        self._task = self._load_task()
        files = policy_files(self.config.policy)
        self._learner = Learner(
            self.config.policy, self._task, self.config.seed, files, self.config.preprocessing
        )
        self._has_unsaved_learning = False
        self._decisions = topics.DECISION.publisher(self)
        self._attachments = topics.ATTACHMENT.publisher(self)
        for name, content in files.items():
            self._attachments.publish(attachment_message(POLICY_INPUTS + name, content))
        self._outlook = OutlookReporter(self)
        topics.MODEL.subscribe(self, self._on_model)
        CompletedSteps(self, self._on_assessment)
        self.create_service(ChooseAction, topics.CHOOSE_SERVICE, self._choose)
        self.offer(topics.FINISH_SERVICE, self._finish_run)
        self.report(OK, self.config.policy.name)

    def close(self) -> None:
        self._finish_run()
        self.deliver(self._attachments)

    def _load_task(self) -> Task:
        return load_task(self.config.task)

    def _choose(
        self, request: ChooseAction.Request, response: ChooseAction.Response
    ) -> ChooseAction.Response:
        action = self._learner.choose(request.run, request.trial, request.state)
        if action not in self._task.allowed_actions(request.state):
            raise RunFault(
                f"The policy {self.config.policy.name} chose action {action}, which state "
                f"{request.state} does not allow. Choose among task.allowed_actions(state)."
            )
        response.action = action
        return response

    def _on_model(self, model: msg.Model) -> None:
        policy = self._learner.policy
        if model.above_chance and model.trials and policy.outlook() is None:
            self._outlook.update(policy.outlook(model.balanced_accuracy), at_once=True)

    def _on_assessment(self, assessment: msg.Assessment) -> None:
        decision = self._learner.digest(assessment.trial, messages.assessment(assessment))
        if decision:
            self._has_unsaved_learning = True
            policy = self._learner.policy
            self._decisions.publish(
                decision_message(self.header(), assessment.trial, decision, policy)
            )
            for notice in decision.notices:
                self.get_logger().warning(notice)
            self._outlook.update(policy.outlook())

    def _finish_run(self) -> None:
        if self._has_unsaved_learning:
            self._has_unsaved_learning = False
            for name, content in self._learner.policy.export().items():
                path = f"run-{self._learner.run + 1}/{name}"
                self._attachments.publish(attachment_message(path, content))
            keep_learned(self._learner.policy, self.config.policy)


def main() -> None:
    run_node(PolicyNode)


if __name__ == "__main__":
    main()
