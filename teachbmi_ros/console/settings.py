"""Settings of the web pages."""

from pydantic import Field

from teachbmi_ros.common.settings import Settings


class ConsoleSettings(Settings):
    """The operator's console and the participant's display."""

    enabled: bool = Field(False, description="Serve the operator's console.")
    display: bool = Field(
        False, description="Serve the participant's display. The run holds while it is not shown."
    )
    photodiode: bool = Field(
        False, description="Flash a patch in the display's lower left corner at each onset."
    )
    host: str = Field(
        "127.0.0.1",
        min_length=1,
        description="Address that the pages listen on. Any but loopback makes them need a token.",
    )
    port: int = Field(
        8750,
        ge=0,
        le=65534,
        description="Port of the console; the display's is the next. A free one if busy or 0.",
    )
