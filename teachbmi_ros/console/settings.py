"""Settings of the web pages."""

from pydantic import Field

from teachbmi_ros.settings import Settings


class ConsoleSettings(Settings):
    enabled: bool = Field(False, description="Serve the operator's console.")
