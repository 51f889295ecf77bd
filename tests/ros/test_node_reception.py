"""The node hears every kind of publisher, and the newest input wins."""

import random

import pytest
import rclpy
from diagnostic_msgs.msg import DiagnosticStatus
from nav_msgs.msg import OccupancyGrid
from std_msgs.msg import Float64

from node_support import PUBLISHED, Client, grid, grid_worth, qos, wait_until

KINDS = {
    "reliable": {"reliable": True, "latched": False},
    "reliable_latched": {"reliable": True, "latched": True},
    "best_effort": {"reliable": False, "latched": False},
    "best_effort_latched": {"reliable": False, "latched": True},
}
MEGABYTE_SIDE = 1000


@pytest.mark.parametrize("first", ["publisher", "planner"])
@pytest.mark.parametrize("kind", KINDS)
def test_every_kind_of_publisher_is_heard_whoever_starts_first(start, client, kind, first):
    if first == "planner":
        start("planner_node")
        client.status("waiting")
    grids = client.publisher("reward_grid", **KINDS[kind])
    budgets = client.publisher("battery_budget", **KINDS[kind])

    def publish():
        grids.publish(grid(PUBLISHED))
        budgets.publish(Float64(data=16.0))

    publish()
    if first == "publisher":
        start("planner_node")
    # DDS promises a message from before the match only to this kind.
    assert client.plan(meanwhile=None if kind == "reliable_latched" else publish).reward == 32


def test_of_a_latched_history_the_last_grid_stands(start, client):
    grids = client.publisher("reward_grid", latched=True)
    for total in range(1, 9):
        grids.publish(grid_worth(total))
    start("planner_node")
    client.send(budget=16)
    client.plan(total_reward=8)
    client.send(budget=30)
    assert client.plan(budget=30).total_reward == 8


def test_publishers_of_all_kinds_take_turns_and_each_grid_is_planned_once(start, client):
    start("planner_node")
    client.send(budget=16)
    publishers = [client.connect("reward_grid", **kind) for kind in KINDS.values()]
    wait_until(lambda: publishers[1].get_subscription_count() == len(KINDS), "all subscriptions")
    for total, publisher in enumerate(publishers * 3, start=1):
        message = grid_worth(total)
        plan = client.plan(
            total_reward=total, meanwhile=lambda p=publisher, m=message: p.publish(m)
        )
        assert plan.plan_number == total


@pytest.mark.parametrize("latched_before", [False, True])
def test_a_latched_newcomer_may_repeat_what_another_publisher_said(
    start, client, domain_id, latched_before
):
    start("planner_node")
    if latched_before:
        silent = client.connect("reward_grid", latched=True)
        wait_until(lambda: silent.get_subscription_count() == 2, "the latched subscription")
    for total in (1, 2):
        client.send(grid_worth(total), budget=16)
        client.plan(total_reward=total)
    # Published before the newcomer has found the planner, so that it arrives as history alone.
    context = rclpy.Context()
    context.init(args=[], domain_id=domain_id)
    newcomer = rclpy.create_node("newcomer", context=context, start_parameter_services=False)
    try:
        publisher = newcomer.create_publisher(OccupancyGrid, "reward_grid", qos(latched=True))
        publisher.publish(grid_worth(1))
        assert client.plan(plan_number=3).total_reward == 1
    finally:
        newcomer.destroy_node()
        context.shutdown()


@pytest.mark.parametrize(
    ("rule", "topic"),
    [
        ("other:=unused", "/farm/robot1/reward_grid"),
        ("reward_grid:=yield", "/farm/robot1/yield"),
        ("/farm/robot1/reward_grid:=/maps/yield", "/maps/yield"),
        ("planner:reward_grid:=~/yield", "/farm/robot1/planner/yield"),
        ("oasp_planner:reward_grid:=unused", "/farm/robot1/reward_grid"),
    ],
)
def test_a_latched_grid_is_found_under_a_namespace_and_a_remapping(start, node, rule, topic):
    client = Client(node, "/farm/robot1/planner")
    client.publisher("reward_grid", remapped=topic, latched=True).publish(grid(PUBLISHED))
    rules = ["-r", "__ns:=/farm/robot1", "-r", "__node:=planner", "-r", rule]
    start("planner_node", arguments=["--ros-args", *rules])
    client.send(budget=16)
    assert len(client.path(client.plan(reward=32)).poses) == 17
    assert client.status().name == "farm/robot1/planner: mission"


