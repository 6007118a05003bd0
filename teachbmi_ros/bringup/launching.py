"""The graph as a description for `ros2 launch`. Only launch files import this."""

import sys
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import Any

from launch import Action, LaunchContext, LaunchDescription
from launch.actions import DeclareLaunchArgument, ExecuteProcess, LogInfo, OpaqueFunction, Shutdown
from launch.events.process import ProcessExited
from launch.substitutions import TextSubstitution

from teachbmi_ros.bringup.arguments import CONFIG_KEYS
from teachbmi_ros.bringup.config import Config, load_config
from teachbmi_ros.bringup.graph import Graph, plan_graph
from teachbmi_ros.bringup.inclusion import INHERITED, as_included
from teachbmi_ros.bringup.supervisor import ending_of
from teachbmi_ros.common.errors import InputError
from teachbmi_ros.common.settings import describe
from teachbmi_ros.plugins.node_spec import NodeSpec


def experiment_description(
    *,
    fixed: Mapping[str, Any] | None = None,
    defaults: Mapping[str, Any] | None = None,
    names: Mapping[str, str] = CONFIG_KEYS,
) -> LaunchDescription:
    """`fixed` keys are no arguments; `defaults` give way to the config file and the arguments."""
    fixed, defaults, described = fixed or {}, defaults or {}, describe(Config)
    keys = {name: key for name, key in names.items() if key not in fixed}
    arguments = {"config": "A YAML file of settings; the other arguments take precedence."}
    for name, key in keys.items():
        default, description = described[key]
        default = defaults.get(key, default)
        arguments[name] = f"{description} Unless the config says otherwise: {default or 'unset'}."

    def plan(values: Mapping[str, Any]) -> Graph:
        overrides = {key: values[name] or None for name, key in keys.items()}
        config = load_config(values["config"] or None, overrides | dict(fixed))
        return plan_graph(as_included(config.changed(dict(defaults) | config.given()), values))

    return description_of(arguments, plan)


def description_of(
    arguments: Mapping[str, str],
    plan: Callable[[Mapping[str, Any]], Graph],
    required: Sequence[str] = (),
) -> LaunchDescription:
    """Described arguments, empty by default, and the graph that `plan` makes of their values."""

    def start(context: LaunchContext) -> list[Action]:
        given = context.launch_configurations
        try:
            graph = plan({name: given[name] for name in (*arguments, *INHERITED) if name in given})
        except InputError as error:
            print(f"teachbmi: {error}", file=sys.stderr)
            sys.exit(error.exit_status)
        return _Launched(graph).processes()

    declared = [
        DeclareLaunchArgument(
            name, default_value=None if name in required else "", description=text
        )
        for name, text in arguments.items()
    ]
    return LaunchDescription([*declared, OpaqueFunction(function=start)])


class _Launched:
    """Ends the launch as `teachbmi run` ends: all nodes out, a summary, and an exit status."""

    def __init__(self, graph: Graph) -> None:
        self._graph = graph
        self._running = {node.name for node in graph.nodes}
        self._status = 0

    def processes(self) -> list[Action]:
        return [self._process(node) for node in self._graph.nodes]

    def _process(self, node: NodeSpec) -> ExecuteProcess:
        return ExecuteProcess(
            cmd=[TextSubstitution(text=word) for word in self._graph.command(node)],
            name=node.name,
            additional_env=self._graph.environment,
            output="screen",
            sigterm_timeout="15",
            on_exit=partial(self._on_exit, node),
        )

    def _on_exit(
        self, node: NodeSpec, event: ProcessExited, context: LaunchContext
    ) -> list[Action]:
        if event.returncode < 0:
            node.if_killed()
        if node.respawn and event.returncode < 0 and not context.is_shutdown:
            return [self._process(node)]
        self._running.discard(node.name)
        actions: list[Action] = []
        if node.essential and not context.is_shutdown:
            ending = ending_of(node.name, event.returncode, self._graph)
            self._status = ending.status
            actions += [LogInfo(msg=ending.message)] if ending.message else []
            actions.append(Shutdown(reason=f"{node.name} has ended"))
        if not self._running:
            actions.append(OpaqueFunction(function=self._conclude))
        return actions

    def _conclude(self, _: LaunchContext) -> None:
        from teachbmi_ros.analysis.conclusion import conclude  # Slow to import.

        if self._graph.bag and self._status != 2 and (summary := conclude(self._graph.bag)):
            print(summary.text)
        if self._status:
            sys.exit(self._status)
