"""A mission that sim_robot drives, recorded over DDS. tests/bags/driven is one such recording."""

from oasp_planner.msg import MissionStatus
from std_srvs.srv import Trigger

from driving import CLOSES_AT_ONCE
from node_support import grid, wait_until
from replay import bags
from replay.dds import LATCHED, Recorder

# sim_robot has no /clock, so a busy machine makes its pose stale. The node would go on by itself,
# but a replay ticks at other moments, and need not stop where the node did.
ON_THE_WALL_CLOCK = {"pose_timeout_s": 5}
PARAMETERS = {
    "drive": True,
    "battery_range_m": 60,
    "leg_retries": 0,
    **CLOSES_AT_ONCE,
    **ON_THE_WALL_CLOCK,
}
TOPICS = {
    "/reward_grid": "nav_msgs/msg/OccupancyGrid",
    "/battery_state": "sensor_msgs/msg/BatteryState",
    "/tf": "tf2_msgs/msg/TFMessage",
    "/tf_static": "tf2_msgs/msg/TFMessage",
    "/mission_events": "std_msgs/msg/String",
    "/plan_summary": "oasp_planner/msg/PlanSummary",
}
BEFORE = [[0, 10, 0, 10], [0, 20, 0, 30], [0, 0, 0, 0]]
AFTER = [[0, 10, 0, 10], [0, 20, 0, 30], [0, 0, 40, 0]]


def test_a_driven_mission_replays_to_its_end_and_its_recorded_plans_check(
    node, start, client, tmp_path
):
    recorder = Recorder(node, TOPICS, latched=(*LATCHED, "/reward_grid"))
    statuses = client.collect(MissionStatus, "mission_status")
    starter = node.create_client(Trigger, "oasp_planner/start")
    grids = client.publisher("reward_grid", latched=True)
    grids.publish(grid(BEFORE, origin=(-0.5, -0.5)))
    start("sim_robot", {"speedup": 5, "battery_range_m": 60, "obstacles": [2.5, 1.0, 0.2]})
    start("planner_node", {**PARAMETERS, "state_file": tmp_path / "mission.json"})
    wait_until(lambda: recorder.decoded("/plan_summary"), "the first plan")
    wait_until(lambda: recorder.decoded("/tf") and recorder.decoded("/battery_state"), "the robot")

    def is_in(state):
        return lambda: statuses and statuses[-1].state == state

    wait_until(
        is_in("driving"), "the start", meanwhile=lambda: starter.call_async(Trigger.Request())
    )
    wait_until(lambda: statuses[-1].stops_served, "the first stop")
    grids.publish(grid(AFTER, origin=(-0.5, -0.5)))
    wait_until(is_in("finished"), "the end of the mission")
    wait_until(lambda: "docked" in [p.reason for p in recorder.decoded("/plan_summary")], "a plan")
    bag = recorder.save(tmp_path / "driven")

    parameters = bags.parameter_file(tmp_path, **PARAMETERS)
    result = bags.oasp("replay", bag, "--params", parameters, "--check-recorded")
    print(result.stdout, result.stderr)
    solved = [p for p in bags.read(bag) if p[1] == "/plan_summary" and not p[2].adjusted]
    assert f"{len(solved)} the same, 0 different" in result.stderr
    assert any('"row"' in plan.situation for *_, plan in solved)
    # All but the stop behind the obstacle.
    assert statuses[-1].reward_collected == 80
    assert "row 1 is blocked" in result.stdout
    assert "finished at the dock: 4 stops served, reward 80" in result.stdout
