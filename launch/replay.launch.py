"""Plays a bag's inputs into a planner node that runs on the bag's clock and drives nothing."""

from pathlib import Path

from launch import LaunchDescription
from launch.actions import ExecuteProcess
from launch_ros.actions import Node
from oasp_launch import planner, shared_names
from oasp_launch.arguments import Given, flag, scoped

INPUTS = ("reward_grid", "reward_grid_updates", "battery_budget", "battery_state", "load_level")
# Whatever params_file says: a replay must neither move a robot nor touch its saved mission.
FIXED = {"use_sim_time": True, "drive": False, "state_file": "", "autostart": True}
PLANNERS_ARGUMENTS = ("params_file", "oasp_params_file", *planner.TEXTS, "rviz")
# A message that is played before the node has found its publisher is lost.
DISCOVERY_S = 3


def player(given: Given) -> ExecuteProcess:
    """Plays only the inputs, since recorded plans and commands would mix with the node's own."""
    bag = Path(given["bag"]).expanduser()
    if not given["bag"] or not bag.exists():
        raise FileNotFoundError(f"bag:={given['bag']} does not exist; give its path")
    prefix = f"/{given['namespace'].strip('/')}".rstrip("/")
    topics = [f"{prefix}/{name}" for name in INPUTS] + ["/tf", "/tf_static"]
    command = ["ros2", "bag", "play", str(bag), "--clock"]
    command += ["--rate", given["rate"], "--delay", str(DISCOVERY_S)]
    command += ["--loop"] if flag("loop", given["loop"]) else []
    return ExecuteProcess(cmd=[*command, "--topics", *topics], output="screen")


def processes(given: Given) -> list[Node | ExecuteProcess]:
    defaults = {name: default for name, (default, _) in planner.ARGUMENTS.items()}
    chosen = defaults | {name: given[name] for name in (*PLANNERS_ARGUMENTS, "namespace")}
    return [*planner.nodes(chosen, shared_names.params_file(chosen), FIXED), player(given)]


def generate_launch_description() -> LaunchDescription:
    arguments = {
        "bag": ("", "The bag to play. Required."),
        "rate": ("1.0", "How many times faster than it was recorded."),
        "loop": ("false", "true plays it again and again."),
        "namespace": ("", "The namespace in which the planner's topics were recorded."),
        **{name: planner.ARGUMENTS[name] for name in PLANNERS_ARGUMENTS},
    }
    return scoped(arguments, processes)
