"""Shutdown, SIGKILL, and the state file."""

import json
import signal

import pytest

from driving import (  # noqa: F401
    CLOSES_AT_ONCE,
    DOCK,
    MID_ROW,
    REWARDS,
    WAITS_FOR_A_PERSON,
    rig_fixture,
    wait_until,
)


@pytest.mark.parametrize("signal_number", [signal.SIGINT, signal.SIGTERM])
def test_shutdown_cancels_the_goal(rig, signal_number):
    rig.drive_to(MID_ROW)
    assert rig.planner.stop(signal_number) == 0
    rig.wait_for_cancel()


def test_after_sigkill_it_cancels_its_old_goal_comes_up_paused_and_resumes(rig):
    rig.drive_to(MID_ROW)
    rig.planner.stop(signal.SIGKILL)
    assert rig.nav2.is_driving

    rig.launch(**WAITS_FOR_A_PERSON)
    rig.wait_for_cancel()
    assert rig.wait_for_state("paused").stops_served == 2
    rig.order("resume")
    assert rig.finish().reward_collected == 100
    assert rig.corners() == [(2, 0), DOCK, (0, 1), (5, 1), (0, 1), (0, 2), (3, 2), (0, 2), DOCK]


def test_after_sigkill_only_the_stop_in_hand_is_served_twice(rig):
    rig.start_nav2()
    rig.set_off(halt_at_stops=True)
    wait_until(lambda: len(rig.halts) == 1, "the first halt")
    rig.order("done")
    wait_until(lambda: len(rig.halts) == 2, "the second halt")
    rig.planner.stop(signal.SIGKILL)

    rig.launch(halt_at_stops=True)
    for count in (3, 4, 5):
        wait_until(lambda count=count: len(rig.halts) == count, "the next halt")
        rig.order("done")
    assert rig.finish().reward_collected == 100
    assert [(halt.stop, int(halt.row)) for halt in rig.halts] == [
        (2, 0),
        (1, 1),
        (1, 1),
        (5, 1),
        (3, 2),
    ]


def test_a_row_that_was_found_blocked_stays_closed_after_a_restart(rig):
    nav2 = rig.start_nav2()
    nav2.obstacle = (3.5, 1)
    rig.drive_to((1, 2), leg_retries=0, **CLOSES_AT_ONCE)
    rig.planner.stop(signal.SIGKILL)

    nav2.obstacle = None
    rig.launch(**CLOSES_AT_ONCE)
    rig.wait_for_state("driving", despite="after a restart")
    assert rig.finish().reward_collected == 10 + 20 + 40


def assert_kept_until_reset(rig, cause):
    content = rig.state_file.read_bytes()
    rig.launch()
    rig.wait_for_error(cause)
    reply = rig.call("start")
    assert not reply.success
    assert cause in reply.message
    assert rig.state_file.read_bytes() == content

    rig.order("reset")
    rig.order("start")
    assert rig.finish().reward_collected == 100
    assert rig.state_file.with_name("mission.json.kept-1").read_bytes() == content
    assert json.loads(rig.state_file.read_text())["version"] == 3


@pytest.mark.parametrize(
    ("content", "cause"),
    [('{"version": 1, "field": "0', "it is damaged"), ('{"version": 4}', "it has version 4")],
)
def test_a_state_file_that_cannot_be_read_is_reported_and_kept(rig, content, cause):
    rig.start_nav2()
    rig.state_file.write_text(content)
    assert_kept_until_reset(rig, cause)


def test_a_state_file_from_another_field_is_reported_and_kept(rig):
    rig.start_nav2()
    rig.send_rewards({(1, 0): 5})
    rig.set_off()
    rig.finish()
    rig.planner.stop()

    rig.send_rewards(REWARDS, rows=4)
    assert_kept_until_reset(rig, "another field")
