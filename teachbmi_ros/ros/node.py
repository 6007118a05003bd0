"""What every node shares: parameters, the clock, health reports and a clean exit."""

import atexit
import logging
import os
import signal
import sys
import time
from collections.abc import Callable
from typing import Any, ClassVar

import rclpy
from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus, KeyValue
from rcl_interfaces.msg import ParameterDescriptor
from rclpy.duration import Duration
from rclpy.node import Node
from rclpy.publisher import Publisher
from rclpy.signals import SignalHandlerOptions
from std_msgs.msg import Header
from std_srvs.srv import Trigger

from teachbmi_ros.bringup.config import Config, config_class
from teachbmi_ros.bringup.network import check_closed, configure_dds, exposed_sockets
from teachbmi_ros.common.clock import GraphClock
from teachbmi_ros.common.errors import InputError, RunFault
from teachbmi_ros.common.settings import describe, parse_settings
from teachbmi_ros.ros import topics
from teachbmi_ros.ros.executor import make_executor
from teachbmi_ros.ros.messages import to_stamp

OK, WARN = DiagnosticStatus.OK, DiagnosticStatus.WARN
ERROR, STARTING = DiagnosticStatus.ERROR, DiagnosticStatus.STALE

# A change of health is published at once.
_HEALTH_PERIOD_S = 1.0
_SIGNAL_POLL_S = 0.1
_EXIT_CPU_S = 3.0


class Interrupted(Exception):
    """SIGINT or SIGTERM arrived."""


class GraphNode(Node):
    """A single-threaded node. Its timers run on real time, whatever the graph's speed."""

    config_keys: ClassVar[tuple[str, ...]] = ()
    """The keys and sections of the configuration that this node declares as parameters."""
    hardware_id = ""
    """For a device's node: "simulated", or the name of the hardware."""

    def __init__(self, name: str, *, synchronise: bool = True) -> None:
        """A node that must act before it waits for the clock calls `synchronise` itself."""
        earlier = exposed_sockets()
        super().__init__(name)
        self.check_sockets(exposed_sockets() - earlier)
        self.config = self._declare_config()
        origin_s = self.declare("clock_origin_s", 0.0, "System time at which the clocks agree.")
        self.clock = GraphClock(self.config.speed, origin_s)
        self.interrupted = False
        self._health: tuple[bytes, str, dict[str, object]] = (STARTING, "starting", {})
        self._diagnostics = topics.DIAGNOSTICS.publisher(self)
        self._spinner = make_executor(self)
        self.digest = self.declare("digest", "", "Of the settings that all hosts must share.")
        if synchronise:
            self.synchronise()

    def check_sockets(self, exposed: set[str]) -> None:
        """Judge those that DDS has just bound beyond this machine."""
        check_closed(exposed)

    def synchronise(self) -> None:
        """Take up the experiment's clock, and begin to report health."""
        if self.declare("follows_clock", False, "Whether the experiment is on another host."):
            from teachbmi_ros.ros.clock_follower import ClockFollower  # It imports this module.

            ClockFollower(self).synchronise()
        self.every(_HEALTH_PERIOD_S, self._publish_health)

    def declare(self, name: str, default: Any, description: str) -> Any:
        """The value of a read-only parameter."""
        descriptor = ParameterDescriptor(
            description=description, read_only=True, dynamic_typing=True
        )
        return self.declare_parameter(name, default, descriptor).value

    def every(self, period_s: float, callback: Callable[[], None]) -> rclpy.timer.Timer:
        """A timer on the steady clock, which no clock step or paused simulation can stall."""
        steady = rclpy.clock.Clock(clock_type=rclpy.clock.ClockType.STEADY_TIME)
        return self.create_timer(period_s, callback, clock=steady)

    def offer(self, service: str, perform: Callable[[], str | None]) -> None:
        """A Trigger service. `perform` returns None, or the reason why it refuses."""

        def answer(_: Trigger.Request, response: Trigger.Response) -> Trigger.Response:
            refusal = perform()
            response.success, response.message = refusal is None, refusal or ""
            return response

        self.create_service(Trigger, service, answer)

    def header(self, time_s: float | None = None) -> Header:
        return Header(stamp=to_stamp(self.clock.now_s() if time_s is None else time_s))

    def report(self, level: bytes, message: str, **values: object) -> None:
        """Set this node's health. The experiment holds while any is STARTING or ERROR."""
        changed = (level, message) != self._health[:2]
        self._health = (level, message, values)
        if changed:
            self._publish_health()

    def details(self) -> list[DiagnosticStatus]:
        """Further statuses to publish with the node's own, named `<node>/<part>`."""
        return []

    def spin_until(self, condition: Callable[[], object], timeout_s: float = float("inf")) -> bool:
        """Serve callbacks until the condition holds (True) or the real time is up (False)."""
        deadline = time.monotonic() + timeout_s
        while not condition():
            if self.interrupted:
                self.interrupted = False
                raise Interrupted
            remaining_s = deadline - time.monotonic()
            if remaining_s <= 0:
                return False
            self._spinner.spin_once(min(remaining_s, _SIGNAL_POLL_S))
        return True

    def deliver(self, *publishers: Publisher, within_s: float = 0.5) -> bool:
        """Before leaving, give subscribers a moment to confirm what was last published."""
        confirmed = [each.wait_for_all_acked(Duration(seconds=within_s)) for each in publishers]
        return all(confirmed)

    def run(self) -> None:
        """The node's life. By default it serves callbacks until it is interrupted."""
        self.spin_until(lambda: False)

    def close(self) -> None:
        """Called on every kind of exit, while messages can still be sent."""

    def _declare_config(self) -> Config:
        keys = ("speed", *self.config_keys)
        values = self._declare_keys(Config, keys)
        # Only now is it known which installed robot or decoder adds settings.
        model = config_class(values, keys)
        if "robot" in keys:
            keys += tuple(model.model_fields.keys() - Config.model_fields.keys())
        values |= self._declare_keys(model, keys)
        return parse_settings(model, values, f"The parameters of {self.get_name()}")

    def _declare_keys(self, model: type[Config], keys: tuple[str, ...]) -> dict[str, Any]:
        """Declare those of these keys and sections that are new. Returns the values given."""
        values = {}
        for key, (default, description) in describe(model).items():
            if (key in keys or key.partition(".")[0] in keys) and not self.has_parameter(key):
                typed = (list(default) or None) if isinstance(default, tuple) else default
                if (value := self.declare(key, typed, description)) != typed:
                    values[key] = value
        return values

    def _publish_health(self) -> None:
        level, message, values = self._health
        values = values | {"pid": os.getpid()}
        own = DiagnosticStatus(
            level=level,
            name=self.get_name(),
            message=message,
            hardware_id=self.hardware_id,
            values=[KeyValue(key=key, value=str(value)) for key, value in values.items()],
        )
        self._diagnostics.publish(
            DiagnosticArray(header=self.header(), status=[own, *self.details()])
        )


