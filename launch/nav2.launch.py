"""Drives a robot: the planner and Nav2's servers, under Nav2's lifecycle manager.

A running nav2_bringup has a manager that takes no further nodes, so its controller would drive on
without the planner. Beside it, this file starts a second controller and manager in the namespace
`oasp`. That controller sends its commands through Nav2's velocity smoother and collision monitor.
"""

from collections.abc import Mapping
from pathlib import PurePosixPath

from launch import LaunchDescription
from launch_ros.actions import Node
from oasp_launch import parameter_file, planner, respawn, shared_names
from oasp_launch.arguments import (
    Arguments,
    Given,
    existing_file,
    flag,
    flags,
    installed_config,
    parameter_rules,
    remap_rules,
    scoped,
)
from oasp_launch.shared_names import NODE_NAME

MANAGER = "lifecycle_manager_oasp"
OWN_NAMESPACE = "oasp"
# The package and the executable of each.
SERVERS = {
    "controller_server": ("nav2_controller", "controller_server"),
    "docking_server": ("opennav_docking", "opennav_docking"),
}
ARGUMENTS: Arguments = {
    **{name: argument for name, argument in planner.ARGUMENTS.items() if name != "drive"},
    "use_namespaced_tf": ("true", "false takes TF from /tf, and not from the namespace's tf."),
    "autostart": ("", "false leaves it to you to start the lifecycle manager; true if unset."),
    "nav2_params_file": (installed_config("nav2_controller.yaml"), "The servers' parameters."),
    "docking": ("false", "true also starts Nav2's docking_server."),
    "beside_nav2": ("false", "true if nav2_bringup runs too, in the same namespace."),
}


def is_beside_nav2(given: Given) -> bool:
    return flag("beside_nav2", given["beside_nav2"])


def server_names(given: Given) -> list[str]:
    """nav2_bringup has a docking server of its own."""
    docks = flag("docking", given["docking"]) and not is_beside_nav2(given)
    return ["controller_server", "docking_server"] if docks else ["controller_server"]


def servers_namespace(given: Given) -> str | None:
    if is_beside_nav2(given):
        return str(PurePosixPath(given["namespace"], OWN_NAMESPACE))
    return given["namespace"] or None


def to_robot(given: Given, names: Mapping[str, str]) -> list[str]:
    """Remaps to names in the robot's namespace, from whichever namespace a node is in."""
    # PushRosNamespace keeps its value in `ros_namespace`.
    robot = PurePosixPath("/", given.get("ros_namespace", ""), given["namespace"])
    return remap_rules({old: str(robot / new) for old, new in names.items()})


def common_arguments(given: Given) -> list[str]:
    return ["--log-level", given["log_level"], *parameter_rules(flags(given, "use_sim_time"))]


def server(given: Given, name: str) -> Node:
    path = existing_file("nav2_params_file", given["nav2_params_file"])
    if name not in dict(parameter_file.sections(parameter_file.load(path))):
        raise ValueError(f"nav2_params_file:={path} has no section for {name}; add one")
    names: dict[str, str] = {}
    if flag("use_namespaced_tf", given["use_namespaced_tf"]):
        names |= {"/tf": "tf", "/tf_static": "tf_static"}
    if is_beside_nav2(given):
        names |= {"cmd_vel": "cmd_vel_nav", "odom": "odom", "speed_limit": "speed_limit"}
    file = ["--params-file", str(parameter_file.for_any_namespace(path))]
    package, executable = SERVERS[name]
    # No `name=`, which would also rename the costmap inside the controller.
    return Node(
        package=package,
        executable=executable,
        namespace=servers_namespace(given),
        ros_arguments=[*file, *common_arguments(given), *to_robot(given, names)],
        output="screen",
        **respawn.at_once(name),
    )


def manager(given: Given) -> Node:
    parameters = {
        # It deactivates from the last to the first, and gets no further than a dead node. With the
        # planner first, the servers are stopped before it gets there.
        "node_names": [NODE_NAME, *server_names(given)],
        "autostart": shared_names.autostart(given) is not False,
    }
    services = [f"{NODE_NAME}/{service}" for service in ("change_state", "get_state")]
    names = {service: service for service in services if is_beside_nav2(given)}
    return Node(
        package="nav2_lifecycle_manager",
        executable="lifecycle_manager",
        name=MANAGER,
        namespace=servers_namespace(given),
        ros_arguments=[
            *common_arguments(given),
            *parameter_rules(parameters),
            *to_robot(given, names),
        ],
        output="screen",
    )


def nodes(given: Given) -> list[Node]:
    own = f"{OWN_NAMESPACE}/" if is_beside_nav2(given) else ""
    fixed = {"drive": True, "autostart": False, "follow_path_action": f"{own}follow_path"}
    bond = remap_rules({"bond": f"{own}bond"} if own else {})
    return [
        *planner.nodes(given, shared_names.params_file(given), fixed, bond),
        *(server(given, name) for name in server_names(given)),
        manager(given),
    ]


def generate_launch_description() -> LaunchDescription:
    return scoped(ARGUMENTS, nodes)
