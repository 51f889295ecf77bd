"""A step of the node's clock is no time that has passed."""

import pytest

from simulation import sim_fixture  # noqa: F401

TWO_STOPS = {(4, 0): 10, (20, 0): 10}


@pytest.mark.parametrize("step_s", [60, -60])
def test_the_robot_carries_on_when_the_clock_steps(sim, step_s):
    sim.set_off(TWO_STOPS)
    sim.run_to_point((10, 0))
    sim.hold(0.3)
    sim.robot.time_s += step_s
    sim.robot.publish()
    sim.hold(1.5)
    assert sim.finish(within_s=60).stops_served == 2
    assert sim.robot.driven_m == pytest.approx(2 * 22)
    # TF and /clock do not step in the same instant, so one pose may look stale.
    assert [error for error in sim.errors if "the pose is stale" not in error] == []
    assert not any(sim.has_warned(fault) for fault in ("server died", "silent"))


def test_after_a_reboot_with_the_clock_10_minutes_behind_the_robot_goes_home(sim):
    sim.set_off(TWO_STOPS)
    sim.run_to_point((10, 0))
    sim.wait_until_saved()
    sim.kill()
    sim.robot.time_s -= 600
    sim.launch_again()
    # Nobody knows how long it was off, so it does not go on with its work.
    assert sim.finish(within_s=60).stops_served == 1
