"""The node with a field file: real geometry, energy, sampling and must-visit stops."""

import math
from itertools import pairwise
from pathlib import Path

import pytest
import yaml
from diagnostic_msgs.msg import DiagnosticStatus
from sensor_msgs.msg import BatteryState

from node_geometry import assert_keeps_to_the_lanes, length, points, stops_passed, turned
from node_support import Client, grid

EXAMPLES = Path(__file__).parents[2] / "examples"
ALGORITHMS = ["gdy_me", "gdy_mc", "apx_mre", "apx_mrc", "opt_sa", "optimal"]
# A grid with this origin and resolution 1 has the centre of cell (x, y) at (x, y).
CENTRED = (-0.5, -0.5)


def two_rows(a=None, b=None, **more):
    """Rows A at y = 0 and B at y = 3, with stops at x = 1 to 4, and the dock 2 m before A."""
    rows = [
        {"name": "A", "entrance": [0, 0], "end": [4, 0], **(a or {})},
        {"name": "B", "entrance": [0, 3], "end": [4, 3], **(b or {})},
    ]
    return {"version": 1, "frame": "map", "dock": [0, -2], "stop_spacing": 1, "rows": rows, **more}


def sparse_grid(values, width=5, **options):
    rows = [[values.get((x, y), 0) for x in range(width)] for y in range(4)]
    return grid(rows, origin=CENTRED, **options)


@pytest.fixture
def start_on(start, tmp_path):
    def start_on_field(field, parameters=None, name="oasp_planner"):
        path = tmp_path / f"{name}.yaml"
        path.write_text(yaml.safe_dump(field))
        arguments = ["--ros-args", "-r", f"__ns:=/{name}"] if name != "oasp_planner" else []
        return start(
            "planner_node", {"field_file": path, **(parameters or {})}, arguments=arguments
        )

    return start_on_field


@pytest.mark.parametrize(
    ("text", "complaint"),
    [
        (None, "field.yaml"),
        ("version: 1\ndock: [0, 0]\nstop_spaceing: 1\n", "field.yaml:3: unknown field"),
        (yaml.safe_dump(two_rows({"end": [0, 0]})), 'row "A"'),
    ],
    ids=["absent", "unknown_key", "row_without_length"],
)
def test_a_bad_field_file_ends_the_node_and_says_where(start, tmp_path, text, complaint):
    if text:
        (tmp_path / "field.yaml").write_text(text)
    planner = start("planner_node", {"field_file": tmp_path / "field.yaml"})
    assert planner.wait() == 2
    assert complaint in planner.log


def test_a_stop_takes_the_cell_under_it_and_what_is_left_out_is_counted(start_on, client):
    planner = start_on(two_rows())
    # The grid ends before each row's last stop, and three cells lie between the rows.
    values = {(2, 0): 5, (3, 3): 7, (1, 1): 50, (2, 1): 50, (2, 2): 50}
    client.send(sparse_grid(values, width=4), budget=100)
    plan = client.plan()
    assert (plan.reward, list(plan.depths), plan.rows_entered) == (12, [2, 3], ["A", "B"])
    assert plan.cost == length(client.path(plan)) == 2 * (2 + 2 + 3 + 3)
    client.status("2 of 8 stops lie outside the grid", "3 rewarded cells reach no stop")
    assert "3 rewarded cells reach no stop" in planner.log


def test_summed_cells_count_once_for_their_nearest_stop_within_reach(start_on, client):
    start_on(two_rows(sampling="sum", reach=2.1))
    # (2, 1) and (3, 2) are within reach of both rows, and (7, 0) of neither.
    values = {(2, 0): 1, (2, 1): 2, (3, 2): 40, (7, 0): 100}
    client.send(sparse_grid(values, width=8), budget=8)
    plan = client.plan()
    assert (plan.reward, plan.total_reward, list(plan.depths)) == (3, 43, [2, 0])
    assert "outside" not in client.status("1 rewarded cell").message


