"""planner.launch.py, run on stand-ins. The real rcl reads the command lines that result."""

import time
from pathlib import Path

import pytest
import rclpy
import yaml
from ament_index_python.packages import get_package_share_directory
from rcl_interfaces.srv import GetParameters
from rclpy.parameter import parameter_value_to_python

from stand_ins.launch_tools import declared, describe, launch

LAUNCH_FILE = "planner.launch.py"
CONFIG = Path(get_package_share_directory("oasp_planner"), "config")


def write_params(folder, section="/**", **parameters):
    path = folder / "my params.yaml"
    path.write_text(yaml.safe_dump({section: {"ros__parameters": parameters}}))
    return str(path)


def parameters_read_by_rcl(**arguments):
    (planner,) = launch(LAUNCH_FILE, **arguments)
    context = rclpy.Context()
    context.init(args=planner.command_line())
    reader = rclpy.create_node(
        "oasp_planner", context=context, automatically_declare_parameters_from_overrides=True
    )
    values = {name: p.value for name, p in reader.get_parameters_by_prefix("").items()}
    reader.destroy_node()
    context.shutdown()
    return values


def parameters_of(node, name, wanted):
    client = node.create_client(GetParameters, f"{name}/get_parameters")
    assert client.wait_for_service(timeout_sec=20), f"{name} did not appear"
    # A reply is lost if the server has not yet discovered the client, so ask until one comes.
    for _ in range(40):
        reply = client.call_async(GetParameters.Request(names=wanted))
        time.sleep(0.5)
        if reply.done():
            return [parameter_value_to_python(value) for value in reply.result().values]
    pytest.fail(f"{name} did not answer")


def test_the_documented_arguments_are_declared():
    assert set(declared(describe(LAUNCH_FILE))) == {
        "params_file",
        "oasp_params_file",
        "oasp_autostart",
        "algorithm",
        "field_file",
        "task_file",
        "drive",
        "use_sim_time",
        "namespace",
        "use_namespaced_tf",
        "autostart",
        "log_level",
        "rviz",
    }


def test_by_default_only_the_planner_starts_with_the_installed_parameters():
    (planner,) = launch(LAUNCH_FILE)
    assert (planner.package, planner.executable) == ("oasp_planner", "planner_node")
    assert str(CONFIG / "planner.yaml") in planner.command_line()
    assert "-p" not in planner.command_line()


def test_arguments_that_are_not_given_leave_the_params_file_alone(tmp_path):
    written = {"algorithm": "gdy_me", "field_file": "a.yaml", "drive": True, "use_sim_time": True}
    read = parameters_read_by_rcl(params_file=write_params(tmp_path, **written))
    assert written.items() <= read.items()


def test_given_arguments_override_the_params_file(tmp_path):
    params_file = write_params(
        tmp_path, algorithm="gdy_me", field_file="a.yaml", drive=True, use_sim_time=False
    )
    read = parameters_read_by_rcl(
        params_file=params_file,
        algorithm="opt_sa",
        field_file="b.yaml",
        drive="false",
        use_sim_time="True",
    )
    expected = {"algorithm": "opt_sa", "field_file": "b.yaml", "drive": False, "use_sim_time": True}
    assert expected.items() <= read.items()


@pytest.mark.parametrize(
    "text", ["2024", "1e3", "y", "true", "[a]", "a: b #c", 'it\'s "x"\\', "a:=b", "Rebstöcke"]
)
def test_a_text_stays_a_text_whatever_it_looks_like(text):
    read = parameters_read_by_rcl(algorithm=text, field_file=text, task_file=text)
    assert (read["algorithm"], read["field_file"], read["task_file"]) == (text, text, text)


@pytest.mark.parametrize("name", ["drive", "use_sim_time", "rviz"])
def test_a_flag_that_is_neither_true_nor_false_is_refused_by_name(name):
    with pytest.raises(ValueError, match=f"{name}:=maybe"):
        launch(LAUNCH_FILE, **{name: "maybe"})


def test_a_missing_params_file_is_refused(tmp_path):
    with pytest.raises(FileNotFoundError, match="absent"):
        launch(LAUNCH_FILE, params_file=str(tmp_path / "absent.yaml"))


def test_a_planner_that_drives_is_started_again_at_once(tmp_path):
    assert launch(LAUNCH_FILE, drive="true")[0].respawn
    assert launch(LAUNCH_FILE, params_file=write_params(tmp_path, drive=True))[0].respawn
    assert not launch(LAUNCH_FILE)[0].respawn


def test_the_log_level_is_a_ros_argument():
    (planner,) = launch(LAUNCH_FILE, log_level="debug")
    assert planner.command_line()[:3] == ["--ros-args", "--log-level", "debug"]


def test_rviz_shows_the_planners_topics_in_its_namespace():
    _, rviz = launch(LAUNCH_FILE, rviz="true", namespace="robot1", use_sim_time="true")
    assert (rviz.executable, rviz.namespace) == ("rviz2", "robot1")
    assert rviz.arguments == ["-d", str(CONFIG / "planner.rviz")]
    assert "use_sim_time:=true" in rviz.ros_arguments
    displays = yaml.safe_load(Path(rviz.arguments[1]).read_text())["Visualization Manager"]
    topics = {d["Topic"]["Value"]: d["Topic"]["Durability Policy"] for d in displays["Displays"]}
    assert topics == dict.fromkeys(
        ["reward_grid", "planned_path", "plan_markers"], "Transient Local"
    )


def test_the_node_starts_with_the_default_command_line(start, node):
    (planner,) = launch(LAUNCH_FILE)
    start(planner.executable, arguments=planner.command_line())
    assert parameters_of(node, "/oasp_planner", ["algorithm", "drive"]) == ["auto", False]


@pytest.mark.parametrize("section", ["/**", "/robot1/oasp_planner"])
def test_the_node_receives_its_namespace_file_and_overrides(start, node, tmp_path, section):
    params_file = write_params(tmp_path, section, algorithm="gdy_me", use_sim_time=True)
    (planner,) = launch(
        LAUNCH_FILE, namespace="robot1", params_file=params_file, algorithm="opt_sa"
    )
    start(planner.executable, arguments=planner.command_line())
    received = parameters_of(node, "/robot1/oasp_planner", ["algorithm", "use_sim_time"])
    assert received == ["opt_sa", True]
