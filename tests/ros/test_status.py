"""What the node says of its mission is true."""

import json
import math

from field_robot import DOCK
from simulation import sim_fixture  # noqa: F401

FOUR_STOPS = {(x, 0): 10 for x in (4, 20, 30, 40)}


def test_progress_counts_the_stops_that_go_home_gives_up(sim):
    sim.set_off(FOUR_STOPS)
    sim.run_to_point((10, 0))
    sim.order("go_home")
    assert (sim.status.state, sim.status.progress) == ("going_home", 1 / 4)
    status = sim.finish()
    assert (status.stops_served, status.progress) == (1, 1 / 4)


def test_a_node_that_only_plans_is_ready_and_after_go_home_going_home(sim):
    sim.launch(FOUR_STOPS, drive=False)
    assert sim.status.state == "ready"
    for point in [(0, 0), (10, 0)]:
        sim.robot.on_tick = lambda to=point: setattr(
            sim.robot, "position", sim.robot.step_towards(to)
        )
        sim.run_to_point(point)
    assert (sim.status.state, sim.status.row) == ("ready", "A")
    sim.order("go_home")
    assert sim.status.state == "going_home"


def test_a_must_visit_stop_that_a_closed_row_cuts_off_is_reported_and_the_rest_is_served(sim):
    # The only way on from the one-way row is the closed one.
    rows = [
        {
            "name": "A",
            "entrance": [0, 0],
            "end": [8, 0],
            "exit": [10, 0],
            "one_way": True,
            "must_visit": [3],
        },
        {"name": "B", "entrance": [0, 3], "end": [8, 3], "exit": [10, 3], "closed": True},
        {"name": "C", "entrance": [0, 6], "end": [8, 6]},
    ]
    field = {"version": 2, "dock": DOCK, "stop_spacing": 2, "rows": rows}
    sim.field_file.write_text(json.dumps(json.loads(sim.field_file.read_text()) | field))
    sim.launch({(4, 6): 10})
    named = 'must-visit stop 3 of row "A"'
    assert (sim.plans[-1].shortfall, named in sim.plans[-1].note) == (math.inf, True)
    assert sim.has_warned(named)

    sim.order("start")
    status = sim.finish()
    assert (status.stops_served, named in status.detail) == (1, True)
