"""Starts the planner node, and RViz if asked."""

from launch import LaunchDescription
from launch_ros.actions import Node
from oasp_launch import planner, shared_names
from oasp_launch.arguments import Given, scoped


def nodes(given: Given) -> list[Node]:
    return planner.as_asked(given, shared_names.params_file(given))


def generate_launch_description() -> LaunchDescription:
    return scoped(planner.ARGUMENTS, nodes)
