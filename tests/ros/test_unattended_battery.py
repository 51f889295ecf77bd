"""Gauges that mislead, drain that the model does not know, and budgets that are repeated."""

import math
import random

import pytest

from driving import RESERVE
from field_robot import DOCK, VoltageGauge
from simulation import CHARGES, TWELVE_STOPS, Tool, every_stop, sim_fixture  # noqa: F401


def along_row_a(row_m):
    return {(x, 0): 10 for x in range(2, row_m + 1, 2)}


def in_steps_of(step, rounding=round):
    return lambda charge: rounding(round(charge / step, 9)) * step


def reading_high(charge):
    """Straight lines through 30% at a true 10%, and 50% at a true 20%."""
    return min(3 * charge, 0.1 + 2 * charge, 0.375 + 0.625 * charge)


def greatest_drain_factor(sim):
    return max(status.drain_factor for status in sim.statuses)


def test_a_gauge_stuck_at_full_is_reported_and_the_robot_gets_home(sim):
    sim.lay_out(200)
    sim.robot.gauge = lambda _: 1.0
    sim.robot.outward_drain = sim.robot.homeward_drain = 1.3
    # The reserve does not cover 1.3 times a whole trip.
    sim.set_off(along_row_a(200))
    assert sim.finish().stops_served > 0
    assert sim.has_warned("stuck")


def test_a_gauge_that_reads_high_does_not_cost_the_reserve(sim):
    sim.lay_out(200)
    sim.robot.gauge = reading_high
    sim.set_off(along_row_a(200))
    assert sim.run_to_dock() > RESERVE - 0.03
    assert sim.robot.driven_m > 250


@pytest.mark.parametrize("rounding", [round, math.floor])
def test_a_gauge_with_steps_of_a_quarter_works(sim, rounding):
    sim.robot.gauge = in_steps_of(0.25, rounding)
    sim.set_off(TWELVE_STOPS, **CHARGES)
    assert sim.run_to_dock() > RESERVE - 0.03
    # These take 130 m, which fits even if the first step is taken at its word.
    assert sim.status.stops_served >= 3
    assert (sim.status.state, sim.has_warned("stuck")) == ("charging", False)


def test_drain_on_the_way_back_is_learnt_and_outlasts_a_charge_and_a_restart(sim):
    sim.lay_out(200)
    sim.robot.homeward_drain = 1.5
    # No first trip can know: 150 m out and back take 94% of the charge. The 170 m that the
    # default reserve allows would take 106%.
    reserve = 0.25
    sim.set_off(every_stop(200), battery_reserve=reserve, **CHARGES)
    assert sim.run_to_dock() < reserve - 0.1
    assert reserve - 0.05 < sim.run_to_dock() < reserve + 0.15
    sim.run_for(5)
    sim.wait_until_saved()
    sim.restart()
    assert reserve - 0.05 < sim.run_to_dock() < reserve + 0.15


def test_the_first_tick_of_the_gauge_costs_the_plan_no_more_than_that_tick(sim):
    sim.lay_out(200)
    sim.robot.range_m = 1500
    sim.robot.gauge = in_steps_of(0.01, math.floor)
    sim.set_off(every_stop(200))
    assert sim.plans[-1].cost > 1250
    sim.run_until(lambda: sim.robot.driven_m > 10, "the first metres")
    # 1,275 m, less 15 m for the tick and the 10 m driven, less as much again for doubt.
    assert min(status.budget for status in sim.statuses if status.state == "driving") > 1225
    assert sim.plans[-1].cost > 1200


def test_noise_on_the_reading_is_not_taken_for_drain_or_for_a_lost_margin(sim):
    noise = random.Random(1)
    sim.robot.gauge = lambda charge: min(charge + noise.gauss(0, 0.02), 1.0)
    sim.set_off(every_stop(40))
    assert RESERVE - 0.03 < sim.run_to_dock() < RESERVE + 0.15
    # Which readings come before the start depends on timing, so this is any draw of the noise.
    assert greatest_drain_factor(sim) < 1.3
    assert sim.errors == set()
    reasons = [plan.reason for plan in sim.plans]
    assert reasons.count("no_margin") <= 1
    assert len(reasons) < 40


def test_standing_for_two_minutes_is_not_taken_for_drain(sim):
    sim.robot.standby_per_s = 0.0001
    Tool(sim, 120)
    sim.set_off({(2, 0): 10, (20, 0): 10}, halt_at_stops=True, work_timeout_s=0)
    sim.run_to_point((20, 0))
    assert greatest_drain_factor(sim) < 1.1


def test_a_count_of_charge_shows_drain_that_a_coarse_percentage_hides(sim):
    sim.lay_out(200)
    sim.robot.gauge, sim.robot.counts_coulombs = in_steps_of(0.25, math.ceil), True
    sim.robot.outward_drain = sim.robot.homeward_drain = 1.3
    sim.set_off(along_row_a(200))
    sim.run_to_point((60, 0))
    assert sim.robot.gauge(sim.robot.charge) == 1
    assert sim.status.drain_factor == pytest.approx(1.3, abs=0.1)


