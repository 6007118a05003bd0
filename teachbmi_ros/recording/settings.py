"""Settings of the recorder."""

from typing import Annotated

from pydantic import Field

from teachbmi_ros.common.settings import TOPIC_PATTERN, Settings

_TopicName = Annotated[str, Field(pattern=TOPIC_PATTERN)]


class RecorderSettings(Settings):
    extra_topics: tuple[_TopicName, ...] = Field(
        (), description="Topics to record beside the graph's own."
    )
    reserve_mb: float = Field(
        100.0, ge=0, description="The run holds while the disk has fewer free megabytes."
    )
