"""Missing and bad inputs, and battery_state as drivers send it."""

import array
import math

import pytest
from diagnostic_msgs.msg import DiagnosticStatus
from sensor_msgs.msg import BatteryState

from node_support import PUBLISHED, grid, grid_worth

OK, WARN, ERROR = DiagnosticStatus.OK, DiagnosticStatus.WARN, DiagnosticStatus.ERROR
BATTERY = {"battery_range_m": 40, "battery_reserve": 0.1}


def battery(percentage, charge=math.nan, capacity=math.nan):
    return BatteryState(voltage=24.0, percentage=percentage, charge=charge, capacity=capacity)


def bad_grids():
    """Each with words that its refusal must hold."""
    short, empty, huge, tilted = (grid_worth(7) for _ in range(4))
    short.data.pop()
    empty.info.width, empty.data = 0, array.array("b")
    huge.info.width = huge.info.height = 2**32 - 1
    tilted.info.origin.orientation.x = 0.5
    return [
        (short, "the data length is 24"),
        (empty, "the grid is empty"),
        (huge, "past the size limit"),
        (tilted, "tilted"),
        (grid(PUBLISHED, resolution=0), "the resolution is 0"),
        (grid(PUBLISHED, resolution=-1), "the resolution is -1"),
        (grid(PUBLISHED, resolution=math.nan), "the resolution is NaN"),
        (grid(PUBLISHED, origin=(math.nan, 0)), "the origin [NaN"),
        (grid([[0, 101]]), "cell (1, 0) holds 101"),
        (grid([[0, 1], [0, -2]]), "cell (1, 1) holds -2"),
    ]


@pytest.mark.parametrize(
    ("first", "missing"),
    [
        ("budget", "reward_grid, or for tasks from task_file or add_tasks"),
        ("grid", "battery_budget or battery_state"),
    ],
)
def test_the_node_says_which_topic_it_waits_for(start, client, first, missing):
    planner = start("planner_node")
    client.status("waiting for reward_grid, and for battery_budget", level=WARN)
    if first == "budget":
        client.send(budget=16)
    else:
        client.send(grid(PUBLISHED))
    planner.wait_for_log(f"waiting for {missing}\n")
    client.status(f"waiting for {missing}", level=WARN)
    assert not client.summaries
    client.send(grid(PUBLISHED), budget=16)
    assert client.status("ready", level=OK).message == "ready"


def test_each_bad_grid_is_refused_with_its_cause_and_the_last_good_one_stands(start, client):
    planner = start("planner_node")
    client.send(grid(PUBLISHED), budget=16)
    client.plan()
    for message, cause in bad_grids():
        client.send(message)
        client.status("refused reward_grid", cause, level=ERROR)
        planner.wait_for_log(cause)
    client.send(budget=100)
    plan = client.plan(budget=100)
    assert (plan.plan_number, plan.reward) == (2, 58)
    client.send(grid(PUBLISHED))
    client.status(level=OK)


def test_a_budget_that_is_no_number_is_refused_and_the_last_good_one_stands(start, client):
    planner = start("planner_node")
    client.send(grid_worth(1), budget=16)
    client.plan()
    for budget, cause in [(math.nan, "the budget is NaN"), (math.inf, "the budget is inf")]:
        client.send(budget=budget)
        client.status("refused battery_budget", cause, level=ERROR)
        planner.wait_for_log(cause)
    client.send(grid(PUBLISHED))
    plan = client.plan(total_reward=58)
    assert (plan.plan_number, plan.budget) == (2, 16)


def test_a_bad_message_that_keeps_coming_does_not_flood_the_log(start, client):
    planner = start("planner_node")
    client.send(*[grid(PUBLISHED, resolution=0)] * 8, grid(PUBLISHED), budget=16)
    client.plan()
    assert planner.log.count("refused reward_grid") == 1


def test_a_best_effort_driver_is_followed_through_its_start_up_and_gaps(start, client):
    start("planner_node", BATTERY)
    client.send(grid(PUBLISHED))
    driver = client.connect("battery_state", reliable=False)

    def sending(message):
        return lambda: driver.publish(message)

    client.status("all zeros", meanwhile=sending(BatteryState()))
    assert not client.summaries
    # (0.5 - 0.1) * 40 m.
    assert client.plan(meanwhile=sending(battery(0.5))).budget == 16
    for percentage in ("NaN", "-0.01"):
        unusable = battery(float(percentage))
        client.status(f"percentage ({percentage})", level=ERROR, meanwhile=sending(unusable))
    # (7 / 10 - 0.1) * 40 m.
    plan = client.plan(budget=24, meanwhile=sending(battery(math.nan, 7.0, 10.0)))
    assert plan.plan_number == 2
    assert client.plan(budget=0, meanwhile=sending(battery(0.05))).cost == 0


def test_a_percentage_up_to_100_is_refused_until_its_scale_is_given(start, client):
    unscaled = start("planner_node", BATTERY)
    client.send(grid(PUBLISHED))
    driver = client.publisher("battery_state", latched=True)
    driver.publish(battery(50.0))
    client.status("refused battery_state", "battery_percentage_scale", level=ERROR)
    assert unscaled.stop() == 0
    assert not client.summaries
    start("planner_node", {**BATTERY, "battery_percentage_scale": 100})
    assert client.plan(meanwhile=lambda: client.send(grid(PUBLISHED))).budget == 16


def test_battery_state_is_refused_without_the_range_on_a_full_charge(start, client):
    planner = start("planner_node")
    client.status(
        "battery_range_m", level=ERROR, meanwhile=lambda: client.send(battery=battery(0.5))
    )
    assert "refused battery_state" in planner.log


def test_of_battery_and_budget_the_smaller_wins(start, client):
    start("planner_node", BATTERY)
    client.send(grid(PUBLISHED), budget=30)
    client.plan(budget=30)
    client.plan(budget=16, meanwhile=lambda: client.send(battery=battery(0.5)))
    client.send(budget=10)
    assert client.plan(plan_number=3).budget == 10
