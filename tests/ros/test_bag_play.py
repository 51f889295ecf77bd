"""The live node under a player that behaves as `ros2 bag play --clock` does."""

import dataclasses

import pytest
from rclpy.serialization import serialize_message

from node_support import wait_until
from replay import bags
from replay.bags import battery, budget, grid, link, random_rows, replay, write
from replay.dds import Player
from stand_ins import launch_tools

A, B = random_rows(1), random_rows(2)
DAY = [
    (0, "/tf_static", link("map", "odom", 0, 0)),
    (0, "/battery_budget", budget(60)),
    (1, "/reward_grid", grid(A)),
    (2, "/reward_grid", grid(B)),
    (3, "/reward_grid", grid(B)),
    (4, "/battery_state", battery(0.65)),
    (5, "/reward_grid", grid([[0, 101]])),
    (6, "/reward_grid", grid(A)),
    (7, "/tf", link("odom", "base_link", 3, 2)),
    (8, "/battery_budget", budget(21)),
    (9, "/battery_budget", budget(2)),
]
KEYS = ("reason", "adjusted", "rows_entered", *bags.FIGURES)


def essentials(summary):
    return {key: getattr(summary, key) for key in KEYS} | {"depths": list(summary.depths)}


def connect(node, start, bag, **parameters):
    player = Player(node, bag)
    planner = start("planner_node", {"use_sim_time": True, **parameters})
    wait_until(player.is_heard, "the planner to subscribe")
    return player, planner


def test_played_slowly_the_node_makes_the_plans_of_the_offline_replay(
    node, start, client, tmp_path
):
    bag = write(tmp_path / "day", DAY)
    lines = replay(bag, "--params", bags.parameter_file(tmp_path, battery_range_m=100))
    offline = [line for line in lines if "refused" not in line]
    assert len(offline) == 7

    player, planner = connect(node, start, bag, battery_range_m=100)
    client.status("waiting")

    def let_it_plan(time_ns):
        due = sum(bags.nanoseconds(plan["time"]) <= time_ns for plan in offline)
        wait_until(lambda: len(client.summaries) >= due, f"plan {due}")

    player.play(rate=5, after_each=let_it_plan)
    assert list(map(essentials, client.summaries)) == [{k: p[k] for k in KEYS} for p in offline]
    assert "refused reward_grid" in planner.log
    for summary in client.summaries:
        assert 0 <= summary.header.stamp.sec - bags.START_NS // 10**9 <= 9


def test_at_a_high_rate_it_ends_on_the_last_grid_and_each_plan_follows_from_its_inputs(
    node, start, client, tmp_path
):
    day = bags.changing_grids(200, height=100, width=100)
    bag = write(tmp_path / "day", day)
    last = replay(bag)[-1]
    player, planner = connect(node, start, bag)
    client.status("waiting")
    player.play(rate=1000)
    summary = client.plan(total_reward=last["total_reward"], reward=last["reward"])
    assert bags.figures(essentials(summary)) == bags.figures(last)
    assert planner.stop() == 0

    kind = bags.STORE.types["oasp_planner/msg/PlanSummary"]
    plans = [(300, "/plan_summary", kind, serialize_message(each)) for each in client.summaries]
    verdict = bags.oasp("replay", write(tmp_path / "both", day + plans), "--check-recorded").stderr
    assert f"{len(plans)} the same, 0 different" in verdict


def test_each_round_of_a_loop_starts_over_at_the_dock(node, start, client, tmp_path):
    # The robot drives up row 0 and serves its stops, which a new round must forget.
    drive = [(2 + x / 4, "/tf", link("map", "base_link", x / 4, 0)) for x in range(17)]
    day = [
        (0, "/battery_budget", budget(16)),
        (1, "/reward_grid", grid([[0, 9, 9, 9, 9], [0, 1, 1, 1, 1]])),
        *drive,
        (8, "/battery_budget", budget(4)),
    ]
    bag = write(tmp_path / "day", day)
    first, *_, last = replay(bag)
    assert (first["total_reward"], last["total_reward"]) == (40, 4)
    player, planner = connect(node, start, bag)
    client.status("waiting")

    def let_it_plan(time_ns):
        if time_ns == bags.nanoseconds(1):
            client.plan(budget=16, total_reward=40, reward=first["reward"])

    for _ in range(3):
        player.play(rate=5, after_each=let_it_plan)
        client.plan(budget=4, total_reward=4, cost=last["cost"])
    assert planner.log.count("time jumped back") == 2
    assert planner.stop() == 0


@dataclasses.dataclass(kw_only=True)
class ExecuteProcess(launch_tools.Node):
    cmd: list
    package: str = ""
    executable: str = ""


@pytest.fixture
def launch(monkeypatch):
    actions = [*launch_tools.MODULES["launch.actions"], ExecuteProcess]
    monkeypatch.setitem(launch_tools.MODULES, "launch.actions", actions)
    return lambda **arguments: launch_tools.launch("replay.launch.py", **arguments)


def test_the_launch_file_plays_only_inputs_into_a_node_that_cannot_drive_or_save(
    launch, start, client, tmp_path
):
    robots = bags.parameter_file(tmp_path, drive=True, state_file="mission.json", switch_gain=0.5)
    planner, _ = launch(bag=str(tmp_path), params_file=str(robots))
    start(planner.executable, arguments=planner.command_line())
    names = ("use_sim_time", "drive", "state_file", "switch_gain")
    assert client.get(*names) == [True, False, "", 0.5]

    _, player = launch(bag=str(tmp_path), rate="20", loop="true", namespace="r1")
    assert " ".join(player.cmd) == (
        f"ros2 bag play {tmp_path} --clock --rate 20 --delay 3 --loop "
        "--topics /r1/reward_grid /r1/reward_grid_updates /r1/battery_budget /r1/battery_state "
        "/r1/load_level "
        "/tf /tf_static"
    )


def test_the_launch_file_needs_a_bag(launch):
    with pytest.raises(FileNotFoundError, match="bag:= does not exist"):
        launch()
