"""nav2.launch.py: the real planner, under stand-ins for the manager and the controller."""

import signal
from types import SimpleNamespace

import pytest
import rclpy
import yaml

from driving import MID_ROW, rig_fixture, wait_until  # noqa: F401
from fake_manager import FakeManager
from fake_nav2 import FakeNav2
from stand_ins.launch_tools import LaunchContext, launch

LAUNCH_FILE = "nav2.launch.py"


def as_rcl_reads(node, process, name):
    return rclpy.create_node(
        name,
        context=node.context,
        cli_args=process.command_line(),
        automatically_declare_parameters_from_overrides=True,
    )


@pytest.mark.parametrize(
    ("beside_nav2", "action"), [("false", "follow_path"), ("true", "oasp/follow_path")]
)
def test_a_killed_planner_stops_the_robot_and_a_new_one_is_taken_back(
    rig, start, tmp_path, beside_nav2, action
):
    file = tmp_path / "robot.yaml"
    parameters = {"state_file": str(rig.state_file), "autostart": True, "use_sim_time": True}
    file.write_text(yaml.safe_dump({"/**": {"ros__parameters": parameters}}))
    planner, _, managing = launch(LAUNCH_FILE, params_file=str(file), beside_nav2=beside_nav2)
    rig.nav2 = FakeNav2(rig.node, rig.robot, action)
    rig.nav2.waits_at = MID_ROW
    manager = FakeManager(rig.node, managing.command_line(), rig.nav2)
    process = start(planner.executable, arguments=planner.command_line())
    assert manager.start_up()
    wait_until(lambda: rig.plans and rig.statuses, "the plan")
    rig.order("start")
    rig.wait_until_at(MID_ROW)

    process.stop(signal.SIGKILL)
    manager.reset(dead=["oasp_planner"])
    wait_until(lambda: not rig.nav2.is_driving, "the controller to stop")

    assert planner.respawn
    start(planner.executable, arguments=planner.command_line())
    manager.reset()
    assert manager.start_up()
    rig.node.executor.remove_node(manager.node)


def test_a_process_that_cannot_start_ends_the_launch_and_is_not_started_for_ever():
    planner, controller, _ = launch(LAUNCH_FILE)
    failure, context = SimpleNamespace(returncode=2), LaunchContext({})
    for process in (planner, controller):
        process.on_exit(failure, context)
        process.on_exit(failure, context)
        with pytest.raises(RuntimeError, match="last with status 2"):
            process.on_exit(failure, context)


def test_a_file_written_for_nav2_bringup_serves_both_servers_in_a_namespace(node, tmp_path):
    file = tmp_path / "nav2.yaml"
    file.write_text(
        "controller_server: {ros__parameters: {controller_frequency: 7.0, use_sim_time: false}}\n"
        "docking_server: {ros__parameters: {controller_frequency: 9.0}}\n"
    )
    _, controller, docking, manager = launch(
        LAUNCH_FILE, namespace="r1", nav2_params_file=str(file), docking="true", use_sim_time="true"
    )
    for process, name, hertz in (
        (controller, "controller_server", 7),
        (docking, "docking_server", 9),
    ):
        server = as_rcl_reads(node, process, name)
        assert server.get_parameter("controller_frequency").value == hertz
        assert server.get_parameter("use_sim_time").value is True
        assert server.resolve_topic_name("/tf") == "/r1/tf"
    names = as_rcl_reads(node, manager, "manager").get_parameter("node_names").value
    assert names == ["oasp_planner", "controller_server", "docking_server"]


def test_a_server_without_parameters_is_refused():
    with pytest.raises(ValueError, match="no section for docking_server"):
        launch(LAUNCH_FILE, docking="true")


def test_beside_nav2_the_commands_pass_its_smoother_and_collision_monitor(node):
    _, controller, manager = launch(
        LAUNCH_FILE, beside_nav2="true", docking="true", ros_namespace="/farm", namespace="r1"
    )
    server = as_rcl_reads(node, controller, "controller_server")
    assert server.get_namespace() == "/farm/r1/oasp"
    topics = [server.resolve_topic_name(name) for name in ("cmd_vel", "odom", "/tf")]
    assert topics == ["/farm/r1/cmd_vel_nav", "/farm/r1/odom", "/farm/r1/tf"]
    service = as_rcl_reads(node, manager, "manager").resolve_service_name("oasp_planner/get_state")
    assert service == "/farm/r1/oasp_planner/get_state"


def test_autostart_is_the_managers_and_the_planner_always_waits_for_it():
    for given, expected in [({}, "true"), ({"autostart": "false"}, "false")]:
        planner, _, manager = launch(LAUNCH_FILE, **given)
        assert f"autostart:={expected}" in manager.ros_arguments
        assert "oasp_planner:autostart:=false" in planner.ros_arguments
