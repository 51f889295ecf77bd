"""Missions that go well: legs, halts, the services, and replanning while out."""

import math

import pytest

from driving import DOCK, MID_ROW, RESERVE, REWARDS, rig_fixture, wait_until  # noqa: F401


def test_a_whole_mission_is_one_straight_leg_at_a_time_backing_out_of_rows(rig):
    nav2 = rig.start_nav2()
    rig.launch()
    rig.wait_for_state("ready")
    rig.wait_for_next_status()
    assert nav2.requests == 0

    rig.order("start")
    status = rig.finish()
    assert rig.corners() == [(2, 0), DOCK, (0, 1), (5, 1), (0, 1), (0, 2), (3, 2), (0, 2), DOCK]
    backwards = [leg for leg in nav2.legs if leg.controller == "ReversePath"]
    assert [(leg.end, leg.yaw) for leg in backwards] == [((0, 0), 0), ((0, 1), 0), ((0, 2), 0)]
    assert (status.stops_served, status.reward_collected, status.progress) == (4, 100, 1)
    assert status.margin == pytest.approx(100 * (1 - RESERVE) - 24)


def test_a_robot_that_turns_leaves_rows_facing_out(rig):
    nav2 = rig.start_nav2()
    rig.set_off(leave_row="turn")
    assert rig.finish().reward_collected == 100
    assert {leg.controller for leg in nav2.legs} == {"FollowPath"}
    outwards = [abs(leg.yaw) for leg in nav2.legs if leg.end[0] < leg.start[0]]
    assert outwards == pytest.approx([math.pi] * 3)


def test_it_halts_at_each_stop_until_done_is_called(rig):
    nav2 = rig.start_nav2()
    rig.set_off(halt_at_stops=True)
    for served, ((stop, row), reward) in enumerate(REWARDS.items()):
        halt = wait_until(lambda served=served: rig.halts[served:], "the next halt")[0]
        assert (halt.row, halt.stop, halt.reward) == (str(row), stop, reward)
        assert (halt.position.x, halt.position.y) == (stop, row)
        rig.wait_for_next_status()
        assert (rig.status.state, rig.status.stops_served) == ("working", served)
        assert rig.robot.is_at((stop, row))
        assert not nav2.is_driving
        rig.order("done")
    assert rig.finish().reward_collected == 100
    assert not rig.call("done").success


def test_pause_cancels_the_leg_and_resume_goes_on_from_there(rig):
    rig.drive_to(MID_ROW)
    rig.order("pause")
    rig.wait_for_cancel()
    legs = len(rig.nav2.legs)
    rig.wait_for_next_status()
    assert (rig.status.state, rig.status.row, len(rig.nav2.legs)) == ("paused", "1", legs)
    assert not rig.call("start").success

    rig.order("resume")
    assert rig.finish().reward_collected == 100
    assert (rig.nav2.legs[legs].start, rig.nav2.legs[legs].end) == (MID_ROW, (5, 1))


def test_go_home_takes_the_shortest_way_whatever_rewards_come(rig):
    rig.drive_to(MID_ROW)
    rig.order("go_home")
    rig.send_rewards({(6, 1): 100})
    assert rig.finish().reward_collected == 30
    assert rig.corners() == [(2, 0), DOCK, (0, 1), (0, 1), DOCK]


def test_start_is_refused_off_the_graph(rig):
    nav2 = rig.start_nav2()
    rig.robot.position = (-3.0, 1.0)
    rig.launch()
    reply = rig.call_with_pose("start")
    assert not reply.success
    assert "the nearest one is 3 m" in reply.message
    rig.wait_for_next_status()
    assert (rig.status.state, nav2.requests) == ("ready", 0)


def test_start_is_refused_without_a_pose(rig):
    rig.robot.sends_tf = False
    rig.launch()
    reply = rig.call("start")
    assert not reply.success
    assert "from map to base_link" in reply.message


def test_new_rewards_turn_the_robot_round_in_mid_row(rig):
    rig.drive_to(MID_ROW)
    # The stop that was served in row 0 is in the new grid too, and must not be served again.
    rig.send_rewards({(2, 0): 10, (6, 2): 90})
    plan, path = rig.wait_for_plan("rewards_changed")
    assert (path[0], path[-1], plan.reward) == (MID_ROW, DOCK, 90)
    assert rig.finish().reward_collected == 10 + 20 + 90
    assert rig.corners() == [(2, 0), DOCK, (0, 1), (0, 1), (0, 2), (6, 2), (0, 2), DOCK]


def test_a_budget_below_the_way_home_is_an_error_and_the_robot_still_goes(rig):
    rig.drive_to(MID_ROW)
    rig.send_budget(1)
    rig.wait_for_error("does not cover the way home")
    rig.finish()
    assert rig.corners() == [(2, 0), DOCK, (0, 1), (0, 1), DOCK]


def test_without_drive_it_replans_from_where_the_user_has_driven(rig):
    rig.launch(drive=False)
    assert "drive:=true" in rig.call("start").message
    for point in [(0, 1), MID_ROW]:
        rig.robot.walk_to(point)
        rig.wait_until_at(point)
    rig.send_rewards({(1, 1): 20, (6, 2): 90})
    plan, path = rig.wait_for_plan("rewards_changed")
    assert path[:5] == [MID_ROW, (2, 1), (1, 1), (0, 1), (0, 2)]
    assert path[-1] == DOCK
    assert (plan.reward, plan.cost) == (90, 2.5 + 1 + 12 + 2)
