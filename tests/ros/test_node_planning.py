"""What the node publishes when the grid is the aisle graph, and when it plans again."""

import math
import random
from pathlib import Path

import pytest
from diagnostic_msgs.msg import DiagnosticStatus
from visualization_msgs.msg import Marker, MarkerArray

from node_geometry import assert_heads_the_way_of_travel, cells_walked, length, points
from node_support import PUBLISHED, Client, grid, grid_worth, wait_until

ORCHARD = Path(__file__).parents[3] / "shared/data/orchards/batchelor.navel1.uniformity.txt"


def test_the_published_example_is_driven_vertex_by_vertex(start, client):
    start("planner_node")
    client.send(grid(PUBLISHED), budget=16)
    plan = client.plan()
    assert (plan.plan_number, plan.reason, plan.algorithm) == (1, "first_plan", "apx_mrc")
    assert (plan.cost, plan.metres, plan.unit) == (16, 16, "m")
    assert (plan.reward, plan.total_reward) == (32, 58)
    assert 32 <= plan.upper_bound < 58
    assert (list(plan.depths), plan.rows_entered) == ([2, 0, 4, 0], ["0", "2"])
    assert math.isnan(plan.watt_hours)
    path = client.path(plan)
    first_row = [(0, 0), (1, 0), (2, 0), (1, 0), (0, 0)]
    third_row = [(x, 2) for x in (0, 1, 2, 3, 4, 3, 2, 1, 0)]
    assert cells_walked(path) == [*first_row, (0, 1), *third_row, (0, 1), (0, 0)]
    assert_heads_the_way_of_travel(path)


def test_each_algorithm_set_at_run_time_gives_its_published_result(start, client):
    start("planner_node")
    client.send(grid(PUBLISHED), budget=16)
    client.plan()
    for given, name, reward, depths in [
        ("GdyME", "gdy_me", 30, [0, 3, 3, 0]),
        ("gdy_mc", "gdy_mc", 32, [2, 0, 4, 0]),
        ("apx_mre", "apx_mre", 25, [3, 4, 0, 0]),
        ("opt_sa", "opt_sa", 32, [2, 0, 4, 0]),
        ("apx_mrc", "apx_mrc", 32, [2, 0, 4, 0]),
    ]:
        assert client.set("algorithm", given).successful
        plan = client.plan(algorithm=name)
        assert (plan.reason, plan.reward, list(plan.depths)) == (
            "algorithm_changed",
            reward,
            depths,
        )
    assert client.set("algorithm", "optimal").successful
    plan = client.plan(algorithm="optimal")
    assert (plan.reward, plan.upper_bound, plan.optimal) == (32, 32, True)


def test_a_late_subscriber_gets_the_current_plan_alone(start, client, node):
    start("planner_node")
    client.send(grid_worth(1), budget=16)
    client.plan()
    client.send(grid(PUBLISHED))
    client.plan(reward=32)
    late = Client(node)
    assert length(late.path(late.plan())) == 16
    assert [plan.plan_number for plan in late.summaries] == [2]


def test_the_path_follows_the_grids_frame_origin_yaw_and_resolution(start, client):
    start("planner_node")
    placed = grid(PUBLISHED, resolution=0.3, origin=(10, 5), yaw=math.pi / 2, frame="orchard")
    # 16 edges of 0.3 m, though 0.3 as a float32 is a little more.
    client.send(placed, budget=4.8)
    plan = client.plan()
    path = client.path(plan)
    assert (plan.reward, plan.cost, length(path)) == pytest.approx((32, 4.8, 4.8))
    assert {path.header.frame_id, *(pose.header.frame_id for pose in path.poses)} == {"orchard"}
    # The centres of the cells (0, 0) and (4, 2), a quarter turn about the corner.
    assert points(path)[0] == pytest.approx((9.85, 5.15, 0))
    assert points(path)[10] == pytest.approx((9.25, 6.35, 0))
    assert_heads_the_way_of_travel(path)


def test_the_path_arrives_whole_whatever_the_length_of_the_frames_name(start, client):
    start("planner_node")
    # The name's length decides the padding on the wire, which repeats every eight bytes.
    for size in range(1, 10):
        frame = "vineyards"[:size]
        client.send(grid([[0, size]], frame=frame), budget=2)
        path = client.path(client.plan(reward=size))
        assert cells_walked(path) == [(0, 0), (1, 0), (0, 0)]
        assert [pose.header for pose in path.poses] == [path.header] * 3
        assert path.header.frame_id == frame


def test_an_all_zero_quaternion_is_no_rotation_and_unknown_cells_earn_nothing(start, client):
    start("planner_node")
    message = grid([[-1, -1, 5]])
    message.info.origin.orientation.w = 0.0
    client.send(message, budget=4)
    plan = client.plan()
    assert plan.reward == 5
    assert cells_walked(client.path(plan)) == [(0, 0), (1, 0), (2, 0), (1, 0), (0, 0)]


