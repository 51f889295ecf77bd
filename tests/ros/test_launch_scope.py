"""Our launch files, included in one launch with Nav2's, whose arguments have the same names."""

import logging
from pathlib import Path

import pytest
from ament_index_python.packages import get_package_share_directory

from stand_ins.launch_tools import DeclareLaunchArgument, LaunchContext, include, visit

SHARE = Path(get_package_share_directory("oasp_planner"))
REQUIRED = {
    "replay.launch.py": {"bag": str(SHARE)},
    "rewards.launch.py": {"rewards": str(SHARE / "examples" / "orchard.csv")},
}
LAUNCH_FILES = sorted(path.name for path in (SHARE / "launch").glob("*.launch.py"))


@pytest.fixture
def nav2_file(tmp_path):
    path = tmp_path / "nav2_params.yaml"
    path.write_text("controller_server: {ros__parameters: {controller_frequency: 20.0}}")
    return path


@pytest.fixture
def after_nav2(nav2_file, caplog):
    """Gives the planner's command line, if it is included after nav2_bringup's declarations."""
    caplog.set_level(logging.INFO)
    defaults = {
        "namespace": "",
        "use_sim_time": "false",
        "params_file": str(nav2_file),
        "autostart": "true",
        "use_composition": "False",
        "use_respawn": "False",
        "log_level": "info",
    }
    nav2 = [DeclareLaunchArgument(name, value) for name, value in defaults.items()]

    def command_line(launch_file="planner.launch.py", **arguments):
        ours = include(launch_file, **REQUIRED.get(launch_file, {}), **arguments)
        return next(visit([*nav2, ours], LaunchContext({}))).command_line()

    return command_line


@pytest.mark.parametrize("launch_file", LAUNCH_FILES)
def test_a_launch_file_leaves_the_configurations_as_it_found_them(launch_file):
    before = {"log_level": "warn", **REQUIRED.get(launch_file, {})}
    context = LaunchContext(dict(before))
    assert list(visit([include(launch_file)], context))
    assert context.launch_configurations == before


@pytest.mark.parametrize("launch_file", [it for it in LAUNCH_FILES if it != "demo.launch.py"])
def test_nav2s_params_file_is_not_taken_for_ours(after_nav2, nav2_file, caplog, launch_file):
    assert str(SHARE / "config" / "planner.yaml") in after_nav2(launch_file)
    assert f"params_file:={nav2_file} is for other nodes" in caplog.text


@pytest.mark.parametrize(
    ("section", "is_warned_of"),
    [
        ("oasp_planner: {ros__parameters: {use_sim_time: true}}", False),
        ("/**: {ros__parameters: {leg_retries: 5}}", False),
        ("/**: {ros__parameters: {use_sim_time: true}}", True),
    ],
)
def test_one_file_may_serve_nav2_and_the_planner(
    after_nav2, nav2_file, caplog, section, is_warned_of
):
    nav2_file.write_text(f"{nav2_file.read_text()}\n{section}")
    assert str(nav2_file) in after_nav2()
    assert ("is for other nodes" in caplog.text) == is_warned_of


def test_nav2s_autostart_does_not_override_our_file(after_nav2, caplog):
    assert not any("autostart" in word for word in after_nav2() if ":=" in word)
    assert "autostart:=true is taken to be Nav2's" in caplog.text


@pytest.mark.parametrize("prefix", ["", "oasp_"])
def test_the_arguments_of_the_include_count(after_nav2, tmp_path, prefix):
    file = tmp_path / "robot.yaml"
    file.write_text("/**: {ros__parameters: {leg_retries: 5}}")
    words = after_nav2(**{f"{prefix}params_file": str(file), f"{prefix}autostart": "false"})
    assert {str(file), "oasp_planner:autostart:=false"} <= set(words)
