"""The planner node and RViz, and the launch arguments for them."""

from collections.abc import Mapping, Sequence
from pathlib import Path

from launch_ros.actions import Node

from . import parameter_file, respawn, shared_names
from .arguments import (
    PACKAGE,
    Arguments,
    Given,
    flag,
    flags,
    installed_config,
    parameter_rules,
    remap_rules,
)
from .shared_names import NODE_NAME

ARGUMENTS: Arguments = {
    "params_file": (installed_config("planner.yaml"), "The node's parameters."),
    "oasp_params_file": ("", "Overrides params_file, a name that Nav2 uses too."),
    "algorithm": ("", "The planning algorithm. Overrides params_file; auto if unset."),
    "field_file": ("", "The field's rows and dock, as YAML. Overrides params_file."),
    "task_file": ("", "A file of tasks, in place of reward_grid. Overrides params_file."),
    "drive": ("", "true drives the plan with Nav2. Overrides params_file; false if unset."),
    "use_sim_time": ("", "true takes the time from /clock. Overrides params_file."),
    "namespace": ("", "The namespace of the node and its topics."),
    "use_namespaced_tf": ("false", "true takes TF from the namespace's tf, as Nav2 does."),
    "autostart": ("", "false waits for a lifecycle manager. Overrides params_file."),
    "oasp_autostart": ("", "Overrides autostart, a name that Nav2 uses too."),
    "log_level": ("info", "debug, info, warn, error or fatal."),
    "rviz": ("false", "true also starts RViz."),
}
# Those that are parameters of the same name.
TEXTS = ("algorithm", "field_file", "task_file")


def as_asked(given: Given, params_file: Path) -> list[Node]:
    """With nothing fixed by the launch file."""
    autostart = shared_names.autostart(given)
    chosen = flags(given, "drive") | ({} if autostart is None else {"autostart": autostart})
    return nodes(given, params_file, chosen)


def nodes(
    given: Given,
    params_file: Path,
    parameters: Mapping[str, object],
    ros_arguments: Sequence[str] = (),
) -> list[Node]:
    """The planner, with `parameters` on top of all others, and RViz if it is asked for."""
    texts = {name: given[name] for name in TEXTS if given[name]}
    overrides = {**texts, **flags(given, "use_sim_time"), **parameters}
    values = parameter_file.parameters_for(NODE_NAME, params_file) | overrides
    is_namespaced = flag("use_namespaced_tf", given["use_namespaced_tf"])
    tf = remap_rules({"/tf": "tf", "/tf_static": "tf_static"} if is_namespaced else {})
    arguments = ["--log-level", given["log_level"], "--params-file", str(params_file)]
    planner = Node(
        package=PACKAGE,
        executable="planner_node",
        namespace=given["namespace"] or None,
        ros_arguments=[*arguments, *parameter_rules(overrides, NODE_NAME), *tf, *ros_arguments],
        output="screen",
        # Nav2 drives on after a kill, until a new planner cancels the goal.
        **(respawn.at_once(NODE_NAME) if values.get("drive") else {}),
    )
    if not flag("rviz", given["rviz"]):
        return [planner]
    clock = parameter_rules({"use_sim_time": overrides.get("use_sim_time", False)})
    rviz = Node(
        package="rviz2",
        executable="rviz2",
        namespace=given["namespace"] or None,
        arguments=["-d", installed_config("planner.rviz")],
        ros_arguments=[*clock, *tf],
    )
    return [planner, rviz]
