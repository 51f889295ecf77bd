"""Tells whether `params_file` and `autostart` are meant for the planner.

Launch keeps one value for each name, and Nav2's launch files leave theirs behind. So these two may
belong to another package. `oasp_params_file` and `oasp_autostart` never do, and beat them.
"""

from pathlib import Path

from launch.logging import get_logger

from . import parameter_file
from .arguments import PACKAGE, Given, existing_file, flag, installed_config

NODE_NAME = "oasp_planner"
# Other nodes have these parameters too.
COMMON_PARAMETERS = {"use_sim_time", "autostart"}
# Every launch file of nav2_bringup that declares `autostart` also declares these.
NAV2_ARGUMENTS = {"use_composition", "use_respawn"}


def params_file(given: Given) -> Path:
    default = Path(installed_config("planner.yaml"))
    name = "oasp_params_file" if given["oasp_params_file"] else "params_file"
    path = existing_file(name, given[name] or str(default))
    ours = parameter_file.parameters_for(NODE_NAME, default).keys() - COMMON_PARAMETERS
    nodes = {node for node, _ in parameter_file.sections(parameter_file.load(path))}
    parameters = parameter_file.parameters_for(NODE_NAME, path)
    is_only_for_others = bool(nodes - {"*", "**"}) and NODE_NAME not in nodes
    if not is_only_for_others or ours & parameters.keys():
        return path
    get_logger(PACKAGE).warning(
        f"{name}:={path} is for other nodes, so the planner keeps its defaults. "
        f"Give that file a section `/**/{NODE_NAME}`, or give oasp_params_file:=FILE"
    )
    # What a file says to every node, such as use_sim_time, holds for the planner too.
    return path if parameters else default


def autostart(given: Given) -> bool | None:
    """None if it is not given."""
    if given["oasp_autostart"]:
        return flag("oasp_autostart", given["oasp_autostart"])
    if not given["autostart"]:
        return None
    value = flag("autostart", given["autostart"])
    # Nav2's default must not activate a planner that was told to wait for a lifecycle manager.
    is_nav2s = value and given.keys() >= NAV2_ARGUMENTS
    verdict = "is taken to be Nav2's, not the planner's" if is_nav2s else "applies to the planner"
    get_logger(PACKAGE).info(
        f"autostart:={given['autostart']} {verdict}. The name oasp_autostart is ours alone"
    )
    return None if is_nav2s else value
