"""Runs an installed launch file on stand-ins for the launch modules, which the wheels lack.

The stand-ins take only the arguments that they model, so a launch file that needs more fails
here instead of passing untested. They scope launch configurations as the real ones do: only a
GroupAction does, so an include's arguments and declarations stay set after it.
"""

import logging
import runpy
import sys
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path, PurePosixPath
from types import SimpleNamespace
from unittest.mock import patch

from ament_index_python.packages import get_package_share_directory


@dataclass
class LaunchContext:
    launch_configurations: dict[str, str]
    is_shutdown: bool = False


class Action:
    """Launch files name it in annotations."""


@dataclass
class LaunchDescription:
    entities: list


@dataclass
class DeclareLaunchArgument:
    name: str
    default_value: str
    description: str = ""


@dataclass
class GroupAction:
    actions: list


@dataclass(kw_only=True)
class OpaqueFunction:
    function: Callable


@dataclass(kw_only=True)
class Shutdown:
    reason: str


@dataclass
class PythonLaunchDescriptionSource:
    launch_file_path: str


@dataclass
class IncludeLaunchDescription:
    launch_description_source: PythonLaunchDescriptionSource
    launch_arguments: Sequence[tuple[str, str]] = ()


@dataclass(kw_only=True)
class ExecuteProcess:
    cmd: list
    output: str = "log"


@dataclass(kw_only=True)
class Node:
    package: str
    executable: str
    name: str | None = None
    namespace: str | None = None
    arguments: Sequence[str] = ()
    ros_arguments: Sequence[str] = ()
    output: str = "log"
    on_exit: Callable | None = None
    respawn: bool = False

    def command_line(self):
        """What launch_ros puts after the executable."""
        words = list(self.arguments)
        if self.ros_arguments:
            words += ["--ros-args", *self.ros_arguments]
        words.append("--ros-args")
        if self.name:
            words += ["-r", f"__node:={self.name}"]
        if self.namespace:
            words += ["-r", f"__ns:=/{self.namespace.strip('/')}"]
        return words


def get_logger(name):
    return logging.getLogger(name)


MODULES = {
    "launch": [Action, LaunchContext, LaunchDescription],
    "launch.actions": [
        DeclareLaunchArgument,
        ExecuteProcess,
        GroupAction,
        IncludeLaunchDescription,
        OpaqueFunction,
        Shutdown,
    ],
    "launch.logging": [get_logger],
    "launch.launch_description_sources": [PythonLaunchDescriptionSource],
    "launch_ros": [],
    "launch_ros.actions": [Node],
}


def describe(launch_file):
    """The entities of a launch file, given by its path or its name in the package."""
    path = Path(get_package_share_directory("oasp_planner"), "launch", launch_file)
    modules = {
        name: SimpleNamespace(**{member.__name__: member for member in members})
        for name, members in MODULES.items()
    }
    with patch.dict(sys.modules, modules):
        return runpy.run_path(str(path))["generate_launch_description"]().entities


def visit(entities, context):
    for entity in entities:
        match entity:
            case DeclareLaunchArgument():
                context.launch_configurations.setdefault(entity.name, entity.default_value)
            case GroupAction():
                outer = dict(context.launch_configurations)
                yield from visit(entity.actions, context)
                context.launch_configurations = outer
            case OpaqueFunction():
                yield from visit(entity.function(context) or [], context)
            case IncludeLaunchDescription():
                context.launch_configurations.update(entity.launch_arguments)
                included = describe(entity.launch_description_source.launch_file_path)
                yield from visit(included, context)
            case Node() if pushed := context.launch_configurations.get("ros_namespace"):
                yield replace(entity, namespace=str(PurePosixPath(pushed, entity.namespace or "")))
            case Node() | ExecuteProcess():
                yield entity
            case _:
                raise TypeError(f"{entity!r} has no stand-in")


def declared(entities):
    """The names that `ros2 launch --show-args` lists."""
    for entity in entities:
        if isinstance(entity, GroupAction):
            yield from declared(entity.actions)
        elif isinstance(entity, DeclareLaunchArgument):
            yield entity.name


def include(launch_file, **arguments):
    return IncludeLaunchDescription(PythonLaunchDescriptionSource(launch_file), arguments.items())


def launch(launch_file, **arguments):
    """The nodes that `ros2 launch oasp_planner LAUNCH_FILE name:=value...` would start."""
    return list(visit([include(launch_file, **arguments)], LaunchContext({})))
