"""Blocked ways, and a pose or battery that cannot be trusted."""

from driving import (  # noqa: F401
    CLOSES_AT_ONCE,
    DOCK,
    MID_ROW,
    RESERVE,
    SHORT_S,
    WAITS_FOR_A_PERSON,
    rig_fixture,
    wait_until,
)


def test_a_blocked_row_is_closed_after_the_retries_and_the_rest_is_served(rig):
    nav2 = rig.start_nav2()
    nav2.obstacle = (3.5, 1)
    rig.set_off(leg_retries=2, **CLOSES_AT_ONCE)
    assert rig.finish().reward_collected == 10 + 20 + 40
    assert [leg.outcome for leg in nav2.legs if leg.end == (5, 1)] == [105] * 3
    assert "row 1 is blocked, and closed from " in rig.planner.log


def test_a_blocked_junction_line_cuts_off_the_rows_beyond(rig):
    rig.start_nav2().obstacle = (0, 1.75)
    rig.set_off(leg_retries=1, **CLOSES_AT_ONCE)
    assert rig.finish().reward_collected == 10 + 20 + 30
    assert rig.corners() == [(2, 0), DOCK, (0, 1), (5, 1), (0, 1), DOCK]
    assert " is blocked, and closed from " in rig.planner.log


def test_a_blocked_way_home_stops_the_robot_until_it_is_cleared(rig):
    rig.drive_to(MID_ROW, leg_retries=1, **CLOSES_AT_ONCE)
    rig.nav2.obstacle, rig.nav2.waits_at = (1.5, 1), None
    rig.wait_for_stop("the way home is blocked")
    assert not rig.nav2.is_driving

    rig.nav2.obstacle = None
    rig.order("resume")
    assert rig.finish().reward_collected == 100


def test_a_leg_that_gets_nowhere_is_cancelled_and_counts_as_blocked(rig):
    rig.drive_to(MID_ROW, stall_timeout_s=SHORT_S, leg_retries=0, **CLOSES_AT_ONCE)
    rig.wait_for_plan("way_blocked")
    assert rig.finish().reward_collected == 10 + 20 + 40
    assert [leg.outcome for leg in rig.nav2.legs if leg.end == (5, 1)] == ["cancelled"]


def test_a_pose_that_jumps_along_the_row_stops_the_robot(rig):
    rig.drive_to((0.5, 1))
    rig.robot.error = (4.5, 0)
    rig.wait_for_stop("the pose jumped by 4.5 m")
    rig.wait_for_cancel()
    assert rig.status.reward_collected == 10


def drift(rig, *offsets_m):
    """Sideways, in steps that are no jumps."""
    for offset_m in offsets_m:
        rig.robot.error = (0, offset_m)
        rig.wait_for_next_status()
        rig.wait_for_next_status()


def test_a_robot_that_strays_towards_the_next_row_is_stopped_and_not_taken_to_be_in_it(rig):
    rig.drive_to(MID_ROW, **WAITS_FOR_A_PERSON)
    drift(rig, 0.3, 0.6)
    rig.wait_for_stop("strayed 0.6 m from row 1")
    drift(rig, 0.9)
    rig.wait_for_cancel()
    assert rig.status.row == "1"
    assert not rig.call("resume").success
    assert not rig.call("go_home").success

    drift(rig, 0.6, 0.3, 0)
    wait_until(lambda: rig.call("resume").success, "resume to be accepted")
    rig.wait_for_next_status()
    assert rig.finish().reward_collected == 100


def test_a_stale_pose_cancels_the_goal_and_nothing_moves_until_resume(rig):
    rig.drive_to(MID_ROW, **WAITS_FOR_A_PERSON)
    rig.robot.sends_tf = False
    rig.wait_for_stop("the pose is stale")
    rig.wait_for_cancel()
    assert "stale" in rig.call("resume").message

    rig.robot.sends_tf = True
    assert "under way" in rig.call("start").message
    rig.wait_for_next_status()
    assert (rig.status.state, rig.nav2.is_driving) == ("stopped", False)
    rig.order("resume")
    assert rig.finish().reward_collected == 100


def test_a_silent_battery_sends_the_robot_home(rig):
    rig.robot.charge = 0.5
    rig.drive_to(MID_ROW, battery_range_m=200, battery_timeout_s=SHORT_S, **WAITS_FOR_A_PERSON)
    wait_until(lambda: rig.status.budget <= (0.5 - RESERVE) * 200, "the battery to be heard")
    rig.robot.charge = None
    _, path = rig.wait_for_plan("battery_silent")
    assert path == [MID_ROW, (2, 1), (1, 1), (0, 1), DOCK]
    assert rig.finish().reward_collected == 30
    assert "battery_state is silent" in rig.call("start").message
