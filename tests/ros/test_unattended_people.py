"""People in the way: the robot waits, says so, goes round, and comes back later."""

import math

import pytest
from nav2_msgs.msg import CollisionMonitorState

from driving import CLOSES_AT_ONCE
from field_robot import Nav2OfACar, Person
from simulation import CHARGES, TWELVE_STOPS, Tool, sim_fixture  # noqa: F401

TWO_ROWS = {(20, 0): 10, (20, 3): 10}
# The defaults.
BLOCKED_WAIT_S, REOPEN_AFTER_S = 90, 180


def meet(sim, person):
    sim.nav2.people.append(person)
    sim.run_until(lambda: person.met_at_s, "the robot to meet the person")


def assert_outwaited(sim, stops):
    assert sim.finish().stops_served == stops
    assert sim.has_warned("waiting")
    assert "way_blocked" not in [plan.reason for plan in sim.plans]
    assert sim.errors == set()


def test_a_person_on_the_headland_for_15_s_costs_no_stop(sim):
    sim.launch(TWELVE_STOPS, **CHARGES)
    sim.warnings.clear()
    # A controller that sees the person gives up at once.
    sim.nav2.patience_s = 0
    sim.order("start")
    meet(sim, Person((0, 4.5), stays_s=15))
    assert_outwaited(sim, 12)


@pytest.mark.parametrize("point", [(10, 0), (0, -0.5)], ids=["in a row", "near the dock"])
def test_a_person_in_the_way_for_60_s_is_outwaited(sim, point):
    sim.set_off(TWO_ROWS)
    sim.warnings.clear()
    meet(sim, Person(point, stays_s=60))
    assert_outwaited(sim, 2)


def test_a_person_on_the_way_home_for_60_s_is_outwaited(sim):
    sim.set_off({(20, 0): 10})
    sim.warnings.clear()
    sim.run_to_point((20, 0))
    meet(sim, Person((10, 0), stays_s=60))
    assert_outwaited(sim, 1)


def test_a_robot_that_is_walled_in_says_so_and_goes_on_when_the_way_clears(sim):
    sim.set_off({(20, 0): 10})
    sim.run_to_point((20, 0))
    meet(sim, Person((10, 0), stays_s=150))
    assert sim.run_to_state("stopped") >= BLOCKED_WAIT_S
    assert "blocked" in sim.status.detail
    sim.finish(within_s=120)


def test_a_row_that_stays_blocked_is_left_and_served_later(sim):
    person = Person((10, 0), stays_s=150)
    sim.set_off(TWO_ROWS)
    meet(sim, person)
    sim.run_to_point((20, 3))
    assert sim.robot.time_s - person.met_at_s < person.stays_s
    sim.run_to_point((20, 0))
    assert sim.robot.time_s - person.met_at_s > BLOCKED_WAIT_S + REOPEN_AFTER_S
    assert sim.finish().stops_served == 2


def test_with_two_headlands_the_robot_goes_round_a_person_who_stays(sim):
    sim.lay_out(two_headlands=True)
    sim.set_off({(30, 0): 10})
    meet(sim, Person((10, 0)))
    sim.run_to_point((30, 0))
    assert sim.finish().stops_served == 1


def test_finished_names_a_must_visit_stop_that_stayed_blocked(sim):
    sim.lay_out(must_visit={"B": [7]})
    sim.launch({(4, 0): 10}, blocked_wait_s=15, reopen_after_s=20)
    sim.nav2.people.append(Person((6, 3)))
    sim.order("start")
    status = sim.finish()
    assert status.stops_served == 1
    for words in ("1 stop", "must", 'row "B"', "7", "blockage"):
        assert words in status.detail


def test_closed_lanes_are_named_after_a_restart_and_reopen_keeps_the_served_stops(sim):
    Tool(sim)
    sim.launch(
        {(4, y): 10 for _, y in TWELVE_STOPS}, halt_at_stops=True, leg_retries=0, **CLOSES_AT_ONCE
    )
    sim.nav2.patience_s = 0
    sim.nav2.people.append(Person((0, 2)))
    sim.order("start")
    assert sim.finish().stops_served == 1

    assert sim.shut_down() == 0
    sim.launch_again()
    sim.run_until(lambda: "closed" in sim.notices, "a notice of what is closed", within_s=5)
    assert "the road through the entrances at" in sim.notices

    sim.nav2.people.clear()
    sim.order("reopen")
    sim.order("start")
    assert sim.finish().stops_served == 6
    assert sorted(halt.row for halt in sim.halts) == list("ABCDEF")
    assert "closed" not in sim.notices


def test_a_collision_monitor_that_loses_a_sensor_for_200_s_closes_no_lane(sim):
    states = sim.node.create_publisher(CollisionMonitorState, "collision_monitor_state", 10)
    said = [CollisionMonitorState()]
    lost = CollisionMonitorState(
        action_type=CollisionMonitorState.STOP, polygon_name="invalid source"
    )

    def tell():
        """The monitor speaks only of a change, and only when a command passes through it."""
        state = lost if sim.nav2.is_held else CollisionMonitorState()
        if sim.nav2.is_driving and state != said[-1]:
            said.append(state)
            states.publish(state)

    sim.on_step = tell
    sim.set_off(TWO_ROWS)
    sim.hold_until(states.get_subscription_count, "the subscription")
    sim.run_to_point((10, 0))
    sim.nav2.is_held = True
    sim.run_for(200)
    sim.nav2.is_held = False
    assert sim.has_warned("lost a sensor")
    assert sim.finish().stops_served == 2
    assert "way_blocked" not in [plan.reason for plan in sim.plans]
    assert sim.report()["closed"] == []


def test_a_car_that_is_blocked_in_a_turn_backs_out_the_way_it_came(sim):
    robot, track = sim.robot, []
    sim.controller, robot.yaw = Nav2OfACar, math.pi / 2
    sim.lay_out(20, two_headlands=True, turning_radius=Nav2OfACar.TURNING_RADIUS_M)
    sim.on_step = lambda: track.append(robot.position)
    sim.set_off({(20, 0): 10, (20, 9): 10})
    # The turn between the two rows runs 1.1 m beyond the far headland, which is at x = 22.
    meet(sim, Person((23.1, 4.5)))
    way_in, blocked_at = list(track), len(track)
    sim.run_until(lambda: robot.position[0] < 22.01, "the car to back out")
    assert sim.nav2.legs[-1].controller == "ReversePath"
    assert all(min(math.dist(back, it) for it in way_in) < 0.25 for back in track[blocked_at:])
    assert sim.finish().stops_served == 2
