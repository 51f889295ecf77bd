"""A FollowPath server that is absent, inactive, late, dead, lying or set up wrongly."""

import json

import pytest
from action_msgs.msg import GoalStatusArray
from nav2_msgs.action import FollowPath
from rclpy.callback_groups import ReentrantCallbackGroup
from rclpy.task import Future

from driving import LATCHED, MID_ROW, SHORT_S, WAITS_FOR_A_PERSON, rig_fixture, wait_until  # noqa: F401


def blockages(rig):
    return json.loads(rig.state_file.read_text())["situation"]["blockages"]


def test_it_waits_for_a_server_that_starts_late(rig):
    rig.set_off()
    wait_until(lambda: "there is no FollowPath server" in rig.status.detail, "the warning")
    rig.start_nav2()
    assert rig.finish().reward_collected == 100


def test_an_absent_server_stops_the_mission(rig):
    rig.set_off(server_timeout_s=1)
    rig.wait_for_stop("there is no FollowPath server")


def test_an_inactive_server_stops_the_mission_until_it_is_active(rig):
    nav2 = rig.start_nav2()
    nav2.is_active = False
    rig.set_off(server_timeout_s=SHORT_S)
    rig.wait_for_stop("rejects goals")

    nav2.is_active = True
    wait_until(lambda: nav2.legs, "the robot to go on by itself")
    assert rig.finish().reward_collected == 100


def test_a_server_that_is_deactivated_in_a_row_closes_no_row(rig):
    rig.drive_to(MID_ROW, server_timeout_s=SHORT_S)
    rig.nav2.is_active = False
    rig.wait_for_stop("rejects goals")
    assert rig.nav2.legs[-1].outcome == 0
    assert blockages(rig) == []


def test_a_goal_that_is_accepted_after_the_time_out_is_cancelled(rig):
    nav2 = rig.start_nav2()
    nav2.answer_gate, nav2.waits_at = Future(), (1, 0)
    rig.set_off(server_timeout_s=SHORT_S, **WAITS_FOR_A_PERSON)
    rig.wait_for_stop("does not answer the goal")

    nav2.answer_gate.set_result(None)
    wait_until(lambda: nav2.legs, "the late acceptance")
    rig.wait_for_cancel()
    assert nav2.requests == 1


def test_a_goal_whose_answer_never_comes_is_cancelled_by_its_id(rig):
    # Made of an action's parts, because rclpy's own server cannot lose an answer.
    parts, name, goals, cancels = FollowPath.Impl, "follow_path/_action/", [], []

    async def never_answer(request, _response):
        goals.append(bytes(request.goal_id.uuid))
        await Future()

    def take_cancel(request, response):
        cancels.append(bytes(request.goal_info.goal_id.uuid))
        return response

    for kind, part, callback in [
        (parts.SendGoalService, "send_goal", never_answer),
        (parts.GetResultService, "get_result", never_answer),
        (parts.CancelGoalService, "cancel_goal", take_cancel),
    ]:
        group = ReentrantCallbackGroup()
        rig.node.create_service(kind, name + part, callback, callback_group=group)
    rig.node.create_publisher(parts.FeedbackMessage, name + "feedback", 10)
    rig.node.create_publisher(GoalStatusArray, name + "status", LATCHED)

    rig.set_off(server_timeout_s=SHORT_S)
    rig.wait_for_stop("does not answer the goal")
    assert wait_until(lambda: cancels, "a cancel")[0] == goals[0]


@pytest.mark.parametrize("sends_feedback", [True, False])
def test_a_server_that_dies_in_a_row_stops_the_mission_and_closes_no_row(rig, sends_feedback):
    rig.start_nav2().sends_feedback = sends_feedback
    rig.drive_to(MID_ROW, server_timeout_s=SHORT_S, **WAITS_FOR_A_PERSON)
    rig.nav2.die()
    rig.wait_for_stop("server died")
    assert blockages(rig) == []

    rig.start_nav2()
    rig.order("resume")
    assert rig.finish().reward_collected == 100


def test_success_without_arriving_is_not_believed(rig):
    nav2 = rig.start_nav2()
    nav2.is_lying = True
    rig.set_off(leg_retries=1, **WAITS_FOR_A_PERSON)
    rig.wait_for_stop("reported success 2 m from the end of the path")
    assert [leg.end for leg in nav2.legs] == [(2, 0)] * 2
    assert (rig.status.stops_served, blockages(rig)) == (0, [])


def test_an_unknown_controller_stops_the_mission_at_once_and_closes_no_row(rig):
    nav2 = rig.start_nav2()
    rig.set_off(reverse_controller_id="Misspelt")
    rig.wait_for_stop("error 101")
    assert [leg.outcome for leg in nav2.legs] == ["succeeded", 101]
    assert blockages(rig) == []


def test_a_cancel_that_is_refused_is_an_error_and_is_repeated(rig):
    rig.drive_to(MID_ROW, server_timeout_s=SHORT_S)
    rig.nav2.is_deaf_to_cancels = True
    rig.order("go_home")
    rig.wait_for_stop("does not confirm the cancel")
    assert rig.nav2.complaints == []

    rig.nav2.is_deaf_to_cancels = False
    rig.wait_for_cancel()
