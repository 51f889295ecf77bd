"""The action run_mission, and the service compute_plan."""

import json
from pathlib import Path

from action_msgs.msg import GoalStatus, GoalStatusArray
from action_msgs.srv import CancelGoal
from oasp_planner.action import RunMission

from disk import Disk
from driving import LATCHED, wait_until
from node_support import PUBLISHED, grid
from working import day_fixture  # noqa: F401

CODES = RunMission.Result


def test_cancelling_pauses_and_the_next_goal_resumes_and_gets_the_report(day):
    lists = day._collect(GoalStatusArray, "oasp_planner/run_mission/_action/status", LATCHED)
    day.launch()
    first = day.run()
    day.answer()
    wait_until(lambda: any(status.stops_served for status in first.feedback), "feedback")
    cancel = first.handle.cancel_goal_async()
    result = first.result(GoalStatus.STATUS_CANCELED)
    assert (result.stops_served, result.stops_left, result.report_file) == (1, 2, "")
    assert len(wait_until(cancel.result, "the answer to the cancel").goals_canceling) == 1
    day.wait_for_state("paused")

    second = day.run()
    day.work_until(second.has_ended)
    result = second.result()
    assert (result.stops_served, result.stops_left, result.error_msg) == (3, 0, "")
    assert json.loads(Path(result.report_file).read_text())["finished"]
    ended = [GoalStatus.STATUS_CANCELED, GoalStatus.STATUS_SUCCEEDED]
    wait_until(lambda: [goal.status for goal in lists[-1].status_list] == ended, "the statuses")
    late = wait_until(second.handle.cancel_goal_async().result, "the answer to a late cancel")
    assert late.return_code == CancelGoal.Response.ERROR_GOAL_TERMINATED
    assert "served earlier" in day.run().abortion(CODES.NOTHING_TO_DO).error_msg


def test_cancelling_pauses_while_the_yes_still_waits_for_the_disk(day, tmp_path, monkeypatch):
    disk = Disk(tmp_path, tmp_path, monkeypatch)
    day.launch()
    day.order("start")
    day.order("pause")
    disk.stall()
    try:
        goal = day.run()
        wait_until(lambda: disk.is_in_fsync() and day.status.state != "paused", "the resumption")
        goal.handle.cancel_goal_async()
        day.wait_for_state("paused", timeout_s=5)
        assert not goal.has_ended()
    finally:
        disk.recover()
    goal.result(GoalStatus.STATUS_CANCELED)


def test_each_way_to_lose_the_mission_has_its_code(day):
    day.launch()
    assert "shift_s is -1" in day.run(shift_s=-1.0).abortion(CODES.INVALID_REQUEST).error_msg
    first = day.run()
    day.next_halt()
    day.run(fresh=True).abortion(CODES.BUSY)
    assert not first.has_ended()

    second = day.run()
    first.abortion(CODES.PREEMPTED)
    day.order("pause")
    day.answer()
    third = day.run(fresh=True)
    assert not json.loads(Path(second.abortion(CODES.RESET).report_file).read_text())["finished"]

    day.answer()
    day.order("go_home")
    day.work_until(third.has_ended)
    assert third.abortion(CODES.SENT_HOME).stops_left > 0

    last = day.run(fresh=True)
    day.next_halt()
    assert day.planner.stop() == 0
    last.abortion(CODES.DEACTIVATED)


def test_a_fault_that_needs_a_person_aborts_the_goal_with_its_cause(day):
    day.launch(controller_id="Misspelt")
    assert "error 101" in day.run().abortion(CODES.CONTROLLER).error_msg
    status = day.wait_for_state("stopped")
    assert (status.fault_code, status.will_retry) == (CODES.CONTROLLER, False)


def test_a_shift_limits_the_work_and_the_mission_outlives_its_client(day):
    day.field_file.write_text(day.field_file.read_text() + "timing: {work_s: 1000}\n")
    day.launch()
    assert "in time" in day.run(shift_s=500.0).abortion(CODES.NOTHING_TO_DO).error_msg
    day.run(shift_s=1500.0)
    day.next_halt()
    day.wait_for_upcoming([])
    assert 1400 < day.wait_for_state("working").shift_left_s < 1500
    day.action.destroy()
    day.work_until(lambda: day.status.state == "finished")
    assert day.status.stops_served >= 1


def test_the_result_of_an_unknown_goal_is_unknown(day):
    kind = RunMission.Impl.GetResultService
    results = day.node.create_client(kind, "oasp_planner/run_mission/_action/get_result")
    day.launch(drive=False)
    assert "only plans" in day.run().abortion(CODES.NOT_READY).error_msg
    answer = wait_until(results.call_async(kind.Request()).result, "the answer")
    assert answer.status == GoalStatus.STATUS_UNKNOWN


def test_a_what_if_plans_the_present_tasks_or_a_grid_and_changes_nothing(day):
    day.launch()
    day.order("start")
    day.next_halt()
    plans = len(day.plans)
    present = day.ask("compute_plan")
    assert (present.success, present.summary.reason) == (True, "what_if")
    assert present.summary.reward == 10
    assert present.path.poses[-1].pose.position.x == -1
    assert day.ask("compute_plan", budget=5.0).summary.reward < 10

    # One cell, at stop 4 of row C.
    more = day.ask("compute_plan", grid=grid([[50]], origin=(3.5, 3.5)))
    assert (more.summary.reward, "C" in more.summary.rows_entered) == (60, True)
    damaged = grid(PUBLISHED)
    damaged.info.width = 9
    for request, cause in [
        ({"budget": -1.0}, "the budget is -1"),
        ({"algorithm": "fastest"}, "fastest"),
        ({"grid": damaged}, "9"),
    ]:
        reply = day.ask("compute_plan", **request)
        assert (reply.success, cause in reply.message) == (False, True), reply.message
    assert len(day.plans) == plans
    day.work_until(lambda: day.status.state == "finished")
    assert day.status.reward_collected == 15
