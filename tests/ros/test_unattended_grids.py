"""New reward grids, and grids that keep coming, do not keep the robot from its work."""

from simulation import ROWS, sim_fixture  # noqa: F401


def test_grids_that_alternate_every_second_get_their_stops_served(sim):
    grids = [{(20, 0): 50, (40, 0): 50}, {(20, 15): 50, (40, 15): 50}]

    def alternate():
        if sim.robot.time_s.is_integer():
            sim.send_rewards(grids[int(sim.robot.time_s) % 2])

    sim.set_off(grids[0])
    sim.on_step = alternate
    # The further pair is 57 m from the dock.
    sim.run_until(lambda: sim.status.stops_served >= 2, "two stops", within_s=120)
    assert sim.robot.driven_m < 100
    assert sim.nav2.requests < 20


def test_a_new_plan_that_keeps_the_present_leg_sends_no_new_goal(sim):
    sim.set_off({(40, 0): 50})
    sim.run_to_point((10, 0))
    requests = sim.nav2.requests
    sim.send_rewards({(40, 0): 50, (4, 3): 20})
    sim.hold_until(lambda: sim.plans[-1].reward == 70, "the new plan")
    sim.run_to_point((38, 0))
    assert (sim.nav2.requests, sim.nav2.cancels) == (requests, 0)
    assert sim.finish().reward_collected == 70


def test_a_week_later_start_is_refused_with_the_remedy_or_serves_the_new_work(sim):
    six_stops = {(2, y): 10 for y in ROWS.values()}
    sim.set_off(six_stops)
    assert sim.finish().stops_served == 6
    assert sim.shut_down() == 0

    sim.robot.time_s += 7 * 24 * 3600
    sim.send_rewards(dict.fromkeys(six_stops, 20))
    sim.launch_again()
    refusal = sim.call("start")
    assert not refusal.success
    assert "6 stops with a reward were served earlier; call reset" in refusal.message
    sim.assert_stands_for(5)

    sim.order("reset")
    sim.order("start")
    status = sim.finish()
    assert (status.stops_served, status.reward_collected) == (6, 120)
