"""A slow disk holds up no mission. One that fails sends the robot home, and is reported."""

import pytest

from disk import Disk
from field_robot import DOCK
from simulation import Tool, sim_fixture  # noqa: F401

NOT_SAVED = "the mission is not being saved"
EIGHT_STOPS = {(x, 0): 10 for x in range(2, 17, 2)}
THREE_TASKS = [("A", 1), ("A", 2), ("A", 3)]
RESUME_WITHIN_S = 300


@pytest.fixture(name="disk")
def disk_fixture(sim, tmp_path, monkeypatch):
    disk = Disk(tmp_path, sim.state_file.parent, monkeypatch)
    yield disk
    disk.recover()


@pytest.mark.parametrize("fsync_s", [0.7, 8])
def test_the_robot_drives_on_during_a_slow_fsync(sim, disk, fsync_s):
    sim.set_off({(10, 0): 10, (14, 0): 10, (40, 0): 10})
    sim.run_to_point((6, 0))
    disk.stall()
    sim.run_until(disk.is_in_fsync, "the first stop to be saved")
    driven_m = sim.robot.driven_m
    sim.run_for(fsync_s)
    assert sim.robot.driven_m - driven_m > fsync_s
    disk.recover()
    assert sim.finish().stops_served == 3
    assert sim.errors == set()


def test_a_disk_that_hangs_for_over_10_s_turns_the_robot_home_until_it_is_back(sim, disk):
    sim.set_off({(10, 0): 10, (14, 0): 10, (40, 0): 10})
    sim.run_to_point((6, 0))
    disk.stall()
    sim.run_until(disk.is_in_fsync, "the first stop to be saved")
    assert sim.run_to_state("going_home") <= 11
    assert "the disk takes too long" in sim.status.detail
    disk.recover()
    assert sim.finish().stops_served == 3


def test_a_yes_waits_for_the_disk_and_then_outlasts_sigkill(sim, disk):
    sim.set_off({(10, 0): 10, (14, 0): 10, (40, 0): 10})
    sim.run_to_point((6, 0))
    disk.stall()
    sim.run_to_point((20, 0))
    answer = sim.call_async("pause")
    sim.hold_until(lambda: sim.status.state == "paused", "the pause")
    sim.run_until(lambda: not sim.nav2.is_driving, "the robot to stand", within_s=10)
    sim.hold(0.7)
    assert not answer.done()

    disk.recover()
    sim.hold_until(answer.done, "the answer")
    assert answer.result().success
    sim.restart()
    sim.run_for(15)
    assert (sim.status.state, sim.status.stops_served) == ("paused", 2)


def test_no_stop_is_announced_until_the_last_one_is_on_disk(sim, disk):
    sim.set_off({(4, 0): 10, (6, 0): 10}, halt_at_stops=True)
    sim.run_until(lambda: sim.halts, "the first halt")
    disk.stall()
    sim.call_async("done")
    sim.hold_until(lambda: sim.status.stops_served == 1, "the first stop to be served")
    # The second stop is reached after 2 s, and nothing waits for the disk beyond 10.
    sim.run_for(9)
    assert sim.robot.is_at((6, 0))
    assert (len(sim.halts), sim.status.stops_served) == (1, 1)
    disk.recover()
    sim.run_until(lambda: len(sim.halts) == 2, "the second halt")
    sim.order("done")
    assert sim.finish().stops_served == 2
    assert [halt.stop for halt in sim.halts] == [2, 3]


@pytest.mark.usefixtures("disk")
def test_a_read_only_folder_is_reported_before_start_and_until_it_is_writable(sim):
    folder = sim.state_file.parent
    folder.mkdir(mode=0o555)
    sim.launch({(4, 0): 10})
    sim.hold_until(lambda: NOT_SAVED in sim.status.detail, "the warning")
    refusal = sim.call("start")
    assert (refusal.success, NOT_SAVED in refusal.message) == (False, True)
    assert sim.status.state == "ready"

    folder.chmod(0o755)
    sim.hold_until(lambda: NOT_SAVED not in sim.status.detail, "the warning to clear")


@pytest.mark.usefixtures("disk")
def test_what_could_not_be_saved_is_written_once_the_folder_is_writable_again(sim):
    sim.set_off({(4, 0): 10, (10, 0): 10})
    sim.run_to_point((6, 0))
    sim.wait_until_saved()
    sim.state_file.parent.chmod(0o555)
    sim.run_to_state("waiting")
    assert (sim.status.stops_served, sim.robot.is_at(DOCK)) == (2, True)
    assert NOT_SAVED in sim.status.detail

    sim.state_file.parent.chmod(0o755)
    sim.hold_until(lambda: NOT_SAVED not in sim.status.detail, "the warning to clear")
    sim.restart()
    assert sim.status.stops_served == 2


def fill_the_disk_during_the_third_task(sim, disk):
    tool = Tool(sim)
    sim.set_off(EIGHT_STOPS, halt_at_stops=True)
    sim.run_until(lambda: len(sim.halts) == 3, "the third halt")
    disk.fill()
    return tool


def test_a_full_disk_sends_the_robot_home_where_it_waits_and_then_finishes(sim, disk):
    tool = fill_the_disk_during_the_third_task(sim, disk)
    sim.run_to_state("waiting")
    assert (sim.robot.is_at(DOCK), NOT_SAVED in sim.status.detail) == (True, True)
    assert sim.run_to_state("finished") == pytest.approx(RESUME_WITHIN_S, abs=2)
    assert tool.worked == THREE_TASKS


def test_a_restart_after_a_full_disk_works_no_stop_twice_and_reports_the_one_in_doubt(sim, disk):
    tool = fill_the_disk_during_the_third_task(sim, disk)
    sim.run_to_state("waiting")
    sim.kill()
    disk.recover()
    sim.launch_again()
    assert sim.finish().stops_served == len(tool.worked) - 1
    assert len(set(tool.worked)) == len(tool.worked)
    left = {left["reason"]: left["rows"] for left in sim.report()["left"]}
    assert left["unconfirmed"] == [{"row": "A", "stops": [[3, 3]]}]

    sim.launch_again()
    sim.order("start")
    assert sim.finish().stops_served == 7
    assert sorted(tool.worked) == [("A", stop) for stop in range(1, 9)]


def test_after_a_kill_while_the_disk_is_full_the_robot_gets_home_and_finishes_there(sim, disk):
    tool = fill_the_disk_during_the_third_task(sim, disk)
    sim.run_until(lambda: sim.robot.position[0] < 3, "the robot to be on its way home")
    sim.restart()
    assert NOT_SAVED in sim.finish().detail
    assert tool.worked == THREE_TASKS


def test_a_pause_with_a_full_disk_is_no_success_but_holds_after_a_kill(sim, disk):
    sim.set_off({(40, 0): 10})
    sim.run_to_point((10, 0))
    sim.wait_until_saved()
    disk.fill()
    reply = sim.call("pause")
    assert not reply.success
    assert reply.message.startswith("paused, but a restart may forget that")
    sim.run_until(lambda: not sim.nav2.is_driving, "the robot to stand")

    sim.kill()
    disk.recover()
    sim.launch_again()
    sim.assert_stands_for(60)
    assert sim.status.state == "paused"
    sim.order("resume")
    assert sim.finish().stops_served == 1