def test_reward_on_the_junction_line_is_ignored_with_a_warning(start, client):
    start("planner_node")
    client.send(grid([[50, 1], [50, 2]]), budget=16)
    assert client.plan().reward == 3
    assert "2 cells" in client.status("column 0", level=DiagnosticStatus.WARN).message


def test_a_budget_replans_past_the_threshold_or_below_the_cost_and_not_otherwise(start, client):
    start("planner_node", {"budget_threshold": 0.25})
    client.send(grid(PUBLISHED), budget=16)
    client.plan()
    # 19 is within a quarter of 16, and so is 15.9, which the tour of 16 no longer fits.
    client.send(budget=19)
    client.send(budget=15.9)
    plan = client.plan(budget=15.9)
    assert (plan.plan_number, plan.reason, plan.cost) == (2, "budget_below_cost", 14)
    client.send(budget=20)
    plan = client.plan(budget=20)
    assert (plan.plan_number, plan.reason) == (3, "budget_changed")


@pytest.mark.parametrize(("sent", "counted"), [(-3, 0), (5.5, 5.5)])
def test_a_budget_short_of_any_stop_stays_and_names_the_nearest(start, client, sent, counted):
    start("planner_node")
    client.send(grid([[0, 0, 0], [0, 0, 9]]), budget=sent)
    plan = client.plan()
    assert (plan.budget, plan.cost, list(plan.depths)) == (counted, 0, [0, 0])
    assert "the nearest would cost 6 m" in plan.note
    assert cells_walked(client.path(plan)) == [(0, 0)]
    client.status("the nearest would cost 6 m")


def test_corners_only_leaves_out_the_poses_between_turns(start, client):
    start("planner_node", {"corners_only": True})
    client.send(grid(PUBLISHED), budget=16)
    path = client.path(client.plan())
    corners = [(0, 0), (2, 0), (0, 0), (0, 2), (4, 2), (0, 2), (0, 0)]
    assert points(path) == [(x + 0.5, y + 0.5, 0) for x, y in corners]
    assert_heads_the_way_of_travel(path)


def test_markers_show_rows_dock_and_chosen_stops_and_clear_old_stops(start, client):
    start("planner_node")
    client.send(grid(PUBLISHED, frame="orchard"), budget=16)
    client.plan()
    arrays = client.collect(MarkerArray, "plan_markers")
    shown = {marker.ns: marker for marker in wait_until(lambda: arrays, "markers")[0].markers}
    cells = {name: [(p.x - 0.5, p.y - 0.5) for p in shown[name].points] for name in shown}
    assert {marker.header.frame_id for marker in shown.values()} == {"orchard"}
    assert cells["dock"] == [(0, 0)]
    assert cells["stops"] == [(1, 0), (2, 0), (1, 2), (2, 2), (3, 2), (4, 2)]
    assert cells["rows"] == [(0, 0), (0, 3), *((x, y) for y in range(4) for x in (0, 4))]
    client.send(budget=0)
    later = wait_until(lambda: arrays[1:], "new markers")[0].markers
    assert [marker.ns for marker in later if marker.action == Marker.ADD] == ["rows", "dock"]
    assert "stops" in [marker.ns for marker in later if marker.action == Marker.DELETE]


def orchard_rows():
    """The 20 planted rows of 50 trees, with the largest yield as 100 and none rounded to 0."""
    records = [map(int, line.split()) for line in ORCHARD.read_text().splitlines()[1:]]
    yields = {(row, tree): pounds for tree, row, pounds in records}
    most = max(yields.values())
    return [
        [0, *(max(1, round(100 * yields[row, tree] / most)) for tree in range(1, 51))]
        for row in range(1, 21)
    ]


def large_rows():
    """274 rows of 214 cells: patches of reward under noise."""
    chance = random.Random(7)
    return [
        [
            0,
            *(
                round(40 + 40 * math.sin(x / 30) * math.cos(y / 21)) + chance.randrange(21)
                for x in range(1, 214)
            ),
        ]
        for y in range(274)
    ]


def assert_plans_half_a_full_visit(client, rows, resolution):
    budget = (len(rows) * len(rows[0]) - 1) * resolution
    client.send(grid(rows, resolution=resolution), budget=budget)
    plan = client.plan()
    path = client.path(plan)
    assert length(path) == pytest.approx(plan.cost)
    assert 0.99 * budget < plan.cost <= budget
    assert sum(rows[y][x] for x, y in set(cells_walked(path, resolution))) == plan.reward
    assert plan.total_reward == sum(map(sum, rows))
    assert plan.total_reward / 2 < plan.reward <= plan.upper_bound


@pytest.mark.skipif(not ORCHARD.exists(), reason=f"left out: there is no {ORCHARD}")
def test_a_real_orchard_is_toured_along_its_rows_at_the_reported_cost(start, client):
    start("planner_node")
    # The trees stand 22 ft apart.
    assert_plans_half_a_full_visit(client, orchard_rows(), 6.7056)


def test_a_274_by_214_grid_is_toured_along_its_rows_at_the_reported_cost(start, client):
    start("planner_node")
    assert_plans_half_a_full_visit(client, large_rows(), 0.5)
