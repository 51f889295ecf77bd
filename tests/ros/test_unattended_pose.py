"""Gaps in TF, restarts in mid-trip, and a robot that is not where the state file has it."""

import re

import pytest

from driving import RESERVE
from simulation import TWELVE_STOPS, Tool, sim_fixture  # noqa: F401

TWO_STOPS = {(4, 0): 10, (20, 0): 10}


def lose_tf(sim, gap_s):
    sim.run_to_point((10, 0))
    sim.robot.sends_tf = False
    sim.run_for(gap_s)
    assert sim.status.state == "stopped"
    assert "stale" in sim.status.detail
    sim.robot.sends_tf = True


@pytest.mark.parametrize("gap_s", [2, 8])
def test_the_robot_goes_on_by_itself_after_a_gap_in_tf(sim, gap_s):
    sim.set_off(TWO_STOPS)
    lose_tf(sim, gap_s)
    assert sim.run_to_state("driving", within_s=15) >= 2
    assert sim.finish().stops_served == 2
    assert "stale" not in sim.status.detail


def test_with_resume_within_s_at_0_it_stands_and_says_that_the_pose_is_back(sim):
    sim.set_off(TWO_STOPS, resume_within_s=0)
    lose_tf(sim, 1.5)
    sim.run_for(20)
    assert (sim.status.state, sim.nav2.is_driving) == ("stopped", False)
    assert "good again" in sim.status.detail
    sim.order("resume")
    assert sim.finish().stops_served == 2


def test_a_stopped_robot_says_how_long_it_can_wait(sim):
    # 400 m on 400 Wh, and 60 W for standing: a minute costs as much as a metre.
    sim.lay_out(energy={"drive_wh_per_m": 1, "standby_w": 60})
    sim.robot.standby_per_s = 60 / 3600 / 400
    sim.robot.charge = 0.5
    sim.set_off(TWO_STOPS, battery_capacity_wh=400, resume_within_s=0)
    lose_tf(sim, 5)
    said = re.search(r"can wait at least (\d+) min", sim.status.detail)
    assert said, sim.status.detail
    way_home_wh = sim.robot.position[0] + 2
    until_empty_min = sim.robot.charge * 400 - way_home_wh
    until_reserve_min = until_empty_min - RESERVE * 400
    assert until_reserve_min / 2 < int(said[1]) <= until_empty_min


def test_after_sigkill_in_mid_trip_it_goes_on_by_itself_and_serves_no_stop_twice(sim):
    Tool(sim)
    sim.set_off(TWO_STOPS, halt_at_stops=True)
    sim.run_to_point((10, 0))
    sim.wait_until_saved()
    sim.restart(after_s=3)
    assert sim.finish().stops_served == 2
    assert [halt.stop for halt in sim.halts] == [2, 10]


@pytest.mark.parametrize("how", ["pause", "ctrl-c"])
def test_after_pause_or_ctrl_c_a_restart_moves_nothing_and_says_why_first(sim, how):
    sim.set_off(TWO_STOPS)
    sim.run_to_point((10, 0))
    if how == "pause":
        sim.order("pause")
        sim.run_until(lambda: not sim.nav2.is_driving, "the robot to stand")
        sim.kill()
    else:
        assert sim.shut_down() == 0
    # A reward that lies far from every row gives the node something else to say.
    sim.send_rewards(TWO_STOPS | {(0, 7): 10})
    sim.launch_again()
    sim.assert_stands_for(60)
    assert sim.status.state == "paused"
    assert sim.status.detail.startswith("restored a mission with 1 stop")
    assert "paused until resume" in sim.status.detail
    assert " | " in sim.notices
    sim.order("resume")
    assert sim.finish().stops_served == 2


def test_after_a_pose_that_was_wrong_for_6_minutes_the_robot_goes_home(sim):
    sim.set_off(TWO_STOPS)
    sim.run_to_point((10, 0))
    sim.robot.error = (6, 0)
    sim.run_until(lambda: not sim.nav2.is_driving, "the robot to stand", within_s=5)
    sim.assert_stands_for(360)
    sim.robot.error = (0, 0)
    status = sim.finish(within_s=60)
    assert status.stops_served == 1
    assert "fault" in status.detail


def test_relocate_brings_home_a_robot_that_an_old_state_file_has_elsewhere(sim):
    sim.robot.sends_battery = False
    sim.send_budget(100)
    sim.set_off(TWELVE_STOPS)
    sim.run_until(lambda: sim.status.stops_served == 1, "the first stop")
    sim.order("pause")
    sim.run_until(lambda: not sim.nav2.is_driving, "the robot to stand")
    sim.kill()

    sim.robot.position = (20, 9)
    sim.launch_again()
    sim.run_for(15)
    refusals = [sim.call("resume"), sim.call("go_home")]
    assert all(not reply.success and "relocate" in reply.message for reply in refusals), refusals

    driven_m = sim.robot.driven_m
    sim.order("relocate")
    assert (sim.status.row, sim.status.stops_served) == ("D", 1)
    sim.order("resume")
    sim.finish()
    # Nobody knows what getting there took, so the old budget pays for the way home and no more.
    assert sim.robot.driven_m - driven_m == pytest.approx(20 + 9 + 2, abs=0.5)