def test_a_grid_in_another_frame_is_refused_and_the_last_good_one_stands(start_on, client):
    start_on(two_rows())
    client.send(sparse_grid({(1, 0): 5}), sparse_grid({(1, 0): 9}, frame="odom"))
    client.status('"odom"', '"map"', level=DiagnosticStatus.ERROR)
    client.send(budget=100)
    assert client.plan().reward == 5


def test_with_energy_the_battery_gives_watt_hours_and_they_buy_the_tour(start_on, client):
    energy = {"drive_wh_per_m": 0.5, "enter_row_wh": 1, "turn_wh": 2, "work_wh": 0.25}
    field = two_rows(energy=energy, timing={"speed_m_per_s": 0.5, "work_s": 18})
    start_on(field, {"battery_capacity_wh": 25, "battery_reserve": 0.12})
    client.send(sparse_grid({(1, 0): 1, (4, 0): 9, (1, 3): 5}))
    half_full = BatteryState(percentage=0.5)
    plan = client.plan(meanwhile=lambda: client.send(battery=half_full))
    # (0.5 - 0.12) * 25 Wh buys just row A: 12 m, one entry, one turn and two stops.
    assert (plan.unit, plan.budget, plan.cost, plan.watt_hours) == ("Wh", 9.5, 9.5, 9.5)
    assert (plan.reward, plan.metres, plan.minutes) == (10, 12, 1)


def test_a_range_in_metres_does_not_stand_in_for_the_capacity(start_on, client):
    start_on(two_rows(energy={"drive_wh_per_m": 0.5}), {"battery_range_m": 1000})
    half_full = BatteryState(percentage=0.5)
    status = client.status("battery_capacity_wh", meanwhile=lambda: client.send(battery=half_full))
    assert status.level == DiagnosticStatus.ERROR


def test_must_visit_stops_that_do_not_fit_are_reported_and_the_rest_is_planned(start_on, client):
    planner = start_on(two_rows({"must_visit": [1]}, {"must_visit": [4]}))
    # Both take 2 * (2 + 1 + 3 + 4) = 20 m.
    client.send(sparse_grid({(3, 0): 9}), budget=12)
    plan = client.plan()
    assert (plan.shortfall, list(plan.depths), plan.reward) == (8, [3, 0], 9)
    client.status("must-visit stops do not fit: 8 m", level=DiagnosticStatus.WARN)
    assert "8 m are missing" in plan.note
    assert "8 m are missing" in planner.log
    client.send(budget=20)
    plan = client.plan(budget=20)
    assert (plan.shortfall, list(plan.depths)) == (0, [1, 4])
    client.status(level=DiagnosticStatus.OK)


def vineyard_value(x, y):
    """Two patches of thirsty vines, even over each square metre."""
    centre = (math.floor(x) + 0.5, math.floor(y) + 0.5)
    patches = [((30, 17), 7), ((17, 33), 6)]
    return round(
        max(100 * math.exp(-((math.dist(centre, at) / size) ** 2)) for at, size in patches)
    )


def vineyard_grid(**pose):
    return grid([[vineyard_value(x, y) for x in range(50)] for y in range(50)], **pose)


PICKS = {(3, 1): 30, (12, -1): 90, (-8, 5): 60, (-2, 3): 20, (6, 9): 50, (6, 7): 25, (-9, 13): 70}
PICKS |= {(13, 17): 40, (4, 15): 35, (-5, 21): 80, (-3, 19): 10}


def warehouse_grid():
    """Picks on the shelves, which stand 1 m beside the lanes."""
    rows = [[PICKS.get((x, y), 0) for x in range(-11, 16)] for y in range(-2, 23)]
    return grid(rows, origin=(-11.5, -2.5))


def plans_of_every_algorithm(client):
    client.plan()
    for algorithm in ALGORITHMS:
        assert client.set("algorithm", algorithm).successful
        plan = client.plan(algorithm=algorithm)
        yield plan, client.path(plan)


