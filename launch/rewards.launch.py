"""Plans from a file: starts the planner, and reward_publisher with the rewards and a budget."""

import shlex
from pathlib import Path

from launch import LaunchDescription
from launch_ros.actions import Node
from oasp_launch import parameter_file, planner, shared_names
from oasp_launch.arguments import PACKAGE, Given, existing_file, scoped
from oasp_launch.shared_names import NODE_NAME


def publisher(given: Given, params_file: Path) -> Node:
    rewards = existing_file("rewards", given["rewards"])
    arguments = [str(rewards.absolute()), *shlex.split(given["options"])]
    if given["field_file"]:
        arguments.append(f"--field={given['field_file']}")
    elif parameter_file.parameters_for(NODE_NAME, params_file).get("field_file"):
        # The grid is laid out for the field, so the publisher must know of it too.
        raise ValueError(f"{params_file} sets field_file; give it as field_file:= too")
    if given["budget"]:
        arguments.append(f"--budget={given['budget']}")
    return Node(
        package=PACKAGE,
        executable="reward_publisher",
        namespace=given["namespace"] or None,
        arguments=arguments,
        ros_arguments=["--log-level", given["log_level"]],
        output="screen",
    )


def nodes(given: Given) -> list[Node]:
    params_file = shared_names.params_file(given)
    return [*planner.as_asked(given, params_file), publisher(given, params_file)]


def generate_launch_description() -> LaunchDescription:
    arguments = {
        "rewards": ("", "Any file of rewards that `oasp plan` reads. Required."),
        "options": ("", "How to read it, as for `oasp plan`: '--points samples --target 30'."),
        "budget": ("", "A fixed budget, such as 500 or 20%. Leave it out if the robot sends one."),
    }
    return scoped(arguments | planner.ARGUMENTS, nodes)
