"""Tasks from a file, their outcomes, the load, orders and closed lanes."""

import json
import math

import pytest
from oasp_planner.msg import StopTask
from std_msgs.msg import Float64, String

from driving import wait_until
from node_support import qos
from working import DONE, FAILED, FIELD, SKIPPED, TASKS, day_fixture  # noqa: F401

HISTORY = qos(latched=True, depth=200)


def test_a_file_of_tasks_is_driven_with_a_refill_and_the_load_follows_the_tool(day):
    day.launch()
    planned = day.wait_for_upcoming([1, 2, 3])
    assert [task.station for task in planned].count("tap") == 1
    first = next(task for task in planned if task.id == 1)
    assert (first.row, first.stop, first.load, first.position.x) == ("A", 1, 4, 1)
    assert [(label.key, label.value) for label in first.labels] == [("vine", "v1")]
    assert (day.status.load, day.status.activity) == (10, "idle")
    assert math.isnan(day.status.shift_left_s)

    day.order("start")
    halt = day.next_halt()
    assert (halt.id, halt.header.frame_id) == (planned[0].id, "map")
    assert halt.side in ("left", "right")
    day.wait_for_upcoming({1, 2, 3} - {halt.id})
    status = day.wait_for_state("working")
    assert status.activity == "working"
    assert status.pose.pose.position.x == pytest.approx(halt.position.x, abs=0.2)
    for wrong, cause in [
        ({"id": 99}, "not the one in hand"),
        ({"id": halt.id, "outcome": 7}, "the outcome is 7"),
        ({"id": halt.id, "load": -1.0}, "the load is -1"),
    ]:
        reply = day.ask("report_task", **wrong)
        assert (reply.success, cause in reply.message) == (False, True), reply.message

    day.answer(load=3.5)
    wait_until(lambda: day.status.load == 6.5, "the load that the tool has reported")
    while not day.next_halt().station:
        day.answer()
    wait_until(lambda: day.status.activity == "refilling", "the refill")
    day.work_until(lambda: day.status.state == "finished")
    assert day.status.stops_served == 3
    assert [halt.station for halt in day.halts].count("tap") == 1


def test_a_tank_that_load_level_shows_empty_is_refilled_first(day):
    levels = day.node.create_publisher(Float64, "load_level", qos(reliable=False))
    day.launch()
    wait_until(lambda: levels.publish(Float64(data=1.0)) or day.status.load == 1, "the level")
    day.order("start")
    refill = day.answer()
    assert (refill.station, refill.row, refill.load) == ("tap", "", 9)
    assert day.next_halt().row


def test_a_failed_task_is_tried_twice_and_the_markers_show_each_outcome(day):
    day.launch()
    day.wait_for_markers(stops=[(1, 0), (2, 2), (3, 0)], stations=[(-1, 0)], done=[])
    goal = day.run()
    day.work_until(goal.has_ended, lambda halt: {2: FAILED, 3: SKIPPED}.get(halt.id, DONE))
    assert sorted(halt.id for halt in day.halts if halt.row) == [1, 2, 2, 3]
    result = goal.result()
    assert (result.stops_served, result.stops_left) == (1, 2)
    day.wait_for_markers(done=[(1, 0)], failed=[(3, 0)], skipped=[(2, 2)], stops=[], open=[])


def test_an_urgent_order_is_served_next_and_a_served_stop_can_be_ordered_again(day):
    day.launch()
    goal = day.run()
    first = day.next_halt()
    assert list(day.add(row="C", stop=4, urgent=True, id=77).ids) == [4]
    day.answer()
    urgent = day.answer()
    assert (urgent.id, urgent.row, urgent.stop, urgent.load) == (4, "C", 4, 1)
    assert list(day.add(row=first.row, stop=first.stop, load=math.nan).ids) == [5]
    day.work_until(goal.has_ended)
    assert goal.result().stops_served == 5
    assert sorted(halt.id for halt in day.halts if halt.row) == [1, 2, 3, 4, 5]


def test_a_bad_request_is_refused_with_its_cause_and_changes_nothing(day):
    day.launch()
    good = StopTask(row="C", stop=1)
    for service, request, cause in [
        ("add_tasks", {"tasks": [good, StopTask(row="Z", stop=1)]}, 'task 2 names the row "Z"'),
        ("add_tasks", {"tasks": [StopTask(row="A", stop=9)]}, "has the stops 1 to 4"),
        ("add_tasks", {"tasks": [StopTask(row="A", stop=1, load=-2.0)]}, "the load -2"),
        ("add_tasks", {"tasks": []}, "there is no task"),
        ("set_lanes", {"close": ["A", "Z"]}, '"Z"'),
        ("report_task", {"id": 1}, "not in hand"),
    ]:
        reply = day.ask(service, **request)
        assert (reply.success, cause in reply.message) == (False, True), reply.message
    assert list(day.ask("add_tasks", tasks=[good]).ids) == [4]
    day.wait_for_upcoming([1, 2, 3, 4])


def test_orders_and_closed_lanes_outlast_a_kill(day):
    day.launch()
    assert day.add(row="C", stop=1).success
    assert day.ask("set_lanes", close=["A"]).success
    day.wait_for_markers(closed_lanes=[(0, 0), (4, 0)], stops=[(1, 4), (2, 2)])
    day.kill_and_launch()
    day.wait_for_upcoming([3, 4])
    assert day.ask("set_lanes", open=["A"]).success
    day.wait_for_upcoming([1, 2, 3, 4])
    day.wait_for_markers(closed_lanes=[])


def test_a_late_recorder_gets_the_task_file_after_a_burst_of_orders(day):
    day.launch()
    ids = []
    for _ in range(12):
        orders = [{"tasks": [StopTask(row="C", stop=1, reward=1.0)]}] * 10
        calls = [day.ask_later("add_tasks", **order) for order in orders]
        wait_until(lambda calls=calls: all(call.done() for call in calls), "every answer")
        ids += [call.result().ids[0] for call in calls]
    assert ids == list(range(4, 124))
    assert day.ask("set_lanes", close=["B"]).success

    texts = day._collect(String, "mission_events", HISTORY)
    wait_until(lambda: any("set_lanes" in text.data for text in texts), "the last event")
    events = [json.loads(text.data)["event"] for text in texts]
    assert {"configured", "task_file", "add_tasks"} <= {kind for it in events for kind in it}
    assert [len(event["task_file"]) for event in events if "task_file" in event][:1] == [3]


@pytest.mark.parametrize(
    ("tasks", "parameters", "cause"),
    [
        (TASKS, {"field_file": ""}, "task_file needs field_file"),
        (TASKS, {"task_file": "absent.csv"}, "absent.csv"),
        (TASKS, {"load_column": "dose"}, '"dose"'),
        (TASKS + "A,2,1,11,left,v4\n", {"load_column": "litres"}, "the load 11 is more than"),
    ],
    ids=["no field", "no file", "no column", "too much"],
)
def test_a_bad_task_file_stops_the_node(start, tmp_path, tasks, parameters, cause):
    files = {"field_file": tmp_path / "field.yaml", "task_file": tmp_path / "tasks.csv"}
    files["field_file"].write_text(FIELD)
    files["task_file"].write_text(tasks)
    planner = start("planner_node", files | parameters)
    assert planner.wait() == 2
    assert cause in planner.log