def test_every_algorithm_tours_the_example_vineyard_within_its_watt_hours(start, client):
    field = yaml.safe_load((EXAMPLES / "vineyard.yaml").read_text())
    start("planner_node", {"field_file": EXAMPLES / "vineyard.yaml"})
    client.send(vineyard_grid(), budget=45)
    rewards = {}
    for plan, path in plans_of_every_algorithm(client):
        assert_keeps_to_the_lanes(path, field)
        assert length(path) == pytest.approx(plan.metres)
        passed = stops_passed(path, field)
        assert [len(stops) for stops in passed] == list(plan.depths)
        # V3 has a must-visit stop, and V7 is closed from stop 20.
        assert plan.depths[2] >= 9
        assert plan.depths[6] < 20
        values = [vineyard_value(x, y) for stops in passed for x, y, _ in stops]
        assert sum(values) == plan.reward
        climbed = sum(max(0, b[2] - a[2]) for a, b in pairwise(points(path)))
        worked = sum(value > 0 for value in values)
        spent = 0.12 * length(path) + 0.45 * climbed + 0.8 * sum(map(bool, passed)) + 0.25 * worked
        assert plan.watt_hours == pytest.approx(spent)
        assert spent - 1e-9 <= plan.cost <= 45
        rewards[plan.algorithm] = plan.reward
    assert rewards["opt_sa"] == rewards["optimal"] == max(rewards.values()) > 0


def best_warehouse_reward(budget):
    """By brute force over the sets of picks. The dock is at y = 10, and lanes are 4 m apart."""
    picks, best = list(PICKS.items()), 0
    for chosen in range(1 << len(picks)):
        taken = [pick for bit, pick in enumerate(picks) if chosen >> bit & 1]
        depths = {}
        for (x, y), _ in taken:
            lane = (x > 0, 4 * round(y / 4))
            depths[lane] = max(depths.get(lane, 0), abs(x))
        lanes = [10, *(y for _, y in depths)]
        if 2 * (max(lanes) - min(lanes) + sum(depths.values())) <= budget:
            best = max(best, sum(value for _, value in taken))
    return best


def test_every_algorithm_tours_the_example_warehouse_and_the_exact_ones_best(start, client):
    field = yaml.safe_load((EXAMPLES / "warehouse.yaml").read_text())
    start("planner_node", {"field_file": EXAMPLES / "warehouse.yaml"})
    client.send(warehouse_grid(), budget=110)
    best = best_warehouse_reward(110)
    for plan, path in plans_of_every_algorithm(client):
        assert_keeps_to_the_lanes(path, field)
        assert length(path) == plan.metres == plan.cost <= 110
        assert plan.total_reward == sum(PICKS.values())
        assert 0 < plan.reward <= best <= plan.upper_bound
        assert plan.reward == best or plan.algorithm not in ("opt_sa", "optimal")


def test_turning_and_moving_field_and_grid_together_changes_no_choice(start_on, node):
    yaw, shift = 2.1, (-350.25, 7100.5)
    field, moved = (yaml.safe_load((EXAMPLES / "vineyard.yaml").read_text()) for _ in range(2))
    moved["dock"] = turned(moved["dock"], yaw, shift)
    for row in moved["rows"]:
        row.update({key: turned(row[key], yaw, shift) for key in ("entrance", "end") if key in row})
        if "stops" in row:
            row["stops"] = [turned(stop, yaw, shift) for stop in row["stops"]]
    start_on(field, name="here")
    start_on(moved, name="there")
    here, there = Client(node, "/here/oasp_planner"), Client(node, "/there/oasp_planner")
    here.send(vineyard_grid(), budget=45)
    there.send(vineyard_grid(origin=shift, yaw=yaw), budget=45)
    both = zip(plans_of_every_algorithm(here), plans_of_every_algorithm(there), strict=True)
    for (plan, path), (moved_plan, moved_path) in both:
        assert (moved_plan.depths, moved_plan.rows_entered) == (plan.depths, plan.rows_entered)
        for point, moved_point in zip(points(path), points(moved_path), strict=True):
            assert math.dist(turned(point, yaw, shift), moved_point) < 1e-6
