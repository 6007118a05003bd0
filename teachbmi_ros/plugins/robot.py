"""What shared code may ask of a robot, and robots by name."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import TYPE_CHECKING, Any, ClassVar, Literal

from teachbmi_ros import built_in
from teachbmi_ros.common.errors import InputError
from teachbmi_ros.common.registry import Registry
from teachbmi_ros.plugins.paradigm import paradigm_of

if TYPE_CHECKING:
    from teachbmi_ros.bringup.config import Config
    from teachbmi_ros.common.settings import Settings
    from teachbmi_ros.plugins.fetching import FetchTimes, Scene
    from teachbmi_ros.plugins.node_spec import NodeSpec
    from teachbmi_ros.plugins.robot_model import RobotModel
    from teachbmi_ros.plugins.views import View
    from teachbmi_ros.teaching.tasks import Task

ROBOTS = Registry("robot", "teachbmi_ros.robots", built_in.ROBOTS)

Motion = Literal["steps", "velocity", "fetching"]


class Robot(ABC):
    """A kind of robot: its settings, checks, nodes, views and part of the report.

    Derive from it, and name the class in the entry-point group `teachbmi_ros.robots`. Only
    `driver` and `nodes` are required. Each method's `config` holds the run's settings as
    attributes, such as `config.hardware` or `config.gantry.speed_m_s`.

    Parameters
    ----------
    name : str
        The name of its entry point, which is the value of `--robot`.

    Attributes
    ----------
    driver : str
        The name of the node that moves it. The experiment waits until that reports itself
        usable, also if it is not among `nodes` and somebody else starts it. Its topic `onset`
        is always recorded.
    label : str
        What pages and messages call it; by default its name.
    settings : mapping of str to Settings subclass
        The sections that it adds to the configuration.
    shared_settings : tuple of str
        Those of its sections on which all hosts of a run must agree.
    motions : tuple of str
        `steps` if the driver serves the action `robot/step`; `velocity` if it follows
        `cmd_vel` and its nodes publish `pose`, as the task `arena` needs; `fetching` if its
        steps propose and fetch the objects on the topic `scene`, as the task `objects` needs.
    default_task : str
        The task when none is given; empty for the usual one.
    is_physical : bool
        False for a device that exists only on screen, and so is never armed or looked for.
    is_on_display : bool
        Whether the participant's display draws it when it is simulated, and so times its
        onsets. Otherwise the person watches the robot itself.

    Examples
    --------
    >>> from teachbmi_ros import NodeSpec
    >>> class Gantry(Robot):
    ...     driver = "gantry_driver"
    ...     def nodes(self, config):
    ...         return [NodeSpec(self.driver, module="my_lab.gantry")]
    >>> Gantry("gantry").label
    'gantry'
    """

    driver: ClassVar[str]
    label: str = ""
    settings: ClassVar[Mapping[str, type[Settings]]] = {}
    shared_settings: ClassVar[tuple[str, ...]] = ()
    motions: ClassVar[tuple[Motion, ...]] = ("steps",)
    default_task: ClassVar[str] = ""
    is_physical: ClassVar[bool] = True
    is_on_display: ClassVar[bool] = False

    def __init__(self, name: str) -> None:
        self.name = name
        self.label = self.label or name

    @abstractmethod
    def nodes(self, config: Config) -> list[NodeSpec]:
        """Declare the nodes to start: the driver, and any simulator or sensors.

        Parameters
        ----------
        config : settings
            Its `hardware` is `sim` or `real` by now.

        Returns
        -------
        list of NodeSpec
            `--nodes robot` stands for them all.
        """

    def check(self, config: Config, task: Task | None) -> None:  # noqa: B027
        """Refuse, before any node starts, what the robot cannot carry out.

        Parameters
        ----------
        config : settings
        task : Task or None
            None if the experiment has no cells, as in the arena.

        Raises
        ------
        InputError
            With the cause, and what to change.
        """

    def check_scene(self, config: Config, scene: Scene) -> FetchTimes:
        """Plan every step in a scene, and move nothing. Only a robot that fetches needs it.

        Parameters
        ----------
        config : settings
        scene : Scene

        Returns
        -------
        FetchTimes
            How long each step takes.

        Raises
        ------
        InputError
            Naming the object that is out of reach, or that cannot be fetched without a collision.
        """
        raise InputError(f"The robot {self.name} cannot fetch objects. Choose an arm.")

    def find(self, config: Config) -> str | None:
        """Look for the real robot, and move nothing. By default there is none.

        Parameters
        ----------
        config : settings

        Returns
        -------
        str or None
            None if it is there and usable. Otherwise the reason, for which `hardware: real`
            refuses the run, and `auto` announces that it simulates.
        """
        return f"The robot {self.name} can only be simulated."

    def node_timeout_s(self, config: Config) -> float | None:
        """Say how soon the real robot must hold when a node on another host goes silent.

        Parameters
        ----------
        config : settings

        Returns
        -------
        float or None
            Seconds. With None, the default, only the health reports notice, after 10 s.
        """
        return None

    def views(self, config: Config, task: Task | None) -> Sequence[View]:
        """Declare what the console shows of the robot, beside the task's board.

        Parameters
        ----------
        config : settings
        task : Task or None

        Returns
        -------
        sequence of Panel
            New ones, as they keep what they receive.
        """
        return ()

    def model(self, config: Config, task: Task | None) -> RobotModel | None:
        """Describe the robot to RViz and other viewers. Only the built-in robots do.

        Parameters
        ----------
        config : settings
        task : Task or None

        Returns
        -------
        RobotModel or None
            With None, the default, viewers are shown the cells and the belief alone.
        """
        return None

    def report(self, read: Callable[[str], Iterator[Any]]) -> Mapping[str, str]:
        """Give the report's table on the robot.

        Parameters
        ----------
        read : callable
            Takes the relative name of a recorded topic, and yields its messages in order.

        Returns
        -------
        mapping of str to str
            Each row's name and value, as plain text. Without rows there is no table.
        """
        return {}


class _NoRobot(Robot):
    """In a paradigm that moves nothing."""

    driver = ""
    motions = ()
    is_physical = False

    def nodes(self, config: Config) -> list[NodeSpec]:
        return []


class _AbsentRobot(Robot):
    """Stands in for one that made a bag, and whose package this machine lacks."""

    def nodes(self, config: Config) -> list[NodeSpec]:
        raise InputError(f"The robot {self.name} is not installed. Install its package.")


def load_robot(name: str) -> Robot:
    """The built-in or installed robot of this name. An unknown name is an InputError."""
    found = ROBOTS.load(name, Robot)
    lacking = sorted(found.__abstractmethods__)
    if not hasattr(found, "driver"):
        lacking.append("driver")
    if lacking:
        raise InputError(f"The robot {name} lacks {' and '.join(lacking)}. Add that to its class.")
    robot: Robot = found(name)
    return robot


def robot_of(config: Config) -> Robot:
    """The robot of a run."""
    return load_robot(config.robot) if paradigm_of(config).motion else _NoRobot("no robot")


def recorded_robot(values: Mapping[str, Any]) -> Robot:
    """That of a bag's settings. Without its package a bag only lacks its views and its table."""
    if not paradigm_of(values).motion:
        return _NoRobot("no robot")
    try:
        return load_robot(values["robot"])
    except InputError:
        return _AbsentRobot(values["robot"])


def available_robots() -> Iterator[Robot]:
    """The built-in ones, then those installed ones that can be loaded."""
    for name in ROBOTS.names():
        try:
            yield load_robot(name)
        except InputError:
            continue
