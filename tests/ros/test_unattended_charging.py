"""Charging ends when it should, and not before."""

import pytest
from nav2_msgs.action import DockRobot, UndockRobot

from fake_docking import FakeDockingServer
from field_robot import DOCK
from simulation import CHARGES, sim_fixture  # noqa: F401

# With 20% of 400 m, 20 m are above the reserve: enough for either stop, but not both.
TWO_STOPS = {(4, 0): 20, (4, 3): 10}
CHARGER = (-0.7, -2.7)
DOCKING, UNDOCKING = DockRobot.Goal, UndockRobot.Goal


@pytest.fixture(name="charging")
def charging_fixture(sim):
    sim.robot.charge = 0.2
    sim.set_off(TWO_STOPS, **CHARGES)
    sim.run_to_dock()
    assert (sim.status.state, sim.status.stops_served) == ("charging", 1)
    sim.run_until(lambda: sim.robot.charge >= 0.2, "the charger")
    return sim


def charge_on_leaving(sim):
    sim.run_until(lambda: not sim.robot.is_at(DOCK), "the robot to leave", within_s=240)
    return sim.robot.charge


def test_a_battery_that_tops_out_below_resume_charge_goes_out_again(charging):
    charging.robot.charges_to = 0.94
    assert charge_on_leaving(charging) == pytest.approx(0.94, abs=0.005)
    assert charging.finish().stops_served == 2


def test_pause_and_resume_while_charging_go_back_to_charging(charging):
    charging.order("pause")
    charging.order("resume")
    assert charging.status.state == "charging"
    assert charge_on_leaving(charging) > 0.94
    assert charging.finish().stops_served == 2


def test_a_restart_while_charging_comes_up_charging(charging):
    charging.wait_until_saved()
    charging.restart()
    assert charging.status.state == "charging"
    assert charge_on_leaving(charging) > 0.94
    assert charging.finish().stops_served == 2


def test_after_ctrl_c_while_charging_the_robot_never_moves_by_itself(charging):
    assert charging.shut_down() == 0
    charging.launch_again()
    charging.assert_stands_for(120)
    assert (charging.status.state, charging.robot.charge) == ("paused", 1)
    charging.order("resume")
    assert charging.finish().stops_served == 2


def test_when_the_charger_loses_contact_the_robot_drives_a_metre_out_and_back(charging):
    robot = charging.robot
    charging.run_until(lambda: robot.charge > 0.4, "some charge")
    robot.has_contact, driven_m = False, robot.driven_m
    charging.run_until(lambda: robot.charge > 0.9, "the charging to go on", within_s=240)
    assert robot.driven_m - driven_m == pytest.approx(2, abs=0.1)
    assert charging.finish().stops_served == 2


def boot_on_the_charger(sim):
    sim.robot.position = sim.robot.charger = CHARGER
    return FakeDockingServer(sim.node, sim.robot, {"home": "charger"}, DOCK, CHARGER)


def test_a_robot_that_boots_on_its_charger_docks_first_when_undocking_aborts(sim):
    server = boot_on_the_charger(sim)
    sim.set_off(TWO_STOPS, dock_id="home")
    sim.run_to_state("finished")
    assert [type(goal) for goal in server.goals] == [UNDOCKING, DOCKING, UNDOCKING, DOCKING]
    assert (sim.status.stops_served, sim.robot.position, sim.errors) == (2, CHARGER, set())


def test_when_the_charger_loses_contact_the_docking_server_undocks_and_docks_again(sim):
    server, robot = boot_on_the_charger(sim), sim.robot
    robot.charge = 0.205
    sim.set_off(TWO_STOPS, dock_id="home", **CHARGES)
    sim.run_until(lambda: robot.charge > 0.4, "some charge")
    robot.has_contact, goals = False, len(server.goals)
    sim.run_until(lambda: robot.charge > 0.9, "the charging to go on", within_s=240)
    assert [type(goal) for goal in server.goals[goals:]] == [UNDOCKING, DOCKING]
    sim.run_to_state("finished")
    assert (sim.status.stops_served, robot.position) == (2, CHARGER)
