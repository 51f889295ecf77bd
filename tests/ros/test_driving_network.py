"""The real node drives sim_robot on a site with two headlands, and its bag replays."""

import json

from oasp_planner.msg import MissionStatus, StopTask
from std_srvs.srv import Trigger

from driving import CLOSES_AT_ONCE
from node_support import grid, wait_until
from replay import bags
from replay.dds import LATCHED, Recorder
from test_bag_play_driven import ON_THE_WALL_CLOCK, TOPICS

ROWS = [
    {"name": name, "entrance": [0, y], "end": [7, y], "exit": [8, y]}
    for y, name in enumerate("ABC")
]
FIELD = {"version": 2, "dock": [0, 0], "stop_spacing": 1, "rows": ROWS}
REWARDS = [[0] * 9, [0, 0, 10, 0, 10, 0, 10, 10, 0], [0] * 9]
# The robot gets to 3.3 m in row B, which closes stops 4 and 5.
OBSTACLE = [3.5, 1.0, 0.2]


def test_it_goes_round_a_blocked_row_serves_the_far_side_and_replays(node, start, client, tmp_path):
    field, state_file = tmp_path / "field.yaml", tmp_path / "mission.json"
    field.write_text(json.dumps(FIELD))
    parameters = {
        **ON_THE_WALL_CLOCK,
        **CLOSES_AT_ONCE,
        "drive": True,
        "field_file": str(field),
        "time_limit_s": 0,
        "battery_range_m": 100,
        "leg_retries": 0,
        "halt_at_stops": True,
    }
    recorder = Recorder(node, TOPICS, latched=(*LATCHED, "/reward_grid"))
    statuses, halts = client.collect(MissionStatus, "mission_status"), []
    done = node.create_client(Trigger, "oasp_planner/done")

    def work(halt):
        halts.append(halt)
        done.call_async(Trigger.Request())

    node.create_subscription(StopTask, "current_stop", work, 100)
    starter = node.create_client(Trigger, "oasp_planner/start")
    client.publisher("reward_grid", latched=True).publish(grid(REWARDS, origin=(-0.5, -0.5)))
    start("sim_robot", {"speedup": 10, "battery_range_m": 100, "obstacles": OBSTACLE})
    start("planner_node", {**parameters, "state_file": state_file})
    wait_until(lambda: recorder.decoded("/plan_summary"), "the first plan")
    wait_until(lambda: recorder.decoded("/tf") and recorder.decoded("/battery_state"), "the robot")

    def is_in(*states):
        return lambda: statuses and statuses[-1].state in states

    wait_until(
        is_in("driving"), "the start", meanwhile=lambda: starter.call_async(Trigger.Request())
    )
    wait_until(is_in("going_home", "stopped"), "the last stop")
    wait_until(is_in("finished", "stopped"), "the end of the mission")
    assert (statuses[-1].state, statuses[-1].reward_collected) == ("finished", 30)
    assert [(halt.row, halt.stop) for halt in halts] == [("B", 2), ("B", 7), ("B", 6)]
    assert json.loads(state_file.read_text())["version"] == 3

    wait_until(lambda: "docked" in [p.reason for p in recorder.decoded("/plan_summary")], "a plan")
    bag = recorder.save(tmp_path / "driven")
    result = bags.oasp(
        "replay", bag, "--params", bags.parameter_file(tmp_path, **parameters), "--check-recorded"
    )
    print(result.stdout, result.stderr)
    solved = [p[2] for p in bags.read(bag) if p[1] == "/plan_summary" and not p[2].adjusted]
    assert f"{len(solved)} the same, 0 different" in result.stderr
    assert "way_blocked" in [plan.reason for plan in solved]
    assert "row B is blocked" in result.stdout
    assert "finished at the dock: 3 stops served, reward 30" in result.stdout

    # A recorder that lags on /tf has each `done` before it has seen the robot stand.
    lagging, last_event = [], 0
    for time, topic, kind, data in list(recorder.messages):
        if topic == "/mission_events":
            time = last_event = max(time - 0.03, last_event + 1e-4) if b'"done"' in data else time
        lagging.append((time, topic, kind, data))
    bag = bags.write(tmp_path / "lagging", sorted(lagging, key=lambda it: it[0]), "mcap", "storage")
    result = bags.oasp("replay", bag, "--params", tmp_path / "planner.yaml")
    assert "finished at the dock: 3 stops served, reward 30" in result.stdout
