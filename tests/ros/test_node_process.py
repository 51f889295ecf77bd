"""Parameters, simulated time, and how the node starts and ends."""

import signal

import pytest
from diagnostic_msgs.msg import DiagnosticStatus
from rcl_interfaces.srv import GetParameters
from rosgraph_msgs.msg import Clock

from node_support import PUBLISHED, Client, grid, grid_worth, qos, wait_until


@pytest.mark.parametrize(
    ("executable", "wrong", "right"),
    [("planner_node", "algoritm", "algorithm"), ("sim_robot", "battery_range", "battery_range_m")],
)
def test_a_misspelt_parameter_ends_the_start_and_names_the_right_one(
    start, executable, wrong, right
):
    process = start(executable, {wrong: 1})
    assert process.wait() == 2
    assert f"there is no parameter {wrong}; did you mean {right}?" in process.log


def test_a_file_for_all_nodes_may_hold_the_parameters_of_others(start, client, tmp_path):
    (tmp_path / "all.yaml").write_text(
        "/**: {ros__parameters: {robot_base_frame: base, docks: [home], dock_id: home}}"
    )
    arguments = ["--ros-args", "--params-file", str(tmp_path / "all.yaml")]
    start("planner_node", arguments=arguments)
    client.status("unknown parameter robot_base_frame is ignored", level=DiagnosticStatus.WARN)
    start("sim_robot", arguments=arguments).wait_for_log("at the dock")


def test_a_whole_number_is_as_good_as_a_real_one_and_back(start, client):
    start("planner_node", {"battery_range_m": 5, "leg_retries": 5.0})
    values = client.get("battery_range_m", "leg_retries")
    assert [(value, type(value)) for value in values] == [(5, float), (5, int)]


@pytest.mark.parametrize(
    ("name", "value", "advice"),
    [
        ("algorithm", "fastest", "auto"),
        ("battery_reserve", 15, "from 0 to 0.99"),
        ("corners_only", "perhaps", "boolean"),
        ("time_limit_s", [1, 2], "like its default"),
    ],
)
def test_a_bad_value_at_start_ends_the_node_with_name_and_advice(start, name, value, advice):
    planner = start("planner_node", {name: value})
    assert planner.wait() == 2
    assert f"parameter {name}" in planner.log
    assert advice in planner.log


def test_a_parameter_file_that_ros_cannot_read_ends_the_node_without_a_panic(start, tmp_path):
    (tmp_path / "broken.yaml").write_text("algorithm: [opt_sa\n")
    arguments = ["--ros-args", "--params-file", str(tmp_path / "broken.yaml")]
    planner = start("planner_node", arguments=arguments)
    assert planner.wait() == 2
    assert "check the arguments and the parameter file" in planner.log
    assert "panicked" not in planner.log


def test_nested_and_wildcard_sections_apply_to_the_node_that_they_name(start, node, tmp_path):
    (tmp_path / "robots.yaml").write_text(
        "/**/oasp_planner:\n  ros__parameters: {algorithm: opt_sa}\n"
        "robot1:\n  oasp_planner:\n    ros__parameters: {algorithm: opt_sa}\n"
        "/robot2/*:\n  ros__parameters: {algorithm: gdy_me}\n"
        "/robot1/oasp_planner:\n  ros__parameters: {corners_only: true}\n"
    )
    arguments = ["-r", "__ns:=/robot1", "--params-file", str(tmp_path / "robots.yaml")]
    planner = start("planner_node", arguments=["--ros-args", *arguments])
    client = Client(node, "/robot1/oasp_planner")
    assert client.get("algorithm", "corners_only") == ["opt_sa", True]
    assert "ignored" not in planner.log


def test_a_bad_value_at_run_time_is_refused_and_the_old_one_stays(start, client):
    start("planner_node", {"algorithm": "gdy_me"})
    for name, value, reason in [
        ("algorithm", "fastest", "fastest"),
        ("algorithm", 3, "string"),
        ("algoritm", "opt_sa", "no parameter algoritm"),
        ("corners_only", True, "fixed while the node runs"),
    ]:
        result = client.set(name, value)
        assert not result.successful
        assert reason in result.reason
    assert client.get("algorithm", "corners_only") == ["gdy_me", False]
    client.send(grid(PUBLISHED), budget=16)
    assert client.plan().reward == 30


def test_the_parameter_services_outlive_a_reply_that_cannot_be_delivered(start, client, node):
    planner = start("planner_node")
    # A latched caller's requests reach the node, but no reply can reach the caller.
    deaf = node.create_client(
        GetParameters, "/oasp_planner/get_parameters", qos_profile=qos(latched=True)
    )
    wait_until(
        lambda: "cannot answer a call" in planner.log,
        "a reply to be lost",
        meanwhile=lambda: deaf.call_async(GetParameters.Request(names=["algorithm"])),
    )
    assert client.get("algorithm") == ["auto"]


def test_plans_carry_simulated_time_also_after_it_jumps_back(start, client, node):
    planner = start("planner_node", {"use_sim_time": True})
    ticks = node.create_publisher(Clock, "/clock", 10)
    client.send(budget=16)
    for total, seconds in enumerate([1000, 5], start=1):
        tick = Clock()
        tick.clock.sec = seconds
        wait_until(
            lambda tick=tick: any(array.header.stamp == tick.clock for array in client.diagnostics),
            f"the node's clock to read {seconds}",
            meanwhile=lambda tick=tick: ticks.publish(tick),
        )
        client.send(grid_worth(total))
        assert client.path(client.plan(total_reward=total)).header.stamp == tick.clock
    assert "time jumped back" in planner.log


def test_the_node_plans_while_simulated_time_has_not_begun(start, client):
    start("planner_node", {"use_sim_time": True})
    client.send(grid(PUBLISHED), budget=16)
    assert client.plan(reward=32).header.stamp.sec == 0


@pytest.mark.parametrize("signal_number", [signal.SIGINT, signal.SIGTERM], ids=lambda s: s.name)
def test_a_signal_ends_the_node_cleanly_without_waiting_for_the_solver(
    start, client, signal_number
):
    planner = start("planner_node", {"algorithm": "opt_sa"})
    client.send(grid_worth(1), budget=120_000)
    client.plan()
    # Some ten billion steps of the dynamic program. The refusal shows that they have begun.
    slow = grid([[0, *((x * y) % 100 + 1 for x in range(4000))] for y in range(40)])
    client.send(slow, grid(PUBLISHED, resolution=0))
    planner.wait_for_log("refused reward_grid")
    assert planner.stop(signal_number) == 0
    assert planner.log.rstrip().endswith("shut down")
    assert len(client.summaries) == 1
