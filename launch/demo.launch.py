"""Drives a whole mission on sim_robot, with a change of rewards on the way, and draws it."""

import atexit
import json
import shutil
import tempfile
from pathlib import Path
from typing import Protocol

from ament_index_python.packages import get_package_prefix
from launch import LaunchContext, LaunchDescription
from launch.actions import DeclareLaunchArgument, OpaqueFunction, Shutdown
from launch_ros.actions import Node

PACKAGE = "oasp_planner"
# The namespace and a TF topic of its own keep the demo apart from a real robot in the same domain.
NAMESPACE = "oasp_demo"
OWN_TF = ["-r", "/tf:=tf", "-r", "/tf_static:=tf_static"]


class Exit(Protocol):
    returncode: int


def end_with_demo(event: Exit, _context: LaunchContext) -> list[Shutdown]:
    # An exception is the only way to give `ros2 launch` an exit status.
    if event.returncode != 0:
        raise RuntimeError(f"the demo ended with status {event.returncode}")
    return [Shutdown(reason="the demo is over")]


def nodes(context: LaunchContext) -> list[Node]:
    given = context.launch_configurations
    parameters = Path(get_package_prefix(PACKAGE), "lib", PACKAGE, "oasp_demo", "parameters.yaml")
    shared = [*OWN_TF, "--params-file", str(parameters)]
    # A fresh folder, so that no earlier mission is restored.
    folder = tempfile.mkdtemp()
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    state_file = ["-p", f"state_file:={json.dumps(f'{folder}/mission.json', ensure_ascii=False)}"]
    table = [given["table"]] if given["table"] else []
    common = {"package": PACKAGE, "namespace": NAMESPACE, "output": "screen"}
    return [
        Node(executable="planner_node", ros_arguments=shared + state_file, **common),
        Node(executable="sim_robot", ros_arguments=shared, **common),
        Node(
            executable="demo.py",
            arguments=[*table, "--drive", "--launched", "--out", given["out"]],
            on_exit=end_with_demo,
            **common,
        ),
    ]


def generate_launch_description() -> LaunchDescription:
    arguments = [
        ("table", "", "A table of rewards; the example orchard if unset."),
        ("out", ".", "The folder for the picture, drive.svg."),
    ]
    declarations = [
        DeclareLaunchArgument(name, default_value=default, description=description)
        for name, default, description in arguments
    ]
    return LaunchDescription([*declarations, OpaqueFunction(function=nodes)])
