"""The time-outs of the FollowPath client, when simulated time runs fast or stands still."""

import math

import pytest

from simulation import sim_fixture  # noqa: F401

FAR_STOP = {(40, 0): 10}
SERVER_TIMEOUT_S = 10


def test_an_absent_server_is_named_as_the_cause_in_fast_time(sim):
    sim.has_nav2 = False
    sim.set_off(FAR_STOP)
    assert sim.run_to_state("stopped", within_s=30) >= SERVER_TIMEOUT_S - 1
    assert "there is no FollowPath server" in sim.status.detail


def test_a_server_is_not_missed_while_time_stands_still(sim):
    sim.has_nav2 = False
    sim.launch(FAR_STOP)
    assert sim.call("start").success
    sim.hold(2.5)
    assert (sim.status.state, sim.has_warned("no FollowPath server")) == ("driving", False)
    sim.run_until(lambda: sim.has_warned("no FollowPath server"), "the warning", within_s=10)


def test_a_dead_server_is_noticed_in_fast_time_but_not_while_time_stands_still(sim):
    sim.set_off(FAR_STOP, server_timeout_s=5)
    sim.run_to_point((10, 0))
    sim.nav2.die()
    sim.run_for(4)
    sim.hold(2)
    assert sim.status.state == "driving"

    sim.run_for(2)
    sim.hold_until(lambda: sim.status.state == "stopped", "the stop")
    assert "server died" in sim.status.detail


def test_a_refused_cancel_is_repeated_for_a_minute_of_simulated_time(sim):
    sim.lay_out(200)
    sim.set_off({(140, 0): 10})
    sim.run_to_point((2, 0))
    sim.nav2.refuses_cancels = math.inf
    sim.order("pause")
    sim.run_for(50)
    assert "does not confirm the cancel" in sim.status.detail
    cancels = sim.nav2.cancels
    sim.hold_until(lambda: sim.nav2.cancels > cancels + 1, "more cancels")

    sim.run_for(20)
    sim.hold(0.6)
    cancels = sim.nav2.cancels
    sim.hold(1.2)
    assert sim.nav2.cancels == cancels


def test_shutdown_repeats_a_refused_cancel_while_time_stands_still(sim):
    sim.set_off(FAR_STOP)
    sim.run_to_point((10, 0))
    sim.nav2.refuses_cancels = 1
    assert sim.shut_down() == 0
    assert sim.nav2.legs[-1].outcome == "cancelled"


def test_the_robot_carries_on_when_nav2_is_back_after_25_s(sim):
    sim.set_off({(20, 0): 10})
    sim.run_to_point((10, 0))
    sim.nav2.die()
    sim.run_for(25)
    assert sim.has_warned("server died")
    sim.start_nav2()
    assert sim.finish().stops_served == 1
    assert sim.robot.driven_m == pytest.approx(2 * 22)
