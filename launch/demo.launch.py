"""Drives a whole mission on sim_robot, with a change of rewards on the way, and draws it."""

import atexit
import shutil
import tempfile
from pathlib import Path

from ament_index_python.packages import get_package_prefix
from launch import LaunchContext, LaunchDescription
from launch.actions import Shutdown
from launch_ros.actions import Node
from oasp_launch.arguments import PACKAGE, Given, parameter_rules, scoped
from oasp_launch.respawn import Exit

# The namespace and a TF topic of its own keep the demo apart from a real robot in the same domain.
NAMESPACE = "oasp_demo"
OWN_TF = ["-r", "/tf:=tf", "-r", "/tf_static:=tf_static"]


def end_with_demo(event: Exit, _context: LaunchContext) -> list[Shutdown]:
    # An exception is the only way to give `ros2 launch` an exit status.
    if event.returncode != 0:
        raise RuntimeError(f"the demo ended with status {event.returncode}")
    return [Shutdown(reason="the demo is over")]


def nodes(given: Given) -> list[Node]:
    parameters = Path(get_package_prefix(PACKAGE), "lib", PACKAGE, "oasp_demo", "parameters.yaml")
    shared = [*OWN_TF, "--params-file", str(parameters)]
    # A fresh folder, so that no earlier mission is restored.
    folder = tempfile.mkdtemp()
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    state_file = parameter_rules({"state_file": f"{folder}/mission.json"})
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
    arguments = {
        "table": ("", "A table of rewards; the example orchard if unset."),
        "out": (".", "The folder for the picture, drive.svg."),
    }
    return scoped(arguments, nodes)
