"""Plans from a file: starts the planner, and reward_publisher with the rewards and a budget."""

import shlex
from pathlib import Path

import yaml
from ament_index_python.packages import get_package_share_directory
from launch import LaunchContext, LaunchDescription
from launch.actions import DeclareLaunchArgument, IncludeLaunchDescription, OpaqueFunction
from launch.launch_description_sources import PythonLaunchDescriptionSource
from launch_ros.actions import Node

PACKAGE = "oasp_planner"


def refuse_a_field_in(params_file: str) -> None:
    """The grid is laid out for the field, so the publisher must know of one too."""
    pending = [yaml.safe_load(Path(params_file).expanduser().read_bytes())]
    while pending:
        section = pending.pop()
        if isinstance(section, dict):
            if section.get("field_file"):
                raise ValueError(f"{params_file} sets field_file; give it as field_file:= too")
            pending += section.values()


def publisher(context: LaunchContext) -> list[Node]:
    given = context.launch_configurations
    rewards = Path(given["rewards"]).expanduser()
    if not rewards.is_file():
        raise FileNotFoundError(
            f"rewards:={given['rewards']} is not a file; give the rewards' path"
        )
    arguments = [str(rewards.absolute()), *shlex.split(given["options"])]
    if given["field_file"]:
        arguments.append(f"--field={given['field_file']}")
    else:
        refuse_a_field_in(given["params_file"])
    if given["budget"]:
        arguments.append(f"--budget={given['budget']}")
    node = Node(
        package=PACKAGE,
        executable="reward_publisher",
        namespace=given["namespace"] or None,
        arguments=arguments,
        ros_arguments=["--log-level", given["log_level"]],
        output="screen",
    )
    return [node]


def generate_launch_description() -> LaunchDescription:
    arguments = [
        ("rewards", "Any file of rewards that `oasp plan` reads. Required."),
        ("options", "How to read it, as for `oasp plan`: '--points samples --target 30'."),
        ("budget", "A fixed budget, such as 500 or 20%. Leave it out if the robot sends its own."),
    ]
    declarations = [
        DeclareLaunchArgument(name, default_value="", description=description)
        for name, description in arguments
    ]
    planner = Path(get_package_share_directory(PACKAGE), "launch", "planner.launch.py")
    # The planner's arguments, with their defaults, hold for the publisher too.
    include = IncludeLaunchDescription(PythonLaunchDescriptionSource(str(planner)))
    return LaunchDescription([*declarations, include, OpaqueFunction(function=publisher)])
