"""What a robot or a paradigm can put on the operator's console and the participant's display."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, ClassVar

Point = tuple[float, float]


class Panel(ABC):
    """A panel of the operator's console, drawn from the messages of one topic.

    The console listens only while a page is open, and may miss a message. To be shown in a
    replay too, the topic must be recorded and hold a state, such as a `sensor_msgs` type:
    commands are never published again.

    Attributes
    ----------
    title : str
        Its heading.
    note : str
        Small print beside the heading, such as a scale.
    topic : str
        The relative name of the topic.
    message_type : str
        The topic's type, such as `sensor_msgs/msg/JointState`.
    legend : mapping
        The text for each colour that it uses, out of `error`, `correct`, `device`, `belief`
        and `goal`.

    Examples
    --------
    >>> class Battery(Panel):
    ...     title, topic, message_type = "Battery", "battery", "sensor_msgs/msg/BatteryState"
    ...     volts = None
    ...     def receive(self, message):
    ...         self.volts = message.voltage
    ...     def html(self):
    ...         return "" if self.volts is None else f"<b>{self.volts:.1f} V</b>"
    >>> Battery().html()
    ''
    """

    title: str
    note: str = ""
    topic: str
    message_type: str
    legend: ClassVar[Mapping[str, str]] = {}

    @abstractmethod
    def receive(self, message: Any) -> None:
        """Take note of a message.

        Parameters
        ----------
        message : ROS message
            Of `message_type`. Keep only what `html` needs.
        """

    @abstractmethod
    def html(self) -> str:
        """Draw the panel. It is called about eight times a second, and must return at once.

        Returns
        -------
        str
            HTML, which is shown as it is: pass any text from outside through `html.escape`.
            An `<svg>` with a `viewBox` fills the panel.
        """


@dataclass(frozen=True)
class Floor:
    """A plan of the floor, on which both pages draw the topic `pose`."""

    size_m: Point
    places_m: list[Point]
    """Of the goals, or of a task's cells."""
    names: tuple[str, ...]
    radius_m: float


@dataclass(frozen=True)
class ArmModel:
    """An arm in 3D, which both pages move by the topic `arm/joint_states`."""

    shapes: dict[str, Any]
    """As static/arm.js takes them."""


@dataclass(frozen=True)
class Table:
    """Both pages draw the objects of the topic `scene`. A goal is an object's index."""


@dataclass(frozen=True)
class CameraPreview:
    """The console shows the topic `camera/image/compressed`."""


@dataclass(frozen=True)
class Caption:
    """A line above the console's board, from the latest message of a latched topic."""

    topic: str
    message_type: str
    text: Callable[[Any], str]


@dataclass(frozen=True)
class MovementPrompt:
    """Each message of a topic asks the participant to imagine a movement."""

    topic: str
    message_type: str
    read: Callable[[Any], tuple[str, float]]
    """The movement's name, and how many seconds of the graph's time it is shown."""


@dataclass(frozen=True)
class CalibrationButton:
    """During calibration, the display publishes each press of Space as a `Header`."""

    topic: str


View = (
    Panel | Floor | Table | ArmModel | CameraPreview | Caption | MovementPrompt | CalibrationButton
)