def test_a_robot_that_sets_off_for_a_far_stop_serves_it_if_nothing_goes_wrong(sim):
    # The trip takes 80 m of the 85 m above the reserve.
    sim.robot.range_m = 100
    sim.set_off({(38, 0): 10})
    assert sim.finish().stops_served == 1


def test_a_battery_that_is_silent_for_12_s_costs_no_stop(sim):
    sim.set_off({(4, 0): 10, (40, 0): 10})
    sim.run_to_point((6, 0))
    sim.robot.sends_battery = False
    sim.run_for(12)
    sim.robot.sends_battery = True
    assert sim.finish().stops_served == 2
    assert sim.robot.driven_m == pytest.approx(2 * 42)


def test_a_battery_that_stays_silent_is_waited_for_at_the_dock(sim):
    sim.set_off({(4, 0): 10, (40, 3): 10, (40, 0): 10})
    sim.robot.sends_battery = False
    sim.run_to_state("waiting")
    sim.run_for(1)
    assert sim.robot.is_at(DOCK)
    assert sim.status.detail == "waiting at the dock because battery_state is silent"
    assert sim.status.stops_served < 3
    sim.assert_stands_for(30)
    sim.robot.sends_battery = True
    assert sim.finish().stops_served == 3


@pytest.mark.parametrize("settling_s", [2, 60], ids=["lithium", "lead-acid"])
def test_the_sag_and_lift_of_a_gauge_that_goes_by_voltage_are_not_taken_for_drain(sim, settling_s):
    # The furthest stop takes 440 m, which leaves 37% of the charge.
    sim.lay_out(220)
    sim.robot.range_m, sim.robot.is_plugged_in = 700, True
    sim.robot.gauge = VoltageGauge(sim.robot, settling_s)
    sim.set_off({(x, 0): 10 for x in range(200, 219, 2)})
    assert sim.finish().stops_served == 10
    assert sim.status.drain_factor < 1.2
    # What it has saved must not spoil the next day.
    assert sim.shut_down() == 0
    sim.robot.charge, sim.robot.gauge = 1.0, VoltageGauge(sim.robot, settling_s)
    sim.robot.time_s += 24 * 3600
    sim.launch_again()
    sim.order("reset")
    sim.order("start")
    assert sim.status.stops_planned == 10


def set_off_on_a_budget(sim, metres, range_m):
    sim.robot.sends_battery, sim.robot.range_m = False, range_m
    sim.send_budget(metres)
    sim.set_off(every_stop(40))


def assert_spent(driven_m, budget_m, error_m=0):
    """All but the reserve, to within the 4 m that one more stop takes."""
    assert -error_m <= budget_m * (1 - RESERVE) - round(driven_m, 3) < 4 + error_m


def test_a_budget_that_is_repeated_every_second_renews_nothing_while_the_robot_is_out(sim):
    sim.on_step = lambda: sim.robot.time_s.is_integer() and sim.send_budget(60)
    set_off_on_a_budget(sim, 60, range_m=75)
    sim.finish()
    assert_spent(sim.robot.driven_m, 60)


def test_a_latched_publisher_that_restarts_renews_no_budget(sim):
    set_off_on_a_budget(sim, 60, range_m=75)
    sim.run_until(lambda: sim.robot.driven_m > 20, "the robot to be well out")
    sim.restart_budget_publisher(60)
    sim.finish()
    assert_spent(sim.robot.driven_m, 60)


@pytest.mark.parametrize("drain", [1.1, 1.3])
def test_drain_is_learnt_from_a_budget_that_tells_the_metres_left(sim, drain):
    robot = sim.robot
    robot.outward_drain = robot.homeward_drain = drain
    sim.on_step = lambda: robot.time_s.is_integer() and sim.send_budget(robot.charge * 80)
    set_off_on_a_budget(sim, 80, range_m=80)
    sim.finish()
    # The budget comes once a second, in which the robot drives 1.6 m.
    assert_spent(robot.driven_m, 80 / drain, error_m=1.6)
    assert greatest_drain_factor(sim) == pytest.approx(drain, abs=0.07)


def test_a_node_that_only_plans_spends_all_of_its_budget(sim):
    sim.robot.sends_battery = False
    sim.send_budget(60)
    sim.launch(every_stop(40), drive=False)
    assert (sim.plans[-1].budget, sim.plans[-1].cost) == (60, 60)


def test_the_same_budget_counts_anew_the_next_morning(sim):
    set_off_on_a_budget(sim, 50, range_m=60)
    sim.finish()
    assert_spent(sim.robot.driven_m, 50)
    assert sim.shut_down() == 0

    sim.robot.time_s += 16 * 3600
    sim.robot.charge, sim.robot.driven_m = 1.0, 0.0
    sim.launch_again()
    sim.order("reset")
    sim.order("start")
    sim.finish()
    assert_spent(sim.robot.driven_m, 50)