def run_node(make_node: Callable[[], GraphNode]) -> None:
    """Be a node's `main`: start ROS, run the node until a signal ends it, and let it close.

    Parameters
    ----------
    make_node : callable
        Returns the node, as a subclass of `DriverNode` does. ROS is running when it is called.

    Raises
    ------
    SystemExit
        With 1 after a `RunFault` and 2 after an `InputError`, whose message is printed.

    Examples
    --------
    The end of the module that a `NodeSpec` names:

    >>> if __name__ == "__main__":
    ...     run_node(GantryDriver)
    """
    configure_dds()
    os.environ.setdefault("RCUTILS_CONSOLE_OUTPUT_FORMAT", "{severity} {name}: {message}")
    logging.basicConfig(format="%(levelname)s: %(message)s")
    # rclpy's own handlers close the context first, after which no stop could be sent.
    rclpy.init(signal_handler_options=SignalHandlerOptions.NO)
    try:
        node = make_node()
        for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
            signal.signal(number, lambda *_: setattr(node, "interrupted", True))
        try:
            node.run()
        finally:
            for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
                signal.signal(number, signal.SIG_IGN)
            node.interrupted = False
            node.close()
    except (Interrupted, KeyboardInterrupt):
        pass
    except (InputError, RunFault) as error:
        print(f"teachbmi: {error}", file=sys.stderr)
        sys.exit(error.exit_status)
    finally:
        # Fast DDS 2.14 can spin for ever as it destroys a node while another leaves. This timer
        # then ends the process. It counts processor time, so a busy machine cannot trip it.
        atexit.register(signal.setitimer, signal.ITIMER_PROF, _EXIT_CPU_S)
        rclpy.try_shutdown()
