"""reward_publisher and rewards.launch.py, with the real planner node."""

import json
import queue
import signal
import subprocess
from pathlib import Path

import pytest
from nav_msgs.msg import OccupancyGrid
from oasp_planner.msg import PlanSummary
from rclpy.qos import DurabilityPolicy, QoSProfile

from stand_ins.launch_tools import launch

EXAMPLES = Path(__file__).parents[2] / "examples"
LATCHED = QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL)


def first_message(node, kind, topic):
    messages = queue.Queue()
    node.create_subscription(kind, topic, messages.put, LATCHED)
    return messages.get(timeout=30)


def launched_plan(start, node, topic="plan_summary", **arguments):
    for process in launch("rewards.launch.py", **arguments):
        start(process.executable, arguments=process.command_line())
    return first_message(node, PlanSummary, topic)


def oasp(*arguments):
    return subprocess.run(["oasp", *arguments], capture_output=True, check=True).stdout


@pytest.mark.parametrize("signal_number", [signal.SIGINT, signal.SIGTERM])
def test_a_late_subscriber_gets_the_table_scaled_to_100(start, node, tmp_path, signal_number):
    table = tmp_path / "table.csv"
    table.write_text("400,0,0.1\n100\n")
    publisher = start("reward_publisher", arguments=[str(table)])
    publisher.wait_for_log("published")

    grid = first_message(node, OccupancyGrid, "reward_grid")

    assert (grid.header.frame_id, grid.info.width, grid.info.height) == ("map", 4, 2)
    assert list(grid.data) == [-1, 100, 0, 1, -1, 25, -1, -1]
    assert publisher.stop(signal_number) == 0


def test_a_bad_file_ends_the_publisher_with_its_cause(start, tmp_path):
    table = tmp_path / "table.csv"
    table.write_text("1,2\n3,-4\n")
    publisher = start("reward_publisher", arguments=[str(table)])
    assert publisher.wait() == 2
    assert "table.csv:2" in publisher.log


def test_a_file_of_single_tasks_is_referred_to_task_file(start):
    publisher = start("reward_publisher", arguments=["doses.csv", "--load-column", "litres"])
    assert publisher.wait() == 2
    assert "give the file to the planner as task_file" in publisher.log


def test_one_launch_plans_the_published_example(start, node):
    rewards = str(EXAMPLES / "published.csv")
    given = {"rewards": rewards, "budget": "16", "algorithm": "opt_sa", "namespace": "robot"}
    plan = launched_plan(start, node, "/robot/plan_summary", **given)
    expected = json.loads(
        oasp("plan", rewards, "--budget=16", "--algorithm=opt_sa", "--format=json")
    )
    assert (plan.cost, list(plan.depths)) == (16, expected["depths"])


# The vineyard prices work. A node that does not halt serves all that it passes, as opt_sa does.
@pytest.mark.parametrize(
    ("field", "algorithm"), [("vineyard.yaml", "opt_sa"), ("warehouse.yaml", "optimal")]
)
def test_with_a_field_the_node_plans_what_the_command_plans(
    start, node, tmp_path, field, algorithm
):
    field, table = str(EXAMPLES / field), tmp_path / "my rewards.csv"
    names = ["V1", "V4", "V6"] if "vineyard" in field else ["E1", "W1", "W4"]
    stops = [(name, stop) for name in names for stop in range(1, 11)]
    lines = [f"{name},{stop},{100 - index * 37 % 101}" for index, (name, stop) in enumerate(stops)]
    table.write_text("\n".join(["row,the bay,reward", *lines]))
    command = ["plan", table, "--field", field, "--stop-column=the bay", "--budget=15%"]
    expected = json.loads(oasp(*command, f"--algorithm={algorithm}", "--format=json"))

    given = {"field_file": field, "options": "--stop-column 'the bay'", "budget": "15%"}
    plan = launched_plan(start, node, rewards=str(table), **given)

    assert 0 < plan.reward == expected["reward"] < plan.total_reward == expected["total_reward"]
    assert list(plan.depths) == expected["depths"]


def test_the_launch_refuses_missing_rewards_and_a_field_that_only_the_planner_knows(tmp_path):
    with pytest.raises(FileNotFoundError, match="rewards:="):
        launch("rewards.launch.py")
    params = tmp_path / "params.yaml"
    params.write_text("/**: {ros__parameters: {field_file: field.yaml}}")
    with pytest.raises(ValueError, match="field_file:="):
        launch("rewards.launch.py", rewards=str(EXAMPLES / "orchard.csv"), params_file=str(params))
