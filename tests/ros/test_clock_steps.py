"""A step of the node's clock is no time that has passed for the FollowPath client."""

from simulation import sim_fixture  # noqa: F401

# The mission's own time-outs, which are not the subject here.
LENIENT = {"pose_timeout_s": 600, "battery_timeout_s": 600, "stall_timeout_s": 600}


def test_a_live_server_does_not_look_dead_after_a_step_forwards(sim):
    sim.set_off({(40, 0): 10}, **LENIENT)
    sim.run_to_point((10, 0))
    sim.hold(0.3)
    sim.robot.time_s += 60
    sim.robot.publish()
    sim.hold(1.5)
    assert not sim.has_warned("server died")
