"""Only `done` serves a stop. A halt ends in time for the way home, and the tool is told."""

import pytest

from driving import RESERVE
from fake_nav2 import seconds
from simulation import Tool, sim_fixture  # noqa: F401

STOP = (40, 0)
STOW_TIME_S, WORK_TIMEOUT_S, BATTERY_TIMEOUT_S = 5, 60, 30
EIGHT_STOPS = {(x, 0): 10 for x in range(2, 17, 2)}
EIGHT_TASKS = [("A", stop) for stop in range(1, 9)]


def halt_40_m_out(sim, **parameters):
    sim.robot.tool_per_s = 0.0003
    sim.set_off({STOP: 10}, halt_at_stops=True, work_timeout_s=0, **parameters)
    sim.run_to_state("working")


def assert_told_and_home_without_the_stop(sim, then="finished"):
    (told,) = sim.interruptions
    assert (told.row, told.stop) == ("A", 20)
    sim.run_until(lambda: not sim.robot.is_at(STOP), "the robot to leave", within_s=20)
    assert sim.robot.time_s - seconds(told.header.stamp) >= STOW_TIME_S - 0.5
    charge = sim.run_to_dock([then])
    assert (sim.status.stops_served, sim.status.reward_collected) == (0, 0)
    return charge


def test_a_tool_that_uses_up_the_margin_is_interrupted(sim):
    sim.robot.charge = RESERVE + 100 / 400
    halt_40_m_out(sim)
    # The tour takes 84 of the 100 m above the reserve, and the tool uses the rest in 133 s.
    # Work in hand may take 2.5% more, which lasts 83 s.
    assert sim.run_until(lambda: sim.interruptions, "the interruption", within_s=230) > 133
    assert assert_told_and_home_without_the_stop(sim) > RESERVE - 0.03


def test_a_silent_battery_interrupts_the_work(sim):
    halt_40_m_out(sim)
    sim.robot.sends_battery = False
    waited_s = sim.run_until(lambda: sim.interruptions, "the interruption")
    assert waited_s == pytest.approx(BATTERY_TIMEOUT_S, abs=2)
    assert_told_and_home_without_the_stop(sim, then="waiting")


def test_go_home_interrupts_the_work(sim):
    halt_40_m_out(sim)
    sim.order("go_home")
    sim.run_until(lambda: sim.interruptions, "the interruption", within_s=2)
    assert_told_and_home_without_the_stop(sim)


def test_a_tool_that_is_stowed_early_lets_the_robot_go_and_serves_nothing(sim):
    halt_40_m_out(sim, stow_time_s=600)
    sim.order("go_home")
    sim.run_for(20)
    assert (sim.robot.position, len(sim.interruptions)) == (pytest.approx(STOP), 1)
    sim.order("done")
    assert sim.finish(within_s=60).stops_served == 0


def test_a_tool_that_takes_40_s_once_is_waited_for(sim):
    tool = Tool(sim, 40)
    sim.set_off(EIGHT_STOPS, halt_at_stops=True)
    assert sim.finish().stops_served == 8
    assert (tool.worked, tool.dragged_m, sim.interruptions) == (EIGHT_TASKS, 0, [])


def test_a_late_answer_is_taken_for_its_own_task_which_is_unconfirmed_and_not_done_again(sim):
    late_s = WORK_TIMEOUT_S + 20
    tool = Tool(sim, late_s)
    sim.set_off(EIGHT_STOPS, halt_at_stops=True)
    assert sim.finish().stops_served == 7
    assert (tool.worked, tool.dragged_m) == (EIGHT_TASKS, 0)
    assert [told.stop for told in sim.interruptions] == [1]
    first, second, *_ = (seconds(halt.header.stamp) for halt in sim.halts)
    assert second - first >= late_s
    (left,) = sim.report()["left"]
    assert (left["reason"], left["rows"]) == ("unconfirmed", [{"row": "A", "stops": [[1, 1]]}])


def test_with_a_dead_tool_the_robot_serves_nothing_goes_home_and_names_the_tool(sim):
    sim.set_off(EIGHT_STOPS, halt_at_stops=True)
    sim.run_until(lambda: sim.halts, "the first halt")
    told_s = sim.run_until(lambda: sim.interruptions, "the interruption")
    left_s = sim.run_until(lambda: sim.robot.is_moving, "the robot to leave")
    assert (told_s, left_s) == pytest.approx((WORK_TIMEOUT_S, WORK_TIMEOUT_S), abs=3)
    status = sim.finish(within_s=60)
    assert (status.stops_served, status.reward_collected, len(sim.halts)) == (0, 0, 1)
    assert "the tool does not answer" in status.detail
    assert any("the tool does not answer" in error for error in sim.errors)


def test_a_work_timeout_of_0_is_none(sim):
    tool = Tool(sim, 2.5 * WORK_TIMEOUT_S)
    sim.set_off({(2, 0): 10}, halt_at_stops=True, work_timeout_s=0)
    assert sim.finish().stops_served == 1
    assert (tool.worked, tool.dragged_m, sim.interruptions) == ([("A", 1)], 0, [])
