"""What --output writes, and --check-recorded on recorded plans."""

import dataclasses
import itertools
import math

import pytest
from rosbags.highlevel import AnyReader

from replay import bags
from replay.bags import PUBLISHED, budget, figures, grid, oasp, replay, write

INPUTS = [
    (0, "/tf_static", bags.link("map", "odom", 0, 0)),
    (0.25, "/tf", bags.link("odom", "base_link", 0, 0)),
    (0.5, "/clock", bags.make("rosgraph_msgs/Clock", bags.stamp(5))),
    (1, "/battery_budget", budget(16)),
    (2, "/reward_grid", grid(PUBLISHED)),
    (3, "/mission_events", bags.event(3, {"algorithm": "opt_sa"})),
    (4, "/battery_state", bags.battery(0.5)),
    (5, "/reward_grid", grid([row[:1] + row[:0:-1] for row in PUBLISHED])),
]


def on(topic, messages):
    return [message for _, name, message in messages if name == topic]


@pytest.mark.parametrize("name", ["out", "out.mcap"])
def test_rosbags_reads_back_the_inputs_and_the_plans(tmp_path, name):
    bag = write(tmp_path / "day", [(t, topic.replace("reward_", ""), m) for t, topic, m in INPUTS])
    plans = replay(bag, "--remap", "/grid:=reward_grid", "--output", tmp_path / name)
    plans = [plan for plan in plans if "refused" not in plan]
    written = bags.read(tmp_path / name)

    copies = [(t, topic, bags.cdr(m)) for t, topic, m in written if "plan" not in topic]
    assert copies == [(time, topic, bags.cdr(message)) for time, topic, message in INPUTS]
    assert [time for time, topic, _ in written if topic == "/planned_path"] == [2, 3, 5]
    for plan, summary, path in zip(
        plans, on("/plan_summary", written), on("/planned_path", written), strict=True
    ):
        fields = {**vars(summary), "depths": summary.depths.tolist()}
        shared = plan.keys() & fields.keys() - {"watt_hours"}
        assert {key: fields[key] for key in shared} == {key: plan[key] for key in shared}
        assert (summary.header, summary.header.frame_id) == (path.header, "map")
        points = [(pose.pose.position.x, pose.pose.position.y) for pose in path.poses]
        assert points[0] == points[-1] == (0, 0)
        assert sum(itertools.starmap(math.dist, itertools.pairwise(points))) == plan["cost"]
        cells = on("/reward_grid", written)[plan["time"] == 5].data.reshape(4, 5).tolist()
        assert sum(cells[round(y)][round(x)] for x, y in set(points)) == plan["reward"]

    again = [plan for plan in replay(tmp_path / name) if "refused" not in plan]
    assert list(map(figures, again)) == list(map(figures, plans))


def test_its_schemas_describe_the_same_types_as_those_of_ros(tmp_path):
    oasp("replay", write(tmp_path / "day", INPUTS), "--output", tmp_path / "out")
    with AnyReader([tmp_path / "out"]) as reader:
        assert len(reader.connections) == 9
        for kind in (connection.msgtype for connection in reader.connections):
            assert reader.typestore.hash_rihs01(kind) == bags.STORE.hash_rihs01(kind)
        durability = {
            each.topic: each.ext.offered_qos_profiles[0].durability.name
            for each in reader.connections
        }
    assert (durability["/tf_static"], durability["/tf"]) == ("TRANSIENT_LOCAL", "VOLATILE")


@pytest.fixture
def recording(tmp_path):
    """Three plans with their inputs."""
    oasp("replay", write(tmp_path / "day", INPUTS), "--output", tmp_path / "out")
    return bags.read(tmp_path / "out")


def check_recorded(folder, messages, status=0):
    return oasp("replay", write(folder / "edited", messages), "--check-recorded", status=status)


def with_second_plan(messages, **changes):
    second = on("/plan_summary", messages)[1]
    edited = dataclasses.replace(second, **changes)
    return [(time, topic, edited if m is second else m) for time, topic, m in messages]


@pytest.mark.parametrize("shift_s", [0, -10, 10])
def test_a_recorded_plan_finds_its_grid_however_early_or_late_it_was_recorded(
    tmp_path, recording, shift_s
):
    moved = [(t + shift_s * (topic == "/plan_summary"), topic, m) for t, topic, m in recording]
    assert "3 the same, 0 different" in check_recorded(tmp_path, moved).stderr


def test_a_recorded_plan_that_does_not_follow_from_its_inputs_fails(tmp_path, recording):
    reward = on("/plan_summary", recording)[1].reward
    result = check_recorded(tmp_path, with_second_plan(recording, reward=99.0), status=1)
    assert f"recorded plan 2 at 3.000 s, the reward is {reward:g} but was 99" in result.stderr


@pytest.mark.parametrize(
    ("change", "why"),
    [
        ({"adjusted": True}, "adjusted"),
        ({"time_limited": True}, "time limit"),
        ({"grid_digest": "0"}, "grid is not in the bag"),
    ],
)
def test_a_plan_that_cannot_be_solved_again_is_named_and_does_not_fail(
    tmp_path, recording, change, why
):
    message = check_recorded(tmp_path, with_second_plan(recording, reward=99.0, **change)).stderr
    assert why in message
    assert "2 the same, 0 different" in message


def test_a_bag_without_recorded_plans_does_not_pass(tmp_path):
    assert "no messages on plan_summary" in check_recorded(tmp_path, INPUTS, status=2).stderr
