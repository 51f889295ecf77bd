"""Declares launch arguments so that they stay inside their launch file, and reads them."""

import json
from collections.abc import Callable, Iterable, Mapping, Sequence
from pathlib import Path

from ament_index_python.packages import get_package_share_directory
from launch import Action, LaunchDescription
from launch.actions import DeclareLaunchArgument, GroupAction, OpaqueFunction

PACKAGE = "oasp_planner"

# For each name, its default and its description.
Arguments = dict[str, tuple[str, str]]
Given = Mapping[str, str]


def scoped(arguments: Arguments, actions: Callable[[Given], Sequence[Action]]) -> LaunchDescription:
    """Without the group, each default would also hold for every launch file after this one."""
    declarations = [
        DeclareLaunchArgument(name, default_value=default, description=description)
        for name, (default, description) in arguments.items()
    ]
    start = OpaqueFunction(function=lambda context: actions(context.launch_configurations))
    return LaunchDescription([GroupAction([*declarations, start])])


def installed_config(name: str) -> str:
    return str(Path(get_package_share_directory(PACKAGE), "config", name))


def flag(name: str, text: str) -> bool:
    if text.lower() not in ("true", "false", "1", "0"):
        raise ValueError(f"{name}:={text} is not understood; give true or false")
    return text.lower() in ("true", "1")


def flags(given: Given, *names: str) -> dict[str, bool]:
    """Those that are not empty."""
    return {name: flag(name, given[name]) for name in names if given[name]}


def existing_file(name: str, text: str) -> Path:
    path = Path(text).expanduser()
    if not path.is_file():
        raise FileNotFoundError(f"{name}:={text} is not a file; check the path")
    return path


def parameter_rules(parameters: Mapping[str, object], node: str = "") -> list[str]:
    """In place of `parameters=`, which writes texts such as 1e3 and y unquoted: ROS then reads a
    number and a flag. Naming the node lets a rule beat a file's section that names it too.
    """
    prefix = f"{node}:" if node else ""
    texts = {name: json.dumps(value, ensure_ascii=False) for name, value in parameters.items()}
    return each_after("-p", (f"{prefix}{name}:={text}" for name, text in texts.items()))


def remap_rules(names: Mapping[str, str]) -> list[str]:
    return each_after("-r", (f"{old}:={new}" for old, new in names.items()))


def each_after(option: str, rules: Iterable[str]) -> list[str]:
    return [word for rule in rules for word in (option, rule)]
