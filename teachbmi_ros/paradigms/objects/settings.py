"""Settings of the task objects."""

from pydantic import Field, model_validator

from teachbmi_ros.common.settings import TOPIC_PATTERN, Settings

TASK_NAME = "objects"


class ObjectsSettings(Settings):
    """Where the objects are seen. With neither topic nor markers, they stand as the task says."""

    enabled: bool = Field(
        False, description="Run the task objects. A task file that lists objects implies it."
    )
    topic: str = Field(
        "",
        pattern=f"^$|{TOPIC_PATTERN}",
        description="A geometry_msgs/PoseArray topic that keeps telling where the objects stand.",
    )
    markers: bool = Field(
        False, description="Find the objects by their markers, through the section camera."
    )

    @model_validator(mode="after")
    def _has_one_origin(self) -> "ObjectsSettings":
        if self.topic and self.markers:
            raise ValueError("topic and markers both say where the objects are. Keep one")
        return self

    @property
    def is_live(self) -> bool:
        return bool(self.topic) or self.markers