@pytest.mark.parametrize("kind", ["reliable", "reliable_latched"])
def test_no_megabyte_grid_from_a_reliable_publisher_is_lost(start, client, kind):
    start("planner_node")
    client.send(budget=16)
    grids = client.connect("reward_grid", **KINDS[kind])
    for total in range(1, 6):
        grids.publish(grid_worth(total, MEGABYTE_SIDE))
        assert client.plan(total_reward=total).plan_number == total


def test_a_megabyte_grid_that_a_best_effort_publisher_repeats_is_heard(start, client):
    start("planner_node")
    client.send(budget=16)
    grids, message = client.connect("reward_grid", reliable=False), grid_worth(7, MEGABYTE_SIDE)
    assert client.plan(meanwhile=lambda: grids.publish(message)).total_reward == 7


@pytest.mark.parametrize("kind", ["reliable", "reliable_latched"])
def test_a_b_a_are_three_changes_and_a_repeat_is_none(start, client, kind):
    start("planner_node")
    client.send(budget=16)
    grids = client.connect("reward_grid", **KINDS[kind])
    for total in (1, 2, 1, 3):
        message = grid_worth(total)
        grids.publish(message)
        client.plan(total_reward=total)
        message.header.stamp.sec = 5
        grids.publish(message)
    assert client.plan().plan_number == 4


def test_arrival_orders_grids_and_their_stamps_do_not(start, client):
    start("planner_node")
    earlier, later = grid_worth(1), grid_worth(2)
    earlier.header.stamp.sec, later.header.stamp.sec = 2000, 1000
    client.send(earlier, budget=16)
    client.plan()
    client.send(later)
    assert client.plan(plan_number=2).total_reward == 2


@pytest.mark.parametrize("kind", ["reliable", "reliable_latched"])
def test_a_burst_skips_stale_grids_and_ends_on_its_last(start, client, kind):
    start("planner_node")
    client.send(budget=16)
    grids = client.connect("reward_grid", **KINDS[kind])
    for message in [grid_worth(total, 200) for total in range(1, 301)]:
        grids.publish(message)
    client.plan(total_reward=300)
    # One more plan shows what the node was left with.
    client.send(budget=30)
    last = client.plan(budget=30)
    assert last.total_reward == 300
    assert last.plan_number < 300


def test_a_burst_that_ends_on_a_bad_grid_leaves_the_last_good_one(start, client):
    start("planner_node")
    bad = grid_worth(999, 200)
    bad.data.pop()
    client.send(*[grid_worth(total, 200) for total in range(1, 101)], bad, budget=16)
    client.status("data length", level=DiagnosticStatus.ERROR)
    client.send(budget=30)
    assert client.plan(budget=30).total_reward == 100


def test_messages_are_received_while_a_slow_solve_runs(start, client):
    planner = start("planner_node", {"algorithm": "opt_sa"})
    client.send(grid_worth(1, 200), budget=40_000)
    client.plan()
    # Some 800 million steps of the dynamic program, against one message to refuse.
    chance = random.Random(1)
    slow = grid([[0, *chance.choices(range(1, 101), k=199)] for _ in range(200)])
    client.send(slow, grid(PUBLISHED, resolution=0), grid_worth(2, 200), grid_worth(3, 200))
    assert client.plan(total_reward=3).plan_number == 3
    assert planner.log.index("refused reward_grid") < planner.log.index(f" of {sum(slow.data)} ")
