"""Chooses what to propose and to fetch. It never sees which object is wanted."""

from teachbmi_ros.paradigms.objects.choice import Choice, load_choice
from teachbmi_ros.paradigms.steps.nodes.policy import PolicyNode
from teachbmi_ros.ros.node import run_node


class ObjectsPolicy(PolicyNode):
    config_keys = (*PolicyNode.config_keys, "objects")  # type: ignore[assignment]

    def _load_task(self) -> Choice:
        return load_choice(self.config)


def main() -> None:
    run_node(ObjectsPolicy)


if __name__ == "__main__":
    main()
